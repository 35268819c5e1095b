#include "kernels/audio/audio.h"

#if ARCH_X86
#include <immintrin.h>

TARGET_AVX512 static size_t find_edges_avx512(uint16_t *edges, const uint64_t *lane, size_t groups,
                                              bool level)
{
    const __m512i half_group = _mm512_set1_epi16(LANE_GROUP / 2);
    __m512i numbers = _mm512_cvtepu8_epi16(_mm256_set_epi64x(
        0x1F1E1D1C1B1A1918, 0x1716151413121110, 0x0F0E0D0C0B0A0908, 0x0706050403020100));
    uint16_t *next = edges;
    for (size_t group = 0; group < groups; group++) {
        uint64_t changes = lane_changes(lane[group], &level);
        for (int half = 0; half < 2; half++, changes >>= 32) {
            /* Merging, because the zeroing form has a false dependency on Zen. */
            _mm512_storeu_si512(next,
                                _mm512_mask_compress_epi16(numbers, (uint32_t)changes, numbers));
            next += _mm_popcnt_u32((uint32_t)changes);
            numbers = _mm512_add_epi16(numbers, half_group);
        }
    }
    return (size_t)(next - edges);
}

TARGET_AVX512 static void widen_edges_avx512(uint64_t *to, const uint16_t *from, size_t count,
                                             uint64_t first)
{
    const __m512i base = _mm512_set1_epi64((long long)first);
    for (size_t i = 0; i < count; i += 8) {
        const __m512i eight = _mm512_cvtepu16_epi64(_mm_loadu_si128((const __m128i *)(from + i)));
        _mm512_storeu_si512(to + i, _mm512_add_epi64(eight, base));
    }
}

TARGET_AVX512 static uint64_t place_edges_avx512(const uint64_t *edges, uint32_t scale,
                                                 uint32_t bias, uint64_t *fractions)
{
    const __m512i first = _mm512_set1_epi64((long long)edges[0]), one = _mm512_set1_epi64(1);
    const __m512i scales = _mm512_set1_epi64(scale), biases = _mm512_set1_epi64(bias);
    __m512i places = _mm512_setzero_si512(), sums = places;
#pragma GCC unroll 8
    for (int i = 0; i < PLACED_EDGES; i += 8) {
        /* The last vector overlaps the one before, which sets no other bit. */
        const uint64_t *from = edges + (i + 8 > PLACED_EDGES ? PLACED_EDGES - 8 : i);
        const __m512i elapsed = _mm512_sub_epi64(_mm512_loadu_si512(from), first);
        const __m512i times = _mm512_add_epi64(_mm512_mul_epu32(elapsed, scales), biases);
        if (i < SUMMED_EDGES)
            sums = _mm512_add_epi64(sums, _mm512_maskz_mov_epi32(0x5555, times));
        places = _mm512_or_si512(places, _mm512_sllv_epi64(one, _mm512_srli_epi64(times, 32)));
    }
    *fractions = (uint64_t)_mm512_reduce_add_epi64(sums);
    return (uint64_t)_mm512_reduce_or_epi64(places);
}

TARGET_AVX512 static int64_t fir_avx512(const int32_t *samples, const int32_t *taps, size_t count)
{
    __m512i sums[2] = {_mm512_setzero_si512(), _mm512_setzero_si512()};
    for (size_t i = 0; i < count; i += 32) {
        for (size_t half = 0; half < 2; half++) {
            __m512i a = _mm512_loadu_si512(samples + i + 16 * half);
            __m512i b = _mm512_loadu_si512(taps + i + 16 * half);
            KEEP_IN_REGISTERS(a, b);
            const __m512i odd =
                _mm512_mul_epi32(_mm512_srli_epi64(a, 32), _mm512_srli_epi64(b, 32));
            sums[half] =
                _mm512_add_epi64(sums[half], _mm512_add_epi64(_mm512_mul_epi32(a, b), odd));
        }
    }
    return _mm512_reduce_add_epi64(_mm512_add_epi64(sums[0], sums[1]));
}

void advs_audio_kernels_avx512(AudioKernels *kernels)
{
    *kernels =
        (AudioKernels){find_edges_avx512, widen_edges_avx512, place_edges_avx512, fir_avx512};
}
#endif
