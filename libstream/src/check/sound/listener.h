/* Compares decoded sound with the tracks as it streams past, and keeps its place through losses. */
#ifndef ADVS_CHECK_LISTENER_H
#define ADVS_CHECK_LISTENER_H

#include "check/outcome.h"
#include "check/sound/tracks.h"

typedef struct Heard {
    Tie tie; /* the first that was not exact, else the first */
    bool has_tie, has_sound;
    bool loses_bits;    /* that the track has below its step */
    double worst_error; /* of the samples that were near enough */
    Score score;
} Heard;

typedef struct Dropouts {
    uint64_t count, lost, doubled, replaced; /* the last three in frames */
    int64_t first;                           /* frame of the capture */
} Dropouts;

/* It starts as zeros but for the first member. */
typedef struct Listener {
    Tracks *tracks;
    AdvsAudioFormat format;
    Heard heard[MOST_CHANNELS];
    Dropouts dropouts;
    bool has_locked;
    int64_t frame; /* of the capture, at the start of the buffer */

    Lock lock;
    bool is_locked;
    int64_t unmatched, silent; /* frames since the lock was lost */
    int64_t next_search;
    int64_t flawless; /* frames since the first lock; negative after any flaw */
    int32_t *buffer;
    uint64_t *positions;
    size_t count, capacity, position_capacity;
} Listener;

void advs_listener_release(Listener *listener);
AdvsStatus advs_listener_add(Listener *listener, const AdvsAudioPacket *packet,
                             double positions_a_frame, AdvsError *error);
void advs_listener_finish(Listener *listener);

#endif
