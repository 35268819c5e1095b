/* A layout is one reading of the bus: a mode, and a channel for each of its pins. */
#ifndef ADVS_PROBE_LAYOUT_H
#define ADVS_PROBE_LAYOUT_H

#include "probe/video/excerpt.h"
#include "probe/video/taps.h"

enum {
    MAX_QUAD_SAMPLES = 16, /* of one plane */
    MAX_RANKED = 6,
    BLACK = 16,
    NEUTRAL = 128,
    WHITE = 235,
    MOST_CHROMA = 240,
    BYTE_BITS = 8, /* the top bits of a sample, which hold AV codes and blanking levels */
};

/* From the most trusted to the least. */
typedef enum LayoutOrigin {
    LAYOUT_STATED,       /* by "pins", or by names that are the chip's pins or colours */
    LAYOUT_CONVENTIONAL, /* a raw file's default, a lone bus, or pin n on channel n */
    LAYOUT_ADJACENT,     /* channels that follow one another */
    LAYOUT_INFERRED,     /* from the pictures alone */
} LayoutOrigin;

typedef struct Layout {
    PinMap map;
    Chip chip;
    const char *setting;  /* a reordering that the user did not give, such as "OP_CH_SEL=0" */
    bool luma_first;      /* likewise, the order YUYV */
    Hookup hookup;        /* of the pixel pins */
    uint64_t late, early; /* bits that are a word out of step; only smoothness allows for them */
    LayoutOrigin origin;
    double rarity;  /* the part of its content's cost that it must save to beat a common one */
    double prior;   /* what it costs to assume it; this and the rest are in bits a word */
    double content; /* for the samples, and for the busy bits that it leaves out */
    double cost;    /* in all */
} Layout;

/* The cheapest layouts that give different pictures. */
typedef struct Ranking {
    Layout layouts[MAX_RANKED];
    int count;
} Ranking;

typedef struct VideoSearch {
    const Scene *scene;
    const Tap *tap;
    const Trace *words;
    Framing framing;
    Excerpt excerpt;
    uint64_t free;   /* the bits that may be data */
    int clock_edges; /* a word on 1 or 2 of them; 0 with no clock */
    Ranking ranking;
    bool is_picture;  /* read in the best layout, it is smooth both along and down, or is bars */
    AdvsError misfit; /* why the user's wiring suits no mode */
} VideoSearch;

/* Runs the statement after it for each sample of a group. */
/* NOLINTBEGIN(bugprone-macro-parentheses): sample is declared here */
#define FOR_EACH_SAMPLE(sample, map)                                                               \
    for (const SamplePins *sample = (map)->samples;                                                \
         (sample) < (map)->samples + (map)->sample_count; (sample)++)
/* NOLINTEND(bugprone-macro-parentheses) */

static inline int advs_sample_bit(const Layout *layout, const SamplePins *sample, int bit)
{
    return layout->hookup.bit[SIGNAL_P0 + sample->bits[bit].pin];
}

/* How many words after its place in the group a traced bit is to be read. */
static inline int advs_bit_lag(const Layout *layout, int source)
{
    return (int)(layout->late >> source & 1) - (int)(layout->early >> source & 1);
}

/* The traced bits that carry a sample's bits from first up. */
uint64_t advs_sample_mask(const Layout *layout, const SamplePins *sample, int first);
uint64_t advs_layout_mask(const Layout *layout);

/* Those that carry its top eight bits. */
static inline uint64_t advs_top_mask(const Layout *layout, const SamplePins *sample)
{
    return advs_sample_mask(layout, sample, layout->map.depth - BYTE_BITS);
}

/* group is the first of a group's words. */
unsigned advs_sample_value(const Layout *layout, const SamplePins *sample, const uint64_t *group);

static inline unsigned advs_top_value(const Layout *layout, const SamplePins *sample,
                                      const uint64_t *group)
{
    return advs_sample_value(layout, sample, group) >> MAX(layout->map.depth - BYTE_BITS, 0);
}

/* The sample of this plane that comes first in a group; NULL if there is none. */
const SamplePins *advs_first_sample(const Layout *layout, int plane);

/* The samples that have pins of their own. Gives their number. */
int advs_list_lanes(const Layout *layout, const SamplePins *lanes[MAX_GROUP_SAMPLES]);

/* The top eight bits of each plane's first sample; -1 for a plane that the mode lacks. */
void advs_read_pixel(const Layout *layout, const uint64_t *group, int pixel[3]);

/* Whether no RGB colour comes near to this YCbCr one. */
bool advs_is_impossible(int luma, int blue, int red);

/* The standard timing that HS and VS suit in this mode, or NULL. */
static inline const Timing *advs_layout_timing(const Framing *framing, const PinMap *map)
{
    return advs_framing_timing(framing, advs_pixels_to_words(map, QUAD) / 2);
}

/* These move channels among the pins. */
void advs_exchange_pins(Layout *layout, int a, int b);
void advs_exchange_lanes(Layout *layout, const SamplePins *a, const SamplePins *b);
void advs_reverse_lane(Layout *layout, const SamplePins *lane);
void advs_reverse_bus(Layout *layout);

/* The bits a word that predicting each sample from its neighbours leaves, over the first count
 * segments. Only the planes on any of these bits count. each, if not NULL, gets every segment's. */
double advs_roughness(const Excerpt *excerpt, const Layout *layout, uint64_t bits, int count,
                      float *each);

#endif
