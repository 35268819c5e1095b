/* Clock recovery, on a model of an analyzer that samples a bus at its own pace. */
#include <math.h>
#include <stdlib.h>

#include "capture/clock/phase.h"
#include "reading.h"

enum { WORDS = 30000, CLOCK = 1 << 17, HS = 1 << 16, SAMPLE_BYTES = 3, WHOLE = 1 << 30 };
#define PINS "DATA=15:0,HS=16,LLC=17"

typedef struct Scene {
    double ratio; /* samples a word */
    double lead;  /* of the data's change before the clock's edge, in words */
    bool ddr;
    double skew; /* the high byte changes this many words after the low one */
} Scene;

static unsigned sent[WORDS];

static void send_noise(void)
{
    Random random = {1};
    for (int i = 0; i < WORDS; i++)
        sent[i] = (random_bits(&random) & 0xFFFF) | (i % 500 < 40 ? HS : 0);
}

static void add_samples(Bytes *file, unsigned sample, size_t count)
{
    for (size_t i = 0; i < count; i++)
        bytes_append(file, &sample, SAMPLE_BYTES);
}

static void film(Bytes *file, Scene scene, int first, int count)
{
    for (size_t i = 0; i < (size_t)(count * scene.ratio); i++) {
        const double time = (double)i / scene.ratio + 0.013, phase = time - scene.lead + 2;
        const bool high = scene.ddr ? (int)phase % 2 == 0 : fmod(phase, 1) < 0.5;
        const unsigned now = sent[first + MIN((int)time, count - 1)];
        const unsigned late = sent[first + MIN((int)MAX(time - scene.skew, 0), count - 1)];
        add_samples(file, (now & ~0xFF00U) | (late & 0xFF00) | (high ? CLOCK : 0), 1);
    }
}

static Reading recover(const Bytes *file, bool ddr, const char *option, const char *value)
{
    BusRequest request = video_request();
    request.ddr = ddr;
    return read_pushed(file, make_options("pins", PINS, option, value, NULL), &request, WHOLE);
}

/* The last word may be cut short by the end of the capture. */
static void expect_sent(Reading *reading, Bytes *file, int events)
{
    ck_assert_msg(reading->status == ADVS_END, "%s", reading->error.message);
    /* Just above two samples a word, nothing shows whether the first sample is a word's last. */
    if (reading->count > 1 && reading->words[1].value == sent[0] && sent[1] != sent[0])
        memmove(reading->words, reading->words + 1, --reading->count * sizeof(Word));
    ck_assert_msg(reading->count == WORDS || reading->count == WORDS - 1, "%zu words",
                  reading->count);
    for (size_t i = 0; i < WORDS - 1; i++) {
        if (reading->words[i].value != sent[i])
            ck_abort_msg("word %zu is %x, not %x", i, reading->words[i].value, sent[i]);
    }
    ck_assert_int_eq(reading->event_count, events);
    free(reading->words);
    free(file->data);
}

static Bytes as_vcd(const Bytes *samples)
{
    Bytes file = {0};
    bytes_print(&file, "$timescale 1ns $end $var wire 18 ! d $end $enddefinitions $end\n");
    for (size_t i = 0; i < samples->size / SAMPLE_BYTES; i++) {
        char digits[19] = "";
        for (int bit = 0; bit < 18; bit++)
            digits[17 - bit] =
                (char)('0' + (samples->data[i * SAMPLE_BYTES + bit / 8] >> bit % 8 & 1));
        bytes_print(&file, "#%zu\nb%s !\n", 10 * i, digits);
    }
    return file;
}

static const double ratios[] = {2, 2.05, 2.3, 2.7, 3, 3.37, 3.704, 4.6, 7.4, 31.9};

START_TEST(every_word_comes_back_at_any_ratio_and_phase)
{
    send_noise();
    for (int step = 0; step < 20; step++) {
        const Scene scene = {ratios[_i], (step - step % 2) * 0.05, step % 2};
        Bytes file = {0};
        film(&file, scene, 0, WORDS);
        Reading reading = recover(&file, scene.ddr, NULL, NULL);
        expect_sent(&reading, &file, 0);
    }
}
END_TEST

START_TEST(files_of_changes_give_the_same_words)
{
    send_noise();
    const Scene scene = {ratios[_i / 2], _i % 3 * 0.25, _i % 2};
    Bytes samples = {0};
    film(&samples, scene, 0, WORDS);
    Bytes file = as_vcd(&samples);
    free(samples.data);
    Reading reading = recover(&file, scene.ddr, NULL, NULL);
    expect_sent(&reading, &file, 0);
}
END_TEST

START_TEST(the_sample_avoids_skewed_pins)
{
    send_noise();
    Bytes file = {0};
    film(&file, (Scene){8.3, _i * 0.2, .skew = 0.4}, 0, WORDS);
    Reading reading = recover(&file, false, NULL, NULL);
    expect_sent(&reading, &file, 0);
}
END_TEST

START_TEST(pieces_and_cpu_levels_change_nothing)
{
    static const char *const levels[] = {"c", "avx2", "avx512"};
    send_noise();
    Bytes file = {0};
    film(&file, (Scene){3.37, 0.3}, 0, WORDS);
    const BusRequest request = video_request();
    Reading whole = recover(&file, false, NULL, NULL);
    Reading cut = read_pushed(&file, make_options("pins", PINS, "cpu", levels[_i], NULL), &request,
                              7 << 5 * _i);
    expect_same_reading(&cut, &whole);
    ck_assert_double_eq_tol((double)whole.words[20000].position, 20000.5 * 3.37, 3);
    free(cut.words);
    expect_sent(&whole, &file, 0);
}
END_TEST

START_TEST(idle_stretches_lose_no_word)
{
    send_noise();
    Bytes file = {0};
    const Scene scene = {4.25, 0.5};
    add_samples(&file, 0, 1300000);
    film(&file, scene, 0, 1000);
    add_samples(&file, sent[999], 700000);
    film(&file, scene, 1000, WORDS - 1000);
    Reading reading = recover(&file, false, NULL, NULL);
    expect_sent(&reading, &file, 0);
}
END_TEST

START_TEST(flat_data_is_waited_out)
{
    send_noise();
    memset(sent, 0, 25000 * sizeof(*sent));
    Bytes file = {0};
    film(&file, (Scene){_i ? 31.9 : 2.7, 0.5}, 0, WORDS);
    Reading reading = recover(&file, false, NULL, NULL);
    expect_sent(&reading, &file, 0);
}
END_TEST

START_TEST(a_new_clock_rate_is_followed)
{
    send_noise();
    Bytes file = {0};
    film(&file, (Scene){_i ? 16 : 3.25, 0.3}, 0, 12000);
    film(&file, (Scene){_i ? 3.25 : 16, 0.3}, 12000, WORDS - 12000);
    Reading reading = recover(&file, false, NULL, NULL);
    ck_assert_int_le(labs((long)reading.count - WORDS), 2);
    for (size_t i = 2; i < 11990; i++) {
        const unsigned from_end = reading.words[reading.count - i].value;
        if (reading.words[i].value != sent[i] ||
            (from_end != sent[WORDS - i] && from_end != sent[WORDS - i - 1]))
            ck_abort_msg("word %zu from one end is wrong", i);
    }
    free(reading.words);
    free(file.data);
}
END_TEST

/* The change moves across the end of a window, and lies early in a study. */
START_TEST(a_change_of_pace_is_no_glitch)
{
    static const double paces[][2] = {{4, 12}, {12, 4}, {5, 30}};
    const double *pace = paces[_i];
    send_noise();
    for (int step = 0; step < 40; step++) {
        const int first = step ? 3 * 16384 / (int)pace[0] - 40 + 2 * step : 100;
        Bytes file = {0};
        film(&file, (Scene){pace[0], 0.5}, 0, first);
        film(&file, (Scene){pace[1], 0.5}, first, WORDS - first);
        Reading reading = recover(&file, false, NULL, NULL);
        expect_sent(&reading, &file, 0);
    }
}
END_TEST

/* As with serial audio or a plain picture: few changes, and no bit changes twice in a row. */
START_TEST(sparse_data_is_counted_right)
{
    Random random = {2};
    for (int i = 1; i < WORDS; i++)
        sent[i] = sent[i - 1] ^ (i % 32 ? 0 : HS) ^ (i % 4 ? 0 : random_bits(&random) & 1);
    for (int step = 0; step < 5; step++) {
        Bytes file = {0};
        film(&file, (Scene){ratios[_i], 0.1 + step * 0.15}, 0, WORDS);
        Reading reading = recover(&file, false, NULL, NULL);
        expect_sent(&reading, &file, 0);
    }
}
END_TEST

START_TEST(any_mixture_is_read_in_order)
{
    Random random = {(uint64_t)_i};
    BusRequest request = video_request();
    request.ddr = _i % 2;
    send_noise();
    Bytes samples = {0};
    for (int part = 0; part < 12; part++) {
        const Scene scene = {random_between(&random, 8, part % 3 ? 90 : 900) * 0.1, part * 0.08,
                             request.ddr};
        film(&samples, scene, 0, random_between(&random, 1, part % 3 ? 9000 : 500));
        add_samples(&samples, (unsigned)random_bits(&random),
                    (size_t)random_between(&random, 0, 3) << part);
    }
    Bytes file = _i % 4 < 2 ? samples : as_vcd(&samples);
    Reading whole = recover(&file, request.ddr, NULL, NULL);
    Reading cut = read_pushed(&file, make_options("pins", PINS, NULL), &request, 3000);
    ck_assert_int_eq(whole.status, ADVS_END);
    expect_same_reading(&cut, &whole);
    for (size_t i = 1; i < whole.count; i++) {
        if (whole.words[i].position <= whole.words[i - 1].position)
            ck_abort_msg("word %zu is out of order", i);
    }
    if (file.data != samples.data)
        free(file.data);
    free(samples.data);
    free(whole.words);
    free(cut.words);
}
END_TEST

START_TEST(a_glitch_is_dropped_and_reported)
{
    send_noise();
    const bool ddr = _i % 2;
    Bytes file = {0};
    film(&file, (Scene){10, 0.5, ddr}, 0, WORDS);
    const size_t sample = 163800 + (size_t)_i / 2 * 5 + 2;
    file.data[sample * SAMPLE_BYTES + 2] ^= CLOCK >> 16;
    Reading unfiltered = recover(&file, ddr, "glitch-filter", "off");
    ck_assert_uint_gt(unfiltered.count, WORDS);
    free(unfiltered.words);
    Reading reading = recover(&file, ddr, NULL, NULL);
    ck_assert_str_eq(reading.last_event, "clock-glitch");
    expect_sent(&reading, &file, 1);
}
END_TEST

START_TEST(undersampling_is_named)
{
    static const double too_few[] = {1.9, 1.5, 1.2, 0.7};
    send_noise();
    Bytes file = {0};
    film(&file, (Scene){too_few[_i], 0.5}, 0, WORDS);
    Reading reading = recover(&file, false, NULL, NULL);
    ck_assert_str_eq(reading.last_event, "undersampled");
    free(reading.words);
    free(file.data);
}
END_TEST

/* Each sample holds its own number, so the words show where they were taken. */
START_TEST(the_phase_can_be_chosen)
{
    static const struct {
        const char *phase, *pins;
        unsigned first;
    } cases[] = {{"rising", PINS, 3},
                 {"falling", PINS, 7},
                 {"25%", PINS, 6},
                 {"-0.25", PINS, 2},
                 {"rising", PINS ",LLC=!17", 7}};
    Bytes file = {0};
    for (unsigned i = 0; i < 800; i++)
        add_samples(&file, i | (i & 4 ? CLOCK : 0), 1);
    const BusRequest request = video_request();
    Reading reading = read_pushed(
        &file, make_options("pins", cases[_i].pins, "clock-phase", cases[_i].phase, NULL), &request,
        WHOLE);
    ck_assert_uint_ge(reading.count, 99);
    ck_assert_uint_eq(reading.words[0].value, cases[_i].first);
    ck_assert_uint_eq(reading.words[50].value, cases[_i].first + 400);
    free(reading.words);
    free(file.data);
}
END_TEST

START_TEST(a_dead_clock_is_an_error)
{
    Bytes file = {0};
    add_samples(&file, 0x1234, 5000);
    const Reading reading = recover(&file, false, NULL, NULL);
    ck_assert_int_eq(reading.status, ADVS_ERR_NO_SIGNAL);
    ck_assert_ptr_nonnull(strstr(reading.error.message, "LLC=17"));
    free(file.data);
}
END_TEST

/* The stated clock is 200 ppm off, which only starting afresh at each HS edge can absorb. */
START_TEST(a_pixel_clock_stands_in_for_the_probe)
{
    send_noise();
    Bytes file = {0};
    film(&file, (Scene){100 / 27.0, 0.5}, 0, WORDS);
    const BusRequest request = video_request();
    Reading reading = read_pushed(&file,
                                  make_options("pins", "DATA=15:0,HS=16", "sample-rate", "100M",
                                               "pixel-clock", "27.0054M", NULL),
                                  &request, _i ? WHOLE : 50);
    expect_sent(&reading, &file, 0);
}
END_TEST

/* The best phase for the first few changes lies just where the later data changes. */
START_TEST(a_few_early_changes_do_not_settle_the_phase)
{
    send_noise();
    const int quiet = _i ? 17000 : 5000, spacing = _i ? 4000 : 100;
    for (int i = 0; i < quiet; i++)
        sent[i] = i / spacing % 2;
    Bytes file = {0};
    film(&file, (Scene){_i ? 32 : 8, 0.55}, 0, quiet);
    film(&file, (Scene){_i ? 32 : 8, 0.2, .skew = 0.3}, quiet, WORDS - quiet);
    Reading reading = recover(&file, false, NULL, NULL);
    const int extra = reading.words[WORDS - 999].value == sent[WORDS - 1000];
    for (int i = WORDS - 1000; i < WORDS - 2; i++)
        ck_assert_uint_eq(reading.words[i + extra].value, sent[i]);
    free(reading.words);
    free(file.data);
}
END_TEST

START_TEST(a_lone_bounce_before_a_pause_is_no_tick)
{
    send_noise();
    Bytes file = {0};
    film(&file, (Scene){20, 0.5}, 0, 10000);
    file.data[file.size - 9 * SAMPLE_BYTES + 2] ^= CLOCK >> 16;
    add_samples(&file, sent[9999] | CLOCK, 1000);
    film(&file, (Scene){20, 0.5}, 10000, WORDS - 10000);
    Reading reading = recover(&file, false, "clock-phase", "rising");
    expect_sent(&reading, &file, 1);
}
END_TEST

static void flip(Bytes *file, size_t sample, unsigned pin)
{
    if (sample * SAMPLE_BYTES >= file->size || !file->data)
        abort();
    file->data[sample * SAMPLE_BYTES + 2] ^= pin >> 16;
}

static Phase choose(Bytes *file, uint64_t data_mask)
{
    const Block samples = {file->data, file->size / SAMPLE_BYTES, SAMPLE_BYTES};
    uint64_t *edges = calloc(samples.count + 1, sizeof(*edges));
    Phase phase;
    ck_assert(
        advs_choose_phase(&phase, &(ClockSetup){17, .data_mask = data_mask}, &samples, edges));
    free(edges);
    free(file->data);
    *file = (Bytes){0};
    return phase;
}

START_TEST(a_regular_clock_has_many_like_periods)
{
    Bytes file = {0};
    film(&file, (Scene){8, 0.5}, 0, 4);
    ck_assert(!choose(&file, 1).regular);
    film(&file, (Scene){8, 0.5}, 0, 8);
    ck_assert(choose(&file, 1).regular);
    film(&file, (Scene){8, 0.5}, 0, 70);
    film(&file, (Scene){20, 0.5}, 0, 30);
    ck_assert(!choose(&file, 1).regular);
}
END_TEST

START_TEST(changes_while_the_clock_stands_are_no_evidence)
{
    Bytes file = {0};
    for (int run = 0; run < 2; run++) {
        for (unsigned i = 0; i < 20000; i++)
            add_samples(&file, i ? i % 2 : CLOCK, 1);
        for (unsigned i = 0; i < 100; i++)
            add_samples(&file, i / 2 % 2 | (i % 2 ? CLOCK : 0), 4);
    }
    const size_t evidence = choose(&file, 1).evidence;
    ck_assert_msg(evidence > 90 && evidence < 120, "%zu changes", evidence);
}
END_TEST

START_TEST(a_stray_change_of_a_quiet_pin_decides_nothing)
{
    send_noise();
    Bytes file = {0};
    film(&file, (Scene){5, 0.3}, 0, 400);
    const Phase clean = choose(&file, 0xF | HS << 2);
    for (size_t at = 1000; at < 1005; at++) {
        film(&file, (Scene){5, 0.3}, 0, 400);
        flip(&file, at, HS << 2);
        const Phase phase = choose(&file, 0xF | HS << 2);
        ck_assert(phase.offset == clean.offset && phase.on_rise == clean.on_rise);
        film(&file, (Scene){5, 0.3}, 0, 400);
        flip(&file, at, HS << 2);
        ck_assert(!choose(&file, HS << 2).undersampled);
    }
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_few_early_changes_do_not_settle_the_phase, 0, 2);
    tcase_add_test(tests, a_lone_bounce_before_a_pause_is_no_tick);
    tcase_add_test(tests, a_regular_clock_has_many_like_periods);
    tcase_add_test(tests, changes_while_the_clock_stands_are_no_evidence);
    tcase_add_test(tests, a_stray_change_of_a_quiet_pin_decides_nothing);
    tcase_add_loop_test(tests, every_word_comes_back_at_any_ratio_and_phase, 0, ARRAY_SIZE(ratios));
    tcase_add_loop_test(tests, files_of_changes_give_the_same_words, 0, 2 * ARRAY_SIZE(ratios) - 2);
    tcase_add_loop_test(tests, the_sample_avoids_skewed_pins, 0, 5);
    tcase_add_loop_test(tests, pieces_and_cpu_levels_change_nothing, 0, 3);
    tcase_add_test(tests, idle_stretches_lose_no_word);
    tcase_add_loop_test(tests, flat_data_is_waited_out, 0, 2);
    tcase_add_loop_test(tests, a_new_clock_rate_is_followed, 0, 2);
    tcase_add_loop_test(tests, a_change_of_pace_is_no_glitch, 0, 3);
    tcase_add_loop_test(tests, sparse_data_is_counted_right, 0, ARRAY_SIZE(ratios));
    tcase_add_loop_test(tests, any_mixture_is_read_in_order, 0, 16);
    tcase_add_loop_test(tests, a_glitch_is_dropped_and_reported, 0, 20);
    tcase_add_loop_test(tests, undersampling_is_named, 0, 4);
    tcase_add_loop_test(tests, the_phase_can_be_chosen, 0, 5);
    tcase_add_test(tests, a_dead_clock_is_an_error);
    tcase_add_loop_test(tests, a_pixel_clock_stands_in_for_the_probe, 0, 2);
}
