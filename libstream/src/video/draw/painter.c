#include "video/draw/painter.h"

#include <stdlib.h>

/* Smaller batches lose more to waking threads than they gain from the cache. */
enum { BATCH_BYTES = 2 << 20 };

/* Waking another thread costs about as much as converting this many pixels. */
enum { FEWEST_PIXELS_SHARED = 64 << 10 };

void advs_painter_release(Painter *painter)
{
    advs_workers_free(&painter->workers);
    for (int band = 0; band < MAX_BANDS; band++)
        advs_row_sink_free(&painter->sinks[band]);
    for (size_t i = 0; i < ARRAY_SIZE(painter->batches); i++) {
        free(painter->batches[i].words);
        painter->batches[i].words = NULL;
    }
}

static AdvsStatus share_work(Painter *painter, const ColorSetup *color, const BusFormat *format,
                             int threads, AdvsError *error)
{
    /* More bands than threads, since the caller's comes to them late. */
    painter->band_count = MIN(4 * threads, MAX_BANDS);
    for (int band = 1; band < painter->band_count; band++)
        TRY(advs_row_sink_new(&painter->sinks[band], color, format, error));
    for (size_t i = 0; i < ARRAY_SIZE(painter->batches); i++) {
        painter->batches[i].painter = painter;
        painter->batches[i].words = advs_alloc_large(BATCH_BYTES);
        if (!painter->batches[i].words)
            return FAIL_MEMORY(error);
    }
    painter->workers = advs_workers_new(MIN(threads, MAX_BANDS));
    return painter->workers ? ADVS_OK : FAIL_MEMORY(error);
}

AdvsStatus advs_painter_set_format(Painter *painter, const ColorSetup *color,
                                   const BusFormat *format, int first_pixel, int threads,
                                   AdvsError *error)
{
    advs_painter_release(painter);
    painter->first_group = (uint32_t)(first_pixel / painter->map->pixels);
    painter->group_count = (uint32_t)(format->width / painter->map->pixels);
    painter->band_count = 1;
    advs_color_setup_black(color, format, painter->black);
    TRY(advs_row_sink_new(&painter->sinks[0], color, format, error));
    const bool shared = threads > 1 && advs_row_sink_is_rowwise(painter->sinks[0]) &&
                        advs_row_sink_converts(painter->sinks[0]) &&
                        format->width * format->height >= FEWEST_PIXELS_SHARED;
    return shared ? share_work(painter, color, format, threads, error) : ADVS_OK;
}

static void start_filling(Painter *painter, Batch *batch)
{
    painter->filling = batch;
    batch->count = 0;
    batch->bytes_used = 0;
}

void advs_painter_begin(Painter *painter, const AdvsPicture *picture)
{
    if (painter->workers)
        advs_workers_wait(painter->workers);
    start_filling(painter, painter->batches);
    for (int band = 0; band < painter->band_count; band++)
        advs_row_sink_begin(painter->sinks[band], picture);
}

static void blacken(const Painter *painter, uint8_t *const rows[3], size_t from_group,
                    size_t groups)
{
    const PinMap *map = painter->map;
    for (int plane = 0; plane < advs_plane_count(map); plane++) {
        const size_t per_group = (size_t)advs_plane_samples(map, plane);
        const uint16_t black = painter->black[plane];
        if (map->depth == 8)
            memset(rows[plane] + from_group * per_group, black, (groups - from_group) * per_group);
        for (size_t x = from_group * per_group; map->depth > 8 && x < groups * per_group; x++)
            memcpy(rows[plane] + x * sizeof(black), &black, sizeof(black));
    }
}

static void draw_row(const Painter *painter, RowSink *sink, const RowJob *job, size_t line_bytes)
{
    const Unpacker *unpacker = &painter->unpacker;
    if (unpacker->paired && job->groups == painter->group_count &&
        advs_row_sink_put_pairs(sink, job->y, job->words, unpacker->pair_order))
        return;
    uint8_t *rows[3];
    advs_row_sink_rows(sink, job->y, rows);
    if (job->groups)
        advs_unpack(unpacker, rows, job->words, job->groups, job->words + 2 * line_bytes);
    if (job->groups < painter->group_count)
        blacken(painter, rows, job->groups, painter->group_count);
    advs_row_sink_commit(sink, job->y);
}

static void draw_band(void *context, int band)
{
    const Batch *batch = context;
    const Painter *painter = batch->painter;
    const int bands = painter->band_count;
    for (int i = batch->count * band / bands; i < batch->count * (band + 1) / bands; i++)
        draw_row(painter, painter->sinks[band], &batch->rows[i],
                 painter->group_count * painter->unpacker.group_bytes);
}

/* Helps to finish the batch before, then hands this one to the workers. */
static void submit(Painter *painter)
{
    Batch *batch = painter->filling;
    advs_workers_wait(painter->workers);
    advs_workers_start(painter->workers, draw_band, batch, painter->band_count);
    start_filling(painter, &painter->batches[batch == painter->batches]);
}

void advs_painter_draw(Painter *painter, int y, const uint8_t *words, uint32_t length)
{
    const Unpacker *unpacker = &painter->unpacker;
    const uint32_t present = length / (uint32_t)unpacker->group_words;
    RowJob job = {.y = y};
    if (words && present > painter->first_group) {
        job.words = words + painter->first_group * unpacker->group_bytes;
        job.groups = MIN(present - painter->first_group, painter->group_count);
    }
    if (!painter->workers) {
        draw_row(painter, painter->sinks[0], &job, painter->line_bytes);
        return;
    }
    const size_t size = job.groups * unpacker->group_bytes;
    if (painter->filling->count == MAX_BATCH_ROWS ||
        painter->filling->bytes_used + size > BATCH_BYTES)
        submit(painter);
    Batch *batch = painter->filling;
    if (job.words)
        job.words = memcpy(batch->words + batch->bytes_used, job.words, size);
    batch->bytes_used += size;
    batch->rows[batch->count++] = job;
}

AdvsStatus advs_painter_finish(Painter *painter, AdvsError *error)
{
    if (painter->workers) {
        submit(painter);
        advs_workers_wait(painter->workers);
    }
    for (int band = 0; band < painter->band_count; band++)
        TRY(advs_row_sink_finish(painter->sinks[band], error));
    return ADVS_OK;
}
