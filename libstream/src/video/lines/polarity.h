/* Which level of a sync pin is the active one. The decoder and detection have no other rule. */
#ifndef ADVS_VIDEO_POLARITY_H
#define ADVS_VIDEO_POLARITY_H

#include "base/common.h"

/* The first two are also the level, so that they can index an array. */
typedef enum Polarity { ACTIVE_LOW, ACTIVE_HIGH, POLARITY_UNKNOWN } Polarity;

/* For HS and VS: the pulse is the level that lasts the shorter. A square wave counts as active
 * low, the commoner kind. The times may be totals, or the lengths of one run each. */
Polarity advs_sync_polarity(uint64_t time_low, uint64_t time_high);

/* What went on while DE had one level. */
typedef struct DeLevel {
    uint64_t usual, longest; /* lengths of its runs; usual is 0 if none was whole */
    size_t runs;
    size_t runs_with_hs; /* in which HS moved */
    size_t busy_runs;    /* in which the data did not look like blanking */
} DeLevel;

/* For DE, whose blanking may be the longer level. levels has the low one first. expected is what
 * the settings say, and a caller with no more to look at takes it for POLARITY_UNKNOWN. */
Polarity advs_de_polarity(const DeLevel levels[2], Polarity expected);

#endif
