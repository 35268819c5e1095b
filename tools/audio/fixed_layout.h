/* Ogg and FLAC name no speakers: the number of channels implies them, and their order. */
#ifndef TOOLS_AUDIO_FIXED_LAYOUT_H
#define TOOLS_AUDIO_FIXED_LAYOUT_H

#include <advstream/audio.h>

enum { FIXED_CHANNELS = 8 };

typedef struct FixedLayout {
    int channels;               /* 0 if no layout has all the sound's speakers */
    int source[FIXED_CHANNELS]; /* the sound's channel for each of the file's; -1 for silence */
} FixedLayout;

/* The smallest layout that has a place for each speaker of the mask. */
FixedLayout fixed_layout(uint32_t channel_mask, bool vorbis_order);

#endif
