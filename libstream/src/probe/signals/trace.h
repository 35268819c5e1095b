/* A stretch of a capture in memory: up to 64 channels, one on each bit of a word. */
#ifndef ADVS_PROBE_TRACE_H
#define ADVS_PROBE_TRACE_H

#include "kernels/cpu.h"
#include "probe/report.h"

#define BIT(index) (UINT64_C(1) << (index))

/* Runs the statement after it for each set bit of mask, lowest first. */
/* NOLINTBEGIN(bugprone-macro-parentheses): bit is declared here */
#define FOR_EACH_BIT(bit, mask)                                                                    \
    for (int bit = advs_lowest_bit(mask); (bit) < MAX_BITS;                                        \
         (bit) = advs_lowest_bit((mask) & (~UINT64_C(1) << (bit))))
/* NOLINTEND(bugprone-macro-parentheses) */

typedef struct Trace {
    uint64_t *words;
    uint64_t *positions; /* one a word, or NULL when they count up from 0 */
    size_t count;
    double rate; /* positions a second; 0 when unknown */
    CpuLevel cpu;

    /* From advs_trace_find_edges(). */
    uint64_t moving;
    uint64_t edges[MAX_BITS];
    uint64_t *edge_maps[MAX_BITS]; /* of a moving bit: a 1 for each word in which it is new */
    uint64_t *map_memory;
} Trace;

static inline int advs_lowest_bit(uint64_t mask)
{
    return mask ? __builtin_ctzll(mask) : MAX_BITS;
}

static inline int advs_highest_bit(uint64_t mask)
{
    return mask ? MAX_BITS - 1 - __builtin_clzll(mask) : -1;
}

static inline int advs_count_bits(uint64_t mask)
{
    return __builtin_popcountll(mask);
}

/* 0 for a negative bit. */
static inline uint64_t advs_mask_of(int bit)
{
    return bit < 0 ? 0 : BIT(bit);
}

static inline uint64_t advs_trace_position(const Trace *trace, size_t index)
{
    return trace->positions ? trace->positions[index] : index;
}

static inline bool advs_trace_level(const Trace *trace, int bit, size_t index)
{
    return trace->words[index] >> bit & 1;
}

void advs_trace_release(Trace *trace);

/* Call it once the words are in place. When out of memory it gives false, and no bit moves. */
bool advs_trace_find_edges(Trace *trace);

/* The first word after this one in which any of the bits differs, or the count. */
size_t advs_trace_next_change(const Trace *trace, uint64_t bits, size_t index);

static inline size_t advs_trace_next_edge(const Trace *trace, int bit, size_t index)
{
    return advs_trace_next_change(trace, BIT(bit), index);
}

/* Where these bits first move in earnest, past any stray changes and idle time; else 0. */
size_t advs_trace_find_activity(const Trace *trace, uint64_t bits);

/* The word in force at a position. */
size_t advs_trace_index_at(const Trace *trace, uint64_t position);

/* Words step positions apart, from the word at first on. False when out of memory. */
bool advs_trace_resample(Trace *to, const Trace *from, size_t first, double step, size_t limit);

/* The part of the time that each bit is 1. */
void advs_trace_duty(const Trace *trace, double high[MAX_BITS]);

/* Draws each bit over span positions from start, as AdvsProbeChannel describes. */
void advs_trace_draw(const Trace *trace, uint64_t start, uint64_t span, Report *report,
                     const char *drawings[MAX_BITS]);

static inline uint64_t advs_common_divisor(uint64_t a, uint64_t b)
{
    while (b) {
        const uint64_t rest = a % b;
        a = b;
        b = rest;
    }
    return a;
}

/* Sorts the values. 0 for none. */
uint64_t advs_median(uint64_t *values, size_t count);

#endif
