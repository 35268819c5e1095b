/* The options that decode a capture as the check read it. */
#include "base/options.h"
#include "check/picture/verdict.h"

static bool reads_back(const Channels *channels, const char *term, int channel)
{
    const PinItem item = {"DATA", term, ROLE_DATA};
    Probes probes;
    return !strpbrk(term, ",+=@#!:\n") &&
           advs_find_probes(&probes, channels, &item, false, NULL) == ADVS_OK &&
           probes.list.count == 1 &&
           advs_is_alias(&channels->list[probes.list.channels[0]], &channels->list[channel]);
}

/* A name can be any text, so its number may have to do. */
static const char *add_pin(const Verdict *verdict, const char *pins, Signal signal, int channel,
                           bool inverted)
{
    const Channels *channels = verdict->tap->channels;
    char name[SIGNAL_NAME_SIZE];
    const char *term = channels->list[channel].name;
    if (!reads_back(channels, term, channel))
        term = advs_text(verdict->report, "%d", channels->list[channel].number);
    return advs_text(verdict->report, "%s%s%s=%s%s", pins, *pins ? "," : "",
                     advs_signal_name(name, signal), inverted ? "!" : "", term);
}

/* Whether the wiring that the user gave, or that names imply, decodes it as well as any. */
static bool is_as_stated(const Verdict *verdict)
{
    const Survey *survey = verdict->survey;
    bool same = survey->wanted.channels == survey->stated.data.channels &&
                memcmp(survey->sync.bit, survey->stated.sync, sizeof(survey->sync.bit)) == 0;
    FOR_EACH_BIT (channel, survey->guide.channels)
        same &= survey->guide.pin[channel] == survey->wanted.pin[channel] &&
                !((survey->guide.inverted ^ survey->wanted.inverted) >> channel & 1);
    Connections connections;
    return same &&
           advs_connect_mode(&connections, verdict->given, verdict->tap->channels,
                             &survey->model.map, NULL) == ADVS_OK &&
           connections.channel[SIGNAL_LLC] == verdict->tap->clock;
}

static const char *found_wiring(const Verdict *verdict)
{
    const Survey *survey = verdict->survey;
    const Tap *tap = verdict->tap;
    const char *pins = "";
    for (int pin = PIXEL_PIN_COUNT - 1; pin >= 0; pin--) {
        FOR_EACH_BIT (channel, survey->wanted.channels) {
            const Reading *reading = &survey->readings.of[channel];
            if (reading->pin != pin)
                continue;
            pins = add_pin(verdict, pins, SIGNAL_P0 + pin, tap->channel_at[channel],
                           reading->inverted);
            break;
        }
    }
    for (int i = 0; i < SYNC_PINS; i++) {
        if (survey->sync.bit[i] != NO_CHANNEL)
            pins =
                add_pin(verdict, pins, SIGNAL_DE + i, tap->channel_at[survey->sync.bit[i]], false);
    }
    return tap->clock == NO_CHANNEL
               ? pins
               : add_pin(verdict, pins, SIGNAL_LLC, tap->clock, tap->clock_inverted);
}

static void replace(const Verdict *verdict, AdvsOptions *options, const char *name,
                    const char *value)
{
    if (options)
        advs_options_set(options, name, NULL, NULL);
    advs_report_set(verdict->report, options, name, value);
}

static const char *describe(const Verdict *verdict, const char *mode)
{
    const Reference *reference = &verdict->survey->model.reference;
    const int64_t lines = verdict->tally->lines, frames = lines / reference->height;
    Report *report = verdict->report;
    const char *size = reference->size_is_guess
                           ? ""
                           : advs_text(report, " of %dx%d", reference->width, reference->height);
    return advs_text(
        report, "%s%s in mode %s, %s%s", advs_reference_name(reference), size, mode,
        advs_counted(report, (uint64_t)(frames ? frames : lines), frames ? "frame" : "line"),
        frames && lines % reference->height ? " and a part" : "");
}

void advs_offer_decoding(const Verdict *verdict)
{
    const Survey *survey = verdict->survey;
    const Model *model = &survey->model;
    const Reference *reference = &model->reference;
    const PixelMode *mode = model->map.mode;
    Report *report = verdict->report;
    const char *name =
        mode->name ? mode->name : advs_text(report, "%s", advs_mode_label(mode).text);
    AdvsOptions *options = advs_report_copy_options(report, verdict->tap->options);
    if (!verdict->given->has_mode)
        replace(verdict, options, "mode", name);
    if (!is_as_stated(verdict))
        replace(verdict, options, "pins", found_wiring(verdict));
    if (model->look.bus != advs_colorspace_plain(MATRIX_RGB, true) &&
        model->map.sampling != SAMPLING_GRAY)
        replace(verdict, options, "colorspace", model->look.bus->name);
    const bool is_back_to_back = verdict->tally->follower.gaps[0] == advs_model_line_words(model);
    replace(verdict, options, "size",
            is_back_to_back ? advs_text(report, "%dx%d", reference->width, reference->height)
                            : NULL);
    if (is_back_to_back)
        replace(verdict, options, "sync", "none");
    advs_report_candidate(report, ADVS_PROBE_VIDEO, options, describe(verdict, name));
}
