/* The cards. People keep their copies, so no value here may ever change; tests pin them all.
 *
 * Apart from its border and its label, a pixel depends only on its place and not on the card's
 * size. Each row is the same four stretches over and over:
 *
 *     noise    each bit of each pixel on its own, which tells the pins apart
 *     grey     noise with no colour, which is found after any matrix and chroma filter
 *     ruler    black and white bars, which are still recognised after scaling
 *     blocks   squares of one colour, whose middles no chroma filter changes
 */
#ifndef ADVS_CHECK_CARD_H
#define ADVS_CHECK_CARD_H

#include "base/common.h"

enum {
    CARD_DEPTH = 12, /* a card of fewer bits has the top ones */
    CARD_LEAST_WIDTH = 32,
    CARD_LEAST_HEIGHT = 8,
    CARD_MOST_SIZE = 8192,
    CARD_BORDER = 2, /* a white line, and a black one to set it off */

    CARD_GREY = 64, /* where each stretch starts */
    CARD_RULER = 96,
    CARD_BLOCKS = 128,
    CARD_PERIOD = 192,

    CARD_RULER_CELL = 4,
    CARD_RULER_CELLS = 0xBA, /* from the lowest bit: 1 for white */
};

typedef struct Area {
    int left, top, right, bottom; /* the last two are just outside */
} Area;

static inline bool advs_is_card_size(int width, int height)
{
    return width >= CARD_LEAST_WIDTH && width <= CARD_MOST_SIZE && height >= CARD_LEAST_HEIGHT &&
           height <= CARD_MOST_SIZE;
}

/* Fails with ADVS_ERR_OPTION unless it is one. */
AdvsStatus advs_require_card_size(int width, int height, AdvsError *error);

/* Pixels from x on, as planes G, B and R of CARD_DEPTH bits. A width of 0 gives a card with no
 * label, and no end to the right or below. */
void advs_card_row(int width, int height, int y, int x, int count, uint16_t *const planes[3]);

/* The label's place, which is empty on a card too small for it. */
Area advs_card_label(int width, int height);

/* Whether each of the label's pixels in row y is white. ink has room for CARD_PERIOD. */
void advs_card_label_row(int width, int height, int y, bool *ink);

/* One sample of the sound card, in the top bits. */
int32_t advs_card_sample(int channel, size_t frame);

#endif
