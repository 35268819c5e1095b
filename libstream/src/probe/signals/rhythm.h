/* Wires that repeat themselves: clocks, and pulses such as HS. */
#ifndef ADVS_PROBE_RHYTHM_H
#define ADVS_PROBE_RHYTHM_H

#include "probe/signals/trace.h"

/* The period of a wire that ticks steadily, bounces and all, in positions; else 0. */
double advs_clock_period(const Trace *samples, int bit);

/* A wire's usual cycle, in positions. */
typedef struct Rhythm {
    uint64_t period;     /* 0 when it has no whole cycle */
    uint64_t lengths[2]; /* by level */
    uint64_t rise;       /* where one such cycle goes high */
    size_t count;        /* of such cycles, among those studied */
    bool is_steady;      /* most cycles are like that */
    bool is_exact[2];    /* in those, this level always lasts the same */
    uint64_t longest[2]; /* its longest rest at each level, those at the ends included */
} Rhythm;

static inline bool advs_is_near_period(uint64_t length, uint64_t usual, uint64_t period)
{
    /* A line that is sampled with no clock varies by less than a 64th. */
    enum { JITTER_SHARE = 64 };
    return MAX(length, usual) - MIN(length, usual) <= period / JITTER_SHARE;
}

/* Cycles shorter than shortest are taken for noise. */
Rhythm advs_find_rhythm(const Trace *trace, int bit, uint64_t shortest);

#endif
