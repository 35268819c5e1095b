#include "kernels/planes/planes.h"

#if ARCH_X86
#include <immintrin.h>

#define TARGET TARGET_AVX2
typedef __m256i Bytes;
typedef uint64_t Quads __attribute__((vector_size(32)));
#define zip_low _mm256_unpacklo_epi8
#define zip_high _mm256_unpackhi_epi8

#include "kernels/planes/join.h"

void advs_plane_kernels_avx2(PlaneKernels *kernels)
{
    kernels->join = join;
}
#endif
