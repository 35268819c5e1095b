#include "capture/input/pipeline.h"

void advs_pipeline_start(Pipeline *pipeline, int threads, int slots_a_thread)
{
    pipeline->workers = threads > 1 ? advs_workers_new(threads) : NULL;
    pipeline->batch_size = pipeline->workers ? MIN(threads * slots_a_thread, MAX_BATCH) : 1;
}

static void run_job(void *context, int job)
{
    const Pipeline *pipeline = context;
    pipeline->work(pipeline->owner, MAX_BATCH - pipeline->front + job);
}

static AdvsStatus load_batch(Pipeline *pipeline)
{
    while (pipeline->outcome == ADVS_OK && pipeline->loaded < pipeline->batch_size) {
        const AdvsStatus status =
            pipeline->load(pipeline->owner, pipeline->front + pipeline->loaded, &pipeline->error);
        if (status == ADVS_AGAIN)
            return status;
        pipeline->outcome = status;
        pipeline->loaded += status == ADVS_OK;
    }
    return ADVS_OK;
}

static void turn(Pipeline *pipeline)
{
    /* Threads are not worth starting for a lone slot. */
    if (!pipeline->busy && pipeline->loaded == 1) {
        pipeline->work(pipeline->owner, pipeline->front);
        pipeline->ready = 1;
    } else {
        advs_workers_wait(pipeline->workers);
        pipeline->ready = pipeline->busy;
        pipeline->busy = pipeline->loaded;
        pipeline->front = MAX_BATCH - pipeline->front;
        advs_workers_start(pipeline->workers, run_job, pipeline, pipeline->busy);
    }
    pipeline->taken = pipeline->loaded = 0;
}

AdvsStatus advs_pipeline_next(Pipeline *pipeline, int *slot, AdvsError *error)
{
    while (pipeline->taken == pipeline->ready) {
        TRY(load_batch(pipeline));
        if (!pipeline->loaded && !pipeline->busy)
            return pipeline->outcome == ADVS_END
                       ? ADVS_END
                       : FAIL(error, pipeline->outcome, "%s", pipeline->error.message);
        turn(pipeline);
    }
    *slot = pipeline->front + pipeline->taken++;
    return ADVS_OK;
}

void advs_pipeline_stop(Pipeline *pipeline)
{
    advs_workers_free(&pipeline->workers);
}
