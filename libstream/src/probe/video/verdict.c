/* Puts a verdict into words. */
#include "probe/video/verdict.h"

#include "base/options.h"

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

static void report_repair(const Verdict *verdict, const Scene *scene, const Repair *repair)
{
    static const char fix[] = "Check the probes and the board's traces. One of the commands "
                              "undoes it, and one decodes the bus as wired.";
    const char *first = name_pin(&verdict->as_wired, scene, advs_lowest_bit(repair->bits));
    const char *last = name_pin(&verdict->as_wired, scene, 63 - __builtin_clzll(repair->bits));
    /* The ADV7802 has modes that differ only in the order of the lanes. */
    const bool may_be_mode = verdict->layout.chip >= CHIP_ADV7802 &&
                             verdict->layout.map.sampling == SAMPLING_444 &&
                             !advs_option_text(scene->options, OPT_MODE);
    if (repair->kind == REPAIR_SWAP)
        advs_report_finding(scene->report, ADVS_FINDING_FAULT, "swapped", repair->bits, fix,
                            "%s and %s are swapped: the other way round, %s.", first, last,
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

static void report_doubts(const Verdict *verdict, const VideoSearch *search)
{
    const Scene *scene = search->scene;
    const Layout *layout = &verdict->layout;
    const uint64_t used = advs_layout_mask(layout);
    const uint64_t unproven = advs_unproven_bits(search, layout);
    if (unproven && layout->origin == LAYOUT_INFERRED)
        advs_report_finding(scene->report, ADVS_FINDING_UNKNOWN, "assumed-order", unproven,
                            "Check them against your probes, and correct --pins.",
                            "The order of %d pins is a guess: this picture looks the same with "
                            "them in another.",
                            advs_count_bits(unproven));
    else if (unproven && scene->thorough)
        advs_report_finding(scene->report, ADVS_FINDING_UNKNOWN, "untested-order", unproven,
                            "A ramp or a clean photograph tests more of them.",
                            "Cannot tell whether %d pins are in order: this picture looks the "
                            "same with them in another.",
                            advs_count_bits(unproven));
    const uint64_t idle = used & ~search->excerpt.moving & ~verdict->stuck;
    if (idle && scene->thorough)
        advs_report_finding(scene->report, ADVS_FINDING_UNKNOWN, "untested-pins", idle,
                            "A ramp or a photograph with the mode's full depth moves every pin.",
                            "Cannot tell whether %d pins work: they never change, and this picture "
                            "need not move them.",
                            advs_count_bits(idle));
    if (search->excerpt.busy & ~used)
        advs_report_finding(scene->report, ADVS_FINDING_NOTE, "unused-channels",
                            search->excerpt.busy & ~used,
                            "If they belong to the picture, give --mode and --pins.",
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
    for (int i = 0; layout->origin < LAYOUT_ADJACENT && i < verdict->repair_count; i++)
        report_repair(verdict, scene, &verdict->repairs[i]);
    if (layout->setting)
        report_setting(verdict, scene);
    report_doubts(verdict, search);
}
