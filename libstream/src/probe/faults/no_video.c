#include "probe/faults/no_video.h"

#include "base/options.h"
#include "probe/video/codes.h"

enum {
    FEWEST_BLANK_WORDS = 64,
    BLANK_BITS_APART = 3, /* blanking on one lane alternates 80 and 10 */
};

static const char trigger_advice[] =
    "Trigger on DE or later in the frame. If it is always so, check "
    "the source and the chip's lock with 'advctl status'.";

bool advs_is_named_video(const VideoFind *find)
{
    const Framing *framing = &find->search.framing;
    int names = find->stated != 0;
    for (Signal signal = SIGNAL_DE; signal <= SIGNAL_VS; signal++)
        names += advs_sync_fit(framing, signal) >= FIT_GENERIC;
    const bool has_pins = find->stated && find->tap.kind == TAP_LOOSE;
    return has_pins || names + (find->tap.naming == NAMED_DATA) >= 2;
}

bool advs_report_still_clock(const VideoFind *find)
{
    const Scene *scene = &find->scene;
    FOR_EACH_BIT (bit, scene->survey->on_chip || find->tap.kind != TAP_LOOSE ? 0 : scene->traced) {
        const Net *net = advs_scene_net(scene, bit);
        if (net->character > NET_ONE_SHOT || advs_name_fit(&net->name, MEANS_LLC).fit < FIT_PART)
            continue;
        advs_report_finding(scene->report, ADVS_FINDING_FAULT, "no-clock", BIT(bit),
                            "Check its probe, and that the chip is powered up with TRI_LLC=0.",
                            "The clock, %s, does not tick.", advs_scene_name(scene, bit));
        return true;
    }
    return false;
}

void advs_report_no_picture(const VideoFind *find, const char *failure)
{
    Report *report = find->scene.report;
    report->is_waiting |= find->search.framing.only_blanking;
    if (find->search.framing.only_blanking)
        advs_report_finding(report, ADVS_FINDING_FAULT, "no-active-video", 0, trigger_advice,
                            "There are lines, but all of them are vertical blanking.");
    else
        advs_report_finding(report, ADVS_FINDING_UNKNOWN, "no-picture", 0, "",
                            "There are lines, but they do not decode: %s.", failure);
}

/* Whether the data is nothing but blanking. Without names, only BT.656's own levels show that. */
static bool is_blank(const VideoFind *find, bool is_named)
{
    const Trace *words = find->search.words;
    const uint64_t data = words->moving & find->search.free;
    const int low = advs_lowest_bit(data), high = advs_highest_bit(data);
    if (words->count < FEWEST_BLANK_WORDS || advs_count_stirs(words, 0, words->count, data))
        return false;
    return is_named || (advs_count_bits(data) == 2 && high - low == BLANK_BITS_APART &&
                        advs_trace_level(words, low, 0) != advs_trace_level(words, high, 0));
}

/* Gives whether it has found something to say. */
static bool explain(VideoFind *find)
{
    const VideoSearch *search = &find->search;
    const Framing *framing = &search->framing;
    Scene *scene = &find->scene;
    Report *report = scene->report;
    const bool is_named = advs_is_named_video(find);
    const uint64_t de = advs_mask_of(framing->hookup.bit[SIGNAL_DE]);
    if ((report->result.candidate_count && !is_named) || !search->words->count)
        return is_named && advs_report_still_clock(find);
    if (advs_report_still_clock(find))
        return true;
    const bool names_clock =
        search->clock_edges &&
        advs_net_fit(advs_scene_net(scene, find->clocked.bit), MEANS_LLC) >= FIT_PART;
    if (search->clock_edges && (is_named || names_clock))
        advs_clock_diagnose(&find->clocked, scene, search->words->moving & search->free);
    if (advs_report_has(report, "undersampled"))
        return true;
    if (is_named && de && !(de & search->words->moving))
        advs_report_finding(report, ADVS_FINDING_FAULT, "no-active-video", de, trigger_advice,
                            "%s never changes.", advs_scene_name(scene, advs_lowest_bit(de)));
    else if (is_blank(find, is_named))
        advs_report_finding(report, ADVS_FINDING_FAULT, "no-active-video", 0, trigger_advice,
                            "The data pins hold nothing but one repeating level, as in blanking.");
    else if (is_named && de && !framing->sync)
        advs_report_finding(report, ADVS_FINDING_FAULT, "unstable-line", de,
                            "Check that probe's ground lead and threshold, and the clock.",
                            "%s changes, but its pulses are too short or too uneven to be lines.",
                            advs_scene_name(scene, advs_lowest_bit(de)));
    else if (framing->sync == SYNC_DE && !search->ranking.count &&
             advs_option_text(scene->options, OPT_MODE))
        advs_report_finding(report, ADVS_FINDING_UNKNOWN, "no-picture", de,
                            "Say with `pins` which probe is on which pin.",
                            "%s frames lines, but the picture does not show how the other probes "
                            "make up this mode's lanes.",
                            advs_scene_name(scene, advs_lowest_bit(de)));
    else if (is_named && framing->sync)
        advs_report_finding(
            report, ADVS_FINDING_UNKNOWN, "no-picture", framing->syncs,
            "Add the pixel bus to the capture, or say where it is with `mode` and `pins`.",
            "There are lines, but nothing shows that any signal holds their pixels.");
    else
        return false;
    return true;
}

void advs_explain_no_video(const Survey *survey, VideoFind *nearest)
{
    if (nearest)
        advs_scene_enter(&nearest->scene);
    if (nearest && explain(nearest))
        advs_scene_describe(&nearest->scene);
    else if (!survey->report->result.candidate_count && !survey->report->result.finding_count)
        advs_report_finding(
            survey->report, ADVS_FINDING_UNKNOWN, "no-sync", 0,
            "If there is one, capture the clock and DE, HS and VS, or the top data pins, at three "
            "samples a word, and name them with `pins`. For bare frames, give `sync=none` "
            "`size=WxH`.",
            "Nothing shows a picture: no data is framed by DE, by AV codes, or by HS and VS.");
}
