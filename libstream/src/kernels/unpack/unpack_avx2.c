#include "kernels/unpack/shared.h"

#if ARCH_X86
#include <immintrin.h>

TARGET_AVX2 ALWAYS_INLINE __m256i load(const uint8_t *at)
{
    return _mm256_loadu_si256((const __m256i *)at);
}

TARGET_AVX2 ALWAYS_INLINE __m256i load_lanes(const uint8_t *low, const uint8_t *high)
{
    return _mm256_loadu2_m128i((const __m128i *)high, (const __m128i *)low);
}

TARGET_AVX2 ALWAYS_INLINE void store_lanes(uint8_t *low, uint8_t *high, __m256i lanes)
{
    _mm_storeu_si128((__m128i *)low, _mm256_castsi256_si128(lanes));
    _mm_storeu_si128((__m128i *)high, _mm256_extracti128_si256(lanes, 1));
}

TARGET_AVX2 ALWAYS_INLINE uint64_t zero_bytes(__m256i low, __m256i high)
{
    const __m256i zero = _mm256_setzero_si256();
    return (uint32_t)_mm256_movemask_epi8(_mm256_cmpeq_epi8(low, zero)) |
           (uint64_t)(uint32_t)_mm256_movemask_epi8(_mm256_cmpeq_epi8(high, zero)) << 32;
}

TARGET_AVX2 static size_t find_change(const WordPattern *pattern, const uint8_t *words,
                                      size_t count, uint64_t reference)
{
    const __m256i mask[2] = {load(pattern->mask_bytes[0]), load(pattern->mask_bytes[0] + 32)};
    const __m256i word = _mm256_set1_epi64x((long long)reference);
    const __m256i same[2] = {_mm256_shuffle_epi8(word, load(pattern->byte_in_word)),
                             _mm256_shuffle_epi8(word, load(pattern->byte_in_word + 32))};
    const size_t step = pattern->step, size = count * pattern->word_bytes;
    size_t at = 0;
    for (; at + 3 * step + 64 <= size; at += 4 * step) {
        __m256i low = _mm256_setzero_si256(), high = low;
        for (size_t i = 0; i < 4; i++) {
            const uint8_t *bytes = words + at + i * step;
            __builtin_prefetch(bytes + SCAN_AHEAD);
            low = _mm256_or_si256(low, _mm256_xor_si256(load(bytes), same[0]));
            high = _mm256_or_si256(high, _mm256_xor_si256(load(bytes + 32), same[1]));
        }
        const __m256i changed =
            _mm256_or_si256(_mm256_and_si256(low, mask[0]), _mm256_and_si256(high, mask[1]));
        if (!_mm256_testz_si256(changed, changed))
            break;
    }
    for (; at + 64 <= size; at += step) {
        const uint64_t changed = ~zero_bytes(
            _mm256_and_si256(_mm256_xor_si256(load(words + at), same[0]), mask[0]),
            _mm256_and_si256(_mm256_xor_si256(load(words + at + 32), same[1]), mask[1]));
        if (changed)
            return (at + _tzcnt_u64(changed)) / pattern->word_bytes;
    }
    const size_t done = at / pattern->word_bytes;
    return done + advs_find_change_c(pattern, words + at, count - done, reference);
}

TARGET_AVX2 static size_t find_pair(const WordPattern *pattern, const uint8_t *words, size_t count)
{
    const size_t word = pattern->word_bytes, size = (count - 1) * word;
    size_t at = 0;
    for (; at + 64 <= size; at += pattern->step) {
        __builtin_prefetch(words + at + SCAN_AHEAD);
        __m256i wrong[2] = {_mm256_setzero_si256(), _mm256_setzero_si256()};
        for (size_t half = 0; half < 2; half++) {
            for (size_t i = 0; i < 2; i++) {
                const __m256i bits = _mm256_xor_si256(load(words + at + 32 * half + i * word),
                                                      load(pattern->value_bytes[i] + 32 * half));
                wrong[half] = _mm256_or_si256(
                    wrong[half], _mm256_and_si256(bits, load(pattern->mask_bytes[i] + 32 * half)));
            }
        }
        const uint64_t found = matching_words(pattern, zero_bytes(wrong[0], wrong[1]));
        if (found)
            return (at + _tzcnt_u64(found)) / word;
    }
    return at / word + advs_find_pair_c(pattern, words + at, count - at / word);
}

typedef struct Term {
    __m256i index[GATHER_MAX_WINDOWS]; /* for each 16-byte window of the input */
    __m256i left, right, mask;
} Term;

TARGET_AVX2 ALWAYS_INLINE Term load_term(const GatherTerm *from, int windows)
{
    Term term;
    for (int window = 0; window < windows; window++) {
        /* Indices outside the window get their top bit set, which selects zero. */
        const __m256i index = _mm256_sub_epi8(load_lanes(from->index, from->index),
                                              _mm256_set1_epi8((char)(16 * window)));
        term.index[window] = _mm256_adds_epu8(index, _mm256_set1_epi8(0x70));
    }
    term.left = _mm256_set1_epi32(from->shift < 0 ? -from->shift : 0);
    term.right = _mm256_set1_epi32(from->shift < 0 ? 0 : from->shift);
    term.mask = load_lanes(from->mask, from->mask);
    return term;
}

TARGET_AVX2 ALWAYS_INLINE __m256i shuffle_windows(const __m256i *in, const Term *term, int windows)
{
    __m256i bytes = _mm256_shuffle_epi8(in[0], term->index[0]);
    for (int window = 1; window < windows; window++)
        bytes = _mm256_or_si256(bytes, _mm256_shuffle_epi8(in[window], term->index[window]));
    return bytes;
}

/* One shuffle of a window serves every term, in a dword each, and a transpose sorts them. */
TARGET_AVX2 ALWAYS_INLINE void shuffle_quarters(__m256i bytes[4], const __m256i in[4],
                                                __m256i index)
{
    __m256i quarters[4];
    for (int i = 0; i < 4; i++)
        quarters[i] = _mm256_shuffle_epi8(in[i], index);
    const __m256i low[2] = {_mm256_unpacklo_epi32(quarters[0], quarters[1]),
                            _mm256_unpacklo_epi32(quarters[2], quarters[3])};
    const __m256i high[2] = {_mm256_unpackhi_epi32(quarters[0], quarters[1]),
                             _mm256_unpackhi_epi32(quarters[2], quarters[3])};
    bytes[0] = _mm256_unpacklo_epi64(low[0], low[1]);
    bytes[1] = _mm256_unpackhi_epi64(low[0], low[1]);
    bytes[2] = _mm256_unpacklo_epi64(high[0], high[1]);
    bytes[3] = _mm256_unpackhi_epi64(high[0], high[1]);
}

/* A term count of 0 stands for a plain shuffle. */
TARGET_AVX2 ALWAYS_INLINE void gather_steps(const GatherPlan *plan, uint8_t *samples,
                                            const uint8_t *words, size_t steps, Prefetch ahead,
                                            int term_count, int windows, bool quartered)
{
    uint8_t firsts[16] = {0};
    for (size_t i = 0; quartered && i < (size_t)term_count; i++)
        memcpy(firsts + 4 * i, plan->terms[i].index, 4);
    const __m256i quarter_index = load_lanes(firsts, firsts);
    Term terms[GATHER_MAX_TERMS];
    for (int i = 0; i < term_count || i == 0; i++)
        terms[i] = load_term(&plan->terms[i], windows);
    const __m256i invert = load_lanes(plan->invert, plan->invert);
    const size_t step_in = plan->step_in, step_out = plan->step_out;
    size_t offsets[GATHER_MAX_WINDOWS];
    memcpy(offsets, plan->windows, sizeof(offsets));
    const size_t step_ahead = prefetch_distance(ahead, 2 * step_in);
    for (; steps;
         steps--, words += 2 * step_in, samples += 2 * step_out, ahead.next += step_ahead) {
        __builtin_prefetch(ahead.next);
        if (step_ahead > 64)
            __builtin_prefetch(ahead.next + 64);
        __m256i in[GATHER_MAX_WINDOWS];
        for (int window = 0; window < windows; window++)
            in[window] = load_lanes(words + offsets[window], words + step_in + offsets[window]);
        __m256i result = term_count ? invert : shuffle_windows(in, terms, windows);
        __m256i sorted[4];
        if (quartered)
            shuffle_quarters(sorted, in, quarter_index);
        for (int i = 0; i < term_count; i++) {
            __m256i bytes = quartered ? sorted[i] : shuffle_windows(in, &terms[i], windows);
            bytes = _mm256_srlv_epi32(_mm256_sllv_epi32(bytes, terms[i].left), terms[i].right);
            result = _mm256_xor_si256(result, _mm256_and_si256(bytes, terms[i].mask));
        }
        if (step_out == 16)
            _mm256_storeu_si256((__m256i *)samples, result);
        else
            store_lanes(samples, samples + step_out, result);
    }
}

TARGET_AVX2 ALWAYS_INLINE void gather_terms(const GatherPlan *plan, uint8_t *samples,
                                            const uint8_t *words, size_t steps, Prefetch ahead,
                                            int term_count)
{
    if (plan->window_count == 1)
        gather_steps(plan, samples, words, steps, ahead, term_count, 1, false);
    else if (plan->window_count == 2)
        gather_steps(plan, samples, words, steps, ahead, term_count, 2, false);
    else if (plan->window_count == 3)
        gather_steps(plan, samples, words, steps, ahead, term_count, 3, false);
    else if (term_count > 1 && plan->quartered)
        gather_steps(plan, samples, words, steps, ahead, term_count, 4, true);
    else
        gather_steps(plan, samples, words, steps, ahead, term_count, 4, false);
}

TARGET_AVX2 static void gather_any(const GatherPlan *plan, uint8_t *samples, const uint8_t *words,
                                   size_t steps, Prefetch ahead)
{
    if (plan->plain)
        gather_terms(plan, samples, words, steps, ahead, 0);
    else if (plan->term_count == 1)
        gather_terms(plan, samples, words, steps, ahead, 1);
    else if (plan->term_count == 2)
        gather_terms(plan, samples, words, steps, ahead, 2);
    else if (plan->term_count == 3)
        gather_terms(plan, samples, words, steps, ahead, 3);
    else
        gather_terms(plan, samples, words, steps, ahead, 4);
}

static void gather(const GatherPlan *plan, uint8_t *samples, const uint8_t *words, size_t groups,
                   Prefetch ahead)
{
    advs_gather_in_lanes(gather_any, plan, samples, words, groups, ahead);
}

TARGET_AVX2 static void rewire(const RewirePlan *plan, uint8_t *out, const uint8_t *words,
                               size_t count, Prefetch ahead)
{
    __m256i index[8], mask[8];
    for (int bit = 0; bit < 8; bit++) {
        index[bit] = load_lanes(plan->byte_index[bit], plan->byte_index[bit]);
        mask[bit] = load_lanes(plan->bit_mask[bit], plan->bit_mask[bit]);
    }
    const size_t word = plan->word_bytes, lane = 16 / word * word, size = count * word;
    size_t at = 0;
    for (; at + lane + 16 <= size; at += 2 * lane) {
        __builtin_prefetch(ahead.next + prefetch_distance(ahead, at));
        const __m256i in = load_lanes(words + at, words + at + lane);
        __m256i result = _mm256_setzero_si256();
        for (int bit = 0; bit < 8; bit++) {
            const __m256i chosen = _mm256_and_si256(_mm256_shuffle_epi8(in, index[bit]), mask[bit]);
            /* Averaging with 0 or 255 shifts that bit in from the top. */
            result = _mm256_avg_epu8(result, _mm256_cmpeq_epi8(chosen, mask[bit]));
        }
        store_lanes(out + at, out + at + lane, result);
    }
    advs_rewire_c(plan, out + at, words + at, count - at / word, ahead);
}

void advs_unpack_kernels_avx2(UnpackKernels *kernels)
{
    *kernels = (UnpackKernels){find_change, find_pair, gather, rewire};
}
#endif
