/* Each audio kernel against its portable form, on one window, as the decoder runs it. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "bench.h"
#include "kernels/audio/audio.h"

enum { GROUPS = 512, WORDS = GROUPS * LANE_GROUP, TAPS = 384, REPEATS = 200 };

typedef struct Trial {
    AudioKernels kernels;
    SamplingKernels sampling;
    const uint8_t *words;
    const uint64_t *lane;
    const int32_t *samples;
    size_t size; /* of the result */
    union {
        uint64_t picked[GROUPS];
        uint16_t edges[WORDS + EDGES_SLACK];
        int64_t sums[WORDS / TAPS];
    };
} Trial;

static bool pick_lanes(Trial *trial, int word_bytes)
{
    for (int i = 0; i < REPEATS; i++)
        trial->sampling.take_bit(trial->picked, trial->words, GROUPS, word_bytes, i % 8);
    trial->size = sizeof(trial->picked);
    return true;
}

static bool run_lanes_8(void *trial)
{
    return pick_lanes(trial, 1);
}

static bool run_lanes_16(void *trial)
{
    return pick_lanes(trial, 2);
}

static bool run_edges(void *context)
{
    Trial *trial = context;
    for (int i = 0; i < REPEATS; i++)
        trial->size = 2 * trial->kernels.find_edges(trial->edges, trial->lane, GROUPS, false);
    return true;
}

static bool run_fir(void *context)
{
    Trial *trial = context;
    for (size_t i = 0; i < REPEATS * ARRAY_SIZE(trial->sums); i++) {
        const size_t at = i % ARRAY_SIZE(trial->sums);
        trial->sums[at] = trial->kernels.fir(trial->samples + 4 * at, trial->samples, TAPS);
    }
    trial->size = sizeof(trial->sums);
    return true;
}

static void compare_levels(Bench *bench, Trial *ours, Trial *portable)
{
    static const struct {
        const char *name, *unit;
        bool (*run)(void *trial);
    } cases[] = {
        {"lanes-8-bit", "Gword/s", run_lanes_8},
        {"lanes-16-bit", "Gword/s", run_lanes_16},
        {"edges", "Gword/s", run_edges},
        {"fir", "Gtap/s", run_fir},
    };
    advs_audio_kernels_init(&portable->kernels, CPU_C);
    advs_sampling_kernels(&portable->sampling, CPU_C);
    for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
        for (CpuLevel level = CPU_NEON; level < CPU_LEVEL_COUNT; level++) {
            char name[64];
            snprintf(name, sizeof(name), "audio/%s/%s", cases[i].name, advs_cpu_name(level));
            if (!advs_cpu_supports(level) || !bench_wants(bench, name))
                continue;
            advs_audio_kernels_init(&ours->kernels, level);
            advs_sampling_kernels(&ours->sampling, level);
            bench_measure(bench, &(Row){name,
                                        1e-9 * WORDS * REPEATS,
                                        cases[i].unit,
                                        0,
                                        {"advstream", cases[i].run, ours},
                                        {{"portable", cases[i].run, portable}}});
            bench_expect(bench,
                         ours->size == portable->size &&
                             memcmp(ours->edges, portable->edges, ours->size) == 0,
                         name, "differs from the portable kernel");
        }
    }
}

void bench_audio_kernels(Bench *bench)
{
    Random random = {1};
    uint8_t *words = bench_alloc(2 * (size_t)WORDS);
    random_fill(&random, words, 2 * (size_t)WORDS);
    int32_t samples[2 * TAPS];
    for (size_t i = 0; i < ARRAY_SIZE(samples); i++)
        samples[i] = random_between(&random, -(1 << 23), 1 << 23);
    /* Like S/PDIF at four samples a half-cell. */
    uint64_t lane[GROUPS] = {0};
    bool level = false;
    for (size_t cell = 0; cell < WORDS / 4; cell++) {
        level ^= cell % 2 == 0 || random_bits(&random) & 1;
        lane[cell / 16] |= (uint64_t)(level ? 15 : 0) << cell % 16 * 4;
    }
    Trial *trials = bench_alloc(2 * sizeof(Trial));
    trials[0] = trials[1] = (Trial){.words = words, .lane = lane, .samples = samples};
    compare_levels(bench, &trials[0], &trials[1]);
    free(trials);
    free(words);
}
