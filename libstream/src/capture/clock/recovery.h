/* One word for each tick of a clock that was captured with the data. */
#ifndef ADVS_CAPTURE_RECOVERY_H
#define ADVS_CAPTURE_RECOVERY_H

#include <advstream/capture.h>

#include "capture/clock/phase.h"

typedef struct RecoverySetup {
    ClockSetup clock;
    const char *clock_name; /* for messages; must outlive the recovery */
    int word_bytes;
    bool timed;
    bool may_be_sampling_clock; /* if it stands still, each sample is a word */
} RecoverySetup;

typedef struct Recovery Recovery;

/* NULL when out of memory. */
Recovery *advs_recovery_new(AdvsCapture *capture, const AdvsOptions *options,
                            const RecoverySetup *setup);
void advs_recovery_free(Recovery **recovery);

/* Each word's position is that of its clock edge. */
AdvsStatus advs_recovery_read(Recovery *recovery, Block *block, AdvsError *error);

#endif
