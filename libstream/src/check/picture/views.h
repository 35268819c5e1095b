/* The expected picture, the captured one and their difference, for people to look at. */
#ifndef ADVS_CHECK_VIEWS_H
#define ADVS_CHECK_VIEWS_H

#include "check/picture/model.h"

typedef enum ViewKind { VIEW_EXPECTED, VIEW_CAPTURED, VIEW_DIFFERENCE, VIEW_KINDS } ViewKind;

typedef struct Views {
    AdvsPicture pictures[VIEW_KINDS]; /* the rows that were seen, once finished */
    Maker maker;                      /* of words with each pin on its own bit */
    Probing probing;
    Affine to_rgb;
    uint8_t *pixels, *state; /* the second has one for each row */
    uint64_t *words;
} Views;

/* NULL when out of memory. */
Views *advs_views_new(const Model *model, const Probing *probing);
void advs_views_free(Views **handle);

/* Keeps the line if it shows more than what is there. */
void advs_views_add(Views *views, const Words *words, const Line *line, bool has_errors);
void advs_views_finish(Views *views);

#endif
