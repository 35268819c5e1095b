/* sigrok and PulseView sessions: a zip archive of metadata and raw samples. */
#include <stdio.h>
#include <stdlib.h>

#include "base/workers.h"
#include "capture/input/zip.h"
#include "capture/readers/analog.h"
#include "capture/readers/ini.h"
#include "capture/words.h"

enum { BATCH = 1 << 14, MAX_UNIT_SIZE = MAX_CAPTURE_CHANNELS / 8 };

typedef struct AnalogTrack {
    Source *source;
    Slicer slicer;
    int place; /* in a word */
} AnalogTrack;

typedef struct Sigrok {
    size_t unit_size; /* 0 when there are only analog channels */
    AnalogTrack tracks[MAX_SELECTED];
    int track_count;
    size_t volt_count, volts_used; /* of the tracks' batch, whose levels are in analog_words */
    float volts[BATCH];
    uint64_t analog_words[BATCH];
    uint64_t words[BATCH]; /* when the file's samples do not serve as they are */
} Sigrok;

static bool is_analog(const Channel *channel)
{
    return channel->field > 0;
}

static AdvsStatus open_sigrok(Input *input, AdvsError *error)
{
    Sigrok *sigrok = input->state;
    Channels *channels = &input->header.channels;
    SessionInfo info;
    TRY(advs_read_session_info(&info, input, "metadata", 1, error));
    if (!channels->count || is_analog(channels->list))
        return ADVS_OK;
    if (info.unit_size < 1 || info.unit_size > MAX_UNIT_SIZE)
        return FAIL(error, ADVS_ERR_INPUT,
                    "the sigrok metadata has no unitsize from 1 to %d; save the capture again",
                    MAX_UNIT_SIZE);
    sigrok->unit_size = (size_t)info.unit_size;
    size_t kept = 0;
    for (size_t i = 0; i < channels->count; i++) {
        input->header.extra_channels += is_analog(&channels->list[i]);
        if (channels->list[i].bit < 8 * sigrok->unit_size)
            channels->list[kept++] = channels->list[i];
        else
            free(channels->list[i].name);
    }
    channels->count = kept;

    const char *name = *info.data_name ? info.data_name : "logic-1";
    const bool chunked = !advs_zip_find(input->zip, name);
    char prefix[sizeof(info.data_name) + 1];
    snprintf(prefix, sizeof(prefix), "%s%s", name, chunked ? "-" : "");
    return advs_zip_source(&input->source, input->zip, prefix, chunked,
                           advs_thread_count(input->options), error);
}

static bool serves_in_place(const Sigrok *sigrok)
{
    return sigrok->unit_size <= 8 && !sigrok->track_count;
}

static AdvsStatus select_sigrok(Input *input, AdvsError *error)
{
    Sigrok *sigrok = input->state;
    /* With nothing selected and no logic, the first channel still gives the length. */
    for (int place = 0; place < MAX(input->selection.wanted.count, !sigrok->unit_size); place++) {
        const Channel *channel = advs_selected_channel(input, place);
        if (!is_analog(channel))
            continue;
        AnalogTrack *track = &sigrok->tracks[sigrok->track_count++];
        char prefix[32];
        *track = (AnalogTrack){NULL, advs_slicer(input->options), place};
        snprintf(prefix, sizeof(prefix), "analog-1-%u-", (unsigned)channel->field);
        TRY(advs_zip_source(&track->source, input->zip, prefix, true, 1, error));
    }
    if (serves_in_place(sigrok))
        advs_select_in_place(input, (int)sigrok->unit_size);
    return ADVS_OK;
}

/* Slices a batch of every track. One that has ended keeps its level. Without logic, the longest
 * gives the length. */
static AdvsStatus slice_tracks(Sigrok *sigrok, AdvsError *error)
{
    sigrok->volts_used = 0;
    sigrok->volt_count = sigrok->unit_size ? BATCH : 0;
    memset(sigrok->analog_words, 0, sizeof(sigrok->analog_words));
    for (AnalogTrack *track = sigrok->tracks; track < sigrok->tracks + sigrok->track_count;
         track++) {
        size_t filled = 0;
        const AdvsStatus status = advs_source_fill(track->source, (uint8_t *)sigrok->volts,
                                                   sizeof(sigrok->volts), &filled, error);
        if (status < 0)
            return status;
        const size_t count = filled / sizeof(float);
        advs_slice(&track->slicer, sigrok->volts, count, 1);
        for (size_t i = 0; i < BATCH; i++)
            sigrok->analog_words[i] |=
                (uint64_t)(i < count ? sigrok->volts[i] > 0 : track->slicer.level) << track->place;
        sigrok->volt_count = MAX(sigrok->volt_count, count);
    }
    return sigrok->volt_count ? ADVS_OK : ADVS_END;
}

static AdvsStatus read_sigrok(Input *input, Block *block, AdvsError *error)
{
    Sigrok *sigrok = input->state;
    const size_t size = sigrok->unit_size;
    Span samples = {0};
    if (serves_in_place(sigrok)) {
        TRY(advs_read_records(input, input->source, size, SIZE_MAX, &samples, error));
        *block = (Block){samples.data, samples.size / size, (int)size};
        return ADVS_OK;
    }
    if (sigrok->volts_used == sigrok->volt_count)
        TRY(slice_tracks(sigrok, error));
    size_t count = sigrok->volt_count - sigrok->volts_used;
    if (size) {
        TRY(advs_read_records(input, input->source, size, count, &samples, error));
        count = samples.size / size;
    }
    memcpy(sigrok->words, sigrok->analog_words + sigrok->volts_used, count * sizeof(uint64_t));
    sigrok->volts_used += count;
    for (int place = 0; size && place < input->selection.wanted.count; place++) {
        const Channel *channel = advs_selected_channel(input, place);
        const uint32_t bit = channel->bit;
        if (is_analog(channel))
            continue;
        for (size_t i = 0; i < count; i++)
            sigrok->words[i] |= (uint64_t)(samples.data[i * size + bit / 8] >> bit % 8 & 1)
                                << place;
    }
    *block = advs_packed_block(sigrok->words, NULL, count, input->selection.word_bytes);
    return ADVS_OK;
}

static void close_sigrok(Input *input)
{
    Sigrok *sigrok = input->state;
    for (int i = 0; i < sigrok->track_count; i++)
        advs_source_free(&sigrok->tracks[i].source);
}

const Reader advs_sigrok_reader = {"sr",          IN_ARCHIVE,  sizeof(Sigrok), open_sigrok,
                                   select_sigrok, read_sigrok, close_sigrok};
