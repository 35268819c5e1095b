/* Pixel formats and chroma sampling, through the public converter. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include <libavutil/pixdesc.h>
#include <libswscale/swscale.h>

#include "pictures.h"

static const struct {
    int width, height;
} sizes[] = {{1, 1}, {2, 2}, {7, 5}, {130, 6}, {201, 7}, {256, 8}};

static void expect_same_samples(const AdvsPicture *a, const AdvsPicture *b, int components)
{
    for (int c = 0; c < components; c++) {
        for (int y = 0; y < component_height(a, c); y++) {
            for (int x = 0; x < component_width(a, c); x++) {
                if (get_sample(a, c, x, y) != get_sample(b, c, x, y))
                    ck_abort_msg("%s to %s: component %d at %d,%d", a->pix_fmt, b->pix_fmt, c, x,
                                 y);
            }
        }
    }
}

static bool same_samples_fit(const AVPixFmtDescriptor *a, const AVPixFmtDescriptor *b)
{
    return a->comp[0].depth == b->comp[0].depth && a->log2_chroma_w == b->log2_chroma_w &&
           a->log2_chroma_h == b->log2_chroma_h &&
           (a->nb_components == 1) == (b->nb_components == 1) &&
           !((a->flags ^ b->flags) & AV_PIX_FMT_FLAG_RGB);
}

START_TEST(repacking_keeps_every_sample)
{
    Random random = {1};
    for (const AVPixFmtDescriptor *a = NULL; (a = av_pix_fmt_desc_next(a));) {
        if (!advs_pix_fmt_is_direct(a->name))
            continue;
        const char *space = a->flags & AV_PIX_FMT_FLAG_RGB ? "rgb" : "709";
        AdvsPicture from = new_picture(a->name, space, sizes[_i].width, sizes[_i].height);
        fill_with_noise(&from, &random);
        for (const AVPixFmtDescriptor *b = NULL; (b = av_pix_fmt_desc_next(b));) {
            if (!same_samples_fit(a, b) || !advs_pix_fmt_is_direct(b->name))
                continue;
            AdvsPicture to = converted(&from, b->name, space, NULL, NULL);
            expect_same_samples(&from, &to, MIN(a->nb_components, 3));
            if (b->nb_components == 4)
                ck_assert_int_eq(get_sample(&to, 3, to.width - 1, 0), (1 << b->comp[3].depth) - 1);
            free_picture(&to);
        }
        free_picture(&from);
    }
}
END_TEST

static void forbid_log(void *context, int level, const char *format, va_list arguments)
{
    (void)context;
    (void)arguments;
    ck_assert_msg(level > AV_LOG_INFO, "libswscale printed: %s", format);
}

START_TEST(every_format_that_libswscale_writes_keeps_a_colour)
{
    av_log_set_callback(forbid_log);
    static const int color[3] = {219, 109, 85};
    AdvsPicture from = new_picture("rgb24", NULL, sizes[_i].width, sizes[_i].height);
    from.interlaced = _i % 2;
    for (int i = 0; i < from.width * from.height * 3; i++)
        from.data[0][i] = color[i % 3];
    for (const AVPixFmtDescriptor *format = NULL; (format = av_pix_fmt_desc_next(format));) {
        const enum AVPixelFormat id = av_pix_fmt_desc_get_id(format);
        if (!sws_isSupportedOutput(id))
            continue;
        AdvsPicture there = converted(&from, format->name, NULL, NULL, NULL);
        if (sws_isSupportedInput(id)) {
            AdvsPicture back = converted(&there, "rgb24", NULL, NULL, NULL);
            for (int i = 0; i < from.width * from.height * 3; i++) {
                const bool gray = format->nb_components < 3;
                const int depth = format->comp[gray ? 0 : i % 3].depth;
                const int allowed = depth < 8 ? 255 / ((1 << MAX(depth - 1, 1)) - 1) : 2;
                if (abs(back.data[0][i] - (gray ? 139 : color[i % 3])) > allowed)
                    ck_abort_msg("%s: byte %d came back as %d", format->name, i, back.data[0][i]);
            }
            free_picture(&back);
        }
        free_picture(&there);
    }
    free_picture(&from);
}
END_TEST

static const char *const samplings[] = {"yuv444p", "yuv422p",     "yuv420p",
                                        "nv12",    "yuv420p12le", "gbrp10le"};

START_TEST(every_level_gives_the_same_bytes)
{
    Random random = {2};
    for (size_t i = 0; i < ARRAY_SIZE(samplings); i++) {
        AdvsPicture from = new_picture(samplings[i], NULL, sizes[_i].width, sizes[_i].height);
        from.interlaced = i % 2;
        fill_with_noise(&from, &random);
        for (const AVPixFmtDescriptor *format = NULL; (format = av_pix_fmt_desc_next(format));) {
            if (!advs_pix_fmt_is_direct(format->name))
                continue;
            AdvsPicture portable = converted(&from, format->name, NULL, "cpu", "c");
            for (int level = 0; level < 2; level++) {
                AdvsPicture to =
                    converted(&from, format->name, NULL, "cpu", level ? "avx2" : "avx512");
                ck_assert_msg(same_bytes(&to, &portable), "%s to %s", from.pix_fmt, format->name);
                free_picture(&to);
            }
            free_picture(&portable);
        }
        free_picture(&from);
    }
}
END_TEST

/* Linear in both directions, so right siting reproduces it exactly. */
static double ramp(double x, double y)
{
    return 200 + 16 * x + 64 * y;
}

START_TEST(chroma_is_sited_left_and_between_rows)
{
    const bool interlaced = _i;
    AdvsPicture full = new_picture("yuv444p12le", NULL, 132, 24);
    full.interlaced = interlaced;
    /* The fields differ, so that mixing them shows. */
    const int field_step = interlaced ? 100 : 0;
    for (int y = 0; y < full.height; y++) {
        for (int x = 0; x < full.width; x++)
            set_sample(&full, 2, x, y, (int)ramp(x, y) + y % 2 * field_step);
    }
    AdvsPicture small = converted(&full, "yuv420p12le", NULL, NULL, NULL);
    AdvsPicture back = converted(&small, "yuv444p12le", NULL, NULL, NULL);
    for (int y = 4; y < full.height - 4; y++) {
        for (int x = 2; x < full.width - 2; x++) {
            const int row = y / 2, column = x / 2;
            ck_assert_int_eq(get_sample(&small, 2, column, row),
                             (int)ramp(2 * column, 2 * row + 0.5) + row % 2 * field_step);
            ck_assert_int_eq(get_sample(&back, 2, x, y), get_sample(&full, 2, x, y));
        }
    }
    free_picture(&full);
    free_picture(&small);
    free_picture(&back);
}
END_TEST

START_TEST(the_filter_is_one_two_one_and_nearest_drops)
{
    AdvsPicture full = new_picture("yuv444p", NULL, 5, 1);
    memcpy(full.data[1], (uint8_t[]){0, 100, 40, 200, 8}, 5);
    AdvsPicture filtered = converted(&full, "yuv422p", NULL, NULL, NULL);
    AdvsPicture dropped = converted(&full, "yuv422p", NULL, "chroma", "nearest");
    ck_assert_mem_eq(filtered.data[1], ((uint8_t[]){25, 95, 56}), 3);
    ck_assert_mem_eq(dropped.data[1], ((uint8_t[]){0, 40, 8}), 3);
    free_picture(&full);
    free_picture(&filtered);
    free_picture(&dropped);
}
END_TEST

START_TEST(packed_422_gives_the_same_rgb_as_planar)
{
    static const char *const packed[] = {"uyvy422", "yuyv422", "yvyu422"};
    static const char *const rgb[] = {"bgra", "rgb0", "argb", "gbrp"};
    AdvsPicture planar = new_picture("yuv422p", NULL, sizes[_i].width, sizes[_i].height);
    fill_with_noise(&planar, &(Random){5});
    AdvsPicture full = converted(&planar, "yuv444p", NULL, "chroma", "nearest");
    AdvsPicture expected = converted(&full, "gbrp", NULL, NULL, NULL);
    for (size_t i = 0; i < ARRAY_SIZE(packed) * ARRAY_SIZE(rgb); i++) {
        AdvsPicture from = converted(&planar, packed[i / ARRAY_SIZE(rgb)], NULL, NULL, NULL);
        AdvsPicture to = converted(&from, rgb[i % ARRAY_SIZE(rgb)], NULL, "chroma", "nearest");
        expect_same_samples(&expected, &to, 3);
        free_picture(&from);
        free_picture(&to);
    }
    free_picture(&planar);
    free_picture(&full);
    free_picture(&expected);
}
END_TEST

START_TEST(v210_comes_back_unchanged)
{
    AdvsPicture from = new_picture("yuv422p10le", NULL, sizes[_i].width, sizes[_i].height);
    fill_with_noise(&from, &(Random){3});
    AdvsPicture packed = converted(&from, "v210", NULL, NULL, NULL);
    AdvsPicture back = converted(&packed, from.pix_fmt, NULL, NULL, NULL);
    ck_assert_int_eq(packed.stride[0], (ptrdiff_t)ceil(from.width / 48.0) * 128);
    ck_assert(same_bytes(&from, &back));
    free_picture(&from);
    free_picture(&packed);
    free_picture(&back);
}
END_TEST

START_TEST(one_converter_follows_changing_formats)
{
    AdvsConverter *converter;
    ck_assert_int_eq(advs_converter_new(&converter, NULL, NULL), ADVS_OK);
    Random random = {4};
    for (int i = 0; i < 24; i++) {
        AdvsPicture from = new_picture(samplings[i / 8], i & 2 ? "709" : "601", i & 4 ? 9 : 200, 4);
        fill_with_noise(&from, &random);
        AdvsPicture fresh = converted(&from, "bgra", NULL, NULL, NULL);
        AdvsPicture to = new_picture("bgra", NULL, from.width, from.height);
        ck_assert_int_eq(advs_converter_run(converter, &to, &from, NULL), ADVS_OK);
        ck_assert(same_bytes(&to, &fresh));
        free_picture(&from);
        free_picture(&fresh);
        free_picture(&to);
    }
    advs_converter_free(&converter);
}
END_TEST

#define EXPECT_REFUSED(member, value, cause)                                                       \
    do {                                                                                           \
        AdvsPicture bad = good;                                                                    \
        bad.member = (value);                                                                      \
        expect_refused(&bad, cause);                                                               \
    } while (0)

static void expect_refused(const AdvsPicture *from, const char *cause)
{
    AdvsPicture to = new_picture("rgb24", NULL, 8, 4);
    AdvsConverter *converter;
    AdvsError error;
    ck_assert_int_eq(advs_converter_new(&converter, NULL, NULL), ADVS_OK);
    ck_assert_int_eq(advs_converter_run(converter, &to, from, &error), ADVS_ERR_OPTION);
    ck_assert_msg(strstr(error.message, cause), "%s", error.message);
    advs_converter_free(&converter);
    free_picture(&to);
}

START_TEST(wrong_pictures_are_refused_by_name)
{
    AdvsPicture good = new_picture("yuv420p", NULL, 8, 4);
    EXPECT_REFUSED(struct_size, 0, "struct_size");
    EXPECT_REFUSED(width, 0, "0x4");
    EXPECT_REFUSED(width, 6, "6x4");
    EXPECT_REFUSED(pix_fmt, "yuv9", "yuv9");
    EXPECT_REFUSED(colorspace, "rgb", "colour space rgb");
    EXPECT_REFUSED(data[2], NULL, "plane 2");
    EXPECT_REFUSED(stride[0], 7, "at least 8");
    free_picture(&good);
}
END_TEST

START_TEST(the_common_formats_are_direct)
{
    static const char *const names[] = {"yuv420p", "gbrp12", "NV12",    "uyvy422", "p010",
                                        "rgb24",   "bgra",   "rgb48be", "gray",    "v210"};
    for (size_t i = 0; i < ARRAY_SIZE(names); i++)
        ck_assert_msg(advs_pix_fmt_is_direct(names[i]), "%s", names[i]);
    ck_assert(!advs_pix_fmt_is_direct("rgb565") && !advs_pix_fmt_is_direct(NULL));
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, repacking_keeps_every_sample, 0, ARRAY_SIZE(sizes));
    tcase_add_loop_test(tests, every_format_that_libswscale_writes_keeps_a_colour, 0,
                        ARRAY_SIZE(sizes));
    tcase_add_loop_test(tests, every_level_gives_the_same_bytes, 0, ARRAY_SIZE(sizes));
    tcase_add_loop_test(tests, chroma_is_sited_left_and_between_rows, 0, 2);
    tcase_add_test(tests, the_filter_is_one_two_one_and_nearest_drops);
    tcase_add_loop_test(tests, packed_422_gives_the_same_rgb_as_planar, 0, ARRAY_SIZE(sizes));
    tcase_add_loop_test(tests, v210_comes_back_unchanged, 0, ARRAY_SIZE(sizes));
    tcase_add_test(tests, one_converter_follows_changing_formats);
    tcase_add_test(tests, wrong_pictures_are_refused_by_name);
    tcase_add_test(tests, the_common_formats_are_direct);
}
