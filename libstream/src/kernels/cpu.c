#include "kernels/cpu.h"

#include <stdlib.h>
#include <strings.h>

const char *advs_cpu_name(CpuLevel level)
{
    static const char *const names[CPU_LEVEL_COUNT] = {"c", "neon", "avx2", "avx512"};
    return names[level];
}

bool advs_cpu_supports(CpuLevel level)
{
#if ARCH_X86
    const bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2");
    if (level == CPU_AVX2)
        return avx2;
    if (level == CPU_AVX512)
        return avx2 && __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512vl") &&
               __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vbmi") &&
               __builtin_cpu_supports("avx512vbmi2") && __builtin_cpu_supports("avx512bitalg") &&
               __builtin_cpu_supports("avx512vnni") && __builtin_cpu_supports("gfni");
#endif
    return level == CPU_C || (ARCH_ARM && level == CPU_NEON);
}

CpuLevel advs_cpu_level(const char *cap)
{
    if (!cap)
        cap = getenv("ADVSTREAM_CPU");
    CpuLevel best = CPU_C;
    for (CpuLevel level = CPU_C; level < CPU_LEVEL_COUNT; level++) {
        if (advs_cpu_supports(level))
            best = level;
        if (cap && strcasecmp(cap, advs_cpu_name(level)) == 0)
            break;
    }
    return best;
}
