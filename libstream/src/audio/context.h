/* What the decoder's stages share: the setup, the window, the totals, rates and events. */
#ifndef ADVS_AUDIO_CONTEXT_H
#define ADVS_AUDIO_CONTEXT_H

#include "audio/channel_status.h"
#include "audio/lanes.h"

/* A frame or bit period that moves by more than this is another rate. */
#define RATE_CHANGE 0.05

/* Longer losses are not filled in: 87 s at 48 kHz, or 95 s of DSD64 at 64 bits a frame. */
enum { MAX_LOST_FRAMES = 1 << 22 };

typedef struct AudioContext {
    Port port;
    AudioKernels kernels;
    const AdvsCaptureInfo *capture;
    EventSink sink;
    AdvsAudioInfo info;
    ChannelStatus status;

    int wired_lines;  /* lanes from 0; LRCLK's comes next */
    bool count_lines; /* the wiring is a guess, so lines count only once they move */
    bool skips_lines; /* the lines are not the port's first, so their speakers are not known */
    bool clocked;     /* positions tell time, not just the count of bit clocks */
    double first_period;
    uint64_t misfits; /* frame clock periods, and frames, of no format that was locked onto */
    char hint[200];   /* what a stage saw in place of its signal */
    Lanes lanes;
} AudioContext;

/* The rate of frames that are period positions apart, snapped to a standard one. */
AdvsStatus advs_audio_rate(AudioContext *context, double period, int *rate, AdvsError *error);

/* Only after advs_audio_rate(). */
double advs_audio_time(const AudioContext *context, uint64_t position);

void advs_audio_note_period(AudioContext *context, double period);

/* The speakers, and the order, of that many of the port's channels. */
uint32_t advs_audio_speakers(const AudioContext *context, int channels, int order[MAX_CHANNELS]);

#define AUDIO_EVENT(context, kind, position, frame, ...)                                           \
    advs_post_event(&(context)->sink, kind, (EventPlace){position, frame, -1}, __VA_ARGS__)

/* Fails with what the pins do show. */
AdvsStatus advs_audio_no_signal(const AudioContext *context, AdvsError *error);

#endif
