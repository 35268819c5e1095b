#include "kernels/unpack/shared.h"

#if ARCH_ARM
#include <arm_neon.h>

/* A bit for each of 64 bytes that is zero. */
ALWAYS_INLINE uint64_t zero_bytes(const uint8x16_t bytes[4])
{
    const uint8x16_t weights = vreinterpretq_u8_u64(vdupq_n_u64(UINT64_C(0x8040201008040201)));
    uint8x16_t bits[4];
    for (int i = 0; i < 4; i++)
        bits[i] = vandq_u8(vceqzq_u8(bytes[i]), weights);
    const uint8x16_t sums = vpaddq_u8(vpaddq_u8(bits[0], bits[1]), vpaddq_u8(bits[2], bits[3]));
    return vgetq_lane_u64(vreinterpretq_u64_u8(vpaddq_u8(sums, sums)), 0);
}

static size_t find_change(const WordPattern *pattern, const uint8_t *words, size_t count,
                          uint64_t reference)
{
    const uint8x16_t word = vreinterpretq_u8_u64(vdupq_n_u64(reference));
    uint8x16_t mask[4], same[4], changed[4];
    for (size_t i = 0; i < 4; i++) {
        mask[i] = vld1q_u8(pattern->mask_bytes[0] + 16 * i);
        same[i] = vqtbl1q_u8(word, vld1q_u8(pattern->byte_in_word + 16 * i));
    }
    const size_t size = count * pattern->word_bytes;
    size_t at = 0;
    for (; at + 64 <= size; at += pattern->step) {
        for (size_t i = 0; i < 4; i++)
            changed[i] = vandq_u8(veorq_u8(vld1q_u8(words + at + 16 * i), same[i]), mask[i]);
        const uint8x16_t any =
            vorrq_u8(vorrq_u8(changed[0], changed[1]), vorrq_u8(changed[2], changed[3]));
        if (vmaxvq_u32(vreinterpretq_u32_u8(any)))
            return (at + (size_t)__builtin_ctzll(~zero_bytes(changed))) / pattern->word_bytes;
    }
    const size_t done = at / pattern->word_bytes;
    return done + advs_find_change_c(pattern, words + at, count - done, reference);
}

static size_t find_pair(const WordPattern *pattern, const uint8_t *words, size_t count)
{
    const size_t word = pattern->word_bytes, size = (count - 1) * word;
    size_t at = 0;
    for (; at + 64 <= size; at += pattern->step) {
        uint8x16_t wrong[4];
        for (size_t part = 0; part < 4; part++) {
            wrong[part] = vdupq_n_u8(0);
            for (size_t i = 0; i < 2; i++) {
                const uint8x16_t bits = veorq_u8(vld1q_u8(words + at + 16 * part + i * word),
                                                 vld1q_u8(pattern->value_bytes[i] + 16 * part));
                wrong[part] = vorrq_u8(
                    wrong[part], vandq_u8(bits, vld1q_u8(pattern->mask_bytes[i] + 16 * part)));
            }
        }
        const uint64_t found = matching_words(pattern, zero_bytes(wrong));
        if (found)
            return (at + (size_t)__builtin_ctzll(found)) / word;
    }
    return at / word + advs_find_pair_c(pattern, words + at, count - at / word);
}

#define TARGET
#define INLINE ALWAYS_INLINE
enum { LANE_COUNT = 1 };
typedef uint8x16_t Vector;
typedef int16x8_t Shift;

INLINE Vector load_spaced(const uint8_t *at, size_t spacing)
{
    (void)spacing;
    return vld1q_u8(at);
}

INLINE Vector load_repeated(const uint8_t *at)
{
    return vld1q_u8(at);
}

INLINE Vector shuffle(Vector bytes, Vector index)
{
    return vqtbl1q_u8(bytes, index);
}

INLINE Vector zip_32(Vector a, Vector b, int half)
{
    return vreinterpretq_u8_u32(
        vzipq_u32(vreinterpretq_u32_u8(a), vreinterpretq_u32_u8(b)).val[half]);
}

INLINE Vector zip_64(Vector a, Vector b, int half)
{
    const uint64x2_t first = vreinterpretq_u64_u8(a), second = vreinterpretq_u64_u8(b);
    return vreinterpretq_u8_u64(half ? vzip2q_u64(first, second) : vzip1q_u64(first, second));
}

INLINE Shift make_shift(int right)
{
    return vdupq_n_s16((int16_t)-right);
}

INLINE Vector shift(Vector v, Shift by)
{
    return vreinterpretq_u8_u16(vshlq_u16(vreinterpretq_u16_u8(v), by));
}

INLINE Vector shift_right(Vector v, Shift by)
{
    return shift(v, by);
}

INLINE void store(uint8_t *at, Vector v)
{
    vst1q_u8(at, v);
}

INLINE void store_two(uint8_t *at, Vector a, Vector b)
{
    store(at, a);
    store(at + sizeof(Vector), b);
}

#include "kernels/unpack/cells.h"

static void rewire(const RewirePlan *plan, uint8_t *out, const uint8_t *words, size_t count,
                   const uint8_t *ahead)
{
    uint8x16_t index[8], mask[8];
    for (int bit = 0; bit < 8; bit++) {
        index[bit] = vld1q_u8(plan->byte_index[bit]);
        mask[bit] = vld1q_u8(plan->bit_mask[bit]);
    }
    const size_t word = plan->word_bytes, lane = 16 / word * word, size = count * word;
    size_t at = 0;
    for (; at + 16 <= size; at += lane) {
        const uint8x16_t in = vld1q_u8(words + at);
        uint8x16_t result = vdupq_n_u8(0);
        /* Averaging with 0 or 255 shifts that bit in from the top. */
        for (int bit = 0; bit < 8; bit++)
            result = vrhaddq_u8(result, vtstq_u8(vqtbl1q_u8(in, index[bit]), mask[bit]));
        vst1q_u8(out + at, result);
    }
    advs_rewire_c(plan, out + at, words + at, count - at / word, ahead);
}

void advs_unpack_kernels_neon(UnpackKernels *kernels)
{
    *kernels = (UnpackKernels){find_change, find_pair, gather, rewire, advs_fold_c};
}
#endif
