#include "video/bus/unpacker.h"

/* The planes take turns on the same words, which should stay in the first-level cache. */
enum { CHUNK_BYTES = 15360 };

/* moved says where each bit of a capture word is by the time it is gathered. */
static bool plan_planes(Unpacker *unpacker, const PinMap *map, const Wiring *wiring,
                        const int8_t moved[64], CpuLevel level)
{
    bool vectorised = true;
    for (int plane = 0; plane < unpacker->plane_count; plane++) {
        GatherSpec spec = {
            .group_bytes = (int)unpacker->group_bytes,
            .samples = advs_plane_samples(map, plane),
            .sample_bytes = map->depth > 8 ? 2 : 1,
        };
        memset(spec.source, -1, sizeof(spec.source));
        for (const SamplePins *sample = map->samples; sample < map->samples + map->sample_count;
             sample++) {
            for (int bit = 0; sample->plane == plane && bit < map->depth; bit++) {
                const Signal pin = (Signal)(SIGNAL_P0 + sample->bits[bit].pin);
                if (!advs_is_wired(wiring, pin))
                    continue;
                spec.source[sample->index][bit] =
                    (int16_t)(8 * wiring->word_bytes * sample->bits[bit].word +
                              moved[wiring->bit[pin]]);
                spec.invert[sample->index] |= (uint16_t)(wiring->inverted[pin] << bit);
            }
        }
        advs_gather_plan_init(&unpacker->planes[plane], &spec, level);
        vectorised &= unpacker->planes[plane].term_count > 0;
    }
    return vectorised;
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
    if (unpacker->rewired || unpacker->group_bytes != 4 || unpacker->plane_count != 3 ||
        map->depth != 8 || map->pixels != 2 || map->sample_count != 4)
        return false;
    for (int i = 0; i < 4; i++) {
        const GatherSpec *spec = &unpacker->planes[MAX(i - 1, 0)].spec;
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
    unpacker->plane_count = advs_plane_count(map);
    unpacker->group_words = (size_t)map->words;
    unpacker->group_bytes = unpacker->group_words * (size_t)wiring->word_bytes;
    unpacker->chunk_groups = CHUNK_BYTES;
    while (unpacker->chunk_groups * unpacker->group_bytes > CHUNK_BYTES)
        unpacker->chunk_groups /= 2;

    int8_t moved[64];
    for (size_t bit = 0; bit < ARRAY_SIZE(moved); bit++)
        moved[bit] = (int8_t)bit;
    unpacker->rewired = !plan_planes(unpacker, map, wiring, moved, level);
    if (unpacker->rewired) {
        plan_rewiring(unpacker, map, wiring, moved);
        plan_planes(unpacker, map, wiring, moved, level);
    }
    unpacker->paired = find_pair_order(unpacker, map);
}

void advs_unpack(const Unpacker *unpacker, uint8_t *const rows[3], const uint8_t *words,
                 size_t groups, const uint8_t *next)
{
    _Alignas(64) uint8_t lined_up[CHUNK_BYTES];
    /* Each plane fetches its share of the next words. */
    const unsigned planes = (unsigned)unpacker->plane_count;
    const unsigned pace = (PREFETCH_IN_STEP + planes - 1) / planes;
    for (size_t done = 0; done < groups; done += unpacker->chunk_groups) {
        const size_t count = MIN(groups - done, unpacker->chunk_groups);
        const size_t offset = done * unpacker->group_bytes, size = count * unpacker->group_bytes;
        const uint8_t *in = words + offset;
        if (unpacker->rewired) {
            unpacker->kernels.rewire(&unpacker->rewire, lined_up, in, count * unpacker->group_words,
                                     (Prefetch){next + offset, PREFETCH_IN_STEP});
            in = lined_up;
        }
        for (int plane = 0; plane < unpacker->plane_count; plane++) {
            const GatherPlan *plan = &unpacker->planes[plane];
            const size_t sample_bytes =
                (size_t)plan->spec.samples * (size_t)plan->spec.sample_bytes;
            const Prefetch ahead = {next + offset + (size_t)plane * size * pace / PREFETCH_IN_STEP,
                                    pace};
            unpacker->kernels.gather(plan, rows[plane] + done * sample_bytes, in, count, ahead);
        }
    }
}
