#include "kernels/checker.h"
#include "kernels/unpack/unpack.h"

enum { TRIALS = 3000 };

static uint64_t word_mask(int word_bytes)
{
    return UINT64_MAX >> (64 - 8 * word_bytes);
}

static uint64_t get_word(const uint8_t *words, int word_bytes, size_t index)
{
    uint64_t word = 0;
    memcpy(&word, words + index * (size_t)word_bytes, (size_t)word_bytes);
    return word;
}

static void set_bits(uint8_t *words, int word_bytes, size_t index, uint64_t mask, uint64_t value)
{
    const uint64_t word = (get_word(words, word_bytes, index) & ~mask) | (value & mask);
    memcpy(words + index * (size_t)word_bytes, &word, (size_t)word_bytes);
}

static void check_searches(Checker *checker, const UnpackKernels *kernels, Random *random)
{
    const int size = random_between(random, 1, 8);
    const size_t count = (size_t)random_between(random, 1, 700);
    uint64_t mask[2], value[2];
    for (int i = 0; i < 2; i++) {
        mask[i] = (random_bits(random) | 1) & word_mask(size);
        value[i] = random_bits(random) & mask[i];
    }
    WordPattern pattern;
    advs_word_pattern_init(&pattern, size, mask, value);
    uint8_t *words = checker_buffer(checker, 0, count * (size_t)size);

    const size_t planted = (size_t)random_between(random, 0, (int)count);
    for (size_t i = 0; i < 2 && planted + i < count; i++)
        set_bits(words, size, planted + i, mask[i], value[i]);
    size_t expected = 0;
    while (expected + 1 < count && ((get_word(words, size, expected) & mask[0]) != value[0] ||
                                    (get_word(words, size, expected + 1) & mask[1]) != value[1]))
        expected++;
    size_t got = kernels->find_pair(&pattern, words, count);
    checker_compare(checker, &got, &expected, sizeof(got), "find_pair in %zu x %d", count, size);

    for (size_t i = 0; i < count; i++)
        set_bits(words, size, i, mask[0], value[0]);
    const uint64_t top_bit = UINT64_C(1) << (63 - __builtin_clzll(mask[0]));
    if (planted < count)
        set_bits(words, size, planted, planted % 2 ? top_bit : 1, ~value[0]);
    got = kernels->find_change(&pattern, words, count, value[0] | ~mask[0]);
    checker_compare(checker, &got, &planted, sizeof(got), "find_change in %zu x %d", count, size);
}

typedef enum Layout { WHOLE_BYTES, ONE_RUN, BROKEN_RUNS } Layout;

/* Broken runs are one to three for each sample, with some bits unwired or inverted. */
static void randomise_plane(PlaneSpec *plane, const GatherSpec *spec, Layout layout, Random *random)
{
    const int depth = spec->sample_bytes == 1 ? 8 : 12, bits = 8 * spec->group_bytes;
    const int offset = random_between(random, 0, 4);
    for (int sample = 0; sample < spec->samples; sample++) {
        int source = -1;
        for (int bit = 0; bit < GATHER_MAX_DEPTH; bit++) {
            if (layout == WHOLE_BYTES && bit % 8 == 0)
                source = 8 * random_between(random, 0, spec->group_bytes - 1);
            else if (layout == ONE_RUN && bit == 0)
                source = 8 * random_between(random, 0, spec->group_bytes - 1) + offset;
            else if (layout == BROKEN_RUNS && (bit == 0 || random_between(random, 0, 23) == 0))
                source = random_between(random, -4, bits - 1);
            plane->source[sample][bit] =
                (int16_t)(bit < depth && source >= 0 && source < bits ? source : -1);
            source++;
        }
        if (layout == BROKEN_RUNS && random_between(random, 0, 1))
            plane->invert[sample] = (uint16_t)random_between(random, 0, (1 << depth) - 1);
    }
}

static GatherSpec random_spec(Random *random)
{
    GatherSpec spec = {.sample_bytes = random_between(random, 1, 2)};
    spec.plane_count = random_between(random, 1, 3);
    spec.halved = spec.plane_count == 2 || (spec.plane_count == 3 && random_between(random, 0, 1));
    spec.samples = random_between(random, 1, 2) << spec.halved;
    spec.group_bytes = random_between(random, 1, 8);
    spec.group_bytes <<= random_between(random, 0, spec.samples == 1 ? 1 : 2);
    const Layout layout = random_between(random, 0, 2)
                              ? BROKEN_RUNS
                              : (Layout)random_between(random, WHOLE_BYTES, ONE_RUN);
    for (int plane = 0; plane < spec.plane_count; plane++)
        randomise_plane(&spec.planes[plane], &spec, layout, random);
    return spec;
}

static uint16_t model_sample(const PlaneSpec *plane, size_t sample, const uint8_t *group)
{
    uint16_t value = plane->invert[sample];
    for (int bit = 0; bit < GATHER_MAX_DEPTH; bit++) {
        const int source = plane->source[sample][bit];
        if (source >= 0)
            value ^= (uint16_t)((group[source / 8] >> source % 8 & 1) << bit);
    }
    return value;
}

static void check_gather(Checker *checker, const UnpackKernels *kernels, Random *random)
{
    const GatherSpec spec = random_spec(random);
    GatherPlan plan;
    advs_gather_plan_init(&plan, &spec);
    const size_t groups = (size_t)random_between(random, 0, 200), size = (size_t)spec.sample_bytes;
    const uint8_t *words = checker_buffer(checker, 0, groups * (size_t)spec.group_bytes);
    uint8_t *got[3] = {NULL};
    size_t samples[3];
    for (int plane = 0; plane < spec.plane_count; plane++) {
        samples[plane] = (size_t)spec.samples / (plane && spec.halved ? 2 : 1);
        got[plane] = checker_buffer(checker, 1 + plane, groups * samples[plane] * size);
    }
    kernels->gather(&plan, got, words, groups, words);
    for (int plane = 0; plane < spec.plane_count; plane++) {
        const size_t count = groups * samples[plane];
        uint8_t *expected = checker_buffer(checker, 4, count * size);
        for (size_t i = 0; i < count; i++) {
            const uint16_t value =
                model_sample(&spec.planes[plane], i % samples[plane],
                             words + i / samples[plane] * (size_t)spec.group_bytes);
            memcpy(expected + i * size, &value, size);
        }
        checker_compare(checker, got[plane], expected, count * size,
                        "plane %d of a gather of %zu x %d bytes in %d terms", plane, groups,
                        spec.group_bytes, plan.term_count);
    }
}

static void check_fold(Checker *checker, const UnpackKernels *kernels, Random *random)
{
    enum { FARTHEST_TAP = 100 };
    const size_t size = (size_t)random_between(random, 0, 300);
    size_t taps[FOLD_TAPS];
    for (int i = 0; i < FOLD_TAPS; i++)
        taps[i] = (size_t)random_between(random, FOLD_NEAREST_TAP, FARTHEST_TAP);
    const uint8_t *in = checker_buffer(checker, 0, size);
    uint8_t *got = (uint8_t *)checker_buffer(checker, 1, FARTHEST_TAP + size) + FARTHEST_TAP;
    uint8_t *expected = (uint8_t *)checker_buffer(checker, 2, FARTHEST_TAP + size) + FARTHEST_TAP;
    memcpy(expected - FARTHEST_TAP, got - FARTHEST_TAP, FARTHEST_TAP);
    for (uint8_t *at = expected; at < expected + size; at++)
        *at = in[at - expected] ^ *(at - taps[0]) ^ *(at - taps[1]) ^ *(at - taps[2]);
    kernels->fold(got, in, got, taps, size);
    checker_compare(checker, got, expected, size, "fold of %zu", size);
}

static void check_rewire(Checker *checker, const UnpackKernels *kernels, Random *random)
{
    const int size = random_between(random, 1, 8);
    int8_t source[64];
    for (int bit = 0; bit < 64; bit++)
        source[bit] = (int8_t)random_between(random, -1, 8 * size - 1);
    RewirePlan plan;
    advs_rewire_plan_init(&plan, size, source);
    const size_t count = (size_t)random_between(random, 0, 150), bytes = count * (size_t)size;
    const uint8_t *words = checker_buffer(checker, 0, bytes);
    uint8_t *got = checker_buffer(checker, 1, bytes), *expected = checker_buffer(checker, 2, bytes);
    for (size_t i = 0; i < count; i++) {
        uint64_t word = 0;
        for (int bit = 0; bit < 8 * size; bit++) {
            if (source[bit] >= 0)
                word |= (get_word(words, size, i) >> source[bit] & 1) << bit;
        }
        set_bits(expected, size, i, UINT64_MAX, word);
    }
    kernels->rewire(&plan, got, words, count, words);
    checker_compare(checker, got, expected, bytes, "rewire of %zu x %d", count, size);
}

/* Every level, the portable one too, is held to a model that moves one bit at a time. */
void check_unpack(Checker *checker, CpuLevel level, Random *random)
{
    UnpackKernels kernels;
    advs_unpack_kernels_init(&kernels, level);
    for (int trial = 0; trial < TRIALS; trial++) {
        check_searches(checker, &kernels, random);
        check_gather(checker, &kernels, random);
        if (trial % 4 == 0) {
            check_rewire(checker, &kernels, random);
            check_fold(checker, &kernels, random);
        }
    }
}
