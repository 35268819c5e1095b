#include "probe/faults/colours.h"

#include <stdlib.h>

#include "probe/video/bars.h"
#include "probe/video/likeness.h"
#include "probe/video/ranking.h"

enum { WIDEST_MONOCHROME = 2 };

/* How much the differences between the planes change along a line, against the planes themselves.
 * In RGB the three move together, so it is low; in YCbCr luma moves alone. */
static const double MOST_RGB_HUE_CHANGE = 1.7, LEAST_YCBCR_HUE_CHANGE = 1.4;
static const double LUMA_CHANGE_SHARE = 0.55;
static const double FEW_IMPOSSIBLE = 0.1; /* of the pixels */
/* Against luma's: the most that chroma changes in a natural picture. */
static const double MOST_CHROMA_CHANGE = 0.8;

typedef struct Statistics {
    double pixels;
    double impossible[3]; /* as YCbCr, by which plane is luma */
    double change[3];     /* of each plane along a line */
    double hue_change;    /* of the differences between the planes */
} Statistics;

static Statistics measure_colours(const Excerpt *excerpt, const Layout *layout)
{
    enum { STRIDE = 4 * QUAD };
    Statistics stats = {0};
    for (int segment = 0; segment < excerpt->segment_count; segment++) {
        int pixel[3], before[3] = {0};
        for (int i = 0; i < excerpt->length; i += STRIDE, memcpy(before, pixel, sizeof(pixel))) {
            advs_read_pixel(layout, excerpt->words[segment] + i, pixel);
            stats.pixels++;
            for (int plane = 0; plane < 3; plane++) {
                const int other = (plane + 1) % 3, step = pixel[plane] - before[plane];
                stats.impossible[plane] += advs_is_impossible(
                    pixel[plane], pixel[plane == 1 ? 0 : 1], pixel[plane == 2 ? 0 : 2]);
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
    advs_read_pixel(layout, search->framing.blank, blank);
    const bool has_blank = search->framing.has_blank;
    if (has_blank && MAX(blank[0], MAX(blank[1], blank[2])) <= BLACK && change > 0 &&
        stats.hue_change < MOST_RGB_HUE_CHANGE * change)
        return -1;
    for (int luma = 0; luma < 3; luma++) {
        const bool blanks_so = has_blank && blank[luma] <= BLACK &&
                               blank[(luma + 1) % 3] == NEUTRAL && blank[(luma + 2) % 3] == NEUTRAL;
        const bool leads = stats.change[luma] > LUMA_CHANGE_SHARE * change &&
                           stats.hue_change > LEAST_YCBCR_HUE_CHANGE * change;
        const bool rgb_blank = has_blank && blank[0] == blank[1] && blank[1] == blank[2];
        if (stats.impossible[luma] < FEW_IMPOSSIBLE * stats.pixels &&
            (blanks_so ? stats.hue_change >= change : leads && !luma && !rgb_blank))
            return luma;
    }
    *unsure = !has_blank && stats.impossible[0] < FEW_IMPOSSIBLE * stats.pixels &&
              stats.hue_change >= change;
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
    if (sampling == SAMPLING_420 || sampling == SAMPLING_GRAY ||
        layout->map.mode->code == NO_MODE_CODE)
        return colour;
    for (int round = 0; round < 2 && advs_match_bars(search, layout, looks_like); round++) {
        const int plane = looks_like[0] ? 0 : 1;
        if (sampling == SAMPLING_422)
            colour.chroma_exchanged = looks_like[0] == 0 && looks_like[1] == 2;
        else if (looks_like[plane] != plane)
            exchange_planes(verdict, plane, looks_like[plane], bars_evidence);
    }
    if (sampling == SAMPLING_422)
        return colour;
    colour.is_ycbcr = search->tap->kind == TAP_YCBCR;
    if (colour.is_ycbcr ||
        advs_count_bits(advs_top_mask(layout, advs_first_sample(layout, 0))) < BYTE_BITS / 2)
        return colour;
    const int luma = find_luma(search, layout, &colour.unsure);
    colour.unsure &= search->tap->kind != TAP_RGB;
    colour.is_ycbcr = luma >= 0;
    if (luma > 0)
        exchange_planes(verdict, 0, luma, "blanking comes to its proper levels");
    return colour;
}

/* Behind a colour filter, as a raw sensor's are, a pixel is more like the next but one. */
static bool is_mosaic(const Excerpt *excerpt, const Layout *layout)
{
    const SamplePins *sample = advs_first_sample(layout, 0);
    int steps[2] = {0};
    for (int segment = 0; segment < MIN(excerpt->segment_count, QUICK_SEGMENTS); segment++) {
        const uint64_t *word = excerpt->words[segment];
        for (int i = 2; i < excerpt->length; i++) {
            for (int lag = 1; lag <= 2; lag++)
                steps[lag - 1] += abs((int)advs_top_value(layout, sample, word + i) -
                                      (int)advs_top_value(layout, sample, word + i - lag));
        }
    }
    return steps[0] > steps[1];
}

bool advs_is_plausible(const Layout *layout, const VideoSearch *search)
{
    const Excerpt *excerpt = &search->excerpt;
    const PinMap *map = &layout->map;
    const int pins = advs_count_bits(advs_layout_mask(layout));
    const bool is_rgb = map->sampling == SAMPLING_444;
    if (search->tap->kind > TAP_LANES || pins <= WIDEST_MONOCHROME ||
        (is_rgb && layout->rarity <= 0) ||
        (layout->origin == LAYOUT_STATED && pins > 2 * BYTE_BITS) ||
        advs_levels_confirm(search, layout) || advs_shows_bars(search, layout))
        return true;
    const bool is_natural =
        search->is_picture || (search->framing.line_count < LINES_FOR_A_PICTURE &&
                               !excerpt->has_few_colours && !excerpt->is_noise);
    if (!is_natural || is_rgb)
        return is_natural && advs_planes_are_alike(search, layout);
    if (map->sampling == SAMPLING_GRAY)
        return !is_mosaic(excerpt, layout);
    const Statistics stats = measure_colours(excerpt, layout);
    return stats.change[1] + stats.change[2] <= 2 * MOST_CHROMA_CHANGE * stats.change[0] &&
           (map->sampling == SAMPLING_420 || stats.impossible[0] < FEW_IMPOSSIBLE * stats.pixels);
}
