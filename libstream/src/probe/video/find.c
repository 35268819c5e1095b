#include "probe/video/find.h"

#include <math.h>
#include <stdlib.h>

#include "base/options.h"
#include "probe/video/layouts.h"
#include "probe/video/lines.h"
#include "probe/video/ranking.h"
#include "probe/video/sync_pins.h"

enum {
    FEWEST_DATA_PINS = 3, /* on loose probes that DE frames; fewer are SPI and its select */
    NARROW_PINS = 6,      /* fewer busy ones are more often a serial bus than a picture */
    WIDE_PINS = 12,
    FEWEST_LINES = 3,
    SHORTEST_LINE = 32, /* words; bursts that are shorter say nothing by their rhythm */
    FEWEST_FRAME_LINES = 100,
};

/* The line and field rates of anything from a home computer to a large monitor, in Hz. */
static const double LINE_RATES[] = {14e3, 140e3}, FIELD_RATES[] = {23, 125};
static const double MOSTLY = 0.5;
static const double SMOOTH_SHARE = 0.6; /* of a bit a word for each pin; noise takes about 1 */
/* In points of odds. Of two buses that both carry a picture, the one nearer the ports is meant. */
static const double CALM_ODDS = 2, START_ODDS = 1, PICTURE_ODDS = 2, CODES_ODDS = 3,
                    ASSEMBLED_ODDS = -5, INNER_ODDS = -1.5;

void advs_video_find_free(VideoFind **find)
{
    if (*find) {
        advs_clocked_release(&(*find)->clocked);
        advs_scene_release(&(*find)->scene);
    }
    free(*find);
    *find = NULL;
}

/* A steady channel is another clock, unless it could be a data pin that alternates. */
static uint64_t other_clocks(const VideoFind *find, double period)
{
    static const double tolerance = 0.02;
    uint64_t clocks = 0;
    FOR_EACH_BIT (bit, find->scene.traced) {
        const Net *net = advs_scene_net(&find->scene, bit);
        const double words = net->period / period;
        const bool keeps_step = round(words) >= 2 && fabs(words - round(words)) < tolerance;
        if (net->character == NET_CLOCK && words < SHORTEST_LINE / 2 && !keeps_step)
            clocks |= BIT(bit);
    }
    return clocks;
}

static void gather_clues(Clues *clues, VideoFind *find, const Connections *given)
{
    const Scene *scene = &find->scene;
    const Survey *survey = scene->survey;
    const Tap *tap = &find->tap;
    const uint64_t clock = advs_mask_of(advs_scene_bit_of(scene, find->pace.clock));
    *clues = (Clues){.data = advs_scene_mask(scene, &tap->data) & ~clock};
    advs_hookup_clear(&clues->given);
    clues->wires = scene->traced & ~clock & ~clues->data;
    if (advs_may_hold_syncs(tap)) {
        find->stated = advs_stated_data(scene, tap) & ~clock;
        clues->wires = scene->traced & ~clock & ~find->stated;
        clues->data = find->stated ? find->stated : clues->data;
    } else {
        find->stated = tap->is_given || tap->naming == NAMED_PICTURE ? clues->data : 0;
    }
    for (Signal signal = SIGNAL_DE; signal <= SIGNAL_FIELD; signal++) {
        const int bit = advs_scene_bit_of(scene, advs_given_channel(given, signal));
        const Meaning meaning = (Meaning)(MEANS_DE + signal - SIGNAL_DE);
        clues->given.bit[signal] = (int8_t)bit;
        clues->given.inverted |= given->inverted[signal] ? advs_mask_of(bit) : 0;
        clues->data &= ~advs_mask_of(bit);
        /* Whoever wires HS on loose probes, and no DE, means to frame by HS. */
        const bool is_declined = signal == SIGNAL_DE && tap->kind == TAP_LOOSE &&
                                 survey->completing && advs_given_channel(given, SIGNAL_HS) >= 0;
        clues->is_open[signal - SIGNAL_DE] = bit < 0 && !given->unwired[signal] && !is_declined;
        FOR_EACH_BIT (wire, clues->wires) {
            const Net *net = advs_scene_net(scene, wire);
            /* Loose probes that happen to agree are still different pins. */
            const Fit fit = net->width > 1           ? FIT_NONE
                            : tap->kind == TAP_LOOSE ? advs_name_fit(&net->name, meaning).fit
                                                     : advs_net_fit(net, meaning);
            clues->fits[signal - SIGNAL_DE][wire] = fit;
            clues->data &= fit >= FIT_GENERIC ? ~BIT(wire) : UINT64_MAX;
        }
    }
    FOR_EACH_BIT (wire, clues->wires) {
        const Net *net = advs_scene_net(scene, wire);
        clues->odds[wire] = advs_kinship(tap, net);
        if (net->width == 1 && advs_name_fit(&net->name, MEANS_LLC).fit >= FIT_GENERIC)
            clues->data &= ~BIT(wire);
    }
}

static void take_words(VideoFind *find, Clues *clues)
{
    const Scene *scene = &find->scene;
    const Pace *pace = &find->pace;
    const int clock = advs_scene_bit_of(scene, pace->clock);
    if (clock < 0) {
        advs_pace_words(&find->clocked, scene, pace->period, advs_scene_bit_of(scene, pace->sync),
                        clues->data);
        return;
    }
    const uint64_t clocks = pace->period > 0 ? other_clocks(find, pace->period) & ~find->stated : 0;
    clues->data &= ~clocks;
    clues->wires &= ~clocks;
    /* The sync pins choose the phase too, but a wire from another domain must not. */
    uint64_t timed = clues->data | advs_hookup_mask(&clues->given, SIGNAL_DE, SIGNAL_FIELD);
    if (find->tap.kind == TAP_LOOSE || !(timed & scene->samples.moving))
        timed |= clues->wires;
    advs_clock_words(&find->clocked, scene, clock, timed, pace->edges);
}

static bool is_within(double value, const double range[2])
{
    return value >= range[0] && value <= range[1];
}

/* From the rhythm of the lines, whatever they hold. */
static int count_raster_signs(const VideoSearch *search)
{
    const Framing *framing = &search->framing;
    const PinMap *map = &search->ranking.layouts[0].map;
    const size_t width = (size_t)advs_words_to_pixels(map, (uint32_t)framing->width);
    const size_t total = framing->period * (size_t)map->pixels / (size_t)map->words;
    if (framing->is_cut || framing->width < SHORTEST_LINE)
        return 0;
    const double line_rate = framing->period ? search->words->rate / (double)framing->period : 0;
    const bool has_tv_rates = framing->frame_lines >= FEWEST_FRAME_LINES &&
                              is_within(line_rate, LINE_RATES) &&
                              is_within(line_rate / (double)framing->frame_lines, FIELD_RATES);
    const bool is_standard = !framing->is_raster && total && advs_is_standard_line(width, total);
    const bool pauses =
        framing->de.period && framing->de.longest[!framing->de_level] > framing->de.period;
    const int8_t vs = framing->hookup.bit[SIGNAL_VS];
    const bool has_frames = pauses || (vs >= 0 && search->words->edges[vs] > 1);
    const bool has_both = framing->de.period && framing->de.period == framing->hs.period;
    return (is_standard || has_tv_rates ? 2
                                        : !framing->is_raster && advs_is_standard_line(width, 0)) +
           (has_frames && framing->line_count >= FEWEST_LINES) + has_both;
}

static int count_name_signs(const VideoFind *find)
{
    const Framing *framing = &find->search.framing;
    const AdvsOptions *options = find->scene.options;
    const Fit de = framing->sync == SYNC_DE ? advs_sync_fit(framing, SIGNAL_DE) : FIT_NONE;
    const bool names_syncs = advs_sync_fit(framing, SIGNAL_HS) && advs_sync_fit(framing, SIGNAL_VS);
    const bool is_asked = advs_option_text(options, OPT_MODE) || framing->sync == SYNC_NONE;
    return (de >= FIT_GENERIC || names_syncs ? 2 : de && !framing->is_cut) + (find->stated != 0) +
           2 * is_asked;
}

static int count_code_signs(const VideoSearch *search)
{
    const Layout *best = search->ranking.layouts;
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

static void weigh(VideoFind *find)
{
    const VideoSearch *search = &find->search;
    const Framing *framing = &search->framing;
    const Excerpt *excerpt = &search->excerpt;
    const Tap *tap = &find->tap;
    const int8_t de = framing->hookup.bit[SIGNAL_DE], hs = framing->hookup.bit[SIGNAL_HS];
    const int pins = advs_count_bits(excerpt->moving);
    const Gating gating =
        framing->sync == SYNC_DE
            ? advs_measure_gating(search->words, de, framing->de_level, excerpt->moving)
            : (Gating){0};
    const bool is_gated = gating.starts >= MOSTLY;
    const bool counts = tap->kind == TAP_BUS && tap->lanes[0]->character == NET_COUNTER;
    const bool is_smooth =
        !excerpt->has_few_colours && !counts &&
        search->ranking.layouts[0].content < SMOOTH_SHARE * advs_count_bits(excerpt->busy);
    const bool is_short = framing->line_count < LINES_FOR_A_PICTURE;
    const int code_signs = count_code_signs(search);
    const int content_signs =
        excerpt->is_picture ? 2
                            : (is_short && is_smooth) || (is_gated && pins >= WIDE_PINS &&
                                                          framing->line_count >= FEWEST_LINES);
    const bool is_narrow = pins < NARROW_PINS && !find->stated && framing->sync != SYNC_HV;
    find->signs = count_raster_signs(search) + count_name_signs(find) + code_signs + content_signs -
                  is_narrow;
    find->is_tied = advs_may_hold_syncs(tap) || find->stated || code_signs || excerpt->is_picture ||
                    (tap->naming && is_short && is_smooth) ||
                    (is_gated && tap->data.count >= BYTE_BITS &&
                     (tap->naming || (!counts && framing->line_count >= FEWEST_LINES)));
    const int frames = framing->sync == SYNC_DE ? de : framing->sync == SYNC_HV ? hs : -1;
    find->odds += (frames < 0 ? 0 : advs_kinship(tap, advs_scene_net(&find->scene, frames))) +
                  CALM_ODDS * (gating.calm >= MOSTLY) + START_ODDS * is_gated +
                  PICTURE_ODDS * excerpt->is_picture + CODES_ODDS * (code_signs >= ENOUGH_SIGNS) +
                  ASSEMBLED_ODDS * is_assembled(find);
    /* With no name for it and nothing but a rhythm, a wide register is as likely. */
    if (tap->kind == TAP_PACKED && !excerpt->is_picture && code_signs < ENOUGH_SIGNS)
        find->signs = 0;
    if (!find->is_tied)
        find->signs = 0;
}

AdvsStatus advs_examine_tap(VideoFind **handle, const Survey *survey, const Tap *tap,
                            const Pace *pace, const Connections *given, AdvsError *error)
{
    VideoFind *find = *handle = calloc(1, sizeof(*find));
    if (!find)
        return FAIL_MEMORY(error);
    find->tap = *tap;
    find->pace = *pace;
    find->odds =
        tap->odds + INNER_ODDS * survey->inventory.net_of[tap->data.channels[0]]->name.depth;
    ChannelList company;
    Clues clues;
    advs_list_company(&company, survey, tap, pace, given);
    advs_scene_init(&find->scene, survey, &company);
    VideoSearch *search = &find->search;
    search->scene = &find->scene;
    search->tap = &find->tap;
    search->words = &find->clocked.words;
    advs_hookup_clear(&search->framing.hookup);
    if (!find->scene.samples.count)
        return ADVS_OK;
    gather_clues(&clues, find, given);
    take_words(find, &clues);
    search->clock_edges = find->clocked.bit < 0 ? 0 : 1 + find->clocked.ddr;
    advs_find_framing(&search->framing, search->words, &clues, survey->options);
    search->free = clues.data & ~search->framing.syncs;
    const int moving = advs_count_bits(search->words->moving & search->free);
    const int fewest = find->stated ? 0 : search->framing.sync == SYNC_HV ? 1 : FEWEST_DATA_PINS;
    if (!search->framing.sync || moving < fewest)
        return ADVS_OK;
    advs_excerpt_init(&search->excerpt, search->words, &search->framing, search->free);
    TRY(advs_search_layouts(search, error));
    if (search->ranking.count)
        weigh(find);
    return ADVS_OK;
}
