/* Matching "pins", and the channels' own names, with the chip's signals. */
#ifndef ADVS_CAPTURE_RESOLVE_H
#define ADVS_CAPTURE_RESOLVE_H

#include "capture/wiring/connections.h"

/* Checks what does not depend on the capture. */
AdvsStatus advs_check_pins(const Pins *pins, const WiringRequest *request, AdvsError *error);

AdvsStatus advs_connect(Connections *connections, const Pins *pins, const Channels *channels,
                        const WiringRequest *request, AdvsError *error);

#endif
