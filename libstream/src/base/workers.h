/* A few threads that run numbered jobs. */
#ifndef ADVS_BASE_WORKERS_H
#define ADVS_BASE_WORKERS_H

#include "base/common.h"

typedef struct Workers Workers;
typedef void (*WorkerJob)(void *context, int job);

/* The option "threads", with 0 turned into the cores that this process may use. */
int advs_thread_count(const AdvsOptions *options);

/* threads counts the caller, so 1 starts none. Threads start with the first jobs, and where the
 * system refuses them the caller does their share. NULL when out of memory. */
Workers *advs_workers_new(int threads);
void advs_workers_free(Workers **handle);

/* Hands out jobs 0 to count - 1 and returns at once. Wait before starting more. */
void advs_workers_start(Workers *workers, WorkerJob job, void *context, int count);

/* Runs the jobs that no thread has taken, then waits for the rest. */
void advs_workers_wait(Workers *workers);

#endif
