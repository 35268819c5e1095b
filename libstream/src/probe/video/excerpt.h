/* Short pieces of active lines, and what they show before any mode is assumed. */
#ifndef ADVS_PROBE_EXCERPT_H
#define ADVS_PROBE_EXCERPT_H

#include "probe/video/framing.h"

enum {
    SEGMENT_WORDS = 128,
    QUAD = MAX_GROUP_WORDS,
    SEGMENT_QUADS = SEGMENT_WORDS / QUAD,
    MAX_SEGMENTS = 512,
    LINES_FOR_A_PICTURE = 8, /* with fewer, none is far from another */
    QUICK_SEGMENTS = 64,     /* enough for a search; a verdict takes them all */
};

/* The pieces are in an order that spreads any first few over the whole picture. */
typedef struct Excerpt {
    int segment_count, length; /* in words, a multiple of QUAD */
    uint64_t busy;             /* the bits that change in the picture */
    uint64_t fresh[QUAD];      /* those that bring something new in each of four words */
    uint64_t moving;           /* those of the data that change anywhere */
    bool is_picture;           /* a line is like the next, and unlike those far from it */
    bool only_noise_differs;   /* from line to line, as in bars from an analogue source */
    bool is_noise;             /* and there is nothing under it */
    bool has_few_colours;      /* so its bits are all but arbitrary functions of one another */
    bool is_drawn;             /* most words repeat the one before them, as on a desktop */
    bool is_held;              /* it changes often, but hardly ever on one pin twice running */
    int repeat;                /* how many times in a row each word comes */
    uint64_t words[MAX_SEGMENTS][SEGMENT_WORDS];
    /* The same a bit at a time, in the shape that vectorises for every mode. */
    uint8_t bits[MAX_SEGMENTS][MAX_BITS][QUAD][SEGMENT_QUADS];
} Excerpt;

void advs_excerpt_init(Excerpt *excerpt, const Trace *words, const Framing *framing, uint64_t data);

#endif
