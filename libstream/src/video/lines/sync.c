#include "video/lines/sync.h"

bool advs_survey_next(Sync *sync)
{
    const Window *window = sync->window;
    const uint64_t wanted = sync->cursor + sync->survey.words;
    if (sync->cursor >= window->end || !advs_window_settled(window, wanted))
        return false;
    sync->survey.span = (Span){sync->cursor, MIN(window->end, wanted)};
    sync->survey.all_seen = window->end < wanted;
    return true;
}

bool advs_survey_widen(Sync *sync, uint64_t limit)
{
    Survey *survey = &sync->survey;
    if (survey->all_seen || survey->words >= limit)
        return false;
    survey->words = MIN(2 * survey->words, limit);
    return true;
}

void advs_survey_pass(Sync *sync)
{
    const Survey *survey = &sync->survey;
    sync->cursor = sync->keep_from = survey->span.end - (survey->all_seen ? 0 : survey->words / 2);
}

void advs_sync_make_line(Sync *sync, Line *line, uint64_t start, uint64_t end, unsigned flags)
{
    *line = (Line){
        .words = advs_window_at(sync->window, start),
        .start = start,
        .position = advs_window_position(sync->window, start),
        .length = (uint32_t)(end - start),
        .flags = (uint16_t)(flags | sync->coming),
        .row = NO_ROW,
        .drawn_y = NO_ROW,
    };
    sync->coming = 0;
    sync->has_lines = true;
}

void advs_sync_watch(const Sync *sync, WordPattern *pattern, uint64_t mask)
{
    advs_word_pattern_init(pattern, sync->wiring->word_bytes, (uint64_t[]){mask, 0},
                           (uint64_t[]){0, 0});
}

void advs_sync_glitch(Sync *sync, uint64_t position, const char *pin)
{
    const bool is_new = sync->cursor >= sync->quiet_until;
    sync->quiet_until = sync->cursor + sync->period / 2;
    if (is_new)
        advs_post_event(sync->events, ADVS_EVENT_SYNC_GLITCH, AT_POSITION(position),
                        "%s has a stray pulse, which was ignored", pin);
}

int advs_line_field(const Line *line, uint32_t width, uint32_t period)
{
    if (line->flags & LINE_FIELD_KNOWN)
        return !!(line->flags & LINE_SECOND_FIELD);
    if (!line->vsync_lead || !period)
        return -1;
    /* The first field's VS comes in horizontal blanking, and the second's half a line from that. */
    const uint64_t tolerance = advs_period_tolerance(period),
                   blanking = period - MIN(width, period);
    const uint64_t past_middle = (line->vsync_lead + period / 2 + tolerance) % period;
    return past_middle <= MIN(blanking + 2 * tolerance, period / 2);
}
