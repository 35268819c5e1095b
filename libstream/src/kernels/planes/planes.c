/* The compiler's own 16-byte vectors, which become NEON or SSE2. */
#include "kernels/planes/planes.h"

#define TARGET
typedef uint8_t Bytes __attribute__((vector_size(16)));
typedef uint64_t Quads __attribute__((vector_size(16)));

ALWAYS_INLINE Bytes zip_low(Bytes a, Bytes b)
{
    return __builtin_shufflevector(a, b, 0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23);
}

ALWAYS_INLINE Bytes zip_high(Bytes a, Bytes b)
{
    return __builtin_shufflevector(a, b, 8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14, 30, 15,
                                   31);
}

#include "kernels/planes/join.h"

void advs_plane_kernels(PlaneKernels *kernels, CpuLevel level)
{
    *kernels = (PlaneKernels){join};
#if ARCH_X86
    if (level >= CPU_AVX2)
        advs_plane_kernels_avx2(kernels);
#else
    (void)level;
#endif
}
