/* Logic 1's binary export of changes: a 64-bit sample number, then the word. Nothing marks such a
 * file, so it has to be named. */
#include <inttypes.h>

#include "capture/readers/reader.h"
#include "capture/words.h"

enum { BATCH = 4096, NUMBER_BYTES = 8 };

typedef struct Saleae1 {
    int word_bytes;
    bool started;
    uint64_t first, latest;
    uint64_t words[BATCH], times[BATCH];
} Saleae1;

static AdvsStatus open_changes(Input *input, AdvsError *error)
{
    Saleae1 *saleae = input->state;
    saleae->word_bytes = advs_option_int(input->options, OPT_WORD_BYTES, 0);
    if (!saleae->word_bytes)
        return FAIL(error, ADVS_ERR_OPTION,
                    "a Logic 1 export does not say how long its words are; give `word-bytes`");
    input->header.timed = input->header.steps_are_samples = true;
    return advs_channels_add_unnamed(&input->header.channels, 8 * saleae->word_bytes, error);
}

static AdvsStatus select_changes(Input *input, AdvsError *error)
{
    (void)error;
    advs_select_in_place(input, ((Saleae1 *)input->state)->word_bytes);
    return ADVS_OK;
}

static AdvsStatus read_changes(Input *input, Block *block, AdvsError *error)
{
    Saleae1 *saleae = input->state;
    const size_t size = NUMBER_BYTES + (size_t)saleae->word_bytes;
    Span span;
    TRY(advs_read_records(input, input->source, size, BATCH, &span, error));
    if (!saleae->started)
        saleae->first = advs_load_le(span.data, NUMBER_BYTES);
    saleae->started = true;
    for (size_t i = 0; i < span.size / size; i++) {
        const uint64_t time = advs_load_le(span.data + i * size, NUMBER_BYTES) - saleae->first;
        if (time < saleae->latest || time > INT64_MAX / 2)
            return FAIL(error, ADVS_ERR_INPUT,
                        "the sample number at byte %" PRIu64 " is out of order; check `word-bytes`",
                        input->source->offset - span.size + i * size);
        saleae->times[i] = saleae->latest = time;
        saleae->words[i] = advs_load_le(span.data + i * size + NUMBER_BYTES, saleae->word_bytes);
    }
    *block = advs_packed_block(saleae->words, saleae->times, span.size / size, saleae->word_bytes);
    return ADVS_OK;
}

const Reader advs_saleae1_reader = {"saleae1",    IN_BYTES,       sizeof(Saleae1),
                                    open_changes, select_changes, read_changes};
