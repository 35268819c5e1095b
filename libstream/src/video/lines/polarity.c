#include "video/lines/polarity.h"

/* Halves that differ by less than a sixteenth differ by sampling or by a gate's delay. */
enum { SQUARE_WAVE_PARTS = 16 };

Polarity advs_sync_polarity(uint64_t time_low, uint64_t time_high)
{
    return time_high < time_low - time_low / SQUARE_WAVE_PARTS ? ACTIVE_HIGH : ACTIVE_LOW;
}

static bool holds_hs(const DeLevel *level)
{
    return 2 * level->runs_with_hs > level->runs;
}

Polarity advs_de_polarity(const DeLevel levels[2], Polarity expected)
{
    const Polarity other = expected == ACTIVE_HIGH ? ACTIVE_LOW : ACTIVE_HIGH;
    const DeLevel *active = &levels[expected], *idle = &levels[other];
    /* HS comes in blanking. */
    if (holds_hs(idle))
        return expected;
    if (holds_hs(active))
        return other;
    if (!active->runs || !idle->runs)
        return POLARITY_UNKNOWN;
    /* Only vertical blanking lasts longer than a line. */
    const bool has_period = active->usual && idle->usual;
    const uint64_t period = active->usual + idle->usual;
    if (has_period && (active->longest > period) != (idle->longest > period))
        return active->longest > period ? other : expected;
    /* Blanking is still. */
    if (!active->busy_runs != !idle->busy_runs)
        return active->busy_runs ? expected : other;
    /* Blanking is mostly the shorter level, but too many cameras differ to go against settings. */
    return has_period && advs_sync_polarity(levels[0].usual, levels[1].usual) == other
               ? expected
               : POLARITY_UNKNOWN;
}
