#include "probe/trial.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_ROWS = 16384, DIGEST_STEP = 7 };

typedef struct Run {
    Trial *trial;
    AdvsCapture *capture;
    int64_t marked_frame; /* whose rows damaged holds */
    bool damaged[MOST_ROWS];
} Run;

static void note_event(void *opaque, const AdvsEvent *event)
{
    Run *run = opaque;
    Trial *trial = run->trial;
    if (event->line >= 0 && event->line < MOST_ROWS) {
        if (event->frame != run->marked_frame)
            memset(run->damaged, 0, sizeof(run->damaged));
        run->marked_frame = event->frame;
        run->damaged[event->line] = true;
    }
    size_t i = 0;
    while (i < trial->kind_count && strcmp(trial->events[i].kind, event->kind) != 0)
        i++;
    if (i == MAX_EVENT_KINDS)
        return;
    if (i == trial->kind_count) {
        trial->events[trial->kind_count++] = (EventTally){event->kind};
        snprintf(trial->events[i].first, sizeof(trial->events[i].first), "%s", event->message);
    }
    trial->events[i].count++;
}

uint64_t advs_trial_events(const Trial *trial, const char *const *kinds, const char **first)
{
    uint64_t count = 0;
    for (; *kinds; kinds++) {
        for (const EventTally *tally = trial->events; tally < trial->events + trial->kind_count;
             tally++) {
            if (strcmp(tally->kind, *kinds) != 0)
                continue;
            *first = count ? *first : tally->first;
            count += tally->count;
        }
    }
    return count;
}

/* The words have been clocked already, and the trial wants all that they hold. */
static AdvsStatus start_run(Run *run, const Trace *words, AdvsOptions *options)
{
    static const char *const dropped[] = {"pixel-clock", "clock-phase", "crop", "frames",
                                          "decimate"};
    if (!options)
        return ADVS_ERR_MEMORY;
    for (size_t i = 0; i < ARRAY_SIZE(dropped); i++)
        advs_options_set(options, dropped[i], NULL, NULL);
    const Block block = {(const uint8_t *)words->words, words->count, sizeof(uint64_t),
                         words->positions ? words->positions[0] : 0, words->positions};
    TRY(advs_options_set(options, "threads", "1", NULL));
    TRY(advs_options_set(options, "sample-rate", NULL, NULL));
    TRY(advs_capture_from_samples(&run->capture, &block, words->rate, false, options,
                                  &run->trial->error));
    advs_capture_on_event(run->capture, note_event, run);
    return ADVS_OK;
}

static void end_run(Run *run, Report *report, AdvsOptions *options, AdvsStatus status)
{
    report->out_of_memory |= status == ADVS_ERR_MEMORY;
    advs_capture_free(&run->capture);
    advs_options_free(&options);
}

static void keep_picture(VideoTrial *trial, const Run *run, Report *report,
                         const AdvsVideoFrame *frame)
{
    const AdvsPicture *from = frame->picture;
    const size_t row_bytes = 3 * (size_t)from->width, rows = (size_t)from->height;
    AdvsPicture *picture = advs_report_alloc(report, sizeof(*picture));
    uint8_t *pixels = advs_report_alloc(report, rows * row_bytes);
    bool *damaged = advs_report_alloc(report, rows);
    if (!picture || !pixels || !damaged)
        return;
    for (size_t y = 0; y < rows; y++) {
        memcpy(pixels + y * row_bytes, from->data[0] + (ptrdiff_t)y * from->stride[0], row_bytes);
        damaged[y] = run->marked_frame == frame->index && y < MOST_ROWS && run->damaged[y];
    }
    *picture = (AdvsPicture){sizeof(*picture), from->width, from->height,          "rgb24", "rgb",
                             from->interlaced, {pixels},    {(ptrdiff_t)row_bytes}};
    trial->picture = picture;
    trial->damaged_rows = damaged;
}

/* Enough of the first plane's bytes to tell one picture from another. */
static uint64_t digest(const AdvsPicture *picture)
{
    uint64_t hash = (uint64_t)picture->width;
    for (int y = 0; y < picture->height; y++) {
        const uint8_t *row = picture->data[0] + y * picture->stride[0];
        for (int x = 0; x < picture->width; x += DIGEST_STEP)
            hash = (hash ^ row[x]) * UINT64_C(0x100000001B3);
    }
    return hash;
}

static SyncKind read_sync(const char *name)
{
    return !strcmp(name, "de")     ? SYNC_DE
           : !strcmp(name, "av")   ? SYNC_AV
           : !strcmp(name, "none") ? SYNC_NONE
                                   : SYNC_HV;
}

void advs_try_video(VideoTrial *trial, const Scene *scene, const Trace *words, AdvsOptions *options)
{
    Report *report = scene->report;
    *trial = (VideoTrial){0};
    Run run = {&trial->base, .marked_frame = -1};
    AdvsVideoDecoder *decoder = NULL;
    if (scene->survey->thorough)
        advs_report_set(report, options, "pix-fmt", "rgb24");
    AdvsStatus status = start_run(&run, words, options);
    if (status == ADVS_OK)
        status = advs_video_decoder_new(&decoder, run.capture, options, &trial->base.error);
    bool shows_damage = false;
    while (status == ADVS_OK && (scene->survey->thorough || !trial->base.decodes)) {
        const AdvsVideoFrame *frame;
        status = advs_video_decoder_read(decoder, &frame, &trial->base.error);
        if (status == ADVS_AGAIN) {
            status = ADVS_OK;
        } else if (status == ADVS_OK &&
                   (!trial->base.decodes || (frame->damaged && !shows_damage))) {
            trial->base.decodes = true;
            trial->width = frame->picture->width;
            trial->height = frame->picture->height;
            trial->interlaced = frame->picture->interlaced;
            trial->partial = frame->partial;
            trial->timing = frame->timing ? advs_text(report, "%s", frame->timing) : NULL;
            trial->note = frame->note ? advs_text(report, "%s", frame->note) : NULL;
            trial->sync = read_sync(frame->sync);
            trial->digest = digest(frame->picture);
            shows_damage = frame->damaged;
            if (scene->survey->thorough)
                keep_picture(trial, &run, report, frame);
        }
    }
    advs_video_decoder_free(&decoder);
    end_run(&run, report, options, status);
}

static void keep_sound(AudioTrial *trial, const AdvsAudioPacket *packet)
{
    const size_t channels = (size_t)packet->format->channels;
    if (packet->new_format && (!trial->base.decodes || packet->format->kind != ADVS_AUDIO_PCM)) {
        trial->format = *packet->format;
        trial->frames = 0;
    }
    trial->base.decodes = true;
    if (packet->format->kind != ADVS_AUDIO_PCM || trial->format.kind != ADVS_AUDIO_PCM ||
        packet->format->channels != trial->format.channels || channels > TRIAL_CHANNELS)
        return;
    const int32_t *frame = packet->data;
    for (size_t i = 0; i < packet->frames && trial->frames < TRIAL_FRAMES; i++, frame += channels) {
        bool sounds = trial->frames > 0;
        for (size_t channel = 0; channel < channels; channel++)
            sounds |= frame[channel] != 0;
        if (sounds)
            memcpy(trial->samples + trial->frames++ * channels, frame, channels * sizeof(*frame));
    }
}

void advs_try_audio(AudioTrial *trial, const Scene *scene, const Trace *words, AdvsOptions *options)
{
    trial->base = (Trial){0};
    trial->frames = 0;
    Run run = {&trial->base, .marked_frame = -1};
    AdvsAudioDecoder *decoder = NULL;
    AdvsStatus status = start_run(&run, words, options);
    if (status == ADVS_OK)
        status = advs_audio_decoder_new(&decoder, run.capture, options, &trial->base.error);
    while (status == ADVS_OK) {
        const AdvsAudioPacket *packet;
        status = advs_audio_decoder_read(decoder, &packet, &trial->base.error);
        if (status == ADVS_OK)
            keep_sound(trial, packet);
        else if (status == ADVS_AGAIN)
            status = ADVS_OK;
    }
    if (decoder)
        trial->info = *advs_audio_decoder_info(decoder);
    advs_audio_decoder_free(&decoder);
    end_run(&run, scene->report, options, status);
}
