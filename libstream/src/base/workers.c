#include "base/workers.h"

#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <stdlib.h>

#include "base/options.h"

enum { MAX_THREADS = 64 };

/* About 100 us. A core that has gone to sleep takes longer to wake than a batch of rows takes. */
enum { POLLS_BEFORE_SLEEP = 200 };

struct Workers {
    pthread_mutex_t lock;
    pthread_cond_t work_ready, work_done;
    pthread_t threads[MAX_THREADS];
    int wanted, started;
    WorkerJob job;
    void *context;
    int count, taken, finished;
    bool quitting;
};

int advs_thread_count(const AdvsOptions *options)
{
    const int asked = advs_option_int(options, OPT_THREADS, 0);
    if (asked)
        return asked;
    cpu_set_t cores;
    if (sched_getaffinity(0, sizeof(cores), &cores) != 0)
        return 1;
    return MIN(CPU_COUNT(&cores), MAX_THREADS);
}

/* Called with the lock held. */
static void run_jobs(Workers *workers)
{
    while (workers->taken < workers->count) {
        const int job = workers->taken++;
        pthread_mutex_unlock(&workers->lock);
        workers->job(workers->context, job);
        pthread_mutex_lock(&workers->lock);
        if (++workers->finished == workers->count)
            pthread_cond_signal(&workers->work_done);
    }
}

/* Called with the lock held, which is let go meanwhile. */
static void idle(Workers *workers, pthread_cond_t *news, int *polls)
{
    if (++*polls > POLLS_BEFORE_SLEEP) {
        pthread_cond_wait(news, &workers->lock);
        return;
    }
    pthread_mutex_unlock(&workers->lock);
    sched_yield();
    pthread_mutex_lock(&workers->lock);
}

static void *worker_main(void *opaque)
{
    Workers *workers = opaque;
    pthread_mutex_lock(&workers->lock);
    while (!workers->quitting) {
        run_jobs(workers);
        for (int polls = 0; workers->taken == workers->count && !workers->quitting;)
            idle(workers, &workers->work_ready, &polls);
    }
    pthread_mutex_unlock(&workers->lock);
    return NULL;
}

static void start_threads(Workers *workers, int count)
{
    /* The application's signals are for its own threads. */
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    while (workers->started < MIN(count, workers->wanted)) {
        if (pthread_create(&workers->threads[workers->started], NULL, worker_main, workers) == 0)
            workers->started++;
        else
            workers->wanted = workers->started;
    }
    pthread_sigmask(SIG_SETMASK, &before, NULL);
}

Workers *advs_workers_new(int threads)
{
    Workers *workers = calloc(1, sizeof(*workers));
    if (!workers)
        return NULL;
    pthread_mutex_init(&workers->lock, NULL);
    pthread_cond_init(&workers->work_ready, NULL);
    pthread_cond_init(&workers->work_done, NULL);
    workers->wanted = MIN(threads, MAX_THREADS) - 1;
    return workers;
}

void advs_workers_free(Workers **handle)
{
    Workers *workers = *handle;
    if (!workers)
        return;
    advs_workers_wait(workers);
    pthread_mutex_lock(&workers->lock);
    workers->quitting = true;
    pthread_cond_broadcast(&workers->work_ready);
    pthread_mutex_unlock(&workers->lock);
    for (int i = 0; i < workers->started; i++)
        pthread_join(workers->threads[i], NULL);
    pthread_cond_destroy(&workers->work_done);
    pthread_cond_destroy(&workers->work_ready);
    pthread_mutex_destroy(&workers->lock);
    free(workers);
    *handle = NULL;
}

void advs_workers_start(Workers *workers, WorkerJob job, void *context, int count)
{
    if (workers->started < MIN(count, workers->wanted))
        start_threads(workers, count);
    pthread_mutex_lock(&workers->lock);
    workers->job = job;
    workers->context = context;
    workers->count = count;
    workers->taken = workers->finished = 0;
    pthread_mutex_unlock(&workers->lock);
    pthread_cond_broadcast(&workers->work_ready);
}

void advs_workers_wait(Workers *workers)
{
    pthread_mutex_lock(&workers->lock);
    run_jobs(workers);
    for (int polls = 0; workers->finished < workers->count;)
        idle(workers, &workers->work_done, &polls);
    pthread_mutex_unlock(&workers->lock);
}
