#include "kernels/color/color.h"

#if ARCH_ARM
#include <arm_neon.h>

#define TARGET
#define VECTOR_BYTES 16

#include "kernels/color/vectors.h"

INLINE Words shift_left(Words v, Words count)
{
    return v << count;
}

INLINE Words shift_right(Words v, Words count)
{
    return v >> count;
}

INLINE Words widen(const void *row, ptrdiff_t x)
{
    return vmovl_u8(vld1_u8((const uint8_t *)row + x));
}

INLINE Words narrow(Words a, Words b)
{
    return (Words)vuzp1q_u8((uint8x16_t)a, (uint8x16_t)b);
}

INLINE Words evens(Words a, Words b)
{
    return vuzp1q_u16(a, b);
}

INLINE Words zip(Words a, Words b, int half)
{
    return half ? vzip2q_u16(a, b) : vzip1q_u16(a, b);
}

INLINE Words add_saturated(Words a, Words b)
{
    return vqaddq_u16(a, b);
}

INLINE Words mean(Words a, Words b)
{
    return vrhaddq_u16(a, b);
}

INLINE Words multiply_high(Words a, Words b)
{
    return vuzp2q_u16((uint16x8_t)vmull_u16(vget_low_u16(a), vget_low_u16(b)),
                      (uint16x8_t)vmull_high_u16(a, b));
}

INLINE SignedLongs clamp_longs(SignedLongs v, int high)
{
    return vminq_s32(vmaxq_s32(v, vdupq_n_s32(0)), vdupq_n_s32(high));
}

#include "kernels/color/lanewise.h"

INLINE void apply_matrix(void *const out[3], const void *const in[3], const RowMatrix *matrix,
                         int count, bool general)
{
    const void *const from[3] = {in[0], in[1], in[2]};
    void *const to[3] = {out[0], out[1], out[2]};
    const RowMatrix k = *matrix;
    for (BLOCKS(count, LANES)) {
        int16x8_t v[3];
        UNROLLED
        for (int j = 0; j < 3; j++)
            v[j] = (int16x8_t)(general ? load_wide(from[j], x, splat(k.up[j]), true) ^ WIDE_MIDDLE
                                       : load(from[j], 2 * x));
        UNROLLED
        for (int i = 0; i < 3; i++) {
            int32x4_t low = vdupq_n_s32(k.bias[i]), high = low;
            UNROLLED
            for (int j = 0; j < 3; j++) {
                low = vmlal_n_s16(low, vget_low_s16(v[j]), k.gain[i][j]);
                high = vmlal_high_n_s16(high, v[j], k.gain[i][j]);
            }
            const uint16x8_t sum = vqmovun_high_s32(vqmovun_s32(low >> k.down), high >> k.down);
            store(to[i], 2 * x,
                  vminq_u16(general ? vmaxq_u16(sum, splat(k.low[i])) : sum, splat(k.high[i])));
        }
    }
}

/* Wide chroma to its share of each colour, with the bias added. */
INLINE void chroma_terms(int16x8_t terms[3], Words first, Words second, const RgbMatrix *k)
{
    const int16x8_t a = (int16x8_t)(first ^ WIDE_MIDDLE), b = (int16x8_t)(second ^ WIDE_MIDDLE);
    terms[0] = vqrdmulhq_n_s16(a, k->own[0]) + k->bias;
    terms[1] = vqrdmulhq_n_s16(a, k->green[0]) + vqrdmulhq_n_s16(b, k->green[1]) + k->bias;
    terms[2] = vqrdmulhq_n_s16(b, k->own[1]) + k->bias;
}

/* The same for eight bytes of each chroma that serve sixteen pixels. */
INLINE void repeated_terms(int16x8_t left[3], int16x8_t right[3], uint8x8_t first, uint8x8_t second,
                           const RgbMatrix *k)
{
    chroma_terms(left, vshll_n_u8(first, 8), vshll_n_u8(second, 8), k);
    UNROLLED
    for (int i = 0; i < 3; i++) {
        right[i] = vzip2q_s16(left[i], left[i]);
        left[i] = vzip1q_s16(left[i], left[i]);
    }
}

INLINE uint8x16x4_t mix_colors(uint8x16_t luma, const int16x8_t left[3], const int16x8_t right[3],
                               const RgbMatrix *k)
{
    const int16x8_t a =
        vqdmulhq_n_s16((int16x8_t)vshll_n_u8(vget_low_u8(luma), 7), (int16_t)k->luma);
    const int16x8_t b = vqdmulhq_n_s16((int16x8_t)vshll_high_n_u8(luma, 7), (int16_t)k->luma);
    uint8x16x4_t pixels = {.val[3] = vdupq_n_u8(255)};
    UNROLLED
    for (int i = 0; i < 3; i++)
        pixels.val[i] = vqshrun_high_n_s16(vqshrun_n_s16(a + left[i], RGB_FRACTION), b + right[i],
                                           RGB_FRACTION);
    return pixels;
}

INLINE void to_rgb(void *const out[3], const void *const in[3], const RgbMatrix *matrix, int count,
                   bool wide, bool packed)
{
    const uint8_t *const from[3] = {in[0], in[1], in[2]};
    uint8_t *const to[3] = {out[0], out[1], out[2]};
    const RgbMatrix k = *matrix;
    for (BLOCKS(count, VECTOR_BYTES)) {
        int16x8_t left[3], right[3];
        if (wide) {
            chroma_terms(left, load(from[1], 2 * x), load(from[2], 2 * x), &k);
            chroma_terms(right, load(from[1], 2 * (x + LANES)), load(from[2], 2 * (x + LANES)), &k);
        } else {
            repeated_terms(left, right, vld1_u8(from[1] + (x >> 1)), vld1_u8(from[2] + (x >> 1)),
                           &k);
        }
        const uint8x16x4_t pixels = mix_colors(vld1q_u8(from[0] + x), left, right, &k);
        if (packed) {
            vst4q_u8(to[0] + 4 * x, pixels);
            continue;
        }
        UNROLLED
        for (int i = 0; i < 3; i++)
            vst1q_u8(to[i] + x, pixels.val[i]);
    }
}

TARGET static void pairs_to_rgb(void *out, const void *in, const uint8_t order[4],
                                const RgbMatrix *matrix, int count)
{
    const RgbMatrix k = *matrix;
    const uint8x8_t starts = {0, 4, 8, 12, 16, 20, 24, 28};
    const uint8x8x2_t lumas = vzip_u8(starts + order[0], starts + order[1]);
    const uint8x16_t luma_sources = vcombine_u8(lumas.val[0], lumas.val[1]);
    const uint8x8_t first = starts + order[2], second = starts + order[3];
    for (BLOCKS(count, VECTOR_BYTES)) {
        const uint8x16x2_t pairs = vld1q_u8_x2((const uint8_t *)in + 2 * x);
        int16x8_t left[3], right[3];
        fetch_ahead(in, 2 * x);
        repeated_terms(left, right, vqtbl2_u8(pairs, first), vqtbl2_u8(pairs, second), &k);
        vst4q_u8((uint8_t *)out + 4 * x,
                 mix_colors(vqtbl2q_u8(pairs, luma_sources), left, right, &k));
    }
}

#define WEAVE_BLOCK(rows, Vector, Group, suffix)                                                   \
    do {                                                                                           \
        Group group;                                                                               \
        UNROLLED for (int i = 0; i < (rows); i++) group.val[i] = (Vector)load(from[i], x);         \
        vst##rows##q_##suffix((void *)((uint8_t *)out + x * (rows)), group);                       \
    } while (0)

#define UNWEAVE_BLOCK(rows, Vector, Group, suffix)                                                 \
    do {                                                                                           \
        const Group group =                                                                        \
            vld##rows##q_##suffix((const void *)((const uint8_t *)in + x * (rows)));               \
        UNROLLED for (int i = 0; i < (rows); i++) store(to[i], x, (Words)group.val[i]);            \
    } while (0)

/* NEON has an instruction, and a type, for each number of rows and size of sample. */
#define FOR_SIZE(BLOCK, rows)                                                                      \
    if (size == 1)                                                                                 \
        BLOCK(rows, uint8x16_t, uint8x16x##rows##_t, u8);                                          \
    else                                                                                           \
        BLOCK(rows, uint16x8_t, uint16x8x##rows##_t, u16)

#define FOR_SHAPE(BLOCK)                                                                           \
    if (rows == 2) {                                                                               \
        FOR_SIZE(BLOCK, 2);                                                                        \
    } else if (rows == 3) {                                                                        \
        FOR_SIZE(BLOCK, 3);                                                                        \
    } else {                                                                                       \
        FOR_SIZE(BLOCK, 4);                                                                        \
    }

INLINE void weave(void *out, const void *const in[4], int count, int rows, int size)
{
    const void *const from[4] = {in[0], in[1], in[2], in[3]};
    for (BLOCKS(count * size, VECTOR_BYTES)) {
        FOR_SHAPE(WEAVE_BLOCK)
    }
}

INLINE void unweave(void *const out[4], const void *in, int count, int rows, int size)
{
    void *const to[4] = {out[0], out[1], out[2], out[3]};
    for (BLOCKS(count * size, VECTOR_BYTES)) {
        FOR_SHAPE(UNWEAVE_BLOCK)
    }
}

INLINE uint16x8_t blend_bytes(const uint8_t *a, const uint8_t *b, int weight)
{
    return vmlal_u8(vmull_u8(vld1_u8(a), vdup_n_u8((uint8_t)(BLEND_STEPS - weight))), vld1_u8(b),
                    vdup_n_u8((uint8_t)weight));
}

static void blend_and_stretch(void *out, const void *a, const void *b, int weight, int count)
{
    _Static_assert(BLEND_STEPS == 1 << 3, "the shifts divide by it");
    for (BLOCKS(count, LANES)) {
        const uint8_t *first = (const uint8_t *)a + x, *second = (const uint8_t *)b + x;
        const uint16x8_t here = blend_bytes(first, second, weight);
        const uint16x8_t both = vaddq_u16(here, blend_bytes(first + 1, second + 1, weight));
        const uint8x8x2_t samples = {{vrshrn_n_u16(here, 3), vrshrn_n_u16(both, 4)}};
        vst2_u8((uint8_t *)out + 2 * x, samples);
    }
}

static void pack_tens(void *out, const void *in, int count)
{
    for (BLOCKS(count, LANES)) {
        const uint16x8x3_t v = vld3q_u16((const void *)((const uint8_t *)in + 6 * x));
        const uint16x8_t second = vandq_u16(v.val[1], vdupq_n_u16(TEN_BITS));
        const uint16x8_t third = vandq_u16(v.val[2], vdupq_n_u16(TEN_BITS));
        const uint16x8x2_t halves = {
            {vsliq_n_u16(v.val[0], second, 10), vsliq_n_u16(vshrq_n_u16(second, 6), third, 4)}};
        vst2q_u16((void *)((uint8_t *)out + 4 * x), halves);
    }
}

static void unpack_tens(void *out, const void *in, int count)
{
    for (BLOCKS(count, LANES)) {
        const uint16x8x2_t halves = vld2q_u16((const void *)((const uint8_t *)in + 4 * x));
        const Words low = (Words)halves.val[0], high = (Words)halves.val[1];
        const uint16x8x3_t v = {{(uint16x8_t)(low & TEN_BITS),
                                 (uint16x8_t)((low >> 10 | high << 6) & TEN_BITS),
                                 (uint16x8_t)(high >> 4 & TEN_BITS)}};
        vst3q_u16((void *)((uint8_t *)out + 6 * x), v);
    }
}

#include "kernels/color/variants.h"

void advs_color_kernels_neon(ColorKernels *kernels)
{
    fill_table(kernels);
}
#endif
