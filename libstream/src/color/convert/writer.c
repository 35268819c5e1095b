#include "color/convert/writer.h"

#include <string.h>

#include "color/formats/v210.h"

enum {
    ROW_SHIFTED = 0, /* one for each channel */
    ROW_SWAPPED = 3, /* the same */
    ROW_OPAQUE = 6,
    ROW_EVEN_LUMA,
    ROW_CHROMA,
    ROW_PAIRS, /* twice as long */
    ROW_COUNT = ROW_PAIRS + 2,
};

AdvsStatus advs_picture_writer_init(PictureWriter *writer, const Recipe *recipe, AdvsError *error)
{
    const PixelFormat *format = &recipe->to;
    writer->format = *format;
    writer->width = recipe->width;
    if (!advs_scratch_init(&writer->scratch, recipe->width, ROW_COUNT, recipe->level))
        return FAIL_MEMORY(error);
    const uint16_t top =
        format->depth == 8 ? UINT16_MAX : ((1 << format->depth) - 1) << format->shift;
    uint16_t *opaque = advs_scratch_row(&writer->scratch, ROW_OPAQUE);
    for (int x = 0; x < recipe->width; x++)
        opaque[x] = format->big_endian ? __builtin_bswap16(top) : top;
    return format->foreign ? advs_foreign_new(&writer->foreign, recipe, ACCESS_WRITE, error)
                           : ADVS_OK;
}

void advs_picture_writer_release(PictureWriter *writer)
{
    advs_foreign_free(&writer->foreign);
    free(writer->scratch.memory);
}

void advs_picture_writer_begin(PictureWriter *writer, const AdvsPicture *picture)
{
    COPY_SIZED(&writer->picture, picture);
    writer->target = writer->foreign ? *advs_foreign_stand_in(writer->foreign) : writer->picture;
}

/* Gives samples the format's alignment and byte order. */
static const void *stored_form(const PictureWriter *writer, int channel, const void *row, int count)
{
    const Scratch *scratch = &writer->scratch;
    if (writer->format.shift) {
        void *shifted = advs_scratch_row(scratch, ROW_SHIFTED + channel);
        scratch->kernels.shift[1][1](shifted, row, writer->format.shift, 0, count);
        row = shifted;
    }
    if (writer->format.big_endian) {
        void *swapped = advs_scratch_row(scratch, ROW_SWAPPED + channel);
        scratch->kernels.swap_bytes(swapped, row, count);
        row = swapped;
    }
    return row;
}

static void copy_row(const PictureWriter *writer, int plane, int y, const void *row, int count)
{
    void *out = advs_picture_row(&writer->target, plane, y);
    if (out != row)
        memcpy(out, row, (size_t)count * advs_sample_size(writer->format.depth));
}

static void weave_two(const PictureWriter *writer, void *out, const void *a, const void *b,
                      bool b_first, int count)
{
    const void *const rows[4] = {b_first ? b : a, b_first ? a : b};
    writer->scratch.kernels.weave[0][writer->format.depth > 8](out, rows, count);
}

static void weave_pairs(const PictureWriter *writer, void *out, const void *const rows[3],
                        bool chroma_first)
{
    const int width = writer->width, pairs = (width + 1) / 2;
    const void *luma = rows[0];
    if (width % 2) {
        const size_t size = advs_sample_size(writer->format.depth);
        uint8_t *even = advs_scratch_row(&writer->scratch, ROW_EVEN_LUMA);
        memcpy(even, luma, width * size);
        memcpy(even + width * size, even + (width - 1) * size, size);
        luma = even;
    }
    void *chroma = advs_scratch_row(&writer->scratch, ROW_CHROMA);
    weave_two(writer, chroma, rows[1], rows[2], writer->format.place[1], pairs);
    weave_two(writer, out, luma, chroma, chroma_first, 2 * pairs);
}

static void weave_pixels(const PictureWriter *writer, void *out, const void *const rows[4])
{
    const int count = writer->format.place[ALPHA] < 0 ? 3 : 4;
    const void *ordered[4] = {0};
    for (int i = 0; i < count; i++)
        ordered[writer->format.place[i]] = rows[i];
    writer->scratch.kernels.weave[count - 2][writer->format.depth > 8](out, ordered, writer->width);
}

void advs_picture_writer_put(PictureWriter *writer, const void *const rows[3], int y, int chroma_y)
{
    const PixelFormat *format = &writer->format;
    const int width = writer->width, chroma_width = advs_chroma_width(format->sampling, width);
    const bool has_chroma = chroma_y >= 0 && !format->gray;
    const void *const stored[4] = {
        stored_form(writer, 0, rows[0], width),
        has_chroma ? stored_form(writer, 1, rows[1], chroma_width) : NULL,
        has_chroma ? stored_form(writer, 2, rows[2], chroma_width) : NULL,
        advs_scratch_row(&writer->scratch, ROW_OPAQUE),
    };
    uint8_t *out = advs_picture_row(&writer->target, 0, y);
    switch (format->packing) {
    case PACKING_PLANAR:
        copy_row(writer, format->place[0], y, stored[0], width);
        for (int i = 1; has_chroma && i < 3; i++)
            copy_row(writer, format->place[i], chroma_y, stored[i], chroma_width);
        if (format->place[ALPHA] >= 0)
            copy_row(writer, format->place[ALPHA], y, stored[ALPHA], width);
        break;
    case PACKING_SEMIPLANAR:
        copy_row(writer, 0, y, stored[0], width);
        if (has_chroma)
            weave_two(writer, advs_picture_row(&writer->target, 1, chroma_y), stored[1], stored[2],
                      format->place[1], chroma_width);
        break;
    case PACKING_PAIRS:
        weave_pairs(writer, out, stored, format->place[0]);
        break;
    case PACKING_PIXELS:
        weave_pixels(writer, out, stored);
        break;
    case PACKING_V210:
        weave_pairs(writer, advs_scratch_row(&writer->scratch, ROW_PAIRS), stored, true);
        advs_v210_pack(&writer->scratch.kernels, out, advs_scratch_row(&writer->scratch, ROW_PAIRS),
                       width);
        break;
    }
}

AdvsStatus advs_picture_writer_finish(PictureWriter *writer, AdvsError *error)
{
    return writer->foreign ? advs_foreign_convert(writer->foreign, &writer->picture, error)
                           : ADVS_OK;
}
