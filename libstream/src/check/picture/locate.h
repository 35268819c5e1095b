/* Finds one line of the picture, and enough of the wiring to follow the others by. */
#ifndef ADVS_CHECK_LOCATE_H
#define ADVS_CHECK_LOCATE_H

#include "check/picture/reading.h"
#include "check/picture/tap.h"

typedef struct Location {
    int64_t score; /* 0 when nothing was found */
    Model model;
    Line line; /* as far as it is known to match */
    Probing trusted;
    double noise;
    int edges; /* of the best seed */
} Location;

AdvsStatus advs_locate(Location *location, const Given *given, const Tap *tap,
                       const Reference *reference, AdvsError *error);

/* One mode for each way of dealing samples to words: the shallowest, so that scores compare. */
bool advs_stands_for_shape(const Given *given, const PinMap *map);

/* The readings' evidence, each pin counted once, for those with that delay. */
int64_t advs_total_score(const Readings *readings, int delay);

/* The same, for choosing between models. */
int64_t advs_model_score(const Model *model, const Readings *readings, int delay);

/* The part of the trusted channels' bits that is wrong. */
double advs_noise_of(const Readings *readings, const Probing *trusted);

#endif
