/* Which kernels may run. This folder includes nothing but the C library. */
#ifndef ADVS_KERNELS_CPU_H
#define ADVS_KERNELS_CPU_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#if defined(__x86_64__)
#define ARCH_X86 1
#define TARGET_AVX2 __attribute__((target("avx2,bmi,bmi2,lzcnt,popcnt")))
#define TARGET_AVX512                                                                              \
    __attribute__((target("avx2,bmi,bmi2,lzcnt,popcnt,avx512f,avx512bw,avx512vl,avx512dq,"         \
                          "avx512vbmi,avx512vbmi2,avx512bitalg,avx512vnni,gfni")))
#else
#define ARCH_X86 0
#endif

#if defined(__aarch64__)
#define ARCH_ARM 1
#else
#define ARCH_ARM 0
#endif

#if __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__
#error "advstream needs a little-endian processor"
#endif

#define ALWAYS_INLINE static inline __attribute__((always_inline))

/* In the order of the option "cpu". CPU_AVX512 is the set of Ice Lake and Zen 4. */
typedef enum CpuLevel { CPU_C, CPU_NEON, CPU_AVX2, CPU_AVX512, CPU_LEVEL_COUNT } CpuLevel;

/* The best level of this processor up to cap, a level's name. With a NULL cap, the environment
 * variable ADVSTREAM_CPU serves as one. */
CpuLevel advs_cpu_level(const char *cap);
bool advs_cpu_supports(CpuLevel level);
const char *advs_cpu_name(CpuLevel level);

#endif
