#include <advstream/probe.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "audio/port.h"
#include "base/options.h"
#include "probe/intake.h"
#include "probe/search.h"
#include "video/setup.h"

enum { MOST_SERIAL_PINS = 12 };

typedef enum Stage { STAGE_OPTIONS, STAGE_HEADER, STAGE_SAMPLES, STAGE_DONE } Stage;

struct AdvsProbe {
    AdvsCapture *capture;
    AdvsOptions *options;
    unsigned goals;
    Stage stage;
    bool holds_capture;
    bool has_request; /* the options give the mode or protocol, so only the wiring is in doubt */
    BusRequest request;
    Report report;
    Scene scene;
    Intake intake;
    AdvsStatus outcome;
    AdvsError failure;
};

AdvsStatus advs_probe_new(AdvsProbe **handle, AdvsCapture *capture, const AdvsOptions *options,
                          unsigned goals, AdvsError *error)
{
    *handle = NULL;
    if (!(goals & (ADVS_PROBE_VIDEO | ADVS_PROBE_AUDIO | ADVS_PROBE_I2C)))
        return FAIL(error, ADVS_ERR_OPTION, "a probe needs a goal: video, audio or I2C");
    AdvsProbe *probe = *handle = calloc(1, sizeof(*probe));
    if (!probe)
        return FAIL_MEMORY(error);
    probe->capture = capture;
    probe->goals = goals;
    advs_report_init(&probe->report);
    AdvsStatus status = advs_capture_merge_options(&probe->options, capture, options, error);
    probe->scene.report = &probe->report;
    probe->scene.options = probe->options;
    probe->scene.thorough = goals & ADVS_PROBE_DIAGNOSE;
    if (status != ADVS_OK)
        advs_probe_free(handle);
    return status;
}

static void let_go(AdvsProbe *probe)
{
    if (probe->holds_capture)
        advs_capture_rewind(probe->capture, true);
    probe->holds_capture = false;
    advs_trace_release(&probe->scene.samples);
    free(probe->intake.bytes);
    probe->intake.bytes = NULL;
}

void advs_probe_free(AdvsProbe **handle)
{
    AdvsProbe *probe = *handle;
    if (!probe)
        return;
    let_go(probe);
    advs_pins_clear(&probe->scene.pins);
    advs_report_release(&probe->report);
    advs_options_free(&probe->options);
    free(probe);
    *handle = NULL;
}

static AdvsStatus take_as_given(AdvsProbe *probe)
{
    advs_report_candidate(&probe->report, probe->goals,
                          advs_report_copy_options(&probe->report, probe->options), "as given");
    probe->report.first_is_clear = true;
    probe->stage = STAGE_DONE;
    return ADVS_OK;
}

/* Sets has_request and request. A mode or protocol that is given must be right. */
static AdvsStatus read_request(AdvsProbe *probe, AdvsError *error)
{
    VideoSetup setup;
    Port port;
    TRY(advs_settings_load(&setup.settings, probe->options, error));
    if ((probe->goals & ADVS_PROBE_VIDEO) &&
        (advs_option_text(probe->options, OPT_MODE) ||
         advs_setting(&setup.settings, "OP_FORMAT_SEL", -1) >= 0)) {
        TRY(advs_video_setup_init(&setup, probe->options, error));
        advs_pin_map_request(&setup.map, &probe->request);
        probe->has_request = probe->goals == ADVS_PROBE_VIDEO;
    } else if ((probe->goals & ADVS_PROBE_AUDIO) &&
               (advs_option_text(probe->options, OPT_PROTOCOL) ||
                advs_setting(&setup.settings, "I2SOUTMODE", -1) >= 0)) {
        TRY(advs_port_load(&port, probe->options, PROTOCOL_NONE, error));
        advs_port_request(&port, 1, &probe->request);
        probe->has_request = probe->goals == ADVS_PROBE_AUDIO;
    } else if (probe->goals == ADVS_PROBE_I2C) {
        probe->request.wiring.wanted[SIGNAL_SCL] = probe->request.wiring.wanted[SIGNAL_SDA] = true;
        probe->request.wiring.raw_layout = (SignalList){2, {SIGNAL_SCL, SIGNAL_SDA}};
        probe->has_request = true;
    }
    return ADVS_OK;
}

static AdvsStatus read_options(AdvsProbe *probe, AdvsError *error)
{
    Scene *scene = &probe->scene;
    TRY(read_request(probe, error));
    /* Reading a wiring file twice would use up one that is a pipe. */
    const char *pins = advs_option_text(probe->options, OPT_PINS);
    if (probe->has_request && pins && (probe->goals == ADVS_PROBE_I2C || strchr(pins, '@')))
        return take_as_given(probe);
    TRY(advs_pins_parse(&scene->pins, pins, error));
    const bool video = probe->goals == ADVS_PROBE_VIDEO;
    if (probe->has_request && advs_scene_pins_give_data(scene, video ? SIGNAL_P0 : SIGNAL_AP0,
                                                        video ? SIGNAL_LLC - 1 : SIGNAL_SCL - 1))
        return take_as_given(probe);
    advs_capture_hold(probe->capture);
    probe->holds_capture = true;
    probe->stage = STAGE_HEADER;
    return ADVS_OK;
}

static bool wiring_resolves(const AdvsProbe *probe)
{
    Connections wired;
    if (advs_connect(&wired, &probe->scene.pins, &probe->scene.channels, &probe->request.wiring,
                     NULL) != ADVS_OK)
        return false;
    return probe->goals != ADVS_PROBE_I2C ||
           (wired.channel[SIGNAL_SCL] >= 0 && wired.channel[SIGNAL_SDA] >= 0);
}

static AdvsStatus read_header(AdvsProbe *probe, AdvsError *error)
{
    const CaptureHeader *header;
    TRY(advs_capture_start(probe->capture, probe->options, &header, error));
    probe->scene.channels = header->channels;
    if (probe->has_request && wiring_resolves(probe))
        return take_as_given(probe);
    TRY(advs_intake_start(&probe->intake, &probe->scene, probe->capture, header, error));
    probe->stage = STAGE_SAMPLES;
    return ADVS_OK;
}

static AdvsStatus search_all(AdvsProbe *probe, unsigned goals, AdvsError *error)
{
    Scene *scene = &probe->scene;
    if (!scene->samples.moving)
        return ADVS_OK;
    if (goals & ADVS_PROBE_VIDEO)
        TRY(advs_search_video(scene, false, error));
    if (goals & ADVS_PROBE_AUDIO)
        TRY(advs_search_audio(scene, error));
    return goals & ADVS_PROBE_I2C ? advs_search_i2c(scene, error) : ADVS_OK;
}

/* The fewest bytes that hold the channels in "pins". */
static int least_word_bytes(const AdvsProbe *probe)
{
    Connections wired;
    const bool known = advs_connect(&wired, &probe->scene.pins, &probe->scene.channels,
                                    &(WiringRequest){0}, NULL) == ADVS_OK;
    return known ? wired.highest_number / 8 + 1 : 8;
}

static AdvsStatus search_word_sizes(AdvsProbe *probe, AdvsError *error)
{
    Scene *scene = &probe->scene;
    const int least = least_word_bytes(probe);
    int best = 0;
    double best_misfit = INFINITY;
    for (int size = least; size <= 8 && (probe->goals & ADVS_PROBE_VIDEO); size++) {
        TRY(advs_intake_cut_words(&probe->intake, scene, size, false, error));
        const double misfit = scene->samples.moving ? advs_video_misfit(scene) : INFINITY;
        best = misfit < best_misfit ? size : best;
        best_misfit = fmin(misfit, best_misfit);
    }
    if (best) {
        TRY(advs_intake_cut_words(&probe->intake, scene, best, true, error));
        TRY(search_all(probe, probe->goals, error));
    }
    for (int size = least; size <= 8 && !scene->taken && probe->goals != ADVS_PROBE_VIDEO; size++) {
        TRY(advs_intake_cut_words(&probe->intake, scene, size, false, error));
        if (advs_count_bits(scene->samples.moving) > MOST_SERIAL_PINS)
            continue;
        TRY(advs_intake_cut_words(&probe->intake, scene, size, true, error));
        TRY(search_all(probe, probe->goals & ~ADVS_PROBE_VIDEO, error));
    }
    if (scene->taken)
        return ADVS_OK;
    return advs_intake_cut_words(&probe->intake, scene, best ? best : least, true, error);
}

static AdvsStatus explain_nothing(AdvsProbe *probe, AdvsError *error)
{
    Scene *scene = &probe->scene;
    if (!scene->samples.moving)
        advs_report_finding(&probe->report,
                            advs_report_has(&probe->report, "unexamined-channels")
                                ? ADVS_FINDING_UNKNOWN
                                : ADVS_FINDING_FAULT,
                            "no-activity", 0,
                            "Check the probes' ground and threshold, and that the chip's outputs "
                            "are enabled.",
                            "No channel that was examined changes.");
    else if (probe->goals & ADVS_PROBE_VIDEO)
        TRY(advs_search_video(scene, true, error));
    if (scene->samples.moving && (probe->goals & ADVS_PROBE_AUDIO) &&
        (probe->goals == ADVS_PROBE_AUDIO || advs_report_has(&probe->report, "no-sync")))
        advs_report_finding(
            &probe->report, ADVS_FINDING_UNKNOWN, "no-audio", 0,
            "Sample at least three times a bit, or give --protocol and --pins.",
            "Found no bit clock with a frame clock and data, no DSD and no S/PDIF.");
    return ADVS_OK;
}

static void describe_channels(AdvsProbe *probe)
{
    Scene *scene = &probe->scene;
    const Trace *samples = &scene->samples;
    Report *report = &probe->report;
    AdvsProbeResult *result = &report->result;
    const size_t count = scene->channels.count;
    AdvsProbeChannel *channels = advs_report_alloc(report, count * sizeof(*channels));
    const AdvsProbeChannel **list = advs_report_alloc(report, count * sizeof(void *));
    if (!channels || !list)
        return;
    double high[MAX_BITS] = {0};
    const char *overviews[MAX_BITS] = {0}, *close_ups[MAX_BITS] = {0};
    if (samples->count) {
        const uint64_t start = advs_trace_position(samples, 0);
        const uint64_t end = advs_trace_position(samples, samples->count - 1);
        result->examined = end + !samples->positions + probe->intake.skipped;
        advs_trace_duty(samples, high);
        advs_scene_set_view(
            scene, start, (double)(end - start), start,
            (double)(advs_trace_position(samples, MIN(samples->count - 1, 96)) - start));
    }
    if (scene->thorough && scene->overview_span) {
        advs_trace_draw(samples, scene->view_start, scene->overview_span, report, overviews);
        advs_trace_draw(samples, scene->close_up_start, scene->close_up_span, report, close_ups);
        result->overview_span = scene->overview_span;
        result->close_up_span = scene->close_up_span;
    }
    for (size_t i = 0; i < count; i++) {
        const char *name = advs_text(report, "%s", scene->channels.list[i].name);
        const int bit = advs_scene_bit_of(scene, (int)i);
        channels[i] = bit < 0 ? (AdvsProbeChannel){name, .margin = -1}
                              : (AdvsProbeChannel){name,           report->role[bit],
                                                   true,           samples->edges[bit],
                                                   high[bit],      report->margin[bit],
                                                   overviews[bit], close_ups[bit]};
        list[i] = &channels[i];
    }
    result->channels = list;
    result->channel_count = count;
    result->word_bytes = scene->word_bytes;
}

static AdvsStatus read_samples(AdvsProbe *probe, AdvsError *error)
{
    TRY(advs_intake_read(&probe->intake, &probe->scene, probe->capture, error));
    probe->stage = STAGE_DONE;
    probe->report.result.detected = true;
    TRY(probe->intake.as_bytes ? search_word_sizes(probe, error)
                               : search_all(probe, probe->goals, error));
    if (!probe->scene.taken)
        TRY(explain_nothing(probe, error));
    describe_channels(probe);
    return ADVS_OK;
}

static AdvsStatus advance(AdvsProbe *probe, AdvsError *error)
{
    if (probe->stage == STAGE_OPTIONS)
        TRY(read_options(probe, error));
    if (probe->stage == STAGE_HEADER)
        TRY(read_header(probe, error));
    if (probe->stage == STAGE_SAMPLES)
        TRY(read_samples(probe, error));
    return probe->report.out_of_memory ? FAIL_MEMORY(error) : ADVS_OK;
}

AdvsStatus advs_probe_run(AdvsProbe *probe, const AdvsProbeResult **result, AdvsError *error)
{
    Report *report = &probe->report;
    *result = NULL;
    const AdvsStatus status = probe->outcome < 0 ? probe->outcome : advance(probe, &probe->failure);
    if (status == ADVS_AGAIN)
        return status;
    let_go(probe);
    probe->outcome = status;
    if (status < 0)
        return FAIL(error, status, "%s", probe->failure.message);
    if (report->first_is_clear && report->result.candidate_count)
        report->result.best = report->candidates[0];
    *result = &report->result;
    return ADVS_OK;
}

AdvsStatus advs_probe_apply(const AdvsProbe *probe, AdvsOptions **options, AdvsError *error)
{
    const AdvsProbeResult *result = &probe->report.result;
    if (probe->stage != STAGE_DONE || probe->outcome < 0)
        return FAIL(error, ADVS_ERR_OPTION, "the probe has no result; call advs_probe_run() first");
    if (result->best) {
        AdvsOptions *found;
        TRY(advs_options_copy(&found, result->best->options, error));
        advs_options_free(options);
        *options = found;
        return ADVS_OK;
    }
    if (result->candidate_count)
        return FAIL(error, ADVS_ERR_NO_SIGNAL,
                    "the capture does not show which is right; give the options of one that is "
                    "listed, or compare them with 'advstream probe --html FILE'");
    /* With a mode or a protocol, the decoder has the better message for a missing wiring. */
    if (probe->has_request)
        return ADVS_OK;
    const bool video = probe->goals & ADVS_PROBE_VIDEO;
    return FAIL(error, ADVS_ERR_NO_SIGNAL,
                "found no %s; give --%s and --pins, or see what 'advstream probe' finds",
                video ? "video" : "audio", video ? "mode" : "protocol");
}
