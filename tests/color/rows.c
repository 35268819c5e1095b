/* Bus rows in and out give what the converter gives for whole pictures. */
#include "color/rows.h"

#include <string.h>

#include "pictures.h"

static const struct {
    const char *pix_fmt;
    BusFormat format;
} buses[] = {
    {"gbrp", {SAMPLING_444, 8, 131, 5, false}},
    {"gbrp12le", {SAMPLING_444, 12, 140, 7, true}},
    {"yuv422p", {SAMPLING_422, 8, 150, 7, true}},
    {"yuv422p10le", {SAMPLING_422, 10, 6, 3, false}},
    {"yuv420p", {SAMPLING_420, 8, 132, 10, false}},
    {"yuv420p", {SAMPLING_420, 8, 132, 12, true}},
    {"yuv420p", {SAMPLING_420, 8, 2, 2, false}},
};

static const char *const formats[] = {
    "gbrp",    "gbrp12le", "yuv422p", "yuv422p10le", "yuv420p", "yuv444p", "yuva420p", "nv12",
    "uyvy422", "p010le",   "rgb24",   "bgr0",        "rgb48be", "gray",    "yuv411p",  "rgb565le",
};

static ColorSetup *new_setup(const BusFormat *format, const char *pix_fmt, const char *chroma)
{
    AdvsOptions *options = make_options("pix-fmt", pix_fmt, "chroma", chroma, NULL);
    ColorSetup *setup;
    ck_assert_int_eq(advs_color_setup_new(&setup, options, &(ChipSettings){0}, format->sampling,
                                          format->depth, NULL),
                     ADVS_OK);
    advs_options_free(&options);
    return setup;
}

/* The picture's row that goes in slot of bus row y, and its size; NULL if the slot is unused. */
static const uint8_t *bus_row(const AdvsPicture *picture, const BusFormat *format, int slot, int y,
                              size_t *size)
{
    *size = (size_t)picture->stride[slot];
    if (slot > 0 && format->sampling == SAMPLING_420) {
        const int fields = 1 + format->interlaced, in_field = y / fields;
        if (slot == 2)
            return NULL;
        return picture->data[1 + in_field % 2] + *size * (in_field / 2 * fields + y % fields);
    }
    return picture->data[slot] + *size * y;
}

static void send_row(RowSink *sink, const AdvsPicture *picture, const BusFormat *format, int y)
{
    uint8_t *rows[3];
    advs_row_sink_rows(sink, y, rows);
    for (int slot = 0; slot < 3; slot++) {
        size_t size;
        const uint8_t *row = bus_row(picture, format, slot, y, &size);
        if (row)
            memcpy(rows[slot], row, size);
    }
    advs_row_sink_commit(sink, y);
}

static AdvsPicture noise(const char *pix_fmt, const BusFormat *format)
{
    AdvsPicture picture = new_picture(pix_fmt, NULL, format->width, format->height);
    picture.interlaced = format->interlaced;
    fill_with_noise(&picture, &(Random){format->width});
    return picture;
}

START_TEST(a_sink_matches_the_converter)
{
    const BusFormat *format = &buses[_i / 2].format;
    const char *chroma = _i % 2 ? "nearest" : "linear";
    AdvsPicture sent = noise(buses[_i / 2].pix_fmt, format);
    for (size_t i = 0; i < ARRAY_SIZE(formats); i++) {
        ColorSetup *setup = new_setup(format, formats[i], chroma);
        RowSink *sink;
        ck_assert_int_eq(advs_row_sink_new(&sink, setup, format, NULL), ADVS_OK);
        AdvsPicture got = new_picture(formats[i], NULL, format->width, format->height);
        advs_row_sink_begin(sink, &got);
        const int fields = 1 + format->interlaced, last = format->height - 1;
        for (int field = 0; field < fields; field++) {
            for (int y = field; y <= last; y += fields)
                send_row(sink, &sent, format, advs_row_sink_is_rowwise(sink) ? last - y : y);
        }
        ck_assert_int_eq(advs_row_sink_finish(sink, NULL), ADVS_OK);
        AdvsPicture expected = converted(&sent, formats[i], NULL, "chroma", chroma);
        ck_assert_msg(same_bytes(&got, &expected), "%s to %s", sent.pix_fmt, formats[i]);
        free_picture(&got);
        free_picture(&expected);
        advs_row_sink_free(&sink);
        advs_color_setup_free(&setup);
    }
    free_picture(&sent);
}
END_TEST

START_TEST(packed_pairs_are_a_short_cut_to_the_same_picture)
{
    const BusFormat format = {SAMPLING_422, 8, 150, 1, false};
    AdvsPicture sent = noise("yvyu422", &format);
    int taken = 0;
    for (size_t i = 0; i < 2 * ARRAY_SIZE(formats); i++) {
        const char *pix_fmt = formats[i / 2], *chroma = i % 2 ? "nearest" : "linear";
        ColorSetup *setup = new_setup(&format, pix_fmt, chroma);
        RowSink *sink;
        ck_assert_int_eq(advs_row_sink_new(&sink, setup, &format, NULL), ADVS_OK);
        AdvsPicture got = new_picture(pix_fmt, NULL, format.width, format.height);
        AdvsPicture expected = converted(&sent, pix_fmt, NULL, "chroma", chroma);
        advs_row_sink_begin(sink, &got);
        if (advs_row_sink_put_pairs(sink, 0, sent.data[0], (uint8_t[]){0, 2, 3, 1})) {
            ck_assert_msg(same_bytes(&got, &expected), "%s, %s", pix_fmt, chroma);
            taken++;
        }
        free_picture(&got);
        free_picture(&expected);
        advs_row_sink_free(&sink);
        advs_color_setup_free(&setup);
    }
    ck_assert_int_gt(taken, 0);
    free_picture(&sent);
}
END_TEST

START_TEST(a_source_matches_the_converter)
{
    const BusFormat *format = &buses[_i].format;
    ColorSetup *setup = new_setup(format, NULL, NULL);
    RowSource *source;
    ck_assert_int_eq(advs_row_source_new(&source, setup, format, NULL), ADVS_OK);
    for (size_t i = 0; i < ARRAY_SIZE(formats); i++) {
        AdvsPicture picture = noise(formats[i], format);
        const char *space = format->sampling == SAMPLING_444 ? "rgb" : "601";
        AdvsPicture expected = converted(&picture, buses[_i].pix_fmt, space, NULL, NULL);
        ck_assert_int_eq(advs_row_source_begin(source, &picture, NULL), ADVS_OK);
        for (int y = format->height - 1; y >= 0; y--) {
            const uint8_t *rows[3];
            advs_row_source_rows(source, y, rows);
            for (int slot = 0; slot < 3; slot++) {
                size_t size;
                const uint8_t *row = bus_row(&expected, format, slot, y, &size);
                ck_assert_msg(!row || memcmp(row, rows[slot], size) == 0, "%s", formats[i]);
            }
        }
        free_picture(&picture);
        free_picture(&expected);
    }
    advs_row_source_free(&source);
    advs_color_setup_free(&setup);
}
END_TEST

START_TEST(the_native_format_is_never_copied)
{
    const BusFormat *format = &buses[_i].format;
    ColorSetup *setup = new_setup(format, NULL, NULL);
    ck_assert_str_eq(advs_color_setup_pix_fmt(setup), buses[_i].pix_fmt);
    AdvsPicture picture = noise(buses[_i].pix_fmt, format);
    RowSink *sink;
    RowSource *source;
    ck_assert_int_eq(advs_row_sink_new(&sink, setup, format, NULL), ADVS_OK);
    ck_assert_int_eq(advs_row_source_new(&source, setup, format, NULL), ADVS_OK);
    ck_assert(advs_row_sink_is_rowwise(sink));
    advs_row_sink_begin(sink, &picture);
    ck_assert_int_eq(advs_row_source_begin(source, &picture, NULL), ADVS_OK);
    for (int y = 0; y < format->height; y++) {
        uint8_t *written[3];
        const uint8_t *read[3];
        advs_row_sink_rows(sink, y, written);
        advs_row_source_rows(source, y, read);
        for (int slot = 0; slot < 3; slot++) {
            size_t size;
            ck_assert_ptr_eq(written[slot], bus_row(&picture, format, slot, y, &size));
            ck_assert_ptr_eq(read[slot], written[slot]);
        }
    }
    free_picture(&picture);
    advs_row_sink_free(&sink);
    advs_row_source_free(&source);
    advs_color_setup_free(&setup);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_sink_matches_the_converter, 0, 2 * ARRAY_SIZE(buses));
    tcase_add_test(tests, packed_pairs_are_a_short_cut_to_the_same_picture);
    tcase_add_loop_test(tests, a_source_matches_the_converter, 0, ARRAY_SIZE(buses));
    tcase_add_loop_test(tests, the_native_format_is_never_copied, 0, ARRAY_SIZE(buses));
}
