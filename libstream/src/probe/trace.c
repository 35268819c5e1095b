#include "probe/trace.h"

#include <stdlib.h>

enum { DUTY_SAMPLES = 4096, MOST_STEPS_DRAWN = 480 };

void advs_trace_release(Trace *trace)
{
    free(trace->words);
    free(trace->positions);
    *trace = (Trace){0};
}

void advs_trace_count_edges(Trace *trace)
{
    /* Eight counters share a word, a byte each, and are emptied before they can overflow. */
    static const uint64_t low_bits = UINT64_C(0x0101010101010101);
    uint64_t edges[MAX_BITS] = {0};
    for (size_t start = 1; start < trace->count; start += UINT8_MAX) {
        uint64_t counters[8] = {0};
        for (size_t i = start; i < MIN(start + UINT8_MAX, trace->count); i++) {
            const uint64_t changed = trace->words[i] ^ trace->words[i - 1];
            for (int shift = 0; shift < 8; shift++)
                counters[shift] += changed >> shift & low_bits;
        }
        for (int bit = 0; bit < MAX_BITS; bit++)
            edges[bit] += counters[bit % 8] >> (bit & ~7) & UINT8_MAX;
    }
    trace->moving = 0;
    for (int bit = 0; bit < MAX_BITS; bit++) {
        trace->edges[bit] = edges[bit];
        trace->moving |= edges[bit] ? BIT(bit) : 0;
    }
}

size_t advs_trace_next_edge(const Trace *trace, int bit, size_t index)
{
    if (index >= trace->count)
        return trace->count;
    const uint64_t mask = BIT(bit), level = trace->words[index] & mask;
    while (index < trace->count && (trace->words[index] & mask) == level)
        index++;
    return index;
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
    *to = (Trace){.count = (size_t)MIN(span / step + 1, (double)limit), .rate = from->rate / step};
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
    advs_trace_count_edges(to);
    return true;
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

uint64_t advs_median(uint64_t *values, size_t count)
{
    for (size_t i = 1; i < count; i++) {
        const uint64_t value = values[i];
        size_t place = i;
        for (; place && values[place - 1] > value; place--)
            values[place] = values[place - 1];
        values[place] = value;
    }
    return count ? values[count / 2] : 0;
}
