#include "kernels/audio/audio.h"

#if ARCH_X86
#include <immintrin.h>

TARGET_AVX2 static size_t find_edges_avx2(uint16_t *edges, const uint64_t *lane, size_t groups,
                                          bool level)
{
    uint16_t *next = edges;
    for (size_t group = 0; group < groups; group++) {
        uint64_t changes = lane_changes(lane[group], &level);
        if (!changes)
            continue;
        for (size_t first = 0; first < LANE_GROUP; first += 16, changes >>= 16) {
            /* The numbers of the changed bits, packed as nibbles and then spread to words. */
            const uint64_t chosen = _pdep_u64(changes, UINT64_C(0x1111111111111111)) * 15;
            const __m128i packed =
                _mm_cvtsi64_si128((long long)_pext_u64(UINT64_C(0xFEDCBA9876543210), chosen));
            const __m128i bytes = _mm_and_si128(
                _mm_unpacklo_epi8(packed, _mm_srli_epi16(packed, 4)), _mm_set1_epi8(15));
            const __m256i base = _mm256_set1_epi16((short)(group * LANE_GROUP + first));
            _mm256_storeu_si256((__m256i *)next,
                                _mm256_add_epi16(_mm256_cvtepu8_epi16(bytes), base));
            next += _mm_popcnt_u32((uint16_t)changes);
        }
    }
    return (size_t)(next - edges);
}

TARGET_AVX2 static void widen_edges_avx2(uint64_t *to, const uint16_t *from, size_t count,
                                         uint64_t first)
{
    const __m256i base = _mm256_set1_epi64x((long long)first);
    for (size_t i = 0; i < count; i += 4) {
        const __m256i four = _mm256_cvtepu16_epi64(_mm_loadl_epi64((const __m128i *)(from + i)));
        _mm256_storeu_si256((__m256i *)(to + i), _mm256_add_epi64(four, base));
    }
}

TARGET_AVX2 static uint64_t place_edges_avx2(const uint64_t *edges, uint32_t scale, uint32_t bias,
                                             uint64_t *fractions)
{
    const __m256i first = _mm256_set1_epi64x((long long)edges[0]), one = _mm256_set1_epi64x(1);
    const __m256i scales = _mm256_set1_epi64x(scale), biases = _mm256_set1_epi64x(bias),
                  zero = _mm256_setzero_si256();
    __m256i places = zero, sums = zero;
#pragma GCC unroll 15
    for (int i = 0; i < PLACED_EDGES; i += 4) {
        const __m256i elapsed =
            _mm256_sub_epi64(_mm256_loadu_si256((const __m256i *)(edges + i)), first);
        const __m256i times = _mm256_add_epi64(_mm256_mul_epu32(elapsed, scales), biases);
        if (i < SUMMED_EDGES)
            sums = _mm256_add_epi64(sums, _mm256_blend_epi32(times, zero, 0xAA));
        places = _mm256_or_si256(places, _mm256_sllv_epi64(one, _mm256_srli_epi64(times, 32)));
    }
    const __m128i sum =
        _mm_add_epi64(_mm256_castsi256_si128(sums), _mm256_extracti128_si256(sums, 1));
    const __m128i all =
        _mm_or_si128(_mm256_castsi256_si128(places), _mm256_extracti128_si256(places, 1));
    *fractions = (uint64_t)(_mm_cvtsi128_si64(sum) + _mm_extract_epi64(sum, 1));
    return (uint64_t)(_mm_cvtsi128_si64(all) | _mm_extract_epi64(all, 1));
}

TARGET_AVX2 static int64_t fir_avx2(const int32_t *samples, const int32_t *taps, size_t count)
{
    __m256i sums[2] = {_mm256_setzero_si256(), _mm256_setzero_si256()};
    for (size_t i = 0; i < count; i += 16) {
        for (size_t half = 0; half < 2; half++) {
            __m256i a = _mm256_loadu_si256((const __m256i *)(samples + i) + half);
            __m256i b = _mm256_loadu_si256((const __m256i *)(taps + i) + half);
            KEEP_IN_REGISTERS(a, b);
            const __m256i odd =
                _mm256_mul_epi32(_mm256_srli_epi64(a, 32), _mm256_srli_epi64(b, 32));
            sums[half] =
                _mm256_add_epi64(sums[half], _mm256_add_epi64(_mm256_mul_epi32(a, b), odd));
        }
    }
    const __m256i four = _mm256_add_epi64(sums[0], sums[1]);
    const __m128i two =
        _mm_add_epi64(_mm256_castsi256_si128(four), _mm256_extracti128_si256(four, 1));
    return _mm_cvtsi128_si64(two) + _mm_extract_epi64(two, 1);
}

void advs_audio_kernels_avx2(AudioKernels *kernels)
{
    *kernels = (AudioKernels){find_edges_avx2, widen_edges_avx2, place_edges_avx2, fir_avx2};
}
#endif
