/* The chip's mute in PCM: the level falls by 1.5 dB every few frames, and then all is zero. */
#ifndef ADVS_AUDIO_MUTE_H
#define ADVS_AUDIO_MUTE_H

#include "base/common.h"

/* The slowest ramp falls by 99 dB in this many frames. */
enum { MUTE_RAMP_FRAMES = 2048 };

typedef struct MuteWatch {
    uint32_t levels[MUTE_RAMP_FRAMES]; /* of the latest frames that were not silent */
    size_t sounding;                   /* how many of those there have been */
    uint64_t zeros;                    /* silent frames since then */
    bool muted;
} MuteWatch;

/* Takes interleaved samples. Returns how many more frames are now known to be muted. */
uint64_t advs_mute_take(MuteWatch *watch, const int32_t *samples, size_t frames, int channels);

#endif
