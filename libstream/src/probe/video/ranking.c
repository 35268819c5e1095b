#include "probe/video/ranking.h"

#include <math.h>
#include <stdlib.h>

#include "probe/video/bars.h"
#include "video/bus/av_codes.h"

enum {
    MOST_BLANK_ERRORS = 4, /* past which the levels are simply not the usual ones */
    LIVELY_EDGES = 8,      /* a line, on a pin that is not just following bars */
    MOST_STRAY_ONES = 2,
    DETAIL_STEP = 8 * QUAD,
};

/* In bits a word. A busy pin that is left out costs more than noise on it would. */
static const double BUSY_PIN_COST = 3, MOVING_PIN_COST = 0.03, IDLE_PIN_COST = 0.002,
                    NOISE_IDLE_PIN_COST = 0.1;
static const double HOLE_COST = 0.5, REVERSAL_COST = 0.5, HEADLESS_LANE_COST = 0.4,
                    BLANK_ERROR_COST = 0.5, ZERO_BLANK_COST = 0.15, PREAMBLE_PIN_COST = 0.2,
                    NO_CODES_COST = 1, GAMUT_COST = 1.5, DETAIL_COST = 1.5, NO_TIMING_COST = 1,
                    ODD_WIDTH_COST = 0.03;
static const double BARS_COSTS[] = {[BARS_NONE] = 1, [BARS_ALIKE] = 0, [BARS_PURE] = -1};
/* In bars, one bit of each lane may be still, and moving those down proves no reordering. */
static const double REORDERED_BARS_COST = 1.5;
/* A fault may break the codes of a known wiring, but one of our own choosing has no excuse. */
static const double OWN_CHOICE_WEIGHT = 3;
/* Repairs may yet save a layout that is this far behind. */
static const double REPAIR_REACH = 8;

/* Which of a sample's top eight bits have a moving pin. */
static unsigned live_top_bits(const VideoSearch *search, const Layout *layout,
                              const SamplePins *sample)
{
    const uint64_t live = search->excerpt.moving ^ layout->hookup.inverted;
    return advs_top_value(layout, sample, (uint64_t[QUAD]){live, live, live, live});
}

bool advs_carries_xy(const VideoSearch *search, const Layout *layout, const SamplePins *sample)
{
    const Codes *codes = &search->framing.codes;
    const PinMap *map = &layout->map;
    if (!codes->ones || sample->pixel != map->pixels - 1)
        return false;
    /* Chroma has a long code if it has its word of ones. */
    return sample->plane == 0 ||
           (codes->length == LONG_CODE && map->words < QUAD &&
            advs_count_bits(advs_top_mask(layout, sample) & codes->ones) > MOST_STRAY_ONES);
}

double advs_code_errors(const VideoSearch *search, const Layout *layout)
{
    const Codes *codes = &search->framing.codes;
    const PinMap *map = &layout->map;
    double errors = 0, total = 0;
    FOR_EACH_SAMPLE (sample, map) {
        if (!advs_carries_xy(search, layout, sample))
            continue;
        const unsigned live = live_top_bits(search, layout, sample);
        total = 0;
        for (const CodeKind *kind = codes->kinds; kind < codes->kinds + codes->kind_count; kind++) {
            const unsigned xy = advs_top_value(layout, sample, kind->words + QUAD - map->words);
            int least = BYTE_BITS;
            for (unsigned flags = 0; flags <= (AV_F | AV_V | AV_H); flags += AV_H)
                least = MIN(least, advs_count_bits((xy ^ advs_av_xy(flags)) & live));
            errors += (double)least * kind->count;
            total += kind->count;
        }
    }
    return total > 0 ? errors / total : 0;
}

/* The word of ones is on luma in a long code, and on chroma alone in a short one. */
static double preamble_cost(const VideoSearch *search, const Layout *layout)
{
    const Codes *codes = &search->framing.codes;
    const PinMap *map = &layout->map;
    if (!codes->ones)
        return 0;
    const bool in_halves = map->words == 2 && map->pixels == 1;
    if (!advs_mode_carries_codes(map->mode) ||
        (codes->length == SHORT_CODE && map->words == QUAD) ||
        (codes->length > LONG_CODE && !in_halves))
        return search->framing.sync == SYNC_AV ? INFINITY : NO_CODES_COST;
    const uint64_t luma = advs_top_mask(layout, advs_first_sample(layout, 0));
    const uint64_t wrong = codes->length == SHORT_CODE ? codes->ones : ~codes->ones;
    return in_halves ? 0
                     : PREAMBLE_PIN_COST * advs_count_bits(luma & wrong & search->excerpt.moving);
}

uint64_t advs_blank_errors(const VideoSearch *search, const Layout *layout, uint64_t bits)
{
    /* Luma or green, then the others: YCbCr, limited RGB, full RGB. */
    static const unsigned levels[3][2] = {{BLACK, NEUTRAL}, {BLACK, BLACK}, {0, 0}};
    const PinMap *map = &layout->map;
    /* A lone wire of a home computer may rest at either level. */
    uint64_t fewest = search->framing.has_blank && !search->framing.is_raster ? UINT64_MAX : 0;
    const uint64_t *blank = search->framing.blank;
    /* If luma comes first because DE is a word out, the blanking is not. */
    const uint64_t shifted[BLANK_WORDS] = {blank[1], blank[0], blank[1], blank[0]};
    const bool is_subsampled = map->sampling == SAMPLING_422 || map->sampling == SAMPLING_420;
    const int tries = is_subsampled ? 1 + layout->luma_first : (int)ARRAY_SIZE(levels);
    for (int i = 0; fewest && i < tries; i++) {
        const int set = is_subsampled ? 0 : i;
        uint64_t errors = 0;
        FOR_EACH_SAMPLE (sample, map) {
            const unsigned value =
                advs_top_value(layout, sample, is_subsampled && i ? shifted : blank);
            const uint64_t wrong = value ^ levels[set][sample->plane != 0];
            FOR_EACH_BIT (bit, wrong)
                errors |=
                    advs_mask_of(advs_sample_bit(layout, sample, map->depth - BYTE_BITS + bit)) &
                    bits;
        }
        fewest = advs_count_bits(errors) < advs_count_bits(fewest) ? errors : fewest;
    }
    return fewest;
}

bool advs_levels_confirm(const VideoSearch *search, const Layout *layout)
{
    const Sampling sampling = layout->map.sampling;
    if (search->framing.codes.ones)
        return advs_mode_carries_codes(layout->map.mode);
    /* One pin may be at fault. */
    return search->framing.has_blank && (sampling == SAMPLING_422 || sampling == SAMPLING_420) &&
           advs_count_bits(advs_blank_errors(search, layout, UINT64_MAX)) <= 1 &&
           ((search->framing.blank[0] | search->framing.blank[1]) & advs_layout_mask(layout));
}

/* Flat colours are as smooth in one mode as in another, but most are none in YCbCr. */
static double gamut_cost(const VideoSearch *search, const Layout *layout)
{
    const Excerpt *excerpt = &search->excerpt;
    const int count = MIN(excerpt->segment_count, QUICK_SEGMENTS);
    const bool is_420 = layout->map.sampling == SAMPLING_420;
    if ((layout->map.sampling != SAMPLING_422 && !is_420) || advs_levels_confirm(search, layout))
        return 0;
    int impossible = 0;
    for (int segment = 0; segment < count; segment++) {
        int pixel[3];
        advs_read_pixel(layout, excerpt->words[segment], pixel);
        /* A line of 4:2:0 has either Cb or Cr. */
        impossible += is_420 ? advs_is_impossible(pixel[0], pixel[1], NEUTRAL) &&
                                   advs_is_impossible(pixel[0], NEUTRAL, pixel[1])
                             : advs_is_impossible(pixel[0], pixel[1], pixel[2]);
    }
    return GAMUT_COST * impossible / count;
}

/* On one lane, luma and chroma in each other's place can be just as smooth, but luma is the one
 * with the detail. */
static double detail_cost(const VideoSearch *search, const Layout *layout)
{
    const Excerpt *excerpt = &search->excerpt;
    if (!advs_is_one_lane(&layout->map) || search->framing.codes.ones || excerpt->has_few_colours)
        return 0;
    int changes[3] = {0};
    for (int segment = 0; segment < MIN(excerpt->segment_count, QUICK_SEGMENTS); segment++) {
        for (int i = 0; i + 2 * QUAD <= excerpt->length; i += DETAIL_STEP) {
            int pixels[2][3];
            advs_read_pixel(layout, excerpt->words[segment] + i, pixels[0]);
            advs_read_pixel(layout, excerpt->words[segment] + i + QUAD, pixels[1]);
            for (int plane = 0; plane < 3; plane++)
                changes[plane] += abs(pixels[0][plane] - pixels[1][plane]);
        }
    }
    return MIN(changes[1], changes[2]) > 2 * changes[0] ? DETAIL_COST : 0;
}

/* Pins that are still where the layout needs them to move: a few may be stuck, many mean that the
 * layout is wrong. */
static int count_holes(const VideoSearch *search, const Layout *layout)
{
    const Excerpt *excerpt = &search->excerpt;
    const PinMap *map = &layout->map;
    uint64_t holes = 0;
    FOR_EACH_SAMPLE (sample, map) {
        const uint64_t top = advs_top_mask(layout, sample);
        uint64_t since_busy = 0, lower = 0;
        holes |= top & search->framing.codes.ones ? top : 0;
        for (int bit = 0; bit < map->depth; bit++) {
            const uint64_t own = advs_mask_of(advs_sample_bit(layout, sample, bit));
            lower |= own & excerpt->busy;
            since_busy |= lower ? own : 0;
            holes |= own & excerpt->busy ? since_busy : 0;
        }
    }
    return advs_count_bits(holes & ~excerpt->moving);
}

/* How many busy pins the layout does not read in an average word. */
static double count_unread(const Excerpt *excerpt, const Layout *layout)
{
    const PinMap *map = &layout->map;
    uint64_t read[QUAD] = {0};
    FOR_EACH_SAMPLE (sample, map) {
        for (int bit = 0; bit < map->depth; bit++)
            read[sample->bits[bit].word] |= advs_mask_of(advs_sample_bit(layout, sample, bit));
    }
    const uint64_t left_out = excerpt->busy & ~advs_layout_mask(layout);
    int count = 0;
    for (int word = 0; word < QUAD; word++)
        count += advs_count_bits(left_out | (excerpt->fresh[word] & ~read[word % map->words]));
    return (double)count / QUAD;
}

static double blank_cost(const VideoSearch *search, const Layout *layout)
{
    const uint64_t used = advs_layout_mask(layout), *blank = search->framing.blank;
    const int errors = advs_count_bits(advs_blank_errors(search, layout, used));
    /* Many designs blank every mode at 0. */
    const bool is_zero = !((blank[0] | blank[1]) & used);
    return MIN(errors, MOST_BLANK_ERRORS) * (is_zero ? ZERO_BLANK_COST : BLANK_ERROR_COST);
}

/* Read as 4:2:0, grey RGB repeats samples, which makes it seem smooth. */
static bool repeats_luma(const VideoSearch *search, const Layout *layout)
{
    if (layout->map.sampling != SAMPLING_420)
        return false;
    const int luma = advs_sample_bit(layout, advs_first_sample(layout, 0), 0);
    const int chroma = advs_sample_bit(layout, advs_first_sample(layout, 1), 0);
    return luma >= 0 && chroma >= 0 &&
           search->words->edges[luma] > LIVELY_EDGES * search->framing.line_count &&
           search->words->edges[luma] == search->words->edges[chroma];
}

static double timing_cost(const Framing *framing, const PinMap *map)
{
    if (framing->sync == SYNC_HV && !framing->is_raster && !advs_layout_timing(framing, map))
        return NO_TIMING_COST;
    const int width = advs_words_to_pixels(map, (uint32_t)framing->width);
    return advs_is_standard_line((size_t)width, 0) ? 0 : ODD_WIDTH_COST;
}

void advs_layout_price(const VideoSearch *search, Layout *layout, double limit)
{
    const Excerpt *excerpt = &search->excerpt;
    const PinMap *map = &layout->map;
    const uint64_t used = advs_layout_mask(layout);
    double extras = layout->prior + HOLE_COST * count_holes(search, layout) +
                    preamble_cost(search, layout) +
                    MOVING_PIN_COST * advs_count_bits(excerpt->moving & ~used) +
                    IDLE_PIN_COST * (advs_count_bits(used & ~excerpt->moving) + map->depth);
    FOR_EACH_SAMPLE (sample, map) {
        const bool moves_only_low = (advs_sample_mask(layout, sample, 0) & excerpt->busy) &&
                                    !(advs_top_mask(layout, sample) & excerpt->busy);
        extras += HEADLESS_LANE_COST *
                  (moves_only_low + (advs_sample_bit(layout, sample, map->depth - 1) < 0));
    }
    layout->content = BUSY_PIN_COST * count_unread(excerpt, layout);
    layout->cost = INFINITY;
    if (layout->content + extras > limit || isinf(extras) || repeats_luma(search, layout))
        return;
    /* Noise is as rough in one layout as in another, but it moves every pin. */
    if (excerpt->is_noise)
        extras += NOISE_IDLE_PIN_COST * advs_count_bits(used & ~excerpt->moving);
    else
        layout->content += advs_roughness(excerpt, layout, UINT64_MAX, QUICK_SEGMENTS, NULL);

    const double code_weight = layout->origin >= LAYOUT_ADJACENT ? OWN_CHOICE_WEIGHT : 1;
    extras += layout->rarity * layout->content;
    extras += layout->setting && excerpt->has_few_colours ? REORDERED_BARS_COST : 0;
    layout->cost = layout->content + extras +
                   code_weight * (advs_code_errors(search, layout) + blank_cost(search, layout)) +
                   timing_cost(&search->framing, map) + gamut_cost(search, layout) +
                   detail_cost(search, layout) +
                   (excerpt->is_drawn ? BARS_COSTS[advs_shows_bars(search, layout)] : 0);
}

/* Which moving bit gives each bit of each sample in four words, counting from the top. */
typedef struct Signature {
    int16_t sources[3][MAX_QUAD_SAMPLES][MAX_DEPTH];
} Signature;

static void sign(Signature *signature, const Excerpt *excerpt, const Layout *layout)
{
    const PinMap *map = &layout->map;
    memset(signature, 0, sizeof(*signature));
    for (int group = 0; group < QUAD / map->words; group++) {
        FOR_EACH_SAMPLE (sample, map) {
            const int index = group * advs_plane_samples(map, sample->plane) + sample->index;
            for (int bit = 0; bit < map->depth; bit++) {
                const int source = advs_sample_bit(layout, sample, bit);
                const int word = group * map->words + sample->bits[bit].word;
                if (advs_mask_of(source) & excerpt->moving)
                    signature->sources[sample->plane][index][map->depth - 1 - bit] =
                        (int16_t)(1 + source * QUAD + word);
            }
        }
    }
}

bool advs_same_picture(const Excerpt *excerpt, const Layout *a, const Layout *b)
{
    Signature first, second;
    sign(&first, excerpt, a);
    sign(&second, excerpt, b);
    return a->map.sampling == b->map.sampling && memcmp(&first, &second, sizeof(first)) == 0;
}

/* A reversed lane looks like noise, so a layout that has just the right pins is ranked as it would
 * be with that put right. */
static void allow_for_reversal(const VideoSearch *search, Layout *layout)
{
    const uint64_t used = advs_layout_mask(layout);
    if (layout->origin >= LAYOUT_ADJACENT || layout->setting || layout->luma_first ||
        search->excerpt.is_drawn || (search->excerpt.busy & ~used) || count_holes(search, layout))
        return;
    const SamplePins *lanes[MAX_GROUP_SAMPLES];
    const int count = advs_list_lanes(layout, lanes);
    Layout best = *layout;
    for (int lane = 0; lane < count; lane++) {
        Layout turned = best;
        advs_reverse_lane(&turned, lanes[lane]);
        turned.prior += REVERSAL_COST;
        advs_layout_price(search, &turned, best.cost);
        best = turned.cost < best.cost ? turned : best;
    }
    layout->cost = best.cost;
    layout->content = best.content;
}

void advs_rank_layout(VideoSearch *search, Layout *layout)
{
    Ranking *ranking = &search->ranking;
    advs_layout_price(search, layout,
                      ranking->count ? ranking->layouts[0].cost + REPAIR_REACH : INFINITY);
    if (isinf(layout->cost))
        return;
    allow_for_reversal(search, layout);
    int place = 0;
    while (place < ranking->count &&
           !advs_same_picture(&search->excerpt, layout, &ranking->layouts[place]))
        place++;
    if (place == ranking->count && place < MAX_RANKED)
        ranking->count++;
    else if (layout->cost >= ranking->layouts[place = MIN(place, MAX_RANKED - 1)].cost)
        return;
    for (; place && ranking->layouts[place - 1].cost > layout->cost; place--)
        ranking->layouts[place] = ranking->layouts[place - 1];
    ranking->layouts[place] = *layout;
}
