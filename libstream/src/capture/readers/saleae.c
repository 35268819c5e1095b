/* Logic 2's binary export: for each channel, a file of the times at which it toggles. */
#include <dirent.h>
#include <fcntl.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "capture/readers/reader.h"
#include "capture/words.h"

enum { FILE_HEADER = 16, CHUNK_HEADER = 28, BATCH = 4096, MAX_FILES = 256, DIGITAL = 0 };

static const double MAX_SECONDS = 4e6;

typedef struct Track {
    Source *source;
    int fd; /* -1 when the source is the capture's own */
    int number;
    bool has_rates; /* version 1, which has a rate in each chunk, and may have several chunks */
    uint64_t chunks_left, toggles_left;
    double rate, begin, end;

    /* The next thing that happens. */
    bool loaded, finished, level, after_gap;
    double time;
} Track;

typedef struct Saleae {
    Track tracks[MAX_FILES];
    int track_count;
    double begin, end;
    bool started, ended, after_gap;
    uint64_t word, time;
    size_t count;
    uint64_t words[BATCH], times[BATCH];
} Saleae;

static double load_real(const uint8_t *bytes)
{
    double value;
    memcpy(&value, bytes, sizeof(value));
    return value;
}

static AdvsStatus fail_damaged(const Track *track, AdvsError *error)
{
    return FAIL(
        error, ADVS_ERR_INPUT,
        "the Saleae file of channel %d has a time out of order or range before byte %" PRIu64
        "; export it again",
        track->number, track->source->offset);
}

static AdvsStatus read_file_header(Input *input, Track *track, AdvsError *error)
{
    Span span;
    TRY(advs_source_peek(track->source, FILE_HEADER + 8, &span, error));
    if (span.size < FILE_HEADER + 8)
        return ADVS_END;
    if (memcmp(span.data, "<SALEAE>", 8) != 0 || advs_load_le(span.data + 8, 4) > 1 ||
        advs_load_le(span.data + 12, 4) != DIGITAL)
        return FAIL(error, ADVS_ERR_INPUT,
                    "this is not a digital channel as Logic 2 exports it; " ADVS_SALEAE_STEPS);
    track->has_rates = span.data[8] == 1;
    track->chunks_left = track->has_rates ? advs_load_le(span.data + FILE_HEADER, 8) : 1;
    track->time = -INFINITY;
    return advs_read_records(input, track->source, FILE_HEADER + 8 * track->has_rates, 1, &span,
                             error);
}

static AdvsStatus read_chunk_header(Input *input, Track *track, AdvsError *error)
{
    Span span;
    TRY(advs_read_records(input, track->source, CHUNK_HEADER + 8 * track->has_rates, 1, &span,
                          error));
    const uint8_t *times = span.data + 4 + 8 * track->has_rates;
    track->level = advs_load_le(span.data, 4) != 0;
    track->rate = track->has_rates ? load_real(span.data + 4) : 0;
    track->begin = load_real(times);
    track->after_gap = isfinite(track->time) && track->begin > track->end;
    track->end = load_real(times + 8);
    track->toggles_left = advs_load_le(times + 16, 8);
    track->chunks_left--;
    return fabs(track->end - track->begin) < MAX_SECONDS ? ADVS_OK : fail_damaged(track, error);
}

/* Finds what happens next on the track. If its file is cut, the capture ends there. */
static AdvsStatus load_next(Input *input, Track *track, AdvsError *error)
{
    const double before = track->time;
    Span span;
    AdvsStatus status = ADVS_OK;
    if (track->toggles_left) {
        status = advs_read_records(input, track->source, sizeof(double), 1, &span, error);
        if (status == ADVS_OK) {
            track->time = load_real(span.data);
            track->level = !track->level;
            track->toggles_left--;
        }
    } else if (track->chunks_left) {
        status = read_chunk_header(input, track, error);
        if (status == ADVS_OK)
            track->time = track->begin;
    } else {
        track->finished = true;
    }
    input->cut |= status == ADVS_END;
    TRY(status);
    track->loaded = true;
    return track->time >= before ? ADVS_OK : fail_damaged(track, error);
}

static int compare_tracks(const void *a, const void *b)
{
    return ((const Track *)a)->number - ((const Track *)b)->number;
}

static AdvsStatus open_track(Saleae *saleae, int folder, const char *name, AdvsError *error)
{
    const size_t length = strlen(name), suffix = strlen(".bin");
    int number;
    if (length <= suffix || strcmp(name + length - suffix, ".bin") != 0 ||
        !advs_equals((Text){name, advs_split_index(name, length - suffix, &number)}, "digital") ||
        number < 0)
        return ADVS_OK;
    if (saleae->track_count == MAX_FILES)
        return FAIL(error, ADVS_ERR_INPUT, "the folder has more than %d channels; export fewer",
                    MAX_FILES);
    Track *track = &saleae->tracks[saleae->track_count];
    struct stat file;
    *track =
        (Track){.fd = openat(folder, name, O_RDONLY | O_CLOEXEC | O_NONBLOCK), .number = number};
    saleae->track_count += track->fd >= 0;
    if (track->fd < 0 || fstat(track->fd, &file) != 0)
        return FAIL(error, ADVS_ERR_IO, "cannot open '%s': %m", name);
    track->source = advs_range_source(track->fd, 0, (uint64_t)file.st_size);
    return track->source ? ADVS_OK : FAIL_MEMORY(error);
}

static AdvsStatus open_folder(Saleae *saleae, int folder, AdvsError *error)
{
    const int fd = openat(folder, ".", O_RDONLY | O_CLOEXEC | O_DIRECTORY);
    DIR *listing = fd < 0 ? NULL : fdopendir(fd);
    if (!listing) {
        const AdvsStatus status = FAIL(error, ADVS_ERR_IO, "cannot list the folder: %m");
        if (fd >= 0)
            close(fd);
        return status;
    }
    AdvsStatus status = ADVS_OK;
    for (const struct dirent *entry; status == ADVS_OK && (entry = readdir(listing));)
        status = open_track(saleae, folder, entry->d_name, error);
    closedir(listing);
    qsort(saleae->tracks, (size_t)saleae->track_count, sizeof(Track), compare_tracks);
    if (status == ADVS_OK && !saleae->track_count)
        return FAIL(
            error, ADVS_ERR_INPUT,
            "the capture is a folder with no digital_N.bin from Saleae Logic 2; name a file in it");
    return status;
}

static AdvsStatus open_saleae(Input *input, AdvsError *error)
{
    Saleae *saleae = input->state;
    CaptureHeader *header = &input->header;
    if (input->folder >= 0)
        TRY(open_folder(saleae, input->folder, error));
    else if (!saleae->track_count)
        saleae->tracks[saleae->track_count++] = (Track){input->source, -1};
    for (int i = 0; i < saleae->track_count; i++) {
        Track *track = &saleae->tracks[i];
        if (!track->source->offset)
            TRY(read_file_header(input, track, error));
        TRY(load_next(input, track, error));
        char name[24];
        const int length = snprintf(name, sizeof(name), "Channel %d", track->number);
        TRY(advs_channels_add(&header->channels, name, (size_t)length, (uint32_t)i, 0, error));
        header->channels.list[i].number = track->number;
        header->sample_rate = track->rate >= 1 && track->rate <= 1e12 ? track->rate : 0;
        saleae->begin = i ? MIN(saleae->begin, track->begin) : track->begin;
    }
    header->timed = true;
    header->step_rate = 1e12;
    return ADVS_OK;
}

/* The place, among the selected channels, of the one on which something happens first. */
static AdvsStatus find_earliest(Input *input, Track **earliest, int *place, AdvsError *error)
{
    Saleae *saleae = input->state;
    *earliest = NULL;
    /* With nothing selected, the first channel still gives the length. */
    for (int i = 0; i < MAX(input->selection.wanted.count, 1); i++) {
        Track *track = &saleae->tracks[advs_selected_channel(input, i)->field];
        if (!track->loaded)
            TRY(load_next(input, track, error));
        saleae->end = MAX(saleae->end, track->end - saleae->begin);
        if (!track->finished && (!*earliest || track->time < (*earliest)->time)) {
            *earliest = track;
            *place = i;
        }
    }
    return *earliest ? ADVS_OK : ADVS_END;
}

static void keep_word(Saleae *saleae)
{
    saleae->words[saleae->count] = saleae->word;
    saleae->times[saleae->count++] = saleae->time;
}

static AdvsStatus fill_batch(Input *input, AdvsError *error)
{
    Saleae *saleae = input->state;
    while (saleae->count + 2 < BATCH) {
        Track *track;
        int place = 0;
        TRY(find_earliest(input, &track, &place, error));
        if (!(track->time - saleae->begin < MAX_SECONDS))
            return fail_damaged(track, error);
        const uint64_t time = (uint64_t)((track->time - saleae->begin) * 1e12 + 0.5);
        const bool later = saleae->started && time > saleae->time;
        if (later)
            keep_word(saleae);
        saleae->started = true;
        saleae->time = time;
        saleae->word = (saleae->word & ~(UINT64_C(1) << place)) | (uint64_t)track->level << place;
        track->loaded = false;
        saleae->after_gap = later && track->after_gap;
        track->after_gap = false;
        if (saleae->after_gap)
            break;
    }
    return ADVS_OK;
}

static AdvsStatus read_saleae(Input *input, Block *block, AdvsError *error)
{
    Saleae *saleae = input->state;
    const bool after_gap = saleae->after_gap;
    if (saleae->ended)
        return ADVS_END;
    saleae->count = 0;
    saleae->after_gap = false;
    const AdvsStatus status = fill_batch(input, error);
    if (status == ADVS_END && saleae->started) {
        saleae->ended = true;
        keep_word(saleae);
        const uint64_t end = (uint64_t)(MIN(saleae->end, MAX_SECONDS) * 1e12 + 0.5);
        if (!input->cut && end > saleae->time) {
            saleae->time = end;
            keep_word(saleae);
        }
    }
    if (status < 0)
        return status;
    if (!saleae->count) {
        saleae->after_gap = after_gap;
        return status;
    }
    *block =
        advs_packed_block(saleae->words, saleae->times, saleae->count, input->selection.word_bytes);
    block->after_gap = after_gap;
    return ADVS_OK;
}

static void close_saleae(Input *input)
{
    Saleae *saleae = input->state;
    for (Track *track = saleae->tracks; track < saleae->tracks + saleae->track_count; track++) {
        if (track->fd >= 0) {
            advs_source_free(&track->source);
            close(track->fd);
        }
    }
}

const Reader advs_saleae_reader = {"saleae", IN_BYTES,    sizeof(Saleae), open_saleae,
                                   NULL,     read_saleae, close_saleae};
