#include "probe/faults/marginal.h"

#include <stdlib.h>

enum {
    TESTED_BITS = 4,     /* from the top; a lower one stands out no more than noise does */
    TOLERANCE_SHARE = 6, /* the neighbours agree to within a sixth of the bit's weight */
    FEWEST_SPIKES = 8,
    FEWEST_LEVELS = 4, /* different values at which they come; the edges of text have one or two */
    CONTRAST = 4,      /* how many more there are than spikes of any other size, or after a shift */
};

typedef struct Spikes {
    int flips;  /* a pixel that would fit its neighbours with the bit flipped */
    int others; /* one that stands out as far, and would not */
    uint64_t levels;
} Spikes;

/* Adds a sample's spikes, with the bit taken from the word that is shift words later. */
static void count_spikes(Spikes *spikes, const Series *series, const Excerpt *excerpt,
                         const Layout *layout, const SamplePins *sample, int bit, int shift)
{
    const int weight = 1 << bit, tolerance = weight / TOLERANCE_SHARE;
    const int source = advs_sample_bit(layout, sample, bit), step = layout->map.words;
    for (int segment = 0; segment < excerpt->segment_count; segment++) {
        const uint16_t *values = series->values + segment * series->run_length;
        const uint64_t *word = excerpt->words[segment] + sample->bits[bit].word + shift;
        int left = 0, own = 0;
        for (int i = 1; i + 1 < series->run_length; i++) {
            const int level = (int)((word[i * step] ^ layout->hookup.inverted) >> source & 1);
            const int right = (values[i] & ~weight) | level << bit, between = (left + right) / 2;
            if (i > 2 && abs(left - right) <= 2 * tolerance && 2 * abs(own - between) >= weight) {
                const bool is_flip = abs((own ^ weight) - between) <= tolerance;
                spikes->flips += is_flip;
                spikes->others += !is_flip && abs(own - between) < 2 * weight;
                spikes->levels |= is_flip ? BIT((own ^ own / MAX_BITS) % MAX_BITS) : 0;
            }
            left = own;
            own = right;
        }
    }
}

static void judge_pin(Verdict *verdict, int source, const Spikes spikes[3])
{
    const Spikes *sooner = &spikes[0], *own = &spikes[1], *later = &spikes[2];
    if (own->flips < FEWEST_SPIKES || advs_count_bits(own->levels) < FEWEST_LEVELS ||
        own->flips < CONTRAST * own->others)
        return;
    if (CONTRAST * later->flips < own->flips)
        verdict->late |= BIT(source);
    else if (CONTRAST * sooner->flips < own->flips)
        verdict->early |= BIT(source);
    else
        verdict->noisy |= BIT(source);
}

void advs_find_marginal_pins(Verdict *verdict, const VideoSearch *search, Series *series)
{
    const Layout *layout = &verdict->layout;
    const PinMap *map = &layout->map;
    const Excerpt *excerpt = &search->excerpt;
    Spikes spikes[MAX_BITS][3] = {{{0}}};
    /* Another fault, or a wrong order, makes spikes of its own. */
    if (advs_has_pin_faults(verdict) || verdict->repair_count ||
        layout->origin == LAYOUT_INFERRED || excerpt->has_few_colours)
        return;
    FOR_EACH_SAMPLE (sample, map) {
        const unsigned busy = advs_sample_bits_on(layout, sample, excerpt->busy);
        advs_series_init(series, excerpt, layout, sample);
        for (int bit = MAX(map->depth - TESTED_BITS, advs_lowest_bit(busy) + TESTED_BITS);
             bit < map->depth; bit++) {
            for (int shift = -1; (busy >> bit & 1) && shift <= 1; shift++)
                count_spikes(&spikes[advs_sample_bit(layout, sample, bit)][shift + 1], series,
                             excerpt, layout, sample, bit, shift);
        }
    }
    FOR_EACH_BIT (source, advs_layout_mask(layout))
        judge_pin(verdict, source, spikes[source]);
}
