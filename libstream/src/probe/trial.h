/* Runs the real decoders on traced words, to check a candidate and see what it gives. */
#ifndef ADVS_PROBE_TRIAL_H
#define ADVS_PROBE_TRIAL_H

#include <advstream/audio.h>
#include <advstream/video.h>

#include "probe/pins_text.h"
#include "video/setup.h"

enum { MAX_EVENT_KINDS = 24, TRIAL_FRAMES = 4096, TRIAL_CHANNELS = 16 };

typedef struct EventTally {
    const char *kind;
    uint64_t count;
    char first[200];
} EventTally;

typedef struct Trial {
    bool decodes;
    AdvsError error; /* why not */
    EventTally events[MAX_EVENT_KINDS];
    size_t kind_count;
} Trial;

typedef struct VideoTrial {
    Trial base;
    int width, height;
    bool interlaced, partial;
    const char *timing, *note;
    SyncKind sync;              /* what the decoder framed it by; a raster counts as HS and VS */
    uint64_t digest;            /* the same for the same picture */
    const AdvsPicture *picture; /* only for a thorough scene */
    const bool *damaged_rows;
} VideoTrial;

typedef struct AudioTrial {
    Trial base;
    AdvsAudioFormat format;
    AdvsAudioInfo info;
    size_t frames;
    int32_t samples[TRIAL_FRAMES * TRIAL_CHANNELS]; /* PCM, from the first frame that is not 0 */
} AudioTrial;

/* These take over options, whose "pins" number the bits of the words. */
void advs_try_video(VideoTrial *trial, const Scene *scene, const Trace *words,
                    AdvsOptions *options);
void advs_try_audio(AudioTrial *trial, const Scene *scene, const Trace *words,
                    AdvsOptions *options);

/* The sum over the kinds in a list with a NULL at its end. first gets a message of one of them. */
uint64_t advs_trial_events(const Trial *trial, const char *const *kinds, const char **first);

#endif
