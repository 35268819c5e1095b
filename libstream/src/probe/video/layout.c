#include "probe/video/layout.h"

#include <math.h>
#include <string.h>

#include "video/av_codes.h"

enum { MAX_QUAD_SAMPLES = 16 };

/* In bits a word. A busy pin that is left out costs more than noise on it would. */
static const double BUSY_PIN_COST = 2, MOVING_PIN_COST = 0.03, IDLE_PIN_COST = 0.002;
static const double HEADLESS_LANE_COST = 0.4, BLANK_ERROR_COST = 0.15, ODD_TIMING_COST = 0.03;

static size_t common_divisor(size_t a, size_t b)
{
    while (b) {
        const size_t rest = a % b;
        a = b;
        b = rest;
    }
    return a;
}

void advs_excerpt_init(Excerpt *excerpt, const Trace *words, const Framing *framing, uint64_t free)
{
    const size_t length = MIN(framing->width, SEGMENT_WORDS) / QUAD * QUAD;
    const size_t across = framing->width / length, total = across * framing->line_count;
    size_t step = (size_t)((double)total * 0.618) + 1;
    while (common_divisor(step, total) != 1)
        step++;
    excerpt->length = (int)length;
    excerpt->segment_count = (int)MIN(total, MAX_SEGMENTS);
    excerpt->moving = words->moving & free;
    excerpt->busy = 0;
    for (int segment = 0; segment < excerpt->segment_count; segment++) {
        const size_t pick = (size_t)segment * step % total;
        const uint64_t *line = words->words + framing->starts[pick / across];
        uint64_t *own = excerpt->words[segment];
        memset(own, 0, sizeof(excerpt->words[segment]));
        memcpy(own, line + pick % across * length, length * sizeof(*own));
        for (size_t i = 0; i < length; i++)
            excerpt->busy |= (own[i] ^ line[0]) & free;
        FOR_EACH_BIT (bit, free) {
            for (int i = 0; i < SEGMENT_WORDS; i++)
                excerpt->bits[segment][bit][i % QUAD][i / QUAD] = own[i] >> bit & 1;
        }
    }
}

uint64_t advs_sample_mask(const Layout *layout, const SamplePins *sample, int first)
{
    uint64_t mask = 0;
    for (int bit = first; bit < layout->map.depth; bit++)
        mask |= advs_mask_of(advs_sample_bit(layout, sample, bit));
    return mask;
}

uint64_t advs_layout_mask(const Layout *layout)
{
    return advs_hookup_mask(&layout->hookup, SIGNAL_P0, SIGNAL_LLC - 1);
}

unsigned advs_sample_value(const Layout *layout, const SamplePins *sample, const uint64_t *group)
{
    unsigned value = 0;
    for (int bit = 0; bit < layout->map.depth; bit++) {
        const uint64_t word = group[sample->bits[bit].word] ^ layout->hookup.inverted;
        value |= (word & advs_mask_of(advs_sample_bit(layout, sample, bit)) ? 1U : 0U) << bit;
    }
    return value;
}

const SamplePins *advs_first_sample(const Layout *layout, int plane)
{
    for (int i = 0; i < layout->map.sample_count; i++) {
        if (layout->map.samples[i].plane == plane && layout->map.samples[i].index == 0)
            return &layout->map.samples[i];
    }
    return NULL;
}

/* Where the samples of one plane in four words come from. */
typedef struct PlaneRecipe {
    int sample_count, term_count;
    uint64_t mask;
    struct {
        uint8_t sample, bit, word;
        int16_t weight;
    } terms[MAX_QUAD_SAMPLES * MAX_DEPTH];
} PlaneRecipe;

/* Pins that never move add nothing, and the lowest that does has a weight of 1. */
static void make_recipe(PlaneRecipe *recipe, const Excerpt *excerpt, const Layout *layout,
                        int plane)
{
    const PinMap *map = &layout->map;
    const int each = advs_plane_samples(map, plane), groups = QUAD / map->words;
    int lowest = -1;
    recipe->sample_count = each * groups;
    recipe->term_count = 0;
    recipe->mask = 0;
    for (int bit = 0; bit < map->depth; bit++) {
        for (const SamplePins *sample = map->samples; sample < map->samples + map->sample_count;
             sample++) {
            const int source = advs_sample_bit(layout, sample, bit);
            const uint64_t mask = advs_mask_of(source);
            if (sample->plane != plane || !(mask & (lowest < 0 ? excerpt->busy : excerpt->moving)))
                continue;
            lowest = lowest < 0 ? bit : lowest;
            recipe->mask |= mask;
            const int weight = (mask & layout->hookup.inverted ? -1 : 1) * (1 << (bit - lowest));
            for (int group = 0; group < groups; group++) {
                const int term = recipe->term_count++;
                recipe->terms[term].sample = (uint8_t)(group * each + sample->index);
                recipe->terms[term].bit = (uint8_t)source;
                recipe->terms[term].word = (uint8_t)(group * map->words + sample->bits[bit].word);
                recipe->terms[term].weight = (int16_t)weight;
            }
        }
    }
}

/* 256 times log2(1 + |error|), read off a float so that it vectorises. */
static inline int32_t bits_for(int error)
{
    const float size = fabsf((float)error) + 1;
    int32_t pattern;
    memcpy(&pattern, &size, sizeof(pattern));
    return (pattern >> 15) - (127 << 8);
}

static float segment_bits(const Excerpt *excerpt, const PlaneRecipe *recipe, int segment)
{
    int16_t values[MAX_QUAD_SAMPLES][SEGMENT_QUADS];
    const int count = recipe->sample_count, quads = excerpt->length / QUAD;
    memset(values, 0, (size_t)count * sizeof(values[0]));
    for (int term = 0; term < recipe->term_count; term++) {
        const uint8_t *restrict bits =
            excerpt->bits[segment][recipe->terms[term].bit][recipe->terms[term].word];
        int16_t *restrict value = values[recipe->terms[term].sample];
        const int16_t weight = recipe->terms[term].weight;
        for (int quad = 0; quad < SEGMENT_QUADS; quad++)
            value[quad] = (int16_t)(value[quad] + bits[quad] * weight);
    }
    int32_t sum = 0;
    for (int i = 0; i < count; i++) {
        const int16_t *before = i ? values[i - 1] + 1 : values[count - 1];
        const int16_t *after = i + 1 < count ? values[i + 1] + 1 : values[0] + 2;
        for (int quad = 0; quad < quads - 2; quad++)
            sum += bits_for(2 * values[i][quad + 1] - before[quad] - after[quad]);
    }
    return (float)sum / (float)(256 * QUAD * MAX(quads - 2, 1));
}

double advs_roughness(const Excerpt *excerpt, const Layout *layout, uint64_t bits, int count,
                      float *each)
{
    double sum = 0;
    count = MIN(count, excerpt->segment_count);
    if (each)
        memset(each, 0, (size_t)count * sizeof(*each));
    for (int plane = 0; plane < advs_plane_count(&layout->map); plane++) {
        PlaneRecipe recipe;
        make_recipe(&recipe, excerpt, layout, plane);
        for (int segment = 0; (recipe.mask & bits) && segment < count; segment++) {
            const float own = segment_bits(excerpt, &recipe, segment);
            sum += own;
            if (each)
                each[segment] += own;
        }
    }
    return sum / count;
}

/* Which of a sample's top eight bits have a moving pin. */
static unsigned live_top_bits(const VideoSearch *search, const Layout *layout,
                              const SamplePins *sample)
{
    const uint64_t live = search->excerpt.moving ^ layout->hookup.inverted;
    return advs_sample_value(layout, sample, (uint64_t[QUAD]){live, live, live, live}) >>
           (layout->map.depth - 8);
}

double advs_code_errors(const VideoSearch *search, const Layout *layout)
{
    const Codes *codes = &search->framing.codes;
    const PinMap *map = &layout->map;
    const SamplePins *luma = map->samples;
    for (const SamplePins *sample = luma; sample < map->samples + map->sample_count; sample++)
        luma = sample->plane == 0 ? sample : luma;
    const unsigned live = live_top_bits(search, layout, luma);
    double errors = 0, total = 0;
    for (const CodeKind *kind = codes->kinds; kind < codes->kinds + codes->kind_count; kind++) {
        const unsigned xy =
            advs_sample_value(layout, luma, kind->words + QUAD - map->words) >> (map->depth - 8);
        int least = 8;
        for (unsigned flags = 0; flags <= (AV_F | AV_V | AV_H); flags += AV_H)
            least = MIN(least, advs_count_bits((xy ^ advs_av_xy(flags)) & live));
        errors += (double)least * kind->count;
        total += kind->count;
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
    double extras = layout->prior + preamble_cost(search, layout) +
                    MOVING_PIN_COST * advs_count_bits(excerpt->moving & ~used) +
                    IDLE_PIN_COST * (advs_count_bits(used & ~excerpt->moving) + map->depth);
    for (const SamplePins *sample = map->samples; sample < map->samples + map->sample_count;
         sample++)
        extras += advs_sample_bit(layout, sample, map->depth - 1) < 0 ? HEADLESS_LANE_COST : 0;
    layout->content = BUSY_PIN_COST * advs_count_bits(excerpt->busy & ~used);
    layout->cost = INFINITY;
    if (layout->content + extras > limit || isinf(extras))
        return;
    layout->content += advs_roughness(excerpt, layout, UINT64_MAX, QUICK_SEGMENTS, NULL);
    const int blank_errors = advs_count_bits(advs_blank_errors(search, layout, used));
    layout->cost = layout->content + extras + advs_code_errors(search, layout) +
                   BLANK_ERROR_COST * MIN(blank_errors, 4) + timing_cost(&search->framing, map);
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

void advs_rank_layout(VideoSearch *search, Layout *layout)
{
    /* Repairs may yet save a layout that is this far behind. */
    static const double reach = 8;
    Ranking *ranking = &search->ranking;
    advs_layout_price(search, layout, ranking->count ? ranking->layouts[0].cost + reach : INFINITY);
    if (isinf(layout->cost))
        return;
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
