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

ALWAYS_INLINE uint8x16_t shuffle_windows(const uint8x16_t *in, uint8x16_t index, int windows)
{
    if (windows == 1)
        return vqtbl1q_u8(in[0], index);
    if (windows == 2)
        return vqtbl2q_u8((uint8x16x2_t){{in[0], in[1]}}, index);
    if (windows == 3)
        return vqtbl3q_u8((uint8x16x3_t){{in[0], in[1], in[2]}}, index);
    return vqtbl4q_u8((uint8x16x4_t){{in[0], in[1], in[2], in[3]}}, index);
}

/* A term count of 0 stands for a plain shuffle. */
ALWAYS_INLINE void gather_steps(const GatherPlan *plan, uint8_t *samples, const uint8_t *words,
                                size_t steps, Prefetch ahead, int term_count, int windows)
{
    uint8x16_t index[GATHER_MAX_TERMS], mask[GATHER_MAX_TERMS];
    int16x8_t left[GATHER_MAX_TERMS];
    for (int i = 0; i < term_count || i == 0; i++) {
        index[i] = vld1q_u8(plan->terms[i].index);
        mask[i] = vld1q_u8(plan->terms[i].mask);
        left[i] = vdupq_n_s16((int16_t)-plan->terms[i].shift);
    }
    const uint8x16_t invert = vld1q_u8(plan->invert);
    const size_t step_in = plan->step_in, step_out = plan->step_out;
    size_t offsets[GATHER_MAX_WINDOWS];
    memcpy(offsets, plan->windows, sizeof(offsets));
    for (size_t lane = 0; lane < 2 * steps; lane++, words += step_in, samples += step_out) {
        __builtin_prefetch(ahead.next + prefetch_distance(ahead, lane * step_in));
        uint8x16_t in[GATHER_MAX_WINDOWS];
        for (int window = 0; window < windows; window++)
            in[window] = vld1q_u8(words + offsets[window]);
        uint8x16_t result = term_count ? invert : shuffle_windows(in, index[0], windows);
        for (int i = 0; i < term_count; i++) {
            const uint16x8_t lanes = vreinterpretq_u16_u8(shuffle_windows(in, index[i], windows));
            result = veorq_u8(result,
                              vandq_u8(vreinterpretq_u8_u16(vshlq_u16(lanes, left[i])), mask[i]));
        }
        vst1q_u8(samples, result);
    }
}

ALWAYS_INLINE void gather_windows(const GatherPlan *plan, uint8_t *samples, const uint8_t *words,
                                  size_t steps, Prefetch ahead, int windows)
{
    if (plan->plain)
        gather_steps(plan, samples, words, steps, ahead, 0, windows);
    else if (plan->term_count == 1)
        gather_steps(plan, samples, words, steps, ahead, 1, windows);
    else if (plan->term_count == 2)
        gather_steps(plan, samples, words, steps, ahead, 2, windows);
    else /* Unused terms have empty masks. */
        gather_steps(plan, samples, words, steps, ahead, GATHER_MAX_TERMS, windows);
}

static void gather_any(const GatherPlan *plan, uint8_t *samples, const uint8_t *words, size_t steps,
                       Prefetch ahead)
{
    if (plan->window_count == 1)
        gather_windows(plan, samples, words, steps, ahead, 1);
    else if (plan->window_count == 2)
        gather_windows(plan, samples, words, steps, ahead, 2);
    else if (plan->window_count == 3)
        gather_windows(plan, samples, words, steps, ahead, 3);
    else
        gather_windows(plan, samples, words, steps, ahead, 4);
}

static void gather(const GatherPlan *plan, uint8_t *samples, const uint8_t *words, size_t groups,
                   Prefetch ahead)
{
    advs_gather_in_lanes(gather_any, plan, samples, words, groups, ahead);
}

static void rewire(const RewirePlan *plan, uint8_t *out, const uint8_t *words, size_t count,
                   Prefetch ahead)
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
    *kernels = (UnpackKernels){find_change, find_pair, gather, rewire};
}
#endif
