/* Wires the signals that "pins" leaves out, by what people call them. */
#ifndef ADVS_CAPTURE_USUAL_NAMES_H
#define ADVS_CAPTURE_USUAL_NAMES_H

#include "capture/wiring/connections.h"

void advs_connect_by_name(Resolver *resolver);

#endif
