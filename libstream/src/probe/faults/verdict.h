/* What is wrong with the pins, when the bus is read in one layout. */
#ifndef ADVS_PROBE_VERDICT_H
#define ADVS_PROBE_VERDICT_H

#include "probe/faults/series.h"

enum { MAX_REPAIRS = 6, MAX_BRIDGES = 2 };

typedef enum RepairKind { REPAIR_SWAP, REPAIR_REVERSAL, REPAIR_EXCHANGE, REPAIR_DELAY } RepairKind;

typedef struct Repair {
    RepairKind kind;
    uint64_t bits;
    const char *evidence; /* a clause that says what gets better */
} Repair;

typedef struct Verdict {
    Layout as_wired, layout; /* before and after the repairs */
    Repair repairs[MAX_REPAIRS];
    int repair_count;
    bool rewired;
    bool
        is_strained; /* it fits only with faults, which the mode is too doubtful to be blamed for */
    uint64_t stuck, stuck_in_codes;
    uint64_t bridges[MAX_BRIDGES]; /* two bits each */
    int bridge_count;
    uint64_t noisy;
} Verdict;

static inline bool advs_has_pin_faults(const Verdict *verdict)
{
    return verdict->stuck || verdict->bridge_count || verdict->noisy || verdict->layout.late ||
           verdict->layout.early;
}

#endif
