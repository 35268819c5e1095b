/* Reads a bounded stretch of a capture into a recording, starting where something happens. */
#ifndef ADVS_PROBE_INTAKE_H
#define ADVS_PROBE_INTAKE_H

#include "probe/signals/recording.h"

typedef enum Look {
    LOOK_GLANCE,  /* a short stretch, which settles most captures */
    LOOK_FULL,    /* that stretch and what follows it, as much as the probe can hold */
    LOOK_FURTHER, /* a new stretch, from where a channel that was quiet starts to move */
} Look;

typedef struct Intake {
    Recording recording;
    AdvsCapture *capture;
    Look look;
    bool ended;       /* there is nothing more to look at */
    bool is_skipping; /* for a quiet channel to move; the recording still holds the last stretch */
    uint64_t reached; /* the position in the capture */
    AdvsError damage; /* why the reader stopped before the end; else empty */
    uint64_t amount_read; /* of words or changes */

    /* For a file of up to 64 channels. */
    Block block; /* what is left of the latest */
    bool is_timed, has_moved;
    uint64_t traced, quiet, last_word;
    uint64_t origin; /* the position of the trace's first sample */
    size_t position_capacity;

    /* For a wider one. */
    Changes changes;
    uint64_t *levels; /* by column */
    size_t step_count;
} Intake;

/* Of a wide file whose reader cannot list changes, only the first 64 channels are recorded, and
 * channels is cut to those. It must outlive the intake. */
AdvsStatus advs_intake_start(Intake *intake, AdvsCapture *capture, const CaptureHeader *header,
                             Channels *channels, CpuLevel cpu, AdvsError *error);
void advs_intake_release(Intake *intake);

/* Sets what the next read is to record. */
void advs_intake_plan(Intake *intake, Look look);

/* Repeat it while it gives ADVS_AGAIN. If is_skipping is still set afterwards, the capture had
 * nothing new to show. */
AdvsStatus advs_intake_read(Intake *intake, AdvsError *error);

#endif
