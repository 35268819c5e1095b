/* Where a raw AES3 subframe sits between LRCLK's edges. */
#ifndef ADVS_AUDIO_AES3_H
#define ADVS_AUDIO_AES3_H

#include "audio/context.h"

enum { AES3_SLOT_BITS = 32, AES3_BLOCK_FLAG = 27, AES3_ZERO_SLOTS = 4 };

typedef struct Aes3Layout {
    int delay;        /* clocks from LRCLK's edge to the sample's lowest bit */
    bool start_level; /* LRCLK's level in the left subframe */
    bool settled;     /* a block flag has confirmed it */
    size_t searched;  /* subframes looked at so far */
} Aes3Layout;

/* Studies the subframes at the window's edges. False if they are not AES3. */
bool advs_aes3_find_layout(Aes3Layout *layout, const AudioContext *context, size_t edge_count);

#endif
