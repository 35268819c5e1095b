/* Finds the size of a raw file's words, which the file does not give. */
#ifndef ADVS_PROBE_WORD_SIZE_H
#define ADVS_PROBE_WORD_SIZE_H

#include "probe/scene.h"

/* The busiest stretch so far of the file's bytes, and the one being read. */
typedef struct Stretches {
    uint8_t *best, *next;
    size_t best_size, next_size, best_changes;
    size_t count;
} Stretches;

/* Reads from a capture that has just been started. Repeat it while it gives ADVS_AGAIN. */
AdvsStatus advs_read_stretches(Stretches *stretches, AdvsCapture *capture, AdvsError *error);
void advs_stretches_release(Stretches *stretches);

/* The survey needs its report, options, pins and channels. */
int advs_find_word_size(const Stretches *stretches, const Survey *survey, bool may_be_video);

#endif
