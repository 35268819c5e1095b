/* An active line, as sync found it and before it has a place in a frame. */
#ifndef ADVS_VIDEO_LINE_H
#define ADVS_VIDEO_LINE_H

#include "base/common.h"

enum {
    LINE_NEW_FIELD = 1 << 0, /* vertical sync, or a change of field, came before it */
    LINE_AFTER_GAP = 1 << 1, /* so did a gap in the capture */
    LINE_CUT_START = 1 << 2, /* by the capture's start or a gap: whole only if long enough */
    LINE_CUT_END = 1 << 3,
    LINE_NO_SAV = 1 << 4,
    LINE_NO_EAV = 1 << 5,
    LINE_BAD_CRC = 1 << 6,
    LINE_FIELD_KNOWN = 1 << 7,
    LINE_SECOND_FIELD = 1 << 8,
    LINE_AFTER_IDLE = 1 << 9,   /* the first, and DE was idle from the capture's start up to it */
    LINE_AFTER_PAUSE = 1 << 10, /* two or more line periods passed with no line */
    LINE_SPLIT = 1 << 11,       /* starts a field because the one before it is full */

    LINE_CUT = LINE_CUT_START | LINE_CUT_END,
    LINE_FAULTY = LINE_NO_SAV | LINE_NO_EAV | LINE_BAD_CRC,
};

enum { NO_ROW = INT32_MIN };

typedef struct Line {
    const uint8_t *words; /* NULL once they have been drawn and let go */
    uint64_t start;       /* in words from the first on the bus */
    uint64_t position;    /* in the capture */
    uint32_t length;      /* in words */
    uint32_t vsync_lead;  /* words since the leading edge of VS; 0 when unknown */
    uint16_t number;      /* BT.1120's; 0 when unknown */
    uint16_t flags;
    int32_t row;     /* in its field, once measured */
    int32_t drawn_y; /* where in the frame it was drawn ahead of being measured */
} Line;

#endif
