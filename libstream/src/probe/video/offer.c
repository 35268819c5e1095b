#include "probe/video/offer.h"

#include <stdlib.h>

#include "base/options.h"
#include "probe/faults/content.h"
#include "probe/faults/no_video.h"
#include "probe/faults/noisy_pins.h"
#include "probe/faults/pin_findings.h"
#include "probe/faults/repair.h"
#include "probe/faults/sync_findings.h"
#include "probe/video/command.h"
#include "probe/video/evidence.h"
#include "probe/video/ranking.h"
#include "probe/video/waveforms.h"

enum {
    MAX_EXAMINED = 4,
    MOST_STUCK_IN_A_GUESS = 2, /* more mean that we have placed the bus wrongly */
    FEWEST_RAGGED = 16,        /* damaged lines, that make a guessed DE doubtful */
    RAGGED_SHARE = 8,          /* of the height; twice as many where HS and VS go with it */
    AMPLE_LINES = 16,
    OVERVIEW_LINES = 3,
    CLOSE_UP_WORDS = 24,
};

/* In bits a word: how far behind a layout may be and still win once it is repaired. */
static const double REPAIR_REACH = 4;
/* How close behind the best another layout is still a rival: in bits a word, and in parts of the
 * content's cost. The wider ones are for our own placements, and where smoothness proves less. */
static const double NARROW_MARGIN = 0.01, WIDE_MARGIN = 0.15, OPEN_MARGIN = 0.25,
                    BLANKING_MARGIN = 2;
/* Samples a word, between which a pin of a flat picture that is cut wrongly passes for a clock. */
static const double FALSE_CLOCK_RATIOS[] = {1.001, 1.9};

/* The readings of one find that the evidence does not separate, the likeliest first. */
typedef struct Answers {
    VideoFind *find;
    Verdict verdicts[MAX_EXAMINED];
    Colour colours[MAX_EXAMINED];
    int count;
    Series series;
} Answers;

static const char *describe_size(const VideoFind *find, const VideoTrial *trial)
{
    Report *report = find->scene.report;
    /* The rest of the frame may be in the part that was not examined. */
    if (trial->partial && find->scene.survey->goes_on)
        return advs_text(report, "%d pixels wide", trial->width);
    return advs_text(report, "%dx%d%s%s", trial->width, trial->height,
                     trial->interlaced ? " interlaced" : "",
                     find->search.framing.is_cut ? " (part of a line)"
                     : trial->partial            ? " (part of a frame)"
                                                 : "");
}

static const char *describe(const VideoFind *find, const Layout *layout, Colour colour,
                            const VideoTrial *trial, const char *remark)
{
    static const char *const samplings[] = {[SAMPLING_444] = "YCbCr 4:4:4",
                                            [SAMPLING_422] = "YCbCr 4:2:2",
                                            [SAMPLING_420] = "YCbCr 4:2:0",
                                            [SAMPLING_GRAY] = "grey"};
    static const char *const syncs[] = {"", "DE", "AV codes", "HS and VS", "size"};
    const PinMap *map = &layout->map;
    const Framing *framing = &find->search.framing;
    const Net *bus = find->tap.lanes[0];
    Report *report = find->scene.report;
    const Channel *first = bus ? &find->scene.survey->channels.list[bus->channels[0]] : NULL;
    return advs_text(
        report, "%s, %d-bit %s%s, mode %s, %s %s%s%.*s%s", describe_size(find, trial),
        map->sampling == SAMPLING_GRAY ? advs_count_bits(advs_layout_mask(layout)) : map->depth,
        map->sampling == SAMPLING_444 && !colour.is_ycbcr ? "RGB" : samplings[map->sampling],
        map->ddr ? " DDR" : "", advs_mode_label(map->mode).text,
        framing->is_raster ? "the whole raster of" : "framed by", syncs[trial->sync],
        first ? ", on " : "", first ? first->stem_length : 0, first ? first->name : "", remark);
}

static void list_candidate(const VideoFind *find, const Layout *layout, Colour colour,
                           const char *remark, const VideoTrial *trial)
{
    AdvsCandidate *candidate =
        advs_report_candidate(find->scene.report, ADVS_PROBE_VIDEO,
                              advs_video_options(find, layout, colour.is_ycbcr, false),
                              describe(find, layout, colour, trial, remark));
    if (candidate) {
        candidate->picture = trial->picture;
        candidate->damaged_rows = trial->damaged_rows;
    }
    if (candidate && trial->picture)
        advs_add_waveforms(candidate, &find->search, layout, colour.is_ycbcr);
}

/* Lists the layout if it decodes, and gives another picture than unlike, which may be NULL. */
static void offer(const VideoFind *find, const Layout *layout, Colour colour, const char *remark,
                  VideoTrial *trial, const VideoTrial *unlike)
{
    advs_try_video(trial, &find->scene, find->search.words,
                   advs_video_options(find, layout, colour.is_ycbcr, true));
    if (trial->base.decodes && (!unlike || unlike->digest != trial->digest))
        list_candidate(find, layout, colour, remark, trial);
}

/* Whether the mode is beyond doubt, so that what does not fit it is a pin's fault. A narrow bus
 * with no codes may carry some format that we do not know. */
static bool is_established(const VideoSearch *search, const Layout *layout)
{
    const int pins = advs_count_bits(advs_layout_mask(layout));
    const bool is_usual_rgb =
        layout->map.sampling == SAMPLING_444 && pins > 2 * BYTE_BITS && !layout->rarity;
    return advs_option_text(search->scene->options, OPT_MODE) || search->tap->kind > TAP_LANES ||
           is_usual_rgb || layout->origin == LAYOUT_INFERRED ||
           advs_levels_confirm(search, layout) ||
           (layout->origin == LAYOUT_STATED && layout->map.sampling != SAMPLING_GRAY &&
            pins > BYTE_BITS);
}

/* Gives how many verdicts there are, the cheapest first. */
static int examine_layouts(Answers *answers)
{
    const VideoSearch *search = &answers->find->search;
    const Ranking *ranking = &search->ranking;
    Verdict *verdicts = answers->verdicts;
    int count = 0;
    for (const Layout *layout = ranking->layouts;
         layout < ranking->layouts + ranking->count && count < MAX_EXAMINED; layout++) {
        const bool is_trusted = layout->origin < verdicts[0].layout.origin;
        if (count && !is_trusted && layout->cost > verdicts[0].layout.cost + REPAIR_REACH)
            continue;
        /* Whoever gives the mode and a wiring gets the bus as it is wired. */
        Verdict verdict = {*layout, *layout};
        if (!search->scene->survey->completing || layout->origin >= LAYOUT_ADJACENT)
            advs_examine_layout(&verdict, search, layout, &answers->series);
        if ((verdict.repair_count || advs_has_pin_faults(&verdict)) &&
            !is_established(search, &verdict.layout))
            verdict = (Verdict){*layout, *layout, .is_strained = true};
        int place = count++;
        for (; place && verdicts[place - 1].layout.cost > verdict.layout.cost; place--)
            verdicts[place] = verdicts[place - 1];
        verdicts[place] = verdict;
    }
    return count;
}

/* The part of the cost that comes from the capture, and not from how common the mode is. */
static double cost_of_evidence(const Layout *layout)
{
    return layout->cost - layout->prior - layout->rarity * layout->content;
}

static bool has_all_its_pins(const Layout *layout)
{
    bool has_all = true;
    FOR_EACH_SAMPLE (sample, &layout->map) {
        for (int bit = sample->unsent_bits; bit < layout->map.depth; bit++)
            has_all &= advs_sample_bit(layout, sample, bit) >= 0;
    }
    return has_all;
}

static bool is_rival(const Answers *answers, int index, bool is_graphic)
{
    const VideoSearch *search = &answers->find->search;
    const Layout *best = &answers->verdicts[0].layout, *other = &answers->verdicts[index].layout;
    for (int i = 0; i < index; i++) {
        if (advs_same_picture(&search->excerpt, &answers->verdicts[i].layout, other))
            return false;
    }
    /* Grey makes many readings smooth, so one that alone fits the blanking stays in the running. */
    const bool blanks_better =
        advs_blank_errors(search, best, UINT64_MAX) &&
        !advs_blank_errors(search, other, UINT64_MAX) &&
        (other->map.sampling == SAMPLING_422 || other->map.sampling == SAMPLING_420);
    /* A drawn picture can be a little smoother in an unusual mode than in its own. */
    const bool is_commoner = is_graphic && other->map.mode->name && !best->map.mode->name;
    /* A bus of 8, 12 or 16 bits may carry any of several things, unless its levels say which. */
    const bool is_open = search->tap->kind == TAP_BUS && search->tap->data.count <= 2 * BYTE_BITS &&
                         !advs_levels_confirm(search, best);
    const double margin = (is_open       ? OPEN_MARGIN
                           : is_commoner ? WIDE_MARGIN
                                         : NARROW_MARGIN) *
                              best->content +
                          BLANKING_MARGIN * blanks_better +
                          (best->origin >= LAYOUT_ADJACENT ? WIDE_MARGIN : NARROW_MARGIN);
    /* Being commoner puts a mode first, but does not rule out one whose pins were all probed. On
     * the same pins, nor does a drawn picture's being a little smoother. */
    const bool is_shuffle = advs_layout_mask(other) == advs_layout_mask(best) &&
                            other->map.sampling == best->map.sampling;
    const double leeway = !is_shuffle ? -WIDE_MARGIN : is_graphic ? WIDE_MARGIN * best->content : 0;
    const bool fits_as_well =
        has_all_its_pins(other) && cost_of_evidence(other) < cost_of_evidence(best) + leeway;
    /* A reordering is listed only when something speaks for it. */
    return (other->cost < best->cost + margin || fits_as_well) && other->chip == best->chip &&
           (!other->setting || best->setting) && other->origin <= best->origin;
}

static void choose_answers(Answers *answers, VideoFind *find)
{
    const VideoSearch *search = &find->search;
    Verdict *verdicts = answers->verdicts;
    Colour *colours = answers->colours;
    answers->find = find;
    const int count = examine_layouts(answers);
    bool kept[MAX_EXAMINED] = {true}, moved[MAX_EXAMINED] = {false}, any_unmoved = false;
    const Layout *best = &verdicts[0].layout;
    advs_series_init(&answers->series, &search->excerpt, best, advs_first_sample(best, 0));
    const bool is_graphic =
        advs_series_is_graphic(&answers->series) && !search->excerpt.has_few_colours;
    for (int i = 1; i < count; i++)
        kept[i] = is_rival(answers, i, is_graphic);
    for (int i = 0; i < count; i++) {
        const int repairs = verdicts[i].repair_count;
        colours[i] = kept[i] && !find->scene.survey->completing
                         ? advs_judge_colour(&verdicts[i], search)
                         : (Colour){0};
        moved[i] = verdicts[i].repair_count > repairs;
        any_unmoved |= kept[i] && !moved[i];
    }
    /* Of modes that differ only in the order of their lanes, the colours may pick one. */
    answers->count = 0;
    for (int i = 0; i < count; i++) {
        if (!kept[i] || (moved[i] && any_unmoved))
            continue;
        colours[answers->count] = colours[i];
        memmove(&verdicts[answers->count++], &verdicts[i], sizeof(*verdicts));
    }
}

/* In bars with no sync at all, a data pin can pass for DE, but its lines come out ragged. */
static bool doubts_de(const VideoFind *find, const VideoTrial *trial)
{
    static const char *const events[] = {ADVS_EVENT_LINE_LENGTH,   ADVS_EVENT_LINE_PERIOD,
                                         ADVS_EVENT_STRAY_LINE,    ADVS_EVENT_SYNC_GLITCH,
                                         ADVS_EVENT_MISSING_LINES, NULL};
    const Framing *framing = &find->search.framing;
    const char *first = NULL;
    const bool has_syncs =
        framing->hookup.bit[SIGNAL_HS] >= 0 && framing->hookup.bit[SIGNAL_VS] >= 0;
    return framing->sync == SYNC_DE && advs_sync_fit(framing, SIGNAL_DE) < FIT_GENERIC &&
           trial->base.decodes && !find->clocked.undersampled && !find->clocked.odd_periods &&
           advs_trial_events(&trial->base, events, &first) >
               (uint64_t)MAX(trial->height * (1 + has_syncs) / RAGGED_SHARE, FEWEST_RAGGED);
}

/* Gives whether the clock or DE is in doubt, which leaves nothing else to judge by. */
static bool report_sync_doubts(const VideoFind *find, const VideoTrial *trial)
{
    const Scene *scene = &find->scene;
    const VideoSearch *search = &find->search;
    const Framing *framing = &search->framing;
    const int clock = find->clocked.bit;
    const int8_t de = framing->hookup.bit[SIGNAL_DE];
    const double period = find->clocked.period;
    const bool is_coarse = find->clocked.undersampled ||
                           (period > FALSE_CLOCK_RATIOS[0] && period < FALSE_CLOCK_RATIOS[1]);
    if (clock >= 0 && scene->survey->word_bytes && !scene->survey->pins.count &&
        search->excerpt.has_few_colours && is_coarse)
        advs_report_finding(
            scene->report, ADVS_FINDING_UNKNOWN, "assumed-sync", advs_mask_of(clock),
            "Give `word-bytes`. If it is the clock, sample three times a word.",
            "Cannot tell whether %s is an undersampled clock, or the word size is wrong.",
            advs_scene_name(scene, clock));
    else if (clock < 0 && framing->sync == SYNC_DE && search->excerpt.is_held &&
             framing->de.period && !framing->de.is_exact[framing->de_level])
        advs_report_finding(
            scene->report, ADVS_FINDING_UNKNOWN, "assumed-sync", 0,
            "Add the pixel clock to the capture, or give its rate with `pixel-clock`.",
            "Each word lasts for several samples and lines vary in length, so the capture was not "
            "taken on the bus's clock, and no channel is that clock.");
    else if (doubts_de(find, trial))
        advs_report_finding(
            scene->report, ADVS_FINDING_UNKNOWN, "assumed-sync", advs_mask_of(de),
            "If it is DE, say so with `pins`. For bare frames, give `sync=none` `size=WxH`.",
            "Cannot tell whether %s is DE: its lines are ragged, and nothing else frames them.",
            advs_scene_name(scene, de));
    else
        return false;
    return true;
}

/* What keeps the best answer from being certain, in words; NULL if nothing does. */
static const char *find_doubt(const Answers *answers)
{
    const VideoFind *find = answers->find;
    const VideoSearch *search = &find->search;
    const Layout *best = &answers->verdicts[0].layout;
    if (find->signs < ENOUGH_SIGNS)
        return "Too little shows that these signals are video";
    if (find->tap.kind == TAP_LANES)
        return "Three buses carry the picture, and their names do not say which is which colour";
    if (search->framing.is_raster && best->map.sampling == SAMPLING_GRAY &&
        best->origin == LAYOUT_ADJACENT && advs_count_bits(search->excerpt.moving) > 1)
        return "Nothing shows whether these probes are the bits of one lane, or colours";
    /* An order of our own making has to agree with the codes and the blanking levels. */
    if (advs_misreads_codes(search, best) ||
        (best->origin == LAYOUT_INFERRED && advs_blank_errors(search, best, UINT64_MAX)) ||
        (best->origin >= LAYOUT_ADJACENT &&
         advs_count_bits(answers->verdicts[0].stuck) > MOST_STUCK_IN_A_GUESS))
        return "No order of the probes makes the AV codes, the blanking and the picture all come "
               "out right";
    if (!advs_option_text(find->scene.options, OPT_MODE) && !find->scene.survey->completing &&
        (answers->verdicts[0].is_strained || !advs_is_plausible(best, search)))
        return "The picture is not a natural one in any mode that is known";
    return NULL;
}

static void show_bus(VideoFind *find, const Layout *layout)
{
    const Framing *framing = &find->search.framing;
    const Clocked *clocked = &find->clocked;
    const Hookup hookup = advs_full_hookup(find, layout);
    const size_t start = framing->starts[0], line = MAX(framing->period, framing->width);
    advs_scene_claim(&find->scene, &hookup);
    advs_scene_set_view(&find->scene, advs_clocked_position(clocked, start - MIN(start, line / 2)),
                        OVERVIEW_LINES * (double)line * clocked->period,
                        advs_clocked_position(clocked, start - MIN(start, CLOSE_UP_WORDS / 3)),
                        CLOSE_UP_WORDS * clocked->period);
}

/* Gives whether the best answer is the only one. */
static bool list_answers(Answers *answers, VideoTrial *trial, VideoFind *const *rivals,
                         int rival_count)
{
    const VideoFind *find = answers->find;
    const Report *report = find->scene.report;
    const Verdict *best = answers->verdicts;
    const Colour colour = answers->colours[0];
    const bool mended = best->rewired && best->layout.origin < LAYOUT_ADJACENT;
    VideoTrial other;
    offer(find, &best->layout, colour, mended ? ", with the wiring put right" : "", trial, NULL);
    if (colour.unsure && !advs_option_text(find->scene.options, OPT_COLORSPACE))
        offer(find, &best->layout, (Colour){.is_ycbcr = true}, "", &other, NULL);
    for (int i = 1; i < answers->count; i++)
        offer(find, &answers->verdicts[i].layout, answers->colours[i], "", &other, NULL);
    for (int i = 0; i < rival_count; i++) {
        const Colour own = {.is_ycbcr = rivals[i]->tap.kind == TAP_YCBCR};
        offer(rivals[i], rivals[i]->search.ranking.layouts, own, "", &other, trial);
    }
    const bool is_alone = trial->base.decodes && report->result.candidate_count == 1;
    if (mended)
        offer(find, &best->as_wired, colour, ", as wired", &other, NULL);
    return is_alone;
}

/* A longer stretch may hold more of the picture, or a VS that tells fields from frames. */
static bool is_thin(const VideoFind *find)
{
    const Framing *framing = &find->search.framing;
    const Scene *scene = &find->scene;
    const bool has_spare_probes = scene->traced & ~scene->taken & ~find->stated;
    return (find->search.excerpt.has_few_colours && !scene->survey->completing) ||
           framing->line_count < AMPLE_LINES ||
           (framing->sync == SYNC_HV && !framing->frame_lines) ||
           (framing->sync == SYNC_DE && framing->hookup.bit[SIGNAL_VS] < 0 &&
            (has_spare_probes || find->tap.kind != TAP_LOOSE));
}

static void report_clock(VideoFind *find)
{
    if (find->search.clock_edges)
        advs_clock_diagnose(&find->clocked, &find->scene, find->scene.taken);
    else
        advs_report_still_clock(find);
}

static void report_faults(Answers *answers, const VideoTrial *trial, bool is_in_doubt)
{
    VideoFind *find = answers->find;
    const VideoSearch *search = &find->search;
    Verdict *best = answers->verdicts;
    Report *report = find->scene.report;
    report_clock(find);
    /* Words that were missed or taken twice would be blamed on the pins. */
    if (advs_report_has(report, "undersampled"))
        return;
    /* A pin is at fault only in a reading that is not itself in doubt. */
    for (int i = 1; i < answers->count; i++)
        best->stuck &= answers->verdicts[i].stuck;
    if (is_in_doubt && best->layout.origin != LAYOUT_STATED)
        best->stuck = best->bridge_count = 0;
    else if (is_established(search, &best->layout))
        advs_find_noisy_pins(best, search, &answers->series);
    if (trial->base.decodes || best->layout.origin == LAYOUT_STATED)
        advs_report_verdict(best, search);
    advs_report_sync(search, best, trial);
    if (!trial->base.decodes &&
        (search->framing.only_blanking || !advs_report_has(report, "malformed-code")))
        advs_report_no_picture(find, trial->base.error.message);
    if (trial->base.decodes)
        advs_report_content(best, search, answers->colours[0], &answers->series);
}

void advs_offer_video(VideoFind *const *finds, int count)
{
    VideoFind *find = finds[0];
    Report *report = find->scene.report;
    Answers *answers = calloc(1, sizeof(*answers));
    if (!answers) {
        report->out_of_memory = true;
        return;
    }
    advs_scene_enter(&find->scene);
    choose_answers(answers, find);
    const Verdict *best = answers->verdicts;
    /* Codes that a repair makes valid count as if they had been. */
    find->signs = MAX(find->signs, advs_count_code_signs(&find->search, &best->layout));
    const char *doubt = find_doubt(answers);
    VideoTrial trial;
    report->first_is_clear = list_answers(answers, &trial, finds + 1, count - 1) && !doubt;
    show_bus(find, best->layout.origin >= LAYOUT_ADJACENT ? &best->layout : &best->as_wired);
    report->is_thin = is_thin(find);
    report->is_waiting = find->search.framing.only_blanking && !find->scene.survey->completing;
    if (doubt && trial.base.decodes)
        advs_report_finding(report, ADVS_FINDING_UNKNOWN, "assumed-picture", 0,
                            "Look at the picture. If it is right, the command below decodes it.",
                            "%s.", doubt);
    if (report_sync_doubts(find, &trial)) {
        report->first_is_clear = false;
    } else {
        advs_report_pace(find, advs_needs_pixel_clock(find));
        if (!find->scene.survey->completing && find->signs >= ENOUGH_SIGNS)
            report_faults(answers, &trial, doubt || answers->count > 1);
        else if (!find->scene.survey->completing && advs_is_named_video(find))
            report_clock(find);
    }
    advs_scene_describe(&find->scene);
    free(answers);
}
