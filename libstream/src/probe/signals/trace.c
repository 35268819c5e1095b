#include "probe/signals/trace.h"

#include <stdlib.h>

#include "kernels/sampling/sampling.h"

enum {
    DUTY_SAMPLES = 4096,
    MOST_STEPS_DRAWN = 480,
    CHUNK_GROUPS = 32, /* 16 KB of words, which stay in the first cache for all of their bits */
};

void advs_trace_release(Trace *trace)
{
    free(trace->words);
    free(trace->positions);
    free(trace->map_memory);
    *trace = (Trace){.rate = trace->rate, .cpu = trace->cpu};
}

static size_t count_groups(const Trace *trace)
{
    return (trace->count + SAMPLE_GROUP - 1) / SAMPLE_GROUP;
}

static void map_edges(Trace *trace, const SamplingKernels *kernels, const uint64_t *words,
                      size_t first_group, size_t groups)
{
    const uint64_t before = trace->words[first_group ? first_group * SAMPLE_GROUP - 1 : 0];
    FOR_EACH_BIT (bit, trace->moving) {
        uint64_t *map = trace->edge_maps[bit] + first_group, carry = before >> bit & 1;
        kernels->take_bit(map, (const uint8_t *)words, groups, sizeof(*words), bit);
        for (size_t i = 0; i < groups; i++) {
            const uint64_t levels = map[i];
            map[i] = levels ^ (levels << 1 | carry);
            carry = levels >> (SAMPLE_GROUP - 1);
            trace->edges[bit] += map[i] ? (uint64_t)advs_count_bits(map[i]) : 0;
        }
    }
}

bool advs_trace_find_edges(Trace *trace)
{
    uint64_t moving = 0;
    for (size_t i = 1; i < trace->count; i++)
        moving |= trace->words[i] ^ trace->words[0];
    const size_t groups = count_groups(trace), whole = trace->count / SAMPLE_GROUP;
    memset(trace->edges, 0, sizeof(trace->edges));
    free(trace->map_memory);
    uint64_t *memory = trace->map_memory =
        malloc(((size_t)advs_count_bits(moving) * groups + 1) * sizeof(*memory));
    trace->moving = memory ? moving : 0;
    FOR_EACH_BIT (bit, trace->moving) {
        trace->edge_maps[bit] = memory;
        memory += groups;
    }
    if (!trace->moving)
        return memory;
    SamplingKernels kernels;
    advs_sampling_kernels(&kernels, trace->cpu);
    for (size_t group = 0; group < whole; group += CHUNK_GROUPS)
        map_edges(trace, &kernels, trace->words + group * SAMPLE_GROUP, group,
                  MIN(whole - group, CHUNK_GROUPS));
    uint64_t tail[SAMPLE_GROUP];
    for (size_t i = 0; i < SAMPLE_GROUP; i++)
        tail[i] = trace->words[MIN(whole * SAMPLE_GROUP + i, trace->count - 1)];
    if (whole < groups)
        map_edges(trace, &kernels, tail, whole, 1);
    return true;
}

size_t advs_trace_next_change(const Trace *trace, uint64_t bits, size_t index)
{
    bits &= trace->moving;
    if (!bits || index + 1 >= trace->count)
        return trace->count;
    if ((trace->words[index] ^ trace->words[index + 1]) & bits)
        return index + 1;
    uint64_t later = ~UINT64_C(1) << index % SAMPLE_GROUP;
    for (size_t group = index / SAMPLE_GROUP, groups = count_groups(trace); group < groups;
         group++, later = UINT64_MAX) {
        uint64_t changes = 0;
        for (uint64_t rest = bits; rest; rest &= rest - 1)
            changes |= trace->edge_maps[advs_lowest_bit(rest)][group];
        if (changes & later)
            return group * SAMPLE_GROUP + (size_t)advs_lowest_bit(changes & later);
    }
    return trace->count;
}

size_t advs_trace_find_activity(const Trace *trace, uint64_t bits)
{
    /* So many changes within so many words are more than syncs or a start-up make. */
    enum { BUSY_CHANGES = 128, BUSY_WORDS = 4096 };
    size_t recent[BUSY_CHANGES], count = 0;
    for (size_t i = advs_trace_next_change(trace, bits, 0); i < trace->count;
         i = advs_trace_next_change(trace, bits, i)) {
        size_t *oldest = &recent[count++ % BUSY_CHANGES];
        if (count > BUSY_CHANGES && i - *oldest <= BUSY_WORDS)
            return *oldest - 1;
        *oldest = i;
    }
    return 0;
}

size_t advs_trace_index_at(const Trace *trace, uint64_t position)
{
    if (!trace->positions)
        return (size_t)MIN(position, trace->count - 1);
    size_t low = 0, high = trace->count;
    while (high - low > 1) {
        const size_t middle = low + (high - low) / 2;
        *(trace->positions[middle] <= position ? &low : &high) = middle;
    }
    return low;
}

bool advs_trace_resample(Trace *to, const Trace *from, size_t first, double step, size_t limit)
{
    const uint64_t start = advs_trace_position(from, first);
    const double span = (double)(advs_trace_position(from, from->count - 1) - start);
    *to = (Trace){.count = (size_t)MIN(span / step + 1, (double)limit),
                  .rate = from->rate / step,
                  .cpu = from->cpu};
    to->words = malloc(to->count * sizeof(*to->words));
    if (!to->words) {
        to->count = 0;
        return false;
    }
    for (size_t i = 0, index = first; i < to->count; i++) {
        const double time = ((double)i + 0.5) * step;
        while (index + 1 < from->count &&
               (double)(advs_trace_position(from, index + 1) - start) <= time)
            index++;
        to->words[i] = from->words[index];
    }
    return advs_trace_find_edges(to);
}

void advs_trace_duty(const Trace *trace, double high[MAX_BITS])
{
    const uint64_t first = advs_trace_position(trace, 0);
    const uint64_t span = advs_trace_position(trace, trace->count - 1) - first;
    uint64_t scatter = 0;
    for (int i = 0; i < DUTY_SAMPLES; i++) {
        /* Golden-ratio steps cannot lock on to a clock. */
        scatter += UINT64_C(0x9E3779B97F4A7C15);
        const uint64_t offset = (uint64_t)((double)(scatter >> 12) * 0x1p-52 * (double)span);
        const uint64_t word = trace->words[advs_trace_index_at(trace, first + offset)];
        FOR_EACH_BIT (bit, word)
            high[bit] += 1.0 / DUTY_SAMPLES;
    }
}

void advs_trace_draw(const Trace *trace, uint64_t start, uint64_t span, Report *report,
                     const char *drawings[MAX_BITS])
{
    const size_t steps = (size_t)MIN(span, MOST_STEPS_DRAWN);
    char *text = advs_report_alloc(report, MAX_BITS * (steps + 1));
    for (size_t step = 0; text && step < steps; step++) {
        const double width = (double)span / (double)steps;
        const size_t first = advs_trace_index_at(trace, start + (uint64_t)(width * (double)step));
        const size_t last =
            advs_trace_index_at(trace, start + (uint64_t)(width * (double)(step + 1)) - 1);
        uint64_t once = 0, twice = 0;
        for (size_t i = first; i < last; i++) {
            const uint64_t changed = trace->words[i] ^ trace->words[i + 1];
            twice |= once & changed;
            once |= changed;
        }
        for (int bit = 0; bit < MAX_BITS; bit++)
            text[(size_t)bit * (steps + 1) + step] =
                "01x"[twice >> bit & 1 ? 2 : advs_trace_level(trace, bit, first)];
    }
    for (int bit = 0; text && bit < MAX_BITS; bit++)
        drawings[bit] = text + (size_t)bit * (steps + 1);
}

static int compare_values(const void *a, const void *b)
{
    const uint64_t x = *(const uint64_t *)a, y = *(const uint64_t *)b;
    return (x > y) - (x < y);
}

uint64_t advs_median(uint64_t *values, size_t count)
{
    qsort(values, count, sizeof(*values), compare_values);
    return count ? values[count / 2] : 0;
}
