#include "probe/faults/sync_findings.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>

#include "base/options.h"
#include "probe/video/ranking.h"

enum { CODE_WORDS_SHOWN = 6, XY_TOP_BIT = 0x80 };

/* What a pixel of width, and a clock that is wholly wrong, count for against one of blanking. */
static const double WIDTH_WEIGHT = 4, DRIFT_WEIGHT = 10;
static const double NEAR_SHARE = 0.1; /* of the width; a standard further off is no help */

static void report_events(const VideoSearch *search, const VideoTrial *trial, bool pins_are_sound)
{
    static const struct {
        const char *kind, *what, *fix, *events[6];
        bool follows_pin_faults;
    } groups[] = {
        {"unstable-line",
         "Line length is not steady",
         "Check the clock's probe and sampling rate, then the source's lock.",
         {ADVS_EVENT_LINE_LENGTH, ADVS_EVENT_LINE_PERIOD, ADVS_EVENT_STRAY_LINE,
          ADVS_EVENT_SYNC_GLITCH, ADVS_EVENT_NO_SIGNAL}},
        {"unstable-frame",
         "Frame length is not steady",
         "Check the source's lock, and whether the analyzer dropped samples.",
         {ADVS_EVENT_MISSING_LINES, ADVS_EVENT_EXTRA_LINES, ADVS_EVENT_MISSING_SYNC,
          ADVS_EVENT_FORMAT_CHANGE}},
        {"missing-frames",
         "The picture drops out",
         "Check the cable and the source, and watch the chip's lock with 'advctl watch'.",
         {ADVS_EVENT_MISSING_FRAMES}},
        {"malformed-code",
         "Some AV codes are broken",
         "Check the top eight data pins and the sampling point.",
         {ADVS_EVENT_MISSING_CODE, ADVS_EVENT_CORRECTED_CODE},
         true},
        {"crc",
         "Some lines fail their CRC",
         "Check the data pins and the sampling point.",
         {ADVS_EVENT_CRC},
         true},
    };
    const Framing *framing = &search->framing;
    const Signal pin = framing->sync == SYNC_DE ? SIGNAL_DE : SIGNAL_HS;
    const uint64_t line_pin = framing->sync == SYNC_AV ? 0 : advs_mask_of(framing->hookup.bit[pin]);
    for (size_t i = 0; i < ARRAY_SIZE(groups); i++) {
        const char *first = NULL;
        const uint64_t count = advs_trial_events(&trial->base, groups[i].events, &first);
        if (count && (pins_are_sound || !groups[i].follows_pin_faults) &&
            !advs_report_has(search->scene->report, groups[i].kind))
            advs_report_finding(search->scene->report, ADVS_FINDING_FAULT, groups[i].kind,
                                i ? 0 : line_pin, groups[i].fix,
                                "%s: %llu event%s, such as \"%s\".", groups[i].what,
                                (unsigned long long)count, count == 1 ? "" : "s", first);
    }
}

/* Whether luma has a code's preamble, and soon after it a word that could be XY. */
static bool resembles_code(const unsigned luma[CODE_WORDS_SHOWN], int length)
{
    const int preamble = length == SHORT_CODE ? 1 : 2;
    if (length == SHORT_CODE ? luma[0] : luma[0] != UINT8_MAX || luma[1])
        return false;
    int next = preamble;
    while (next + 1 < CODE_WORDS_SHOWN && !luma[next])
        next++;
    return next <= length && luma[next] >= XY_TOP_BIT && luma[next] != UINT8_MAX;
}

/* A reading that is our own guess and gives no picture may be what is wrong, not the codes. */
static void report_bad_codes(const VideoSearch *search, const Layout *layout, bool decodes)
{
    Report *report = search->scene->report;
    const char *text = "";
    unsigned luma[CODE_WORDS_SHOWN];
    for (size_t i = 0; i < CODE_WORDS_SHOWN; i++) {
        const uint64_t word = search->words->words[search->framing.codes.first + i];
        luma[i] = advs_top_value(layout, advs_first_sample(layout, 0),
                                 (uint64_t[QUAD]){word, word, word, word});
        text = advs_text(report, "%s %02X", text, luma[i]);
    }
    if (!decodes && layout->origin != LAYOUT_STATED &&
        !advs_option_text(search->scene->options, OPT_MODE) &&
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
    double least = INFINITY;
    for (size_t i = 0; !trial->timing && (timing = advs_timing_at(i)); i++) {
        const double drift = clock > 0 ? clock / 1e3 / timing->pixel_clock_khz - 1 : 0;
        const double distance = WIDTH_WEIGHT * abs(timing->width - width) +
                                abs(advs_timing_h_total(timing) - total) +
                                DRIFT_WEIGHT * drift * drift +
                                (trial->partial ? 0 : abs(timing->height - trial->height));
        nearest = distance < least ? timing : nearest;
        least = MIN(least, distance);
    }
    if (!total)
        return;
    const char *rate = clock > 0 ? advs_text(report, ", at a pixel clock of %s",
                                             advs_quantity(report, clock, "Hz"))
                                 : "";
    const char *standard = "";
    if (nearest && abs(nearest->width - width) <= NEAR_SHARE * width)
        standard =
            advs_text(report, " The nearest standard is %s: %d of %d at %s, with %d lines.",
                      nearest->name, nearest->width, advs_timing_h_total(nearest),
                      advs_quantity(report, nearest->pixel_clock_khz * 1e3, "Hz"), nearest->height);
    advs_report_finding(report, ADVS_FINDING_NOTE, "timing", 0, "",
                        "Lines have %d active pixels of %d%s, and %d lines are %s.%s", width, total,
                        rate, trial->height, trial->partial ? "in view" : "active", standard);
}

/* The smallest box round the pixels that differ from the corner, which lies in blanking. */
static Crop find_content(const AdvsPicture *picture)
{
    int left = picture->width, right = -1, top = picture->height, bottom = -1;
    for (int y = 0; y < picture->height; y++) {
        const uint8_t *row = picture->data[0] + y * picture->stride[0];
        for (int x = 0; x < picture->width; x++) {
            /* The last column may be the next line's first, for want of a clock. */
            if (x + 1 == picture->width || !memcmp(row + 3 * x, picture->data[0] + 3, 3))
                continue;
            left = MIN(left, x);
            right = MAX(right, x);
            top = MIN(top, y);
            bottom = y;
        }
    }
    return right < 0 ? (Crop){0} : (Crop){left, top, right - left + 1, bottom - top + 1};
}

static void report_raster(const VideoSearch *search, const Layout *layout, const VideoTrial *trial)
{
    Report *report = search->scene->report;
    const Framing *framing = &search->framing;
    const double line_rate = search->words->rate / (double)framing->period;
    const Crop crop = trial->picture && trial->width > 2 ? find_content(trial->picture) : (Crop){0};
    const char *rates =
        line_rate > 0 ? advs_text(report, ", at %s", advs_quantity(report, line_rate, "Hz")) : "";
    const char *frames =
        !framing->frame_lines ? "there is no whole frame"
        : line_rate > 0
            ? advs_text(report, "a frame has %zu lines, at %s", framing->frame_lines,
                        advs_quantity(report, line_rate / (double)framing->frame_lines, "Hz"))
            : advs_text(report, "a frame has %zu lines", framing->frame_lines);
    advs_report_finding(
        report, ADVS_FINDING_NOTE, "timing", 0,
        crop.width ? advs_text(report, "To cut out all that is not blank, add `crop=%dx%d+%d+%d`.",
                               crop.width, crop.height, crop.x, crop.y)
                   : "",
        "HS and VS fit no standard timing. A line has %d %s%s, of which HS takes %d; %s.",
        advs_words_to_pixels(&layout->map, (uint32_t)framing->period),
        search->clock_edges ? "pixels" : "samples", rates,
        advs_words_to_pixels(&layout->map, (uint32_t)advs_hs_width(framing)), frames);
}

void advs_report_sync(const VideoSearch *search, const Verdict *verdict, const VideoTrial *trial)
{
    const bool misread = trial->base.decodes && advs_misreads_codes(search, &verdict->layout);
    const bool pins_are_sound =
        !misread && !advs_has_pin_faults(verdict) && verdict->layout.origin != LAYOUT_INFERRED;
    if (pins_are_sound && advs_codes_are_wrong(advs_code_errors(search, &verdict->layout)))
        report_bad_codes(search, &verdict->layout, trial->base.decodes);
    if (!trial->base.decodes || !search->scene->survey->thorough)
        return;
    /* A wrong guess at the order of the pins would break the codes, and with them the lines. */
    if (!misread && (verdict->layout.origin != LAYOUT_INFERRED ||
                     advs_code_errors(search, &verdict->layout) <= 0))
        report_events(search, trial, pins_are_sound);
    if (search->framing.is_raster)
        report_raster(search, &verdict->layout, trial);
    else
        report_timing(search, &verdict->layout.map, trial);
    const bool is_cut_by_us = trial->partial && search->scene->survey->goes_on;
    if (trial->note && *trial->note && !search->framing.is_raster && !is_cut_by_us)
        advs_report_finding(search->scene->report, ADVS_FINDING_NOTE, "format", 0, "", "%c%s.",
                            toupper((unsigned char)trial->note[0]), trial->note + 1);
}

void advs_report_pace(const VideoFind *find, bool is_thinned)
{
    const Scene *scene = &find->scene;
    const int repeat = find->search.excerpt.repeat;
    if (is_thinned && find->pace.sync >= 0)
        advs_report_finding(scene->report, ADVS_FINDING_NOTE, "repeated-pixels", 0,
                            scene->samples.rate > 0
                                ? "The command keeps one of each."
                                : "The command keeps one of each. The file has no rate, so the two "
                                  "that it gives only set their ratio.",
                            "Each word comes several times in a row, and no channel is a clock "
                            "that takes it once.");
    else if (repeat > 1 && !advs_option_text(scene->options, OPT_REPEAT))
        advs_report_finding(scene->report, ADVS_FINDING_NOTE, "repeated-pixels", 0,
                            advs_text(scene->report,
                                      "If the source repeats its pixels, or the capture is faster "
                                      "than the bus, add `repeat=%d`.",
                                      repeat),
                            "Each pixel comes %d times in a row.", repeat);
}
