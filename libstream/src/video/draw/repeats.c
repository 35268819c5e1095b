#include "video/draw/repeats.h"

static void keep_every(uint8_t *to, const uint8_t *from, size_t count, size_t step, size_t bytes)
{
    for (size_t i = 0; bytes == 1 && i < count; i++)
        to[i] = from[i * step];
    for (size_t i = 0; bytes == 2 && i < count; i++)
        memcpy(to + 2 * i, from + 2 * i * step, 2);
}

/* The nth chroma sample of a 4:2:2 row, in the order Cb, Cr, Cb, Cr of the bus. */
static const uint8_t *chroma_at(uint8_t *const rows[3], size_t index, size_t bytes)
{
    return rows[1 + index % 2] + index / 2 * bytes;
}

static bool differ(const uint8_t *a, const uint8_t *b, size_t bytes)
{
    return a[0] != b[0] || a[bytes - 1] != b[bytes - 1];
}

/* Pixels that are repeated before chroma is halved give Cb, Cr, Cb, Cr. HDMI repeats each word of
 * 4:2:2 as it is, which gives Cb, Cb, Cr, Cr. Wherever the two differ, the row shows which. */
static bool repeats_words(uint8_t *const rows[3], size_t pairs, size_t repeat, size_t bytes)
{
    const uint8_t *cb = rows[1], *next = rows[2], *later = chroma_at(rows, repeat, bytes);
    ptrdiff_t lead = 0;
    for (size_t at = 0; at < pairs * repeat * bytes; at += repeat * bytes)
        lead += differ(cb + at, next + at, bytes) ? -1 : differ(cb + at, later + at, bytes);
    return lead > 0;
}

void advs_drop_repeats(const PinMap *map, int repeat, uint8_t *const to[3], uint8_t *const from[3],
                       size_t groups)
{
    const size_t bytes = map->depth > 8 ? 2 : 1, step = (size_t)repeat;
    for (int plane = 0; plane < advs_plane_count(map); plane++) {
        const size_t count = groups * (size_t)advs_plane_samples(map, plane);
        const bool cr_comes_later =
            plane == 2 && map->sampling == SAMPLING_422 && repeats_words(from, count, step, bytes);
        keep_every(to[plane], cr_comes_later ? chroma_at(from, step, bytes) : from[plane], count,
                   step, bytes);
    }
}
