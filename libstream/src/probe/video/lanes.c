#include "probe/video/lanes.h"

#include <math.h>
#include <stdlib.h>

enum {
    PAIRS = 24576,
    FEWEST_LANE_BITS = 3,
    MOST_STRANGERS = 4, /* busy probes that belong to no lane */
    PROOF = 3,          /* standard errors by which a carry must beat chance */
};

/* Among equals, the neighbouring channel is the likeliest. */
static const double DISTANCE_COST = 1e-6;

typedef struct Steps {
    int8_t of[MAX_BITS][PAIRS]; /* how each bit changes from a word to the one lag later */
    double changes[MAX_BITS];
    int16_t lane[PAIRS]; /* the same for the bits of the lane so far, as a number */
    int8_t single[PAIRS];
} Steps;

typedef struct Chain {
    int length;
    int8_t bits[MAX_DEPTH];
    double strength;
} Chain;

static void measure_steps(Steps *steps, const Excerpt *excerpt, int lag)
{
    FOR_EACH_BIT (bit, excerpt->busy) {
        int pair = 0;
        for (int segment = 0; segment < excerpt->segment_count; segment++) {
            const uint64_t *word = excerpt->words[segment];
            for (int i = lag; i < excerpt->length && pair < PAIRS; i++, pair++) {
                steps->of[bit][pair] = (int8_t)((word[i] >> bit & 1) - (word[i - lag] >> bit & 1));
                steps->changes[bit] += steps->of[bit][pair] != 0;
            }
        }
    }
}

static Chain grow_chain(Steps *steps, int top, uint64_t unused, int most_bits)
{
    Chain chain = {0};
    memset(steps->lane, 0, sizeof(steps->lane));
    for (int next = top; next >= 0 && chain.length < most_bits;) {
        chain.bits[chain.length++] = (int8_t)next;
        unused &= ~BIT(next);
        int singles = 0;
        for (int i = 0; i < PAIRS; i++) {
            const int16_t step = steps->lane[i] =
                (int16_t)(2 * steps->lane[i] + steps->of[next][i]);
            steps->single[i] = (int8_t)(step == 1 || step == -1 ? step : 0);
            singles += steps->single[i] != 0;
        }
        const int last = next;
        double best = 0;
        next = -1;
        FOR_EACH_BIT (bit, unused) {
            int16_t against = 0;
            for (int i = 0; i < PAIRS; i++)
                against = (int16_t)(against - steps->single[i] * steps->of[bit][i]);
            const double strength = against / sqrt((singles + 1.0) * (steps->changes[bit] + 1)) -
                                    DISTANCE_COST * abs(bit - last);
            if (against > PROOF * sqrt(singles) && strength > best) {
                best = strength;
                next = bit;
            }
        }
        chain.strength += chain.length < most_bits ? best : 0;
    }
    return chain;
}

/* Bits that are all noise follow the shortest lane, nearest channel first. */
static void deal_rest(Lanes *lanes, uint64_t unused, int most_bits)
{
    while (unused) {
        int lane = 0, nearest = -1;
        for (int i = 1; i < lanes->count; i++)
            lane = lanes->lengths[i] < lanes->lengths[lane] ? i : lane;
        if (lanes->lengths[lane] == most_bits)
            return;
        const int last = lanes->lengths[lane] ? lanes->bits[lane][lanes->lengths[lane] - 1] : 0;
        FOR_EACH_BIT (bit, unused)
            nearest = nearest < 0 || abs(bit - last) < abs(nearest - last) ? bit : nearest;
        lanes->bits[lane][lanes->lengths[lane]++] = (int8_t)nearest;
        unused &= ~advs_mask_of(nearest);
    }
}

bool advs_infer_lanes(Lanes *lanes, const VideoSearch *search, int count, int lag, int most_bits)
{
    const Excerpt *excerpt = &search->excerpt;
    uint64_t unused = excerpt->busy | (search->framing.codes.ones & excerpt->moving);
    const int total = advs_count_bits(unused);
    if (total < FEWEST_LANE_BITS * count || total > count * most_bits + MOST_STRANGERS)
        return false;
    Steps *steps = calloc(1, sizeof(*steps));
    if (!steps) {
        search->scene->report->out_of_memory = true;
        return false;
    }
    measure_steps(steps, excerpt, lag);
    *lanes = (Lanes){count};
    int found = 0;
    for (; found < count; found++) {
        const int left = count - found, share = (advs_count_bits(unused) + left - 1) / left;
        Chain best = {0};
        FOR_EACH_BIT (top, unused) {
            const Chain chain = grow_chain(steps, top, unused, MIN(share, most_bits));
            best = chain.strength > best.strength ? chain : best;
        }
        /* Grey has no steps in its chroma, but just one pin there that is high. */
        const uint64_t high = unused & ~excerpt->busy & excerpt->words[0][0];
        if (best.length < 2 && (!found || !high))
            break;
        if (best.length < 2)
            best = (Chain){1, {(int8_t)advs_lowest_bit(high)}};
        lanes->lengths[found] = best.length;
        for (int i = 0; i < best.length; i++) {
            lanes->bits[found][i] = best.bits[i];
            unused &= ~BIT(best.bits[i]);
        }
    }
    free(steps);
    deal_rest(lanes, unused, most_bits);
    return found == count;
}
