#include "capture/clock/backlog.h"

#include <stdlib.h>

#include "capture/words.h"

bool advs_backlog_init(Backlog *backlog, AdvsCapture *capture, int word_bytes, bool timed)
{
    /* Mostly only the first pages of each are touched. */
    *backlog = (Backlog){
        .capture = capture,
        .memory = calloc(BACKLOG_CAPACITY + BACKLOG_SLACK, (size_t)word_bytes),
        .times = timed ? malloc(BACKLOG_CAPACITY * sizeof(uint64_t)) : NULL,
    };
    backlog->waiting = (Block){backlog->memory, 0, word_bytes, 0, backlog->times};
    return backlog->memory && (backlog->times || !timed);
}

void advs_backlog_release(Backlog *backlog)
{
    free(backlog->memory);
    free(backlog->times);
}

static void take_input(Backlog *backlog, size_t count)
{
    Block *input = &backlog->input;
    if (!backlog->waiting.count)
        backlog->waiting.first_position = input->first_position;
    backlog->waiting.count += count;
    backlog->taken += count;
    backlog->after_gap |= input->after_gap;
    input->after_gap = false;
    advs_block_advance(input, count);
}

static bool gather_in_place(Backlog *backlog, size_t wanted)
{
    Block *waiting = &backlog->waiting;
    const size_t missing = wanted - waiting->count;
    if (backlog->times || backlog->run_ends || waiting->count > backlog->taken ||
        backlog->input.count < missing + BACKLOG_SLACK)
        return false;
    waiting->data = backlog->input.data - waiting->count * (size_t)waiting->word_bytes;
    take_input(backlog, missing);
    return true;
}

static void copy_samples(const Backlog *backlog, size_t to, const Block *from, size_t count)
{
    const size_t size = (size_t)from->word_bytes;
    memmove(backlog->memory + to * size, from->data, count * size);
    if (from->positions)
        memmove(backlog->times + to, from->positions, count * sizeof(uint64_t));
}

static AdvsStatus gather_by_copying(Backlog *backlog, size_t wanted, AdvsError *error)
{
    Block *waiting = &backlog->waiting, *input = &backlog->input;
    if (waiting->data != backlog->memory)
        copy_samples(backlog, 0, waiting, waiting->count);
    waiting->data = backlog->memory;
    waiting->positions = backlog->times;
    while (waiting->count < wanted && !backlog->run_ends) {
        if (!input->count) {
            const AdvsStatus status = advs_capture_read(backlog->capture, input, error);
            backlog->taken = 0;
            if (status != ADVS_OK)
                *input = (Block){0};
            if (status != ADVS_OK && status != ADVS_END)
                return status;
            backlog->input_ended = status == ADVS_END;
        }
        backlog->run_ends = backlog->input_ended || (input->after_gap && waiting->count);
        if (backlog->run_ends)
            break;
        const size_t count = MIN(input->count, wanted - waiting->count);
        copy_samples(backlog, waiting->count, input, count);
        take_input(backlog, count);
    }
    return ADVS_OK;
}

AdvsStatus advs_backlog_gather(Backlog *backlog, size_t wanted, Block *window, AdvsError *error)
{
    if (backlog->waiting.count < wanted && !gather_in_place(backlog, wanted))
        TRY(gather_by_copying(backlog, wanted, error));
    *window = backlog->waiting;
    window->count = MIN(window->count, wanted);
    return ADVS_OK;
}

void advs_backlog_end_run(Backlog *backlog)
{
    backlog->waiting.count = 0;
    backlog->run_ends = backlog->input_ended;
}
