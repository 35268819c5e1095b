/* Arithmetic on rows of samples.
 *
 * A sample is a byte or a 16-bit word; tables indexed [words] hold the kernel for each. A wide
 * sample is a word with its value in the top bits, so that the bits below keep what interpolation
 * adds. No pointer need be aligned, and no output may overlap an input.
 */
#ifndef ADVS_KERNELS_COLOR_H
#define ADVS_KERNELS_COLOR_H

#include "kernels/cpu.h"

/* Vector kernels end a row by redoing part of the block before, so need this many samples. */
enum { COLOR_MIN_COUNT = 64 };

enum { WIDE_BITS = 16, WIDE_MIDDLE = 0x8000, BLEND_STEPS = 8, TEN_BITS = 0x3FF };

typedef uint16_t __attribute__((aligned(1), may_alias)) Word;

/* out = (in * gain + bias) >> down, from 0 to high. */
typedef struct RowGain {
    int32_t gain, bias;
    int down, high;
} RowGain;

/* out[i] = (the sum of gain[i][j] * in[j], plus bias[i]) >> down, from 0 to high[i], with signed
 * inputs. The general kernel takes (in[j] << up[j]) - WIDE_MIDDLE for them, and stops at low[i]. */
typedef struct RowMatrix {
    int16_t gain[3][3];
    int32_t bias[3];
    int up[3], down;
    uint16_t low[3], high[3];
} RowMatrix;

/* 8-bit YCbCr to 8-bit RGB within 16-bit lanes, whose sums have RGB_FRACTION bits of fraction.
 * The inputs are luma and the two chroma rows in either order. The outputs are the colour of the
 * first chroma row, green, and the colour of the second. */
enum { RGB_FRACTION = 5, RGB_LUMA_ONE = 8192, RGB_CHROMA_ONE = 4096 };
typedef struct RgbMatrix {
    uint16_t luma;
    int16_t bias;
    int16_t own[2], green[2];
} RgbMatrix;

typedef void ShiftKernel(void *out, const void *in, int up, int down, int count);
typedef void MatrixKernel(void *const out[3], const void *const in[3], const RowMatrix *matrix,
                          int count);
typedef void BlendKernel(void *out, const void *a, const void *b, int up, int weight, int count);
typedef void StretchKernel(void *out, const void *in, const void *next, int count);
typedef void RgbKernel(void *const out[3], const void *const in[3], const RgbMatrix *matrix,
                       int count);
typedef void WeaveKernel(void *out, const void *const in[4], int count);
typedef void UnweaveKernel(void *const out[4], const void *in, int count);

typedef struct ColorKernels {
    /* [words in][words out]: up to a wide sample, then down with rounding and saturation.
     * For bytes out, down is 8. */
    ShiftKernel *shift[2][2];
    void (*swap_bytes)(void *out, const void *in, int count);
    void (*gain)(void *out, const void *in, const RowGain *gain, int count);
    MatrixKernel *matrix[2]; /* [general] */

    /* [words in], wide out: weight parts in BLEND_STEPS of b, and the rest of a. */
    BlendKernel *blend[2];
    /* [words out], wide in: two samples for each in[i], itself and its mean with next[i]. */
    StretchKernel *stretch[2];
    /* Bytes to bytes: blend, then stretch towards the next sample, with the same result. It also
     * reads a[count] and b[count], and needs only half of COLOR_MIN_COUNT. */
    void (*blend_and_stretch)(void *out, const void *a, const void *b, int weight, int count);
    /* Wide: count samples from the even ones. The 1-2-1 filter also reads in[-1], in[2 * count]. */
    void (*halve)(void *out, const void *in, bool filter, int count);

    /* [wide][packed]. Chroma is wide, or else a byte for every two of an even count of pixels.
     * Packed output is four bytes a pixel in out[0], the last of them 255. */
    RgbKernel *to_rgb[2][2];
    /* As to_rgb[0][1], from four bytes for every two pixels. order has the offsets in them of the
     * first luma, the second, and the two chroma samples. */
    void (*pairs_to_rgb)(void *out, const void *in, const uint8_t order[4], const RgbMatrix *matrix,
                         int count);

    /* [rows - 2][words]: count samples of each of 2 to 4 rows, taken in turn, and the reverse. */
    WeaveKernel *weave[3][2];
    UnweaveKernel *unweave[3][2];

    /* The low ten bits of three words to each of count 32-bit groups, and the reverse. */
    void (*pack_tens)(void *out, const void *in, int count);
    void (*unpack_tens)(void *out, const void *in, int count);
} ColorKernels;

void advs_color_kernels_init(ColorKernels *kernels, CpuLevel level);

void advs_color_kernels_avx2(ColorKernels *kernels);
void advs_color_kernels_avx512(ColorKernels *kernels);
void advs_color_kernels_neon(ColorKernels *kernels);

#endif
