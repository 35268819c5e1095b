/* What every search works from: the samples, the channels they came from and the user's options. */
#ifndef ADVS_PROBE_SCENE_H
#define ADVS_PROBE_SCENE_H

#include "capture/wiring/resolve.h"
#include "probe/trace.h"

typedef struct Scene {
    Report *report;
    const AdvsOptions *options;
    Pins pins;
    Channels channels; /* borrowed */
    Trace samples;
    double sample_step;  /* positions a sample; 0 in a timed file that has no samples */
    bool thorough;       /* ADVS_PROBE_DIAGNOSE */
    bool on_chip;        /* the samples were taken on one of the design's clocks */
    int word_bytes;      /* of a raw file whose options do not give it; else 0 */
    uint64_t traced;     /* the bits that hold a channel */
    uint64_t video_pins; /* those named as the pixel bus's clock and syncs */
    uint64_t taken;      /* those that an earlier search has explained */

    /* What the traces should show, in positions; set by the first search that finds something. */
    uint64_t view_start, overview_span, close_up_span;
    uint64_t close_up_start;
} Scene;

/* The bit of a traced word for each signal, or -1. */
typedef struct Hookup {
    int8_t bit[SIGNAL_COUNT];
    uint64_t inverted; /* bits of the word */
} Hookup;

/* The moving bits that are left for audio and I2C. */
static inline uint64_t advs_scene_spare(const Scene *scene)
{
    return scene->samples.moving & ~scene->taken & ~scene->video_pins;
}

void advs_hookup_clear(Hookup *hookup);
uint64_t advs_hookup_mask(const Hookup *hookup, Signal first, Signal last);

/* -1 when the channel is not traced. */
int advs_scene_bit_of(const Scene *scene, int channel);
const Channel *advs_scene_channel(const Scene *scene, int bit);

/* What "pins" and the channels' names say, as a decoder would see it. by_role may be NULL. */
AdvsStatus advs_scene_connect(const Scene *scene, const WiringRequest *request, Hookup *hookup,
                              bool *by_role, AdvsError *error);

/* The same for just the signals from first to last. */
AdvsStatus advs_scene_connect_range(const Scene *scene, Signal first, Signal last, Hookup *hookup,
                                    AdvsError *error);

/* Whether "pins" has a role, or one of the signals from first to last. */
bool advs_scene_pins_give_data(const Scene *scene, Signal first, Signal last);

/* For messages: "D3", or "channel 3" in a file with no names. */
const char *advs_scene_name(const Scene *scene, int bit);

/* Gives each signal's channel its role, and takes it. */
void advs_scene_claim(Scene *scene, const Hookup *hookup);
void advs_scene_set_view(Scene *scene, uint64_t start, double overview_span,
                         uint64_t close_up_start, double close_up_span);

/* Builds the text of the option "pins". */
typedef struct PinsText {
    const Scene *scene;
    const Hookup *hookup;
    bool by_bit; /* for a trial on traced words, instead of the capture */
    const char *text;
    int highest_number;
} PinsText;

/* Adds LEFT= and the channels of these signals, which are all wired. */
void advs_pins_text_add(PinsText *pins, const char *left, const Signal *signals, int count);

/* Adds each wired signal from first to last that known, which may be NULL, has differently. */
void advs_pins_text_add_signals(PinsText *pins, Signal first, Signal last, const Hookup *known);

/* Sets "pins", after or instead of the user's, and "word-bytes" if it is needed. */
void advs_pins_text_apply(const PinsText *pins, AdvsOptions *options, bool replace);

#endif
