/* Comparing captured bits with expected ones. */
#ifndef ADVS_KERNELS_CHECK_H
#define ADVS_KERNELS_CHECK_H

#include <string.h>

#include "kernels/cpu.h"

typedef struct CheckKernels {
    /* How many of the bits that are set in mask differ between a and b. size is in bytes. */
    uint64_t (*count_differences)(const void *a, const void *b, const void *mask, size_t size);
} CheckKernels;

void advs_check_kernels(CheckKernels *kernels, CpuLevel level);
void advs_check_kernels_avx2(CheckKernels *kernels);
void advs_check_kernels_avx512(CheckKernels *kernels);
void advs_check_kernels_neon(CheckKernels *kernels);

/* The portable kernel from byte "from" on, which also ends the vector ones. */
ALWAYS_INLINE uint64_t advs_count_differences_from(const uint8_t *a, const uint8_t *b,
                                                   const uint8_t *mask, size_t from, size_t size)
{
    uint64_t count = 0;
    for (; from + 8 <= size; from += 8) {
        uint64_t one, other, wanted;
        memcpy(&one, a + from, 8);
        memcpy(&other, b + from, 8);
        memcpy(&wanted, mask + from, 8);
        if ((one ^ other) & wanted)
            count += (uint64_t)__builtin_popcountll((one ^ other) & wanted);
    }
    for (; from < size; from++)
        count += (uint64_t)__builtin_popcount((unsigned)(a[from] ^ b[from]) & mask[from]);
    return count;
}

#endif
