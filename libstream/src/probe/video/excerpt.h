/* Short pieces of active lines, and what they show before any mode is assumed. */
#ifndef ADVS_PROBE_EXCERPT_H
#define ADVS_PROBE_EXCERPT_H

#include "probe/video/framing.h"

enum {
    SEGMENT_WORDS = 128,
    QUAD = MAX_GROUP_WORDS,
    SEGMENT_QUADS = SEGMENT_WORDS / QUAD,
    MAX_SEGMENTS = 512,
    LINES_FOR_A_PICTURE = 3,
    QUICK_SEGMENTS = 64, /* enough for a search; a verdict takes them all */
};

/* The pieces are in an order that spreads any first few over the whole picture. */
typedef struct Excerpt {
    int segment_count, length; /* in words, a multiple of QUAD */
    uint64_t busy;             /* the bits that change in the picture */
    uint64_t fresh[QUAD];      /* those that bring something new in each of four words */
    uint64_t moving;           /* those of the data that change anywhere */
    bool only_noise_differs;   /* from line to line, as in bars from an analogue source */
    bool is_noise;             /* and there is nothing under it */
    bool has_few_colours;      /* so its bits are all but arbitrary functions of one another */
    bool is_drawn;             /* most words repeat the one before them, as on a desktop */
    bool is_held;              /* it changes often, but hardly ever on one pin twice running */
    uint64_t step;             /* its changes are all a multiple of so many words apart */
    int repeat;                /* how many times in a row each word comes */
    bool lines_repeat;         /* as they do too, if it is a small picture that was enlarged */
    uint64_t words[MAX_SEGMENTS][SEGMENT_WORDS];
    /* The same a bit at a time, in the shape that vectorises for every mode. Each row repeats its
     * ends. */
    uint8_t bits[MAX_SEGMENTS][MAX_BITS][QUAD][1 + SEGMENT_QUADS + 1];
} Excerpt;

void advs_excerpt_init(Excerpt *excerpt, const Trace *words, const Framing *framing, uint64_t data);

#endif
