/* What the searches work from. A survey is the whole capture; a scene is up to 64 of its channels,
 * side by side in one trace. */
#ifndef ADVS_PROBE_SCENE_H
#define ADVS_PROBE_SCENE_H

#include "capture/wiring/resolve.h"
#include "probe/signals/inventory.h"

typedef struct Survey {
    Report *report;
    const AdvsOptions *options;
    Pins pins;
    Channels channels;  /* borrowed */
    size_t logic_count; /* the channels after so many are analog views, often of the same pins */
    const Recording *recording;
    Inventory inventory;
    double sample_step; /* positions a sample; 0 in a timed file that has no samples */
    bool thorough;      /* ADVS_PROBE_DIAGNOSE */
    bool completing;    /* the options give the mode and the data, and only the rest is wanted */
    bool goes_on;       /* the capture is longer than the recording */
    bool on_chip;       /* the samples were taken on one of the design's clocks */
    int word_bytes;     /* of a raw file whose options do not give it; else 0 */
} Survey;

typedef struct Scene {
    const Survey *survey;
    Report *report; /* these two are the survey's */
    const AdvsOptions *options;
    Trace samples; /* its words may hold other bits too, but those do not count as moving */
    int channel_at[MAX_BITS]; /* by bit, or -1 */
    uint64_t traced;          /* the bits that belong to the scene */
    uint64_t taken;           /* those that a search has explained */
    const char *role[MAX_BITS];
    double margin[MAX_BITS];
} Scene;

/* The bit of a traced word for each signal; negative for none. */
typedef struct Hookup {
    int8_t bit[SIGNAL_COUNT];
    uint64_t inverted; /* bits of the word */
} Hookup;

/* In a hookup: a decoder would use a channel that is not in the scene. */
enum { OUTSIDE_SCENE = -2 };

/* Running out of memory is noted in the report, and leaves a scene in which nothing moves. */
void advs_scene_init(Scene *scene, const Survey *survey, const ChannelList *channels);

/* The wires that could be audio, I2C or CEC: none that video has claimed, and in a design no
 * counter and no copy. */
void advs_serial_scene_init(Scene *scene, const Survey *survey);
void advs_scene_release(Scene *scene);

/* Findings from now on name this scene's bits. */
void advs_scene_enter(const Scene *scene);

/* Puts what is known of its channels in the report. */
void advs_scene_describe(Scene *scene);

/* The moving bits that no search has explained. */
static inline uint64_t advs_scene_spare(const Scene *scene)
{
    return scene->samples.moving & ~scene->taken;
}

static inline const Channel *advs_scene_channel(const Scene *scene, int bit)
{
    return &scene->survey->channels.list[scene->channel_at[bit]];
}

static inline const Net *advs_scene_net(const Scene *scene, int bit)
{
    return scene->survey->inventory.net_of[scene->channel_at[bit]];
}

/* -1 when the channel is not in the scene. */
int advs_scene_bit_of(const Scene *scene, int channel);
uint64_t advs_scene_mask(const Scene *scene, const ChannelList *channels);

void advs_hookup_clear(Hookup *hookup);
uint64_t advs_hookup_mask(const Hookup *hookup, Signal first, Signal last);

/* What "pins" and the channels' names say, as a decoder would see it. by_role may be NULL. */
AdvsStatus advs_scene_connect(const Scene *scene, const WiringRequest *request, Hookup *hookup,
                              bool *by_role, AdvsError *error);

/* The same for just the signals from first to last. */
AdvsStatus advs_scene_connect_range(const Scene *scene, Signal first, Signal last, Hookup *hookup,
                                    AdvsError *error);
AdvsStatus advs_survey_connect_range(const Survey *survey, Signal first, Signal last,
                                     Connections *connections, AdvsError *error);

/* Whether "pins" has a role, or one of the signals from first to last. */
bool advs_pins_give_data(const Pins *pins, Signal first, Signal last);

/* For messages: "D3", or "channel 3" in a file with no names. */
const char *advs_scene_name(const Scene *scene, int bit);

/* Gives each signal's channel its role, and takes it. */
void advs_scene_claim(Scene *scene, const Hookup *hookup);
void advs_scene_set_view(Scene *scene, uint64_t start, double overview_span,
                         uint64_t close_up_start, double close_up_span);

#endif
