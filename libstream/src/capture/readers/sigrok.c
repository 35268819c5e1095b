/* sigrok and PulseView sessions: a zip archive of metadata and raw samples. */
#include <stdio.h>
#include <stdlib.h>

#include "base/workers.h"
#include "capture/input/zip.h"
#include "capture/readers/ini.h"
#include "capture/words.h"

enum { BATCH = 4096, MAX_UNIT_SIZE = MAX_CAPTURE_CHANNELS / 8 };

typedef struct Sigrok {
    size_t unit_size;
    uint64_t words[BATCH]; /* for samples wider than a word */
} Sigrok;

static AdvsStatus open_sigrok(Input *input, AdvsError *error)
{
    Sigrok *sigrok = input->state;
    Channels *channels = &input->header.channels;
    SessionInfo info;
    TRY(advs_read_session_info(&info, input, "metadata", 1, error));
    if (!channels->count)
        return ADVS_OK;
    if (info.unit_size < 1 || info.unit_size > MAX_UNIT_SIZE)
        return FAIL(error, ADVS_ERR_INPUT,
                    "the sigrok metadata has no unitsize from 1 to %d; save the capture again",
                    MAX_UNIT_SIZE);
    sigrok->unit_size = (size_t)info.unit_size;
    while (channels->count && channels->list[channels->count - 1].bit >= 8 * sigrok->unit_size)
        free(channels->list[--channels->count].name);

    const char *name = *info.data_name ? info.data_name : "logic-1";
    const bool chunked = !advs_zip_find(input->zip, name);
    char prefix[sizeof(info.data_name) + 1];
    snprintf(prefix, sizeof(prefix), "%s%s", name, chunked ? "-" : "");
    return advs_zip_source(&input->source, input->zip, prefix, chunked,
                           advs_thread_count(input->options), error);
}

static AdvsStatus select_sigrok(Input *input, AdvsError *error)
{
    (void)error;
    const Sigrok *sigrok = input->state;
    if (sigrok->unit_size <= 8)
        advs_select_in_place(input, (int)sigrok->unit_size);
    return ADVS_OK;
}

static AdvsStatus read_sigrok(Input *input, Block *block, AdvsError *error)
{
    Sigrok *sigrok = input->state;
    const size_t size = sigrok->unit_size;
    Span samples;
    TRY(advs_read_records(input, input->source, size, size <= 8 ? SIZE_MAX : BATCH, &samples,
                          error));
    const size_t count = samples.size / size;
    if (size <= 8) {
        *block = (Block){samples.data, count, (int)size};
        return ADVS_OK;
    }
    memset(sigrok->words, 0, count * sizeof(uint64_t));
    for (int place = 0; place < input->selection.wanted.count; place++) {
        const uint32_t bit = advs_selected_channel(input, place)->bit;
        for (size_t i = 0; i < count; i++)
            sigrok->words[i] |= (uint64_t)(samples.data[i * size + bit / 8] >> bit % 8 & 1)
                                << place;
    }
    *block = advs_packed_block(sigrok->words, NULL, count, input->selection.word_bytes);
    return ADVS_OK;
}

const Reader advs_sigrok_reader = {"sr",        IN_ARCHIVE,    sizeof(Sigrok),
                                   open_sigrok, select_sigrok, read_sigrok};
