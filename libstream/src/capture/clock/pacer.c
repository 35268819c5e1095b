#include "capture/clock/pacer.h"

#include <math.h>
#include <stdlib.h>

#include "capture/words.h"
#include "kernels/sampling/sampling.h"

enum {
    CHUNK = 8192, /* samples, each of which gives at most one word */
    GROUPS = CHUNK / SAMPLE_GROUP,
    FRACTION_BITS = SPACED_FRACTION_BITS,
    LONGEST_PERIOD = 1 << 30,
};

/* Times are in samples, with FRACTION_BITS after the point. */
struct Pacer {
    AdvsCapture *capture;
    SamplingKernels kernels;
    uint64_t period, sync_mask;
    Block input;
    bool started, after_gap;
    uint64_t middle; /* of the next word, from the start of the input that is left */
    uint64_t sync;   /* the latest sample's bits of sync_mask */
    uint64_t changes[GROUPS], edges[CHUNK + SAMPLE_GROUP + 1];
    uint64_t middles[CHUNK + SPACED_SLACK], positions[CHUNK + SPACED_SLACK];
    uint8_t words[CHUNK * sizeof(uint64_t) + PICK_SLACK];
    uint8_t padded[CHUNK * sizeof(uint64_t) + PICK_SLACK];
};

Pacer *advs_pacer_new(AdvsCapture *capture, double period, uint64_t sync_mask, CpuLevel level)
{
    Pacer *pacer = calloc(1, sizeof(*pacer));
    if (!pacer)
        return NULL;
    pacer->capture = capture;
    pacer->period = (uint64_t)ceil(ldexp(MIN(MAX(period, 1), LONGEST_PERIOD), FRACTION_BITS));
    pacer->sync_mask = sync_mask;
    advs_sampling_kernels(&pacer->kernels, level);
    return pacer;
}

static inline uint64_t load_word(const uint8_t *bytes)
{
    uint64_t word;
    memcpy(&word, bytes, sizeof(word));
    return word;
}

/* Lists the samples at which sync differs from the sample before, and gives how many there are. */
static size_t find_edges(Pacer *pacer, const uint8_t *samples, size_t count)
{
    const size_t size = (size_t)pacer->input.word_bytes, groups = (count - 1) / SAMPLE_GROUP + 1;
    const uint64_t mask = pacer->sync_mask;
    uint64_t before = pacer->sync;
    pacer->sync = load_word(samples + (count - 1) * size) & mask;
    if (__builtin_popcountll(mask) != 1) {
        size_t found = 0;
        for (size_t i = 0; i < count; i++) {
            const uint64_t sync = load_word(samples + i * size) & mask;
            pacer->edges[found] = i;
            found += sync != before;
            before = sync;
        }
        return found;
    }
    pacer->kernels.take_bit(pacer->changes, samples, groups, (int)size, __builtin_ctzll(mask));
    before = before != 0;
    for (size_t group = 0; group < groups; group++) {
        const uint64_t levels = pacer->changes[group];
        pacer->changes[group] = levels ^ (levels << 1 | before);
        before = levels >> 63;
    }
    pacer->changes[groups - 1] &= advs_low_bits((int)(count - (groups - 1) * SAMPLE_GROUP));
    return pacer->kernels.list_bits(pacer->edges, pacer->changes, groups, 0);
}

/* Gives the number of words. The last of the edges is the end of the samples. */
static size_t take_words(Pacer *pacer, const uint8_t *samples, size_t edge_count)
{
    const uint64_t period = pacer->period, half = period / 2;
    /* A word starts at the sample nearest to half a period before its middle. The bias keeps that
     * positive. */
    const uint64_t bias = LONGEST_PERIOD, first_position = pacer->input.first_position - bias;
    const uint64_t to_start = (2 * bias + 1) << (FRACTION_BITS - 1);
    uint64_t middle = pacer->middle;
    size_t count = 0;
    for (size_t edge = 0;; edge++) {
        const uint64_t end = pacer->edges[edge] << FRACTION_BITS;
        if (middle < end) {
            const size_t run = (size_t)((end - middle - 1) / period) + 1;
            pacer->kernels.space_evenly(pacer->middles + count, run, 0, middle, period);
            pacer->kernels.space_evenly(pacer->positions + count, run, first_position,
                                        middle + (to_start - half), period);
            middle += run * period;
            count += run;
        }
        if (edge == edge_count) {
            pacer->middle = middle - end;
            break;
        }
        middle = end + half;
    }
    pacer->kernels.pick_words(pacer->words, samples, pacer->middles, count, 0,
                              pacer->input.word_bytes);
    return count;
}

static size_t use_chunk(Pacer *pacer)
{
    Block *input = &pacer->input;
    const size_t size = (size_t)input->word_bytes, count = MIN(input->count, CHUNK);
    const uint8_t *samples = input->data;
    /* The kernels read past their samples, so the block's last samples are copied. */
    if (input->count < CHUNK + PICK_SLACK)
        samples = memcpy(pacer->padded, samples, count * size);
    if (!pacer->started || input->after_gap)
        pacer->middle = pacer->period / 2;
    pacer->after_gap |= input->after_gap;
    pacer->started = true;
    input->after_gap = false;
    const size_t edge_count = find_edges(pacer, samples, count);
    pacer->edges[edge_count] = count;
    const size_t made = take_words(pacer, samples, edge_count);
    advs_block_advance(input, count);
    return made;
}

AdvsStatus advs_pacer_read(Pacer *pacer, Block *block, AdvsError *error)
{
    size_t count = 0;
    while (!count) {
        if (!pacer->input.count) {
            Block input;
            TRY(advs_capture_read(pacer->capture, &input, error));
            pacer->input = input;
        }
        count = use_chunk(pacer);
    }
    *block =
        (Block){pacer->words,     count,           pacer->input.word_bytes, pacer->positions[0],
                pacer->positions, pacer->after_gap};
    pacer->after_gap = false;
    return ADVS_OK;
}
