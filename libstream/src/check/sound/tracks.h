/* The sound that a capture should hold, and where a stretch of it lies. */
#ifndef ADVS_CHECK_TRACKS_H
#define ADVS_CHECK_TRACKS_H

#include <advstream/check.h>

#include "base/common.h"

enum { MOST_CHANNELS = ADVS_CARD_MOST_CHANNELS, NO_TRACK = -1 };

/* Each channel by itself. Those of the card are made when they are first wanted. */
typedef struct Tracks {
    bool is_card, out_of_memory;
    int count, rate;
    int64_t frames; /* after which it repeats */
    int32_t *samples[MOST_CHANNELS];
} Tracks;

void advs_tracks_card(Tracks *tracks);

/* advs_tracks_release() follows in any case. */
AdvsStatus advs_tracks_load(Tracks *tracks, const AdvsAudioInput *sound, AdvsError *error);
void advs_tracks_release(Tracks *tracks);

static inline int64_t advs_wrap(const Tracks *tracks, int64_t frame)
{
    return (frame % tracks->frames + tracks->frames) % tracks->frames;
}

/* Captured frames, interleaved. */
typedef struct Frames {
    const int32_t *samples;
    int channels, count;
} Frames;

/* How one captured channel follows a track. */
typedef struct Tie {
    int track;
    int lead;      /* frames by which it is ahead of the others */
    uint32_t step; /* the lowest bit that it uses */
    bool is_exact; /* down to that bit */
    double gain, slack, gain_doubt;
} Tie;

typedef struct Lock {
    int64_t frame; /* of the tracks, at the first captured one */
    Tie ties[MOST_CHANNELS];
} Lock;

enum { LOCK_FRAMES = 64, LEAST_LOCK_FRAMES = 12 };

/* Finds at most LOCK_FRAMES: near lock->frame if is_near, else anywhere. */
bool advs_lock_on(Lock *lock, Tracks *tracks, const Frames *frames, bool is_near);

/* Sound may repeat itself for a while. This moves the lock to a place that has these frames
 * exactly, after the same so many frames as the place that it has. */
bool advs_move_to_twin(Lock *lock, const Tracks *tracks, const Frames *frames, int64_t history);

#endif
