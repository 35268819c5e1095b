#include <advstream/probe.h>
#include <stdlib.h>

#include "base/options.h"
#include "probe/request.h"
#include "probe/search.h"
#include "probe/signals/intake.h"
#include "probe/word_size.h"

/* Stretches after the first, each of which starts where another channel wakes up. */
enum { MOST_FURTHER_LOOKS = 4 };

typedef enum Stage { STAGE_OPTIONS, STAGE_HEADER, STAGE_WORD_SIZE, STAGE_LOOKS, STAGE_DONE } Stage;

struct AdvsProbe {
    AdvsCapture *capture;
    AdvsOptions *options;
    AdvsOptions *reading_options; /* the same, as the probe itself reads the capture */
    unsigned goals;
    Stage stage;
    bool holds_capture;
    Request request;
    Need need;
    Survey survey;
    size_t channel_count; /* of the file, of which the survey may have only the first */
    Stretches stretches;
    Intake intake;
    int further_looks;
    Report reports[2];
    Report *best; /* of the looks so far; the survey has the other */
    AdvsStatus outcome;
    AdvsError failure;
};

AdvsStatus advs_probe_new(AdvsProbe **handle, AdvsCapture *capture, const AdvsOptions *options,
                          unsigned goals, AdvsError *error)
{
    *handle = NULL;
    if (!(goals & ADVS_PROBE_ALL & ~ADVS_PROBE_DIAGNOSE))
        return FAIL(error, ADVS_ERR_OPTION, "a probe needs a goal: video, audio, I2C or CEC");
    AdvsProbe *probe = *handle = calloc(1, sizeof(*probe));
    if (!probe)
        return FAIL_MEMORY(error);
    probe->capture = capture;
    probe->goals = goals;
    advs_report_init(probe->best = &probe->reports[0]);
    advs_report_init(probe->survey.report = &probe->reports[1]);
    AdvsStatus status = advs_capture_merge_options(&probe->options, capture, options, error);
    if (status == ADVS_OK)
        status = advs_options_copy(&probe->reading_options, probe->options, error);
    /* Threads would unpack far more than a glance needs. */
    if (status == ADVS_OK && !(goals & ADVS_PROBE_DIAGNOSE))
        status = advs_options_set(probe->reading_options, "threads", "1", error);
    probe->survey.options = probe->options;
    probe->survey.thorough = goals & ADVS_PROBE_DIAGNOSE;
    if (status != ADVS_OK)
        advs_probe_free(handle);
    return status;
}

static void let_go(AdvsProbe *probe)
{
    if (probe->holds_capture)
        advs_capture_rewind(probe->capture, true);
    probe->holds_capture = false;
    advs_intake_release(&probe->intake);
    advs_stretches_release(&probe->stretches);
}

void advs_probe_free(AdvsProbe **handle)
{
    AdvsProbe *probe = *handle;
    if (!probe)
        return;
    let_go(probe);
    advs_pins_clear(&probe->survey.pins);
    for (size_t i = 0; i < ARRAY_SIZE(probe->reports); i++)
        advs_report_release(&probe->reports[i]);
    advs_options_free(&probe->options);
    advs_options_free(&probe->reading_options);
    free(probe);
    *handle = NULL;
}

static void clear_report(Report *report)
{
    advs_report_release(report);
    advs_report_init(report);
}

static AdvsStatus take_as_given(AdvsProbe *probe)
{
    Report *report = probe->best;
    clear_report(report);
    advs_report_candidate(report, probe->goals, advs_report_copy_options(report, probe->options),
                          "as given");
    report->first_is_clear = true;
    probe->stage = STAGE_DONE;
    return ADVS_OK;
}

static AdvsStatus read_options(AdvsProbe *probe, AdvsError *error)
{
    TRY(advs_read_request(&probe->request, probe->goals, probe->options, error));
    /* Reading a wiring file twice would use up one that is a pipe. */
    const char *pins = advs_option_text(probe->options, OPT_PINS);
    if (probe->request.goal && pins && strchr(pins, '@'))
        return take_as_given(probe);
    TRY(advs_pins_parse(&probe->survey.pins, pins, error));
    if (advs_pins_settle(&probe->request, &probe->survey))
        return take_as_given(probe);
    advs_capture_hold(probe->capture);
    probe->holds_capture = true;
    probe->stage = STAGE_HEADER;
    return ADVS_OK;
}

static AdvsStatus read_header(AdvsProbe *probe, AdvsError *error)
{
    Survey *survey = &probe->survey;
    const CaptureHeader *header;
    const AdvsStatus status =
        advs_capture_start(probe->capture, probe->reading_options, &header, error);
    if (status == ADVS_AGAIN && !advs_capture_info(probe->capture)->bytes_read &&
        advs_request_has_data(&probe->request, &survey->pins))
        return take_as_given(probe);
    TRY(status);
    survey->channels = header->channels;
    survey->on_chip = header->on_chip;
    probe->need = survey->word_bytes ? NEED_SEARCH : advs_find_need(&probe->request, survey);
    if (probe->need == NEED_NOTHING)
        return take_as_given(probe);
    if (header->channels.open_ended && !strcmp(advs_capture_info(probe->capture)->format, "raw")) {
        probe->stage = STAGE_WORD_SIZE;
        return ADVS_OK;
    }
    survey->completing = probe->need == NEED_REST;
    survey->logic_count = header->channels.count - header->extra_channels;
    survey->sample_step = !header->timed || header->steps_are_samples ? 1
                          : header->sample_rate > 0 ? header->step_rate / header->sample_rate
                                                    : 0;
    survey->recording = &probe->intake.recording;
    probe->channel_count = header->channels.count;
    TRY(advs_intake_start(&probe->intake, probe->capture, header, &survey->channels,
                          advs_cpu_level(advs_option_text(probe->options, OPT_CPU)), error));
    advs_intake_plan(&probe->intake, survey->thorough ? LOOK_FULL : LOOK_GLANCE);
    probe->stage = STAGE_LOOKS;
    return ADVS_OK;
}

static AdvsStatus read_word_size(AdvsProbe *probe, AdvsError *error)
{
    Survey *survey = &probe->survey;
    TRY(advs_read_stretches(&probe->stretches, probe->capture, error));
    const int size =
        advs_find_word_size(&probe->stretches, survey, probe->goals & ADVS_PROBE_VIDEO);
    advs_stretches_release(&probe->stretches);
    survey->word_bytes = size;
    advs_report_set(survey->report, probe->reading_options, "word-bytes",
                    advs_text(survey->report, "%d", size));
    if (survey->report->out_of_memory)
        return FAIL_MEMORY(error);
    advs_capture_rewind(probe->capture, false);
    probe->stage = STAGE_HEADER;
    return ADVS_OK;
}

static bool anything_moves(const Inventory *inventory)
{
    for (size_t i = 0; i < inventory->count; i++) {
        if (inventory->nets[i].character != NET_STILL)
            return true;
    }
    return false;
}

static void explain_nothing(const AdvsProbe *probe, VideoFind *nearest)
{
    const Survey *survey = &probe->survey;
    Report *report = survey->report;
    const bool is_whole = survey->channels.count == probe->channel_count;
    if (!is_whole)
        advs_report_finding(report, ADVS_FINDING_UNKNOWN, "unexamined-channels", 0,
                            "Convert those that matter to another file, with `pins`.",
                            "Only the first %zu of the %zu channels were examined.",
                            survey->channels.count, probe->channel_count);
    if (!anything_moves(&survey->inventory)) {
        advs_report_finding(report, is_whole ? ADVS_FINDING_FAULT : ADVS_FINDING_UNKNOWN,
                            "no-activity", 0,
                            "Check the probes' ground and threshold, and that the chip's outputs "
                            "are enabled.",
                            "No channel that was examined changes.");
        return;
    }
    if (probe->goals & ADVS_PROBE_VIDEO)
        advs_explain_no_video(survey, nearest);
    if (!report->result.candidate_count && (probe->goals & ADVS_PROBE_AUDIO) &&
        (probe->goals == ADVS_PROBE_AUDIO || advs_report_has(report, "no-sync")))
        advs_report_finding(
            report, ADVS_FINDING_UNKNOWN, "no-audio", 0,
            "Sample at least three times a bit, or give `protocol` and `pins`.",
            "Found no bit clock with a frame clock and data, no DSD and no S/PDIF.");
}

static AdvsStatus search_serial(const AdvsProbe *probe, Scene *scene, AdvsError *error)
{
    if (!(probe->goals & ~ADVS_PROBE_VIDEO))
        return ADVS_OK;
    advs_serial_scene_init(scene, &probe->survey);
    advs_scene_enter(scene);
    if (advs_scene_spare(scene) && (probe->goals & ADVS_PROBE_AUDIO))
        TRY(advs_search_audio(scene, error));
    if (advs_scene_spare(scene) && (probe->goals & ADVS_PROBE_I2C))
        TRY(advs_search_i2c(scene, error));
    if (advs_scene_spare(scene) && (probe->goals & ADVS_PROBE_CEC))
        TRY(advs_search_cec(scene, error));
    return ADVS_OK;
}

/* In a file of up to 64 channels, those that no search took up are described too. */
static void describe_rest(const Survey *survey)
{
    ChannelList rest = {0};
    for (size_t i = 0; survey->channels.count <= MAX_SELECTED && i < survey->channels.count; i++) {
        if (!survey->report->channels[i].examined)
            rest.channels[rest.count++] = (int)i;
    }
    Scene scene;
    if (!rest.count)
        return;
    advs_scene_init(&scene, survey, &rest);
    advs_scene_describe(&scene);
    advs_scene_release(&scene);
}

static AdvsStatus search_all(AdvsProbe *probe, AdvsError *error)
{
    Survey *survey = &probe->survey;
    Report *report = survey->report;
    survey->goes_on = !probe->intake.ended;
    clear_report(report);
    report->result.detected = true;
    report->result.examined =
        probe->intake.reached +
        (probe->intake.amount_read && !probe->intake.is_timed && !probe->intake.levels);
    report->result.word_bytes = survey->word_bytes;
    report->channels = advs_report_alloc(report, probe->channel_count * sizeof(*report->channels));
    const bool has_inventory = advs_take_inventory(&survey->inventory, survey->recording);
    AdvsStatus status = has_inventory && report->channels ? ADVS_OK : FAIL_MEMORY(error);
    VideoFind *nearest = NULL;
    Scene serial = {0};
    if (status == ADVS_OK && (probe->goals & ADVS_PROBE_VIDEO))
        status = advs_search_video(survey, &nearest, error);
    if (status == ADVS_OK)
        status = search_serial(probe, &serial, error);
    if (status == ADVS_OK) {
        if (nearest || !report->result.candidate_count)
            explain_nothing(probe, nearest);
        if (serial.survey)
            advs_scene_describe(&serial);
        describe_rest(survey);
    }
    advs_scene_release(&serial);
    advs_video_find_free(&nearest);
    advs_inventory_release(&survey->inventory);
    return status >= 0 && report->out_of_memory ? FAIL_MEMORY(error) : status;
}

/* How good an answer a look has given. */
typedef enum Merit {
    MERIT_NO_ACTIVITY,
    MERIT_NONE,
    MERIT_IDLE,
    MERIT_UNCERTAIN,
    MERIT_CERTAIN
} Merit;

static Merit judge(const Report *report)
{
    if (!report->result.detected || advs_report_has(report, "no-activity"))
        return MERIT_NO_ACTIVITY;
    return !report->result.candidate_count ? MERIT_NONE
           : report->is_waiting            ? MERIT_IDLE
           : report->first_is_clear        ? MERIT_CERTAIN
                                           : MERIT_UNCERTAIN;
}

static void list_channels(const AdvsProbe *probe, const Channel *channels)
{
    Report *report = probe->best;
    const AdvsProbeChannel **list =
        advs_report_alloc(report, probe->channel_count * sizeof(void *));
    for (size_t i = 0; list && i < probe->channel_count; i++) {
        AdvsProbeChannel *channel = &report->channels[i];
        channel->name = advs_text(report, "%s", channels[i].name);
        channel->margin = channel->examined ? channel->margin : -1;
        list[i] = channel;
    }
    report->result.channels = list;
    report->result.channel_count = list ? probe->channel_count : 0;
}

/* Whether the report has nothing to add to options with which a decoder could start. */
static bool adds_nothing(const AdvsProbe *probe)
{
    const Report *report = probe->best;
    if (!report->result.candidate_count || !report->first_is_clear)
        return true;
    for (int id = 0; id < OPTION_COUNT; id++) {
        const char *given = advs_option_text(probe->options, (OptionId)id);
        const char *found = advs_option_text(report->options[0], (OptionId)id);
        if (found && (!given || strcmp(given, found) != 0))
            return false;
    }
    return !advs_report_has(report, "repeated-pixels");
}

/* Searches one stretch after another, until one gives an answer or there are no more. */
static AdvsStatus take_looks(AdvsProbe *probe, AdvsError *error)
{
    Intake *intake = &probe->intake;
    for (;;) {
        TRY(advs_intake_read(intake, error));
        if (intake->is_skipping)
            break;
        TRY(search_all(probe, error));
        Report *report = probe->survey.report;
        const Merit merit = judge(report);
        if (intake->look != LOOK_FURTHER || merit > judge(probe->best)) {
            probe->survey.report = probe->best;
            probe->best = report;
        }
        const bool is_glance = intake->look == LOOK_GLANCE;
        if (intake->ended ||
            (is_glance ? merit == MERIT_CERTAIN && !report->is_thin : merit > MERIT_IDLE))
            break;
        if (!is_glance && probe->further_looks++ == MOST_FURTHER_LOOKS)
            break;
        advs_intake_plan(intake, is_glance ? LOOK_FULL : LOOK_FURTHER);
    }
    if (probe->need == NEED_REST && adds_nothing(probe))
        return take_as_given(probe);
    if (!probe->best->result.candidate_count && intake->damage.message[0])
        return FAIL(error, ADVS_ERR_INPUT, "%s", intake->damage.message);
    list_channels(probe, probe->survey.channels.list);
    probe->stage = STAGE_DONE;
    return ADVS_OK;
}

static AdvsStatus advance(AdvsProbe *probe, AdvsError *error)
{
    static AdvsStatus (*const steps[])(AdvsProbe *, AdvsError *) = {read_options, read_header,
                                                                    read_word_size, take_looks};
    while (probe->stage != STAGE_DONE)
        TRY(steps[probe->stage](probe, error));
    return probe->best->out_of_memory ? FAIL_MEMORY(error) : ADVS_OK;
}

AdvsStatus advs_probe_run(AdvsProbe *probe, const AdvsProbeResult **result, AdvsError *error)
{
    *result = NULL;
    const AdvsStatus status = probe->outcome < 0 ? probe->outcome : advance(probe, &probe->failure);
    if (status == ADVS_AGAIN)
        return status;
    let_go(probe);
    probe->outcome = status;
    if (status < 0)
        return FAIL(error, status, "%s", probe->failure.message);
    Report *report = probe->best;
    if (report->first_is_clear && report->result.candidate_count)
        report->result.best = report->candidates[0];
    *result = &report->result;
    return ADVS_OK;
}

AdvsStatus advs_probe_apply(const AdvsProbe *probe, AdvsOptions **options, AdvsError *error)
{
    const AdvsProbeResult *result = &probe->best->result;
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
                    "the capture does not show %s is right; give the options of one that is "
                    "listed, or look first with 'advstream probe --html FILE'",
                    result->candidate_count > 1 ? "which" : "that this");
    /* With a mode or a protocol, the decoder has the better message for a missing wiring. */
    if (probe->request.goal)
        return ADVS_OK;
    const bool video = probe->goals & ADVS_PROBE_VIDEO;
    return FAIL(error, ADVS_ERR_NO_SIGNAL,
                "found no %s; give `%s` and `pins`, or see what 'advstream probe' finds",
                video ? "video" : "audio", video ? "mode" : "protocol");
}
