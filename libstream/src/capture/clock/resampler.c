#include "capture/clock/resampler.h"

#include "capture/words.h"

/* A few bytes can stand for hours. So each change earns a line's worth of words, and any more are
 * lent, up to several of the largest frames. A stretch that would pass that is cut short. */
enum { WORDS_A_CHANGE = 1 << 13, MOST_DEBT = 1 << 26 };

AdvsStatus advs_resample_as_captured(Resampler *resampler, const CaptureHeader *header,
                                     const char *alternative, AdvsError *error)
{
    if (!header->steps_are_samples && header->sample_rate <= 0)
        return FAIL(error, ADVS_ERR_OPTION,
                    "the capture lists changes and does not say how long a sample is; give "
                    "`sample-rate`, or %s",
                    alternative);
    resampler->period = header->steps_are_samples ? 1 : header->step_rate / header->sample_rate;
    resampler->sync_every_row = header->rate_is_estimated;
    return ADVS_OK;
}

/* Gives the present level to each word whose middle is before end. False if the batch fills, or
 * has to be passed on before a gap. */
static bool fill_until(Resampler *resampler, uint64_t end)
{
    const double span = (double)(end - resampler->anchor), period = resampler->period;
    const double length =
        span / period - (double)(int64_t)resampler->index + (double)resampler->run;
    const bool too_long =
        resampler->skips_idle && length > (double)(MOST_DEBT + WORDS_A_CHANGE - resampler->debt);
    for (; ((double)(int64_t)resampler->index + 0.5) * period < span; resampler->index++) {
        if (resampler->count == RESAMPLER_BATCH)
            return false;
        if (too_long && resampler->run >= WORDS_A_CHANGE) {
            if (resampler->count)
                return false;
            resampler->after_gap = true;
            resampler->anchor = end;
            resampler->index = 0;
            break;
        }
        resampler->run++;
        resampler->words[resampler->count] = resampler->level;
        resampler->positions[resampler->count++] =
            resampler->anchor + (uint64_t)((double)(int64_t)resampler->index * period + 0.5);
    }
    return true;
}

/* Stops early when the batch has to be passed on. */
static void use_input(Resampler *resampler)
{
    Block *input = &resampler->input;
    size_t used = 0;
    for (; used < input->count; used++) {
        const uint64_t word = advs_block_word(input, used), time = advs_block_position(input, used);
        const uint64_t changed = word ^ resampler->level;
        if (resampler->started && !fill_until(resampler, time))
            break;
        if (input->after_gap && resampler->count)
            break;
        if (!resampler->started || input->after_gap || resampler->sync_every_row ||
            (changed & resampler->sync_mask)) {
            resampler->anchor = time;
            resampler->index = 0;
        }
        resampler->after_gap |= input->after_gap;
        resampler->last_differs = changed || !resampler->started;
        input->after_gap = false;
        resampler->started = true;
        resampler->level = word;
        resampler->level_time = time;
        resampler->debt =
            MIN(MAX(resampler->debt + resampler->run, WORDS_A_CHANGE) - WORDS_A_CHANGE, MOST_DEBT);
        resampler->run = 0;
    }
    advs_block_advance(input, used);
}

/* A file that ends on a change has one more sample, of which only the start is known. */
static uint64_t end_time(const Resampler *resampler)
{
    return resampler->level_time +
           (resampler->last_differs ? (uint64_t)MIN(resampler->period + 0.5, 0x1p60) : 0);
}

AdvsStatus advs_resampler_read(Resampler *resampler, Block *block, AdvsError *error)
{
    const size_t made = resampler->count * sizeof(uint64_t);
    resampler->count = 0;
    TRY(advs_capture_pace(resampler->capture, made));
    while (!resampler->count) {
        if (resampler->ended) {
            if (resampler->started)
                fill_until(resampler, end_time(resampler));
            if (!resampler->count)
                return ADVS_END;
        } else if (resampler->input.count) {
            use_input(resampler);
        } else {
            Block input;
            const AdvsStatus status = advs_capture_read(resampler->capture, &input, error);
            resampler->ended = status == ADVS_END;
            if (status == ADVS_OK && resampler->vet)
                TRY(resampler->vet(resampler->owner, &input, error));
            if (status == ADVS_OK)
                resampler->input = input;
            else if (status != ADVS_END)
                return status;
        }
    }
    *block = advs_packed_block(resampler->words, resampler->positions, resampler->count,
                               resampler->input.word_bytes);
    block->after_gap = resampler->after_gap;
    resampler->after_gap = false;
    return ADVS_OK;
}
