/* Samples that the caller already holds. */
#include "capture/readers/reader.h"
#include "capture/words.h"

enum { PIECE_WORDS = 1 << 16 };

static AdvsStatus open_memory(Input *input, AdvsError *error)
{
    const HeldSamples *held = input->held;
    CaptureHeader *header = &input->header;
    *(Block *)input->state = held->words;
    header->timed = held->words.positions;
    header->steps_are_samples = header->timed && held->steps_are_samples;
    header->step_rate = held->step_rate;
    header->sample_rate = !header->timed || held->steps_are_samples ? held->step_rate : 0;
    return advs_channels_add_unnamed(&header->channels, 64, error);
}

static AdvsStatus select_memory(Input *input, AdvsError *error)
{
    (void)error;
    advs_select_in_place(input, sizeof(uint64_t));
    return ADVS_OK;
}

static AdvsStatus read_memory(Input *input, Block *block, AdvsError *error)
{
    (void)error;
    Block *rest = input->state;
    if (!rest->count)
        return ADVS_END;
    *block = (Block){rest->data, MIN(rest->count, PIECE_WORDS), rest->word_bytes,
                     rest->positions ? *rest->positions : 0, rest->positions};
    advs_block_advance(rest, block->count);
    return ADVS_OK;
}

const Reader advs_memory_reader = {"raw",       IN_BYTES,      sizeof(Block),
                                   open_memory, select_memory, read_memory};
