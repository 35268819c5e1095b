/* Measures how smooth the picture is when it is read in a layout. */
#include <math.h>

#include "probe/video/layout.h"

/* Where the samples of one plane in four words come from. */
typedef struct PlaneRecipe {
    int sample_count, term_count;
    uint64_t mask;
    struct {
        uint8_t sample, bit;
        int8_t word; /* from -1 to QUAD */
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
        FOR_EACH_SAMPLE (sample, map) {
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
                recipe->terms[term].word = (int8_t)(group * map->words + sample->bits[bit].word +
                                                    advs_bit_lag(layout, source));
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
        const int word = recipe->terms[term].word + QUAD;
        const uint8_t *restrict bits =
            excerpt->bits[segment][recipe->terms[term].bit][word % QUAD] + word / QUAD;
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
