#include "kernels/check/check.h"

static uint64_t count_differences(const void *a, const void *b, const void *mask, size_t size)
{
    return advs_count_differences_from(a, b, mask, 0, size);
}

void advs_check_kernels(CheckKernels *kernels, CpuLevel level)
{
    *kernels = (CheckKernels){count_differences};
#if ARCH_X86
    if (level >= CPU_AVX2)
        advs_check_kernels_avx2(kernels);
    if (level >= CPU_AVX512)
        advs_check_kernels_avx512(kernels);
#elif ARCH_ARM
    if (level >= CPU_NEON)
        advs_check_kernels_neon(kernels);
#else
    (void)level;
#endif
}
