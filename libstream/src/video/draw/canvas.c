#include "video/draw/canvas.h"

#include <stdlib.h>

enum { ROW_ALIGNMENT = 64 };

void advs_canvas_drop(const Canvas *canvas, Sheet *sheet)
{
    if (sheet->buffer)
        canvas->allocator.release(canvas->allocator.opaque, sheet->buffer);
    free(sheet->memory);
    sheet->buffer = sheet->memory = NULL;
}

static void forget_format(Canvas *canvas)
{
    advs_painter_release(&canvas->painter);
    advs_canvas_drop(canvas, &canvas->sheet);
    canvas->pix_fmt = NULL;
}

void advs_canvas_release(Canvas *canvas)
{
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
    TRY(advs_painter_set_format(&canvas->painter, canvas->color, &format, canvas->crop.x,
                                canvas->thread_count, error));
    advs_row_sink_describe(canvas->painter.sinks[0], &canvas->sheet.picture, &canvas->sheet.layout);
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
    canvas->rows_drawn = 0;
    if (canvas->pix_fmt != advs_color_setup_pix_fmt(canvas->color) ||
        shape->width != canvas->shape.width || shape->height != canvas->shape.height ||
        shape->interlaced != canvas->shape.interlaced)
        TRY(set_format(canvas, shape, error));
    frame->picture = &canvas->sheet.picture;
    frame->new_format = canvas->is_new;
    frame->buffer = NULL;
    frame->pixel_aspect_num = frame->pixel_aspect_den = 1;
    canvas->discarding = discard;
    if (!discard) {
        TRY(find_memory(canvas, frame, error));
        advs_painter_begin(&canvas->painter, &canvas->sheet.picture);
    }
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

void advs_canvas_draw(Canvas *canvas, const uint8_t *words, uint32_t length)
{
    const int y = advs_canvas_next_y(canvas) - canvas->crop.y;
    canvas->rows_drawn++;
    if (!canvas->discarding && y >= 0 && y < canvas->crop.height)
        advs_painter_draw(&canvas->painter, y, words, length);
}

static AdvsStatus complete(Canvas *canvas, AdvsError *error)
{
    while (canvas->rows_drawn < canvas->shape.height)
        advs_canvas_draw(canvas, NULL, 0);
    canvas->begun = false;
    return canvas->discarding ? ADVS_OK : advs_painter_finish(&canvas->painter, error);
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
    return (canvas->setup->map.sampling != SAMPLING_420 &&
            advs_row_sink_is_rowwise(canvas->painter.sinks[0])) ||
           (y == from_y && from->picture.interlaced == to->picture.interlaced);
}
