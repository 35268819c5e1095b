/* Reads a bounded stretch from the start of a capture. */
#ifndef ADVS_PROBE_INTAKE_H
#define ADVS_PROBE_INTAKE_H

#include "capture/samples.h"
#include "probe/scene.h"

typedef struct Intake {
    bool as_bytes; /* a raw file whose word size is not known */
    uint8_t *bytes;
    size_t byte_count, capacity, position_capacity;
    size_t limit;     /* of words, or of bytes */
    uint64_t skipped; /* samples before the first change, which are not kept */
} Intake;

/* Chooses the channels to trace. The header must outlive the scene's use. */
AdvsStatus advs_intake_start(Intake *intake, Scene *scene, AdvsCapture *capture,
                             const CaptureHeader *header, AdvsError *error);

/* Repeat it until ADVS_OK, which leaves the samples in the scene unless as_bytes is set. */
AdvsStatus advs_intake_read(Intake *intake, Scene *scene, AdvsCapture *capture, AdvsError *error);

/* Makes the scene's samples from the bytes: all of them, or only a short stretch that is busy. */
AdvsStatus advs_intake_cut_words(const Intake *intake, Scene *scene, int word_bytes, bool all,
                                 AdvsError *error);

#endif
