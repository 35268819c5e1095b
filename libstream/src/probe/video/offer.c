#include "probe/video/offer.h"

#include <string.h>

#include "base/options.h"

/* The clock and the sync pins that the decoder is to use, with the layout's pins. */
static Hookup full_hookup(const VideoFind *find, const Layout *layout, bool with_unused)
{
    const Framing *framing = &find->search.framing;
    Hookup hookup = layout->hookup;
    hookup.inverted |= find->named.inverted;
    hookup.bit[SIGNAL_LLC] = (int8_t)find->clocked.bit;
    for (Signal signal = SIGNAL_DE; signal <= SIGNAL_FIELD; signal++) {
        const bool needed = framing->sync == SYNC_DE || framing->sync == SYNC_HV || with_unused;
        hookup.bit[signal] = (needed ? &framing->hookup : &find->named)->bit[signal];
    }
    return hookup;
}

/* How many of a role's pins have a channel, if they are its top ones; else 0. */
static int top_wired(const Hookup *hookup, const SignalList *pins)
{
    int count = 0;
    while (count < pins->count && hookup->bit[pins->signals[count]] >= 0)
        count++;
    for (int i = count; i < pins->count; i++)
        count = hookup->bit[pins->signals[i]] >= 0 ? 0 : count;
    return count;
}

static void write_data_pins(PinsText *pins, const PinMap *map)
{
    static const Role lanes[][3] = {{ROLE_Y}, {ROLE_Y, ROLE_C}, {ROLE_R, ROLE_G, ROLE_B}};
    BusRequest request;
    advs_pin_map_request(map, &request);
    const SignalList *roles = request.wiring.roles;
    const int count = map->sample_count / map->words;
    bool by_role = count <= 3 && count * map->depth == request.wiring.raw_layout.count;
    for (int i = 0; by_role && i < count; i++)
        by_role = top_wired(pins->hookup, &roles[lanes[count - 1][i]]) > 0;
    for (int i = 0; by_role && i < count; i++) {
        const SignalList *lane = &roles[lanes[count - 1][i]];
        const bool is_data = count == 1 && memcmp(lane, &roles[ROLE_DATA], sizeof(*lane)) == 0;
        advs_pins_text_add(pins, advs_role_name(is_data ? ROLE_DATA : lanes[count - 1][i]),
                           lane->signals, top_wired(pins->hookup, lane));
    }
    for (int high = PIXEL_PIN_COUNT - 1, length; !by_role && high >= 0; high -= length + 1) {
        Signal run[PIXEL_PIN_COUNT];
        for (length = 0; length <= high && pins->hookup->bit[high - length] >= 0; length++)
            run[length] = (Signal)(SIGNAL_P0 + high - length);
        Report *report = pins->scene->report;
        if (length)
            advs_pins_text_add(pins,
                               length == 1 ? advs_text(report, "P%d", high)
                                           : advs_text(report, "P%d:%d", high, run[length - 1]),
                               run, length);
    }
}

static void set_pins(AdvsOptions *options, const VideoFind *find, const Layout *layout, bool by_bit)
{
    const Scene *scene = find->search.scene;
    Hookup hookup = full_hookup(find, layout, false);
    if (by_bit)
        hookup.bit[SIGNAL_LLC] = -1;
    PinsText pins = {scene, &hookup, by_bit};
    const bool adds = advs_hookup_mask(&hookup, SIGNAL_LLC, SIGNAL_FIELD) &
                      ~advs_hookup_mask(&find->named, SIGNAL_LLC, SIGNAL_FIELD);
    /* A raw file's default layout depends on which other channels are wired. */
    const bool spell_out = by_bit || !layout->implicit ||
                           (adds && scene->channels.unnamed && layout->origin != LAYOUT_STATED);
    if (spell_out)
        write_data_pins(&pins, &layout->map);
    FOR_EACH_BIT (bit, advs_layout_mask(layout))
        pins.highest_number = MAX(pins.highest_number, advs_scene_channel(scene, bit)->number);
    advs_pins_text_add_signals(&pins, SIGNAL_LLC, SIGNAL_FIELD, spell_out ? NULL : &find->named);
    advs_pins_text_apply(&pins, options, spell_out);
}

static AdvsOptions *make_options(const VideoFind *find, const Layout *layout, Colour colour,
                                 bool by_bit)
{
    const Scene *scene = find->search.scene;
    const Framing *framing = &find->search.framing;
    const PinMap *map = &layout->map;
    Report *report = scene->report;
    AdvsOptions *options = advs_report_copy_options(report, scene->options);
    if ((int)layout->chip != advs_option_int(options, OPT_CHIP, CHIP_ADV7619))
        advs_report_set(report, options, "chip", advs_chip_name(layout->chip));
    if (!advs_option_text(options, OPT_MODE))
        advs_report_set(report, options, "mode",
                        map->mode->name && map->mode->stream == STREAM_MAIN
                            ? map->mode->name
                            : advs_text(report, "0x%02X", (unsigned)map->mode->code));
    advs_report_set(report, options, "yuv420", map->mode->stream == STREAM_420 ? "true" : NULL);
    advs_report_set(report, options, "set", layout->setting);
    if (framing->sync == SYNC_AV && find->named.bit[SIGNAL_DE] >= 0)
        advs_report_set(report, options, "sync", "av");
    const Timing *timing = advs_framing_timing(framing, advs_pixels_to_words(map, 4) / 2);
    if (framing->sync == SYNC_HV) {
        advs_report_set(report, options, "sync", "hv");
        if (timing && !advs_option_text(options, OPT_TIMING))
            advs_report_set(report, options, "timing", timing->name);
    }
    if (colour.is_ycbcr && !advs_option_text(options, OPT_COLORSPACE))
        advs_report_set(report, options, "colorspace",
                        advs_words_to_pixels(map, (uint32_t)framing->width) > 1024 ? "709" : "601");
    set_pins(options, find, layout, by_bit);
    return options;
}

static const char *describe(const VideoFind *find, const Layout *layout, Colour colour,
                            const VideoTrial *trial, const char *remark)
{
    static const char *const samplings[] = {"YCbCr 4:4:4", "YCbCr 4:2:2", "YCbCr 4:2:0"};
    static const char *const syncs[] = {"", "DE", "AV codes", "HS and VS", "size"};
    const PinMap *map = &layout->map;
    return advs_text(
        find->search.scene->report, "%dx%d%s%s, %d-bit %s%s, mode 0x%02X, framed by %s%s",
        trial->width, trial->height, trial->interlaced ? " interlaced" : "",
        trial->partial ? " (part of a frame)" : "", map->depth,
        map->sampling == SAMPLING_444 && !colour.is_ycbcr ? "RGB" : samplings[map->sampling],
        map->ddr ? " DDR" : "", (unsigned)map->mode->code, syncs[find->search.framing.sync],
        remark);
}

/* Lists the layout if it decodes. */
static void offer(const VideoFind *find, const Layout *layout, Colour colour, const char *remark,
                  VideoTrial *trial)
{
    const Scene *scene = find->search.scene;
    advs_try_video(trial, scene, find->search.words, make_options(find, layout, colour, true));
    if (!trial->base.decodes)
        return;
    AdvsCandidate *candidate = advs_report_candidate(scene->report, ADVS_PROBE_VIDEO,
                                                     make_options(find, layout, colour, false),
                                                     describe(find, layout, colour, trial, remark));
    if (candidate) {
        candidate->picture = trial->picture;
        candidate->damaged_rows = trial->damaged_rows;
    }
}

/* Gives how many verdicts there are, the cheapest first. */
static int examine_layouts(VideoFind *find)
{
    /* In bits a word: how far behind a layout may be and still win once it is repaired. */
    static const double reach = 4;
    const Ranking *ranking = &find->search.ranking;
    Verdict *verdicts = find->verdicts;
    int count = 0;
    for (const Layout *layout = ranking->layouts;
         layout < ranking->layouts + ranking->count && count < MAX_EXAMINED; layout++) {
        const bool is_trusted = layout->origin < verdicts[0].layout.origin;
        if (count && !is_trusted && layout->cost > verdicts[0].layout.cost + reach)
            continue;
        Verdict verdict;
        advs_examine_layout(&verdict, &find->search, layout, &find->series);
        int place = count++;
        for (; place && verdicts[place - 1].layout.cost > verdict.layout.cost; place--)
            verdicts[place] = verdicts[place - 1];
        verdicts[place] = verdict;
    }
    return count;
}

static bool is_rival(const VideoFind *find, int index, bool is_graphic)
{
    const Layout *best = &find->verdicts[0].layout, *other = &find->verdicts[index].layout;
    for (int i = 0; i < index; i++) {
        if (advs_same_picture(&find->search.excerpt, &find->verdicts[i].layout, other))
            return false;
    }
    /* Grey makes many readings smooth, so one that alone fits the blanking stays in the running. */
    const bool blanks_better = advs_blank_errors(&find->search, best, UINT64_MAX) &&
                               !advs_blank_errors(&find->search, other, UINT64_MAX) &&
                               other->map.sampling != SAMPLING_444;
    /* A drawn picture can be a little smoother in an unusual mode than in its own. */
    const bool is_commoner = is_graphic && other->map.mode->name && !best->map.mode->name;
    const double margin = (is_commoner ? 0.15 : 0.01) * best->content + 2 * blanks_better +
                          (best->origin >= LAYOUT_ADJACENT ? 0.15 : 0.01);
    /* A reordering is listed only when something speaks for it. */
    return other->cost < best->cost + margin && other->chip == best->chip &&
           (!other->setting || best->setting) && other->origin <= best->origin;
}

/* An order of our own making has to agree with the codes and the blanking levels. */
static bool is_far_fetched(const VideoSearch *search, const Layout *layout)
{
    return advs_misreads_codes(search, layout) ||
           (layout->origin == LAYOUT_INFERRED && advs_blank_errors(search, layout, UINT64_MAX));
}

/* In bars with no sync at all, a data pin can pass for DE, but its lines come out ragged. */
static bool doubts_de(const VideoFind *find, const VideoTrial *trial)
{
    enum { FEWEST_RAGGED = 16 };
    static const char *const events[] = {"line-length", "line-period",   "stray-line",
                                         "sync-glitch", "missing-lines", NULL};
    const Framing *framing = &find->search.framing;
    const char *first = NULL;
    const bool has_syncs =
        framing->hookup.bit[SIGNAL_HS] >= 0 && framing->hookup.bit[SIGNAL_VS] >= 0;
    return framing->sync == SYNC_DE && find->named.bit[SIGNAL_DE] < 0 && trial->base.decodes &&
           !find->clocked.phase.undersampled && !find->clocked.odd_periods &&
           advs_trial_events(&trial->base, events, &first) >
               (uint64_t)MAX(trial->height / (has_syncs ? 4 : 8), FEWEST_RAGGED);
}

/* Cut at a wrong word size, a flat picture has pins that tick as an undersampled clock does. */
static bool doubts_clock(const VideoFind *find)
{
    const double period = find->clocked.phase.period;
    return find->search.scene->word_bytes && find->search.clock_edges &&
           find->named.bit[SIGNAL_LLC] < 0 && find->search.excerpt.has_few_colours &&
           (find->clocked.phase.undersampled || (period > 1.001 && period < 1.9));
}

/* Gives whether the clock or DE is in doubt, which leaves nothing else to judge by. */
static bool report_sync_doubts(const VideoFind *find, const VideoTrial *trial)
{
    const Scene *scene = find->search.scene;
    const int clock = find->clocked.bit;
    const int8_t de = find->search.framing.hookup.bit[SIGNAL_DE];
    if (doubts_clock(find))
        advs_report_finding(
            scene->report, ADVS_FINDING_UNKNOWN, "assumed-sync", advs_mask_of(clock),
            "Give --word-bytes. If it is the clock, sample three times a word.",
            "Cannot tell whether %s is an undersampled clock, or the word size is wrong.",
            advs_scene_name(scene, clock));
    else if (doubts_de(find, trial))
        advs_report_finding(
            scene->report, ADVS_FINDING_UNKNOWN, "assumed-sync", advs_mask_of(de),
            "If it is DE, say so with --pins. For bare frames, give --sync none --size WxH.",
            "Cannot tell whether %s is DE: its lines are ragged, and nothing else frames them.",
            advs_scene_name(scene, de));
    else
        return false;
    return true;
}

static void show_bus(const VideoFind *find, Scene *scene, const Layout *layout)
{
    const Framing *framing = &find->search.framing;
    const Clocked *clocked = &find->clocked;
    const Hookup hookup = full_hookup(find, layout, true);
    const size_t start = framing->starts[0], line = MAX(framing->period, framing->width);
    advs_scene_claim(scene, &hookup);
    advs_scene_set_view(scene, advs_clocked_position(clocked, start - MIN(start, line / 2)),
                        3 * (double)line * clocked->phase.period,
                        advs_clocked_position(clocked, start - MIN(start, 8)),
                        24 * clocked->phase.period);
}

/* Leaves the answers that the evidence does not separate, and gives their number. */
static int choose_answers(VideoFind *find, Colour colours[MAX_EXAMINED])
{
    Verdict *verdicts = find->verdicts;
    const int count = examine_layouts(find);
    bool kept[MAX_EXAMINED] = {true}, moved[MAX_EXAMINED] = {false}, any_unmoved = false;
    const Layout *best = &verdicts[0].layout;
    advs_series_init(&find->series, &find->search.excerpt, best, advs_first_sample(best, 0));
    const bool is_graphic =
        advs_series_is_graphic(&find->series) && !find->search.excerpt.has_few_colours;
    for (int i = 1; i < count; i++)
        kept[i] = is_rival(find, i, is_graphic);
    for (int i = 0; i < count; i++) {
        const int repairs = verdicts[i].repair_count;
        colours[i] = kept[i] ? advs_judge_colour(&verdicts[i], &find->search) : (Colour){0};
        moved[i] = verdicts[i].repair_count > repairs;
        any_unmoved |= kept[i] && !moved[i];
    }
    /* Of modes that differ only in the order of their lanes, the colours may pick one. */
    int answers = 0;
    for (int i = 0; i < count; i++) {
        if (!kept[i] || (moved[i] && any_unmoved))
            continue;
        colours[answers] = colours[i];
        memmove(&verdicts[answers++], &verdicts[i], sizeof(*verdicts));
    }
    return answers;
}

void advs_offer_video(VideoFind *find, Scene *scene)
{
    const VideoSearch *search = &find->search;
    Report *report = scene->report;
    Colour colours[MAX_EXAMINED] = {{0}};
    const int count = choose_answers(find, colours);
    Verdict *best = find->verdicts;
    const Colour colour = colours[0];
    /* A pin is at fault only in a reading that is not itself in doubt. */
    const bool misfits = best->layout.origin >= LAYOUT_ADJACENT && advs_count_bits(best->stuck) > 2;
    if (misfits || (count > 1 && best->layout.origin != LAYOUT_STATED))
        best->stuck = best->bridge_count = 0;

    VideoTrial trial, other;
    const bool mended = best->rewired && best->layout.origin < LAYOUT_ADJACENT;
    offer(find, &best->layout, colour, mended ? ", with the wiring put right" : "", &trial);
    if (colour.unsure && !advs_option_text(scene->options, OPT_COLORSPACE))
        offer(find, &best->layout, (Colour){.is_ycbcr = true}, "", &other);
    for (int i = 1; i < count; i++)
        offer(find, &find->verdicts[i].layout, colours[i], "", &other);
    report->first_is_clear = trial.base.decodes && report->result.candidate_count == 1 &&
                             !misfits && !is_far_fetched(search, &best->layout);
    if (mended)
        offer(find, &best->as_wired, colour, ", as wired", &other);

    show_bus(find, scene, best->layout.origin >= LAYOUT_ADJACENT ? &best->layout : &best->as_wired);
    if (report_sync_doubts(find, &trial)) {
        report->first_is_clear = false;
        return;
    }
    if (search->clock_edges)
        advs_clock_diagnose(&find->clocked, scene, scene->taken);
    /* Words that were missed or taken twice would be blamed on the pins. */
    if (advs_report_has(report, "undersampled"))
        return;
    if (trial.base.decodes || best->layout.origin == LAYOUT_STATED)
        advs_report_verdict(best, search);
    advs_report_sync(search, best, &trial);
    if (!trial.base.decodes &&
        (search->framing.only_blanking || !advs_report_has(report, "malformed-code")))
        advs_report_no_video(search, trial.base.error.message);
    if (trial.base.decodes)
        advs_report_content(best, search, colour, &find->series);
}
