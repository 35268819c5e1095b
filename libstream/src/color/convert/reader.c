#include "color/convert/reader.h"

#include "color/formats/v210.h"

enum {
    /* Each slot has one of these for each channel. */
    ROW_UNWOVEN = 0,
    ROW_SWAPPED = 3,
    ROW_SHIFTED = 6,
    SLOT_ROWS = 9,

    ROW_NEUTRAL = READER_SLOTS * SLOT_ROWS,
    ROW_SPARE,
    ROW_PAIRS, /* twice as long */
    ROW_COUNT = ROW_PAIRS + 2,
};

AdvsStatus advs_picture_reader_init(PictureReader *reader, const Recipe *recipe, AdvsError *error)
{
    const PixelFormat *format = &recipe->from;
    reader->format = *format;
    reader->width = recipe->width;
    reader->interlaced = recipe->interlaced;
    if (!advs_scratch_init(&reader->scratch, recipe->width, ROW_COUNT, recipe->level))
        return FAIL_MEMORY(error);
    uint16_t *neutral = advs_scratch_row(&reader->scratch, ROW_NEUTRAL);
    for (int x = 0; x < recipe->width; x++)
        neutral[x] = format->depth == 8 ? 0x8080 : 1 << (format->depth - 1);
    return format->foreign ? advs_foreign_new(&reader->foreign, recipe, ACCESS_READ, error)
                           : ADVS_OK;
}

void advs_picture_reader_release(PictureReader *reader)
{
    advs_foreign_free(&reader->foreign);
    free(reader->scratch.memory);
}

AdvsStatus advs_picture_reader_begin(PictureReader *reader, const AdvsPicture *picture,
                                     AdvsError *error)
{
    for (int i = 0; i < READER_SLOTS * 3; i++)
        reader->slots[i / 3][i % 3].y = -1;
    COPY_SIZED(&reader->source, picture);
    if (reader->foreign)
        reader->source = *advs_foreign_stand_in(reader->foreign);
    return reader->foreign ? advs_foreign_convert(reader->foreign, picture, error) : ADVS_OK;
}

static int slot_of(const PictureReader *reader, int y)
{
    return (y >> reader->interlaced) % READER_SLOTS;
}

static void *slot_row(const PictureReader *reader, int kind, int channel, int y)
{
    return advs_scratch_row(&reader->scratch, slot_of(reader, y) * SLOT_ROWS + kind + channel);
}

/* Undoes the format's byte order and alignment, and remembers the result. */
static void keep(PictureReader *reader, int channel, int y, const void *row)
{
    const PixelFormat *format = &reader->format;
    const int count = channel ? advs_chroma_width(format->sampling, reader->width) : reader->width;
    if (format->big_endian) {
        void *swapped = slot_row(reader, ROW_SWAPPED, channel, y);
        reader->scratch.kernels.swap_bytes(swapped, row, count);
        row = swapped;
    }
    if (format->shift) {
        void *shifted = slot_row(reader, ROW_SHIFTED, channel, y);
        reader->scratch.kernels.shift[1][1](shifted, row, 0, format->shift, count);
        row = shifted;
    }
    reader->slots[slot_of(reader, y)][channel].y = y;
    reader->slots[slot_of(reader, y)][channel].row = row;
}

static void unweave_two(const PictureReader *reader, void *a, void *b, const void *in, bool b_first,
                        int count)
{
    void *const rows[4] = {b_first ? b : a, b_first ? a : b};
    reader->scratch.kernels.unweave[0][reader->format.depth > 8](rows, in, count);
}

static void read_chroma(PictureReader *reader, const void *in, int y)
{
    void *cb = slot_row(reader, ROW_UNWOVEN, 1, y), *cr = slot_row(reader, ROW_UNWOVEN, 2, y);
    unweave_two(reader, cb, cr, in, reader->format.place[1],
                advs_chroma_width(reader->format.sampling, reader->width));
    keep(reader, 1, y, cb);
    keep(reader, 2, y, cr);
}

static void read_pairs(PictureReader *reader, const void *in, bool chroma_first, int y)
{
    void *luma = slot_row(reader, ROW_UNWOVEN, 0, y);
    void *chroma = advs_scratch_row(&reader->scratch, ROW_SPARE);
    unweave_two(reader, luma, chroma, in, chroma_first, (reader->width + 1) / 2 * 2);
    keep(reader, 0, y, luma);
    read_chroma(reader, chroma, y);
}

static void read_pixels(PictureReader *reader, const void *in, int y)
{
    const int *place = reader->format.place;
    const int count = place[ALPHA] < 0 ? 3 : 4;
    void *rows[4] = {0};
    for (int i = 0; i < count; i++)
        rows[place[i]] = i == ALPHA ? advs_scratch_row(&reader->scratch, ROW_SPARE)
                                    : slot_row(reader, ROW_UNWOVEN, i, y);
    reader->scratch.kernels.unweave[count - 2][reader->format.depth > 8](rows, in, reader->width);
    for (int i = 0; i < 3; i++)
        keep(reader, i, y, rows[place[i]]);
}

static void read_row(PictureReader *reader, int channel, int y)
{
    const PixelFormat *format = &reader->format;
    const AdvsPicture *source = &reader->source;
    uint16_t *pairs = advs_scratch_row(&reader->scratch, ROW_PAIRS);
    switch (format->packing) {
    case PACKING_PLANAR:
        keep(reader, channel, y, advs_picture_row(source, format->place[channel], y));
        break;
    case PACKING_SEMIPLANAR:
        if (channel == 0)
            keep(reader, 0, y, advs_picture_row(source, 0, y));
        else
            read_chroma(reader, advs_picture_row(source, 1, y), y);
        break;
    case PACKING_PAIRS:
        read_pairs(reader, advs_picture_row(source, 0, y), format->place[0], y);
        break;
    case PACKING_PIXELS:
        read_pixels(reader, advs_picture_row(source, 0, y), y);
        break;
    case PACKING_V210:
        advs_v210_unpack(&reader->scratch.kernels, pairs, advs_picture_row(source, 0, y),
                         reader->width);
        read_pairs(reader, pairs, true, y);
        break;
    }
}

const void *advs_picture_reader_fetch(void *opaque, int channel, int y)
{
    PictureReader *reader = opaque;
    if (channel > 0 && reader->format.gray)
        return advs_scratch_row(&reader->scratch, ROW_NEUTRAL);
    if (reader->slots[slot_of(reader, y)][channel].y != y)
        read_row(reader, channel, y);
    return reader->slots[slot_of(reader, y)][channel].row;
}
