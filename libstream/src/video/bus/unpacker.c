#include "video/bus/unpacker.h"

/* Rewired words are gathered while they are still in the first-level cache. */
enum { CHUNK_BYTES = 15360 };

/* moved says where each bit of a capture word is by the time it is gathered. False if the bits are
 * too scattered for the vector kernels. */
static bool plan_gather(Unpacker *unpacker, const PinMap *map, const Wiring *wiring,
                        const int8_t moved[64])
{
    GatherSpec spec = {
        .group_bytes = (int)unpacker->group_bytes,
        .sample_bytes = map->depth > 8 ? 2 : 1,
        .samples = map->pixels,
        .halved = advs_plane_count(map) > 1 && advs_plane_samples(map, 1) < map->pixels,
        .plane_count = advs_plane_count(map),
    };
    for (int plane = 0; plane < spec.plane_count; plane++)
        memset(spec.planes[plane].source, -1, sizeof(spec.planes[plane].source));
    for (const SamplePins *sample = map->samples; sample < map->samples + map->sample_count;
         sample++) {
        PlaneSpec *plane = &spec.planes[sample->plane];
        for (int bit = 0; bit < map->depth; bit++) {
            const Signal pin = (Signal)(SIGNAL_P0 + sample->bits[bit].pin);
            if (!advs_is_wired(wiring, pin))
                continue;
            plane->source[sample->index][bit] =
                (int16_t)(8 * wiring->word_bytes * sample->bits[bit].word +
                          moved[wiring->bit[pin]]);
            plane->invert[sample->index] |= (uint16_t)(wiring->inverted[pin] << bit);
        }
    }
    advs_gather_plan_init(&unpacker->gather, &spec);
    return unpacker->gather.term_count > 0;
}

/* Lines up the wired bits sample after sample. */
static void plan_rewiring(Unpacker *unpacker, const PinMap *map, const Wiring *wiring,
                          int8_t moved[64])
{
    int8_t source[64], used = 0;
    memset(source, -1, sizeof(source));
    memset(moved, -1, 64);
    for (int i = 0; i < map->sample_count; i++) {
        for (int bit = 0; bit < map->depth; bit++) {
            const int from = wiring->bit[SIGNAL_P0 + map->samples[i].bits[bit].pin];
            if (from >= 0 && moved[from] < 0) {
                source[used] = (int8_t)from;
                moved[from] = used++;
            }
        }
    }
    advs_rewire_plan_init(&unpacker->rewire, wiring->word_bytes, source);
}

static bool find_pair_order(Unpacker *unpacker, const PinMap *map)
{
    if (unpacker->rewired || unpacker->group_bytes != 4 || advs_plane_count(map) != 3 ||
        map->depth != 8 || map->pixels != 2 || map->sample_count != 4)
        return false;
    for (int i = 0; i < 4; i++) {
        const PlaneSpec *spec = &unpacker->gather.spec.planes[MAX(i - 1, 0)];
        const int16_t *source = spec->source[i == 1];
        for (int bit = 0; bit < 8; bit++) {
            if (source[bit] != source[0] / 8 * 8 + bit || spec->invert[i == 1])
                return false;
        }
        unpacker->pair_order[i] = (uint8_t)(source[0] / 8);
    }
    return true;
}

void advs_unpacker_init(Unpacker *unpacker, const PinMap *map, const Wiring *wiring, CpuLevel level)
{
    advs_unpack_kernels_init(&unpacker->kernels, level);
    unpacker->group_words = (size_t)map->words;
    unpacker->group_bytes = unpacker->group_words * (size_t)wiring->word_bytes;
    unpacker->chunk_groups = CHUNK_BYTES;
    while (unpacker->chunk_groups * unpacker->group_bytes > CHUNK_BYTES)
        unpacker->chunk_groups /= 2;

    int8_t moved[64];
    for (size_t bit = 0; bit < ARRAY_SIZE(moved); bit++)
        moved[bit] = (int8_t)bit;
    unpacker->rewired = !plan_gather(unpacker, map, wiring, moved);
    if (unpacker->rewired) {
        plan_rewiring(unpacker, map, wiring, moved);
        plan_gather(unpacker, map, wiring, moved);
    }
    unpacker->paired = find_pair_order(unpacker, map);
}

static void rewire_and_gather(const Unpacker *unpacker, uint8_t *const rows[3],
                              const uint8_t *words, size_t groups, const uint8_t *next)
{
    _Alignas(64) uint8_t lined_up[CHUNK_BYTES];
    const GatherPlan *plan = &unpacker->gather;
    for (size_t done = 0; done < groups; done += unpacker->chunk_groups) {
        const size_t count = MIN(groups - done, unpacker->chunk_groups);
        const size_t offset = done * unpacker->group_bytes;
        uint8_t *to[3] = {NULL};
        for (int plane = 0; plane < plan->spec.plane_count; plane++)
            to[plane] = rows[plane] + done * plan->planes[plane].group_out;
        unpacker->kernels.rewire(&unpacker->rewire, lined_up, words + offset,
                                 count * unpacker->group_words, next + offset);
        unpacker->kernels.gather(plan, to, lined_up, count, lined_up);
    }
}

void advs_unpack(const Unpacker *unpacker, uint8_t *const rows[3], const uint8_t *words,
                 size_t groups, const uint8_t *next)
{
    if (unpacker->rewired)
        rewire_and_gather(unpacker, rows, words, groups, next);
    else
        unpacker->kernels.gather(&unpacker->gather, rows, words, groups, next);
}
