/* Words with no header: whole bytes of either order, or packed without padding. */
#include <stdlib.h>

#include "base/options.h"
#include "capture/readers/reader.h"
#include "capture/words.h"

/* Eight packed words are a whole number of bytes. */
enum { GROUP = 8, BATCH = 8192 };

typedef struct Raw {
    int word_bits;
    bool big_endian;
    uint64_t *words; /* NULL when the file's bytes serve as they are */
} Raw;

void advs_select_in_place(Input *input, int word_bytes)
{
    for (int i = 0; i < input->selection.wanted.count; i++)
        input->selection.bit[i] = (int)advs_selected_channel(input, i)->bit;
    input->selection.word_bytes = word_bytes;
}

AdvsStatus advs_read_records(Input *input, Source *source, size_t size, size_t limit, Span *records,
                             AdvsError *error)
{
    TRY(advs_source_peek(source, size, records, error));
    if (records->size < size) {
        input->cut = true;
        return ADVS_END;
    }
    records->size = MIN(records->size / size, limit) * size;
    advs_source_skip(source, records->size);
    return ADVS_OK;
}

static AdvsStatus open_raw(Input *input, AdvsError *error)
{
    Raw *raw = input->state;
    TRY(advs_word_bits_option(input->options, &raw->word_bits, error));
    raw->big_endian = advs_option_switch(input->options, OPT_BIG_ENDIAN_WORDS);
    input->header.channels.open_ended = !raw->word_bits;
    return advs_channels_add_unnamed(&input->header.channels, raw->word_bits ? raw->word_bits : 64,
                                     error);
}

static AdvsStatus select_raw(Input *input, AdvsError *error)
{
    Raw *raw = input->state;
    if (!raw->word_bits) {
        int bytes = MAX(input->selection.min_word_bytes, 1);
        for (int i = 0; i < input->selection.wanted.count; i++)
            bytes = MAX(bytes, (int)advs_selected_channel(input, i)->bit / 8 + 1);
        raw->word_bits = 8 * bytes;
    }
    advs_select_in_place(input, (raw->word_bits + 7) / 8);
    if (raw->word_bits % 8 == 0 && (!raw->big_endian || raw->word_bits == 8))
        return ADVS_OK;
    raw->words = malloc(BATCH * sizeof(*raw->words));
    return raw->words ? ADVS_OK : FAIL_MEMORY(error);
}

/* Nine bytes can be read at each word's start. */
static void unpack(const Raw *raw, uint64_t *words, const uint8_t *bytes, size_t count)
{
    const int bits = raw->word_bits;
    const uint64_t mask = advs_low_bits(bits);
    for (size_t i = 0, at = 0; i < count; i++, at += (size_t)bits) {
        const unsigned shift = at % 8;
        const uint64_t ninth = bytes[at / 8 + 8];
        uint64_t word;
        memcpy(&word, bytes + at / 8, sizeof(word));
        if (raw->big_endian)
            words[i] = (__builtin_bswap64(word) << shift | ninth >> (8 - shift)) >> (64 - bits);
        else
            words[i] = (word >> shift | ninth << 1 << (63 - shift)) & mask;
    }
}

static AdvsStatus read_repacked(Input *input, Block *block, AdvsError *error)
{
    Raw *raw = input->state;
    const size_t group_bytes = (size_t)raw->word_bits;
    Span span;
    TRY(advs_source_peek(input->source, group_bytes, &span, error));
    size_t count, used;
    if (span.size >= group_bytes + 8) {
        const size_t groups = MIN((span.size - 8) / group_bytes, BATCH / GROUP);
        count = groups * GROUP;
        used = groups * group_bytes;
        unpack(raw, raw->words, span.data, count);
    } else {
        uint8_t padded[64 + 8] = {0};
        used = MIN(span.size, group_bytes);
        memcpy(padded, span.data, used);
        count = 8 * used / group_bytes;
        input->cut = 8 * used - count * group_bytes >= 8;
        unpack(raw, raw->words, padded, count);
    }
    advs_source_skip(input->source, used);
    *block = advs_packed_block(raw->words, NULL, count, input->selection.word_bytes);
    return count ? ADVS_OK : ADVS_END;
}

static AdvsStatus read_raw(Input *input, Block *block, AdvsError *error)
{
    const Raw *raw = input->state;
    if (raw->words)
        return read_repacked(input, block, error);
    const int size = input->selection.word_bytes;
    Span words;
    TRY(advs_read_records(input, input->source, (size_t)size, SIZE_MAX, &words, error));
    *block = (Block){words.data, words.size / (size_t)size, size};
    return ADVS_OK;
}

static void close_raw(Input *input)
{
    free(((Raw *)input->state)->words);
}

const Reader advs_raw_reader = {"raw",      IN_BYTES, sizeof(Raw), open_raw,
                                select_raw, read_raw, close_raw};
