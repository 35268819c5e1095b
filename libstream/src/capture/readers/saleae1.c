/* Logic 1's binary export of changes: a 64-bit sample number, then the word. Nothing marks such a
 * file, so it has to be named. */
#include <inttypes.h>

#include "capture/readers/reader.h"
#include "capture/words.h"

enum { BATCH = 4096, NUMBER_BYTES = 8 };

typedef struct Changes {
    int word_bytes;
    bool started;
    uint64_t first, latest;
    uint64_t words[BATCH], times[BATCH];
} Changes;

static AdvsStatus open_changes(Input *input, AdvsError *error)
{
    Changes *changes = input->state;
    changes->word_bytes = advs_option_int(input->options, OPT_WORD_BYTES, 0);
    if (!changes->word_bytes)
        return FAIL(error, ADVS_ERR_OPTION,
                    "a Logic 1 export does not say how long its words are; give --word-bytes");
    input->header.timed = input->header.steps_are_samples = true;
    return advs_channels_add_unnamed(&input->header.channels, 8 * changes->word_bytes, error);
}

static AdvsStatus select_changes(Input *input, AdvsError *error)
{
    (void)error;
    advs_select_in_place(input, ((Changes *)input->state)->word_bytes);
    return ADVS_OK;
}

static AdvsStatus read_changes(Input *input, Block *block, AdvsError *error)
{
    Changes *changes = input->state;
    const size_t size = NUMBER_BYTES + (size_t)changes->word_bytes;
    Span span;
    TRY(advs_read_records(input, input->source, size, BATCH, &span, error));
    if (!changes->started)
        changes->first = advs_load_le(span.data, NUMBER_BYTES);
    changes->started = true;
    for (size_t i = 0; i < span.size / size; i++) {
        const uint64_t time = advs_load_le(span.data + i * size, NUMBER_BYTES) - changes->first;
        if (time < changes->latest || time > INT64_MAX / 2)
            return FAIL(error, ADVS_ERR_INPUT,
                        "the sample number at byte %" PRIu64 " is out of order; check --word-bytes",
                        input->source->offset - span.size + i * size);
        changes->times[i] = changes->latest = time;
        changes->words[i] = advs_load_le(span.data + i * size + NUMBER_BYTES, changes->word_bytes);
    }
    *block =
        advs_packed_block(changes->words, changes->times, span.size / size, changes->word_bytes);
    return ADVS_OK;
}

const Reader advs_saleae1_reader = {"saleae1",    IN_BYTES,       sizeof(Changes),
                                    open_changes, select_changes, read_changes};
