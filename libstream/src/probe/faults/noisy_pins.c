#include "probe/faults/noisy_pins.h"

#include <stdlib.h>

enum {
    TESTED_BITS = 4,     /* from the top; a lower one stands out no more than noise does */
    TOLERANCE_SHARE = 6, /* the neighbours agree to within a sixth of the bit's weight */
    FEWEST_SPIKES = 8,
    FEWEST_LEVELS = 4,  /* different values at which they come; the edges of text have one or two */
    FEWEST_COLUMNS = 6, /* A thin upright line in the picture makes spikes in one or two. */
    CONTRAST = 4,       /* how many more there are than spikes of any other size */
};

typedef struct Spikes {
    int flips;  /* a pixel that would fit its neighbours with the bit flipped */
    int others; /* one that stands out as far, and would not */
    uint64_t levels, columns;
} Spikes;

static void count_spikes(Spikes *spikes, const Series *series, int bit)
{
    const int weight = 1 << bit, tolerance = weight / TOLERANCE_SHARE;
    for (int run = 0; run < series->count; run += series->run_length) {
        const uint16_t *value = series->values + run;
        for (int i = 1; i + 1 < series->run_length; i++) {
            const int between = (value[i - 1] + value[i + 1]) / 2, height = abs(value[i] - between);
            if (abs(value[i - 1] - value[i + 1]) > 2 * tolerance || 2 * height < weight)
                continue;
            const bool is_flip = abs((value[i] ^ weight) - between) <= tolerance;
            spikes->flips += is_flip;
            spikes->others += !is_flip && height < 2 * weight;
            spikes->levels |= is_flip ? BIT((value[i] ^ value[i] / MAX_BITS) % MAX_BITS) : 0;
            spikes->columns |= is_flip ? BIT(i % MAX_BITS) : 0;
        }
    }
}

void advs_find_noisy_pins(Verdict *verdict, const VideoSearch *search, Series *series)
{
    const Layout *layout = &verdict->layout;
    const PinMap *map = &layout->map;
    const Excerpt *excerpt = &search->excerpt;
    Spikes spikes[MAX_BITS] = {{0}};
    /* Another fault, or a wrong order, makes spikes of its own. */
    if (advs_has_pin_faults(verdict) || verdict->repair_count ||
        layout->origin == LAYOUT_INFERRED || excerpt->has_few_colours)
        return;
    FOR_EACH_SAMPLE (sample, map) {
        const unsigned busy = advs_sample_bits_on(layout, sample, excerpt->busy);
        advs_series_init(series, excerpt, layout, sample);
        FOR_EACH_BIT (bit, busy) {
            if (bit >= map->depth - TESTED_BITS && bit >= advs_lowest_bit(busy) + TESTED_BITS)
                count_spikes(&spikes[advs_sample_bit(layout, sample, bit)], series, bit);
        }
    }
    FOR_EACH_BIT (bit, advs_layout_mask(layout)) {
        const Spikes *own = &spikes[bit];
        if (own->flips >= FEWEST_SPIKES && advs_count_bits(own->levels) >= FEWEST_LEVELS &&
            advs_count_bits(own->columns) >= FEWEST_COLUMNS && own->flips >= CONTRAST * own->others)
            verdict->noisy |= BIT(bit);
    }
}
