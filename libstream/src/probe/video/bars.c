#include "probe/video/bars.h"

#include <stdlib.h>

enum {
    INNER_BARS = 6, /* between white and black */
    MOST_BARS = INNER_BARS + 2,
    BAR_NOISE = 8, /* levels, as from an analogue source */
};

static bool has_two_levels(int values[INNER_BARS][3])
{
    /* Green and magenta are opposite in every plane. */
    enum { GREEN = 2, MAGENTA = 3 };
    bool is_pure = true;
    for (int bar = 0; bar < INNER_BARS; bar++) {
        for (int plane = 0; plane < 3; plane++)
            is_pure &= values[bar][plane] == values[GREEN][plane] ||
                       values[bar][plane] == values[MAGENTA][plane];
    }
    return is_pure;
}

BarsMatch advs_match_bars(const VideoSearch *search, const Layout *layout, int looks_like[3])
{
    /* Yellow, cyan, green, magenta, red and blue, against their mean; alike in RGB and YCbCr. */
    static const unsigned patterns[3] = {0x07, 0x2A, 0x19};
    const Framing *framing = &search->framing;
    const uint64_t *line = search->words->words + framing->starts[framing->line_count / MOST_BARS];
    for (size_t bars = MOST_BARS;
         bars >= MOST_BARS - 1 && framing->sync != SYNC_NONE && framing->width >= MOST_BARS * QUAD;
         bars--) {
        int values[INNER_BARS][3], sums[3] = {0}, matched = 0;
        bool flat = true;
        for (size_t bar = 0; bar < INNER_BARS; bar++) {
            int aside[3];
            advs_read_pixel(layout,
                            line + (framing->width * (4 * bar + 6) / (4 * bars) / QUAD * QUAD),
                            values[bar]);
            advs_read_pixel(
                layout, line + (framing->width * (4 * bar + 5) / (4 * bars) / QUAD * QUAD), aside);
            for (int plane = 0; plane < 3; plane++) {
                sums[plane] += values[bar][plane];
                flat &= abs(values[bar][plane] - aside[plane]) <= BAR_NOISE;
            }
        }
        for (int plane = 0; plane < 3 && flat; plane++) {
            unsigned pattern = 0;
            for (int bar = 0; bar < INNER_BARS; bar++)
                pattern |=
                    (unsigned)(INNER_BARS * (values[bar][plane] - BAR_NOISE / 2) > sums[plane])
                    << bar;
            for (int other = 0; other < 3; other++) {
                looks_like[plane] = pattern == patterns[other] ? other : looks_like[plane];
                matched |= pattern == patterns[other] ? 1 << other : 0;
            }
        }
        if (advs_count_bits((unsigned)matched) == MAX_LANES)
            return has_two_levels(values) ? BARS_PURE : BARS_ALIKE;
    }
    return BARS_NONE;
}
