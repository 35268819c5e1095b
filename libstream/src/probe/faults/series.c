#include "probe/faults/series.h"

#include <stdlib.h>

enum {
    FEWEST_ENCLOSED = 3, /* values that have both of their neighbours */
    FEWEST_TURNS = 4 * ENOUGH_CASES,
};

/* A drawn picture repeats a fifth of its values, and seldom creeps by the least step instead. A
 * photograph turns round at every few pixels. */
static const double HELD_SHARE = 0.2, CREEP_SHARE = 0.25, TURN_SHARE = 1.0 / 16;

void advs_series_init(Series *series, const Excerpt *excerpt, const Layout *layout,
                      const SamplePins *sample)
{
    series->run_length = excerpt->length / layout->map.words;
    series->count = series->run_length * excerpt->segment_count;
    memset(series->values, 0, (size_t)series->count * sizeof(*series->values));
    for (int bit = 0; bit < layout->map.depth; bit++) {
        const int source = advs_sample_bit(layout, sample, bit);
        for (int segment = 0; source >= 0 && segment < excerpt->segment_count; segment++) {
            const uint64_t *words = excerpt->words[segment];
            const int first = sample->bits[bit].word + advs_bit_lag(layout, source);
            uint16_t *values = series->values + segment * series->run_length;
            for (int i = 0; i < series->run_length; i++) {
                const uint64_t word =
                    words[MIN(MAX(first + i * layout->map.words, 0), excerpt->length - 1)];
                values[i] |= (uint16_t)(((word ^ layout->hookup.inverted) >> source & 1) << bit);
            }
        }
    }
}

bool advs_series_is_dense(const Series *series, int first)
{
    bool seen[SAMPLE_VALUES + 2] = {false};
    for (int i = 0; i < series->count; i++)
        seen[1 + (series->values[i] >> first)] = true;
    int present = 0, enclosed = 0;
    for (int value = 1; value <= SAMPLE_VALUES; value++) {
        present += seen[value];
        enclosed += seen[value - 1] && seen[value] && seen[value + 1];
    }
    return enclosed >= FEWEST_ENCLOSED && 2 * enclosed > present;
}

bool advs_series_is_graphic(const Series *series)
{
    unsigned busy = 0;
    for (int i = 1; i < series->count; i++)
        busy |= series->values[i] ^ series->values[0];
    const int least_step = (int)(busy & -busy);
    int repeats = 0, least_steps = 0;
    for (int i = 1; i < series->count; i++) {
        const int step = abs(series->values[i] - series->values[i - 1]);
        repeats += step == 0;
        least_steps += step == least_step;
    }
    return repeats > HELD_SHARE * series->count && least_steps < CREEP_SHARE * repeats;
}

double advs_series_carry_share(const Series *series, int bit)
{
    int toggles = 0, carries = 0;
    for (int i = 1; i < series->count; i++) {
        const int before = series->values[i - 1], after = series->values[i];
        const bool toggles_here = ((before ^ after) >> bit & 1) && i % series->run_length;
        toggles += toggles_here;
        carries += toggles_here && abs(after - before) < 1 << bit;
    }
    return carries >= ENOUGH_CASES ? (double)carries / toggles : 0;
}

bool advs_series_is_lively(const Series *series)
{
    int turns = 0, direction = 0;
    for (int i = 1; i < series->count; i++) {
        const int step = i % series->run_length ? series->values[i] - series->values[i - 1] : 0;
        turns += step * direction < 0;
        direction = step ? step : direction;
    }
    return turns >= FEWEST_TURNS && turns > TURN_SHARE * series->count;
}

unsigned advs_sample_bits_on(const Layout *layout, const SamplePins *sample, uint64_t mask)
{
    mask ^= layout->hookup.inverted;
    return advs_sample_value(layout, sample, (uint64_t[QUAD]){mask, mask, mask, mask});
}
