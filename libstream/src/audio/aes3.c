/* The data sheets leave open where a raw AES3 subframe sits between LRCLK's edges, and which level
 * is left. The block flag tells: it is the last slot that is ever set, once in 192 frames, and four
 * zero slots follow it. */
#include "audio/serial.h"

typedef struct Fit {
    size_t subframes, flags, nonzero;
    bool flag_level; /* LRCLK's, at the first subframe of a block */
} Fit;

static Fit measure_fit(const AudioContext *context, size_t edge_count, int shift)
{
    const Lanes *lanes = &context->lanes;
    Fit fit = {0};
    bool flag_before = true;
    for (size_t i = 0; i + 1 < edge_count; i++) {
        const size_t start = lanes->edges[i];
        if (lanes->edges[i + 1] - start != AES3_SLOT_BITS ||
            start + (size_t)shift + AES3_SLOT_BITS > lanes->count)
            continue;
        const uint32_t slots = advs_lane_bits(&lanes->lane[0], start + (size_t)shift);
        const bool flag = slots >> AES3_BLOCK_FLAG & 1;
        if (flag && !flag_before) {
            fit.flags++;
            fit.flag_level = advs_lane_level(&lanes->lane[context->wired_lines], start);
        }
        flag_before = flag;
        fit.subframes++;
        fit.nonzero += slots >> (AES3_BLOCK_FLAG + 1) != 0;
    }
    return fit;
}

bool advs_aes3_find_layout(SerialReader *reader, const AudioContext *context, size_t edge_count)
{
    const int given = context->port.delay;
    const size_t block = 2 * (size_t)STATUS_BLOCK_FRAMES;
    size_t best = SIZE_MAX;
    reader->searched += edge_count;
    for (int layout = 0; layout < 4; layout++) {
        const int delay = given < 0 ? layout % 2 : given,
                  shift = delay + layout / 2 * AES3_ZERO_SLOTS;
        const Fit fit = measure_fit(context, edge_count, shift);
        /* Only a capture shorter than a block may do without the flag. */
        if (!fit.subframes || fit.nonzero > fit.subframes / 64 ||
            fit.flags > fit.subframes / block + 2 || (!fit.flags && reader->searched > block + 4))
            continue;
        /* With flags is best. A few stray bits may be damage, but count against a layout. */
        const size_t cost = fit.flags ? fit.nonzero : fit.subframes + fit.nonzero;
        if (cost >= best)
            continue;
        best = cost;
        reader->delay = shift;
        reader->start_level = fit.flags ? fit.flag_level : delay == 0;
        reader->settled = fit.flags > 0;
    }
    return best != SIZE_MAX;
}
