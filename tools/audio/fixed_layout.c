#include "audio/fixed_layout.h"

/* Bit numbers in a channel mask: front, centre, LFE, back and side. */
enum { FL, FR, FC, LFE, BL, BR, BC = 8, SL, SR };

static const uint8_t vorbis_orders[FIXED_CHANNELS + 1][FIXED_CHANNELS] = {
    [3] = {FL, FC, FR},
    {FL, FR, BL, BR},
    {FL, FC, FR, BL, BR},
    {FL, FC, FR, BL, BR, LFE},
    {FL, FC, FR, SL, SR, BC, LFE},
    {FL, FC, FR, SL, SR, BL, BR, LFE},
};

static int count_below(uint32_t mask, int bit)
{
    return __builtin_popcount(mask & ((1U << bit) - 1));
}

FixedLayout fixed_layout(uint32_t channel_mask, bool vorbis_order)
{
    for (int channels = 3; channel_mask && channels <= FIXED_CHANNELS; channels++) {
        const uint8_t *speakers = vorbis_orders[channels];
        uint32_t offered = 0;
        for (int i = 0; i < channels; i++)
            offered |= 1U << speakers[i];
        if (channel_mask & ~offered)
            continue;
        /* FLAC has the same speakers in the order of the mask. */
        FixedLayout layout = {channels};
        for (int i = 0; i < channels; i++)
            layout.source[vorbis_order ? i : count_below(offered, speakers[i])] =
                channel_mask >> speakers[i] & 1 ? count_below(channel_mask, speakers[i]) : -1;
        return layout;
    }
    return (FixedLayout){0};
}
