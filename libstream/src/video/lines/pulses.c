#include "video/lines/pulses.h"

#include "video/lines/polarity.h"

void advs_sync_pin_init(const Sync *sync, SyncPin *pin, Signal signal)
{
    pin->mask = advs_wire_mask(sync->wiring, signal);
    advs_sync_watch(sync, &pin->pattern, pin->mask);
}

HsSurvey advs_survey_hs(const Sync *sync, SyncPin *hs)
{
    const Span span = sync->survey.span;
    uint32_t runs[2][HS_SURVEY_RUNS], periods[HS_SURVEY_RUNS], last_run = 0;
    uint64_t first_runs[2] = {0};
    size_t counts[2] = {0}, period_count = 0;
    uint64_t at = advs_sync_find_change(sync, &hs->pattern, span.start, span.end,
                                        advs_window_word(sync->window, span.start));
    while (at < span.end && counts[0] + counts[1] < HS_SURVEY_RUNS) {
        const uint64_t word = advs_window_word(sync->window, at), start = at;
        const int high = (word & hs->mask) != 0;
        at = advs_sync_find_change(sync, &hs->pattern, at, span.end, word);
        if (at == span.end)
            break;
        const uint32_t run = (uint32_t)(at - start);
        if (!counts[high])
            first_runs[high] = start;
        runs[high][counts[high]++] = run;
        if (last_run)
            periods[period_count++] = last_run + run;
        last_run = run;
    }
    if (!period_count)
        return (HsSurvey){0};
    const uint32_t usual[2] = {advs_tally(runs[0], counts[0]).value,
                               advs_tally(runs[1], counts[1]).value};
    const Polarity polarity = advs_sync_polarity(usual[0], usual[1]);
    const uint32_t period = advs_tally(periods, period_count).value;
    size_t in_step = 0;
    for (size_t i = 0; i < period_count; i++)
        in_step += advs_distance(periods[i], period) <= advs_period_tolerance(period);
    hs->level = polarity == ACTIVE_HIGH ? hs->mask : 0;
    return (HsSurvey){period,
                      usual[polarity],
                      first_runs[polarity],
                      at,
                      .full = counts[0] + counts[1] == HS_SURVEY_RUNS,
                      .regular = 2 * in_step > period_count};
}

uint64_t advs_find_lasting_edge(const Sync *sync, const SyncPin *pin, Span span, uint64_t level,
                                uint32_t words)
{
    for (uint64_t at = span.start;;) {
        const uint64_t edge = advs_sync_find_change(sync, &pin->pattern, at, span.end, level);
        const uint64_t held_until = MIN(span.end, edge + words);
        at = advs_sync_find_change(sync, &pin->pattern, edge, held_until, ~level);
        if (at == held_until)
            return edge;
    }
}
