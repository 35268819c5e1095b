/* Choosing where, within each clock period, the data is taken. */
#ifndef ADVS_CAPTURE_PHASE_H
#define ADVS_CAPTURE_PHASE_H

#include "capture/block.h"

typedef enum PhaseRule {
    PHASE_AUTO,
    PHASE_RISING,  /* just before the edge, as a flip-flop would */
    PHASE_FALLING, /* likewise */
    PHASE_FRACTION,
} PhaseRule;

typedef struct ClockSetup {
    int bit; /* of the clock, in a sample */
    bool inverted, ddr;
    uint64_t data_mask; /* the signals whose changes matter */
    PhaseRule rule;
    double fraction; /* of a word after the rising edge, or after either edge in DDR */
} ClockSetup;

/* Lengths are in positions. */
typedef struct Phase {
    bool on_rise;   /* which edge of the probe, where only one counts */
    int64_t offset; /* from that edge to the sample */
    double period;  /* of a word; 0 when the clock hardly ticked */
    bool regular;   /* nearly every period is about that long */
    bool bounces;   /* it is regular once the bounce after some edges is left out */
    bool undersampled;
    bool ticks, data_moves;
    size_t evidence; /* data changes seen while the clock ran */
} Phase;

/* Reads the option "clock-phase" into rule and fraction. */
AdvsStatus advs_parse_clock_phase(ClockSetup *setup, const AdvsOptions *options, AdvsError *error);

/* edges is scratch, with a place for each sample. False when out of memory. */
bool advs_choose_phase(Phase *phase, const ClockSetup *setup, const Block *samples,
                       uint64_t *edges);

/* Whether two edges this far apart are about one period apart. */
static inline bool advs_is_one_period(double period, uint64_t spacing)
{
    const double excess = (double)spacing - period;
    return (excess < 0 ? -excess : excess) <= period / 4 + 1;
}

#endif
