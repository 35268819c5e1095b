#include "check/sound/sound_check.h"

#include <math.h>
#include <stdio.h>

#include "base/options.h"
#include "capture/samples.h"

typedef struct Hearing {
    Outcome *outcome;
    Report *report;
    const Listener *listener;
    const char *faults[MOST_CHANNELS];
} Hearing;

void advs_sound_check_release(SoundCheck *check)
{
    advs_audio_decoder_free(&check->decoder);
    advs_listener_release(&check->listener);
    advs_options_free(&check->options);
}

static const char *sound_name(const Tracks *tracks)
{
    return tracks->is_card ? "the sound card" : "the expected sound";
}

static const char *channel_name(Report *report, int channel)
{
    return advs_text(report, "channel %d", channel + 1);
}

/* A finding on the channels that a test picks out; none if there are none. Gives whether any were.
 */
static bool tell(Hearing *hearing, AdvsSeverity severity, const char *kind,
                 const char *(*describe)(const Hearing *, int), const char *fix)
{
    const char *evidence = "", *last = NULL, *channels = "";
    for (int channel = 0; channel <= hearing->listener->format.channels; channel++) {
        const bool is_past = channel == hearing->listener->format.channels;
        const char *text = is_past ? NULL : describe(hearing, channel);
        if (last && (is_past || (text && strcmp(text, last) != 0))) {
            evidence =
                advs_text(hearing->report, "%s%sChannel%s %s: %s.", evidence, *evidence ? " " : "",
                          strchr(channels, ',') ? "s" : "", channels, last);
            channels = "";
        }
        if (!text)
            continue;
        last = text;
        channels =
            advs_listed(hearing->report, channels, advs_text(hearing->report, "%d", channel + 1));
        if (severity == ADVS_FINDING_FAULT && !hearing->faults[channel])
            hearing->faults[channel] = kind;
    }
    if (last)
        advs_report_finding(hearing->report, severity, kind, 0, fix, "%s", evidence);
    return last;
}

static const Heard *heard_on(const Hearing *hearing, int channel)
{
    return &hearing->listener->heard[channel];
}

/* With only some lines probed, channels are missing but the rest keep their order. */
static bool is_in_order(const Hearing *hearing)
{
    bool in_order = true;
    for (int channel = 0, last = -1; channel < hearing->listener->format.channels; channel++) {
        const Heard *heard = heard_on(hearing, channel);
        if (!heard->has_tie || !heard->has_sound)
            continue;
        in_order &= heard->tie.track > last && heard->tie.track >= channel &&
                    (heard->tie.track - channel) % 2 == 0;
        last = heard->tie.track;
    }
    return in_order;
}

static const char *other_track(const Hearing *hearing, int channel)
{
    const Heard *heard = heard_on(hearing, channel);
    return heard->has_tie && heard->has_sound && heard->tie.track != channel
               ? advs_text(hearing->report, "carries %s",
                           channel_name(hearing->report, heard->tie.track))
               : NULL;
}

static const char *other_time(const Hearing *hearing, int channel)
{
    const Heard *heard = heard_on(hearing, channel);
    return !heard->has_tie || !heard->tie.lead ? NULL
           : heard->tie.lead > 0               ? "a frame early"
                                               : "a frame late";
}

static const char *other_level(const Hearing *hearing, int channel)
{
    const Heard *heard = heard_on(hearing, channel);
    if (!heard->has_tie || heard->tie.gain == 1)
        return NULL;
    const double decibels = 20 * log10(fabs(heard->tie.gain));
    return advs_text(
        hearing->report, "%s dB %s%s", advs_quantity(hearing->report, fabs(decibels), ""),
        decibels < 0 ? "quieter" : "louder", heard->tie.gain < 0 ? ", and inverted" : "");
}

static int bits_of(const Heard *heard)
{
    return 32 - __builtin_ctz(heard->tie.step);
}

static bool is_dithered(const Heard *heard)
{
    return heard->has_tie && !heard->tie.is_exact && heard->tie.gain == 1 &&
           heard->worst_error > heard->tie.step / 2.0;
}

static const char *dither(const Hearing *hearing, int channel)
{
    const Heard *heard = heard_on(hearing, channel);
    return is_dithered(heard)
               ? advs_text(hearing->report, "a little off, at %d bits", bits_of(heard))
               : NULL;
}

static const char *fewer_bits(const Hearing *hearing, int channel)
{
    const Heard *heard = heard_on(hearing, channel);
    const bool is_rounded =
        heard->has_tie && !heard->tie.is_exact && heard->tie.gain == 1 && !is_dithered(heard);
    return heard->loses_bits || is_rounded
               ? advs_text(hearing->report, "%s to %d bits", is_rounded ? "rounded" : "cut",
                           bits_of(heard))
               : NULL;
}

static const char *wrong_samples(const Hearing *hearing, int channel)
{
    const Heard *heard = heard_on(hearing, channel);
    if (!heard->has_tie && heard->has_sound)
        return "holds something else";
    return heard->score.errors
               ? advs_text(hearing->report, "wrong in %s of %s, first in frame %lld",
                           advs_grouped(hearing->report, heard->score.errors),
                           advs_counted(hearing->report, heard->score.compared, "sample"),
                           (long long)heard->score.places[0].frame)
               : NULL;
}

/* A card does not say how many channels it was made with, but it has all before the last heard. */
static bool is_due(const Hearing *hearing, int channel)
{
    const Tracks *tracks = hearing->listener->tracks;
    bool due = tracks->is_card ? false : channel < tracks->count;
    for (int other = 0; other < hearing->listener->format.channels; other++)
        due |= heard_on(hearing, other)->has_tie && heard_on(hearing, other)->has_sound &&
               (heard_on(hearing, other)->tie.track | 1) >= channel;
    return due;
}

static const char *dead(const Hearing *hearing, int channel)
{
    const Heard *heard = heard_on(hearing, channel);
    return !heard->has_tie && !heard->has_sound && is_due(hearing, channel) ? "silent" : NULL;
}

static const char *idle(const Hearing *hearing, int channel)
{
    const Heard *heard = heard_on(hearing, channel);
    return !heard->has_tie && !heard->has_sound && !is_due(hearing, channel) ? "silent" : NULL;
}

static void tell_dropouts(const Hearing *hearing)
{
    const Dropouts *dropouts = &hearing->listener->dropouts;
    const uint64_t counts[] = {dropouts->lost, dropouts->doubled, dropouts->replaced};
    static const char *const fates[] = {"lost", "doubled", "replaced by silence or other sound"};
    Report *report = hearing->report;
    const char *list = "";
    for (size_t i = 0; i < ARRAY_SIZE(counts); i++) {
        if (counts[i])
            list = advs_listed(
                report, list,
                advs_text(report, "%s %s", advs_counted(report, counts[i], "frame"), fates[i]));
    }
    if (dropouts->count)
        advs_report_finding(
            report, ADVS_FINDING_FAULT, "dropout", 0,
            "Check the audio clocks and the chip's FIFO, and that the player and the "
            "analyzer keep up.",
            "%s, in %s, first at frame %lld.", list, advs_counted(report, dropouts->count, "place"),
            (long long)dropouts->first);
}

static void tell_findings(Hearing *hearing)
{
    static const char untouched[] =
        "Set every volume on the PC to 100%, turn off its sound effects, "
        "and play in exclusive mode at the file's rate and depth.";
    if (is_in_order(hearing))
        tell(hearing, ADVS_FINDING_UNKNOWN, "unjudged", other_track,
             "That is right only if the lines for the channels in between have no probe.");
    else
        tell(hearing, ADVS_FINDING_FAULT, "exchanged-channels", other_track,
             "Check the order of the data lines and LRCLK's polarity. For centre and LFE alone, "
             "`hdmi-order` allows for it.");
    tell(hearing, ADVS_FINDING_FAULT, "late", other_time, "Check LRCLK's polarity and `protocol`.");
    tell_dropouts(hearing);
    tell(hearing, ADVS_FINDING_FAULT, "level", other_level, untouched);
    tell(hearing, ADVS_FINDING_FAULT, "dithered", dither, untouched);
    tell(hearing, ADVS_FINDING_FAULT, "noisy", wrong_samples,
         "Check the data line and the probe's ground, and that nothing else is playing.");
    tell(hearing, ADVS_FINDING_FAULT, "stuck", dead,
         "Check the data line and the PC's speaker set-up.");
    tell(hearing, ADVS_FINDING_UNKNOWN, "unjudged", idle,
         "To test them, play a card with more channels.");
    hearing->outcome->result.exact =
        !tell(hearing, ADVS_FINDING_NOTE, "truncated", fewer_bits,
              "For all the bits, set the PC's output and the chip's I2SBITWIDTH to 24.");
}

static void tell_verdict(const SoundCheck *check, const AdvsOptions *options, Outcome *outcome)
{
    const Listener *listener = &check->listener;
    Report *report = &outcome->report;
    AdvsCheckResult *result = &outcome->result;
    Hearing hearing = {outcome, report, listener};
    result->found = true;
    tell_findings(&hearing);
    int judged = 0, right = 0;
    for (int channel = 0; channel < listener->format.channels; channel++) {
        const Heard *heard = &listener->heard[channel];
        judged += heard->has_tie || hearing.faults[channel];
        right += heard->has_tie && !hearing.faults[channel];
        result->compared += heard->score.compared;
        result->errors += heard->score.errors;
        if (heard->has_tie)
            advs_outcome_pin(outcome,
                             (AdvsCheckPin){channel_name(report, channel),
                                            channel_name(report, heard->tie.track),
                                            .fault = hearing.faults[channel]},
                             &heard->score);
    }
    const bool is_exact = result->exact && right == judged && !listener->dropouts.count;
    result->summary =
        advs_text(report, "%d of %s right, %s in %s, %sbit-exact", right,
                  advs_counted(report, (uint64_t)judged, "channel"),
                  advs_counted(report, result->errors, "error"),
                  advs_counted(report, result->compared, "sample"), is_exact ? "" : "not ");
    advs_report_candidate(report, ADVS_PROBE_AUDIO, advs_report_copy_options(report, options),
                          advs_text(report, "%s over %s, %s at %d Hz", sound_name(listener->tracks),
                                    advs_audio_decoder_info(check->decoder)->protocol,
                                    advs_counted(report, (uint64_t)listener->frame, "frame"),
                                    listener->format.rate));
}

static void tell_miss(const Listener *listener, const char *instead, Outcome *outcome)
{
    Report *report = &outcome->report;
    const AdvsAudioFormat *format = &listener->format;
    const char *fix =
        "Play it with nothing else, at its own rate, with no sound effects; and check "
        "`protocol`.";
    if (!instead && format->kind != ADVS_AUDIO_PCM)
        instead = advs_text(report, "it holds %s, not PCM", format->codec);
    else if (!instead && listener->silent == listener->frame)
        instead =
            advs_text(report, "its %s are silent", advs_counted(report, listener->frame, "frame"));
    else if (!instead)
        instead = advs_text(
            report, "it holds %s of other sound at %d Hz%s",
            advs_counted(report, listener->frame, "frame"), format->rate,
            format->rate == listener->tracks->rate ? "" : ", so the PC may have resampled it");
    outcome->result.summary = advs_text(report, "%s was not found", sound_name(listener->tracks));
    advs_report_finding(report, ADVS_FINDING_FAULT, "not-found", 0, fix,
                        "The capture does not hold %s: %s.", sound_name(listener->tracks), instead);
}

/* A capture with no rate of its own is taken to have the sound's. */
static AdvsStatus start(SoundCheck *check, AdvsCapture *capture, const AdvsOptions *options,
                        const Tracks *tracks, Outcome *outcome, AdvsError *error)
{
    const CaptureHeader *header;
    TRY(advs_capture_start(capture, options, &header, error));
    advs_outcome_name_channels(outcome, &header->channels);
    TRY(advs_options_copy(&check->options, options, error));
    char rate[16];
    snprintf(rate, sizeof(rate), "%d", tracks->rate);
    if (header->step_rate <= 0 && !advs_option_text(options, OPT_AUDIO_RATE))
        TRY(advs_options_set(check->options, "rate", rate, error));
    return advs_audio_decoder_new(&check->decoder, capture, check->options, error);
}

AdvsStatus advs_sound_check_run(SoundCheck *check, AdvsCapture *capture, const AdvsOptions *options,
                                Tracks *tracks, Outcome *outcome, AdvsError *error)
{
    Listener *listener = &check->listener;
    listener->tracks = tracks;
    outcome->result.is_sound = true;
    if (!check->decoder)
        TRY(start(check, capture, options, tracks, outcome, error));
    const AdvsAudioPacket *packet;
    AdvsStatus status;
    while ((status = advs_audio_decoder_read(check->decoder, &packet, error)) == ADVS_OK)
        TRY(advs_listener_add(listener, packet,
                              advs_capture_info(capture)->position_rate / packet->format->rate,
                              error));
    if (status != ADVS_END && status != ADVS_ERR_NO_SIGNAL)
        return status;
    advs_listener_finish(listener);
    if (tracks->out_of_memory)
        return FAIL_MEMORY(error);
    if (listener->has_locked)
        tell_verdict(check, check->options, outcome);
    else
        tell_miss(listener,
                  status == ADVS_END ? NULL : advs_text(&outcome->report, "%s", error->message),
                  outcome);
    return ADVS_OK;
}
