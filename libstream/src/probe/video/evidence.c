#include "probe/video/evidence.h"

#include <limits.h>

#include "base/options.h"
#include "probe/video/bars.h"
#include "probe/video/likeness.h"
#include "probe/video/ranking.h"
#include "probe/video/sync_pins.h"

enum {
    NARROW_PINS = 6, /* fewer that move are more often a serial bus or PWM than a picture */
    WIDE_PINS = 12,
    SHORTEST_LINE = 32, /* words; bursts that are shorter say nothing by their rhythm */
    FEWEST_FRAME_LINES = 100,
};

/* The line and field rates of anything from a home computer to a large monitor, in Hz. */
static const double LINE_RATES[] = {14e3, 140e3}, FIELD_RATES[] = {23, 125};
static const double MOSTLY = 0.5;
/* In points of odds. */
static const double CALM_ODDS = 2, START_ODDS = 2, PICTURE_ODDS = 2, CODES_ODDS = 3,
                    ASSEMBLED_ODDS = -5;
/* Of two buses that both carry a picture, the one nearer the ports is meant. */
static const double INNER_ODDS = -1.5;

static bool is_within(double value, const double range[2])
{
    return value >= range[0] && value <= range[1];
}

static bool has_frames(const VideoSearch *search)
{
    const Framing *framing = &search->framing;
    const int8_t vs = framing->hookup.bit[SIGNAL_VS];
    return (framing->de.period && framing->de.longest[!framing->de_level] > framing->de.period) ||
           (vs >= 0 && search->words->edges[vs] > 1);
}

static double line_rate(const VideoSearch *search)
{
    return search->framing.period ? search->words->rate / (double)search->framing.period : 0;
}

static bool has_screen_rates(const VideoSearch *search)
{
    const size_t lines = search->framing.frame_lines;
    return lines >= FEWEST_FRAME_LINES && is_within(line_rate(search), LINE_RATES) &&
           is_within(line_rate(search) / (double)lines, FIELD_RATES);
}

static size_t active_pixels(const VideoSearch *search)
{
    const PinMap *map = &search->ranking.layouts[0].map;
    return search->framing.is_raster
               ? 0
               : (size_t)advs_words_to_pixels(map, (uint32_t)search->framing.width);
}

static bool has_standard_line(const VideoSearch *search)
{
    const PinMap *map = &search->ranking.layouts[0].map;
    const size_t total = search->framing.period * (size_t)map->pixels / (size_t)map->words;
    return total && advs_is_standard_line(active_pixels(search), total);
}

/* From the rhythm of the lines, whatever they hold. */
static int count_raster_signs(const VideoSearch *search)
{
    const Framing *framing = &search->framing;
    if (framing->is_cut || framing->width < SHORTEST_LINE)
        return 0;
    const bool is_standard = has_standard_line(search) || has_screen_rates(search);
    const bool has_both = framing->de.period && framing->de.period == framing->hs.period;
    return (is_standard ? 2 : advs_is_standard_line(active_pixels(search), 0)) + has_both +
           (has_frames(search) && framing->line_count >= LINES_FOR_A_PICTURE);
}

/* From what the user and the names say. */
static int count_name_signs(const VideoFind *find)
{
    const Framing *framing = &find->search.framing;
    const Fit de = framing->sync == SYNC_DE ? advs_sync_fit(framing, SIGNAL_DE) : FIT_NONE;
    const bool names_syncs = de >= FIT_GENERIC || (advs_sync_fit(framing, SIGNAL_HS) &&
                                                   advs_sync_fit(framing, SIGNAL_VS));
    const bool is_asked = advs_option_text(find->scene.options, OPT_MODE) ||
                          advs_option_text(find->scene.options, OPT_RASTER) ||
                          framing->sync == SYNC_NONE;
    /* Packets have a "valid" too. */
    const bool hints_de = de && (find->stated || find->search.is_picture);
    return (names_syncs ? 2 : hints_de) + (find->stated != 0) + 2 * is_asked;
}

int advs_count_code_signs(const VideoSearch *search, const Layout *best)
{
    if (!search->framing.codes.ones)
        return 0;
    const bool are_valid = !advs_codes_are_wrong(advs_code_errors(search, best));
    /* One code may be any four bytes of memory, unless blanking goes with it. */
    if (search->framing.is_cut)
        return are_valid + (are_valid && search->framing.has_blank &&
                            !advs_blank_errors(search, best, UINT64_MAX));
    return are_valid && search->framing.codes.kind_count > 1 ? ENOUGH_SIGNS : 1;
}

/* A register that gathers a narrower bus holds each part for several words, or shifts it along. */
static bool is_assembled(const VideoFind *find)
{
    const Excerpt *excerpt = &find->search.excerpt;
    const int half = find->tap.data.count / 2;
    if (find->tap.kind != TAP_BUS || excerpt->is_held || excerpt->has_few_colours)
        return find->tap.kind == TAP_BUS && excerpt->is_held;
    bool shifts[2] = {true, true};
    for (int i = 0; i < half; i++) {
        const int bits[2] = {advs_scene_bit_of(&find->scene, find->tap.data.channels[i]),
                             advs_scene_bit_of(&find->scene, find->tap.data.channels[i + half])};
        for (int segment = 0;
             segment < MIN(excerpt->segment_count, QUICK_SEGMENTS) && (shifts[0] || shifts[1]);
             segment++) {
            const uint64_t *word = excerpt->words[segment];
            /* The first words of a line may still hold the last line's. */
            for (int at = QUAD; at < excerpt->length; at++) {
                for (int way = 0; way < 2; way++)
                    shifts[way] &= !(word[at] & advs_mask_of(bits[way])) ==
                                   !(word[at - 1] & advs_mask_of(bits[!way]));
            }
        }
    }
    return shifts[0] || shifts[1];
}

/* Other buses have a select, a latch or a valid, and blocks of data that are much alike. This is
 * the most that a rhythm and content can show where no name, option or code speaks for video. */
static int most_nameless_signs(const VideoFind *find)
{
    const VideoSearch *search = &find->search;
    const Framing *framing = &search->framing;
    const bool is_narrow = advs_count_bits(search->excerpt.moving) < NARROW_PINS;
    const bool has_syncs = framing->hs.period && framing->hookup.bit[SIGNAL_VS] >= 0;
    const bool is_loose = advs_may_hold_syncs(&find->tap);
    if (framing->is_raster && is_loose && !has_screen_rates(search)) {
        const bool could_be = search->words->rate <= 0 || is_within(line_rate(search), LINE_RATES);
        return could_be && search->is_picture && framing->line_count >= FEWEST_FRAME_LINES
                   ? SOME_SIGNS
                   : 0;
    }
    if (has_syncs || (has_standard_line(search) && !is_narrow))
        return INT_MAX;
    /* With no clock, words that are held are those of a slow bus; one lane with no frames is a
     * converter's. */
    const bool is_slow = !search->clock_edges && search->excerpt.is_held;
    const bool is_converter =
        search->ranking.layouts[0].map.sampling == SAMPLING_GRAY && !has_frames(search);
    const bool is_register = find->tap.kind == TAP_PACKED && !search->is_picture;
    return is_narrow || is_converter || is_register || (is_slow && is_loose) ? 0 : INT_MAX;
}

/* A port that has HS on one of its bits is more than pixels. */
static bool holds_hs(const VideoSearch *search)
{
    const Trace *words = search->words;
    const int8_t hs = search->framing.hookup.bit[SIGNAL_HS];
    FOR_EACH_BIT (bit, hs >= 0 && search->tap->kind == TAP_BUS ? search->excerpt.moving : 0) {
        const size_t second = advs_trace_next_edge(words, hs, advs_trace_next_edge(words, hs, 0));
        const size_t own = advs_trace_next_edge(words, bit, advs_trace_next_edge(words, bit, 0));
        if (words->edges[bit] == words->edges[hs] && MAX(own, second) - MIN(own, second) <= QUAD)
            return true;
    }
    return false;
}

/* Whether something shows that this data, and not just any, belongs to the lines. */
static bool is_tied(const VideoFind *find, Gating gating, bool is_smooth_strip)
{
    const Tap *tap = &find->tap;
    const VideoSearch *search = &find->search;
    if (tap->kind == TAP_LOOSE || find->stated || search->framing.codes.ones || search->is_picture)
        return true;
    if (tap->data.count < BYTE_BITS || !search->excerpt.busy || tap->kind == TAP_PACKED)
        return false;
    return tap->naming
               ? is_smooth_strip || gating.calm >= MOSTLY
               : gating.starts >= MOSTLY && search->framing.line_count >= LINES_FOR_A_PICTURE;
}

void advs_weigh_evidence(VideoFind *find)
{
    VideoSearch *search = &find->search;
    const Framing *framing = &search->framing;
    const Excerpt *excerpt = &search->excerpt;
    const Layout *best = search->ranking.layouts;
    const Tap *tap = &find->tap;
    const int8_t de = framing->hookup.bit[SIGNAL_DE], hs = framing->hookup.bit[SIGNAL_HS];
    const Gating gating =
        framing->sync == SYNC_DE
            ? advs_measure_gating(search->words, de, framing->de_level, excerpt->moving)
            : (Gating){0};
    const bool is_strip = framing->line_count < LINES_FOR_A_PICTURE;
    const bool counts = tap->kind == TAP_BUS && tap->lanes[0]->character == NET_COUNTER;
    const bool is_smooth_strip =
        is_strip && !counts && !excerpt->has_few_colours && advs_is_smooth(search, best);
    const bool is_wide_and_gated =
        !is_strip && gating.starts >= MOSTLY && advs_count_bits(excerpt->moving) >= WIDE_PINS;
    search->is_picture = advs_looks_like_picture(search, best) || advs_shows_bars(search, best);

    const int code_signs = advs_count_code_signs(search, best), name_signs = count_name_signs(find);
    find->signs = count_raster_signs(search) + name_signs + code_signs +
                  (search->is_picture ? 2 : is_smooth_strip || is_wide_and_gated);
    if (name_signs < SOME_SIGNS && !find->stated && code_signs < SOME_SIGNS)
        find->signs = MIN(find->signs, most_nameless_signs(find));
    if (!is_tied(find, gating, is_smooth_strip) || holds_hs(search))
        find->signs = 0;

    const int frames = framing->sync == SYNC_DE ? de : framing->sync == SYNC_HV ? hs : -1;
    find->odds =
        tap->odds +
        INNER_ODDS * find->scene.survey->inventory.net_of[tap->data.channels[0]]->name.depth +
        (frames < 0 ? 0 : advs_kinship(tap, advs_scene_net(&find->scene, frames))) +
        CALM_ODDS * (gating.calm >= MOSTLY) + START_ODDS * (gating.starts >= MOSTLY) +
        PICTURE_ODDS * search->is_picture + CODES_ODDS * (code_signs >= ENOUGH_SIGNS) +
        ASSEMBLED_ODDS * is_assembled(find);
}
