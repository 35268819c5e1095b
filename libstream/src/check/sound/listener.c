#include "check/sound/listener.h"

#include <math.h>
#include <stdlib.h>

enum {
    SLIP_FRAMES = 4, /* wrong in a row on most channels: the place is lost, rather than some bits */
    NEAR_LOCK_FRAMES = 16,
    SEARCH_SHARE = 4, /* searches thin out, so that the wrong sound takes little time */
};

void advs_listener_release(Listener *listener)
{
    free(listener->buffer);
    free(listener->positions);
    *listener = (Listener){0};
}

static int32_t sent_sample(const Listener *listener, const Tie *tie, int ahead)
{
    const Tracks *tracks = listener->tracks;
    const int64_t frame = listener->lock.frame + tie->lead + ahead;
    return tracks->samples[tie->track]
                          [frame >= 0 && frame < tracks->frames ? frame : advs_wrap(tracks, frame)];
}

static bool is_right(const Tie *tie, int32_t got, int32_t sent)
{
    /* A quiet start may have hidden the lower bits. */
    if (tie->is_exact)
        return got == sent || (uint32_t)got == ((uint32_t)sent & -tie->step);
    const double meant = fmin(fmax(tie->gain * sent, INT32_MIN), INT32_MAX);
    return fabs(got - meant) <= tie->slack + tie->gain_doubt * fabs((double)sent);
}

static bool is_mostly_wrong(const Listener *listener, const int32_t *frame, int ahead)
{
    int wrong = 0, heard = 0;
    for (int channel = 0; channel < listener->format.channels; channel++) {
        const Tie *tie = &listener->lock.ties[channel];
        if (tie->track == NO_TRACK)
            continue;
        const int32_t sent = sent_sample(listener, tie, ahead);
        heard += sent || frame[channel];
        wrong += !is_right(tie, frame[channel], sent);
    }
    return 2 * wrong > heard;
}

static bool has_slipped(const Listener *listener, size_t at)
{
    const size_t channels = (size_t)listener->format.channels;
    bool slipped = at + 1 < listener->count;
    for (size_t i = 0; slipped && i < SLIP_FRAMES && at + i < listener->count; i++)
        slipped = is_mostly_wrong(listener, listener->buffer + (at + i) * channels, (int)i);
    return slipped;
}

static void compare_frame(Listener *listener, size_t at)
{
    const int32_t *frame = listener->buffer + at * (size_t)listener->format.channels;
    for (int channel = 0; channel < listener->format.channels; channel++) {
        const Tie *tie = &listener->lock.ties[channel];
        Heard *heard = &listener->heard[channel];
        heard->has_sound |= frame[channel] != 0;
        if (tie->track == NO_TRACK && !heard->has_tie)
            continue;
        Score *score = &heard->score;
        const int32_t sent = tie->track == NO_TRACK ? 0 : sent_sample(listener, tie, 0);
        score->compared++;
        if (tie->track != NO_TRACK && is_right(tie, frame[channel], sent)) {
            heard->loses_bits |= tie->is_exact && frame[channel] != sent;
            if (!tie->is_exact)
                heard->worst_error =
                    fmax(heard->worst_error, fabs(frame[channel] - tie->gain * sent));
            continue;
        }
        score->errors++;
        if (score->place_count < FIRST_ERRORS)
            score->places[score->place_count++] =
                (AdvsCheckPlace){listener->positions[at], listener->frame + (int64_t)at, -1, -1};
    }
}

static void note_dropout(Listener *listener, int64_t frame, int64_t jump, int64_t replaced)
{
    Dropouts *dropouts = &listener->dropouts;
    dropouts->first = dropouts->count++ ? dropouts->first : frame;
    dropouts->lost += (uint64_t)MAX(jump, 0);
    dropouts->doubled += (uint64_t)MAX(-jump, 0);
    dropouts->replaced += (uint64_t)replaced;
}

/* A player may rest between the end and the start, and before it first starts. */
static bool is_rest(const Listener *listener, int64_t lost_at)
{
    return listener->unmatched == listener->silent &&
           (!listener->has_locked || advs_wrap(listener->tracks, lost_at + 1) <= 2);
}

static void take_lock(Listener *listener, const Lock *lock, size_t at)
{
    const Tracks *tracks = listener->tracks;
    const int64_t half = tracks->frames / 2, gap = listener->unmatched;
    const int64_t jump = listener->has_locked
                             ? advs_wrap(tracks, lock->frame - listener->lock.frame + half) - half
                             : 0;
    if ((jump || gap) && !(gap && is_rest(listener, listener->lock.frame - gap)))
        note_dropout(listener, listener->frame + (int64_t)at - gap, jump, gap);
    listener->lock = *lock;
    listener->is_locked = listener->has_locked = true;
    listener->unmatched = listener->silent = listener->next_search = 0;
    for (int channel = 0; channel < listener->format.channels; channel++) {
        Heard *heard = &listener->heard[channel];
        const Tie *tie = &lock->ties[channel];
        const bool is_news =
            heard->tie.is_exact && (!tie->is_exact || tie->track != heard->tie.track);
        if (tie->track != NO_TRACK && (!heard->has_tie || is_news))
            heard->tie = *tie;
        heard->has_tie |= tie->track != NO_TRACK;
    }
}

static bool is_silent(const Listener *listener, size_t at)
{
    const int32_t *frame = listener->buffer + at * (size_t)listener->format.channels;
    bool silent = true;
    for (int channel = 0; channel < listener->format.channels; channel++)
        silent &= !frame[channel];
    return silent;
}

static Frames frames_from(const Listener *listener, size_t at)
{
    const int channels = listener->format.channels;
    return (Frames){listener->buffer + at * (size_t)channels, channels,
                    (int)MIN(listener->count - at, LOCK_FRAMES)};
}

/* The first flaw may only show that the place found was one that sounds the same at first. */
static void keep_flawless(Listener *listener, size_t at)
{
    const Frames frames = frames_from(listener, at);
    bool is_flawless = true;
    for (int channel = 0; channel < frames.channels; channel++) {
        const Tie *tie = &listener->lock.ties[channel];
        is_flawless &= tie->track == NO_TRACK ||
                       is_right(tie, frames.samples[channel], sent_sample(listener, tie, 0));
    }
    is_flawless = is_flawless || advs_move_to_twin(&listener->lock, listener->tracks, &frames,
                                                   listener->flawless + 1);
    listener->flawless = is_flawless ? listener->flawless + 1 : -1;
}

static bool find_place(Listener *listener, size_t at)
{
    Frames frames = frames_from(listener, at);
    Lock lock = listener->lock;
    bool found = listener->has_locked && frames.count >= SLIP_FRAMES &&
                 advs_lock_on(&lock, listener->tracks, &frames, true);
    found = found || advs_lock_on(&lock, listener->tracks, &frames, false);
    /* A second slip may follow closely. */
    frames.count = MIN(frames.count, NEAR_LOCK_FRAMES);
    found = found || advs_lock_on(&lock, listener->tracks, &frames, listener->has_locked);
    if (found)
        take_lock(listener, &lock, at);
    return found;
}

static void listen(Listener *listener, bool is_last)
{
    size_t at = 0;
    for (; at < listener->count && (is_last || at + LOCK_FRAMES <= listener->count); at++) {
        if (listener->is_locked && listener->flawless >= 0 && !listener->tracks->is_card)
            keep_flawless(listener, at);
        listener->is_locked = listener->is_locked && !has_slipped(listener, at);
        if (!listener->is_locked && is_silent(listener, at)) {
            listener->silent++;
        } else if (!listener->is_locked &&
                   listener->unmatched - listener->silent >= listener->next_search &&
                   !find_place(listener, at)) {
            listener->next_search += NEAR_LOCK_FRAMES + listener->next_search / SEARCH_SHARE *
                                                            (listener->has_locked ? 1 : 16);
        }
        if (listener->is_locked)
            compare_frame(listener, at);
        else
            listener->unmatched++;
        if (++listener->lock.frame == listener->tracks->frames)
            listener->lock.frame = 0;
    }
    const size_t channels = (size_t)listener->format.channels;
    listener->count -= at;
    listener->frame += (int64_t)at;
    if (!listener->count)
        return;
    memmove(listener->buffer, listener->buffer + at * channels,
            listener->count * channels * sizeof(int32_t));
    memmove(listener->positions, listener->positions + at, listener->count * sizeof(uint64_t));
}

AdvsStatus advs_listener_add(Listener *listener, const AdvsAudioPacket *packet,
                             double positions_a_frame, AdvsError *error)
{
    const AdvsAudioFormat *format = packet->format;
    const bool is_pcm = format->kind == ADVS_AUDIO_PCM && format->channels <= MOST_CHANNELS;
    if (format->channels != listener->format.channels || !is_pcm) {
        listen(listener, true);
        listener->is_locked = false;
        for (int channel = MIN(listener->format.channels, MOST_CHANNELS); channel < MOST_CHANNELS;
             channel++)
            listener->lock.ties[channel].track = NO_TRACK;
    }
    if (is_pcm || !listener->has_locked)
        listener->format = *format;
    if (!is_pcm) {
        listener->unmatched += (int64_t)packet->frames;
        listener->frame += (int64_t)packet->frames;
        return ADVS_OK;
    }
    const size_t channels = (size_t)format->channels, count = listener->count + packet->frames;
    if (!advs_reserve(&listener->buffer, &listener->capacity, count * channels + 1,
                      sizeof(int32_t)) ||
        !advs_reserve(&listener->positions, &listener->position_capacity, count + 1,
                      sizeof(uint64_t)))
        return FAIL_MEMORY(error);
    memcpy(listener->buffer + listener->count * channels, packet->data,
           packet->frames * channels * sizeof(int32_t));
    for (size_t i = 0; i < packet->frames; i++)
        listener->positions[listener->count++] =
            packet->position + (uint64_t)((double)i * positions_a_frame);
    listen(listener, false);
    return listener->tracks->out_of_memory ? FAIL_MEMORY(error) : ADVS_OK;
}

void advs_listener_finish(Listener *listener)
{
    listen(listener, true);
    const int64_t gap = listener->unmatched;
    if (listener->has_locked && gap && !is_rest(listener, listener->lock.frame - gap))
        note_dropout(listener, listener->frame - gap, 0, gap);
}
