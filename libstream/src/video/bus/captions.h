/* The text of the first closed-caption channel, CC1, from the packets of SMPTE 334. */
#ifndef ADVS_VIDEO_CAPTIONS_H
#define ADVS_VIDEO_CAPTIONS_H

#include "video/bus/ancillary.h"

/* A packet has at most 31 pairs of characters, of up to three bytes each. */
enum { MAX_CAPTION_TEXT = 31 * 2 * 3 + 1 };

/* It starts as all zeros. */
typedef struct CaptionReader {
    unsigned last_command; /* if the pair before was one; else 0 */
    bool other_channel;    /* The characters that come now are CC2's. */
    bool text_service;     /* They are the text service's. */
    bool in_line;
    char text[MAX_CAPTION_TEXT];
    size_t length;
} CaptionReader;

/* What the packet adds to the captions, in UTF-8 with a newline where a line ends; NULL if nothing.
 * It lasts until the next call. */
const char *advs_caption_text(CaptionReader *reader, const Packet *packet);

#endif
