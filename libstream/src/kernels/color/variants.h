/* Makes every variant of the inline kernels that come before it, and fill_table() to list them.
 * The including file defines TARGET, the attribute of its instruction set. */

#define SHIFT(in_words, out_words)                                                                 \
    TARGET static void shift_##in_words##out_words(void *out, const void *in, int up, int down,    \
                                                   int count)                                      \
    {                                                                                              \
        shift(out, in, up, down, count, in_words, out_words);                                      \
    }

#define MATRIX(general)                                                                            \
    TARGET static void matrix_##general(void *const out[3], const void *const in[3],               \
                                        const RowMatrix *matrix, int count)                        \
    {                                                                                              \
        apply_matrix(out, in, matrix, count, general);                                             \
    }

#define TO_RGB(wide, packed)                                                                       \
    TARGET static void to_rgb_##wide##packed(void *const out[3], const void *const in[3],          \
                                             const RgbMatrix *rgb, int count)                      \
    {                                                                                              \
        to_rgb(out, in, rgb, count, wide, packed);                                                 \
    }

#define WEAVE(rows, words)                                                                         \
    TARGET static void weave_##rows##words(void *out, const void *const in[4], int count)          \
    {                                                                                              \
        weave(out, in, count, rows, (words) + 1);                                                  \
    }                                                                                              \
    TARGET static void unweave_##rows##words(void *const out[4], const void *in, int count)        \
    {                                                                                              \
        unweave(out, in, count, rows, (words) + 1);                                                \
    }

#define CHROMA(words)                                                                              \
    TARGET static void blend_##words(void *out, const void *a, const void *b, int up, int weight,  \
                                     int count)                                                    \
    {                                                                                              \
        blend(out, a, b, up, weight, count, words);                                                \
    }                                                                                              \
    TARGET static void stretch_##words(void *out, const void *in, const void *next, int count)     \
    {                                                                                              \
        stretch(out, in, next, count, words);                                                      \
    }

SHIFT(0, 0)
SHIFT(0, 1)
SHIFT(1, 0)
SHIFT(1, 1)
MATRIX(0)
MATRIX(1)
TO_RGB(0, 0)
TO_RGB(0, 1)
TO_RGB(1, 0)
TO_RGB(1, 1)
WEAVE(2, 0)
WEAVE(2, 1)
WEAVE(3, 0)
WEAVE(3, 1)
WEAVE(4, 0)
WEAVE(4, 1)
CHROMA(0)
CHROMA(1)

static void fill_table(ColorKernels *kernels)
{
    *kernels = (ColorKernels){
        .shift = {{shift_00, shift_01}, {shift_10, shift_11}},
        .swap_bytes = swap_bytes,
        .gain = apply_gain,
        .matrix = {matrix_0, matrix_1},
        .blend = {blend_0, blend_1},
        .stretch = {stretch_0, stretch_1},
        .blend_and_stretch = blend_and_stretch,
        .halve = halve,
        .to_rgb = {{to_rgb_00, to_rgb_01}, {to_rgb_10, to_rgb_11}},
        .pairs_to_rgb = pairs_to_rgb,
        .weave = {{weave_20, weave_21}, {weave_30, weave_31}, {weave_40, weave_41}},
        .unweave = {{unweave_20, unweave_21}, {unweave_30, unweave_31}, {unweave_40, unweave_41}},
        .pack_tens = pack_tens,
        .unpack_tens = unpack_tens,
    };
}
