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

TARGET_AVX512 ALWAYS_INLINE void store_first(uint8_t *at, __m512i bytes, size_t size)
{
    if (size <= 16)
        _mm_storeu_si128((__m128i *)at, _mm512_castsi512_si128(bytes));
    else if (size == 32)
        _mm256_storeu_si256((__m256i *)at, _mm512_castsi512_si256(bytes));
    else
        _mm512_storeu_si512(at, bytes);
}

/* As many groups as fit two vectors of words and one of samples. */
static size_t step_groups(const GatherPlan *plan)
{
    const size_t fit_in = 128 / (size_t)plan->spec.group_bytes,
                 fit_out = 64 / plan->planes[0].group_out;
    return fit_in < fit_out ? fit_in : fit_out;
}

/* The stores are of store_size bytes or 16, and the next step overwrites what is too much. */
TARGET_AVX512 ALWAYS_INLINE void gather_sized(const GatherPlan *plan, uint8_t *const rows[3],
                                              const uint8_t *words, size_t groups,
                                              const uint8_t *ahead, int term_count,
                                              size_t store_size, bool halved)
{
    const int plane_count = plan->spec.plane_count;
    const size_t step = step_groups(plan), group_in = (size_t)plan->spec.group_bytes,
                 group_out = plan->planes[0].group_out;
    Terms terms[3];
    uint8_t *to[3];
    UNROLLED
    for (int plane = 0; plane < 3; plane++) {
        const PlanePlan *from = &plan->planes[plane];
        to[plane] = plane < plane_count ? rows[plane] : NULL;
        terms[plane].invert = load(from->invert);
        UNROLLED
        for (int i = 0; i < term_count + !term_count; i++) {
            terms[plane].index[i] = load(from->terms[i].index);
            terms[plane].mask[i] = load(from->terms[i].mask);
            terms[plane].rotation[i] = _mm512_set1_epi32(from->terms[i].shift & 31);
        }
    }
    const size_t in_size = groups * group_in, out_size = groups * group_out;
    const size_t out_reach = halved && store_size == 16 ? 32 : store_size;
    size_t in = 0, out = 0;
    for (; in + 128 <= in_size && out + out_reach <= out_size;
         in += step * group_in, out += step * group_out) {
        advs_fetch(ahead + in);
        advs_fetch(ahead + in + FETCH_BYTES);
        const __m512i low = load(words + in), high = load(words + in + 64);
        UNROLLED
        for (int plane = 0; plane < 3; plane++) {
            const bool half = plane && halved;
            if (plane && plane >= plane_count)
                break;
            fetch_to_write(to[plane] + (out >> half));
            store_first(to[plane] + (out >> half),
                        gather_step(&terms[plane], term_count, low, high), store_size >> half);
        }
    }
    for (; in < in_size; in += step * group_in, out += step * group_out) {
        const size_t left = in_size - in;
        const __m512i low = _mm512_maskz_loadu_epi8(first_bytes(left), words + in);
        const __m512i high =
            left > 64 ? _mm512_maskz_loadu_epi8(first_bytes(left - 64), words + in + 64) : low;
        UNROLLED
        for (int plane = 0; plane < 3; plane++) {
            const bool half = plane && halved;
            if (plane < plane_count)
                _mm512_mask_storeu_epi8(to[plane] + (out >> half),
                                        first_bytes((out_size - out) >> half),
                                        gather_step(&terms[plane], term_count, low, high));
        }
    }
}

TARGET_AVX512 ALWAYS_INLINE void gather_shaped(const GatherPlan *plan, uint8_t *const rows[3],
                                               const uint8_t *words, size_t groups,
                                               const uint8_t *ahead, int term_count, bool halved)
{
    const size_t step_out = step_groups(plan) * plan->planes[0].group_out;
    if (step_out <= 16)
        gather_sized(plan, rows, words, groups, ahead, term_count, 16, halved);
    else if (step_out <= 32)
        gather_sized(plan, rows, words, groups, ahead, term_count, 32, halved);
    else
        gather_sized(plan, rows, words, groups, ahead, term_count, 64, halved);
}

TARGET_AVX512 ALWAYS_INLINE void gather_terms(const GatherPlan *plan, uint8_t *const rows[3],
                                              const uint8_t *words, size_t groups,
                                              const uint8_t *ahead, int term_count)
{
    if (plan->spec.halved)
        gather_shaped(plan, rows, words, groups, ahead, term_count, true);
    else
        gather_shaped(plan, rows, words, groups, ahead, term_count, false);
}

TARGET_AVX512 static void gather(const GatherPlan *plan, uint8_t *const rows[3],
                                 const uint8_t *words, size_t groups, const uint8_t *ahead)
{
    /* The simplest plans wait only on memory, which a Zen 4 streams a quarter faster to AVX2. */
    if (plan->term_count == 1 && plan->cell.window_count == 1)
        advs_gather_avx2(plan, rows, words, groups, ahead);
    else if (plan->plain)
        gather_terms(plan, rows, words, groups, ahead, 0);
    else if (plan->term_count == 1)
        gather_terms(plan, rows, words, groups, ahead, 1);
    else if (plan->term_count == 2)
        gather_terms(plan, rows, words, groups, ahead, 2);
    else if (plan->term_count == 3)
        gather_terms(plan, rows, words, groups, ahead, 3);
    else if (plan->term_count == 4)
        gather_terms(plan, rows, words, groups, ahead, 4);
    else
        advs_gather_c(plan, rows, words, groups, ahead);
}

TARGET_AVX512 static void rewire(const RewirePlan *plan, uint8_t *out, const uint8_t *words,
                                 size_t count, const uint8_t *ahead)
{
    const __m512i to_planes = load(plan->to_planes), channels = load(plan->channels);
    const __m512i to_words = load(plan->to_words);
    const __m512i identity = _mm512_set1_epi64((long long)UINT64_C(0x8040201008040201));
    const uint64_t channels_used = plan->channels_used;
    const size_t step = 8 / plan->word_bytes * plan->word_bytes * 8,
                 size = count * plan->word_bytes;
    for (size_t at = 0; at < size; at += step) {
        advs_fetch(ahead + at);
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
    kernels->find_change = find_change;
    kernels->find_pair = find_pair;
    kernels->gather = gather;
    kernels->rewire = rewire;
}
#endif
