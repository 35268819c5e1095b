#ifndef ADVS_CAPTURE_BLOCK_H
#define ADVS_CAPTURE_BLOCK_H

#include <string.h>

#include "base/common.h"

/* A borrowed run of little-endian words: capture samples, or bus words after clock recovery.
 * No byte past the last word may be read. */
typedef struct Block {
    const uint8_t *data;
    size_t count;              /* at least 1 */
    int word_bytes;            /* 1 to 8; the same for a whole capture */
    uint64_t first_position;   /* of word 0 */
    const uint64_t *positions; /* one a word, or NULL when they count up from first_position */
    bool after_gap;            /* an unknown time has passed since the block before */
} Block;

static inline uint64_t advs_block_position(const Block *block, size_t index)
{
    return block->positions ? block->positions[index] : block->first_position + index;
}

static inline uint64_t advs_block_word(const Block *block, size_t index)
{
    const size_t size = (size_t)block->word_bytes;
    const uint8_t *at = block->data + index * size;
    uint64_t word = 0;
    if ((block->count - index) * size >= sizeof(word)) {
        memcpy(&word, at, sizeof(word));
        return word & UINT64_MAX >> (64 - 8 * size);
    }
    for (size_t i = 0; i < size; i++)
        word |= (uint64_t)at[i] << 8 * i;
    return word;
}

#endif
