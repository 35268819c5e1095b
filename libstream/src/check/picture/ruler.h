/* Recognises a card that cannot be found, by its rulers, and measures how it was scaled. */
#ifndef ADVS_CHECK_RULER_H
#define ADVS_CHECK_RULER_H

#include "check/picture/tap.h"

/* The captured card's width over the drawn one's; 0 if no channel shows rulers. */
double advs_measure_rulers(const Given *given, const Tap *tap);

#endif
