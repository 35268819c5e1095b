#include "video/canvas.h"

#include <stdlib.h>

/* Waking another thread costs about as much as converting this many pixels. */
enum { MIN_BAND_PIXELS = 48 << 10, ROW_ALIGNMENT = 64 };

void advs_canvas_drop(const Canvas *canvas, Sheet *sheet)
{
    if (sheet->buffer)
        canvas->allocator.release(canvas->allocator.opaque, sheet->buffer);
    free(sheet->memory);
    sheet->buffer = sheet->memory = NULL;
}

static void forget_format(Canvas *canvas)
{
    advs_canvas_drop(canvas, &canvas->sheet);
    for (int band = 0; band < MAX_BANDS; band++)
        advs_row_sink_free(&canvas->sinks[band]);
    canvas->pix_fmt = NULL;
}

void advs_canvas_release(Canvas *canvas)
{
    advs_workers_free(&canvas->workers);
    forget_format(canvas);
    advs_color_setup_free(&canvas->color);
}

static AdvsStatus fit_crop(Canvas *canvas, const FrameShape *shape, AdvsError *error)
{
    const Crop *crop = &canvas->setup->crop;
    canvas->crop = crop->width ? *crop : (Crop){0, 0, shape->width, shape->height};
    if (!crop->width)
        return ADVS_OK;
    if (crop->x + crop->width > shape->width || crop->y + crop->height > shape->height)
        return FAIL(error, ADVS_ERR_OPTION, "--crop reaches outside the %dx%d frame", shape->width,
                    shape->height);
    const bool is_420 = canvas->setup->map.sampling == SAMPLING_420;
    const int step = 1 << (shape->interlaced + is_420);
    if (crop->y % step || (is_420 && crop->height % step))
        return FAIL(error, ADVS_ERR_OPTION, "for this video --crop needs %s of %d",
                    is_420 ? "H and Y to be multiples" : "Y to be a multiple", step);
    return ADVS_OK;
}

static AdvsStatus set_format(Canvas *canvas, const FrameShape *shape, AdvsError *error)
{
    forget_format(canvas);
    TRY(fit_crop(canvas, shape, error));
    const PinMap *map = &canvas->setup->map;
    const BusFormat format = {map->sampling,       map->depth,        canvas->crop.width,
                              canvas->crop.height, shape->interlaced, shape->full_height};
    advs_color_setup_black(canvas->color, &format, canvas->black);
    TRY(advs_row_sink_new(&canvas->sinks[0], canvas->color, &format, error));
    advs_row_sink_describe(canvas->sinks[0], &canvas->sheet.picture, &canvas->sheet.layout);

    /* Unpacking alone is bound by memory, and is fastest right behind the search for sync. */
    const bool shareable = advs_row_sink_is_rowwise(canvas->sinks[0]) && canvas->converts;
    canvas->band_count = shareable ? MIN(canvas->thread_count, MAX_BANDS) : 1;
    for (int band = 1; band < canvas->band_count; band++)
        TRY(advs_row_sink_new(&canvas->sinks[band], canvas->color, &format, error));
    if (canvas->band_count > 1 && !canvas->workers &&
        !(canvas->workers = advs_workers_new(canvas->band_count)))
        return FAIL_MEMORY(error);
    canvas->shape = *shape;
    canvas->pix_fmt = advs_color_setup_pix_fmt(canvas->color);
    canvas->is_new = true;
    return ADVS_OK;
}

static AdvsStatus find_memory(Canvas *canvas, const AdvsVideoFrame *frame, AdvsError *error)
{
    Sheet *sheet = &canvas->sheet;
    AdvsPicture *picture = &sheet->picture;
    if (sheet->memory || sheet->buffer)
        return ADVS_OK;
    if (canvas->allocator.get) {
        sheet->buffer =
            canvas->allocator.get(canvas->allocator.opaque, frame, picture->data, picture->stride);
        return sheet->buffer ? ADVS_OK
                             : FAIL(error, ADVS_ERR_IO, "the frame allocator gave no buffer");
    }
    /* Rows are back to back, so that a whole plane can be written at once. */
    size_t offsets[5] = {0};
    for (int plane = 0; plane < sheet->layout.count; plane++) {
        const size_t size = sheet->layout.row_bytes[plane] * (size_t)sheet->layout.rows[plane];
        offsets[plane + 1] =
            offsets[plane] + (size + ROW_ALIGNMENT - 1) / ROW_ALIGNMENT * ROW_ALIGNMENT;
    }
    sheet->memory = advs_alloc_large(offsets[sheet->layout.count] + ROW_ALIGNMENT);
    if (!sheet->memory)
        return FAIL_MEMORY(error);
    for (int plane = 0; plane < sheet->layout.count; plane++) {
        picture->data[plane] = (uint8_t *)sheet->memory + offsets[plane];
        picture->stride[plane] = (ptrdiff_t)sheet->layout.row_bytes[plane];
    }
    return ADVS_OK;
}

AdvsStatus advs_canvas_begin(Canvas *canvas, const FrameShape *shape, bool discard,
                             AdvsVideoFrame *frame, AdvsError *error)
{
    canvas->batch_count = canvas->rows_drawn = 0;
    if (canvas->pix_fmt != advs_color_setup_pix_fmt(canvas->color) ||
        shape->width != canvas->shape.width || shape->height != canvas->shape.height ||
        shape->interlaced != canvas->shape.interlaced)
        TRY(set_format(canvas, shape, error));
    frame->picture = &canvas->sheet.picture;
    frame->new_format = canvas->is_new;
    frame->buffer = NULL;
    canvas->discarding = discard;
    if (!discard)
        TRY(find_memory(canvas, frame, error));
    for (int band = 0; !discard && band < canvas->band_count; band++)
        advs_row_sink_begin(canvas->sinks[band], &canvas->sheet.picture);
    canvas->begun = true;
    return ADVS_OK;
}

int advs_canvas_next_y(const Canvas *canvas)
{
    const int row = canvas->rows_drawn, height = canvas->shape.height, top_rows = (height + 1) / 2;
    if (!canvas->shape.interlaced || row == height)
        return row;
    return row < top_rows ? 2 * row : 2 * (row - top_rows) + 1;
}

static void blacken(const Canvas *canvas, uint8_t *const rows[3], size_t from_group, size_t groups)
{
    const PinMap *map = &canvas->setup->map;
    for (int plane = 0; plane < advs_plane_count(map); plane++) {
        const size_t per_group = (size_t)advs_plane_samples(map, plane);
        const uint16_t black = canvas->black[plane];
        if (map->depth == 8)
            memset(rows[plane] + from_group * per_group, black, (groups - from_group) * per_group);
        for (size_t x = from_group * per_group; map->depth > 8 && x < groups * per_group; x++)
            memcpy(rows[plane] + x * sizeof(black), &black, sizeof(black));
    }
}

static void draw_row(const Canvas *canvas, RowSink *sink, const RowJob *job)
{
    const Unpacker *unpacker = &canvas->unpacker;
    const unsigned pixels = (unsigned)canvas->setup->map.pixels;
    const size_t skipped = (unsigned)canvas->crop.x / pixels,
                 wanted = (unsigned)canvas->crop.width / pixels;
    const size_t present = job->length / (unsigned)unpacker->group_words;
    const size_t groups = present > skipped ? MIN(present - skipped, wanted) : 0;
    if (unpacker->paired && groups == wanted &&
        advs_row_sink_put_pairs(sink, job->y, job->words + skipped * unpacker->group_bytes,
                                unpacker->pair_order))
        return;
    uint8_t *rows[3];
    advs_row_sink_rows(sink, job->y, rows);
    if (groups) {
        const uint8_t *words = job->words + skipped * unpacker->group_bytes;
        advs_unpack(unpacker, rows, words, groups, words + 2 * canvas->line_bytes);
    }
    if (groups < wanted)
        blacken(canvas, rows, groups, wanted);
    advs_row_sink_commit(sink, job->y);
}

static int bands_for_batch(const Canvas *canvas)
{
    return MAX(1,
               MIN(canvas->band_count, canvas->batch_count * canvas->crop.width / MIN_BAND_PIXELS));
}

static void draw_band(void *context, int band)
{
    const Canvas *canvas = context;
    const int bands = bands_for_batch(canvas);
    for (int i = canvas->batch_count * band / bands; i < canvas->batch_count * (band + 1) / bands;
         i++)
        draw_row(canvas, canvas->sinks[band], &canvas->batch[i]);
}

void advs_canvas_flush(Canvas *canvas)
{
    const int bands = bands_for_batch(canvas);
    if (bands > 1) {
        advs_workers_start(canvas->workers, draw_band, canvas, bands);
        advs_workers_wait(canvas->workers);
    } else {
        draw_band(canvas, 0);
    }
    canvas->batch_count = 0;
}

void advs_canvas_draw(Canvas *canvas, const uint8_t *words, uint32_t length)
{
    const RowJob job = {words, words ? length : 0, advs_canvas_next_y(canvas) - canvas->crop.y};
    canvas->rows_drawn++;
    if (canvas->discarding || job.y < 0 || job.y >= canvas->crop.height)
        return;
    if (canvas->band_count == 1) {
        draw_row(canvas, canvas->sinks[0], &job);
        return;
    }
    canvas->batch[canvas->batch_count++] = job;
    if (canvas->batch_count == MAX_BATCH)
        advs_canvas_flush(canvas);
}

static AdvsStatus complete(Canvas *canvas, AdvsError *error)
{
    while (canvas->rows_drawn < canvas->shape.height)
        advs_canvas_draw(canvas, NULL, 0);
    advs_canvas_flush(canvas);
    canvas->begun = false;
    for (int band = 0; !canvas->discarding && band < canvas->band_count; band++)
        TRY(advs_row_sink_finish(canvas->sinks[band], error));
    return ADVS_OK;
}

AdvsStatus advs_canvas_finish(Canvas *canvas, AdvsVideoFrame *frame, AdvsError *error)
{
    TRY(complete(canvas, error));
    if (canvas->discarding)
        return ADVS_OK;
    frame->buffer = canvas->sheet.buffer;
    canvas->sheet.buffer = NULL;
    canvas->is_new = false;
    return ADVS_OK;
}

AdvsStatus advs_canvas_take(Canvas *canvas, Sheet *sheet, AdvsError *error)
{
    TRY(complete(canvas, error));
    *sheet = canvas->sheet;
    canvas->sheet.memory = canvas->sheet.buffer = NULL;
    return ADVS_OK;
}

bool advs_canvas_copy_row(Canvas *canvas, int y, const Sheet *from, int from_y)
{
    const Sheet *to = &canvas->sheet;
    y -= canvas->crop.y;
    from_y -= canvas->crop.y;
    if (canvas->discarding || y < 0 || y >= to->picture.height)
        return true;
    if (from_y < 0 || from_y >= from->picture.height || from->picture.width != to->picture.width ||
        from->picture.pix_fmt != to->picture.pix_fmt)
        return false;
    for (int plane = 0; plane < to->layout.count; plane++) {
        const int64_t row = (int64_t)y * to->layout.rows[plane] / to->picture.height;
        const int64_t from_row = (int64_t)from_y * from->layout.rows[plane] / from->picture.height;
        memcpy(to->picture.data[plane] + row * to->picture.stride[plane],
               from->picture.data[plane] + from_row * from->picture.stride[plane],
               to->layout.row_bytes[plane]);
    }
    /* Chroma that is shared between rows comes out right only if they stay together. */
    return advs_row_sink_is_rowwise(canvas->sinks[0]) ||
           (y == from_y && from->picture.interlaced == to->picture.interlaced);
}
