/* A layout is one reading of the bus: a mode, and a channel for each of its pins. Layouts are
 * ranked by how many bits it takes to describe the active words when they are read that way. */
#ifndef ADVS_PROBE_LAYOUT_H
#define ADVS_PROBE_LAYOUT_H

#include "probe/video/framing.h"

enum {
    SEGMENT_WORDS = 128,
    QUAD = MAX_GROUP_WORDS,
    SEGMENT_QUADS = SEGMENT_WORDS / QUAD,
    MAX_QUAD_SAMPLES = 16, /* of one plane */
    MAX_SEGMENTS = 512,
    QUICK_SEGMENTS = 64, /* enough for a search; a verdict takes them all */
    MAX_RANKED = 6,
};

/* Short pieces of active lines, in an order that spreads any first few over the whole picture. */
typedef struct Excerpt {
    int segment_count, length; /* in words, a multiple of QUAD */
    uint64_t busy;             /* the bits that change in the picture */
    uint64_t fresh[QUAD];      /* those that bring something new in each of four words */
    uint64_t moving;           /* those that change anywhere, less the sync pins */
    bool only_noise_differs;   /* from line to line, as in bars from an analogue source */
    bool is_noise;             /* and there is nothing under it */
    bool has_few_colours;      /* so its bits are all but arbitrary functions of one another */
    uint64_t words[MAX_SEGMENTS][SEGMENT_WORDS];
    /* The same a bit at a time, in the shape that vectorises for every mode. */
    uint8_t bits[MAX_SEGMENTS][MAX_BITS][QUAD][SEGMENT_QUADS];
} Excerpt;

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
    const char *setting; /* a reordering that the user did not give, such as "OP_CH_SEL=0" */
    Hookup hookup;       /* of the pixel pins */
    LayoutOrigin origin;
    bool implicit;  /* a decoder finds this wiring by itself */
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
    const Trace *words;
    Framing framing;
    Excerpt excerpt;
    uint64_t free;   /* the bits that may be data */
    int clock_edges; /* a word on 1 or 2 of them; 0 with no clock */
    Ranking ranking;
    AdvsError misfit; /* why the user's wiring suits no mode */
} VideoSearch;

void advs_excerpt_init(Excerpt *excerpt, const Trace *words, const Framing *framing, uint64_t free);

static inline int advs_sample_bit(const Layout *layout, const SamplePins *sample, int bit)
{
    return layout->hookup.bit[SIGNAL_P0 + sample->bits[bit].pin];
}

/* The traced bits that carry a sample's bits from first up. */
uint64_t advs_sample_mask(const Layout *layout, const SamplePins *sample, int first);
uint64_t advs_layout_mask(const Layout *layout);

/* group is the first of a group's words. */
unsigned advs_sample_value(const Layout *layout, const SamplePins *sample, const uint64_t *group);

/* The sample of this plane that comes first in a group; NULL if there is none. */
const SamplePins *advs_first_sample(const Layout *layout, int plane);

/* The samples that have pins of their own. Gives their number. */
int advs_list_lanes(const Layout *layout, const SamplePins *lanes[MAX_GROUP_SAMPLES]);

/* These move channels among the pins. */
void advs_exchange_pins(Layout *layout, int a, int b);
void advs_exchange_lanes(Layout *layout, const SamplePins *a, const SamplePins *b);
void advs_reverse_lane(Layout *layout, const SamplePins *lane);
void advs_reverse_bus(Layout *layout);

/* The bits a word that predicting each sample from its neighbours leaves, over the first count
 * segments. Only the planes on any of these bits count. each, if not NULL, gets every segment's. */
double advs_roughness(const Excerpt *excerpt, const Layout *layout, uint64_t bits, int count,
                      float *each);

bool advs_carries_xy(const VideoSearch *search, const Layout *layout, const SamplePins *sample);

/* How many bits of an AV code's XY are wrong, on average. */
double advs_code_errors(const VideoSearch *search, const Layout *layout);

/* Whether we placed the pins ourselves and the codes come out wrong, which is our doing. */
static inline bool advs_misreads_codes(const VideoSearch *search, const Layout *layout)
{
    return layout->origin >= LAYOUT_ADJACENT && advs_code_errors(search, layout) > 0.2;
}

/* Which of these bits keep the blanking words from the nearest usual levels. */
uint64_t advs_blank_errors(const VideoSearch *search, const Layout *layout, uint64_t bits);

/* Sets content and cost; the cost is infinite as soon as it is known to pass limit. */
void advs_layout_price(const VideoSearch *search, Layout *layout, double limit);

/* Prices the layout, and keeps it if it is among the best. */
void advs_rank_layout(VideoSearch *search, Layout *layout);
bool advs_same_picture(const Excerpt *excerpt, const Layout *a, const Layout *b);

/* The bits that "pins" or their names make data, in any mode. */
uint64_t advs_stated_data(const Scene *scene);

/* Fills the ranking. A failure is one of the options. */
AdvsStatus advs_search_layouts(VideoSearch *search, AdvsError *error);

/* Sorts the busy bits into lanes, most significant first, from how neighbouring samples carry. */
typedef struct Lanes {
    int count, lengths[3];
    int8_t bits[3][MAX_DEPTH];
} Lanes;
bool advs_infer_lanes(Lanes *lanes, const VideoSearch *search, int count, int lag, int most_bits);

#endif
