#include "probe/audio/sound.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/options.h"

#define ASSUMED_RATE "48000"
#define ASSUMED_DSD_RATE "2822400"

/* Dividers miss a standard rate by up to this much. A round clock divided by 64 misses by 2.3%. */
static const double RATE_TOLERANCE = 0.02;

bool advs_is_octave_of(double rate, double lowest, double highest)
{
    const double nearest = lowest * exp2(round(log2(fmax(rate, lowest) / lowest)));
    return nearest <= highest && fabs(rate / nearest - 1) <= RATE_TOLERANCE;
}

DeclaredLines advs_declared_lines(const AudioSearch *search, Protocol protocol)
{
    const Survey *survey = search->scene->survey;
    DeclaredLines lines = {.stated =
                               advs_pins_give_data(&survey->pins, SIGNAL_AP0, SIGNAL_SCL - 1)};
    const Port port = {protocol};
    BusRequest request;
    advs_port_request(&port, 1, &request);
    if ((!lines.stated && survey->channels.unnamed) ||
        advs_scene_connect(search->scene, &request.wiring, &lines.hookup, NULL, NULL) != ADVS_OK)
        return lines;
    /* AP5 is then the frame clock. */
    if (advs_port_has_lrclk(&port))
        lines.hookup.bit[SIGNAL_AP0 + 5] = -1;
    for (Signal signal = SIGNAL_AP0; signal < SIGNAL_SCL; signal++) {
        if (lines.hookup.bit[signal] == OUTSIDE_SCENE)
            return lines;
    }
    lines.bits = advs_hookup_mask(&lines.hookup, SIGNAL_AP0, SIGNAL_SCL - 1);
    return lines;
}

void advs_wire_lines(AudioSearch *search, const DeclaredLines *declared, uint64_t lines)
{
    search->implicit = lines == declared->bits;
    search->hookup.inverted =
        search->named.inverted | (search->implicit ? declared->hookup.inverted : 0);
    for (Signal signal = SIGNAL_AP0; signal < SIGNAL_SCL; signal++)
        search->hookup.bit[signal] = (int8_t)(search->implicit ? declared->hookup.bit[signal] : -1);
    Signal next = SIGNAL_LINE0;
    FOR_EACH_BIT (bit, search->implicit ? 0 : lines) {
        if (next < SIGNAL_SCL)
            search->hookup.bit[next++] = (int8_t)bit;
    }
}

void advs_borrow_words(AudioSearch *search, const Trace *words, size_t lead, size_t most)
{
    const uint64_t lines = advs_wired_lines(search);
    size_t first = advs_trace_find_activity(words, lines);
    if (!first)
        first = advs_trace_next_change(words, lines, 0);
    first = first == words->count ? 0 : first - MIN(first, lead);
    search->words =
        (Trace){words->words + first, words->positions ? words->positions + first : NULL,
                MIN(words->count - first, most), words->rate};
}

static void set_unless_given(Report *report, AdvsOptions *options, const char *name, int value)
{
    if (options && !advs_options_get(options, name))
        advs_report_set(report, options, name, advs_text(report, "%d", value));
}

static bool lacks_rate(const AudioSearch *search)
{
    return search->words.rate <= 0 && !advs_option_text(search->scene->options, OPT_AUDIO_RATE);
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

    if (lacks_rate(search))
        advs_report_set(report, options, "rate",
                        reading.protocol == PROTOCOL_DSD ? ASSUMED_DSD_RATE : ASSUMED_RATE);

    PinsText pins = {scene, &search->hookup, by_bit};
    const bool spell_out = by_bit || !search->implicit;
    advs_pins_text_add_signals(&pins, by_bit ? SIGNAL_LRCLK : SIGNAL_SCLK, SIGNAL_LRCLK,
                               spell_out ? NULL : &search->named);
    Signal lines[AUDIO_PIN_COUNT];
    int count = 0;
    for (; count < advs_port_max_lines(&(Port){reading.protocol}) &&
           search->hookup.bit[SIGNAL_LINE0 + count] >= 0;
         count++)
        lines[count] = (Signal)(SIGNAL_LINE0 + count);
    if (spell_out && count)
        advs_pins_text_add(&pins, "DATA", lines, count);
    else if (spell_out)
        advs_pins_text_add_signals(&pins, SIGNAL_AP0, SIGNAL_LINE0 - 1, NULL);
    advs_pins_text_apply(&pins, options, spell_out);
    return options;
}

/* A stretch of compressed audio may hold no whole burst. Its words still show the port. */
static bool run_trial(AudioSearch *search, Reading reading, bool bare)
{
    static const char *const hiding[] = {"bits", "channels", "pcm", "hdmi-order"};
    AudioTrial *trial = &search->trial;
    Report *report = search->scene->report;
    const char *codec = NULL;
    for (int attempt = 0; attempt < 2; attempt++) {
        AdvsOptions *options = make_options(search, reading, true);
        for (size_t i = reading.bits > 0; bare && options && i < ARRAY_SIZE(hiding); i++)
            advs_options_set(options, hiding[i], NULL, NULL);
        advs_report_set(report, options, "speakers", bare ? "0" : NULL);
        advs_report_set(report, options, "pcm", attempt ? "true" : NULL);
        trial->info = (AdvsAudioInfo){0};
        advs_try_audio(trial, search->scene, &search->words, options);
        codec = trial->info.codec = codec ? codec : trial->info.codec;
        if (trial->base.decodes)
            break;
    }
    return trial->base.decodes;
}

bool advs_try_reading(AudioSearch *search, Reading reading)
{
    return run_trial(search, reading, true);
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
                            "Give `sample-rate` or `rate`.",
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
    if (!run_trial(search, reading, false))
        return false;
    const char *codec = trial->info.codec;
    const char *content =
        codec
            ? advs_text(report, "%s in IEC 61937%s", codec, reading.hbr ? " (HBR)" : "")
            : advs_text(report, "%d channel%s of %d bit%s", format->channels,
                        format->channels > 1 ? "s" : "", format->bits, format->bits > 1 ? "s" : "");
    AdvsCandidate *candidate =
        advs_report_candidate(report, ADVS_PROBE_AUDIO, make_options(search, reading, false),
                              advs_text(report, "%s, %s at %s", names[reading.protocol], content,
                                        advs_quantity(report, format->rate, "Hz")));
    if (candidate && (codec || format->kind == ADVS_AUDIO_DSD))
        candidate->extension = extension_of(codec ? codec : format->codec);
    if (candidate && !codec && trial->frames && search->scene->survey->thorough)
        keep_loudest(candidate, report, trial);
    advs_scene_claim(search->scene, &search->hookup);
    report_damage(search);
    search->offered++;
    return true;
}
