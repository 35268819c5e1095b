/* The S/PDIF clock, on edges with more jitter and wander than a capture of sound could show. */
#include "audio/formats/biphase.h"

#include <math.h>

#include "unit/unit.h"

enum { SUBFRAMES = 12, RUNS = 200 };

typedef struct Line {
    double cell, jitter; /* in samples, and as a part of that */
    double wander;       /* by this part of the cell, once a subframe */
    double drift;        /* likewise, in each subframe */
} Line;

/* Returns how many subframes came back, from the first until one did not. */
static int send(Line line, Random *random, BiphaseClock *clock)
{
    uint64_t edges[(SUBFRAMES + 1) * SUBFRAME_MAX_EDGES];
    uint32_t sent[SUBFRAMES + 1];
    size_t count = 0, at = 0;
    double time = 100;
    for (int i = 0; i <= SUBFRAMES; i++, line.cell *= 1 + line.drift) {
        sent[i] = random_bits(random) & 0xFFFFFFF;
        const uint64_t changes = advs_biphase_changes(&(Subframe){PREAMBLE_M, sent[i]});
        for (int cell = 0; cell < SUBFRAME_CELLS; cell++) {
            const double late = line.jitter * random_between(random, -100, 100) / 100;
            if (changes >> cell & 1)
                edges[count++] = (uint64_t)(time + late * line.cell);
            time += line.cell * (1 + line.wander * sin(cell * 0.0982));
        }
    }
    *clock = (BiphaseClock){0};
    AudioKernels kernels;
    advs_audio_kernels_init(&kernels, CPU_C);
    for (int i = 0; i < SUBFRAMES; i++) {
        Subframe got;
        const size_t end =
            advs_biphase_read(&kernels, clock, edges + at, MIN(count - at, BIPHASE_REACH), &got);
        if (!end || got.slots != sent[i])
            return i;
        at += end;
    }
    return SUBFRAMES;
}

START_TEST(heavy_jitter_loses_hardly_a_first_subframe)
{
    Random random = {1};
    int whole = 0;
    for (int run = 0; run < RUNS; run++)
        whole += send((Line){16.3, 0.35}, &random, &(BiphaseClock){0}) == SUBFRAMES;
    ck_assert_int_ge(whole, RUNS * 90 / 100);
}
END_TEST

START_TEST(a_quick_wander_is_followed)
{
    Random random = {1};
    int whole = 0;
    for (int run = 0; run < RUNS; run++)
        whole += send((Line){20, .wander = 0.1}, &random, &(BiphaseClock){0}) == SUBFRAMES;
    ck_assert_int_eq(whole, RUNS);
}
END_TEST

START_TEST(the_rate_follows_a_drift)
{
    BiphaseClock clock;
    ck_assert_int_eq(send((Line){20, .drift = 0.002}, &(Random){1}, &clock), SUBFRAMES);
    ck_assert_double_eq_tol((double)clock.cell / 65536, 20 * pow(1.002, SUBFRAMES), 0.25);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, heavy_jitter_loses_hardly_a_first_subframe);
    tcase_add_test(tests, a_quick_wander_is_followed);
    tcase_add_test(tests, the_rate_follows_a_drift);
}
