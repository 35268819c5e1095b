/* Work on a file's parts, in order, with threads working ahead of the reader. */
#ifndef ADVS_CAPTURE_PIPELINE_H
#define ADVS_CAPTURE_PIPELINE_H

#include <pthread.h>

#include "base/workers.h"

enum { MAX_SLOTS = 32 };

/* The owner has MAX_SLOTS slots, some of which are used in a ring. */
typedef struct Pipeline {
    void *owner;
    /* On the reader's thread. It is repeated for the same slot after ADVS_AGAIN. A failure is held
     * back until the slots before it have been read. */
    AdvsStatus (*load)(void *owner, int slot, AdvsError *error);
    void (*work)(void *owner, int slot); /* on any thread */

    int threads, slot_count;
    Workers *workers;   /* NULL until there is work for two */
    AdvsStatus outcome; /* of loading, once that is over */
    AdvsError error;
    uint64_t taken;

    pthread_mutex_t lock; /* for what follows */
    pthread_cond_t slot_loaded, slot_done;
    uint64_t loaded, claimed;
    bool done[MAX_SLOTS], stopping;
} Pipeline;

/* Set the first three members beforehand, and zero the rest. */
void advs_pipeline_start(Pipeline *pipeline, int threads, int slots_a_thread);

/* The next slot, with its work done. It is the caller's until the next call. */
AdvsStatus advs_pipeline_next(Pipeline *pipeline, int *slot, AdvsError *error);

/* Waits for the threads, after which the slots may be freed. It need not have been started. */
void advs_pipeline_stop(Pipeline *pipeline);

#endif
