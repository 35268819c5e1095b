#include "kernels/check/check.h"

#if ARCH_ARM
#include <arm_neon.h>

static uint64_t count_differences(const void *a, const void *b, const void *mask, size_t size)
{
    /* A 16-bit sum gains at most 16 a vector. */
    enum { MOST_VECTORS = UINT16_MAX / 16 };
    const uint8_t *one = a, *other = b, *wanted = mask;
    uint64_t count = 0;
    size_t at = 0;
    while (at + 16 <= size) {
        uint16x8_t sums = vdupq_n_u16(0);
        for (int i = 0; i < MOST_VECTORS && at + 16 <= size; i++, at += 16) {
            const uint8x16_t differing = veorq_u8(vld1q_u8(one + at), vld1q_u8(other + at));
            sums = vpadalq_u8(sums, vcntq_u8(vandq_u8(differing, vld1q_u8(wanted + at))));
        }
        count += vaddlvq_u16(sums);
    }
    return count + advs_count_differences_from(one, other, wanted, at, size);
}

void advs_check_kernels_neon(CheckKernels *kernels)
{
    kernels->count_differences = count_differences;
}
#endif
