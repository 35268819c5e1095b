/* Blanking and areas of one colour repeat at the size of a word, or of a group of words. */
#include "check/picture/word_sizes.h"

enum { ENOUGH_BYTES = 256 << 10 };

/* As a bus of one byte sends them. */
static const uint64_t BLANKING_THEN_CODE = UINT64_C(0x8010FF0000);

void advs_offer_word_size(WordSizes *sizes, int size)
{
    for (int i = 0; i < sizes->count; i++) {
        if (sizes->list[i] == size)
            return;
    }
    sizes->list[sizes->count++] = size;
}

static void count_repeats(WordSizes *sizes, const Block *block)
{
    for (size_t i = 0; i < block->count && sizes->bytes < ENOUGH_BYTES; i++) {
        const uint8_t byte = block->data[i];
        /* Idle bytes repeat at every distance, so they say nothing. */
        if (sizes->recent == byte * UINT64_C(0x0101010101010101))
            continue;
        for (int size = 1; size <= LONGEST_WORD; size++)
            sizes->repeats[size] += (uint8_t)(sizes->recent >> 8 * (size - 1)) == byte;
        sizes->has_codes |= (sizes->recent & UINT64_C(0xFFFFFFFFFF)) == BLANKING_THEN_CODE;
        sizes->recent = sizes->recent << 8 | byte;
        sizes->bytes++;
    }
}

AdvsStatus advs_guess_word_sizes(WordSizes *sizes, AdvsCapture *capture, AdvsError *error)
{
    while (sizes->bytes < ENOUGH_BYTES) {
        Block block;
        const AdvsStatus status = advs_capture_read(capture, &block, error);
        if (status == ADVS_END)
            break;
        TRY(status);
        count_repeats(sizes, &block);
    }
    int best = 1;
    for (int size = 2; size <= LONGEST_WORD; size++)
        best = sizes->repeats[size] > sizes->repeats[best] ? size : best;
    if (sizes->has_codes)
        advs_offer_word_size(sizes, 1);
    /* In 4:2:2, luma alone repeats at half a group. */
    if (best % 2 == 0 && 5 * sizes->repeats[best / 2] > 2 * sizes->repeats[best])
        advs_offer_word_size(sizes, best / 2);
    for (int size = best; size >= 1; size--) {
        if (best % size == 0)
            advs_offer_word_size(sizes, size);
    }
    if (2 * best <= LONGEST_WORD)
        advs_offer_word_size(sizes, 2 * best);
    return ADVS_OK;
}
