/* Between 64-bit words and the shorter ones of a Block. */
#ifndef ADVS_CAPTURE_WORDS_H
#define ADVS_CAPTURE_WORDS_H

#include "base/options.h"
#include "capture/block.h"

/* The size that "word-bytes" or "word-bits" gives, or 0. */
static inline AdvsStatus advs_word_bits_option(const AdvsOptions *options, int *bits,
                                               AdvsError *error)
{
    const int bytes = advs_option_int(options, OPT_WORD_BYTES, 0);
    *bits = advs_option_int(options, OPT_WORD_BITS, 8 * bytes);
    if (bytes && *bits != 8 * bytes)
        return FAIL(error, ADVS_ERR_OPTION, "`word-bytes` and `word-bits` disagree; give only one");
    return ADVS_OK;
}

static inline uint64_t advs_low_bits(int count)
{
    return count >= 64 ? UINT64_MAX : (UINT64_C(1) << count) - 1;
}

/* out has room for count 64-bit words, and may be words itself. */
static inline void advs_pack_words(void *out, const uint64_t *words, size_t count, int word_bytes)
{
    for (size_t i = 0; i < count; i++) {
        const uint64_t word = words[i];
        memcpy((uint8_t *)out + i * (size_t)word_bytes, &word, sizeof(word));
    }
}

/* A block of these words, which are packed where they lie. */
static inline Block advs_packed_block(uint64_t *words, const uint64_t *positions, size_t count,
                                      int word_bytes)
{
    if (word_bytes < 8)
        advs_pack_words(words, words, count, word_bytes);
    return (Block){(const uint8_t *)words, count, word_bytes, positions ? positions[0] : 0,
                   positions};
}

/* Drops the first count words, which may be all. */
static inline void advs_block_advance(Block *block, size_t count)
{
    block->data += count * (size_t)block->word_bytes;
    block->count -= count;
    block->first_position += count;
    if (block->positions)
        block->positions += count;
}

#endif
