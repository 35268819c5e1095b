#ifndef ADVS_VIDEO_TALLY_H
#define ADVS_VIDEO_TALLY_H

#include "base/common.h"

typedef struct Tally {
    uint32_t value; /* the commonest, the larger of equals; 0 when there are none */
    size_t votes;
} Tally;

/* May reorder the values. */
Tally advs_tally(uint32_t *values, size_t count);

/* A measure that follows the signal, changing once two readings in a row agree. */
typedef struct Steady {
    uint32_t value, last;
} Steady;

static inline void advs_steady_update(Steady *steady, uint64_t reading)
{
    if (reading == steady->last)
        steady->value = steady->last;
    steady->last = (uint32_t)MIN(reading, UINT32_MAX);
}

#endif
