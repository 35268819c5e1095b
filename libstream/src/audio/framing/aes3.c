/* The data sheets leave open where a raw AES3 subframe sits between LRCLK's edges, and which level
 * is left. The block flag tells: it is the last slot that is ever set, once in 192 frames, and four
 * zero slots follow it. */
#include "audio/framing/aes3.h"

enum {
    LAYOUT_COUNT = 4, /* on time or a clock late, with the zeros last or first */
    BLOCK_SUBFRAMES = 2 * STATUS_BLOCK_FRAMES,
    /* Damage may set the zero slots of one subframe in this many. PCM sets them far more often. */
    SUBFRAMES_A_STRAY = 64,
    /* A window cuts a block at either end, and damage may add a flag. */
    SPARE_FLAGS = 2,
    /* The flag cannot be seen in the subframes that the capture's ends cut. */
    CUT_SUBFRAMES = 4,
};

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

static bool could_be_aes3(const Fit *fit, size_t searched)
{
    const bool flag_is_overdue = !fit->flags && searched > BLOCK_SUBFRAMES + CUT_SUBFRAMES;
    return fit->subframes && fit->nonzero <= fit->subframes / SUBFRAMES_A_STRAY &&
           fit->flags <= fit->subframes / BLOCK_SUBFRAMES + SPARE_FLAGS && !flag_is_overdue;
}

bool advs_aes3_find_layout(Aes3Layout *layout, const AudioContext *context, size_t edge_count)
{
    const int given = context->port.delay;
    size_t best = SIZE_MAX;
    layout->searched += edge_count;
    for (int i = 0; i < LAYOUT_COUNT; i++) {
        const int delay = given < 0 ? i % 2 : given, shift = delay + i / 2 * AES3_ZERO_SLOTS;
        const Fit fit = measure_fit(context, edge_count, shift);
        /* A layout that shows a flag beats any that does not. */
        const size_t cost = fit.nonzero + (fit.flags ? 0 : edge_count);
        if (!could_be_aes3(&fit, layout->searched) || cost >= best)
            continue;
        best = cost;
        layout->delay = shift;
        layout->start_level = fit.flags ? fit.flag_level : delay == 0;
        layout->settled = fit.flags > 0;
    }
    return best != SIZE_MAX;
}
