#include "video/draw/draw.h"

#include <stdlib.h>

enum { ROW_ALIGNMENT = 64 };

void advs_canvas_drop(const Canvas *canvas, Sheet *sheet)
{
    if (sheet->buffer)
        canvas->allocator->release(canvas->allocator->opaque, sheet->buffer);
    free(sheet->memory);
    sheet->buffer = sheet->memory = NULL;
}

void advs_canvas_init(Canvas *canvas, const VideoSetup *setup, const ColorSetup *color,
                      const Wiring *wiring, const AdvsFrameAllocator *allocator, int threads)
{
    *canvas = (Canvas){setup, color, allocator};
    advs_row_writer_init(&canvas->writer, setup, wiring, threads);
}

void advs_canvas_release(Canvas *canvas)
{
    advs_row_writer_release(&canvas->writer);
    advs_canvas_drop(canvas, &canvas->sheet);
    canvas->pix_fmt = NULL;
}

bool advs_canvas_has_format(const Canvas *canvas, const FrameShape *shape)
{
    return canvas->pix_fmt == advs_color_setup_pix_fmt(canvas->color) &&
           advs_same_shape(shape, &canvas->shape);
}

AdvsStatus advs_canvas_set_format(Canvas *canvas, const FrameShape *shape, AdvsError *error)
{
    Sheet *sheet = &canvas->sheet;
    advs_canvas_release(canvas);
    TRY(advs_viewport_init(&sheet->viewport, canvas->setup, shape, error));
    TRY(advs_row_writer_set_format(&canvas->writer, canvas->color, &sheet->viewport, error));
    advs_row_sink_describe(canvas->writer.sinks[0], &sheet->picture, &sheet->layout);
    canvas->shape = *shape;
    canvas->pix_fmt = advs_color_setup_pix_fmt(canvas->color);
    return ADVS_OK;
}

static AdvsStatus find_memory(Canvas *canvas, const AdvsVideoFrame *frame, AdvsError *error)
{
    Sheet *sheet = &canvas->sheet;
    AdvsPicture *picture = &sheet->picture;
    if (sheet->memory || sheet->buffer)
        return ADVS_OK;
    if (canvas->allocator->get) {
        sheet->buffer = canvas->allocator->get(canvas->allocator->opaque, frame, picture->data,
                                               picture->stride);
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

AdvsStatus advs_canvas_begin(Canvas *canvas, const AdvsVideoFrame *frame, size_t line_bytes,
                             AdvsError *error)
{
    canvas->rows_drawn = 0;
    canvas->discarding = !frame;
    if (!frame)
        return ADVS_OK;
    TRY(find_memory(canvas, frame, error));
    advs_row_writer_begin(&canvas->writer, &canvas->sheet.picture, line_bytes);
    return ADVS_OK;
}

static int next_y(const Canvas *canvas)
{
    const int row = canvas->rows_drawn, top_rows = (canvas->shape.height + 1) / 2;
    if (!canvas->shape.interlaced)
        return row;
    return row < top_rows ? 2 * row : 2 * (row - top_rows) + 1;
}

void advs_canvas_draw(Canvas *canvas, int y, const uint8_t *words, uint32_t length)
{
    for (bool reached = false; !reached && canvas->rows_drawn < canvas->shape.height;) {
        const int at = next_y(canvas), row = advs_viewport_row(&canvas->sheet.viewport, at);
        reached = at == y;
        canvas->rows_drawn++;
        if (!canvas->discarding && row >= 0)
            advs_row_writer_draw(&canvas->writer, row, reached ? words : NULL, length);
    }
}

void advs_canvas_flush(Canvas *canvas)
{
    advs_row_writer_flush(&canvas->writer);
}

static AdvsStatus complete(Canvas *canvas, AdvsError *error)
{
    advs_canvas_draw(canvas, canvas->shape.height, NULL, 0);
    return canvas->discarding ? ADVS_OK : advs_row_writer_finish(&canvas->writer, error);
}

AdvsStatus advs_canvas_finish(Canvas *canvas, void **buffer, AdvsError *error)
{
    TRY(complete(canvas, error));
    *buffer = canvas->sheet.buffer;
    canvas->sheet.buffer = NULL;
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
    y = advs_viewport_row(&to->viewport, y);
    from_y = advs_viewport_row(&from->viewport, from_y);
    if (canvas->discarding || y < 0)
        return true;
    if (from_y < 0 || from->picture.width != to->picture.width ||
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
            advs_row_sink_is_rowwise(canvas->writer.sinks[0])) ||
           (y == from_y && from->picture.interlaced == to->picture.interlaced);
}
