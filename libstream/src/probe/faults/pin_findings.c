#include "probe/faults/pin_findings.h"

#include "base/options.h"
#include "probe/faults/repair.h"

/* "P17 (D3)", by the wiring that the user believes in. */
static const char *name_pin(const Layout *layout, const Scene *scene, int bit)
{
    const char *channel = advs_scene_name(scene, bit);
    for (int pin = 0; pin < PIXEL_PIN_COUNT; pin++) {
        const Channel *own = advs_scene_channel(scene, bit);
        if (layout->hookup.bit[SIGNAL_P0 + pin] == bit &&
            !(own->index == pin && own->stem_length == 1 && own->name[0] == 'P'))
            return advs_text(scene->report, "P%d (%s)", pin, channel);
    }
    return channel;
}

static void report_repair(const Verdict *verdict, const VideoSearch *search, const Repair *repair)
{
    const Scene *scene = search->scene;
    static const char fix[] = "Check the probes and the board's traces. One of the commands "
                              "undoes it, and one decodes the bus as wired.";
    const char *first = name_pin(&verdict->as_wired, scene, advs_lowest_bit(repair->bits));
    const char *last = name_pin(&verdict->as_wired, scene, advs_highest_bit(repair->bits));
    /* The ADV7802 has modes that differ only in the order of the lanes, and a design's own bus may
     * have any. */
    const bool has_orders =
        advs_is_adv7802(verdict->layout.chip) && verdict->layout.map.sampling == SAMPLING_444;
    const bool is_own_bus = search->tap->kind == TAP_BUS && verdict->layout.origin != LAYOUT_STATED;
    const bool may_be_mode =
        (has_orders || is_own_bus) && !advs_option_text(scene->options, OPT_MODE);
    if (repair->kind == REPAIR_SWAP)
        advs_report_finding(scene->report, ADVS_FINDING_FAULT, "swapped", repair->bits, fix,
                            "%s and %s are swapped: the other way round, %s.", first, last,
                            repair->evidence);
    else if (repair->kind == REPAIR_DELAY)
        advs_report_finding(scene->report, ADVS_FINDING_FAULT, "late", repair->bits,
                            "Compare this trace's length and load with the others', or move the "
                            "clock's phase.",
                            "%s is a clock %s: with its bit moved back, %s.", first,
                            verdict->layout.late & repair->bits ? "late" : "early",
                            repair->evidence);
    else if (repair->kind == REPAIR_REVERSAL)
        advs_report_finding(scene->report, ADVS_FINDING_FAULT, "reversed", repair->bits, fix,
                            "The bits from %s to %s are in reverse order: turned round, %s.", first,
                            last, repair->evidence);
    else
        advs_report_finding(scene->report, may_be_mode ? ADVS_FINDING_NOTE : ADVS_FINDING_FAULT,
                            "exchanged-lanes", repair->bits, fix,
                            "The lanes from %s to %s have changed places: put back, %s.", first,
                            last, repair->evidence);
}

static void report_setting(const Verdict *verdict, const Scene *scene)
{
    const char *setting = verdict->layout.setting;
    const bool mode_is_given = advs_option_text(scene->options, OPT_MODE);
    advs_report_finding(scene->report, mode_is_given ? ADVS_FINDING_FAULT : ADVS_FINDING_NOTE,
                        setting[0] == 'P' ? "reversed" : "exchanged-lanes",
                        advs_layout_mask(&verdict->layout),
                        "If that is not meant, check the register and the board's traces.",
                        "The pins carry the picture as they would with %s.", setting);
}

static void report_order(const VideoSearch *search)
{
    const Scene *scene = search->scene;
    const bool mode_is_given = advs_option_text(scene->options, OPT_MODE);
    advs_report_finding(
        scene->report, mode_is_given ? ADVS_FINDING_FAULT : ADVS_FINDING_NOTE,
        "exchanged-luma-chroma", 0,
        "Cameras often send it so; from the chip, check whether DE is a clock early "
        "or late. The command undoes it. If red and blue are then exchanged, use `order=yvyu`.",
        "Each line starts with luma, where BT.656 starts with chroma.");
}

static void report_noisy(const Verdict *verdict, const Scene *scene)
{
    FOR_EACH_BIT (bit, verdict->noisy)
        advs_report_finding(
            scene->report, ADVS_FINDING_FAULT, "noisy", BIT(bit),
            "Check that probe's ground lead and threshold, then the pin's joint and "
            "drive strength.",
            "%s is wrong now and then: single pixels stand out by just its weight.",
            name_pin(&verdict->as_wired, scene, bit));
}

static void report_doubts(const Verdict *verdict, const VideoSearch *search)
{
    const Scene *scene = search->scene;
    const Layout *layout = &verdict->layout;
    const uint64_t used = advs_layout_mask(layout);
    const bool is_wanted = scene->survey->thorough || layout->origin == LAYOUT_INFERRED;
    const uint64_t unproven = is_wanted ? advs_unproven_bits(search, layout) : 0;
    if (unproven && layout->origin == LAYOUT_INFERRED)
        advs_report_finding(scene->report, ADVS_FINDING_UNKNOWN, "assumed-order", unproven,
                            "Check them against your probes, and correct `pins`.",
                            "The order of %d pins is a guess: this picture looks the same with "
                            "them in another.",
                            advs_count_bits(unproven));
    else if (unproven && scene->survey->thorough)
        advs_report_finding(scene->report, ADVS_FINDING_UNKNOWN, "untested-order", unproven,
                            "A ramp or a clean photograph tests more of them.",
                            "Cannot tell whether %d pins are in order: this picture looks the "
                            "same with them in another.",
                            advs_count_bits(unproven));
    const uint64_t idle = used & ~search->excerpt.moving & ~verdict->stuck;
    if (idle && scene->survey->thorough)
        advs_report_finding(scene->report, ADVS_FINDING_UNKNOWN, "untested-pins", idle,
                            "A ramp or a photograph with the mode's full depth moves every pin.",
                            "Cannot tell whether %d pins work: they never change, and this picture "
                            "need not move them.",
                            advs_count_bits(idle));
    /* Noise hides the order of the lowest bits in any photograph, so those are not counted. */
    uint64_t weighty = 0;
    FOR_EACH_SAMPLE (sample, &layout->map)
        weighty |= advs_sample_mask(layout, sample, layout->map.depth - BYTE_BITS / 2);
    const bool is_drawn = search->excerpt.has_few_colours || search->excerpt.is_drawn;
    if (scene->survey->thorough &&
        (is_drawn || 2 * advs_count_bits((unproven | idle) & weighty) > advs_count_bits(weighty)))
        advs_report_finding(scene->report, ADVS_FINDING_UNKNOWN, "few-pins-tested", 0,
                            "Show the picture that 'advstream card' makes, capture it, and run "
                            "'advstream check' for a verdict on every pin.",
                            "In a picture like this, most faults of a pin would not show.");
    if (search->excerpt.busy & ~used)
        advs_report_finding(scene->report, ADVS_FINDING_NOTE, "unused-channels",
                            search->excerpt.busy & ~used,
                            "If they belong to the picture, give `mode` and `pins`.",
                            "%d more channels change during active video.",
                            advs_count_bits(search->excerpt.busy & ~used));
}

void advs_report_verdict(const Verdict *verdict, const VideoSearch *search)
{
    const Scene *scene = search->scene;
    const Layout *layout = &verdict->as_wired;
    FOR_EACH_BIT (bit, verdict->stuck)
        advs_report_finding(
            scene->report, ADVS_FINDING_FAULT, "stuck", BIT(bit),
            "Check that probe, then the pin for an open joint or a short to a rail.",
            "%s is always %d, although %s.", name_pin(layout, scene, bit),
            advs_trace_level(search->words, bit, 0),
            verdict->stuck_in_codes >> bit & 1
                ? "every AV code should change it"
                : "the other bits of its lane show that it should change");
    for (int i = 0; i < verdict->bridge_count; i++) {
        const uint64_t pair = verdict->bridges[i];
        advs_report_finding(scene->report, ADVS_FINDING_FAULT, "bridged", pair,
                            "Look for a solder bridge, or for two probes on one pin.",
                            "%s and %s are equal through all of their %llu changes, although the "
                            "data needs them to differ.",
                            name_pin(layout, scene, advs_lowest_bit(pair)),
                            name_pin(layout, scene, advs_lowest_bit(pair & (pair - 1))),
                            (unsigned long long)search->words->edges[__builtin_ctzll(pair)]);
    }
    /* Where we placed the bus ourselves, another order is only how the probes were put on. */
    for (int i = 0; i < verdict->repair_count; i++) {
        if (layout->origin < LAYOUT_ADJACENT || verdict->repairs[i].kind == REPAIR_DELAY)
            report_repair(verdict, search, &verdict->repairs[i]);
    }
    if (layout->setting)
        report_setting(verdict, scene);
    if (layout->luma_first)
        report_order(search);
    report_noisy(verdict, scene);
    report_doubts(verdict, search);
}
