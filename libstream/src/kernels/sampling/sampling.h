/* Finding a clock's edges among samples. They are taken in groups of 64, a bit each. */
#ifndef ADVS_KERNELS_SAMPLING_H
#define ADVS_KERNELS_SAMPLING_H

#include "kernels/cpu.h"

enum { SAMPLE_GROUP = 64 };

typedef struct SamplingKernels {
    /* levels receives one bit of each sample, the earliest lowest. word_bytes is 1 to 8. */
    void (*take_bit)(uint64_t *levels, const uint8_t *samples, size_t groups, int word_bytes,
                     int bit);

    /* Lists where bits are set, counting from first, and gives how many. It may write over
     * SAMPLE_GROUP more places than that. */
    size_t (*list_bits)(uint64_t *places, const uint64_t *bits, size_t groups, uint64_t first);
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

#endif
