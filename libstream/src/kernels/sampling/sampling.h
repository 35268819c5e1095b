/* Finding a clock's edges among samples. They are taken in groups of 64, a bit each. */
#ifndef ADVS_KERNELS_SAMPLING_H
#define ADVS_KERNELS_SAMPLING_H

#include <string.h>

#include "kernels/cpu.h"

/* Samples are often in memory, or in the cache of the core that read the file. */
enum { SAMPLES_AHEAD_BYTES = 4096 };

enum { SAMPLE_GROUP = 64, PICK_SLACK = 128, SPACED_FRACTION_BITS = 32, SPACED_SLACK = 4 };

typedef struct SamplingKernels {
    /* levels receives one bit of each sample, the earliest lowest. word_bytes is 1 to 8. */
    void (*take_bit)(uint64_t *levels, const uint8_t *samples, size_t groups, int word_bytes,
                     int bit);

    /* Lists where bits are set, counting from first, and gives how many. It may write over
     * SAMPLE_GROUP more places than that. */
    size_t (*list_bits)(uint64_t *places, const uint64_t *bits, size_t groups, uint64_t first);

    /* Whether any of the rising places is less than least after the one before. */
    bool (*any_closer)(const uint64_t *places, size_t count, uint64_t least);

    /* places[i] is first plus the whole part of start + i * step, which have SPACED_FRACTION_BITS
     * after the point. It may write over SPACED_SLACK more. */
    void (*space_evenly)(uint64_t *places, size_t count, uint64_t first, uint64_t start,
                         uint64_t step);

    /* Word i is sample places[i] + shift, and those never fall. It may read PICK_SLACK bytes from
     * each such sample on, and write as many past the words. */
    void (*pick_words)(uint8_t *words, const uint8_t *samples, const uint64_t *places, size_t count,
                       uint64_t shift, int word_bytes);
} SamplingKernels;

void advs_sampling_kernels(SamplingKernels *kernels, CpuLevel level);
void advs_sampling_kernels_avx2(SamplingKernels *kernels);
void advs_sampling_kernels_avx512(SamplingKernels *kernels);
void advs_sampling_kernels_neon(SamplingKernels *kernels);

/* Calls a kernel with its word size as a constant, so that its loops unroll. */
#define WITH_WORD_BYTES(word_bytes, kernel, ...)                                                   \
    switch (word_bytes) {                                                                          \
        WORD_BYTES_CASE(1, kernel, __VA_ARGS__);                                                   \
        WORD_BYTES_CASE(2, kernel, __VA_ARGS__);                                                   \
        WORD_BYTES_CASE(3, kernel, __VA_ARGS__);                                                   \
        WORD_BYTES_CASE(4, kernel, __VA_ARGS__);                                                   \
        WORD_BYTES_CASE(5, kernel, __VA_ARGS__);                                                   \
        WORD_BYTES_CASE(6, kernel, __VA_ARGS__);                                                   \
        WORD_BYTES_CASE(7, kernel, __VA_ARGS__);                                                   \
        WORD_BYTES_CASE(8, kernel, __VA_ARGS__);                                                   \
    }
#define WORD_BYTES_CASE(size, kernel, ...)                                                         \
    case size:                                                                                     \
        kernel(__VA_ARGS__, size);                                                                 \
        break

/* For table look-ups: where one byte of each of 16 samples lies within their part'th 16 bytes,
 * or 0x80 if it lies elsewhere. */
static inline void advs_byte_picks(uint8_t picks[16], int word_bytes, int byte, int part)
{
    for (int i = 0; i < 16; i++) {
        const int at = i * word_bytes + byte;
        picks[i] = at / 16 == part ? (uint8_t)(at % 16) : 0x80;
    }
}

/* Eight places a turn, wanted or not: a branch for each would often be mispredicted. */
ALWAYS_INLINE size_t advs_list_bits(uint64_t *places, const uint64_t *bits, size_t groups,
                                    uint64_t first)
{
    size_t count = 0;
    for (size_t group = 0; group < groups; group++, first += SAMPLE_GROUP) {
        uint64_t *out = places + count, left = bits[group];
        count += (size_t)__builtin_popcountll(left);
        for (; left; out += 8) {
            for (int i = 0; i < 8; i++, left &= left - 1)
                ((volatile uint64_t *)out)[i] =
                    first + (unsigned)__builtin_ctzll(left | 1ULL << 63);
        }
    }
    return count;
}

/* These loops become the vectors of whichever instruction set includes them. */
typedef uint64_t FourPlaces __attribute__((vector_size(32), aligned(8), may_alias));

ALWAYS_INLINE bool advs_any_closer(const uint64_t *places, size_t count, uint64_t least)
{
    FourPlaces signs = {0};
    size_t i = 1;
    for (; i + 4 <= count; i += 4)
        signs |= *(const FourPlaces *)(places + i) - *(const FourPlaces *)(places + i - 1) - least;
    uint64_t sign = signs[0] | signs[1] | signs[2] | signs[3];
    for (; i < count; i++)
        sign |= places[i] - places[i - 1] - least;
    return sign >> 63;
}

ALWAYS_INLINE void advs_space_evenly(uint64_t *places, size_t count, uint64_t first, uint64_t start,
                                     uint64_t step)
{
    FourPlaces times = {start, start + step, start + 2 * step, start + 3 * step};
    for (size_t i = 0; i < count; i += 4, times += 4 * step)
        *(FourPlaces *)(places + i) = first + (times >> SPACED_FRACTION_BITS);
}

/* One load and one store a word, which is faster than AVX2's gather on Zen. */
ALWAYS_INLINE void advs_pick_sized(uint8_t *words, const uint8_t *samples, const uint64_t *places,
                                   size_t count, uint64_t shift, int word_bytes)
{
    const size_t size = (size_t)word_bytes, moved = size <= 2 ? size : size <= 4 ? 4 : 8;
#pragma GCC unroll 8
    for (size_t i = 0; i < count; i++)
        memcpy(words + i * size, samples + (places[i] + shift) * size, moved);
}

#endif
