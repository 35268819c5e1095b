#include "probe/video/sync_findings.h"

#include <stdlib.h>

enum { CODE_WORDS_SHOWN = 6 };

static void report_events(const VideoSearch *search, const VideoTrial *trial, bool pins_are_sound)
{
    static const struct {
        const char *kind, *what, *fix, *events[5];
        bool follows_pin_faults;
    } groups[] = {
        {"unstable-line",
         "Line length is not steady",
         "Check the clock's probe and sampling rate, then the source's lock.",
         {"line-length", "line-period", "stray-line", "sync-glitch"}},
        {"unstable-frame",
         "Frame length is not steady",
         "Check the source's lock, and whether the analyzer dropped samples.",
         {"missing-lines", "extra-lines", "missing-sync", "format-change"}},
        {"malformed-code",
         "Some AV codes are broken",
         "Check the top eight data pins and the sampling point.",
         {"missing-code", "corrected-code"},
         true},
        {"crc",
         "Some lines fail their CRC",
         "Check the data pins and the sampling point.",
         {"crc"},
         true},
    };
    for (size_t i = 0; i < ARRAY_SIZE(groups); i++) {
        const char *first = NULL;
        const uint64_t count = advs_trial_events(&trial->base, groups[i].events, &first);
        if (count && (pins_are_sound || !groups[i].follows_pin_faults) &&
            !advs_report_has(search->scene->report, groups[i].kind))
            advs_report_finding(search->scene->report, ADVS_FINDING_FAULT, groups[i].kind, 0,
                                groups[i].fix, "%s: %llu event%s, such as \"%s\".", groups[i].what,
                                (unsigned long long)count, count == 1 ? "" : "s", first);
    }
}

/* Whether luma has a code's preamble, and soon after it a word that could be XY. */
static bool resembles_code(const unsigned luma[CODE_WORDS_SHOWN], int length)
{
    const int preamble = length == 2 ? 1 : 2;
    if (length == 2 ? luma[0] : luma[0] != UINT8_MAX || luma[1])
        return false;
    int next = preamble;
    while (next + 1 < CODE_WORDS_SHOWN && !luma[next])
        next++;
    return next <= length && luma[next] >= 0x80 && luma[next] != UINT8_MAX;
}

/* A reading that is our own guess and gives no picture may be what is wrong, not the codes. */
static void report_bad_codes(const VideoSearch *search, const Layout *layout, bool decodes)
{
    Report *report = search->scene->report;
    const char *text = "";
    unsigned luma[CODE_WORDS_SHOWN];
    for (size_t i = 0; i < CODE_WORDS_SHOWN; i++) {
        const uint64_t word = search->words->words[search->framing.codes.first + i];
        luma[i] = advs_sample_value(layout, advs_first_sample(layout, 0),
                                    (uint64_t[QUAD]){word, word, word, word}) >>
                  (layout->map.depth - 8);
        text = advs_text(report, "%s %02X", text, luma[i]);
    }
    if (!decodes && layout->origin != LAYOUT_STATED &&
        !resembles_code(luma, search->framing.codes.length))
        return;
    advs_report_finding(report, ADVS_FINDING_FAULT, "malformed-code", 0,
                        "Check the top eight data pins, and that no word is taken twice.",
                        "The AV codes are not FF 00 00 XY with valid protection bits; luma has%s.",
                        text);
}

static void report_timing(const VideoSearch *search, const PinMap *map, const VideoTrial *trial)
{
    Report *report = search->scene->report;
    const Framing *framing = &search->framing;
    const int width = advs_words_to_pixels(map, (uint32_t)framing->width);
    const int total = (int)framing->period * map->pixels / map->words;
    const double clock = search->words->rate * map->pixels / map->words;
    const Timing *nearest = trial->timing ? advs_timing_by_name(trial->timing) : NULL, *timing;
    double least = 1e9;
    for (size_t i = 0; !trial->timing && (timing = advs_timing_at(i)); i++) {
        const double drift = clock > 0 ? clock / 1e3 / timing->pixel_clock_khz - 1 : 0;
        const double distance = 4 * abs(timing->width - width) +
                                abs(advs_timing_h_total(timing) - total) + 10 * drift * drift +
                                (trial->partial ? 0 : abs(timing->height - trial->height));
        nearest = distance < least ? timing : nearest;
        least = MIN(least, distance);
    }
    if (!nearest || !total)
        return;
    const char *rate = clock > 0 ? advs_text(report, ", at a pixel clock of %s",
                                             advs_quantity(report, clock, "Hz"))
                                 : "";
    advs_report_finding(report, ADVS_FINDING_NOTE, "timing", 0, "",
                        "Lines have %d active pixels of %d%s, and %d lines are %s. The nearest "
                        "standard is %s: %d of %d at %s, with %d lines.",
                        width, total, rate, trial->height, trial->partial ? "in view" : "active",
                        nearest->name, nearest->width, advs_timing_h_total(nearest),
                        advs_quantity(report, nearest->pixel_clock_khz * 1e3, "Hz"),
                        nearest->height);
}

void advs_report_sync(const VideoSearch *search, const Verdict *verdict, const VideoTrial *trial)
{
    const bool misread = trial->base.decodes && advs_misreads_codes(search, &verdict->layout);
    const bool pins_are_sound = !misread && !verdict->stuck && !verdict->bridge_count &&
                                verdict->layout.origin != LAYOUT_INFERRED;
    if (pins_are_sound && advs_code_errors(search, &verdict->layout) > 0.2)
        report_bad_codes(search, &verdict->layout, trial->base.decodes);
    if (!trial->base.decodes || !search->scene->thorough)
        return;
    /* A wrong guess at the order of the pins would break the codes, and with them the lines. */
    if (!misread && (verdict->layout.origin != LAYOUT_INFERRED ||
                     advs_code_errors(search, &verdict->layout) < 0.02))
        report_events(search, trial, pins_are_sound);
    report_timing(search, &verdict->layout.map, trial);
}

static bool only_alternates(const Trace *words, uint64_t data)
{
    for (size_t i = 2; i < words->count; i++) {
        if ((words->words[i] ^ words->words[i - 2]) & data)
            return false;
    }
    return words->count > 64;
}

void advs_report_no_video(const VideoSearch *search, const char *failure)
{
    static const char advice[] = "Trigger on DE or later in the frame. If it is always so, check "
                                 "the source and the chip's lock with 'advctl status'.";
    Report *report = search->scene->report;
    const Framing *framing = &search->framing;
    const Trace *words = search->words;
    const int8_t *wired = framing->hookup.bit;
    const uint64_t de = advs_mask_of(wired[SIGNAL_DE]), data = words->moving & ~framing->syncs;
    if (framing->only_blanking)
        advs_report_finding(report, ADVS_FINDING_FAULT, "no-active-video", 0, advice,
                            "There are lines, but all of them are vertical blanking.");
    else if (de && !(de & words->moving))
        advs_report_finding(report, ADVS_FINDING_FAULT, "no-active-video", de, advice,
                            "DE never changes.");
    else if (only_alternates(words, data) &&
             (framing->period || advs_count_bits(data) > 1 || advs_stated_data(search->scene)))
        advs_report_finding(report, ADVS_FINDING_FAULT, "no-active-video", 0, advice,
                            "The data pins hold nothing but one repeating level, as in blanking.");
    else if (failure)
        advs_report_finding(report, ADVS_FINDING_UNKNOWN, "no-picture", 0, "",
                            "There are lines, but they do not decode: %s.", failure);
    else
        advs_report_finding(
            report, ADVS_FINDING_UNKNOWN, "no-sync", 0,
            "Capture three lines or more, at three samples a word, with the clock and DE or the "
            "top data pins. For bare frames, give --sync none --size WxH.",
            "Found no DE, no AV codes, and no HS and VS of a standard timing.");
}
