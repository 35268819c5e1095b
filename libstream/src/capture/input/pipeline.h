/* Work on a file's parts, in order, with threads working ahead of the reader. */
#ifndef ADVS_CAPTURE_PIPELINE_H
#define ADVS_CAPTURE_PIPELINE_H

#include "base/workers.h"

enum { MAX_BATCH = 16, MAX_SLOTS = 2 * MAX_BATCH };

/* The owner has MAX_SLOTS slots, of which two batches are used: one is worked on while the other
 * is read and loaded again. */
typedef struct Pipeline {
    void *owner;
    /* On the reader's thread. It is repeated for the same slot after ADVS_AGAIN. A failure is held
     * back until the slots before it have been read. */
    AdvsStatus (*load)(void *owner, int slot, AdvsError *error);
    void (*work)(void *owner, int slot); /* on any thread */

    Workers *workers; /* NULL for one thread */
    int batch_size;
    int front;                /* the first slot of the batch that is read and loaded */
    int ready, taken, loaded; /* within that batch */
    int busy;                 /* slots of the other batch */
    AdvsStatus outcome;       /* of loading, once that is over */
    AdvsError error;
} Pipeline;

/* Set the first three members beforehand, and zero the rest. */
void advs_pipeline_start(Pipeline *pipeline, int threads, int slots_a_thread);

/* The next slot, with its work done. It is the caller's until the next call. */
AdvsStatus advs_pipeline_next(Pipeline *pipeline, int *slot, AdvsError *error);

/* Waits for the threads, after which the slots may be freed. */
void advs_pipeline_stop(Pipeline *pipeline);

#endif
