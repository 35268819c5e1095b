/* Applies a look: each sample becomes a range of values, and the bits that all of them share. */
#include <math.h>

#include "check/picture/look.h"

enum { REACH = 7, PADDED = LOOK_PIECE + 2 * REACH };

/* No chroma filter in use gives a pixel at this distance more weight. One that drops the even
 * pixels sets the nearest, and Lanczos the far ones. */
static const float most_weight[REACH + 1] = {0, 1, 0.3F, 0.12F, 0.08F, 0.04F, 0.02F, 0.01F};

/* The same for rows in 4:2:0. Each of these stands for those up to the next. */
static const struct {
    int distance;
    float weight;
} row_weights[] = {{1, 0.6F}, {3, 0.4F}, {6, 0.12F}};

typedef struct Pixels {
    uint16_t planes[3][PADDED];
} Pixels;

void advs_look_prepare(Prepared *prepared, const Look *look, const Reference *reference,
                       const PinMap *map, int repeat)
{
    *prepared = (Prepared){*reference, *look, map->sampling, map->depth, repeat};
    const Affine affine =
        advs_affine_then(advs_colorspace_map(reference->space, look->depth, look->sent, map->depth),
                         advs_colorspace_map(look->taken, map->depth, look->bus, map->depth));
    const double step = 1 << (WIDE_BITS - map->depth);
    for (int plane = 0; plane < 3; plane++) {
        for (int i = 0; i < 3; i++)
            prepared->gains[plane][i] =
                (float)(affine.m[plane][i] * (1 << (WIDE_BITS - REFERENCE_DEPTH)) / step);
        prepared->gains[plane][OFFSET] = (float)(affine.m[plane][OFFSET] / step);
    }
}

/* Reads the bus's pixels from x on. Those beyond an edge repeat it. */
static void fetch(const Prepared *prepared, int y, int x, int count, Pixels *pixels)
{
    const Reference *reference = &prepared->reference;
    const int repeat = prepared->repeat, last = reference->width * repeat - 1;
    const int from = MAX(x, 0) / repeat, to = MIN(x + count - 1, last) / repeat + 1;
    const bool as_is = repeat == 1 && to - from == count;
    Pixels spare, *own = as_is ? pixels : &spare;
    advs_reference_row(reference, MIN(MAX(y, 0), reference->height - 1), from, to - from,
                       (uint16_t *[]){own->planes[0], own->planes[1], own->planes[2]});
    const uint16_t kept = (uint16_t)(UINT16_MAX << (REFERENCE_DEPTH - prepared->look.depth));
    for (int plane = 0; plane < 3; plane++) {
        uint16_t *row = pixels->planes[plane];
        for (int i = 0; !as_is && i < count; i++)
            row[i] = own->planes[plane][MIN(MAX(x + i, 0), last) / repeat - from];
        for (int i = 0; i < count; i++)
            row[i] &= kept;
    }
}

static void convert(const float gains[4], const Pixels *pixels, int count, float *restrict out)
{
    for (int i = 0; i < count; i++)
        out[i] = gains[0] * (float)pixels->planes[0][i] + gains[1] * (float)pixels->planes[1][i] +
                 gains[2] * (float)pixels->planes[2][i] + gains[OFFSET];
}

/* The picture's plane that this plane of the bus carries in row y. */
static int source_plane(const Prepared *prepared, int plane, int y)
{
    if (plane && prepared->sampling == SAMPLING_420)
        plane = 1 + y % 2;
    return plane && prepared->look.chroma_exchanged ? 3 - plane : plane;
}

static int spacing(const Prepared *prepared, int plane)
{
    return plane && prepared->sampling != SAMPLING_444 ? 2 : 1;
}

static void copy_plane(const Prepared *prepared, const uint16_t *row, int plane, int count,
                       Samples *samples)
{
    const int shift = REFERENCE_DEPTH - prepared->depth, spare = prepared->depth - 8;
    const uint16_t low = (uint16_t)(prepared->look.clip_low << spare),
                   high = (uint16_t)(((prepared->look.clip_high + 1) << spare) - 1);
    const uint16_t known = (uint16_t)(UINT16_MAX << MAX(prepared->depth - prepared->look.depth, 0));
    uint16_t *restrict values = samples->values[plane];
    for (int i = 0; i < count; i++) {
        values[i] = MIN(MAX((uint16_t)(row[i] >> shift), low), high);
        samples->known[plane][i] = known;
    }
    for (int i = 0; spacing(prepared, plane) == 2 && i < count / 2; i++)
        values[i] = values[2 * i];
}

/* Adds how far any filter along the row could move each value. values has REACH more each side. */
static void add_filter_doubt(const float *values, int count, float *restrict doubt)
{
    for (int distance = 1; distance <= REACH; distance++) {
        for (int i = 0; i < count; i++)
            doubt[i] += most_weight[distance] * (fabsf(values[i - distance] - values[i]) +
                                                 fabsf(values[i + distance] - values[i]));
    }
}

/* Luma passes the filter untouched, so an RGB plane moves only by what it has on top of luma. */
static void add_rgb_doubt(const Prepared *prepared, const Pixels *pixels, int plane, int count,
                          float *doubt)
{
    /* Every plane is moved by both chroma filters, and by the one that widens chroma again. */
    static const float both_ways = 2;
    for (int other = 1; other < 3; other++) {
        float gains[4], colour[PADDED];
        for (int i = 0; i < 4; i++)
            gains[i] =
                (plane ? both_ways : 1) * (prepared->gains[other][i] - prepared->gains[0][i]);
        convert(gains, pixels, count + 2 * REACH, colour);
        add_filter_doubt(colour + REACH, count, doubt);
    }
}

static void add_row_doubt(const Prepared *prepared, const float *gains, const float *values, int y,
                          int x, int count, float *doubt)
{
    for (size_t i = 0; i < 2 * ARRAY_SIZE(row_weights); i++) {
        Pixels pixels;
        float other[LOOK_PIECE];
        fetch(prepared, y + row_weights[i / 2].distance * (i % 2 ? 1 : -1), x, count, &pixels);
        convert(gains, &pixels, count, other);
        for (int at = 0; at < count; at++)
            doubt[at] += row_weights[i / 2].weight * fabsf(other[at] - values[at]);
    }
}

static void filter_chroma(ChromaFilter filter, float *values, int count)
{
    for (int i = 0; i < count; i += 2) {
        if (filter == CHROMA_PAIR)
            values[i] = (values[i] + values[i + 1]) / 2;
        else if (filter == CHROMA_TRIPLE)
            values[i] = (values[i - 1] + 2 * values[i] + values[i + 1]) / 4;
    }
}

static void bound(const Prepared *prepared, const float *values, const float *doubt, int plane,
                  int count, Samples *samples)
{
    /* Values within a step of the ends may have been clipped to keep clear of AV codes. */
    const float step = (float)(1 << (prepared->depth - 8)), top = (float)(1 << prepared->depth) - 1;
    /* Lower bits would be known only in black and white, where all pins are alike. */
    const int tolerated = (int)(2 * prepared->look.tolerance * step);
    uint16_t *restrict out = samples->values[plane], *restrict known = samples->known[plane];
    for (int i = 0; i < count; i++) {
        const float least = MIN(MAX(values[i] - doubt[i], 0), top - step);
        const float most = MIN(MAX(values[i] + doubt[i], step), top);
        const int low = (int)top - (int)(top - least);
        int unknown = (low ^ (int)most) | tolerated;
        unknown |= unknown >> 1;
        unknown |= unknown >> 2;
        unknown |= unknown >> 4;
        unknown |= unknown >> 8;
        out[i] = (uint16_t)(int)MIN(MAX(values[i] + 0.5F, 0), top);
        known[i] = (uint16_t)~unknown;
    }
    for (int i = 0; spacing(prepared, plane) == 2 && i < count / 2; i++) {
        out[i] = out[2 * i];
        known[i] = known[2 * i];
    }
}

static void convert_plane(const Prepared *prepared, const Pixels *pixels, int plane, int y, int x,
                          int count, Samples *samples)
{
    const Look *look = &prepared->look;
    const float *gains = prepared->gains[source_plane(prepared, plane, y)];
    float padded[PADDED], doubt[LOOK_PIECE], *values = padded + REACH;
    convert(gains, pixels, count + 2 * REACH, padded);
    for (int i = 0; i < count; i++)
        doubt[i] = look->tolerance * (float)(1 << (prepared->depth - 8));
    if (look->filter == CHROMA_UNKNOWN && advs_is_rgb(look->bus))
        add_rgb_doubt(prepared, pixels, plane, count, doubt);
    else if (look->filter == CHROMA_UNKNOWN && plane)
        add_filter_doubt(values, count, doubt);
    if (plane && prepared->sampling == SAMPLING_420)
        add_row_doubt(prepared, gains, values, y, x, count, doubt);
    if (spacing(prepared, plane) == 2)
        filter_chroma(look->filter, values, count);
    bound(prepared, values, doubt, plane, count, samples);
}

void advs_look_samples(const Prepared *prepared, int y, int x, int count, Samples *samples)
{
    const bool exact = prepared->look.tolerance == 0;
    const int margin = exact ? 0 : REACH;
    const int planes = prepared->sampling == SAMPLING_GRAY  ? 1
                       : prepared->sampling == SAMPLING_420 ? 2
                                                            : 3;
    const Area unknown = prepared->reference.unknown;
    const int blind = y >= unknown.top - margin && y < unknown.bottom + margin && unknown.right
                          ? MIN((unknown.right + margin) * prepared->repeat - x, count)
                          : 0;
    Pixels pixels;
    fetch(prepared, y, x - margin, count + 2 * margin, &pixels);
    for (int plane = 0; plane < planes; plane++) {
        if (exact)
            copy_plane(prepared, pixels.planes[source_plane(prepared, plane, y)], plane, count,
                       samples);
        else
            convert_plane(prepared, &pixels, plane, y, x, count, samples);
        for (int i = 0; i * spacing(prepared, plane) < blind; i++)
            samples->known[plane][i] = 0;
    }
}
