#include "probe/video/lines.h"

#include "base/options.h"
#include "probe/video/codes.h"
#include "probe/video/sync_pins.h"

enum {
    FEWEST_WORDS = 8, /* in a line */
    UNFRAMED_WIDTH = 128,
    FEWEST_CODE_PINS = 6,      /* that make a code outweigh a guess at DE */
    CODE_PINS_SHARE = 3,       /* a code moves at least a third of the data pins */
    BLANK_AGREEING_FIFTHS = 4, /* of the lines; the rest may follow ancillary data */
};

static void add_line(Framing *framing, size_t start)
{
    if (framing->line_count < MAX_LINES)
        framing->starts[framing->line_count++] = start;
}

/* Lines of the usual width; with no rhythm, the longest stretch, which is then all there is. */
static void frame_by_de(Framing *framing, const Trace *words)
{
    const int8_t de = framing->hookup.bit[SIGNAL_DE];
    const size_t usual = framing->de.lengths[framing->de_level];
    size_t longest = 0, longest_start = 0;
    for (size_t start = 0, end; start < words->count; start = end) {
        end = advs_trace_next_edge(words, de, start);
        if (advs_trace_level(words, de, start) != framing->de_level)
            continue;
        if (start && end < words->count && end - start >= usual &&
            advs_is_near_period(end - start, usual, usual))
            add_line(framing, start);
        const bool is_whole = start && end < words->count;
        if (end - start > longest && (is_whole || !longest_start || framing->is_cut)) {
            longest = end - start;
            longest_start = start;
            framing->is_cut = !is_whole;
        }
    }
    framing->is_cut &= !framing->line_count;
    framing->width = framing->line_count ? usual : longest;
    /* HS pulses while DE is active only if DE is stuck. */
    if (!framing->line_count && longest && !framing->hs.period)
        add_line(framing, longest_start);
    if (framing->line_count)
        framing->sync = SYNC_DE;
}

static void frame_by_hs(Framing *framing, const Trace *words, const AdvsOptions *options)
{
    const char *name = advs_option_text(options, OPT_TIMING);
    const Timing *timing = name ? advs_timing_by_name(name) : NULL;
    const int8_t hs = framing->hookup.bit[SIGNAL_HS];
    const size_t period = framing->period = framing->hs.period;
    for (int pair_words = 1; !timing && pair_words <= MAX_GROUP_WORDS; pair_words *= 2)
        timing = advs_framing_timing(framing, pair_words);
    framing->is_raster = !timing;
    const size_t total = timing ? (size_t)advs_timing_h_total(timing) : 1;
    const size_t lead = timing ? (size_t)(timing->h_sync + timing->h_back) * period / total : 0;
    framing->width = timing ? (size_t)timing->width * period / total : period;
    for (size_t start = advs_trace_next_edge(words, hs, 0), end; start + period < words->count;
         start = end) {
        end = advs_trace_next_edge(words, hs, start);
        if (advs_trace_level(words, hs, start) == framing->hs_level &&
            advs_is_near_period(end - start, advs_hs_width(framing), period))
            add_line(framing, start + lead);
    }
    framing->sync = SYNC_HV;
}

static void frame_by_size(Framing *framing, const Trace *words)
{
    framing->sync = SYNC_NONE;
    framing->width = MIN(words->count, UNFRAMED_WIDTH) / MAX_GROUP_WORDS * MAX_GROUP_WORDS;
    const size_t step = MAX(words->count / MAX_LINES / UNFRAMED_WIDTH, 1) * UNFRAMED_WIDTH;
    for (size_t start = 0; start + framing->width <= words->count; start += step)
        add_line(framing, start);
}

/* Keeps the words that come before most lines, and drops the lines that hold nothing else. */
static void study_blanking(Framing *framing, const Trace *words, uint64_t data)
{
    /* A multiple of every group, and clear of the code. */
    const size_t code =
        ((size_t)framing->codes.length + BLANK_WORDS - 1) / BLANK_WORDS * BLANK_WORDS;
    const size_t lead = BLANK_WORDS + code, middle = framing->starts[framing->line_count / 2];
    if (middle < lead)
        return;
    for (size_t i = 0; i < BLANK_WORDS; i++)
        framing->blank[i] = words->words[middle - lead + i] & data;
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
    framing->has_blank = 5 * agreeing >= BLANK_AGREEING_FIFTHS * framing->line_count &&
                         !memcmp(framing->blank, framing->blank + 2, 2 * sizeof(uint64_t));
    framing->only_blanking = !kept;
    framing->line_count = kept ? kept : framing->line_count;
}

/* In flat pictures and bars, data pins that a code leaves at 0 can pulse just as sync pins do. */
static bool codes_outweigh_pins(const Framing *framing, const Clues *clues, uint64_t data)
{
    const int8_t *wired = framing->hookup.bit;
    const int ones = advs_count_bits(framing->codes.ones);
    if (framing->sync != SYNC_DE)
        return (framing->syncs & clues->data) && framing->codes.length == SHORT_CODE;
    if (advs_sync_fit(framing, SIGNAL_DE) >= FIT_GENERIC)
        return false;
    /* In a design, DE may belong to another stage, but codes cannot. */
    if (!(clues->data >> wired[SIGNAL_DE] & 1))
        return framing->codes.period == framing->period || !framing->period;
    if ((wired[SIGNAL_HS] >= 0 && wired[SIGNAL_VS] >= 0) || ones < FEWEST_CODE_PINS ||
        CODE_PINS_SHARE * ones <= advs_count_bits(data))
        return false;
    return framing->width != framing->codes.width ||
           (framing->codes.length == SHORT_CODE && wired[SIGNAL_VS] < 0);
}

/* Gives the bits that are data after all. */
static uint64_t frame_by_codes(Framing *framing, const Trace *words, const Clues *clues,
                               bool may_choose)
{
    const uint64_t all = words->moving & clues->data;
    advs_find_codes(framing, words, all & ~framing->syncs);
    if (framing->codes.ones && may_choose &&
        codes_outweigh_pins(framing, clues, all & ~framing->syncs)) {
        Framing by_codes = {.hookup = clues->given};
        advs_find_codes(&by_codes, words, all);
        if (by_codes.codes.ones)
            *framing = by_codes;
    }
    if (framing->sync == SYNC_DE && framing->codes.width != framing->width)
        framing->codes = (Codes){0};
    /* A long code moves every data pin four times a line, so a slower pin is something else. */
    FOR_EACH_BIT (
        bit, framing->codes.length >= LONG_CODE ? all & clues->wires & ~framing->codes.ones : 0)
        framing->syncs |=
            words->edges[bit] <= 2 * (words->count / framing->codes.period + 2) ? BIT(bit) : 0;
    return all & ~framing->syncs;
}

void advs_find_framing(Framing *framing, const Trace *words, const Clues *clues,
                       const AdvsOptions *options)
{
    const SyncKind asked = (SyncKind)advs_option_int(options, OPT_SYNC, SYNC_AUTO);
    const bool is_free = asked == SYNC_AUTO;
    const int8_t *wired = framing->hookup.bit;
    memset(framing, 0, sizeof(*framing));
    framing->hookup = clues->given;
    if (words->count < FEWEST_WORDS)
        return;
    if (asked == SYNC_NONE) {
        frame_by_size(framing, words);
        return;
    }
    advs_find_sync_pins(framing, words, clues);
    framing->syncs = advs_hookup_mask(&framing->hookup, SIGNAL_DE, SIGNAL_FIELD);
    uint64_t data = words->moving & clues->data & ~framing->syncs;
    if ((is_free || asked == SYNC_DE) && wired[SIGNAL_DE] >= 0)
        frame_by_de(framing, words);
    if (asked != SYNC_HV)
        data = frame_by_codes(framing, words, clues, is_free);
    if (!framing->sync && framing->hs.period &&
        (asked == SYNC_HV || (is_free && wired[SIGNAL_DE] < 0)) &&
        (wired[SIGNAL_VS] >= 0 || advs_sync_fit(framing, SIGNAL_HS) >= FIT_GENERIC))
        frame_by_hs(framing, words, options);
    if (!framing->sync && (is_free || asked == SYNC_AV))
        advs_find_lone_code(framing, words, data);
    if (!framing->line_count || framing->width < FEWEST_WORDS)
        framing->sync = SYNC_AUTO;
    else
        study_blanking(framing, words, data | (clues->data & ~words->moving));
}
