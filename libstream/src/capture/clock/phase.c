/* Each candidate, an edge and an offset from it, is scored by how near it comes to data changes. */
#include "capture/clock/phase.h"

#include <math.h>
#include <stdlib.h>
#include <strings.h>

#include "base/number.h"
#include "base/options.h"
#include "capture/clock/bounce.h"

enum {
    MAX_CHANGES = 8192,       /* More changes than this add time and no knowledge. */
    MAX_CHANGES_AN_EDGE = 64, /* Data that moves while the clock stands must not fill the list. */
    MAX_SPACINGS = 255,       /* The median period is taken from this many. */
    CANDIDATES_A_PERIOD = 16,
    MAX_SAMPLED_OFFSET = 4096, /* The recovery's windows overlap by no more than this. */
    MISCOUNT_COST = 400,       /* A lost word is far worse than a near change, which costs 4. */
    MAX_COUNTED_WORDS = 128,   /* The period is too inexact to count more words by their time. */
    REGULAR_PERIODS = 8,       /* Fewer periods cannot show that a clock is regular. */
    REGULAR_PERCENT = 80,
    BOUNCE_PERCENT = 1,  /* Rarer bounce is left to the glitch filter, which reports each case. */
    STOPPED_PERIODS = 4, /* A clock with no edge for this long has stopped. */
    /* A bit's weight is one over its changes plus this, so that one stray change decides nothing.
     */
    WEIGHT_DAMPING = 8,
    ACTIVE_CHANGES = 64, /* A quieter bit says nothing about undersampling. */
    /* A bit is undersampled if it changes twice between samples once in this many changes. Ringing
     * does that now and then, but cannot where one level in BLIP_RARITY lasts a single sample. */
    REPEAT_RARITY = 3,
    COARSE_REPEAT_RARITY = 100,
    BLIP_RARITY = 400,
};

/* Below this many samples a word every candidate is next to a change, so nearness says little. */
static const double COARSE_RATIO = 3.5;
/* Two changes this many samples apart, or fewer, are in neighbouring samples. */
static const double NEIGHBOURING = 1.5;
/* Of two equal candidates the one nearer an edge wins, since it holds if the clock's pace varies.
 */
static const double REMOTENESS_COST = 0.25;

typedef struct Change {
    uint64_t time, bits;
    size_t next_edge;
    double weight;
} Change;

typedef struct Study {
    uint64_t *edges;           /* rising and falling by turns */
    size_t edge_count, stride; /* edges a word */
    bool first_rises;
    uint64_t resolution; /* the shortest time between samples */
    double period;
    size_t change_count, toggles[64];
    size_t blips[64]; /* levels that lasted for a single sample */
    Change changes[MAX_CHANGES];
} Study;

typedef struct Score {
    double cost;
    size_t evidence;
    size_t repeats[64]; /* how often each bit changed again before it was sampled */
} Score;

AdvsStatus advs_parse_clock_phase(ClockSetup *setup, const AdvsOptions *options, AdvsError *error)
{
    static const char *const rules[] = {"auto", "rising", "falling"};
    const char *text = advs_option_text(options, OPT_CLOCK_PHASE);
    for (setup->rule = PHASE_AUTO; setup->rule < PHASE_FRACTION; setup->rule++) {
        if (!text || strcasecmp(text, rules[setup->rule]) == 0)
            return ADVS_OK;
    }
    const char *end = advs_scan_real(text, &setup->fraction);
    if (end && *end == '%') {
        setup->fraction /= 100;
        end++;
    }
    if (!end || *end || fabs(setup->fraction) > 1)
        return FAIL(error, ADVS_ERR_OPTION,
                    "`clock-phase` cannot be '%s'; give auto, rising, falling, or the part of a "
                    "word after the rising edge, from -1 to 1, such as 0.25 or 25%%",
                    text);
    return ADVS_OK;
}

static void collect(Study *study, Phase *phase, const ClockSetup *setup, const Block *samples)
{
    const uint64_t clock = UINT64_C(1) << setup->bit;
    uint64_t previous = advs_block_word(samples, 0), allowance = 0;
    study->first_rises = !(previous & clock);
    study->resolution = samples->positions ? UINT64_MAX : 1;
    for (size_t i = 1; i < samples->count && study->change_count < MAX_CHANGES; i++) {
        const uint64_t word = advs_block_word(samples, i), changed = word ^ previous;
        if (!changed)
            continue;
        previous = word;
        const uint64_t time = advs_block_position(samples, i);
        study->resolution = MIN(study->resolution, time - advs_block_position(samples, i - 1));
        if (changed & clock) {
            study->edges[study->edge_count++] = time;
            allowance = MAX_CHANGES_AN_EDGE;
        }
        phase->data_moves |= (changed & setup->data_mask) != 0;
        if ((changed & setup->data_mask) && allowance) {
            allowance--;
            study->changes[study->change_count++] = (Change){time, changed & setup->data_mask};
        }
    }
    study->resolution = MAX(study->resolution, 1);
    phase->ticks = study->edge_count > 0;
}

static void find_next_edges(Study *study)
{
    size_t edge = 0;
    for (size_t i = 0; i < study->change_count; i++) {
        while (edge < study->edge_count && study->edges[edge] <= study->changes[i].time)
            edge++;
        study->changes[i].next_edge = edge;
    }
}

static int compare_spacings(const void *a, const void *b)
{
    const uint64_t x = *(const uint64_t *)a, y = *(const uint64_t *)b;
    return (x > y) - (x < y);
}

/* The mean of the clock periods that are near the median. */
static void measure_period(Study *study, Phase *phase)
{
    uint64_t spacings[MAX_SPACINGS];
    const size_t total = study->edge_count - 2, count = MIN(total, MAX_SPACINGS);
    for (size_t i = 0; i < count; i++)
        spacings[i] = study->edges[i * total / count + 2] - study->edges[i * total / count];
    qsort(spacings, count, sizeof(*spacings), compare_spacings);
    const uint64_t median = spacings[count / 2];
    const uint64_t slack = median / 4 + MIN(study->resolution, median / 2);
    double sum = 0, usual = 0;
    for (size_t i = 0; i < total; i++) {
        const uint64_t spacing = study->edges[i + 2] - study->edges[i];
        if (MAX(spacing, median) - MIN(spacing, median) <= slack) {
            sum += (double)spacing;
            usual++;
        }
    }
    phase->period = study->period = MAX(sum / usual * (double)study->stride / 2, 1);
    phase->regular = total >= REGULAR_PERIODS && 100 * usual >= REGULAR_PERCENT * (double)total;
}

/* Every signal has the same say, so that a sync pin counts as much as a busy data pin. One that
 * changes more often than the clock is floating, and has none. */
static void weigh_changes(Study *study)
{
    for (size_t i = 0; i < study->change_count; i++) {
        for (uint64_t bits = study->changes[i].bits; bits; bits &= bits - 1)
            study->toggles[__builtin_ctzll(bits)]++;
        const Change *change = &study->changes[i];
        if (!i ||
            (double)(change->time - change[-1].time) > NEIGHBOURING * (double)study->resolution)
            continue;
        for (uint64_t bits = change->bits & change[-1].bits; bits; bits &= bits - 1)
            study->blips[__builtin_ctzll(bits)]++;
    }
    double weights[64];
    const size_t words = study->edge_count / study->stride + 2;
    for (int bit = 0; bit < 64; bit++)
        weights[bit] =
            study->toggles[bit] > words ? 0 : 1 / ((double)study->toggles[bit] + WEIGHT_DAMPING);
    for (size_t i = 0; i < study->change_count; i++) {
        for (uint64_t bits = study->changes[i].bits; bits; bits &= bits - 1)
            study->changes[i].weight += weights[__builtin_ctzll(bits)];
    }
}

/* The time from a change to this edge's sample. It is positive if the sample shows the change. */
static double lead(const Study *study, size_t edge, int64_t offset, const Change *change)
{
    return (double)(int64_t)(study->edges[edge] - change->time) + (double)offset + 0.5;
}

/* The first edge whose sample shows the change. 0 if the clock was not running round it. */
static size_t find_slot(const Study *study, size_t parity, int64_t offset, const Change *change)
{
    const size_t stride = study->stride;
    size_t slot = change->next_edge + (change->next_edge + parity) % stride;
    while (slot >= stride && slot - stride < study->edge_count &&
           lead(study, slot - stride, offset, change) > 0)
        slot -= stride;
    while (slot < study->edge_count && lead(study, slot, offset, change) < 0)
        slot += stride;
    if (slot < stride || slot >= study->edge_count ||
        (double)(study->edges[slot] - study->edges[slot - stride]) >
            STOPPED_PERIODS * study->period)
        return 0;
    return slot;
}

static double nearness(const Study *study, double distance)
{
    const double samples = distance / (double)study->resolution;
    return 1 / (samples * samples);
}

static Score score_candidate(const Study *study, size_t parity, int64_t offset)
{
    const bool coarse = study->period < COARSE_RATIO * (double)study->resolution;
    Score score = {0};
    size_t last_slot = 0;
    uint64_t last_time = 0, unsampled = 0;
    for (size_t i = 0; i < study->change_count; i++) {
        const Change *change = &study->changes[i];
        const size_t slot = find_slot(study, parity, offset, change);
        if (!slot)
            continue;
        double cost = nearness(study, lead(study, slot, offset, change)) +
                      nearness(study, -lead(study, slot - study->stride, offset, change));
        /* A good candidate counts as many words between two changes as their times suggest. */
        const double words = (double)(change->time - last_time) / study->period;
        if (coarse && last_slot && words < MAX_COUNTED_WORDS &&
            fabs(words - (double)(slot - last_slot) / (double)study->stride) > 0.5)
            cost += MISCOUNT_COST;
        if (slot != last_slot)
            unsampled = 0;
        for (uint64_t bits = unsampled & change->bits; bits; bits &= bits - 1)
            score.repeats[__builtin_ctzll(bits)]++;
        unsampled |= change->bits;
        score.cost += cost * change->weight;
        score.evidence++;
        last_slot = slot;
        last_time = change->time;
    }
    const double remoteness = fabs((double)offset) / study->period;
    score.cost =
        (score.cost / (double)MAX(score.evidence, 1) + 1e-30) * (1 + remoteness * REMOTENESS_COST);
    return score;
}

static bool is_undersampled(const Study *study, const Score *score)
{
    const bool coarse = study->period < COARSE_RATIO * (double)study->resolution;
    int active = 0, hurried = 0;
    for (int bit = 0; bit < 64; bit++) {
        if (study->toggles[bit] < ACTIVE_CHANGES)
            continue;
        const bool blips = coarse && study->blips[bit] * BLIP_RARITY > study->toggles[bit];
        active++;
        hurried += score->repeats[bit] * (blips ? COARSE_REPEAT_RARITY : REPEAT_RARITY) >
                   study->toggles[bit];
    }
    return hurried && 2 * hurried >= active;
}

static void try_candidates(const Study *study, Phase *phase, double most)
{
    const int64_t step = (int64_t)MAX(MIN(study->period, 2 * most) / CANDIDATES_A_PERIOD, 1);
    const int64_t reach = (int64_t)MIN(study->period / 2 + 1, most) / step * step;
    Score best = {.cost = INFINITY};
    for (size_t side = 0; side < study->stride; side++) {
        const bool on_rise = side == 0;
        for (int64_t offset = -reach; offset <= reach; offset += step) {
            const Score score = score_candidate(study, on_rise != study->first_rises, offset);
            if (score.evidence && score.cost < best.cost) {
                best = score;
                phase->on_rise = on_rise;
                phase->offset = offset;
            }
        }
    }
    phase->evidence = best.evidence;
    phase->undersampled = is_undersampled(study, &best);
}

bool advs_choose_phase(Phase *phase, const ClockSetup *setup, const Block *samples, uint64_t *edges)
{
    Study *study = calloc(1, sizeof(*study));
    if (!study)
        return false;
    study->edges = edges;
    study->stride = setup->ddr ? 1 : 2;
    const Phase plain = {.on_rise = setup->inverted == (setup->rule == PHASE_FALLING),
                         .offset = -1};
    const double most = samples->positions ? 0x1p50 : MAX_SAMPLED_OFFSET;
    *phase = plain;
    collect(study, phase, setup, samples);
    const size_t with_bounce = study->edge_count;
    study->edge_count = advs_debounce(edges, with_bounce);
    if (study->edge_count > 2) {
        measure_period(study, phase);
        phase->bounces = phase->regular &&
                         100 * (with_bounce - study->edge_count) >= BOUNCE_PERCENT * with_bounce;
        find_next_edges(study);
        weigh_changes(study);
        try_candidates(study, phase, most);
    }
    free(study);
    if (setup->rule != PHASE_AUTO) {
        phase->on_rise = plain.on_rise;
        phase->offset = plain.offset;
    }
    if (setup->rule == PHASE_FRACTION)
        phase->offset = (int64_t)MAX(MIN(floor(setup->fraction * phase->period), most), -most);
    phase->regular &= phase->period <= 2 * most;
    return true;
}
