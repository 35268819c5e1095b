/* The lists of looks to try. */
#include "check/picture/look.h"

/* Dither down to six bits. */
#define LOOSEST_TOLERANCE 8.0F

static bool is_subsampled(const PinMap *map)
{
    return map->sampling == SAMPLING_422 || map->sampling == SAMPLING_420;
}

static void add(Looks *looks, Look look)
{
    if (looks->count < MOST_LOOKS)
        looks->list[looks->count++] = look;
}

static void add_conversion(Looks *looks, Look look, const PinMap *map, const ColorSpace *sent,
                           const ColorSpace *taken, const ColorSpace *bus)
{
    if (advs_is_rgb(bus) && map->sampling != SAMPLING_444)
        return;
    look.sent = sent;
    look.taken = taken;
    look.bus = bus;
    add(looks, look);
}

static void add_conversions(Looks *looks, Look look, const PinMap *map)
{
    static const Matrix matrices[] = {MATRIX_709, MATRIX_601, MATRIX_2020};
    const ColorSpace *full = advs_colorspace_plain(MATRIX_RGB, true),
                     *limited = advs_colorspace_plain(MATRIX_RGB, false),
                     *hd = advs_colorspace_plain(MATRIX_709, false),
                     *sd = advs_colorspace_plain(MATRIX_601, false);
    add_conversion(looks, look, map, full, full, full);
    add_conversion(looks, look, map, limited, limited, limited);
    for (size_t i = 0; i < 2 * ARRAY_SIZE(matrices); i++) {
        const ColorSpace *space =
            advs_colorspace_plain(matrices[i % ARRAY_SIZE(matrices)], i >= ARRAY_SIZE(matrices));
        add_conversion(looks, look, map, space, space, space);
    }
    /* The two ends of the link disagree about the range or the matrix. */
    add_conversion(looks, look, map, full, limited, full);
    add_conversion(looks, look, map, limited, full, hd);
    add_conversion(looks, look, map, limited, full, sd);
    add_conversion(looks, look, map, sd, hd, full);
    add_conversion(looks, look, map, hd, sd, full);
}

void advs_list_conversions(Looks *looks, const Reference *reference, const PinMap *map)
{
    const ColorSpace *own = reference->space;
    Look look = {.depth = advs_is_card(reference) ? 8 : reference->depth, .clip_high = 255};
    looks->count = 0;
    add_conversion(looks, look, map, own, own, own);
    look.tolerance = LOOSE_TOLERANCE;
    if (!is_subsampled(map))
        add_conversions(looks, look, map);
    look.filter = CHROMA_UNKNOWN;
    if (map->sampling != SAMPLING_GRAY)
        add_conversions(looks, look, map);
    look.chroma_exchanged = true;
    if (is_subsampled(map))
        add_conversions(looks, look, map);
}

static void add_depths(Looks *looks, Look look, const Reference *reference, const PinMap *map)
{
    add(looks, look);
    while (advs_is_card(reference) && (look.depth += 2) <= map->depth)
        add(looks, look);
}

static void add_filters(Looks *looks, Look look, const Reference *reference, const PinMap *map)
{
    for (look.filter = CHROMA_KEPT; look.filter <= CHROMA_UNKNOWN; look.filter++) {
        /* On a smooth picture the wrong filter nearly fits, and its misses would seem noise. */
        const bool can_tell = is_subsampled(map)
                                  ? advs_is_card(reference) && map->sampling == SAMPLING_422
                                  : !look.filter;
        const bool is_possible =
            can_tell || (look.filter == CHROMA_UNKNOWN && map->sampling != SAMPLING_GRAY);
        if (is_possible && look.tolerance >= advs_least_tolerance(&look))
            add_depths(looks, look, reference, map);
    }
}

void advs_list_variants(Looks *looks, const Look *base, const Reference *reference,
                        const PinMap *map)
{
    static const int clips[][2] = {{0, 255}, {1, 254}, {16, 235}};
    Look look = *base;
    look.filter = CHROMA_KEPT;
    look.depth = advs_is_card(reference) ? 8 : reference->depth;
    look.tolerance = 0;
    looks->count = 0;
    for (size_t i = 0; i < ARRAY_SIZE(clips) && !advs_look_converts(base, reference); i++) {
        look.clip_low = clips[i][0];
        look.clip_high = clips[i][1];
        add_depths(looks, look, reference, map);
    }
    look.clip_low = 0;
    look.clip_high = 255;
    /* A deep picture may have been converted at its own depth. */
    Look deep = look;
    deep.depth = MIN(reference->depth, map->depth);
    deep.tolerance = ROUNDING_TOLERANCE / (float)(1 << (deep.depth - 8));
    if (deep.depth > 8)
        add_filters(looks, deep, reference, map);
    look.tolerance = ROUNDING_TOLERANCE;
    add_filters(looks, look, reference, map);
    look.tolerance = LOOSE_TOLERANCE;
    add_filters(looks, look, reference, map);
    look.tolerance = LOOSEST_TOLERANCE;
    look.filter = is_subsampled(map) ? CHROMA_UNKNOWN : CHROMA_KEPT;
    add(looks, look);
}
