#include "video/lines/mover.h"

#include <stdio.h>

/* These say what came before a line, so they go with the first one that comes out. */
enum { LEADING_FLAGS = LINE_NEW_FIELD | LINE_AFTER_GAP | LINE_AFTER_IDLE };

/* The timing given, else the one whose HS is as long as the blanking between the codes. */
static const Timing *timing_of_codes(const Sync *sync)
{
    const PinMap *map = &sync->setup->map;
    const Shift hs = sync->setup->sync_pins.hs;
    const Timing *timing = sync->timing;
    for (size_t i = 0; !sync->timing && (timing = advs_timing_at(i)); i++) {
        if (advs_pixels_to_words(map, advs_timing_h_total(timing)) == (int)sync->period &&
            advs_pixels_to_words(map, timing->h_sync + hs.end - hs.start) ==
                (int)(sync->period - sync->width))
            break;
    }
    return timing;
}

/* In pixels, from the picture's edges to those that the scanner finds. */
static Shift horizontal_shift(Sync *sync)
{
    const SyncPins *pins = &sync->setup->sync_pins;
    const bool by_codes = sync->scanner == &advs_av_scanner;
    if (sync->scanner == &advs_hv_scanner)
        return (Shift){pins->hs.start, pins->hs.start};
    if (sync->scanner == &advs_de_scanner ||
        (by_codes && !pins->codes_at_hs && pins->codes_follow_de))
        return pins->de;
    if (!by_codes || !pins->codes_at_hs)
        return (Shift){0};
    const Timing *timing = timing_of_codes(sync);
    if (timing)
        return (Shift){pins->hs.end - timing->h_back, pins->hs.start + timing->h_front};
    snprintf(sync->note, sizeof(sync->note),
             "AV_POS_SEL=0 puts the codes at HS, and they show no listed timing, so the picture "
             "keeps its porches; give `timing` or `crop`");
    return (Shift){0};
}

void advs_mover_init(Mover *mover, Sync *sync)
{
    const VideoSetup *setup = sync->setup;
    const Shift shift = horizontal_shift(sync);
    const bool follows_de = sync->scanner == &advs_de_scanner ||
                            (sync->scanner == &advs_av_scanner && setup->sync_pins.codes_follow_de);
    *mover = (Mover){
        .words = {advs_pixels_to_words(&setup->map, setup->offset_x - shift.start),
                  advs_pixels_to_words(&setup->map, setup->offset_x - shift.end)},
        .period = {sync->period},
        .first_word = mover->first_word,
    };
    mover->moves = advs_is_shifted(mover->words);
    for (int field = 0; field < 2; field++) {
        const Shift rows = follows_de ? setup->sync_pins.de_rows[field] : (Shift){0};
        mover->rows[field] = (Shift){setup->offset_y - rows.start, setup->offset_y - rows.end};
        mover->moves |= advs_is_shifted(mover->rows[field]);
    }
}

uint64_t advs_mover_reach(const Mover *mover, const Sync *sync)
{
    const VideoSetup *setup = sync->setup;
    const SyncPins *pins = &setup->sync_pins;
    const int pixels =
        MAX(MAX(pins->de.start, pins->hs.start), MAX(pins->hs.end, 0)) - setup->offset_x;
    int rows = 0;
    for (int field = 0; field < 2; field++)
        rows = MAX(rows, MAX(pins->de_rows[field].start, pins->de_rows[field].end));
    const uint64_t period = mover->period.value ? mover->period.value : sync->max_line_words;
    return (uint64_t)advs_pixels_to_words(&setup->map, MAX(pixels, 0)) +
           (uint64_t)MAX(rows - setup->offset_y, 0) * period;
}

/* With DE alone, only a pause shows where a field starts. */
static bool starts_field(const Mover *mover, const Line *line)
{
    if (mover->saw_vertical_sync)
        return line->flags & LINE_NEW_FIELD;
    if (mover->has_previous)
        return !advs_is_next_line(line->start - mover->held.start, mover->period.value);
    return (line->flags & LINE_AFTER_IDLE) && line->start > mover->period.value;
}

void advs_mover_put(Mover *mover, const Sync *sync, const Line *line)
{
    /* Where the period grows, what is left in the window depends on the cuts, and this does not. */
    mover->first_word =
        MAX(mover->first_word, line->start - MIN(line->start, advs_mover_reach(mover, sync)));
    if (mover->has_previous)
        advs_steady_update(&mover->period, line->start - mover->held.start);
    mover->saw_vertical_sync |= (line->flags & LINE_NEW_FIELD) != 0;
    const bool is_first = starts_field(mover, line);
    if (is_first || (line->flags & LINE_FIELD_KNOWN)) {
        Line moved = *line;
        moved.vsync_lead += line->vsync_lead ? (uint32_t)mover->words.start : 0;
        const uint32_t width = line->length + (uint32_t)(mover->words.end - mover->words.start);
        mover->field = advs_line_field(&moved, width, mover->period.value) == 1;
    }
    /* All lines move as the last does, and the first is then put right by adding or dropping. */
    if (is_first)
        mover->rows_early = mover->rows[mover->field].end - mover->rows[mover->field].start;
    if (line->vsync_lead)
        mover->vsync = line->start - line->vsync_lead + 1;
    mover->flags |= line->flags & LEADING_FLAGS;
    mover->held = *line;
    mover->has_previous = true;
    mover->holding = mover->rows_early >= 0;
    mover->rows_early += !mover->holding;
}

bool advs_mover_get(Mover *mover, const Sync *sync, Line *line)
{
    const Window *window = sync->window;
    const Line *held = &mover->held;
    while (mover->holding) {
        const int rows = mover->rows[mover->field].end - mover->rows_early;
        const int64_t base = (int64_t)held->start + (int64_t)rows * mover->period.value;
        /* An end that the capture has cut is no edge of sync, so it has not been shifted. */
        const int64_t start = base + (held->flags & LINE_CUT_START ? 0 : mover->words.start);
        const int64_t end =
            base + held->length + (held->flags & LINE_CUT_END ? 0 : mover->words.end);
        if (!advs_window_settled(window, (uint64_t)MAX(end, 0)))
            return false;
        mover->holding = mover->rows_early > 0;
        mover->rows_early -= mover->holding;
        const int64_t first = MAX(start, (int64_t)MAX(mover->first_word, window->first));
        const int64_t last = MIN(end, (int64_t)window->end);
        /* The words before the capture hold the start of the field too. */
        if (first >= last && first > start)
            mover->flags &= ~(unsigned)(LINE_NEW_FIELD | LINE_AFTER_IDLE);
        if (first >= last)
            continue;
        *line = *held;
        line->start = (uint64_t)first;
        line->length = (uint32_t)(last - first);
        line->words = advs_window_at(window, line->start);
        line->position = advs_window_position(window, line->start);
        line->number = held->number ? (uint16_t)MAX(held->number + rows, 0) : 0;
        line->vsync_lead =
            mover->vsync ? (uint32_t)MAX((int64_t)(line->start + 1 - mover->vsync), 0) : 0;
        line->flags =
            (uint16_t)((held->flags & ~LEADING_FLAGS) | mover->flags |
                       (first > start ? LINE_CUT_START : 0) | (last < end ? LINE_CUT_END : 0));
        mover->flags = 0;
        mover->vsync = 0;
        return true;
    }
    return false;
}
