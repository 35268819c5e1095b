#include "kernels/audio/audio.h"
#include "kernels/checker.h"

static void check_edges(Checker *checker, const AudioKernels *ours, const AudioKernels *portable,
                        Random *random)
{
    for (int run = 1; run < 200; run += 1 + run / 4) {
        const size_t groups = run < 3 ? 1024 : (size_t)random_between(random, 1, 40);
        uint64_t *lane = checker_buffer(checker, 0, 8 * groups);
        uint64_t level = 0;
        for (size_t i = 0; i < groups * LANE_GROUP; i++) {
            level ^= random_between(random, 1, run) == 1;
            lane[i / LANE_GROUP] = lane[i / LANE_GROUP] >> 1 | level << 63;
        }
        const bool before = random_bits(random) & 1;
        uint16_t *expected = checker_buffer(checker, 1, 2 * groups * LANE_GROUP);
        const size_t count = portable->find_edges(expected, lane, groups, before);
        uint16_t *got = checker_buffer(checker, 2, 2 * (count + EDGES_SLACK));
        const size_t got_count = ours->find_edges(got, lane, groups, before);
        checker_compare(checker, &got_count, &count, sizeof(count), "find_edges' count");
        checker_compare(checker, got, expected, 2 * count, "find_edges, runs of %d", run);
    }
}

static void check_widening(Checker *checker, const AudioKernels *ours, Random *random)
{
    enum { MOST = 5 * WIDENED_EDGES };
    for (size_t count = 1; count <= MOST; count++) {
        const size_t room = (count + WIDENED_EDGES - 1) / WIDENED_EDGES * WIDENED_EDGES;
        const uint16_t *from = checker_buffer(checker, 0, room * sizeof(uint16_t));
        const uint64_t first = random_bits(random);
        uint64_t *got = checker_buffer(checker, 1, room * sizeof(uint64_t)), expected[MOST];
        for (size_t i = 0; i < count; i++)
            expected[i] = first + from[i];
        ours->widen_edges(got, from, count, first);
        checker_compare(checker, got, expected, count * sizeof(uint64_t), "widen_edges");
    }
}

static void check_places(Checker *checker, const AudioKernels *ours, const AudioKernels *portable,
                         Random *random)
{
    for (int run = 0; run < 200; run++) {
        const int cell = 2 << run % 20;
        uint64_t *edges = checker_buffer(checker, 0, sizeof(uint64_t) * PLACED_EDGES);
        for (int i = 1; i < PLACED_EDGES; i++)
            edges[i] =
                edges[i - 1] + (uint64_t)random_between(random, 1, (run % 7 ? 3 : 40) * cell);
        const uint32_t scale = UINT32_MAX / (uint32_t)cell, bias = (uint32_t)random_bits(random);
        uint64_t got[2], expected[2];
        got[0] = ours->place_edges(edges, scale, bias, &got[1]);
        expected[0] = portable->place_edges(edges, scale, bias, &expected[1]);
        checker_compare(checker, got, expected, sizeof(got), "place_edges, cells of %d", cell);
    }
}

static void check_fir(Checker *checker, const AudioKernels *ours, const AudioKernels *portable)
{
    for (size_t count = FIR_TAP_STEP; count <= 1024; count += 3 * (size_t)FIR_TAP_STEP) {
        const int32_t *samples = checker_buffer(checker, 0, 4 * count);
        int32_t *taps = checker_buffer(checker, 1, 4 * count);
        for (size_t i = 0; i < count; i++)
            taps[i] /= 1024;
        const int64_t got = ours->fir(samples, taps, count);
        const int64_t expected = portable->fir(samples, taps, count);
        checker_compare(checker, &got, &expected, sizeof(got), "fir of %zu taps", count);
    }
}

void check_audio(Checker *checker, CpuLevel level, Random *random)
{
    if (level == CPU_C)
        return;
    AudioKernels ours, portable;
    advs_audio_kernels_init(&ours, level);
    advs_audio_kernels_init(&portable, CPU_C);
    check_edges(checker, &ours, &portable, random);
    check_widening(checker, &ours, random);
    check_places(checker, &ours, &portable, random);
    check_fir(checker, &ours, &portable);
}
