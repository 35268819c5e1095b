#include "probe/video/likeness.h"

#include <stdlib.h>

enum { LINE_PAIRS = 16, POINTS_A_LINE = 128 };

/* Against a pixel half a line away: how much a neighbour may differ, and how often the next line
 * must. */
static const double NEAR_SHARE = 0.6, FEWEST_CHANGED = 0.05;

/* Sums of differences between pixels, and how many were not 0. */
typedef struct Distances {
    double beside, below, away;
    double changed_below, changed_away;
} Distances;

static Distances measure_plane(const VideoSearch *search, const Layout *layout, int plane)
{
    const Framing *framing = &search->framing;
    const SamplePins *sample = advs_first_sample(layout, plane);
    const size_t gaps = MAX(framing->line_count - 1, 1), pairs = MIN(LINE_PAIRS, gaps);
    const size_t half = framing->width / 2 / QUAD * QUAD,
                 step = (half / POINTS_A_LINE / QUAD + 1) * QUAD;
    Distances sums = {0};
    for (size_t pair = 0; pair < pairs; pair++) {
        const size_t line = pair * gaps / pairs;
        const uint64_t *own = search->words->words + framing->starts[line];
        const uint64_t *next =
            search->words->words + framing->starts[MIN(line + 1, framing->line_count - 1)];
        for (size_t i = 0; i + QUAD < 2 * half; i += step) {
            const int value = (int)advs_sample_value(layout, sample, own + i);
            const int below = abs(value - (int)advs_sample_value(layout, sample, next + i));
            const int away =
                abs(value - (int)advs_sample_value(layout, sample, own + (i + half) % (2 * half)));
            sums.beside +=
                abs(value - (int)advs_sample_value(layout, sample, own + i + layout->map.words));
            sums.below += below;
            sums.away += away;
            sums.changed_below += below > 0;
            sums.changed_away += away > 0;
        }
    }
    return sums;
}

static int count_full_planes(const Layout *layout)
{
    return layout->map.sampling == SAMPLING_444 ? MAX_LANES : 1;
}

bool advs_looks_like_picture(const VideoSearch *search, const Layout *layout)
{
    if (search->framing.line_count < LINES_FOR_A_PICTURE || search->framing.sync == SYNC_NONE)
        return false;
    for (int plane = 0; plane < count_full_planes(layout); plane++) {
        const Distances own = measure_plane(search, layout, plane);
        if (own.changed_below > FEWEST_CHANGED * own.changed_away &&
            MAX(own.beside, own.below) < NEAR_SHARE * own.away)
            return true;
    }
    return false;
}

bool advs_planes_are_alike(const VideoSearch *search, const Layout *layout)
{
    /* In a natural picture the roughest colour is less than this many times as rough as the
     * smoothest, give or take a level of noise. */
    static const double most_ratio = 2.5, noise_share = 1.0 / 8;
    double least = 0, most = 0, away = 0;
    for (int plane = 0; plane < count_full_planes(layout); plane++) {
        const Distances own = measure_plane(search, layout, plane);
        least = plane ? MIN(least, own.beside) : own.beside;
        most = MAX(most, own.beside);
        away = plane ? MIN(away, own.away) : own.away;
    }
    return most <= most_ratio * least + noise_share * away;
}
