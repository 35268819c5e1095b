/* Standard matrices against their equations, and the solver against the chip's own matrices. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "chip/matrices/csc.h"
#include "pictures.h"

typedef struct Space {
    const char *name;
    double kr, kb; /* 0 for RGB */
    bool full;
} Space;

static const Space spaces[] = {
    {"rgb", 0, 0, true},
    {"rgb-limited", 0, 0, false},
    {"601", 0.299, 0.114, false},
    {"601-full", 0.299, 0.114, true},
    {"709", 0.2126, 0.0722, false},
    {"709-full", 0.2126, 0.0722, true},
    {"2020", 0.2627, 0.0593, false},
    {"2020-full", 0.2627, 0.0593, true},
};

static const char *planar_format(const Space *space, int depth)
{
    static const char *const names[2][3] = {{"gbrp", "gbrp10le", "gbrp12le"},
                                            {"yuv444p", "yuv444p10le", "yuv444p12le"}};
    return names[space->kr > 0][depth / 2 - 4];
}

static double zero_code(const Space *space, int depth, int component)
{
    return ldexp(space->kr > 0 && component ? 128 : space->full ? 0 : 16, depth - 8);
}

static double code_span(const Space *space, int depth, int component)
{
    return space->full ? (1 << depth) - 1 : (space->kr > 0 && component ? 224 : 219) << (depth - 8);
}

static void reference(double v[3], const Space *from, int from_depth, const Space *to, int to_depth)
{
    for (int c = 0; c < 3; c++)
        v[c] = (v[c] - zero_code(from, from_depth, c)) / code_span(from, from_depth, c);
    if (from->kr > 0) {
        const double r = v[0] + 2 * (1 - from->kr) * v[2], b = v[0] + 2 * (1 - from->kb) * v[1];
        v[1] = (v[0] - from->kr * r - from->kb * b) / (1 - from->kr - from->kb);
        v[0] = r;
        v[2] = b;
    }
    if (to->kr > 0) {
        const double y = to->kr * v[0] + (1 - to->kr - to->kb) * v[1] + to->kb * v[2];
        v[1] = (v[2] - y) / (2 * (1 - to->kb));
        v[2] = (v[0] - y) / (2 * (1 - to->kr));
        v[0] = y;
    }
    for (int c = 0; c < 3; c++)
        v[c] = v[c] * code_span(to, to_depth, c) + zero_code(to, to_depth, c);
}

static void expect_within_a_step(const AdvsPicture *in, const Space *from, const Space *to,
                                 int depth)
{
    AdvsPicture out = converted(in, planar_format(to, depth), to->name, NULL, NULL);
    for (int x = 0; x < in->width; x++) {
        double v[3] = {get_sample(in, 0, x, 0), get_sample(in, 1, x, 0), get_sample(in, 2, x, 0)};
        reference(v, from, picture_depth(in), to, depth);
        for (int c = 0; c < 3; c++) {
            const int got = get_sample(&out, c, x, 0);
            if (fabs(got - fmin(fmax(v[c], 0), (1 << depth) - 1)) >= 1)
                ck_abort_msg("%s %s to %s at %d bits: %d for %.2f", in->pix_fmt, from->name,
                             to->name, depth, got, v[c]);
        }
    }
    free_picture(&out);
}

START_TEST(every_pair_of_spaces_and_depths_is_within_a_step)
{
    const Space *from = &spaces[_i / 3];
    AdvsPicture in = new_picture(planar_format(from, 8 + _i % 3 * 2), from->name, 2000, 1);
    fill_with_noise(&in, &(Random){_i});
    for (size_t to = 0; to < ARRAY_SIZE(spaces); to++) {
        for (int depth = 8; depth <= 12; depth += 2)
            expect_within_a_step(&in, from, &spaces[to], depth);
    }
    free_picture(&in);
}
END_TEST

/* 8-bit RGB has arithmetic of its own, with few enough inputs to try them all. */
START_TEST(every_8_bit_input_is_within_a_step)
{
    AdvsPicture in = new_picture("yuv444p", spaces[_i].name, 256, 256);
    for (int i = 0; i < 256 * 256; i++) {
        in.data[0][i] = i % 256;
        in.data[1][i] = i / 256;
    }
    const double luma_gain = 255 / code_span(&spaces[_i], 8, 0);
    for (int cr = 0; cr < 256; cr++) {
        memset(in.data[2], cr, 256 * 256);
        AdvsPicture out = converted(&in, "rgba", NULL, NULL, NULL);
        for (int cb = 0; cb < 256; cb++) {
            double v[3] = {0, cb, cr};
            reference(v, &spaces[_i], 8, &spaces[0], 8);
            for (int y = 0; y < 256; y++) {
                for (int c = 0; c < 3; c++) {
                    const double exact = v[c] + y * luma_gain;
                    if (fabs(out.data[0][cb * 1024 + y * 4 + c] - MIN(MAX(exact, 0), 255)) > 0.7)
                        ck_abort_msg("%s: %d %d %d", spaces[_i].name, y, cb, cr);
                }
            }
        }
        free_picture(&out);
    }
    free_picture(&in);
}
END_TEST

START_TEST(rgb_survives_16_bits_and_reaches_white)
{
    const int depth = 8 + 2 * _i, count = 1 << depth;
    AdvsPicture in = new_picture(planar_format(&spaces[0], depth), NULL, count, 1);
    for (int x = 0; x < count; x++)
        set_sample(&in, 0, x, 0, x);
    AdvsPicture deep = converted(&in, "rgb48be", NULL, NULL, NULL);
    AdvsPicture back = converted(&deep, in.pix_fmt, NULL, NULL, NULL);
    ck_assert_int_eq(get_sample(&deep, 0, 0, 0), 0);
    ck_assert_int_eq(get_sample(&deep, 0, count - 1, 0), 65535);
    for (int x = 0; x < count; x++)
        ck_assert_int_eq(get_sample(&deep, 0, x, 0) >> (16 - depth), x);
    ck_assert(same_bytes(&in, &back));
    free_picture(&in);
    free_picture(&deep);
    free_picture(&back);
}
END_TEST

static double csc_value(const AdvsCsc *csc, int index)
{
    return ldexp(csc->values[index] - (csc->values[index] >= 4096 ? 8192 : 0), csc->scale);
}

START_TEST(the_solver_agrees_with_the_chips_presets)
{
    static const char *const names[CSC_SPACE_COUNT] = {"rgb-limited", "601", "709"};
    const CscSpace from = _i / CSC_SPACE_COUNT, to = _i % CSC_SPACE_COUNT;
    const CscRegisters *preset = advs_csc_preset(from, to);
    AdvsCsc csc = {sizeof(csc)};
    ck_assert_int_eq(advs_csc_from_colorspaces(&csc, names[from], names[to], NULL), ADVS_OK);
    ck_assert_int_eq(csc.scale, preset->scale);
    ck_assert_double_lt(csc.worst_error, 2.5);
    for (int i = 0; i < CSC_VALUE_COUNT; i++) {
        /* The presets are up to 0.002 from the standards. */
        const double expected = advs_csc_real(preset, i) * (i % 4 == 3 ? 1 : 4096);
        ck_assert_double_eq_tol(csc_value(&csc, i), expected, 0.002 * 4096);
    }
}
END_TEST

START_TEST(the_stated_error_is_the_worst_one)
{
    Random random = {_i};
    double matrix[12];
    for (int i = 0; i < 12; i++)
        matrix[i] = random_between(&random, -9900, 9900) * (i % 4 == 3 ? 0.3 : 1e-4) * (1 + _i % 2);
    AdvsCsc csc = {sizeof(csc)};
    ck_assert_int_eq(advs_csc_from_matrix(&csc, matrix, NULL), ADVS_OK);
    ck_assert_int_eq(csc.scale, _i % 2);
    double worst = 0;
    for (int row = 0; row < 12; row += 4) {
        for (int corner = 0; corner < 8; corner++) {
            double miss = csc_value(&csc, row + 3) - matrix[row + 3];
            for (int j = 0; j < 3; j++)
                miss +=
                    (csc_value(&csc, row + j) / 4096 - matrix[row + j]) * (corner >> j & 1) * 4095;
            worst = fmax(worst, fabs(miss));
        }
    }
    ck_assert_double_eq_tol(csc.worst_error, worst, 1e-9);
    ck_assert_double_le(worst, ldexp(1.25, csc.scale));
}
END_TEST

START_TEST(what_cannot_fit_is_refused_by_name)
{
    AdvsCsc csc = {sizeof(csc)};
    AdvsError error;
    ck_assert_int_eq(advs_csc_from_colorspaces(&csc, "709", "rgb", &error), ADVS_ERR_OPTION);
    ck_assert_ptr_nonnull(strstr(error.message, "CSC_C3 does not fit: it would be 2.12"));
    ck_assert_int_eq(advs_csc_from_colorspaces(&csc, "709", "pal", &error), ADVS_ERR_OPTION);
    ck_assert_ptr_nonnull(strstr(error.message, "'pal'"));
    ck_assert_int_eq(advs_csc_from_matrix(&csc, (double[12]){[7] = 8200}, &error), ADVS_ERR_OPTION);
    ck_assert_ptr_nonnull(strstr(error.message, "CSC_B4"));
    ck_assert_int_eq(advs_csc_from_matrix(&csc, (double[12]){[1] = NAN}, &error), ADVS_ERR_OPTION);
    ck_assert_ptr_nonnull(strstr(error.message, "CSC_A2"));
    ck_assert_int_eq(advs_csc_from_matrix(&csc, (double[12]){-2}, &error), ADVS_OK);
    ck_assert_int_eq(csc.values[0], 0x1000);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, every_pair_of_spaces_and_depths_is_within_a_step, 0,
                        3 * ARRAY_SIZE(spaces));
    tcase_add_loop_test(tests, every_8_bit_input_is_within_a_step, 2, ARRAY_SIZE(spaces));
    tcase_add_loop_test(tests, rgb_survives_16_bits_and_reaches_white, 0, 3);
    tcase_add_loop_test(tests, the_solver_agrees_with_the_chips_presets, 0,
                        CSC_SPACE_COUNT * CSC_SPACE_COUNT);
    tcase_add_loop_test(tests, the_stated_error_is_the_worst_one, 0, 10);
    tcase_add_test(tests, what_cannot_fit_is_refused_by_name);
}
