#include "kernels/checker.h"
#include "kernels/sampling/sampling.h"

enum { MOST_GROUPS = 9 };

static void check_take_bit(Checker *checker, const SamplingKernels *kernels, Random *random)
{
    for (int word_bytes = 1; word_bytes <= 8; word_bytes++) {
        for (int bit = 0; bit < 8 * word_bytes; bit++) {
            const size_t groups = (size_t)random_between(random, 1, MOST_GROUPS);
            const size_t count = groups * SAMPLE_GROUP, skew = (size_t)bit % 2;
            const uint8_t *samples = checker_buffer(checker, 0, count * (size_t)word_bytes + skew);
            uint64_t *got = checker_buffer(checker, 1, groups * sizeof(uint64_t));
            uint64_t expected[MOST_GROUPS] = {0};
            for (size_t i = 0; i < count; i++)
                expected[i / 64] |=
                    (uint64_t)(samples[i * (size_t)word_bytes + bit / 8] >> bit % 8 & 1) << i % 64;
            kernels->take_bit(got, samples, groups, word_bytes, bit);
            checker_compare(checker, got, expected, groups * sizeof(uint64_t),
                            "take_bit, bit %d of %d bytes", bit, word_bytes);
        }
    }
}

static void check_list_bits(Checker *checker, const SamplingKernels *kernels, Random *random)
{
    for (int round = 0; round < 100; round++) {
        const uint64_t first = random_bits(random) >> 2;
        uint64_t *bits = checker_buffer(checker, 0, MOST_GROUPS * sizeof(uint64_t));
        uint64_t expected[MOST_GROUPS * SAMPLE_GROUP];
        bits[round % MOST_GROUPS] = round % 2 ? UINT64_MAX : 0;
        bits[round % 7] &= random_bits(random) >> round % 64;
        size_t count = 0;
        for (size_t i = 0; i < MOST_GROUPS * SAMPLE_GROUP; i++) {
            if (bits[i / 64] >> i % 64 & 1)
                expected[count++] = first + i;
        }
        uint64_t *got = checker_buffer(checker, 1, (count + SAMPLE_GROUP) * sizeof(uint64_t));
        const size_t found = kernels->list_bits(got, bits, MOST_GROUPS, first);
        checker_compare(checker, &found, &count, sizeof(count), "list_bits, the count");
        checker_compare(checker, got, expected, count * sizeof(uint64_t), "list_bits");
    }
}

static uint64_t *rising_places(Checker *checker, Random *random, size_t count, int least, int most)
{
    uint64_t *places = checker_buffer(checker, 2, count * sizeof(uint64_t));
    uint64_t place = random_bits(random) >> 2;
    for (size_t i = 0; i < count; i++)
        places[i] = place += (uint64_t)random_between(random, least, most);
    return places;
}

static void check_any_closer(Checker *checker, const SamplingKernels *kernels, Random *random)
{
    enum { LEAST = 3 };
    for (size_t count = 1; count < 20; count++) {
        for (size_t close = 0; close < count; close++) {
            uint64_t *places = rising_places(checker, random, count, LEAST, LEAST + 1);
            const bool expected = close > 0;
            if (expected)
                places[close] = places[close - 1] + LEAST - 1;
            const bool got = kernels->any_closer(places, count, LEAST);
            checker_compare(checker, &got, &expected, sizeof(got), "any_closer, %zu of %zu", close,
                            count);
        }
    }
}

static void check_space_evenly(Checker *checker, const SamplingKernels *kernels, Random *random)
{
    enum { MOST = 20 };
    for (size_t count = 1; count <= MOST; count++) {
        const uint64_t first = random_bits(random), start = random_bits(random) >> 2,
                       step = random_bits(random) >> 28;
        uint64_t expected[MOST];
        for (size_t i = 0; i < count; i++)
            expected[i] = first + ((start + i * step) >> SPACED_FRACTION_BITS);
        uint64_t *got = checker_buffer(checker, 0, (count + SPACED_SLACK) * sizeof(uint64_t));
        kernels->space_evenly(got, count, first, start, step);
        checker_compare(checker, got, expected, count * sizeof(uint64_t), "space_evenly");
    }
}

static void check_pick_words(Checker *checker, const SamplingKernels *kernels, Random *random)
{
    enum { MOST = 70, WIDEST_SPACING = 40 };
    for (int round = 0; round < 8 * WIDEST_SPACING; round++) {
        const size_t size = (size_t)round % 8 + 1, count = (size_t)random_between(random, 1, MOST);
        const uint64_t *places =
            rising_places(checker, random, count, round % 3 > 0, round / 8 + 1);
        const uint8_t *samples =
            checker_buffer(checker, 0, (places[count - 1] - places[0]) * size + PICK_SLACK);
        uint8_t expected[MOST * sizeof(uint64_t)];
        for (size_t i = 0; i < count; i++)
            memcpy(expected + i * size, samples + (places[i] - places[0]) * size, size);
        uint8_t *got = checker_buffer(checker, 1, count * size + PICK_SLACK);
        kernels->pick_words(got, samples, places, count, -places[0], (int)size);
        checker_compare(checker, got, expected, count * size, "pick_words of %zu bytes", size);
    }
}

/* The portable kernels use tricks of their own, so they too are held against plain loops. */
void check_sampling(Checker *checker, CpuLevel level, Random *random)
{
    const CpuLevel levels[] = {CPU_C, level};
    for (int i = 0; i < 2; i++) {
        SamplingKernels kernels;
        advs_sampling_kernels(&kernels, levels[i]);
        check_take_bit(checker, &kernels, random);
        check_list_bits(checker, &kernels, random);
        check_any_closer(checker, &kernels, random);
        check_space_evenly(checker, &kernels, random);
        check_pick_words(checker, &kernels, random);
    }
}
