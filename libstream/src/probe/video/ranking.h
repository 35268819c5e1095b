/* Layouts are ranked by how many bits it takes to describe the active words when they are read that
 * way, and by how well the codes and the blanking levels come out. */
#ifndef ADVS_PROBE_RANKING_H
#define ADVS_PROBE_RANKING_H

#include "probe/video/layout.h"

bool advs_carries_xy(const VideoSearch *search, const Layout *layout, const SamplePins *sample);

/* How many bits of an AV code's XY are wrong, on average. */
double advs_code_errors(const VideoSearch *search, const Layout *layout);

/* More than a capture's rare glitches would make, on average. */
static inline bool advs_codes_are_wrong(double code_errors)
{
    static const double most_errors = 0.2;
    return code_errors >= most_errors;
}

/* Whether we placed the pins ourselves and the codes come out wrong, which is our doing. */
static inline bool advs_misreads_codes(const VideoSearch *search, const Layout *layout)
{
    return layout->origin >= LAYOUT_ADJACENT &&
           advs_codes_are_wrong(advs_code_errors(search, layout));
}

/* Which of these bits keep the blanking words from the nearest usual levels. */
uint64_t advs_blank_errors(const VideoSearch *search, const Layout *layout, uint64_t bits);

/* Whether valid AV codes, or blanking at YCbCr's own levels, bear the layout out. */
bool advs_levels_confirm(const VideoSearch *search, const Layout *layout);

/* Whether a priced layout leaves well under the bit a word for each pin that noise takes. */
static inline bool advs_is_smooth(const VideoSearch *search, const Layout *layout)
{
    static const double smooth_share = 0.6;
    return layout->content <= smooth_share * advs_count_bits(search->excerpt.busy);
}

/* Sets content and cost; the cost is infinite as soon as it is known to pass limit. */
void advs_layout_price(const VideoSearch *search, Layout *layout, double limit);

/* Prices the layout, and keeps it if it is among the best. */
void advs_rank_layout(VideoSearch *search, Layout *layout);
bool advs_same_picture(const Excerpt *excerpt, const Layout *a, const Layout *b);

#endif
