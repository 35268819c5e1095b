#include "video/geometry/raster.h"

#include "video/geometry/thresholds.h"

bool advs_raster_same_size(const Raster *a, const Raster *b)
{
    return a->width == b->width && a->interlaced == b->interlaced && a->rows[0] == b->rows[0] &&
           a->rows[1] == b->rows[1];
}

int advs_raster_height(const Raster *raster, Sampling sampling)
{
    /* A 4:2:0 field that lacks its last row of Cr gets a blank one. */
    const int even = sampling == SAMPLING_420;
    const int first = (raster->rows[0] + even) & ~even, second = (raster->rows[1] + even) & ~even;
    return raster->interlaced ? MAX(2 * first - !even, 2 * second) : first;
}

int advs_raster_total_lines(const Raster *raster)
{
    int lines = 0;
    for (int parity = 0; parity <= raster->interlaced; parity++) {
        if (raster->blanking[parity] == UNKNOWN)
            return 0;
        lines += raster->rows[parity] + raster->blanking[parity];
    }
    return lines;
}

bool advs_raster_has_blanking(const Raster *raster)
{
    return raster->period > raster->width + STRIPPED_BLANKING_WORDS;
}

static int h_total(const Raster *raster, const PinMap *map)
{
    return advs_raster_has_blanking(raster) ? advs_words_to_pixels(map, raster->period) : 0;
}

const Timing *advs_raster_timing(const Raster *raster, const PinMap *map, int total_lines,
                                 double frame_rate)
{
    return advs_timing_match(advs_words_to_pixels(map, raster->width),
                             advs_raster_height(raster, map->sampling), raster->interlaced,
                             h_total(raster, map),
                             advs_raster_has_blanking(raster) ? total_lines : 0, frame_rate);
}

const Timing *advs_raster_eye_timing(const Raster *raster, const PinMap *map, double frame_rate)
{
    const int width = advs_words_to_pixels(map, raster->width);
    const Timing *timing;
    for (size_t i = 0; !raster->interlaced && (timing = advs_timing_at(i)); i++) {
        /* HDMI sends two frames' lines, and all but the first blanking count as active. */
        const int blanking = timing->v_front + timing->v_sync + timing->v_back;
        if (timing->width == width && raster->rows[0] == 2 * advs_timing_v_total(timing) - blanking)
            return advs_timing_match(width, timing->height, timing->flags & TIMING_INTERLACED,
                                     h_total(raster, map), advs_timing_v_total(timing), frame_rate);
    }
    return NULL;
}

bool advs_raster_has_other_width(const Raster *raster, const VideoSetup *setup)
{
    return setup->width && advs_words_to_pixels(&setup->map, raster->width) != setup->width;
}

bool advs_raster_has_other_height(const Raster *raster, const VideoSetup *setup)
{
    const int height = advs_raster_height(raster, setup->map.sampling);
    if (setup->height == NTSC_HEIGHT && raster->interlaced)
        return height < NTSC_HEIGHT || height > NTSC_MOST_HEIGHT;
    return setup->height && height != setup->height;
}
