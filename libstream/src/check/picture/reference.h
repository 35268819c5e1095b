/* The picture that a capture should hold: the card, or the user's own. */
#ifndef ADVS_CHECK_REFERENCE_H
#define ADVS_CHECK_REFERENCE_H

#include "check/card/card.h"
#include "color/colorspace.h"

enum { REFERENCE_DEPTH = CARD_DEPTH };

/* A plain value, which borrows its pixels. */
typedef struct Reference {
    int width, height;
    int depth; /* of the user's picture; for the card, the most that it may have */
    const ColorSpace *space;
    uint16_t *pixels; /* NULL for the card; else each row's three planes in turn */
    bool endless;     /* the card with no label and no far edges, while its size is not known */
    bool size_is_guess;
    Area unknown; /* pixels that are not compared, since they depend on that guess */
} Reference;

/* A width of 0 gives the endless one. */
Reference advs_reference_card(int width, int height);

/* The caller frees its pixels. */
AdvsStatus advs_reference_load(Reference *reference, const AdvsPicture *picture, AdvsError *error);

/* Pixels from x on, in the top bits of REFERENCE_DEPTH. Planes are Y or G, Cb or B, Cr or R. */
void advs_reference_row(const Reference *reference, int y, int x, int count,
                        uint16_t *const planes[3]);

bool advs_reference_same_rows(const Reference *reference, int one, int other);

static inline bool advs_is_card(const Reference *reference)
{
    return !reference->pixels;
}

/* One line of it is little evidence, but neither are there many places to fit by chance. */
static inline bool advs_is_narrow(const Reference *reference)
{
    return reference->width < CARD_PERIOD;
}

static inline const char *advs_reference_name(const Reference *reference)
{
    return advs_is_card(reference) ? "the card" : "the expected picture";
}

#endif
