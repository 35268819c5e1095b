/* What the decoder's stages share: the setup, the window, the totals, rates and events. */
#ifndef ADVS_AUDIO_CONTEXT_H
#define ADVS_AUDIO_CONTEXT_H

#include "audio/formats/channel_status.h"
#include "audio/lanes.h"

/* A frame or bit period that moves by more than this is another rate. */
#define RATE_CHANGE 0.05

/* Longer losses are not filled in: 87 s at 48 kHz, or 95 s of DSD64 at 64 bits a frame. */
enum { MAX_LOST_FRAMES = 1 << 22 };

/* Where clock recovery, which runs ahead, has ignored stray pulses. They are reported together with
 * any damage around them. Only noise can overfill this. */
typedef struct StrayPulses {
    uint64_t positions[4096];
    size_t taken, added;
} StrayPulses;

typedef struct AudioContext {
    Port port;
    AudioKernels kernels;
    const AdvsCaptureInfo *capture;
    const EventSink *sink; /* the caller's */
    StrayPulses strays;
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

/* The speakers for that many of the wired channels. */
Speakers advs_audio_speakers(const AudioContext *context, int channels);

/* Keeps a capture's event if it is a stray pulse. */
bool advs_audio_hold_stray(AudioContext *context, const AdvsEvent *event);

/* Forgets the stray pulses before a position. If there were any, sets first and returns true. */
static inline bool advs_audio_take_strays(AudioContext *context, uint64_t end, uint64_t *first)
{
    StrayPulses *strays = &context->strays;
    const size_t size = ARRAY_SIZE(strays->positions), taken = strays->taken;
    while (strays->taken < strays->added && strays->positions[strays->taken % size] < end)
        strays->taken++;
    *first = strays->positions[taken % size];
    return strays->taken > taken;
}

#define STRAY_PULSE_MESSAGE "a stray pulse on SCLK was ignored"

#define AUDIO_EVENT(context, kind, position, frame, ...)                                           \
    advs_post_event((context)->sink, kind, (EventPlace){position, frame, -1}, __VA_ARGS__)

/* Fails with what the pins do show. */
AdvsStatus advs_audio_no_signal(const AudioContext *context, AdvsError *error);

#endif
