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
ALWAYS_INLINE void gather_run(BitRun run, uint16_t invert, bool first, uint8_t *out,
                              size_t out_step, const uint8_t *words, size_t in_step, size_t groups,
                              size_t sample_bytes)
{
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

ALWAYS_INLINE void gather_plane(const GatherPlan *plan, int plane, uint8_t *row,
                                const uint8_t *words, size_t groups, size_t sample_bytes)
{
    const PlaneSpec *spec = &plan->spec.planes[plane];
    const size_t in_step = (size_t)plan->spec.group_bytes, out_step = plan->planes[plane].group_out;
    for (size_t sample = 0; sample < out_step / sample_bytes; sample++, row += sample_bytes) {
        BitRun runs[GATHER_MAX_DEPTH] = {{0}};
        const int run_count = find_runs(spec->source[sample], runs);
        gather_run(runs[0], spec->invert[sample], true, row, out_step, words, in_step, groups,
                   sample_bytes);
        for (int i = 1; i < run_count; i++)
            gather_run(runs[i], 0, false, row, out_step, words, in_step, groups, sample_bytes);
    }
}

void advs_gather_c(const GatherPlan *plan, uint8_t *const rows[3], const uint8_t *words,
                   size_t groups, const uint8_t *ahead)
{
    (void)ahead;
    for (int plane = 0; plane < plan->spec.plane_count; plane++) {
        if (plan->spec.sample_bytes == 1)
            gather_plane(plan, plane, rows[plane], words, groups, 1);
        else
            gather_plane(plan, plane, rows[plane], words, groups, 2);
    }
}

void advs_rewire_c(const RewirePlan *plan, uint8_t *out, const uint8_t *words, size_t count,
                   const uint8_t *ahead)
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

void advs_fold_c(uint8_t *out, const uint8_t *in, const uint8_t *past, const size_t taps[FOLD_TAPS],
                 size_t size)
{
    fold_in_blocks(out, in, past, taps, size);
}

void advs_gather_in_steps(GatherSteps *run, size_t step_cells, const GatherPlan *plan,
                          uint8_t *const rows[3], const uint8_t *words, size_t groups,
                          const uint8_t *ahead)
{
    if (!plan->term_count) {
        advs_gather_c(plan, rows, words, groups, ahead);
        return;
    }
    const size_t group_bytes = (size_t)plan->spec.group_bytes;
    const size_t step = step_cells * plan->cell.groups;
    const size_t over_read = plan->cell.bytes < 16 ? 16 - plan->cell.bytes : 0;
    size_t steps = groups / step;
    while (steps && (groups - steps * step) * group_bytes < over_read)
        steps--;
    if (steps)
        run(plan, rows, words, steps, ahead);
    if (steps * step == groups)
        return;

    /* The last steps are moved back to end with the row. Only a shorter row is copied out too.
     * They are one step, or up to three of cells so short that they are read past. */
    uint8_t in[MAX_STEP_CELLS * GATHER_MAX_CELL + 16], out[3][3 * MAX_STEP_CELLS * 8];
    const size_t last_steps = (groups - steps * step + step - 1) / step, span = last_steps * step;
    const bool fits = span <= groups;
    const size_t first = fits ? groups - span : 0, size = (groups - first) * group_bytes;
    uint8_t *to[3] = {out[0], out[1], out[2]};
    for (int plane = 0; fits && plane < plan->spec.plane_count; plane++)
        to[plane] = rows[plane] + first * plan->planes[plane].group_out;
    memcpy(in, words + first * group_bytes, size);
    memset(in + size, 0, span * group_bytes + 16 - size);
    run(plan, to, in, last_steps, ahead + first * group_bytes);
    for (int plane = 0; !fits && plane < plan->spec.plane_count; plane++)
        memcpy(rows[plane], out[plane], groups * plan->planes[plane].group_out);
}

void advs_unpack_kernels_init(UnpackKernels *kernels, CpuLevel level)
{
    *kernels = (UnpackKernels){advs_find_change_c, advs_find_pair_c, advs_gather_c, advs_rewire_c,
                               advs_fold_c};
#if ARCH_X86
    if (level >= CPU_AVX2)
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
