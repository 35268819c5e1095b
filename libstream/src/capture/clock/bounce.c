#include "capture/clock/bounce.h"

enum {
    /* The pulses around a bounce are at least this many times as long as the whole of it. */
    CONTRAST = 2,
    /* This many recent pulses must be that long. One or two may be pauses in a faster signal. */
    LONG_PULSES = 3,
};

static bool follows_long_pulses(const uint64_t *earlier, size_t count, uint64_t edge, uint64_t span)
{
    const size_t pulses = MIN(count, BOUNCE_HISTORY - 1);
    size_t found = 0;
    for (size_t i = 1; i <= pulses; edge = earlier[count - i++])
        found += (edge - earlier[count - i]) / CONTRAST >= span;
    return found >= MIN(pulses, LONG_PULSES);
}

size_t advs_bounce_length(const uint64_t *earlier, size_t earlier_count, const uint64_t *edges,
                          size_t count)
{
    const uint64_t before = earlier_count ? edges[0] - earlier[earlier_count - 1] : UINT64_MAX;
    size_t length = 0;
    for (size_t last = 2; last <= BOUNCE_MAX_EDGES && last < count; last += 2) {
        const uint64_t span = edges[last] - edges[0];
        if (span > before / CONTRAST)
            break;
        const bool settles = last + 1 < count ? (edges[last + 1] - edges[last]) / CONTRAST >= span
                                              : earlier_count > 0;
        if (settles && follows_long_pulses(earlier, earlier_count, edges[0], span))
            length = last;
    }
    return length;
}

size_t advs_debounce(uint64_t *edges, size_t count)
{
    size_t kept = 0;
    for (size_t i = 0; i < count; kept++) {
        const size_t bounce = advs_bounce_length(edges, kept, edges + i, count - i);
        edges[kept] = edges[i];
        i += 1 + bounce;
    }
    return kept;
}
