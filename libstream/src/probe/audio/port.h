/* The audio port's header, beside the capture's, which has a MAX_CHANNELS of its own. */
#ifndef ADVS_PROBE_PORT_H
#define ADVS_PROBE_PORT_H

#define MAX_CHANNELS MAX_AUDIO_CHANNELS
#include <audio/port.h>
#undef MAX_CHANNELS

#endif
