/* CEA-861 and VESA timings. */
#ifndef ADVS_CHIP_TIMINGS_H
#define ADVS_CHIP_TIMINGS_H

#include "base/common.h"

enum {
    TIMING_INTERLACED = 1 << 0,
    TIMING_HS_POSITIVE = 1 << 1,
    TIMING_VS_POSITIVE = 1 << 2,
};

typedef struct Timing {
    const char *name;
    int vic; /* CEA-861 code, or 0 for VESA */
    int pixel_clock_khz;
    int width, h_front, h_sync, h_back;
    int height; /* of the frame */
    /* Before the first field. The second has half a line more on each side of its sync. */
    int v_front, v_sync, v_back;
    unsigned flags;
} Timing;

/* Commoner rates come before others of the same geometry. NULL past the last. */
const Timing *advs_timing_at(size_t index);

/* Also by "pal", "ntsc", "vga", "vic16", or with the size in full, such as "1920x1080p60". */
const Timing *advs_timing_by_name(const char *name);

/* The timing of this geometry, or NULL. Anything but the width may be 0 for unknown. */
const Timing *advs_timing_match(int width, int height, bool interlaced, int h_total, int v_total,
                                double frame_rate);

static inline int advs_timing_h_total(const Timing *timing)
{
    return timing->width + timing->h_front + timing->h_sync + timing->h_back;
}

/* Lines in a frame. */
static inline int advs_timing_v_total(const Timing *timing)
{
    const int blanking = timing->v_front + timing->v_sync + timing->v_back;
    return timing->height + (timing->flags & TIMING_INTERLACED ? 2 * blanking + 1 : blanking);
}

static inline double advs_timing_frame_rate(const Timing *timing)
{
    return timing->pixel_clock_khz * 1e3 / advs_timing_h_total(timing) /
           advs_timing_v_total(timing);
}

#endif
