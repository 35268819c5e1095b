#include "probe/video/framing.h"

#include <string.h>

#include "base/options.h"

enum { WIDTHS_STUDIED = 63, FEWEST_WORDS = 8, UNFRAMED_WIDTH = 128 };

static void frame_by_de(Framing *framing, const Trace *words)
{
    const int de = (uint8_t)framing->hookup.bit[SIGNAL_DE];
    const bool level = advs_de_level(words, de);
    uint64_t widths[WIDTHS_STUDIED];
    size_t count = 0;
    for (int pass = 0; pass < 2; pass++) {
        for (size_t start = advs_trace_next_edge(words, de, 0), end; start < words->count;
             start = end) {
            end = advs_trace_next_edge(words, de, start);
            if (end == words->count || advs_trace_level(words, de, start) != level)
                continue;
            if (pass == 0 && count == WIDTHS_STUDIED)
                break;
            if (pass == 0)
                widths[count++] = end - start;
            else if (end - start == framing->width && framing->line_count < MAX_LINES)
                framing->starts[framing->line_count++] = start;
        }
        framing->width = advs_median(widths, count);
    }
    if (framing->line_count)
        framing->sync = SYNC_DE;
}

const Timing *advs_framing_timing(const Framing *framing, int pair_words)
{
    const Timing *timing, *best = NULL;
    for (size_t i = 0; (timing = advs_timing_at(i)); i++) {
        const size_t lines = (size_t)advs_timing_v_total(timing);
        const size_t field = timing->flags & TIMING_INTERLACED ? lines / 2 : lines;
        if ((size_t)advs_timing_h_total(timing) * (size_t)pair_words != 2 * framing->period ||
            (framing->frame_lines && framing->frame_lines - field > 1))
            continue;
        if ((size_t)timing->h_sync * (size_t)pair_words == 2 * framing->hs_width)
            return timing;
        best = best || !framing->frame_lines ? best : timing;
    }
    return best;
}

static void frame_by_hs(Framing *framing, const Trace *words, const Timing *given)
{
    const int hs = (uint8_t)framing->hookup.bit[SIGNAL_HS];
    const Timing *timing = given;
    for (int pair_words = 1; !timing && pair_words <= 4; pair_words *= 2)
        timing = advs_framing_timing(framing, pair_words);
    if (!timing || !framing->period)
        return;
    const size_t total = (size_t)advs_timing_h_total(timing);
    const size_t lead = (size_t)(timing->h_sync + timing->h_back) * framing->period / total;
    framing->width = (size_t)timing->width * framing->period / total;
    for (size_t start = advs_trace_next_edge(words, hs, 0), end;
         start + framing->period < words->count && framing->line_count < MAX_LINES; start = end) {
        end = advs_trace_next_edge(words, hs, start);
        if (end - start == framing->hs_width)
            framing->starts[framing->line_count++] = start + lead;
    }
    framing->sync = SYNC_HV;
}

static void frame_by_size(Framing *framing, const Trace *words)
{
    framing->sync = SYNC_NONE;
    framing->width = MIN(words->count, UNFRAMED_WIDTH) & ~(size_t)3;
    const size_t step = MAX(words->count / MAX_LINES / UNFRAMED_WIDTH, 1) * UNFRAMED_WIDTH;
    for (size_t start = 0;
         start + framing->width <= words->count && framing->line_count < MAX_LINES; start += step)
        framing->starts[framing->line_count++] = start;
}

/* Keeps the words that come before most lines, and drops the lines that hold nothing else. */
static void study_blanking(Framing *framing, const Trace *words, uint64_t data)
{
    /* A multiple of every group, and clear of the longest code. */
    const size_t lead = framing->codes.length > 4 ? 12 : framing->codes.ones ? 8 : 4;
    const size_t middle = framing->starts[framing->line_count / 2];
    if (middle < lead)
        return;
    /* A pin that is always high is part of the level too. */
    for (size_t i = 0; i < BLANK_WORDS; i++)
        framing->blank[i] = words->words[middle - lead + i] & (data | ~words->moving);
    size_t agreeing = 0, kept = 0;
    for (size_t line = 0; line < framing->line_count; line++) {
        const size_t start = framing->starts[line];
        uint64_t before = start < lead ? data : 0, within = 0;
        for (size_t i = 0; start >= lead && i < BLANK_WORDS; i++)
            before |= words->words[start - lead + i] ^ framing->blank[i];
        for (size_t i = 0; i < framing->width && !(within & data); i++)
            within |= words->words[start + i] ^ framing->blank[i % BLANK_WORDS];
        agreeing += !(before & data);
        if (within & data)
            framing->starts[kept++] = start;
    }
    framing->has_blank = 10 * agreeing >= 8 * framing->line_count &&
                         framing->blank[0] == framing->blank[2] &&
                         framing->blank[1] == framing->blank[3];
    framing->only_blanking = !kept;
    framing->line_count = kept ? kept : framing->line_count;
}

/* In flat pictures and bars, data pins that a code leaves at 0 can pulse just as sync pins do. */
static bool doubts_sync_pins(const Framing *framing, const Hookup *named, uint64_t data)
{
    const bool has_de = framing->sync == SYNC_DE;
    if (named->bit[SIGNAL_DE] >= 0 ||
        framing->syncs == advs_hookup_mask(named, SIGNAL_DE, SIGNAL_FIELD))
        return false;
    if (has_de && framing->hookup.bit[SIGNAL_HS] >= 0 && framing->hookup.bit[SIGNAL_VS] >= 0)
        return false;
    if (has_de && (3 * advs_count_bits(framing->codes.ones) <= advs_count_bits(data) ||
                   advs_count_bits(framing->codes.ones) < 6))
        return false;
    if (has_de && framing->width != framing->codes.width)
        return true;
    return framing->codes.length == 2 && (!has_de || framing->hookup.bit[SIGNAL_VS] < 0);
}

void advs_find_framing(Framing *framing, const Trace *words, const Hookup *named, uint64_t free,
                       const AdvsOptions *options)
{
    const SyncKind asked = (SyncKind)advs_option_int(options, OPT_SYNC, SYNC_AUTO);
    const char *timing = advs_option_text(options, OPT_TIMING);
    memset(framing, 0, sizeof(*framing));
    framing->hookup = *named;
    const int8_t *wired = framing->hookup.bit;
    if (words->count < FEWEST_WORDS)
        return;
    if (asked != SYNC_NONE)
        advs_find_sync_pins(framing, words, free);
    framing->syncs = advs_hookup_mask(&framing->hookup, SIGNAL_DE, SIGNAL_FIELD);
    uint64_t data = words->moving & ~framing->syncs;

    if (asked == SYNC_NONE)
        frame_by_size(framing, words);
    if ((asked == SYNC_AUTO || asked == SYNC_DE) && wired[SIGNAL_DE] >= 0)
        frame_by_de(framing, words);
    if (asked != SYNC_NONE && asked != SYNC_HV)
        advs_find_codes(framing, words, data);
    if (framing->codes.ones && asked == SYNC_AUTO && doubts_sync_pins(framing, named, data)) {
        Framing by_codes = {.hookup = *named,
                            .syncs = advs_hookup_mask(named, SIGNAL_DE, SIGNAL_FIELD)};
        advs_find_codes(&by_codes, words, words->moving & ~by_codes.syncs);
        if (by_codes.codes.ones)
            *framing = by_codes;
        data = words->moving & ~framing->syncs;
    }
    if (framing->sync == SYNC_DE && framing->codes.width != framing->width)
        framing->codes = (Codes){0};
    /* A long code moves every data pin four times a line, so a slower pin is something else. */
    FOR_EACH_BIT (bit, framing->codes.length >= 4 ? data & free & ~framing->codes.ones : 0)
        framing->syncs |=
            words->edges[bit] <= 2 * (words->count / framing->codes.period + 2) ? BIT(bit) : 0;
    data &= ~framing->syncs;
    if (framing->sync == SYNC_AUTO && wired[SIGNAL_HS] >= 0 && wired[SIGNAL_VS] >= 0 &&
        (asked == SYNC_HV || (asked == SYNC_AUTO && wired[SIGNAL_DE] < 0)))
        frame_by_hs(framing, words, timing ? advs_timing_by_name(timing) : NULL);

    if (!framing->line_count || framing->width < FEWEST_WORDS)
        framing->sync = SYNC_AUTO;
    else if (framing->sync != SYNC_NONE)
        study_blanking(framing, words, data);
}
