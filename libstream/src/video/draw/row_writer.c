#include "video/draw/row_writer.h"

#include <stdlib.h>

#include "video/draw/repeats.h"

/* Waking another thread costs about as much as converting this many pixels. */
enum { FEWEST_PIXELS_SHARED = 64 << 10 };

/* A woken thread comes late to a batch, so it is cut finer than into a band for each. */
enum { BANDS_PER_THREAD = 4 };

void advs_row_writer_init(RowWriter *writer, const VideoSetup *setup, const Wiring *wiring,
                          int threads)
{
    *writer = (RowWriter){&setup->map, setup->repeat, threads};
    advs_unpacker_init(&writer->unpacker, &setup->map, wiring, setup->cpu);
}

void advs_row_writer_release(RowWriter *writer)
{
    advs_workers_free(&writer->workers);
    free(writer->unpacked);
    writer->unpacked = NULL;
    for (int band = 0; band < MAX_BANDS; band++)
        advs_row_sink_free(&writer->sinks[band]);
    writer->batch_rows = 0;
}

static AdvsStatus share_work(RowWriter *writer, const ColorSetup *color, const BusFormat *format,
                             AdvsError *error)
{
    writer->band_count = MIN(BANDS_PER_THREAD * writer->threads, MAX_BANDS);
    for (int band = 1; band < writer->band_count; band++)
        TRY(advs_row_sink_new(&writer->sinks[band], color, format, error));
    writer->workers = advs_workers_new(MIN(writer->threads, MAX_BANDS));
    return writer->workers ? ADVS_OK : FAIL_MEMORY(error);
}

static AdvsStatus make_room_for_repeats(RowWriter *writer, size_t width, AdvsError *error)
{
    writer->unpacked_row_bytes = width * (size_t)writer->repeat * sizeof(uint16_t);
    writer->unpacked = malloc((size_t)writer->band_count * 3 * writer->unpacked_row_bytes);
    return writer->unpacked ? ADVS_OK : FAIL_MEMORY(error);
}

AdvsStatus advs_row_writer_set_format(RowWriter *writer, const ColorSetup *color,
                                      const Viewport *viewport, AdvsError *error)
{
    const BusFormat *format = &viewport->format;
    advs_row_writer_release(writer);
    writer->first_group = (uint32_t)(viewport->first_pixel / writer->map->pixels);
    writer->group_count = (uint32_t)(format->width / writer->map->pixels);
    writer->band_count = 1;
    advs_color_setup_black(color, format, writer->black);
    TRY(advs_row_sink_new(&writer->sinks[0], color, format, error));
    const bool shared = writer->threads > 1 && advs_row_sink_is_rowwise(writer->sinks[0]) &&
                        advs_row_sink_converts(writer->sinks[0]) &&
                        format->width * format->height >= FEWEST_PIXELS_SHARED;
    if (shared)
        TRY(share_work(writer, color, format, error));
    return writer->repeat > 1 ? make_room_for_repeats(writer, (size_t)format->width, error)
                              : ADVS_OK;
}

void advs_row_writer_begin(RowWriter *writer, const AdvsPicture *picture, size_t line_bytes)
{
    writer->line_bytes = line_bytes;
    writer->batch_rows = 0;
    for (int band = 0; band < writer->band_count; band++)
        advs_row_sink_begin(writer->sinks[band], picture);
}

static void blacken(const RowWriter *writer, uint8_t *const rows[3], size_t from_group,
                    size_t groups)
{
    const PinMap *map = writer->map;
    for (int plane = 0; plane < advs_plane_count(map); plane++) {
        const size_t per_group = (size_t)advs_plane_samples(map, plane);
        const uint16_t black = writer->black[plane];
        if (map->depth == 8)
            memset(rows[plane] + from_group * per_group, black, (groups - from_group) * per_group);
        for (size_t x = from_group * per_group; map->depth > 8 && x < groups * per_group; x++)
            memcpy(rows[plane] + x * sizeof(black), &black, sizeof(black));
    }
}

static void unpack_repeated(const RowWriter *writer, int band, uint8_t *const rows[3],
                            const RowJob *job, const uint8_t *ahead)
{
    const size_t size = writer->unpacked_row_bytes;
    uint8_t *const first = writer->unpacked + (size_t)band * 3 * size;
    uint8_t *const unpacked[3] = {first, first + size, first + 2 * size};
    advs_unpack(&writer->unpacker, unpacked, job->words,
                (size_t)job->groups * (size_t)writer->repeat, ahead);
    advs_drop_repeats(writer->map, writer->repeat, rows, unpacked, job->groups);
}

/* The kernels fetch a coming line's pixels. This fetches what follows those, because a gap in the
 * stream from memory halves its speed, and so that memory is busy while the next line is found. */
static void fetch_past(const uint8_t *pixels, size_t pixel_bytes, size_t line_bytes)
{
    enum { INTO_NEXT_LINE = 16 * FETCH_BYTES };
    const size_t end = MIN(line_bytes + INTO_NEXT_LINE, 2 * pixel_bytes);
    for (size_t at = pixel_bytes; at < end; at += FETCH_BYTES)
        advs_fetch(pixels + at);
}

static void convert_row(const RowWriter *writer, int band, const RowJob *job, const uint8_t *ahead)
{
    RowSink *sink = writer->sinks[band];
    const Unpacker *unpacker = &writer->unpacker;
    if (unpacker->paired && !writer->unpacked && job->groups == writer->group_count &&
        advs_row_sink_put_pairs(sink, job->y, job->words, unpacker->pair_order))
        return;
    uint8_t *rows[3];
    advs_row_sink_rows(sink, job->y, rows);
    if (job->groups && writer->unpacked)
        unpack_repeated(writer, band, rows, job, ahead);
    else if (job->groups)
        advs_unpack(unpacker, rows, job->words, job->groups, ahead);
    if (job->groups < writer->group_count)
        blacken(writer, rows, job->groups, writer->group_count);
    advs_row_sink_commit(sink, job->y);
}

static void draw_row(const RowWriter *writer, int band, const RowJob *job)
{
    enum { LINES_AHEAD = 3 };
    const uint8_t *ahead = job->groups ? job->words + LINES_AHEAD * writer->line_bytes : NULL;
    convert_row(writer, band, job, ahead);
    fetch_past(ahead, job->groups * writer->unpacker.group_bytes * (size_t)writer->repeat,
               writer->line_bytes);
}

static void draw_band(void *context, int band)
{
    const RowWriter *writer = context;
    const int rows = writer->batch_rows, bands = writer->band_count;
    for (int i = rows * band / bands; i < rows * (band + 1) / bands; i++)
        draw_row(writer, band, &writer->batch[i]);
}

void advs_row_writer_flush(RowWriter *writer)
{
    if (!writer->batch_rows)
        return;
    const int width = (int)writer->group_count * writer->map->pixels;
    if (writer->batch_rows * width >= FEWEST_PIXELS_SHARED) {
        advs_workers_start(writer->workers, draw_band, writer, writer->band_count);
        advs_workers_wait(writer->workers);
    } else {
        for (int i = 0; i < writer->batch_rows; i++)
            draw_row(writer, 0, &writer->batch[i]);
    }
    writer->batch_rows = 0;
}

void advs_row_writer_draw(RowWriter *writer, int y, const uint8_t *words, uint32_t length)
{
    const Unpacker *unpacker = &writer->unpacker;
    const uint32_t present = length / (uint32_t)unpacker->group_words;
    RowJob job = {.y = y};
    if (words && present > writer->first_group) {
        job.words = words + writer->first_group * unpacker->group_bytes;
        job.groups =
            MIN((present - writer->first_group) / (uint32_t)writer->repeat, writer->group_count);
    }
    if (!writer->workers) {
        draw_row(writer, 0, &job);
        return;
    }
    if (writer->batch_rows == MAX_BATCH_ROWS)
        advs_row_writer_flush(writer);
    writer->batch[writer->batch_rows++] = job;
}

AdvsStatus advs_row_writer_finish(RowWriter *writer, AdvsError *error)
{
    advs_row_writer_flush(writer);
    for (int band = 0; band < writer->band_count; band++)
        TRY(advs_row_sink_finish(writer->sinks[band], error));
    return ADVS_OK;
}
