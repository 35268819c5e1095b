/* What the samples' values say of the colour model, and of lanes that are out of place. */
#ifndef ADVS_PROBE_COLOURS_H
#define ADVS_PROBE_COLOURS_H

#include "probe/faults/verdict.h"

typedef struct Colour {
    bool is_ycbcr; /* of 4:4:4 */
    bool unsure;
    bool chroma_exchanged;
} Colour;

/* Exchanged lanes are put right in the verdict. */
Colour advs_judge_colour(Verdict *verdict, const VideoSearch *search);

/* Whether anything confirms a mode that is one of several for so many pins. */
bool advs_is_plausible(const Layout *layout, const VideoSearch *search);

#endif
