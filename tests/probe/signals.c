/* Clocks, pulses and the inventory, on traces whose truth is known by construction. */
#include <stdlib.h>

#include "probe/signals/inventory.h"
#include "probe/signals/rhythm.h"
#include "unit/unit.h"

enum { LENGTH = 1 << 15, LINE = 200, ACTIVE = 160 };

typedef uint64_t (*Wave)(size_t i);

static Trace make_trace(Wave wave)
{
    Trace trace = {malloc(LENGTH * sizeof(uint64_t)), .count = LENGTH};
    ck_assert_ptr_nonnull(trace.words);
    for (size_t i = 0; i < LENGTH; i++)
        trace.words[i] = wave(i);
    ck_assert(advs_trace_find_edges(&trace));
    return trace;
}

static uint64_t every_sample(size_t i)
{
    return i & 1;
}

static uint64_t uneven(size_t i)
{
    return i * 20 / 27 & 1;
}

static uint64_t bouncing(size_t i)
{
    return (i / 32 & 1) ^ (i % 96 == 1);
}

/* A pin of BT.656 data, which alternates but for a code in each line. */
static uint64_t slipping(size_t i)
{
    return (i - i / 1716) & 1;
}

static uint64_t stopping(size_t i)
{
    return i % LINE < ACTIVE && i / 4 & 1;
}

START_TEST(only_a_steady_wire_is_a_clock)
{
    static const struct {
        Wave wave;
        double period;
    } cases[] = {{every_sample, 2}, {uneven, 2.7}, {bouncing, 64}, {slipping, 0}, {stopping, 0}};
    Trace trace = make_trace(cases[_i].wave);
    ck_assert_double_eq_tol(advs_clock_period(&trace, 0), cases[_i].period, 0.01);
    advs_trace_release(&trace);
}
END_TEST

/* Five lines a frame, and a pause that is four times as long. */
static uint64_t mostly_paused(size_t i)
{
    return i % LINE >= LINE - ACTIVE && i / LINE % 25 < 5;
}

static uint64_t noise_after_lines(size_t i)
{
    return i < 14 * (size_t)LINE ? i % LINE >= LINE - ACTIVE : i * i * 2654435761U >> 20 & 1;
}

START_TEST(lines_are_found_among_pauses_and_noise)
{
    Trace trace = make_trace(_i ? noise_after_lines : mostly_paused);
    const Rhythm rhythm = advs_find_rhythm(&trace, 0, 16);
    ck_assert_uint_eq(rhythm.period, LINE);
    ck_assert_uint_eq(rhythm.lengths[1], ACTIVE);
    ck_assert_uint_eq(rhythm.rise % LINE, LINE - ACTIVE);
    ck_assert(rhythm.is_steady == !_i);
    advs_trace_release(&trace);
}
END_TEST

static uint64_t design(size_t i)
{
    const uint64_t count = i % LINE, de = mostly_paused(i),
                   random = i * i * 2654435761U >> 20 & 0xFF;
    const uint64_t wave = (i % 50 < 25 ? i % 50 : 50 - i % 50) * 3;
    return (i & 1) | (uint64_t)(i > 9) << 1 | de << 2 | de << 3 | count << 5 |
           (i % 256 ^ i % 256 >> 1) << 13 | random << 21 | wave << 29;
}

START_TEST(each_signal_has_its_character)
{
    static const struct {
        const char *name;
        int width;
        Character character;
    } nets[] = {{"clk", 1, NET_CLOCK},    {"rst", 1, NET_ONE_SHOT}, {"u.inner", 1, NET_PULSE},
                {"port", 1, NET_PULSE},   {"tied", 1, NET_STILL},   {"x", 8, NET_COUNTER},
                {"gray", 8, NET_COUNTER}, {"prbs", 8, NET_DATA},    {"wave", 8, NET_DATA}};
    Channels channels = {0};
    for (uint32_t i = 0; i < ARRAY_SIZE(nets); i++) {
        const size_t length = strlen(nets[i].name);
        if (nets[i].width == 1)
            advs_channels_add(&channels, nets[i].name, length, i, 0, NULL);
        else
            advs_channels_add_bus(&channels, nets[i].name, length, nets[i].width - 1, 0, i, NULL);
    }
    Recording recording = {&channels, true, make_trace(design)};
    for (int bit = 0; bit < MAX_BITS; bit++)
        recording.bit_of[bit] = bit;
    Inventory inventory;
    ck_assert(advs_take_inventory(&inventory, &recording));
    ck_assert_uint_eq(inventory.count, ARRAY_SIZE(nets));
    for (size_t i = 0; i < ARRAY_SIZE(nets); i++) {
        const Net *net = &inventory.nets[i];
        ck_assert_msg(net->character == nets[i].character, "%s", nets[i].name);
        ck_assert_ptr_eq(net->original, i == 2 ? net + 1 : net);
        ck_assert(net->is_noise == (strcmp(nets[i].name, "prbs") == 0));
    }
    advs_inventory_release(&inventory);
    advs_recording_release(&recording);
    advs_channels_clear(&channels);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, only_a_steady_wire_is_a_clock, 0, 5);
    tcase_add_loop_test(tests, lines_are_found_among_pauses_and_noise, 0, 2);
    tcase_add_test(tests, each_signal_has_its_character);
}
