#include "probe/word_size.h"

#include <math.h>
#include <stdlib.h>

#include "base/options.h"
#include "capture/words.h"
#include "probe/search.h"

enum {
    MOST_WORD_BYTES = sizeof(uint64_t),
    EVERY_WORD_SIZE = 840,                  /* a multiple of 1 to 8 */
    STRETCH_BYTES = 1024 * EVERY_WORD_SIZE, /* ten lines of 1080p at four samples of eight bytes */
    SAMPLED_EVERY = 61,                     /* bytes; a prime, so that all of a word is seen */
    AMPLE_CHANGES = STRETCH_BYTES / SAMPLED_EVERY / 8,
    FEWEST_STRETCHES = 8, /* past any vertical blanking */
    USUAL_STRETCHES = 28, /* a frame of 1080p */
    MOST_STRETCHES = 1024,
};

/* Keeps the stretch just read if it is much the busiest. A last short one only adds to the first.
 */
static void close_stretch(Stretches *stretches)
{
    size_t changes = 0;
    for (size_t i = 0; i + EVERY_WORD_SIZE < stretches->next_size; i += SAMPLED_EVERY)
        changes += stretches->next[i] != stretches->next[i + EVERY_WORD_SIZE];
    if (stretches->count == 1 && stretches->next_size < STRETCH_BYTES) {
        memcpy(stretches->best + STRETCH_BYTES, stretches->next, stretches->next_size);
        stretches->best_size += stretches->next_size;
    } else if (!stretches->count || changes > stretches->best_changes * 3 / 2) {
        memcpy(stretches->best, stretches->next, stretches->next_size);
        stretches->best_size = stretches->next_size;
        stretches->best_changes = changes;
    }
    stretches->count++;
    stretches->next_size = 0;
}

static bool has_enough(const Stretches *stretches)
{
    const size_t changes = stretches->best_changes;
    return stretches->count >= (changes >= AMPLE_CHANGES ? FEWEST_STRETCHES
                                : changes                ? USUAL_STRETCHES
                                                         : MOST_STRETCHES);
}

AdvsStatus advs_read_stretches(Stretches *stretches, AdvsCapture *capture, AdvsError *error)
{
    if (!stretches->best) {
        stretches->best = calloc(3 * (size_t)STRETCH_BYTES + MOST_WORD_BYTES, 1);
        if (!stretches->best)
            return FAIL_MEMORY(error);
        stretches->next = stretches->best + 2 * (size_t)STRETCH_BYTES;
        TRY(advs_capture_select(capture, &(Selection){.wanted.count = 1}, error));
    }
    while (!has_enough(stretches)) {
        Block block;
        const AdvsStatus status = advs_capture_read(capture, &block, error);
        if (status == ADVS_END ||
            (status == ADVS_ERR_INPUT && (stretches->count || stretches->next_size))) {
            close_stretch(stretches);
            break;
        }
        TRY(status);
        while (block.count && !has_enough(stretches)) {
            const size_t count = MIN(block.count, STRETCH_BYTES - stretches->next_size);
            memcpy(stretches->next + stretches->next_size, block.data, count);
            stretches->next_size += count;
            advs_block_advance(&block, count);
            if (stretches->next_size == STRETCH_BYTES)
                close_stretch(stretches);
        }
    }
    return ADVS_OK;
}

void advs_stretches_release(Stretches *stretches)
{
    free(stretches->best);
    *stretches = (Stretches){0};
}

static bool cut_words(Trace *trace, const Stretches *stretches, int size, bool big_endian)
{
    trace->count = stretches->best_size / (size_t)size;
    for (size_t i = 0; i < trace->count; i++) {
        uint64_t word;
        memcpy(&word, stretches->best + i * (size_t)size, sizeof(word));
        trace->words[i] = big_endian ? __builtin_bswap64(word) >> (MAX_BITS - 8 * size)
                                     : word & advs_low_bits(8 * size);
    }
    return advs_trace_find_edges(trace);
}

static Misfit misfit_at(Survey *survey, int size)
{
    survey->word_bytes = size;
    survey->logic_count = survey->channels.count = 8 * (size_t)size;
    const bool taken = advs_take_inventory(&survey->inventory, survey->recording);
    survey->report->out_of_memory |= !taken;
    const Misfit misfit = taken ? advs_video_misfit(survey) : (Misfit){INFINITY};
    advs_inventory_release(&survey->inventory);
    return misfit;
}

int advs_find_word_size(const Stretches *stretches, const Survey *survey, bool may_be_video)
{
    Connections wired;
    const bool is_wired = advs_connect(&wired, &survey->pins, &survey->channels,
                                       &(WiringRequest){0}, NULL) == ADVS_OK;
    const int least = is_wired ? wired.highest_number / 8 + 1 : MOST_WORD_BYTES;
    Survey trial = *survey;
    Recording recording = {
        &trial.channels, true, {malloc((stretches->best_size + 1) * sizeof(uint64_t))}};
    recording.trace.rate = advs_option_real(survey->options, OPT_SAMPLE_RATE, 0);
    recording.trace.cpu = advs_cpu_level(advs_option_text(survey->options, OPT_CPU));
    for (int bit = 0; bit < MAX_BITS; bit++)
        recording.bit_of[bit] = bit;
    trial.recording = &recording;
    trial.sample_step = 1;
    int calmest = least;
    Misfit misfits[MOST_WORD_BYTES + 1];
    for (size_t size = 0; size < ARRAY_SIZE(misfits); size++)
        misfits[size] = (Misfit){INFINITY};
    uint64_t fewest_edges = UINT64_MAX;
    for (int size = least; size <= MOST_WORD_BYTES; size++) {
        if (!recording.trace.words ||
            !cut_words(&recording.trace, stretches, size,
                       advs_option_switch(survey->options, OPT_BIG_ENDIAN_WORDS))) {
            survey->report->out_of_memory = true;
            break;
        }
        /* Cut at any other size, each edge of a slow signal is seen on several bits. */
        uint64_t edges = 0;
        FOR_EACH_BIT (bit, recording.trace.moving)
            edges += recording.trace.edges[bit];
        const bool is_calmest =
            edges && edges < fewest_edges / 2 && recording.trace.count > EVERY_WORD_SIZE;
        calmest = is_calmest ? size : calmest;
        fewest_edges = is_calmest ? edges : fewest_edges;
        if (may_be_video && edges)
            misfits[size] = misfit_at(&trial, size);
    }
    advs_recording_release(&recording);
    /* Any signal that is cut too long has many pins, and lines of a kind. */
    int best = 0;
    for (int size = least; size <= MOST_WORD_BYTES; size++) {
        if ((size <= calmest || misfits[size].is_sure) &&
            misfits[size].amount < misfits[best].amount)
            best = size;
    }
    return best ? best : calmest;
}
