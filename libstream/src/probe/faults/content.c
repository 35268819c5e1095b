#include "probe/faults/content.h"

#include "probe/video/bars.h"
#include "probe/video/ranking.h"

enum { ANCILLARY_HEADER = 3, ANCILLARY_DEPTH = 10 };

/* Of the samples: more than an analogue source's overshoot puts outside the limited range. */
static const double OVERSHOOT_SHARE = 0.02;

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
    advs_read_pixel(layout, excerpt->words[0], pixel);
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
    FOR_EACH_SAMPLE (sample, map) {
        if (advs_count_bits(advs_top_mask(layout, sample)) < BYTE_BITS)
            return;
        advs_series_init(series, &search->excerpt, layout, sample);
        for (int i = 0; i < series->count; i++) {
            const int value = series->values[i] >> (map->depth - BYTE_BITS);
            reserved += value == 0 || value == UINT8_MAX;
            outside += value < BLACK || value > (sample->plane ? MOST_CHROMA : WHITE);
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
    else if (total && (double)outside > OVERSHOOT_SHARE * (double)total)
        advs_report_finding(
            report, ADVS_FINDING_NOTE, "out-of-range", 0,
            "If the source is full range, add `colorspace=601-full` or `colorspace=709-full`.",
            "%ld%% of the samples are outside the limited range.", 100 * outside / total);
}

/* A packet opens with 00 FF FF, and its identifier follows. */
static void report_ancillary(const VideoSearch *search, const Layout *layout)
{
    const uint64_t *word = search->words->words;
    for (int plane = 0; plane < (layout->map.words == QUAD ? 1 : 2); plane++) {
        SamplePins lane = *advs_first_sample(layout, plane);
        const uint64_t top = advs_top_mask(layout, &lane);
        size_t count = 0, first = 0;
        for (size_t i = 0;
             advs_count_bits(top) == BYTE_BITS && i + ANCILLARY_HEADER < search->words->count;
             i++) {
            if (!(word[i] & top) && (word[i + 1] & word[i + 2] & top) == top &&
                (word[i + ANCILLARY_HEADER] & top))
                first = count++ ? first : i + ANCILLARY_HEADER;
        }
        if (!count)
            continue;
        const uint64_t id[QUAD] = {word[first], word[first], word[first], word[first]};
        advs_report_finding(
            search->scene->report, ADVS_FINDING_NOTE, "ancillary", 0, "",
            "There are %zu ancillary packets; the first has the identifier 0x%02X.", count,
            advs_sample_value(layout, &lane, id) >> MAX(layout->map.depth - ANCILLARY_DEPTH, 0) &
                UINT8_MAX);
        return;
    }
}

static void report_colour_order(const Verdict *verdict, const VideoSearch *search, Colour colour)
{
    const Scene *scene = search->scene;
    const Layout *layout = &verdict->layout;
    const bool is_444 = layout->map.sampling == SAMPLING_444;
    if (colour.chroma_exchanged)
        advs_report_finding(scene->report, ADVS_FINDING_FAULT, "exchanged-chroma", 0,
                            "Check OP_SWAP_CB_CR, and give it with `set` if it is meant.",
                            "The colour bars have Cb and Cr in each other's place.");
    else if (layout->map.sampling == SAMPLING_GRAY || advs_shows_bars(search, layout))
        return;
    else if (is_444 && layout->origin >= LAYOUT_ADJACENT)
        advs_report_finding(scene->report, ADVS_FINDING_UNKNOWN, "assumed-colours", 0,
                            "If the colours are wrong, exchange the lanes in `pins`.",
                            "Which lane is which colour was taken from the order of the channels.");
    else if (scene->survey->thorough)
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
    if (!search->scene->survey->thorough)
        return;
    /* A broken or misplaced pin makes wild values, which would say nothing new. */
    const bool is_ycbcr = colour.is_ycbcr || layout->map.sampling == SAMPLING_422 ||
                          layout->map.sampling == SAMPLING_420;
    if (is_ycbcr && !advs_has_pin_faults(verdict) && !advs_misreads_codes(search, layout))
        report_range(search, layout, series);
    if (search->framing.codes.ones && layout->map.sampling == SAMPLING_422)
        report_ancillary(search, layout);
}
