#include "video/png_image.h"

#include <libavutil/intreadwrite.h>
#include <libavutil/pixfmt.h>
#include <libdeflate.h>
#include <stdlib.h>
#include <string.h>

#include "common/cli.h"

enum { FILTER_NONE = 0, FILTER_UP = 2 };
enum { FAST_LEVEL = 1, THOROUGH_LEVEL = 7 };

/* A chunk's data has its length and name before it, and a checksum after. */
enum { CHUNK_HEAD = 8, CHUNK_TAIL = 4, ROOM_FOR_SMALL_CHUNKS = 128 };

/* The rows that each method is tried on: 3% of a 1080p picture, spread over its height. */
enum { SAMPLE_BANDS = 5, BAND_ROWS = 7, SAMPLE_ROWS = SAMPLE_BANDS * BAND_ROWS };

/* A picture that shrinks more than this is quick to compress even at the thorough level. */
enum { FLAT_RATIO = 12 };

/* The sample can be off by a tenth, so differences between rows must win by more. */
#define CLEAR_WIN 0.9

typedef struct Layout {
    const char *pix_fmt;
    uint8_t depth, color_type;
} Layout;

static const Layout layouts[] = {
    {"rgb24", 8, 2}, {"rgb48be", 16, 2},  {"rgba", 8, 6}, {"rgba64be", 16, 6}, {"monob", 1, 0},
    {"gray", 8, 0},  {"gray16be", 16, 0}, {"ya8", 8, 4},  {"ya16be", 16, 4},
};

struct PngImage {
    struct libdeflate_compressor *fast, *thorough;
    size_t height, row_size; /* each row starts with the number of its filter */
    uint8_t *rows, *sample, *file;
    size_t header_size, deflate_room, file_size;
};

static const Layout *find_layout(const char *pix_fmt)
{
    for (size_t i = 0; i < ARRAY_SIZE(layouts); i++) {
        if (strcmp(pix_fmt, layouts[i].pix_fmt) == 0)
            return &layouts[i];
    }
    return NULL;
}

bool png_holds(const char *pix_fmt)
{
    return find_layout(pix_fmt) != NULL;
}

/* Frames the data that is already at chunk + CHUNK_HEAD. Returns the chunk's end. */
static uint8_t *close_chunk(uint8_t *chunk, const char name[4], size_t size)
{
    AV_WB32(chunk, (uint32_t)size);
    memcpy(chunk + 4, name, 4);
    AV_WB32(chunk + CHUNK_HEAD + size, libdeflate_crc32(0, chunk + 4, 4 + size));
    return chunk + CHUNK_HEAD + size + CHUNK_TAIL;
}

static size_t write_header(uint8_t *file, const AdvsVideoFrame *format)
{
    static const uint8_t signature[] = {0x89, 'P', 'N', 'G', '\r', '\n', 0x1A, '\n'};
    const AdvsPicture *picture = format->picture;
    const Layout *layout = find_layout(picture->pix_fmt);
    memset(file, 0, ROOM_FOR_SMALL_CHUNKS);
    memcpy(file, signature, sizeof(signature));
    uint8_t *chunk = file + sizeof(signature);
    AV_WB32(chunk + CHUNK_HEAD, (uint32_t)picture->width);
    AV_WB32(chunk + CHUNK_HEAD + 4, (uint32_t)picture->height);
    chunk[CHUNK_HEAD + 8] = layout->depth;
    chunk[CHUNK_HEAD + 9] = layout->color_type;
    chunk = close_chunk(chunk, "IHDR", 13);

    /* Viewers would apply a camera's transfer curve to an image, which video players do not. So
     * only sRGB is tagged, with the rendering intent "relative colorimetric". */
    if (picture->transfer == AVCOL_TRC_IEC61966_2_1 && picture->primaries == AVCOL_PRI_BT709) {
        chunk[CHUNK_HEAD] = 1;
        chunk = close_chunk(chunk, "sRGB", 1);
    }
    /* PNG counts pixels to a unit of length, across and down, so wide pixels are fewer across. */
    if (format->pixel_aspect_num != format->pixel_aspect_den) {
        AV_WB32(chunk + CHUNK_HEAD, (uint32_t)format->pixel_aspect_den);
        AV_WB32(chunk + CHUNK_HEAD + 4, (uint32_t)format->pixel_aspect_num);
        chunk = close_chunk(chunk, "pHYs", 9);
    }
    return (size_t)(chunk - file);
}

PngImage *png_image_new(const AdvsVideoFrame *format)
{
    size_t row_bytes[4];
    int rows[4];
    advs_picture_planes(format->picture, row_bytes, rows, NULL);
    PngImage *image = calloc(1, sizeof(*image));
    if (!image)
        return NULL;
    image->height = (size_t)rows[0];
    image->row_size = 1 + row_bytes[0];
    image->deflate_room = libdeflate_zlib_compress_bound(NULL, image->height * image->row_size);
    image->fast = libdeflate_alloc_compressor(FAST_LEVEL);
    image->thorough = libdeflate_alloc_compressor(THOROUGH_LEVEL);
    image->rows = malloc(image->height * image->row_size);
    image->sample = malloc(SAMPLE_ROWS * image->row_size);
    image->file = malloc(ROOM_FOR_SMALL_CHUNKS + image->deflate_room);
    if (!image->fast || !image->thorough || !image->rows || !image->sample || !image->file) {
        png_image_free(image);
        return NULL;
    }
    image->header_size = write_header(image->file, format);
    return image;
}

void png_image_free(PngImage *image)
{
    if (!image)
        return;
    libdeflate_free_compressor(image->fast);
    libdeflate_free_compressor(image->thorough);
    free(image->rows);
    free(image->sample);
    free(image->file);
    free(image);
}

void png_image_load(PngImage *image, const AdvsPicture *picture)
{
    for (size_t y = 0; y < image->height; y++) {
        uint8_t *row = image->rows + y * image->row_size;
        row[0] = FILTER_NONE;
        memcpy(row + 1, picture->data[0] + (ptrdiff_t)y * picture->stride[0], image->row_size - 1);
    }
}

static void subtract_row(uint8_t *restrict row, const uint8_t *restrict above, size_t size)
{
    row[0] = FILTER_UP;
    for (size_t i = 1; i < size; i++)
        row[i] -= above[i];
}

/* Compresses into the place of the file's pixel data, and returns the size. */
static size_t deflate(PngImage *image, struct libdeflate_compressor *compressor,
                      const uint8_t *rows, size_t count)
{
    return libdeflate_zlib_compress(compressor, rows, count * image->row_size,
                                    image->file + image->header_size + CHUNK_HEAD,
                                    image->deflate_room);
}

static void take_sample(PngImage *image, int filter)
{
    uint8_t *row = image->sample;
    for (size_t band = 0; band < SAMPLE_BANDS; band++) {
        const size_t top = image->height * (2 * band + 1) / 2 / SAMPLE_BANDS - BAND_ROWS / 2;
        for (size_t y = top; y < top + BAND_ROWS; y++, row += image->row_size) {
            const uint8_t *source = image->rows + y * image->row_size;
            memcpy(row, source, image->row_size);
            /* Unfiltered rows cannot refer to the row above their band, so neither may these. */
            if (filter == FILTER_UP && y > top)
                subtract_row(row, source - image->row_size, image->row_size);
        }
    }
}

typedef struct Method {
    int filter;
    struct libdeflate_compressor *compressor;
} Method;

/* Text and flat colours repeat exactly, which a filter would hide and a thorough search finds.
 * A photograph hardly repeats: there the search is slow and gains little, and a filter gains much.
 * Noise gains from neither. */
static Method choose_method(PngImage *image)
{
    const Method for_graphics = {FILTER_NONE, image->thorough};
    if (image->height < 2 * SAMPLE_ROWS)
        return for_graphics;
    take_sample(image, FILTER_NONE);
    const size_t as_graphics = deflate(image, image->thorough, image->sample, SAMPLE_ROWS);
    if (as_graphics < SAMPLE_ROWS * image->row_size / FLAT_RATIO)
        return for_graphics;
    take_sample(image, FILTER_UP);
    const size_t as_photograph = deflate(image, image->fast, image->sample, SAMPLE_ROWS);
    if ((double)as_photograph < CLEAR_WIN * (double)as_graphics)
        return (Method){FILTER_UP, image->fast};
    take_sample(image, FILTER_NONE);
    const size_t as_noise = deflate(image, image->fast, image->sample, SAMPLE_ROWS);
    return as_noise <= as_graphics ? (Method){FILTER_NONE, image->fast} : for_graphics;
}

void png_image_compress(PngImage *image)
{
    const Method method = choose_method(image);
    /* From the bottom up, so that the row above is still as it came. */
    for (size_t y = image->height - 1; y > 0; y--) {
        uint8_t *row = image->rows + y * image->row_size;
        const uint8_t *above = row - image->row_size;
        /* A repeated row becomes zeros, which are cheaper than a reference to it. */
        if (method.filter == FILTER_UP || memcmp(row, above, image->row_size) == 0)
            subtract_row(row, above, image->row_size);
    }
    const size_t size = deflate(image, method.compressor, image->rows, image->height);
    uint8_t *end = close_chunk(image->file + image->header_size, "IDAT", size);
    image->file_size = (size_t)(close_chunk(end, "IEND", 0) - image->file);
}

const uint8_t *png_image_file(const PngImage *image, size_t *size)
{
    *size = image->file_size;
    return image->file;
}
