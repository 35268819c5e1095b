/* The library as a bare-metal user sees it, through a transport that can misbehave. */
#include <advstream/control.h>
#include <stdio.h>
#include <string.h>

#include "unit/unit.h"

typedef struct Wire {
    const AdvsTransport *part;
    int transfers, writes;
    int dies_at;           /* from this transfer on nothing answers; 0 for never */
    int neighbour;         /* the 7-bit address of another device */
    AdvsStatus its_answer; /* to every transfer after the first that it misses */
    int its_misses;
    uint8_t last[2];         /* register and value of the last write */
    const uint8_t *override; /* address, register, size, then what a read finds there */
} Wire;

static AdvsSimulator *simulator;
static AdvsDevice *device;
static Wire wire;
static AdvsError error;
static char items[1 << 14];

static AdvsStatus transfer(void *opaque, uint8_t address, const uint8_t *out, size_t out_size,
                           uint8_t *in, size_t in_size, AdvsError *why)
{
    Wire *through = opaque;
    ck_assert(out_size <= 33 && in_size <= 32);
    if (++through->transfers >= through->dies_at && through->dies_at)
        return ADVS_ERR_NO_SIGNAL;
    if (address == through->neighbour)
        return through->its_misses-- > 0 ? ADVS_ERR_NO_SIGNAL
                                         : FAIL(why, through->its_answer, "held");
    through->writes += out_size > 1;
    if (out_size == 2)
        memcpy(through->last, out, 2);
    TRY(through->part->transfer(through->part->opaque, address, out, out_size, in, in_size, why));
    for (const uint8_t *patch = through->override; patch && *patch; patch += 3 + patch[2]) {
        for (size_t i = 0; patch[0] == address << 1 && out_size && i < in_size; i++) {
            if (out[0] + i >= patch[1] && out[0] + i < (size_t)patch[1] + patch[2])
                in[i] = patch[3 + out[0] + i - patch[1]];
        }
    }
    return ADVS_OK;
}

static void delay(void *opaque, unsigned milliseconds)
{
    const Wire *through = opaque;
    through->part->delay(through->part->opaque, milliseconds);
}

static void power_on(void)
{
    const AdvsTransport transport = {sizeof(transport), &wire, transfer, delay};
    ck_assert_int_eq(advs_simulator_new(&simulator, NULL, NULL), ADVS_OK);
    wire = (Wire){advs_simulator_transport(simulator)};
    ck_assert_int_eq(advs_device_new(&device, &transport, NULL, NULL), ADVS_OK);
}

static void power_off(void)
{
    advs_device_free(&device);
    advs_simulator_free(&simulator);
}

static AdvsStatus bring_up(void)
{
    uint8_t edid[ADVS_EDID_MAX_SIZE];
    TRY(advs_device_init(device, "mode=bt1120", &error));
    TRY(advs_simulator_plug(simulator, NULL, &error));
    return advs_device_load_edid(device, edid, advs_edid_builtin("1080p60", edid), &error);
}

static void keep_item(void *opaque, const AdvsItem *item)
{
    (void)opaque;
    const size_t used = strlen(items);
    snprintf(items + used, sizeof(items) - used, "%s=%s\n", item->name, item->text);
}

static void expect_item(const char *subject, const char *line)
{
    items[0] = 0;
    ck_assert_int_eq(advs_device_report(device, subject, keep_item, NULL, &error), ADVS_OK);
    ck_assert_msg(strstr(items, line), "no '%s' in %s", line, items);
}

START_TEST(maps_answer_only_once_addressed)
{
    const AdvsTransport *part = wire.part;
    uint8_t byte;
    ck_assert_int_eq(part->transfer(part->opaque, 0x34, (uint8_t[]){3}, 1, &byte, 1, NULL),
                     ADVS_ERR_NO_SIGNAL);
    ck_assert_int_eq(part->transfer(part->opaque, 0x4C, (uint8_t[]){0xFB, 0x68}, 2, NULL, 0, NULL),
                     ADVS_OK);
    ck_assert_int_eq(part->transfer(part->opaque, 0x34, (uint8_t[]){3}, 1, &byte, 1, NULL),
                     ADVS_OK);
    ck_assert_int_eq(byte, 0x98); /* bit 7 is unpublished */
}
END_TEST

START_TEST(a_bus_that_dies_at_any_point_is_reported)
{
    ck_assert_int_eq(bring_up(), ADVS_OK);
    for (int at = wire.transfers; at > 0; at--) {
        power_off();
        power_on();
        wire.dies_at = at;
        ck_assert_int_eq(bring_up(), ADVS_ERR_IO);
        ck_assert_ptr_nonnull(strstr(error.message, " register 0x"));
        ck_assert_ptr_nonnull(strstr(error.message, "had been"));
        ck_assert_int_le(wire.transfers, at + 24);
    }
}
END_TEST

START_TEST(a_refused_request_writes_nothing)
{
    static const char *const wrong[] = {"phase=3,RD_INFO=1", "mute=on,protocol=tdm", "hue=1,port=c",
                                        "CSC_A1=1,OP_CH_SEL=7", "port=b,free-run=mismatch"};
    for (size_t i = 0; i < ARRAY_SIZE(wrong); i++) {
        ck_assert_int_eq(advs_device_configure(device, wrong[i], &error), ADVS_ERR_OPTION);
        ck_assert_int_eq(advs_device_init(device, wrong[i], &error), ADVS_ERR_OPTION);
    }
    ck_assert_int_eq(wire.writes, 0);
}
END_TEST

START_TEST(a_wrong_identity_stops_everything)
{
    wire.override = (const uint8_t[]){0x98, 0xEA, 2, 0xFF, 0xFF, 0};
    ck_assert_int_eq(advs_device_init(device, NULL, &error), ADVS_ERR_IO);
    ck_assert_ptr_nonnull(strstr(error.message, "repeated start"));
    ck_assert_int_eq(wire.writes, 0);
}
END_TEST

START_TEST(a_map_is_not_put_on_top_of_another_device)
{
    wire.neighbour = 0x26;
    ck_assert_int_eq(advs_device_init(device, NULL, &error), ADVS_ERR_IO);
    ck_assert_ptr_nonnull(strstr(error.message, "dpll map at 0x4C"));
    ck_assert_int_eq(wire.writes, 0);
    ck_assert_int_eq(advs_device_init(device, "DPLL_SLAVE_ADDR=0x56", &error), ADVS_OK);
}
END_TEST

START_TEST(only_a_missing_acknowledge_means_free)
{
    wire.neighbour = 0x26;
    wire.its_answer = (AdvsStatus[]){ADVS_ERR_IO, ADVS_AGAIN, ADVS_OK}[_i];
    wire.its_misses = _i;
    ck_assert_int_eq(advs_device_init(device, NULL, &error), ADVS_ERR_IO);
    ck_assert_ptr_nonnull(strstr(error.message, "dpll map at 0x4C"));
    ck_assert_ptr_nonnull(strstr(error.message, (const char *[]){"held", "busy", "answers"}[_i]));
    ck_assert_int_eq(wire.writes, 0);
}
END_TEST

static bool keep_text(void *opaque, const void *data, size_t size)
{
    (void)opaque;
    strncat(items, data, MIN(size, sizeof(items) - 1 - strlen(items)));
    return true;
}

/* The trace is made on a part with one value in the unpublished bits, and run on one with another.
 */
START_TEST(unknown_bits_keep_what_the_part_has)
{
    items[0] = 0;
    advs_device_trace(device, keep_text, NULL);
    wire.override = (const uint8_t[]){0x44, 0x7C, 1, 0x50, 0};
    ck_assert_int_eq(advs_device_init(device, "START_HS=0x103", &error), ADVS_OK);
    ck_assert_ptr_nonnull(strstr(items, "\n44 7C 54 ; [only bits 0x0F] "));
    advs_device_trace(device, NULL, NULL);

    AdvsScript *script;
    uint8_t value;
    ck_assert_int_eq(advs_script_new(&script, items, strlen(items), "trace", NULL, NULL, NULL),
                     ADVS_OK);
    wire.override = (const uint8_t[]){0x44, 0x7C, 1, 0xA0, 0};
    ck_assert_int_eq(advs_device_run(device, script, &error), ADVS_OK);
    advs_script_free(&script);
    wire.override = NULL;
    ck_assert_int_eq(advs_device_read(device, "cp", 0x7C, &value, 1, &error), ADVS_OK);
    ck_assert_int_eq(value, 0xA4);
}
END_TEST

START_TEST(a_self_clearing_bit_that_still_reads_1_is_not_written_back)
{
    wire.override = (const uint8_t[]){0x68, 0x5A, 1, 0x4C, 0}; /* two pulses and an unnamed bit */
    ck_assert_int_eq(advs_device_configure(device, "FORCE_N_UPDATE=1", &error), ADVS_OK);
    ck_assert_mem_eq(wire.last, "\x5A\x41", 2);
}
END_TEST

START_TEST(a_background_port_that_is_never_measured_has_no_size)
{
    ck_assert_int_eq(bring_up(), ADVS_OK);
    ck_assert_int_eq(advs_simulator_plug(simulator, "port=b,timing=720p60", &error), ADVS_OK);
    expect_item("background", "size=1280x720p");
    wire.override = (const uint8_t[]){0x98, 0x8D, 1, 0x00, 0};
    expect_item("background", "locked=yes");
    ck_assert_ptr_null(strstr(items, "size"));
}
END_TEST

START_TEST(small_counts_that_do_not_add_up_are_leftovers)
{
    ck_assert_int_eq(bring_up(), ADVS_OK);
    wire.override = (const uint8_t[]){0x68, 0x07, 2, 0xA1, 0xE0, 0}; /* 480 of 2200 pixels */
    expect_item("steps", "timing=FAILED");
    wire.override = (const uint8_t[]){0x68, 0x07, 2, 0xA1, 0xE0, 0x68, 0x1E, 2, 0x02, 0xF9, 0};
    expect_item("steps", "timing=ok"); /* of 761, one more than the porches and sync make */
}
END_TEST

START_TEST(an_edid_that_reads_back_wrong_is_not_served)
{
    wire.override = (const uint8_t[]){0x6C, 200, 1, 0x55, 0};
    ck_assert_int_eq(bring_up(), ADVS_ERR_IO);
    ck_assert_ptr_nonnull(strstr(error.message, "byte 200 reads back as 0x55"));
    expect_item("steps", "edid=FAILED");
}
END_TEST

/* Bytes worked out from the user guide and CEA-861, not by the simulated source. */
START_TEST(status_reads_literal_registers)
{
    ck_assert_int_eq(bring_up(), ADVS_OK);
    /* clang-format off */
    wire.override = (const uint8_t[]){
        0x68, 0x07, 6, 0xA5, 0x00, 0x02, 0xD0, 0x80, 0x00, /* 1280 x 720, 12 bits */
        0x68, 0x1E, 10, 0x07, 0xBC, 0x01, 0xB8, 0x00, 0x28, 0x00, 0xDC, 0x05, 0xDC,
        0x68, 0x51, 2, 0x37, 0xB0,                         /* 111.375 MHz */
        0x68, 0x5B, 5, 0x1E, 0x36, 0x60, 0x18, 0x80,       /* CTS 123750, N 6272 */
        0x98, 0x60, 1, 0xF9,
        0x7C, 0x00, 6, 0x00, 0x22, 0xE8, 0xE0, 0x13, 0x70,
        0x7C, 0x46, 6, 0x00, 0x80, 0x96, 0x98, 0x00, 0x01,
        0x7C, 0x54, 6, 0x00, 0x03, 0x0C, 0x00, 0x40, 0x60,
        0x7C, 0x8C, 4, 'G', 'B', 0x1B, '1',
        0x7C, 0xF0, 4, 0x02, 0x00, 0x05, 0x40,
        0};
    /* clang-format on */
    expect_item("input", "timing=720p50\nvic=CEA-861 VIC 19");
    expect_item("input", "pixel_clock=74.25 MHz\nrepetition=1\ndepth=12 bits");
    expect_item("audio", "n=6272\ncts=123750\nrate=44100 Hz");
    expect_item("packets", "VIC 19, YCbCr 4:2:2, BT.2020, full range, 16:9, game, underscanned");
    expect_item("packets", "mpeg=10000000 bit/s, I picture");
    expect_item("packets", "vendor=HDMI, 3D as top and bottom\nacp=DVD-Audio\nisrc1=GB?1");
}
END_TEST

START_TEST(any_register_values_give_a_report)
{
    ck_assert_int_eq(bring_up(), ADVS_OK);
    static const uint8_t maps[] = {0x98, 0x68, 0x44, 0x7C, 0x64, 0x80};
    enum { SPAN = 0xE8, PATCH = 3 + SPAN };
    static uint8_t patches[sizeof(maps) * PATCH + 1];
    uint32_t noise = 1;
    wire.override = patches;
    for (int round = 0; round < 300; round++) {
        for (size_t i = 0; i < sizeof(patches) - 1; i++) {
            noise = noise * 1664525 + 1013904223;
            patches[i] =
                i % PATCH > 2 ? (int)(noise >> 24) : (int[]){maps[i / PATCH], 0, SPAN}[i % PATCH];
        }
        expect_item("status,color,cec", "identity=adv7619");
    }
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, power_on, power_off);
    tcase_add_test(tests, maps_answer_only_once_addressed);
    tcase_add_test(tests, a_bus_that_dies_at_any_point_is_reported);
    tcase_add_test(tests, a_refused_request_writes_nothing);
    tcase_add_test(tests, a_wrong_identity_stops_everything);
    tcase_add_test(tests, a_map_is_not_put_on_top_of_another_device);
    tcase_add_loop_test(tests, only_a_missing_acknowledge_means_free, 0, 3);
    tcase_add_test(tests, unknown_bits_keep_what_the_part_has);
    tcase_add_test(tests, a_self_clearing_bit_that_still_reads_1_is_not_written_back);
    tcase_add_test(tests, a_background_port_that_is_never_measured_has_no_size);
    tcase_add_test(tests, small_counts_that_do_not_add_up_are_leftovers);
    tcase_add_test(tests, an_edid_that_reads_back_wrong_is_not_served);
    tcase_add_test(tests, status_reads_literal_registers);
    tcase_add_test(tests, any_register_values_give_a_report);
}
