#include "probe/audio/sound.h"

#include <stdlib.h>
#include <string.h>

#include "base/options.h"

#define ASSUMED_RATE "48000"
#define ASSUMED_DSD_RATE "2822400"

static void set_unless_given(Report *report, AdvsOptions *options, const char *name, int value)
{
    if (options && !advs_options_get(options, name))
        advs_report_set(report, options, name, advs_text(report, "%d", value));
}

static bool lacks_rate(const AudioSearch *search)
{
    return search->words.rate < 1 && !advs_option_text(search->scene->options, OPT_AUDIO_RATE);
}

static AdvsOptions *make_options(const AudioSearch *search, Reading reading, bool by_bit)
{
    const Scene *scene = search->scene;
    Report *report = scene->report;
    AdvsOptions *options = advs_report_copy_options(report, scene->options);
    advs_report_set(report, options, "protocol", advs_protocol_name(reading.protocol));
    if (reading.bits)
        set_unless_given(report, options, "bits", reading.bits);
    if (reading.slots)
        set_unless_given(report, options, "slots", reading.slots);
    if (reading.no_delay)
        set_unless_given(report, options, "delay", 0);
    advs_report_set(report, options, "hbr", reading.hbr ? "true" : NULL);
    advs_report_set(report, options, "pcm", reading.pcm ? "true" : NULL);
    if (lacks_rate(search))
        advs_report_set(report, options, "rate",
                        reading.protocol == PROTOCOL_DSD ? ASSUMED_DSD_RATE : ASSUMED_RATE);

    PinsText pins = {scene, &search->hookup, by_bit};
    const bool spell_out = by_bit || !search->implicit;
    advs_pins_text_add_signals(&pins, by_bit ? SIGNAL_LRCLK : SIGNAL_SCLK, SIGNAL_LRCLK,
                               spell_out ? NULL : &search->named);
    Signal lines[AUDIO_PIN_COUNT];
    int count = 0;
    for (; count < AUDIO_PIN_COUNT && search->hookup.bit[SIGNAL_LINE0 + count] >= 0; count++)
        lines[count] = (Signal)(SIGNAL_LINE0 + count);
    if (spell_out && count)
        advs_pins_text_add(&pins, "DATA", lines, count);
    else if (spell_out)
        advs_pins_text_add_signals(&pins, SIGNAL_AP0, SIGNAL_LINE0 - 1, NULL);
    advs_pins_text_apply(&pins, options, spell_out);
    return options;
}

bool advs_try_reading(AudioSearch *search, Reading reading)
{
    advs_try_audio(&search->trial, search->scene, &search->words,
                   make_options(search, reading, true));
    return search->trial.base.decodes;
}

static void keep_loudest(AdvsCandidate *candidate, Report *report, const AudioTrial *trial)
{
    const size_t channels = (size_t)trial->format.channels;
    int32_t *sound = advs_report_alloc(report, trial->frames * sizeof(*sound));
    int64_t most = -1;
    for (size_t channel = 0; sound && channel < channels; channel++) {
        int64_t sum = 0;
        for (size_t i = 0; i < trial->frames; i++)
            sum += llabs(trial->samples[i * channels + channel]);
        for (size_t i = 0; sum > most && i < trial->frames; i++)
            sound[i] = trial->samples[i * channels + channel];
        most = MAX(most, sum);
    }
    candidate->sound = sound;
    candidate->sound_frames = sound ? trial->frames : 0;
    candidate->sound_rate = trial->format.rate;
}

static void report_damage(const AudioSearch *search)
{
    const AudioTrial *trial = &search->trial;
    Report *report = search->scene->report;
    if ((trial->info.lost_frames || trial->info.parity_errors) &&
        !advs_report_has(report, "audio-damage"))
        advs_report_finding(report, ADVS_FINDING_FAULT, "audio-damage", 0,
                            "Check the probes and the sampling rate; 'advstream audio --report' "
                            "says where.",
                            "%llu sample frames are lost and %llu fail their parity check.",
                            (unsigned long long)trial->info.lost_frames,
                            (unsigned long long)trial->info.parity_errors);
    if (lacks_rate(search) && !advs_report_has(report, "assumed-rate"))
        advs_report_finding(report, ADVS_FINDING_UNKNOWN, "assumed-rate", 0,
                            "Give --sample-rate or --rate.",
                            "The file has no sample rate, so the sound's rate is a guess.");
}

static const char *extension_of(const char *codec)
{
    static const char *const unlike[][2] = {{"dsd", "dsf"}, {"truehd", "thd"}, {"mp1", "mp2"}};
    for (size_t i = 0; i < ARRAY_SIZE(unlike); i++) {
        if (strcmp(codec, unlike[i][0]) == 0)
            return unlike[i][1];
    }
    return codec;
}

bool advs_offer_reading(AudioSearch *search, Reading reading)
{
    static const char *const names[] = {
        "I2S", "left-justified", "right-justified", "TDM", "AES3", "S/PDIF", "DSD"};
    const AudioTrial *trial = &search->trial;
    const AdvsAudioFormat *format = &trial->format;
    Report *report = search->scene->report;
    if (!advs_try_reading(search, reading))
        return false;
    const char *content =
        format->kind == ADVS_AUDIO_COMPRESSED
            ? advs_text(report, "%s in IEC 61937%s", format->codec, reading.hbr ? " (HBR)" : "")
            : advs_text(report, "%d channels of %d bit%s", format->channels, format->bits,
                        format->bits > 1 ? "s" : "");
    AdvsCandidate *candidate =
        advs_report_candidate(report, ADVS_PROBE_AUDIO, make_options(search, reading, false),
                              advs_text(report, "%s, %s at %s", names[reading.protocol], content,
                                        advs_quantity(report, format->rate, "Hz")));
    if (candidate && format->kind != ADVS_AUDIO_PCM)
        candidate->extension = extension_of(format->codec);
    if (candidate && trial->frames && search->scene->survey->thorough)
        keep_loudest(candidate, report, trial);
    advs_scene_claim(search->scene, &search->hookup);
    report_damage(search);
    return true;
}
