/* The size of a card that was found without one. */
#ifndef ADVS_CHECK_CARD_SIZE_H
#define ADVS_CHECK_CARD_SIZE_H

#include "check/picture/locate.h"

/* Replaces the location's endless card with one that fits. It leaves it, and sets *wants_more,
 * when more of the capture would show the height. */
AdvsStatus advs_measure_card(Location *location, bool *wants_more, const Given *given,
                             const Tap *tap, AdvsError *error);

#endif
