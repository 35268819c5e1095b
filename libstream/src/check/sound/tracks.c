#include "check/sound/tracks.h"

#include <math.h>
#include <stdlib.h>

#include "check/card/card.h"

enum {
    NEAR_FRAMES = 64,
    MOST_TRIES = 4096,    /* bounds the time on a plain tone, whose bends are all alike */
    STEP_OF_16 = 1 << 16, /* no carrier is coarser */
    /* A channel follows a track if it is usually within this part of its swing. The card's noise is
     * larger, so its tone alone does not match. */
    SWING_SHARE = 128,
};

void advs_tracks_card(Tracks *tracks)
{
    *tracks = (Tracks){true, false, MOST_CHANNELS, ADVS_CARD_RATE, ADVS_CARD_FRAMES};
}

AdvsStatus advs_tracks_load(Tracks *tracks, const AdvsAudioInput *sound, AdvsError *error)
{
    *tracks = (Tracks){0};
    if (!HAS_MEMBER(sound, frames))
        return FAIL(error, ADVS_ERR_OPTION, "the sound's struct_size is not set");
    if (sound->kind != ADVS_AUDIO_PCM || sound->channels < 1 || sound->channels > MOST_CHANNELS ||
        sound->frames < LEAST_LOCK_FRAMES || sound->frames > INT32_MAX)
        return FAIL(error, ADVS_ERR_INPUT,
                    "the expected sound must be PCM, with 1 to %d channels and at least %d frames",
                    MOST_CHANNELS, LEAST_LOCK_FRAMES);
    *tracks = (Tracks){false, false, sound->channels, sound->rate, (int64_t)sound->frames};
    for (int track = 0; track < tracks->count; track++) {
        if (!(tracks->samples[track] = malloc(sound->frames * sizeof(int32_t))))
            return FAIL_MEMORY(error);
        for (size_t i = 0; i < sound->frames; i++)
            tracks->samples[track][i] = ((const int32_t *)sound->data)[i * sound->channels + track];
    }
    return ADVS_OK;
}

void advs_tracks_release(Tracks *tracks)
{
    for (int track = 0; track < MOST_CHANNELS; track++)
        free(tracks->samples[track]);
    *tracks = (Tracks){0};
}

static bool make_track(Tracks *tracks, int track)
{
    if (tracks->samples[track])
        return true;
    int32_t *samples = tracks->samples[track] = malloc((size_t)tracks->frames * sizeof(int32_t));
    for (int64_t i = 0; samples && i < tracks->frames; i++)
        samples[i] = advs_card_sample(track, (size_t)i);
    tracks->out_of_memory |= !samples;
    return samples;
}

static int32_t track_sample(const Tracks *tracks, int track, int64_t frame)
{
    frame = advs_wrap(tracks, frame);
    return tracks->samples[track] ? tracks->samples[track][frame]
                                  : advs_card_sample(track, (size_t)frame);
}

static int compare_reals(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static double quantile(double *values, int count, double part)
{
    qsort(values, (size_t)count, sizeof(*values), compare_reals);
    return values[(int)(count * part)];
}

/* One captured channel beside one track. */
typedef struct Pair {
    int count;
    double got[LOCK_FRAMES], sent[LOCK_FRAMES];
} Pair;

/* The error that seven samples in eight stay within, so that a few wrong bits do no harm. */
static double usual_error(const Pair *pair, double gain)
{
    double errors[LOCK_FRAMES];
    for (int i = 0; i < pair->count; i++)
        errors[i] = fabs(pair->got[i] - gain * pair->sent[i]);
    return quantile(errors, pair->count, 0.87);
}

static double fit_gain(const Pair *pair)
{
    double ratios[LOCK_FRAMES], products = 0, squares = 0;
    int count = 0;
    for (int i = 0; i < pair->count; i++) {
        if (pair->sent[i] != 0)
            ratios[count++] = pair->got[i] / pair->sent[i];
    }
    const double rough = count ? quantile(ratios, count, 0.5) : 1;
    const double limit = 4 * usual_error(pair, rough);
    for (int i = 0; i < pair->count; i++) {
        const bool counts = fabs(pair->got[i] - rough * pair->sent[i]) <= limit;
        products += counts ? pair->got[i] * pair->sent[i] : 0;
        squares += counts ? pair->sent[i] * pair->sent[i] : 0;
    }
    return squares > 0 ? products / squares : rough;
}

/* Gives the usual error over what is allowed, which is at most 1 if the channel follows the track.
 */
static double fit_tie(Tie *tie, const Tracks *tracks, const Frames *frames, int channel,
                      int64_t frame)
{
    Pair pair = {frames->count};
    uint32_t used = STEP_OF_16;
    double mean = 0, swing = 0, peak = 1;
    for (int i = 0; i < pair.count; i++) {
        const int32_t sample = frames->samples[i * frames->channels + channel];
        used |= (uint32_t)sample;
        pair.got[i] = sample;
        pair.sent[i] = track_sample(tracks, tie->track, frame + tie->lead + i);
        mean += pair.got[i] / pair.count;
        peak = fmax(peak, fabs(pair.sent[i]));
    }
    tie->step = used & -used;
    int same = 0;
    for (int i = 0; i < pair.count; i++) {
        swing += fabs(pair.got[i] - mean) / pair.count;
        same += (uint32_t)(int32_t)pair.got[i] == ((uint32_t)(int32_t)pair.sent[i] & -tie->step);
    }
    tie->is_exact = 8 * same >= 7 * pair.count;
    tie->gain = 1;
    if (tie->is_exact)
        return (pair.count - same) * 1e-6;
    double error = usual_error(&pair, 1);
    const double gain = fit_gain(&pair), scaled = usual_error(&pair, gain);
    if (error > 2 * scaled + tie->step) {
        tie->gain = gain;
        error = scaled;
    }
    tie->slack = 2.0 * tie->step + 3 * error;
    tie->gain_doubt = tie->gain == 1 ? 0 : tie->slack / peak;
    /* A quiet channel is allowed its rounding, as long as it has some steps to go by. */
    return swing < 16.0 * tie->step ? INFINITY
                                    : 1e-3 + error / (swing / SWING_SHARE + 1.5 * tie->step);
}

/* Ties go to the channel's own track, on time. */
static Tie tie_channel(const Tracks *tracks, const Frames *frames, int channel, int64_t frame)
{
    Tie best = {NO_TRACK};
    double least = 1;
    for (int i = 0; i < 3 * tracks->count && least > 0; i++) {
        Tie tie = {(channel + i) % tracks->count, i / tracks->count == 2 ? -1 : i / tracks->count};
        const double misfit = fit_tie(&tie, tracks, frames, channel, frame);
        if (misfit < least) {
            least = misfit;
            best = tie;
        }
    }
    return best;
}

static bool is_moving(const Frames *frames, int channel)
{
    int changes = 0;
    for (int i = 1; i < frames->count; i++)
        changes += frames->samples[i * frames->channels + channel] !=
                   frames->samples[(i - 1) * frames->channels + channel];
    return 2 * changes > frames->count;
}

static bool tie_all(Lock *lock, Tracks *tracks, const Frames *frames, int64_t frame)
{
    lock->frame = advs_wrap(tracks, frame);
    for (int i = 0; i < frames->channels; i++) {
        lock->ties[i] = tie_channel(tracks, frames, i, frame);
        if (lock->ties[i].track != NO_TRACK && !make_track(tracks, lock->ties[i].track))
            return false;
    }
    return true;
}

/* Whether the wave bends upwards at the middle one of three samples, which no gain changes. */
static uint64_t bend(const int32_t *samples, ptrdiff_t stride)
{
    return (int64_t)samples[0] + samples[2 * stride] > 2 * (int64_t)samples[stride];
}

static bool search_track(Lock *lock, Tracks *tracks, const Frames *frames, int channel, int track)
{
    const int bits = frames->count - 2;
    const uint64_t mask = (UINT64_C(1) << bits) - 1;
    uint64_t key = 0, window = 0;
    for (int i = 0; i < bits; i++)
        key = key << 1 | bend(frames->samples + i * frames->channels + channel, frames->channels);
    if (!make_track(tracks, track))
        return false;
    /* A tone nearly repeats itself, so only an exact place ends the search early. */
    int64_t best = -1;
    double least = 1;
    for (int64_t i = 0, tries = 0; i + 2 < tracks->frames && tries < MOST_TRIES && least > 0; i++) {
        window = (window << 1 | bend(tracks->samples[track] + i, 1)) & mask;
        const int wrong = __builtin_popcountll(window ^ key);
        if (i + 1 < bits || MIN(wrong, bits - wrong) > bits / 6 - 1)
            continue;
        tries++;
        const double misfit = fit_tie(&(Tie){track}, tracks, frames, channel, i + 1 - bits);
        best = misfit < least ? i + 1 - bits : best;
        least = fmin(least, misfit);
    }
    return best >= 0 && tie_all(lock, tracks, frames, best);
}

bool advs_lock_on(Lock *lock, Tracks *tracks, const Frames *frames, bool is_near)
{
    /* HDMI has eight channels. */
    const int count = tracks->is_card ? MAX(frames->channels, 8) : tracks->count;
    /* One channel that is found gives the place of all. A second allows for a broken first. */
    for (int channel = 0, tried = 0; channel < frames->channels && tried < 2; channel++) {
        if (!is_moving(frames, channel))
            continue;
        tried++;
        const Tie was = lock->ties[channel];
        for (int i = 0; is_near && was.track != NO_TRACK && i <= 2 * NEAR_FRAMES; i++) {
            const int64_t frame = lock->frame + was.lead + (i % 2 ? (i + 1) / 2 : -i / 2);
            if (fit_tie(&(Tie){was.track}, tracks, frames, channel, frame) < 1)
                return tie_all(lock, tracks, frames, frame);
        }
        for (int i = 0; !is_near && frames->count >= LEAST_LOCK_FRAMES && i < count; i++) {
            if (search_track(lock, tracks, frames, channel, (channel + i) % count))
                return true;
        }
    }
    return false;
}

static bool is_twin(const Lock *lock, const Tracks *tracks, const Frames *frames, int64_t frame,
                    int64_t history)
{
    for (int64_t i = 0; i < frames->count + history; i++) {
        for (int channel = 0; channel < frames->channels; channel++) {
            const Tie *tie = &lock->ties[channel];
            if (tie->track == NO_TRACK)
                continue;
            const int64_t offset = i < frames->count ? i : frames->count - 1 - i;
            const int32_t got =
                offset >= 0 ? frames->samples[i * frames->channels + channel]
                            : track_sample(tracks, tie->track, lock->frame + tie->lead + offset);
            if (got != track_sample(tracks, tie->track, frame + tie->lead + offset))
                return false;
        }
    }
    return true;
}

bool advs_move_to_twin(Lock *lock, const Tracks *tracks, const Frames *frames, int64_t history)
{
    for (int64_t frame = history; frame + frames->count <= tracks->frames; frame++) {
        if (is_twin(lock, tracks, frames, frame, history)) {
            lock->frame = frame;
            return true;
        }
    }
    return false;
}
