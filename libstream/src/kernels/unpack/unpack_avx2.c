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

#define TARGET TARGET_AVX2
#define INLINE TARGET ALWAYS_INLINE
enum { LANE_COUNT = 2 };
typedef __m256i Vector;

typedef struct Shift {
    Vector left, right;
} Shift;

INLINE Vector load_spaced(const uint8_t *at, size_t spacing)
{
    return load_lanes(at, at + spacing);
}

INLINE Vector load_repeated(const uint8_t *at)
{
    return _mm256_broadcastsi128_si256(_mm_loadu_si128((const __m128i *)at));
}

INLINE Vector shuffle(Vector bytes, Vector index)
{
    return _mm256_shuffle_epi8(bytes, index);
}

INLINE Vector zip_32(Vector a, Vector b, int half)
{
    return half ? _mm256_unpackhi_epi32(a, b) : _mm256_unpacklo_epi32(a, b);
}

INLINE Vector zip_64(Vector a, Vector b, int half)
{
    return half ? _mm256_unpackhi_epi64(a, b) : _mm256_unpacklo_epi64(a, b);
}

/* The left shift is a multiplication, because shifts compete with the shuffles. */
INLINE Shift make_shift(int right)
{
    return (Shift){_mm256_set1_epi16((short)(right < 0 ? 1 << -right : 1)),
                   _mm256_set1_epi32(right < 0 ? 0 : right)};
}

INLINE Vector shift_right(Vector v, Shift by)
{
    return _mm256_srlv_epi32(v, by.right);
}

INLINE Vector shift(Vector v, Shift by)
{
    return shift_right(_mm256_mullo_epi16(v, by.left), by);
}

INLINE void store(uint8_t *at, Vector v)
{
    _mm256_storeu_si256((Vector *)at, v);
}

INLINE void store_two(uint8_t *at, Vector a, Vector b)
{
    store(at, _mm256_inserti128_si256(a, _mm256_castsi256_si128(b), 1));
    store(at + sizeof(Vector), _mm256_permute2x128_si256(a, b, 0x31));
}

#include "kernels/unpack/cells.h"

void advs_gather_avx2(const GatherPlan *plan, uint8_t *const rows[3], const uint8_t *words,
                      size_t groups, const uint8_t *ahead)
{
    gather(plan, rows, words, groups, ahead);
}

TARGET_AVX2 static void fold(uint8_t *out, const uint8_t *in, const uint8_t *past,
                             const size_t taps[FOLD_TAPS], size_t size)
{
    fold_in_blocks(out, in, past, taps, size);
}

TARGET_AVX2 static void rewire(const RewirePlan *plan, uint8_t *out, const uint8_t *words,
                               size_t count, const uint8_t *ahead)
{
    __m256i index[8], mask[8];
    for (int bit = 0; bit < 8; bit++) {
        index[bit] = load_lanes(plan->byte_index[bit], plan->byte_index[bit]);
        mask[bit] = load_lanes(plan->bit_mask[bit], plan->bit_mask[bit]);
    }
    const size_t word = plan->word_bytes, lane = 16 / word * word, size = count * word;
    size_t at = 0;
    for (; at + lane + 16 <= size; at += 2 * lane) {
        advs_fetch(ahead + at);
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
    *kernels = (UnpackKernels){find_change, find_pair, gather, rewire, fold};
}
#endif
