/* The portable kernels, which are also the reference for the others. */
#include "kernels/unpack/shared.h"

/* Up to eight bytes, of which only size are sure to be right. */
ALWAYS_INLINE uint64_t load_bytes(const uint8_t *at, const uint8_t *end, size_t size)
{
    uint64_t bytes = 0;
    if (end - at >= 8) {
        memcpy(&bytes, at, 8);
    } else {
        for (size_t i = 0; i < size; i++)
            bytes |= (uint64_t)at[i] << 8 * i;
    }
    return bytes;
}

size_t advs_find_change_c(const WordPattern *pattern, const uint8_t *words, size_t count,
                          uint64_t reference)
{
    const size_t size = pattern->word_bytes;
    const uint8_t *end = words + count * size;
    size_t i = 0;
    while (i < count && !((load_bytes(words + i * size, end, size) ^ reference) & pattern->mask[0]))
        i++;
    return i;
}

size_t advs_find_pair_c(const WordPattern *pattern, const uint8_t *words, size_t count)
{
    const size_t size = pattern->word_bytes;
    const uint8_t *end = words + count * size;
    size_t i = 0;
    for (; i + 1 < count; i++, words += size) {
        if ((load_bytes(words, end, size) & pattern->mask[0]) == pattern->value[0] &&
            (load_bytes(words + size, end, size) & pattern->mask[1]) == pattern->value[1])
            break;
    }
    return i;
}

typedef struct BitRun {
    size_t byte, byte_count;
    unsigned from, to, mask;
} BitRun;

static int find_runs(const int16_t source[GATHER_MAX_DEPTH], BitRun runs[GATHER_MAX_DEPTH])
{
    int count = 0;
    for (unsigned bit = 0, length = 1; bit < GATHER_MAX_DEPTH; bit += length, length = 1) {
        if (source[bit] < 0)
            continue;
        while (bit + length < GATHER_MAX_DEPTH && source[bit + length] == source[bit] + (int)length)
            length++;
        const unsigned from = (unsigned)source[bit] % 8;
        runs[count++] = (BitRun){(size_t)source[bit] / 8, (from + length + 7) / 8, from, bit,
                                 (1U << length) - 1};
    }
    return count;
}

/* XORs one run of bits into a sample of each group, which starts as invert if first is set. */
ALWAYS_INLINE void gather_run(const GatherSpec *spec, BitRun run, uint16_t invert, bool first,
                              uint8_t *out, const uint8_t *words, size_t groups,
                              size_t sample_bytes)
{
    const size_t in_step = (size_t)spec->group_bytes,
                 out_step = (size_t)spec->samples * sample_bytes;
    const uint8_t *in = words + run.byte, *end = words + groups * in_step;

    /* One multiplication moves the bits either way, to 16 above their place. */
    const uint32_t mask = run.mask << run.from, factor = 1U << (16 + run.to - run.from);
    for (size_t group = 0; group < groups; group++, in += in_step, out += out_step) {
        uint32_t bytes;
        if (__builtin_expect(end - in >= 4, 1))
            memcpy(&bytes, in, sizeof(bytes));
        else
            bytes = (uint32_t)load_bytes(in, end, run.byte_count);
        uint16_t value = invert;
        if (!first)
            memcpy(&value, out, sample_bytes);
        value ^= (uint16_t)((bytes & mask) * factor >> 16);
        memcpy(out, &value, sample_bytes);
    }
}

ALWAYS_INLINE void gather_sample(const GatherSpec *spec, int sample, uint8_t *out,
                                 const uint8_t *words, size_t groups, size_t sample_bytes)
{
    BitRun runs[GATHER_MAX_DEPTH] = {{0}};
    const int run_count = find_runs(spec->source[sample], runs);
    out += (size_t)sample * sample_bytes;
    gather_run(spec, runs[0], spec->invert[sample], true, out, words, groups, sample_bytes);
    for (int i = 1; i < run_count; i++)
        gather_run(spec, runs[i], 0, false, out, words, groups, sample_bytes);
}

void advs_gather_c(const GatherPlan *plan, uint8_t *samples, const uint8_t *words, size_t groups,
                   Prefetch ahead)
{
    (void)ahead;
    for (int sample = 0; sample < plan->spec.samples; sample++) {
        if (plan->spec.sample_bytes == 1)
            gather_sample(&plan->spec, sample, samples, words, groups, 1);
        else
            gather_sample(&plan->spec, sample, samples, words, groups, 2);
    }
}

void advs_rewire_c(const RewirePlan *plan, uint8_t *out, const uint8_t *words, size_t count,
                   Prefetch ahead)
{
    (void)ahead;
    const size_t size = plan->word_bytes, total = count * size;
    for (size_t at = 0; at < total; at += size) {
        uint64_t word = 0;
        for (size_t byte = 0; byte < size; byte++)
            word |= plan->by_byte[byte][words[at + byte]];
        if (total - at >= 8)
            memcpy(out + at, &word, 8);
        else
            memcpy(out + at, &word, size);
    }
}

void advs_gather_in_lanes(GatherSteps run, const GatherPlan *plan, uint8_t *samples,
                          const uint8_t *words, size_t groups, Prefetch ahead)
{
    if (!plan->term_count) {
        advs_gather_c(plan, samples, words, groups, ahead);
        return;
    }
    const size_t in_size = groups * (size_t)plan->spec.group_bytes;
    const size_t out_size = groups * (size_t)plan->spec.samples * (size_t)plan->spec.sample_bytes;
    const size_t in_step = 2 * plan->step_in, out_step = 2 * plan->step_out;
    const size_t reach = plan->windows[plan->window_count - 1] + 16;
    const size_t over_read = reach > plan->step_in ? reach - plan->step_in : 0,
                 over_write = 16 - plan->step_out;
    size_t steps = (unsigned)groups / (unsigned)(2 * plan->step_groups);
    while (steps &&
           (steps * in_step + over_read > in_size || steps * out_step + over_write > out_size))
        steps--;
    run(plan, samples, words, steps, ahead);

    /* Left are a step and what keeps it from the ends: under 16 bytes of output, which come from at
     * most 32 of input each, or under 16 of input, which give at most 8 each. */
    uint8_t in[2048], out[512];
    const size_t in_left = in_size - steps * in_step, out_left = out_size - steps * out_step;
    if (!out_left)
        return;
    memcpy(in, words + steps * in_step, in_left);
    memset(in + in_left, 0, 2 * GATHER_MAX_STEP + 16);
    run(plan, out, in, (unsigned)(out_left + out_step - 1) / (unsigned)out_step, (Prefetch){in, 0});
    memcpy(samples + steps * out_step, out, out_left);
}

void advs_unpack_kernels_init(UnpackKernels *kernels, CpuLevel level)
{
    *kernels = (UnpackKernels){advs_find_change_c, advs_find_pair_c, advs_gather_c, advs_rewire_c};
#if ARCH_X86
    if (level == CPU_AVX2)
        advs_unpack_kernels_avx2(kernels);
    if (level == CPU_AVX512)
        advs_unpack_kernels_avx512(kernels);
#elif ARCH_ARM
    if (level == CPU_NEON)
        advs_unpack_kernels_neon(kernels);
#else
    (void)level;
#endif
}
