#include "capture/input/pipeline.h"

void advs_pipeline_start(Pipeline *pipeline, int threads, int slots_a_thread)
{
    pipeline->threads = threads;
    pipeline->slot_count = threads > 1 ? MIN(threads * slots_a_thread, MAX_SLOTS) : 1;
    pthread_mutex_init(&pipeline->lock, NULL);
    pthread_cond_init(&pipeline->slot_loaded, NULL);
    pthread_cond_init(&pipeline->slot_done, NULL);
}

static int slot_of(const Pipeline *pipeline, uint64_t number)
{
    return (int)(number % (uint64_t)pipeline->slot_count);
}

/* With the lock held: works on a slot that nobody has claimed, or else waits for news. */
static void work_or_wait(Pipeline *pipeline, pthread_cond_t *news)
{
    if (pipeline->claimed == pipeline->loaded) {
        pthread_cond_wait(news, &pipeline->lock);
        return;
    }
    const int slot = slot_of(pipeline, pipeline->claimed++);
    pthread_mutex_unlock(&pipeline->lock);
    pipeline->work(pipeline->owner, slot);
    pthread_mutex_lock(&pipeline->lock);
    pipeline->done[slot] = true;
    pthread_cond_signal(&pipeline->slot_done);
}

static void help(void *context, int job)
{
    (void)job;
    Pipeline *pipeline = context;
    pthread_mutex_lock(&pipeline->lock);
    while (!pipeline->stopping)
        work_or_wait(pipeline, &pipeline->slot_loaded);
    pthread_mutex_unlock(&pipeline->lock);
}

static void offer(Pipeline *pipeline, int slot)
{
    pthread_mutex_lock(&pipeline->lock);
    pipeline->done[slot] = false;
    pipeline->loaded++;
    pthread_mutex_unlock(&pipeline->lock);
    pthread_cond_signal(&pipeline->slot_loaded);
    if (pipeline->loaded != 2 || pipeline->threads < 2)
        return;
    /* Without them, the reader does all the work. */
    pipeline->workers = advs_workers_new(pipeline->threads);
    if (pipeline->workers)
        advs_workers_start(pipeline->workers, help, pipeline, pipeline->threads - 1);
}

AdvsStatus advs_pipeline_next(Pipeline *pipeline, int *slot, AdvsError *error)
{
    while (pipeline->outcome == ADVS_OK &&
           pipeline->loaded - pipeline->taken < (uint64_t)pipeline->slot_count) {
        const int vacant = slot_of(pipeline, pipeline->loaded);
        const AdvsStatus status = pipeline->load(pipeline->owner, vacant, &pipeline->error);
        if (status == ADVS_AGAIN)
            return status;
        pipeline->outcome = status;
        if (status == ADVS_OK)
            offer(pipeline, vacant);
    }
    if (pipeline->taken == pipeline->loaded)
        return pipeline->outcome == ADVS_END
                   ? ADVS_END
                   : FAIL(error, pipeline->outcome, "%s", pipeline->error.message);
    *slot = slot_of(pipeline, pipeline->taken++);
    pthread_mutex_lock(&pipeline->lock);
    while (!pipeline->done[*slot])
        work_or_wait(pipeline, &pipeline->slot_done);
    pthread_mutex_unlock(&pipeline->lock);
    return ADVS_OK;
}

void advs_pipeline_stop(Pipeline *pipeline)
{
    if (!pipeline->slot_count)
        return;
    pthread_mutex_lock(&pipeline->lock);
    pipeline->stopping = true;
    pthread_mutex_unlock(&pipeline->lock);
    pthread_cond_broadcast(&pipeline->slot_loaded);
    advs_workers_free(&pipeline->workers);
    pthread_cond_destroy(&pipeline->slot_done);
    pthread_cond_destroy(&pipeline->slot_loaded);
    pthread_mutex_destroy(&pipeline->lock);
    pipeline->slot_count = 0;
}
