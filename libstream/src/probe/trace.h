/* A stretch of a capture in memory: up to 64 channels, one on each bit of a word. */
#ifndef ADVS_PROBE_TRACE_H
#define ADVS_PROBE_TRACE_H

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

    /* From advs_trace_count_edges(). */
    uint64_t moving;
    uint64_t edges[MAX_BITS];
} Trace;

static inline int advs_lowest_bit(uint64_t mask)
{
    return mask ? __builtin_ctzll(mask) : MAX_BITS;
}

static inline int advs_count_bits(uint64_t mask)
{
    return __builtin_popcountll(mask);
}

/* 0 for a bit of -1. */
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
void advs_trace_count_edges(Trace *trace);

/* The first word after this one in which the bit differs, or the count. */
size_t advs_trace_next_edge(const Trace *trace, int bit, size_t index);

/* The word in force at a position. */
size_t advs_trace_index_at(const Trace *trace, uint64_t position);

/* Words step positions apart, from the word at first on. False when out of memory. */
bool advs_trace_resample(Trace *to, const Trace *from, size_t first, double step, size_t limit);

/* The part of the time that each bit is 1. */
void advs_trace_duty(const Trace *trace, double high[MAX_BITS]);

/* Draws each bit over span positions from start, as AdvsProbeChannel describes. */
void advs_trace_draw(const Trace *trace, uint64_t start, uint64_t span, Report *report,
                     const char *drawings[MAX_BITS]);

/* Sorts the values. 0 for none. */
uint64_t advs_median(uint64_t *values, size_t count);

#endif
