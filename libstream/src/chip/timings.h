/* CEA-861 and VESA timings. */
#ifndef ADVS_CHIP_TIMINGS_H
#define ADVS_CHIP_TIMINGS_H

#include "base/common.h"

enum {
    TIMING_INTERLACED = 1 << 0,
    TIMING_HS_POSITIVE = 1 << 1,
    TIMING_VS_POSITIVE = 1 << 2,
    TIMING_EQUAL_FIELDS = 1 << 3, /* interlaced, with an even number of lines */
};

enum { TALLEST_STANDARD_DEFINITION = 576 };

typedef struct Timing {
    const char *name;
    int vic; /* CEA-861 code, or 0 for VESA */
    int pixel_clock_khz;
    int width, h_front, h_sync, h_back;
    int height; /* of the frame */
    /* Before the first field. The second has half a line more on each side of its sync. */
    int v_front, v_sync, v_back;
    unsigned flags;
    int repeats; /* see advs_timing_repeats() */
} Timing;

/* Commoner rates come before others of the same geometry. NULL past the last. */
const Timing *advs_timing_at(size_t index);

/* Also by "pal", "ntsc", "vga", "vic16", or with the size in full, such as "1920x1080p60". */
const Timing *advs_timing_by_name(const char *name);

/* Whether the name is "vicN" for the timing or its 16:9 twin; whether for the twin alone. */
bool advs_timing_named_by_vic(const Timing *timing, const char *name);
bool advs_timing_named_wide(const Timing *timing, const char *name);

/* The CEA-861 code of the same timing with a 16:9 picture, or 0. */
int advs_timing_wide_vic(const Timing *timing);

/* How many times in a row the timing sends each pixel. Its width and clock count them all. */
static inline int advs_timing_repeats(const Timing *timing)
{
    return MAX(timing->repeats, 1);
}

/* The timing that sends the same picture with that many repeats, or NULL. The chip drops the
 * repeats, so its pixel bus has the timing with 1. */
const Timing *advs_timing_repeated(const Timing *timing, int repeats);

/* The timing of this geometry, or NULL. Anything but the width may be 0 for unknown. */
const Timing *advs_timing_match(int width, int height, bool interlaced, int h_total, int v_total,
                                double frame_rate);

static inline int advs_timing_h_total(const Timing *timing)
{
    return timing->width + timing->h_front + timing->h_sync + timing->h_back;
}

/* Whether F and FIELD rise with the line after the one in which the second field's VS starts. In
 * standard definition they rise with that line itself. */
static inline bool advs_field_follows_vs(const Timing *timing)
{
    return timing->height > TALLEST_STANDARD_DEFINITION;
}

/* Lines in a frame. */
static inline int advs_timing_v_total(const Timing *timing)
{
    const int blanking = timing->v_front + timing->v_sync + timing->v_back;
    if (!(timing->flags & TIMING_INTERLACED))
        return timing->height + blanking;
    return timing->height + 2 * blanking + !(timing->flags & TIMING_EQUAL_FIELDS);
}

static inline double advs_timing_frame_rate(const Timing *timing)
{
    return timing->pixel_clock_khz * 1e3 / advs_timing_h_total(timing) /
           advs_timing_v_total(timing);
}

#endif
