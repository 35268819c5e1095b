/* Measures how smooth the picture is when it is read in a layout. */
#include "probe/video/layout.h"

#include <math.h>
#include <string.h>

static size_t common_divisor(size_t a, size_t b)
{
    while (b) {
        const size_t rest = a % b;
        a = b;
        b = rest;
    }
    return a;
}

/* In a real picture, pixels that are far apart differ in more bits than neighbours do. */
static void judge_noise(Excerpt *excerpt, const Trace *words, const Framing *framing)
{
    enum { LINE_PAIRS = 16 };
    int lags[3][MAX_BITS] = {{0}}, far[MAX_BITS] = {0}, count = 0;
    const size_t lines = framing->line_count, step = framing->width / 512 + 1;
    for (size_t pair = 0; pair < LINE_PAIRS; pair++) {
        const size_t line = pair * lines / LINE_PAIRS;
        const uint64_t *own = words->words + framing->starts[line];
        /* At varied distances, since a still picture repeats every frame. */
        const size_t distance =
            2 + (pair * 7 % LINE_PAIRS + 1) * lines / (2 * LINE_PAIRS + 3) / 2 * 2;
        const uint64_t *other = words->words + framing->starts[(line + distance) % lines];
        for (size_t i = QUAD; i < framing->width; i += step | 1, count++) {
            /* The next sample of a kind is 1, 2 or 4 words on. */
            for (int lag = 0; lag < 3; lag++) {
                FOR_EACH_BIT (bit, (own[i] ^ own[i - (1U << lag)]) & excerpt->busy)
                    lags[lag][bit]++;
            }
            FOR_EACH_BIT (bit, (own[i] ^ other[i]) & excerpt->busy)
                far[bit]++;
        }
    }
    bool differs = false, has_shapes = false, has_calm_bit = false;
    FOR_EACH_BIT (bit, excerpt->busy) {
        const int near = MIN(lags[0][bit], MIN(lags[1][bit], lags[2][bit]));
        differs |= far[bit] > count / 50;
        has_shapes |= far[bit] > near + near / 4 + count / 40;
        has_calm_bit |= near < count / 4;
    }
    excerpt->only_noise_differs = differs && !has_shapes && framing->sync != SYNC_NONE;
    excerpt->is_noise = differs && !has_calm_bit && !has_shapes;
}

static bool has_few_colours(const Excerpt *excerpt)
{
    enum { COLOURS_A_BIT = 2 };
    uint64_t seen[COLOURS_A_BIT * MAX_BITS];
    int count = 0;
    for (int segment = 0; segment < excerpt->segment_count; segment++) {
        for (int i = 0; i < excerpt->length; i++) {
            const uint64_t word = excerpt->words[segment][i] & excerpt->busy;
            int place = 0;
            while (place < count && seen[place] != word)
                place++;
            if (place == COLOURS_A_BIT * advs_count_bits(excerpt->busy))
                return !place;
            seen[place] = word;
            count = MAX(count, place + 1);
        }
    }
    return true;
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
    memset(excerpt->fresh, 0, sizeof(excerpt->fresh));
    for (int segment = 0; segment < excerpt->segment_count; segment++) {
        const size_t pick = (size_t)segment * step % total;
        const uint64_t *line = words->words + framing->starts[pick / across];
        uint64_t *own = excerpt->words[segment];
        memset(own, 0, sizeof(excerpt->words[segment]));
        memcpy(own, line + pick % across * length, length * sizeof(*own));
        for (size_t i = 0; i < length; i++)
            excerpt->busy |= (own[i] ^ excerpt->words[0][0]) & free;
        for (size_t i = QUAD; i < length; i++)
            excerpt->fresh[i % QUAD] |= (own[i] ^ own[i - 1]) & (own[i] ^ own[i - QUAD]) & free;
        FOR_EACH_BIT (bit, free) {
            for (int i = 0; i < SEGMENT_WORDS; i++)
                excerpt->bits[segment][bit][i % QUAD][i / QUAD] = own[i] >> bit & 1;
        }
    }
    judge_noise(excerpt, words, framing);
    excerpt->has_few_colours = has_few_colours(excerpt);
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
