#include "kernels/unpack/shared.h"

#if ARCH_X86
#include <immintrin.h>

#define load _mm512_loadu_si512

/* Truth tables for vpternlog's operands a, b and c. */
enum { A = 0xF0, B = 0xCC, C = 0xAA };

TARGET_AVX512 ALWAYS_INLINE uint64_t first_bytes(size_t count)
{
    return count >= 64 ? UINT64_MAX : _bzhi_u64(UINT64_MAX, (unsigned)count);
}

TARGET_AVX512 static size_t find_change(const WordPattern *pattern, const uint8_t *words,
                                        size_t count, uint64_t reference)
{
    const __m512i mask = load(pattern->mask_bytes[0]);
    const __m512i same =
        _mm512_shuffle_epi8(_mm512_set1_epi64((long long)reference), load(pattern->byte_in_word));
    const size_t step = pattern->step, size = count * pattern->word_bytes;
    size_t at = 0;
    for (; at + 3 * step + 64 <= size; at += 4 * step) {
        __m512i changed = _mm512_setzero_si512();
        for (size_t i = 0; i < 4; i++) {
            __builtin_prefetch(words + at + i * step + SCAN_AHEAD);
            changed =
                _mm512_ternarylogic_epi64(changed, same, load(words + at + i * step), A | (B ^ C));
        }
        if (_mm512_test_epi64_mask(changed, mask))
            break;
    }
    for (; at < size; at += step) {
        const uint64_t inside = first_bytes(size - at);
        const __m512i bytes = _mm512_maskz_loadu_epi8(inside, words + at);
        const uint64_t changed =
            _mm512_mask_test_epi8_mask(inside, _mm512_xor_si512(bytes, same), mask);
        if (changed)
            return (at + _tzcnt_u64(changed)) / pattern->word_bytes;
    }
    return count;
}

TARGET_AVX512 ALWAYS_INLINE uint64_t matching_pairs(const WordPattern *pattern, __m512i first,
                                                    __m512i second)
{
    first = _mm512_ternarylogic_epi64(first, load(pattern->value_bytes[0]),
                                      load(pattern->mask_bytes[0]), (A ^ B) & C);
    second = _mm512_ternarylogic_epi64(second, load(pattern->value_bytes[1]),
                                       load(pattern->mask_bytes[1]), (A ^ B) & C);
    const __m512i wrong = _mm512_or_si512(first, second);
    return matching_words(pattern, _mm512_testn_epi8_mask(wrong, wrong));
}

TARGET_AVX512 static size_t find_pair(const WordPattern *pattern, const uint8_t *words,
                                      size_t count)
{
    const size_t word = pattern->word_bytes, size = (count - 1) * word;
    for (size_t at = 0; at < size; at += pattern->step) {
        uint64_t found;
        if (size - at >= 64) {
            __builtin_prefetch(words + at + SCAN_AHEAD);
            found = matching_pairs(pattern, load(words + at), load(words + at + word));
        } else {
            const uint64_t inside = first_bytes(size - at);
            found = inside & matching_pairs(pattern, _mm512_maskz_loadu_epi8(inside, words + at),
                                            _mm512_maskz_loadu_epi8(inside, words + at + word));
        }
        if (found)
            return (at + _tzcnt_u64(found)) / word;
    }
    return count - 1;
}

typedef struct Terms {
    __m512i index[GATHER_MAX_TERMS], rotation[GATHER_MAX_TERMS], mask[GATHER_MAX_TERMS], invert;
} Terms;

/* A term count of 0 stands for a plain shuffle. */
TARGET_AVX512 ALWAYS_INLINE __m512i gather_step(const Terms *terms, int term_count, __m512i low,
                                                __m512i high)
{
    if (!term_count)
        return _mm512_permutex2var_epi8(low, terms->index[0], high);
    __m512i samples = terms->invert;
    for (int i = 0; i < term_count; i++) {
        const __m512i bytes = _mm512_permutex2var_epi8(low, terms->index[i], high);
        samples = _mm512_ternarylogic_epi64(samples, _mm512_rorv_epi32(bytes, terms->rotation[i]),
                                            terms->mask[i], A ^ (B & C));
    }
    return samples;
}

TARGET_AVX512 ALWAYS_INLINE void gather_sized(const GatherPlan *plan, uint8_t *samples,
                                              const uint8_t *words, size_t groups, Prefetch ahead,
                                              int term_count, size_t store_size)
{
    Terms terms;
    terms.invert = load(plan->invert);
    for (int i = 0; i < term_count || i == 0; i++) {
        terms.index[i] = load(plan->terms[i].index);
        terms.mask[i] = load(plan->terms[i].mask);
        terms.rotation[i] = _mm512_set1_epi32(plan->terms[i].shift & 31);
    }
    const ptrdiff_t step_in = (ptrdiff_t)plan->step_in, step_out = (ptrdiff_t)plan->step_out;
    const size_t step_ahead = prefetch_distance(ahead, plan->step_in);
    ptrdiff_t in_left = (ptrdiff_t)groups * plan->spec.group_bytes;
    ptrdiff_t out_left = (ptrdiff_t)groups * plan->spec.samples * plan->spec.sample_bytes;
    for (; in_left >= 128 && out_left >= (ptrdiff_t)store_size;
         in_left -= step_in, out_left -= step_out) {
        __builtin_prefetch(ahead.next);
        const __m512i result = gather_step(&terms, term_count, load(words), load(words + 64));
        if (store_size == 16)
            _mm_storeu_si128((__m128i *)samples, _mm512_castsi512_si128(result));
        else if (store_size == 32)
            _mm256_storeu_si256((__m256i *)samples, _mm512_castsi512_si256(result));
        else
            _mm512_storeu_si512(samples, result);
        ahead.next += step_ahead;
        words += step_in;
        samples += step_out;
    }
    for (ptrdiff_t in = 0, out = 0; out < out_left; in += step_in, out += step_out) {
        const size_t left = (size_t)(in_left - in);
        const __m512i low = _mm512_maskz_loadu_epi8(first_bytes(left), words + in);
        const __m512i high =
            left > 64 ? _mm512_maskz_loadu_epi8(first_bytes(left - 64), words + in + 64) : low;
        _mm512_mask_storeu_epi8(samples + out, first_bytes((size_t)(out_left - out)),
                                gather_step(&terms, term_count, low, high));
    }
}

TARGET_AVX512 ALWAYS_INLINE void gather_terms(const GatherPlan *plan, uint8_t *samples,
                                              const uint8_t *words, size_t groups, Prefetch ahead,
                                              int term_count)
{
    if (plan->step_out <= 16)
        gather_sized(plan, samples, words, groups, ahead, term_count, 16);
    else if (plan->step_out <= 32)
        gather_sized(plan, samples, words, groups, ahead, term_count, 32);
    else
        gather_sized(plan, samples, words, groups, ahead, term_count, 64);
}

TARGET_AVX512 static void gather(const GatherPlan *plan, uint8_t *samples, const uint8_t *words,
                                 size_t groups, Prefetch ahead)
{
    if (plan->plain)
        gather_terms(plan, samples, words, groups, ahead, 0);
    else if (plan->term_count == 1)
        gather_terms(plan, samples, words, groups, ahead, 1);
    else if (plan->term_count == 2)
        gather_terms(plan, samples, words, groups, ahead, 2);
    else if (plan->term_count == 3)
        gather_terms(plan, samples, words, groups, ahead, 3);
    else if (plan->term_count == 4)
        gather_terms(plan, samples, words, groups, ahead, 4);
    else
        advs_gather_c(plan, samples, words, groups, ahead);
}

TARGET_AVX512 static void rewire(const RewirePlan *plan, uint8_t *out, const uint8_t *words,
                                 size_t count, Prefetch ahead)
{
    const __m512i to_planes = load(plan->to_planes), channels = load(plan->channels);
    const __m512i to_words = load(plan->to_words);
    const __m512i identity = _mm512_set1_epi64((long long)UINT64_C(0x8040201008040201));
    const uint64_t channels_used = plan->channels_used;
    const size_t step = 8 / plan->word_bytes * plan->word_bytes * 8,
                 size = count * plan->word_bytes;
    for (size_t at = 0; at < size; at += step) {
        __builtin_prefetch(ahead.next + prefetch_distance(ahead, at));
        const bool whole = size - at >= 64;
        __m512i bytes =
            whole ? load(words + at) : _mm512_maskz_loadu_epi8(first_bytes(size - at), words + at);
        bytes =
            _mm512_gf2p8affine_epi64_epi8(identity, _mm512_permutexvar_epi8(to_planes, bytes), 0);
        bytes = _mm512_maskz_permutexvar_epi8(channels_used, channels, bytes);
        bytes =
            _mm512_permutexvar_epi8(to_words, _mm512_gf2p8affine_epi64_epi8(identity, bytes, 0));
        if (whole)
            _mm512_storeu_si512(out + at, bytes);
        else
            _mm512_mask_storeu_epi8(out + at, first_bytes(size - at), bytes);
    }
}

void advs_unpack_kernels_avx512(UnpackKernels *kernels)
{
    *kernels = (UnpackKernels){find_change, find_pair, gather, rewire};
}
#endif
