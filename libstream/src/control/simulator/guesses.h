/* The one thing that a controller may know of the simulated part besides its registers. */
#ifndef ADVS_CONTROL_SIMULATOR_GUESSES_H
#define ADVS_CONTROL_SIMULATOR_GUESSES_H

#include <advstream/control.h>

#include "chip/registers/maps.h"

/* The bits whose value the part has made up, because their reset value is unpublished and nothing
 * has set them. NULL unless the transport is a simulated part's own. */
RegisterImage *advs_simulator_guesses(const AdvsTransport *transport);

#endif
