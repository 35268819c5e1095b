/* Tells the protocols of a port with a frame clock apart, by trying the decoder with each. */
#ifndef ADVS_PROBE_AUDIO_READING_H
#define ADVS_PROBE_AUDIO_READING_H

#include "probe/audio/shape.h"
#include "probe/audio/sound.h"

enum { MAX_READINGS = 4 };

typedef struct FrameClock {
    int clocks; /* in its period */
    int pulse;  /* in its shorter phase */
} FrameClock;

static inline bool advs_is_square(FrameClock frame)
{
    return frame.clocks - 2 * frame.pulse <= 1;
}

/* What the data itself shows, from the least to the most. */
typedef enum Content {
    CONTENT_SILENT,  /* The samples never change. */
    CONTENT_PATTERN, /* They change, but not as numbers do. */
    CONTENT_NOISE,
    CONTENT_PADDED, /* Words of a usual length stand in longer slots. */
    CONTENT_SMOOTH,
    CONTENT_CODED, /* IEC 61937 bursts, or the blocks of AES3 */
} Content;

/* The readings that the capture cannot tell apart, the likeliest first. */
typedef struct Readings {
    int count;
    Reading list[MAX_READINGS];
    Content content;
    Shape shape; /* of the first */
} Readings;

Readings advs_choose_readings(AudioSearch *search, FrameClock frame);

#endif
