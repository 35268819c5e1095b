#include "probe/faults/pin_faults.h"

#include <stdlib.h>

#include "base/options.h"
#include "probe/video/ranking.h"

enum {
    FEWEST_WORDS = 512,
    CARRY_BITS = 3, /* below a bit, that it takes to see a carry coming */
    EIGHTHS = 1 << CARRY_BITS,
    FEWEST_WRAP_ENDS = 4, /* different values; one edge of a drawn picture wraps at just one */
    FEWEST_CODE_ONES = 4, /* of a lane's top eight, for it to have the code's word of ones */
    BLACK_BIT = 4,        /* from the top: the bit of 16, since luma may blank at 0 or 16 */
    MOST_CHANCE_PAIRS = MAX_BRIDGES + 2,
};

/* Parts of all neighbours: those that leap when the top bit is missing, and those between which a
 * pair of pins must flip for their agreement to be no accident of a smooth picture. */
static const double LEAP_SHARE = 1.0 / 8, TOGGLE_SHARE = 1.0 / 12;
/* Of the values that a lane's busy bits can make, those that a photograph has. */
static const double FILLED_SHARE = 0.75;
/* Wrong bits in an average code, that are more than none. */
static const double ANY_CODE_ERRORS = 0.02;

/* What the rest of a sample does between neighbours that agree in one bit. */
typedef struct Carries {
    int wraps[2];        /* the lower bits overflow, downward and upward */
    int leaps;           /* they move by about half their range */
    int steps[2];        /* the upper bits move by one */
    int toggles;         /* neighbours that do not agree */
    uint64_t wrap_ends;  /* the low six bits of the values that wrapped */
    unsigned lower_seen; /* the top three of the lower bits */
} Carries;

static Carries count_carries(const Series *series, int bit, int lowest)
{
    const int size = 1 << bit;
    Carries carries = {0};
    for (int i = 1; i < series->count; i++) {
        const int before = series->values[i - 1], after = series->values[i];
        if (i % series->run_length == 0)
            continue;
        if ((before ^ after) & size) {
            carries.toggles++;
            continue;
        }
        const int lower = after % size - before % size;
        const int upper = (after >> (bit + 1)) - (before >> (bit + 1));
        carries.lower_seen |= 1U << EIGHTHS * (after % size) / size;
        if (abs(upper) == 1)
            carries.steps[upper > 0]++;
        const int eighths = EIGHTHS * abs(lower) / size;
        if (eighths >= EIGHTHS * 3 / 4 && abs(upper) <= 1) {
            carries.wraps[lower < 0]++;
            carries.wrap_ends |= BIT((after >> lowest) % MAX_BITS);
        }
        carries.leaps += eighths == EIGHTHS / 2 || eighths == EIGHTHS / 2 - 1;
    }
    return carries;
}

/* A smooth picture's lower bits overflow only when they carry into the bit. */
static bool misses_carries(const Carries *carries)
{
    return MIN(carries->wraps[0], carries->wraps[1]) >= ENOUGH_CASES &&
           carries->wraps[0] + carries->wraps[1] > 2 * carries->leaps &&
           (advs_count_bits(carries->wrap_ends) >= FEWEST_WRAP_ENDS ||
            carries->lower_seen == UINT8_MAX);
}

/* A few words or colours, or a few levels with noise on them, leave bits still or equal by chance.
 */
static bool proves_little(const Excerpt *excerpt)
{
    return excerpt->segment_count * excerpt->length < FEWEST_WORDS || excerpt->has_few_colours ||
           (excerpt->only_noise_differs && !excerpt->is_noise);
}

/* Whether the busy bits take nearly every value that they can, as a palette's never do. */
static bool fills_its_bits(const Series *series, unsigned busy)
{
    bool seen[SAMPLE_VALUES] = {false};
    int count = 0;
    for (int i = 0; i < series->count; i++) {
        count += !seen[series->values[i]];
        seen[series->values[i]] = true;
    }
    return advs_count_bits(busy) > CARRY_BITS &&
           count >= FILLED_SHARE * (1 << advs_count_bits(busy));
}

static bool picture_shows_stuck(const VideoSearch *search, const Layout *layout,
                                const SamplePins *sample, const Series *series, int bit)
{
    const unsigned busy = advs_sample_bits_on(layout, sample, search->excerpt.busy);
    const unsigned wired = advs_sample_bits_on(layout, sample, UINT64_MAX), below = (1U << bit) - 1;
    if (!busy || proves_little(&search->excerpt))
        return false;
    const int lowest = advs_lowest_bit(busy);
    const Carries carries = count_carries(series, bit, lowest);
    const bool steps_above = carries.steps[0] + carries.steps[1] >= 2 * ENOUGH_CASES;
    if (lowest > bit) {
        /* Sources with fewer bits leave two or more still, or the same one in every lane. */
        uint64_t lasts = 0;
        for (int i = 0; i < layout->map.sample_count; i++)
            lasts |= advs_mask_of(advs_sample_bit(layout, &layout->map.samples[i], bit));
        return lowest == bit + 1 && !(wired & below) && steps_above &&
               advs_series_is_lively(series) &&
               (advs_count_bits(lasts) == 1 || (lasts & search->excerpt.moving));
    }
    const bool is_hole =
        (busy >> bit) && advs_series_is_lively(series) && fills_its_bits(series, busy);
    if (is_hole || (search->excerpt.is_noise && (busy >> bit)) ||
        (bit - lowest >= CARRY_BITS && misses_carries(&carries)))
        return true;
    if (!(busy >> bit))
        return bit == layout->map.depth - 1 && carries.leaps > LEAP_SHARE * series->count &&
               carries.lower_seen == UINT8_MAX && advs_series_is_lively(series);
    if (bit - lowest < CARRY_BITS)
        return steps_above && (busy >> (bit + 1) & 1) && (busy >> (bit - 1) & 1) &&
               advs_series_is_dense(series, bit + 1);
    return steps_above && carries.lower_seen == UINT8_MAX &&
           carries.wraps[0] + carries.wraps[1] >= ENOUGH_CASES;
}

static bool codes_show_stuck(const VideoSearch *search, const Layout *layout,
                             const SamplePins *sample, int bit)
{
    const Codes *codes = &search->framing.codes;
    const int low_bits = layout->map.depth - BYTE_BITS;
    const unsigned ones = advs_sample_bits_on(layout, sample, codes->ones);
    if (!codes->ones)
        return false;
    if (advs_count_bits(ones >> low_bits) >= FEWEST_CODE_ONES)
        return bit >= low_bits || ones % (1U << low_bits);
    /* Luma in a short code is 00, then XY with its top bit set. */
    const unsigned level = advs_sample_value(layout, sample, search->excerpt.words[0]) >> bit & 1;
    return sample->plane == 0 && bit >= low_bits &&
           (level || (bit == layout->map.depth - 1 && advs_carries_xy(search, layout, sample)));
}

static void find_stuck(Verdict *verdict, const VideoSearch *search, Series *series)
{
    const Layout *layout = &verdict->layout;
    const PinMap *map = &layout->map;
    const uint64_t moving = search->excerpt.moving;
    uint64_t still = advs_layout_mask(layout) & ~moving;
    /* A still channel beside a bus that we placed ourselves may just have no probe. */
    if (layout->origin >= LAYOUT_ADJACENT && moving)
        still &= (UINT64_MAX >> __builtin_clzll(moving)) & ~(BIT(advs_lowest_bit(moving)) - 1);
    const bool is_known =
        layout->origin == LAYOUT_STATED && advs_option_text(search->scene->options, OPT_MODE);
    const uint64_t blank = advs_blank_errors(search, layout, UINT64_MAX);
    FOR_EACH_SAMPLE (sample, map) {
        if (!(advs_sample_mask(layout, sample, 0) & still))
            continue;
        advs_series_init(series, &search->excerpt, layout, sample);
        for (int bit = 0; bit < map->depth; bit++) {
            const uint64_t own = advs_mask_of(advs_sample_bit(layout, sample, bit)) & still;
            if (!own)
                continue;
            const bool spoils_blanking =
                own == blank && bit != map->depth - BLACK_BIT &&
                (advs_series_is_lively(series) || (is_known && (search->framing.blank[0] & own)));
            verdict->stuck_in_codes |= codes_show_stuck(search, layout, sample, bit) ? own : 0;
            if (spoils_blanking || picture_shows_stuck(search, layout, sample, series, bit))
                verdict->stuck |= own;
        }
    }
    verdict->stuck |= verdict->stuck_in_codes;
}

static bool has_opposite(const Series *series, int bit)
{
    unsigned opposites = SAMPLE_VALUES - 1;
    for (int i = 0; i < series->count; i++)
        opposites &=
            series->values[i] >> bit & 1 ? ~(unsigned)series->values[i] : series->values[i];
    return opposites;
}

/* The other bits that always equal this one. */
static uint64_t followers(const Excerpt *excerpt, int bit)
{
    uint64_t together = excerpt->moving & ~BIT(bit);
    for (int segment = 0; together && segment < excerpt->segment_count; segment++) {
        for (int i = 0; i < excerpt->length; i++) {
            const uint64_t word = excerpt->words[segment][i];
            together &= word >> bit & 1 ? word : ~word;
        }
    }
    return together;
}

static bool share_a_place(const Layout *layout, uint64_t pins, int bit)
{
    for (int i = 0; i < layout->map.sample_count; i++)
        pins &= ~advs_mask_of(advs_sample_bit(layout, &layout->map.samples[i], bit));
    return !pins;
}

/* Whether the AV codes are wrong, and on these pins alone. */
static bool explains_codes(const VideoSearch *search, const Layout *layout, uint64_t pins)
{
    Layout without = *layout;
    for (Signal pin = SIGNAL_P0; pin < SIGNAL_LLC; pin++)
        without.hookup.bit[pin] =
            (int8_t)(advs_mask_of(layout->hookup.bit[pin]) & pins ? -1 : layout->hookup.bit[pin]);
    return advs_code_errors(search, layout) > ANY_CODE_ERRORS &&
           advs_code_errors(search, &without) <= ANY_CODE_ERRORS;
}

/* The two of these equal pins that are bridged, or 0. */
static uint64_t find_bridge(const VideoSearch *search, const Layout *layout, uint64_t equals,
                            bool may_be_chance, Series *series)
{
    const PinMap *map = &layout->map;
    const bool is_pair = advs_count_bits(equals) == 2;

    FOR_EACH_SAMPLE (sample, map) {
        const unsigned own = advs_sample_bits_on(layout, sample, equals),
                       busy = advs_sample_bits_on(layout, sample, search->excerpt.busy);
        const int bit = advs_lowest_bit(own), lowest = advs_lowest_bit(busy);
        /* Widening 8 bits by copying makes pairs. */
        if (!own || own == 0x101U << bit || (!is_pair && (own >> bit & 3) != 3))
            continue;
        /* A picture that is nearly grey does too. */
        if (is_pair && own == 1U << bit && share_a_place(layout, equals, bit))
            return 0;
        if (is_pair && !may_be_chance && advs_carries_xy(search, layout, sample) &&
            bit >= map->depth - BYTE_BITS && layout->origin < LAYOUT_ADJACENT &&
            explains_codes(search, layout, equals))
            return equals;
        if (!busy || proves_little(&search->excerpt))
            continue;
        advs_series_init(series, &search->excerpt, layout, sample);
        const Carries carries = count_carries(series, bit, lowest);
        const int first = MAX(lowest, map->depth - BYTE_BITS);
        if (!advs_series_is_lively(series) ||
            (bit >= first + CARRY_BITS && !advs_series_is_dense(series, first)))
            continue;
        /* In a palette, bits of two lanes can agree in every colour. */
        if (own == 1U << bit && advs_series_is_graphic(series))
            return 0;
        if (bit - lowest >= CARRY_BITS && misses_carries(&carries))
            return is_pair ? equals
                           : advs_mask_of(advs_sample_bit(layout, sample, bit)) |
                                 advs_mask_of(advs_sample_bit(layout, sample, bit + 1));
        /* Values near a power of two move bits together, against the one above them. */
        const bool straddles = own != 1U << bit && has_opposite(series, bit);
        const bool splits_range = own == 3U << bit && carries.lower_seen == UINT8_MAX &&
                                  carries.toggles >= EIGHTHS * ENOUGH_CASES;
        /* Scaling a few levels up copies bits further down their lane. */
        const bool may_be_copy = own != 1U << bit && own != 3U << bit;
        if (is_pair && !may_be_chance && !may_be_copy && !straddles &&
            (splits_range || carries.toggles > TOGGLE_SHARE * series->count))
            return equals;
    }
    return 0;
}

static void find_bridges(Verdict *verdict, const VideoSearch *search, Series *series)
{
    uint64_t open = search->excerpt.moving & advs_layout_mask(&verdict->layout), groups[MAX_BITS];
    int count = 0, pairs = 0;
    FOR_EACH_BIT (bit, open) {
        uint64_t twins = 0;
        FOR_EACH_BIT (other, open & ~BIT(bit))
            twins |= search->words->edges[other] == search->words->edges[bit] ? BIT(other) : 0;
        twins &= twins ? followers(&search->excerpt, bit) : 0;
        if (twins)
            groups[count++] = twins | BIT(bit);
        pairs += advs_count_bits(twins) == 1 && (twins & search->excerpt.busy);
        open &= ~twins;
    }
    /* Many pairs are a property of the picture, such as two equal colours. */
    const bool may_be_chance = pairs > MOST_CHANCE_PAIRS;
    for (int i = 0; i < count && verdict->bridge_count < MAX_BRIDGES; i++) {
        const uint64_t pair =
            find_bridge(search, &verdict->layout, groups[i], may_be_chance, series);
        if (pair)
            verdict->bridges[verdict->bridge_count++] = pair;
    }
}

void advs_find_pin_faults(Verdict *verdict, const VideoSearch *search, Series *series)
{
    verdict->stuck = verdict->stuck_in_codes = 0;
    verdict->bridge_count = 0;
    /* An order that was fitted to the picture proves nothing about a pin. */
    if (verdict->layout.origin == LAYOUT_INFERRED)
        return;
    find_stuck(verdict, search, series);
    find_bridges(verdict, search, series);
}
