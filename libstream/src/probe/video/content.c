/* What the samples' values show: the colour model, lanes out of place, and pictures that are none.
 */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "probe/video/verdict.h"

enum { NEUTRAL = 128, BLACK = 16, INNER_BARS = 6 };

/* The top eight bits of each plane. */
static void read_pixel(const Layout *layout, const uint64_t *group, int pixel[3])
{
    for (int plane = 0; plane < 3; plane++) {
        const SamplePins *sample = advs_first_sample(layout, plane);
        pixel[plane] =
            sample ? (int)advs_sample_value(layout, sample, group) >> (layout->map.depth - 8) : -1;
    }
}

/* For each plane, which plane of standard colour bars it looks like. False if these are no bars. */
static bool match_bars(const VideoSearch *search, const Layout *layout, int looks_like[3])
{
    /* Yellow, cyan, green, magenta, red and blue, against their mean; alike in RGB and YCbCr. */
    static const unsigned patterns[3] = {0x07, 0x2A, 0x19};
    const Framing *framing = &search->framing;
    const uint64_t *line = search->words->words + framing->starts[framing->line_count / 8];
    for (size_t bars = 8; bars >= 7 && framing->sync != SYNC_NONE; bars--) {
        int values[INNER_BARS][3], sums[3] = {0}, matched = 0;
        bool flat = true;
        for (size_t bar = 0; bar < INNER_BARS; bar++) {
            int aside[3];
            read_pixel(layout, line + (framing->width * (4 * bar + 6) / (4 * bars) & ~3U),
                       values[bar]);
            read_pixel(layout, line + (framing->width * (4 * bar + 5) / (4 * bars) & ~3U), aside);
            for (int plane = 0; plane < 3; plane++) {
                sums[plane] += values[bar][plane];
                flat &= abs(values[bar][plane] - aside[plane]) <= 8;
            }
        }
        for (int plane = 0; plane < 3 && flat; plane++) {
            unsigned pattern = 0;
            for (int bar = 0; bar < INNER_BARS; bar++)
                pattern |= (unsigned)(INNER_BARS * (values[bar][plane] - 4) > sums[plane]) << bar;
            for (int other = 0; other < 3; other++) {
                looks_like[plane] = pattern == patterns[other] ? other : looks_like[plane];
                matched |= pattern == patterns[other] ? 1 << other : 0;
            }
        }
        if (matched == 7)
            return true;
    }
    return false;
}

typedef struct Statistics {
    double pixels;
    double impossible[3]; /* as YCbCr, by which plane is luma */
    double change[3];     /* of each plane along a line */
    double hue_change;    /* of the differences between the planes */
} Statistics;

static bool is_impossible(int luma, int blue, int red)
{
    const double y = (luma - BLACK) * 1.164, cb = blue - NEUTRAL, cr = red - NEUTRAL;
    const double rgb[3] = {y + 1.69 * cr, y - 0.3 * cb - 0.67 * cr, y + 2.06 * cb};
    return fmin(rgb[0], fmin(rgb[1], rgb[2])) < -48 || fmax(rgb[0], fmax(rgb[1], rgb[2])) > 303;
}

static Statistics measure_colours(const Excerpt *excerpt, const Layout *layout)
{
    enum { STRIDE = 4 * QUAD };
    Statistics stats = {0};
    for (int segment = 0; segment < excerpt->segment_count; segment++) {
        int pixel[3], before[3] = {0};
        for (int i = 0; i < excerpt->length; i += STRIDE, memcpy(before, pixel, sizeof(pixel))) {
            read_pixel(layout, excerpt->words[segment] + i, pixel);
            stats.pixels++;
            for (int plane = 0; plane < 3; plane++) {
                const int other = (plane + 1) % 3, step = pixel[plane] - before[plane];
                stats.impossible[plane] += is_impossible(pixel[plane], pixel[plane == 1 ? 0 : 1],
                                                         pixel[plane == 2 ? 0 : 2]);
                stats.change[plane] += i ? abs(step) : 0;
                stats.hue_change += i ? abs(step - pixel[other] + before[other]) : 0;
            }
        }
    }
    return stats;
}

/* Which plane of 4:4:4 is luma; -1 for RGB. In RGB the three planes move together. */
static int find_luma(const VideoSearch *search, const Layout *layout, bool *unsure)
{
    const Statistics stats = measure_colours(&search->excerpt, layout);
    const double change = stats.change[0] + stats.change[1] + stats.change[2];
    int blank[3];
    read_pixel(layout, search->framing.blank, blank);
    const bool has_blank = search->framing.has_blank;
    if (has_blank && MAX(blank[0], MAX(blank[1], blank[2])) <= BLACK && change > 0 &&
        stats.hue_change < 1.7 * change)
        return -1;
    for (int luma = 0; luma < 3; luma++) {
        const bool blanks_so = has_blank && blank[luma] <= BLACK &&
                               blank[(luma + 1) % 3] == NEUTRAL && blank[(luma + 2) % 3] == NEUTRAL;
        const bool leads = stats.change[luma] > 0.55 * change && stats.hue_change > 1.4 * change;
        const bool rgb_blank = has_blank && blank[0] == blank[1] && blank[1] == blank[2];
        if (stats.impossible[luma] < 0.1 * stats.pixels &&
            (blanks_so ? stats.hue_change >= change : leads && !luma && !rgb_blank))
            return luma;
    }
    *unsure = !has_blank && stats.impossible[0] < 0.1 * stats.pixels && stats.hue_change >= change;
    return -1;
}

static void exchange_planes(Verdict *verdict, int a, int b, const char *evidence)
{
    Layout *layout = &verdict->layout;
    const SamplePins *samples = layout->map.samples, *end = samples + layout->map.sample_count;
    uint64_t bits = 0;
    for (const SamplePins *one = samples; one < end; one++) {
        for (const SamplePins *other = samples; one->plane == a && other < end; other++) {
            const uint64_t masks[2] = {advs_sample_mask(layout, one, 0),
                                       advs_sample_mask(layout, other, 0)};
            if (other->plane != b || other->index != one->index || (masks[0] & masks[1]))
                continue;
            bits |= masks[0] | masks[1];
            advs_exchange_lanes(layout, one, other);
        }
    }
    if (!bits)
        return;
    layout->implicit = false;
    verdict->rewired = true;
    if (verdict->repair_count && verdict->repairs[verdict->repair_count - 1].evidence == evidence)
        verdict->repairs[verdict->repair_count - 1].bits |= bits;
    else if (verdict->repair_count < MAX_REPAIRS)
        verdict->repairs[verdict->repair_count++] = (Repair){REPAIR_EXCHANGE, bits, evidence};
}

Colour advs_judge_colour(Verdict *verdict, const VideoSearch *search)
{
    static const char bars_evidence[] = "the colour bars come in their standard order";
    const Layout *layout = &verdict->layout;
    const Sampling sampling = layout->map.sampling;
    Colour colour = {0};
    int looks_like[3] = {0};
    if (sampling == SAMPLING_420)
        return colour;
    for (int round = 0; round < 2 && match_bars(search, layout, looks_like); round++) {
        const int plane = looks_like[0] ? 0 : 1;
        if (sampling == SAMPLING_422)
            colour.chroma_exchanged = looks_like[0] == 0 && looks_like[1] == 2;
        else if (looks_like[plane] != plane)
            exchange_planes(verdict, plane, looks_like[plane], bars_evidence);
    }
    if (sampling == SAMPLING_422)
        return colour;
    const int luma = find_luma(search, layout, &colour.unsure);
    colour.is_ycbcr = luma >= 0;
    if (luma > 0)
        exchange_planes(verdict, 0, luma, "blanking comes to its proper levels");
    return colour;
}

static void report_flat(const VideoSearch *search, const Layout *layout)
{
    /* The chip's default colour as G, B, R and as Y, Cb, Cr. */
    static const int blues[2][3] = {{0, 135, 0}, {35, 212, 114}};
    const Excerpt *excerpt = &search->excerpt;
    const uint64_t used = advs_layout_mask(layout);
    for (int segment = 0; segment < excerpt->segment_count; segment++) {
        for (int i = 0; i < excerpt->length; i++) {
            if ((excerpt->words[segment][i] ^ excerpt->words[0][i % layout->map.words]) & used)
                return;
        }
    }
    int pixel[3];
    read_pixel(layout, excerpt->words[0], pixel);
    Report *report = search->scene->report;
    if (memcmp(pixel, blues[0], sizeof(pixel)) == 0 || memcmp(pixel, blues[1], sizeof(pixel)) == 0)
        advs_report_finding(report, ADVS_FINDING_FAULT, "free-run", 0,
                            "Check the source and its lock with 'advctl status', then PRIM_MODE "
                            "and VID_STD.",
                            "Every pixel is the blue that the chip sends when it has no input.");
    else if (search->framing.only_blanking)
        advs_report_finding(report, ADVS_FINDING_NOTE, "black-picture", 0,
                            "If a picture is expected, check the source, HDCP and AV mute.",
                            "The active lines hold nothing but the blanking level.");
    else
        advs_report_finding(report, ADVS_FINDING_NOTE, "flat-picture", 0, "",
                            "Every pixel has the same colour.");
}

static void report_range(const VideoSearch *search, const Layout *layout, Series *series)
{
    const PinMap *map = &layout->map;
    long total = 0, reserved = 0, outside = 0;
    for (const SamplePins *sample = map->samples; sample < map->samples + map->sample_count;
         sample++) {
        if (advs_count_bits(advs_sample_mask(layout, sample, map->depth - 8)) < 8)
            return;
        advs_series_init(series, &search->excerpt, layout, sample);
        for (int i = 0; i < series->count; i++) {
            const int value = series->values[i] >> (map->depth - 8);
            reserved += value == 0 || value == UINT8_MAX;
            outside += value < BLACK || value > (sample->plane ? 240 : 235);
        }
        total += series->count;
    }
    Report *report = search->scene->report;
    if (reserved && search->framing.sync == SYNC_AV)
        advs_report_finding(report, ADVS_FINDING_FAULT, "reserved-values", 0,
                            "A receiver can take them for AV codes. Use limited range, and check "
                            "the pins and the sampling point.",
                            "%ld of %ld samples are 00 or FF, which only AV codes may use.",
                            reserved, total);
    else if (outside > total / 50)
        advs_report_finding(report, ADVS_FINDING_NOTE, "out-of-range", 0,
                            "If the source is full range, add --colorspace 601-full or 709-full.",
                            "%ld%% of the samples are outside the limited range.",
                            100 * outside / total);
}

/* A packet opens with 00 FF FF, and its identifier follows. */
static void report_ancillary(const VideoSearch *search, const Layout *layout)
{
    const uint64_t *word = search->words->words;
    for (int plane = 0; plane < (layout->map.words == QUAD ? 1 : 2); plane++) {
        SamplePins lane = *advs_first_sample(layout, plane);
        const uint64_t top = advs_sample_mask(layout, &lane, layout->map.depth - 8);
        size_t count = 0, first = 0;
        for (size_t i = 0; advs_count_bits(top) == 8 && i + 3 < search->words->count; i++) {
            if (!(word[i] & top) && (word[i + 1] & word[i + 2] & top) == top && (word[i + 3] & top))
                first = count++ ? first : i + 3;
        }
        if (!count)
            continue;
        const uint64_t id[QUAD] = {word[first], word[first], word[first], word[first]};
        advs_report_finding(
            search->scene->report, ADVS_FINDING_NOTE, "ancillary", 0, "",
            "There are %zu ancillary packets; the first has the identifier 0x%02X.", count,
            advs_sample_value(layout, &lane, id) >> (layout->map.depth > 10 ? 2 : 0) & UINT8_MAX);
        return;
    }
}

static void report_colour_order(const Verdict *verdict, const VideoSearch *search, Colour colour)
{
    const Scene *scene = search->scene;
    const Layout *layout = &verdict->layout;
    const bool is_444 = layout->map.sampling == SAMPLING_444;
    int looks_like[3] = {0};
    if (colour.chroma_exchanged)
        advs_report_finding(scene->report, ADVS_FINDING_FAULT, "exchanged-chroma", 0,
                            "Check OP_SWAP_CB_CR, and give it with --set if it is meant.",
                            "The colour bars have Cb and Cr in each other's place.");
    else if (match_bars(search, layout, looks_like))
        return;
    else if (is_444 && layout->origin >= LAYOUT_ADJACENT)
        advs_report_finding(scene->report, ADVS_FINDING_UNKNOWN, "assumed-colours", 0,
                            "If the colours are wrong, exchange the lanes in --pins.",
                            "Which lane is which colour was taken from the order of the channels.");
    else if (scene->thorough)
        advs_report_finding(scene->report, ADVS_FINDING_UNKNOWN, "untested-colours", 0,
                            "Look at the picture, or capture standard colour bars.",
                            "Cannot tell whether %s have changed places.",
                            is_444 && !colour.is_ycbcr ? "red, green and blue" : "Cb and Cr");
}

void advs_report_content(const Verdict *verdict, const VideoSearch *search, Colour colour,
                         Series *series)
{
    const Layout *layout = &verdict->layout;
    report_colour_order(verdict, search, colour);
    report_flat(search, layout);
    if (!search->scene->thorough)
        return;
    /* A broken or misplaced pin makes wild values, which would say nothing new. */
    if ((layout->map.sampling != SAMPLING_444 || colour.is_ycbcr) && !verdict->stuck &&
        !verdict->bridge_count && !advs_misreads_codes(search, layout))
        report_range(search, layout, series);
    if (search->framing.codes.ones && layout->map.sampling == SAMPLING_422)
        report_ancillary(search, layout);
}
