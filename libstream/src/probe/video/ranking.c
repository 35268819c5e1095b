#include "probe/video/layout.h"

#include <math.h>
#include <string.h>

#include "video/bus/av_codes.h"

/* In bits a word. A busy pin that is left out costs more than noise on it would. */
static const double BUSY_PIN_COST = 3, MOVING_PIN_COST = 0.03, IDLE_PIN_COST = 0.002,
                    NOISE_IDLE_PIN_COST = 0.1;
static const double HOLE_COST = 0.5, REVERSAL_COST = 0.5, HEADLESS_LANE_COST = 0.4,
                    BLANK_ERROR_COST = 0.5, ZERO_BLANK_COST = 0.15, ODD_TIMING_COST = 0.03;

static const double SETTING_SHARE = 0.12; /* of its content's cost, which a reordering must save */

/* Which of a sample's top eight bits have a moving pin. */
static unsigned live_top_bits(const VideoSearch *search, const Layout *layout,
                              const SamplePins *sample)
{
    const uint64_t live = search->excerpt.moving ^ layout->hookup.inverted;
    return advs_sample_value(layout, sample, (uint64_t[QUAD]){live, live, live, live}) >>
           (layout->map.depth - 8);
}

bool advs_carries_xy(const VideoSearch *search, const Layout *layout, const SamplePins *sample)
{
    const Codes *codes = &search->framing.codes;
    const PinMap *map = &layout->map;
    if (!codes->ones || sample->pixel != map->pixels - 1)
        return false;
    /* Chroma has a long code if it has its word of ones. */
    return sample->plane == 0 ||
           (codes->length == QUAD && map->words < QUAD &&
            advs_count_bits(advs_sample_mask(layout, sample, map->depth - 8) & codes->ones) > 2);
}

double advs_code_errors(const VideoSearch *search, const Layout *layout)
{
    const Codes *codes = &search->framing.codes;
    const PinMap *map = &layout->map;
    double errors = 0, total = 0;
    for (const SamplePins *sample = map->samples; sample < map->samples + map->sample_count;
         sample++) {
        if (!advs_carries_xy(search, layout, sample))
            continue;
        const unsigned live = live_top_bits(search, layout, sample);
        total = 0;
        for (const CodeKind *kind = codes->kinds; kind < codes->kinds + codes->kind_count; kind++) {
            const unsigned xy =
                advs_sample_value(layout, sample, kind->words + QUAD - map->words) >>
                (map->depth - 8);
            int least = 8;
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
    if ((map->mode->flags & MODE_2X) || (codes->length == 2 && map->words == QUAD) ||
        (codes->length > QUAD && !in_halves))
        return search->framing.sync == SYNC_AV ? INFINITY : 1;
    const uint64_t luma = advs_sample_mask(layout, advs_first_sample(layout, 0), map->depth - 8);
    const uint64_t wrong = codes->length == 2 ? codes->ones : ~codes->ones;
    return in_halves ? 0 : 0.2 * advs_count_bits(luma & wrong & search->excerpt.moving);
}

uint64_t advs_blank_errors(const VideoSearch *search, const Layout *layout, uint64_t bits)
{
    /* Luma or green, then the others: YCbCr, limited RGB, full RGB. */
    static const unsigned levels[3][2] = {{16, 128}, {16, 16}, {0, 0}};
    const PinMap *map = &layout->map;
    uint64_t fewest = search->framing.has_blank ? UINT64_MAX : 0;
    for (int set = 0; fewest && set < (map->sampling == SAMPLING_444 ? 3 : 1); set++) {
        uint64_t errors = 0;
        for (const SamplePins *sample = map->samples; sample < map->samples + map->sample_count;
             sample++) {
            const unsigned value = advs_sample_value(layout, sample, search->framing.blank);
            const uint64_t wrong = (value >> (map->depth - 8)) ^ levels[set][sample->plane != 0];
            FOR_EACH_BIT (bit, wrong)
                errors |=
                    advs_mask_of(advs_sample_bit(layout, sample, map->depth - 8 + bit)) & bits;
        }
        fewest = advs_count_bits(errors) < advs_count_bits(fewest) ? errors : fewest;
    }
    return fewest;
}

/* Pins that are still where the layout needs them to move: a few may be stuck, many mean that the
 * layout is wrong. */
static int count_holes(const VideoSearch *search, const Layout *layout)
{
    const Excerpt *excerpt = &search->excerpt;
    const PinMap *map = &layout->map;
    uint64_t holes = 0;
    for (const SamplePins *sample = map->samples; sample < map->samples + map->sample_count;
         sample++) {
        const uint64_t top = advs_sample_mask(layout, sample, map->depth - 8);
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
    for (const SamplePins *sample = map->samples; sample < map->samples + map->sample_count;
         sample++) {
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
    return MIN(errors, 4) * (is_zero ? ZERO_BLANK_COST : BLANK_ERROR_COST);
}

/* Read as 4:2:0, grey RGB repeats samples, which makes it seem smooth. */
static bool repeats_luma(const VideoSearch *search, const Layout *layout)
{
    if (layout->map.sampling != SAMPLING_420)
        return false;
    const int luma = advs_sample_bit(layout, advs_first_sample(layout, 0), 0);
    const int chroma = advs_sample_bit(layout, advs_first_sample(layout, 1), 0);
    return luma >= 0 && chroma >= 0 &&
           search->words->edges[luma] > 8 * search->framing.line_count &&
           search->words->edges[luma] == search->words->edges[chroma];
}

static double timing_cost(const Framing *framing, const PinMap *map)
{
    if (framing->sync == SYNC_HV && !advs_framing_timing(framing, advs_pixels_to_words(map, 4) / 2))
        return 1;
    const int width = advs_words_to_pixels(map, (uint32_t)framing->width);
    const Timing *timing;
    for (size_t i = 0; (timing = advs_timing_at(i)); i++) {
        if (timing->width == width)
            return 0;
    }
    return ODD_TIMING_COST;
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
    for (const SamplePins *sample = map->samples; sample < map->samples + map->sample_count;
         sample++) {
        const bool moves_only_low =
            (advs_sample_mask(layout, sample, 0) & excerpt->busy) &&
            !(advs_sample_mask(layout, sample, map->depth - 8) & excerpt->busy);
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

    /* A fault may break the codes of a known wiring, but one of our own choosing has no excuse. */
    const double code_weight = layout->origin >= LAYOUT_ADJACENT ? 3 : 1;
    extras += layout->setting ? SETTING_SHARE * layout->content : 0;
    /* In bars, one bit of each lane may be still, and moving those down proves no reordering. */
    extras += layout->setting && excerpt->has_few_colours ? 3 * HOLE_COST : 0;
    layout->cost = layout->content + extras +
                   code_weight * (advs_code_errors(search, layout) + blank_cost(search, layout)) +
                   timing_cost(&search->framing, map);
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
        for (const SamplePins *sample = map->samples; sample < map->samples + map->sample_count;
             sample++) {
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
    if (layout->origin >= LAYOUT_ADJACENT || layout->setting || (search->excerpt.busy & ~used) ||
        count_holes(search, layout))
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
    /* Repairs may yet save a layout that is this far behind. */
    static const double reach = 8;
    Ranking *ranking = &search->ranking;
    advs_layout_price(search, layout, ranking->count ? ranking->layouts[0].cost + reach : INFINITY);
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
