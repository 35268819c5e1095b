#include "audio/stream/mute.h"

enum {
    LEAST_ZEROS = 256, /* Quiet sound holds shorter runs of zeros. */
    TAIL_FRAMES = 4,   /* Sound that stops dead is this quiet for fewer frames. */
    /* A ramp ends this many times lower than it began, which a fade by software does not. */
    RAMP_DEPTH = 1024,
};

static uint32_t peak_of(const MuteWatch *watch, size_t frames)
{
    uint32_t peak = 0;
    for (size_t back = 1; back <= MIN(frames, watch->sounding); back++)
        peak = MAX(peak, watch->levels[(watch->sounding - back) % MUTE_RAMP_FRAMES]);
    return peak;
}

static bool has_ramped_down(const MuteWatch *watch)
{
    return watch->sounding &&
           peak_of(watch, TAIL_FRAMES) <= peak_of(watch, MUTE_RAMP_FRAMES) / RAMP_DEPTH;
}

uint64_t advs_mute_take(MuteWatch *watch, const int32_t *samples, size_t frames, int channels)
{
    uint64_t muted = 0;
    for (size_t frame = 0; frame < frames; frame++) {
        uint32_t level = 0;
        for (int channel = 0; channel < channels; channel++, samples++)
            level |= *samples < 0 ? -(uint32_t)*samples : (uint32_t)*samples;
        if (level) {
            watch->levels[watch->sounding++ % MUTE_RAMP_FRAMES] = level;
            watch->zeros = 0;
            watch->muted = false;
        } else if (++watch->zeros == LEAST_ZEROS) {
            watch->muted = has_ramped_down(watch);
            watch->sounding = 0;
            muted += watch->muted ? LEAST_ZEROS : 0;
        } else {
            muted += watch->muted;
        }
    }
    return muted;
}
