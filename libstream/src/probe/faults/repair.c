#include "probe/faults/repair.h"

#include <math.h>

#include "probe/faults/pin_faults.h"
#include "probe/video/ranking.h"

enum {
    SHORTLIST = 4,
    FEWEST_SEGMENTS = 8,
    MOST_ROUNDS = 32,
    /* Counted from the top of a sample: the bits that change mostly by carries in a photograph,
     * those that a palette fills, and those that rounding leaves alone. */
    CARRIED_BITS = 4,
    PALETTE_BITS = 6,
    EXACT_BITS = 7,
    EXCHANGED_BLANK_ERRORS = 4, /* 16 for 128, and 128 for 16 */
};

/* Wrong bits in an average code: as good as none, and what a move may add by chance. */
static const double NO_CODE_ERRORS = 0.02, CODE_ERROR_SLACK = 0.1;
/* In bits a word: a loss that is more than noise, one that a few segments prove, and what one
 * blanking error breaks a tie by. */
static const double LEAST_LOSS = 0.1, PLAIN_LOSS = 0.15, BLANK_ERROR_PROMISE = 0.01;
/* Standard errors by which a change must smooth the picture. */
static const double PROOF = 6, HINT = 3;
/* In bits a word. Rounding in a source's processing can favour another order of the lowest bits. */
static const double LEAST_GAIN = 0.004, LEAST_LOW_GAIN = 0.06, LEAST_LANE_GAIN = 0.5,
                    REPAIR_PRIOR = 0.2;
/* Parts of a bit's changes. */
static const double SOME_CARRIES = 0.2, MOSTLY_CARRIES = 0.65, ONLY_CARRIES = 0.85;

typedef struct Move {
    RepairKind kind;
    Hookup hookup;
    uint64_t late, early, bits;
    double promise;
} Move;

typedef struct Mender {
    Verdict *verdict;
    const VideoSearch *search;
    Series *series;
    double code_errors;
    /* By set of planes, over the quick segments and the first few; NAN until needed. */
    double roughness[1 << MAX_LANES], first_roughness[1 << MAX_LANES];
    int blank_errors;
    Move moves[SHORTLIST];
} Mender;

typedef struct Gain {
    double bits;      /* a word */
    double certainty; /* in standard errors */
} Gain;

static Gain measure_gain(const Excerpt *excerpt, const Layout *before, const Layout *after,
                         uint64_t bits)
{
    float old[MAX_SEGMENTS], new[MAX_SEGMENTS];
    const int count = excerpt->segment_count;
    const double mean = advs_roughness(excerpt, before, bits, count, old) -
                        advs_roughness(excerpt, after, bits, count, new);
    double squares = 1e-9;
    for (int i = 0; i < count; i++)
        squares += (old[i] - new[i] - mean) * (old[i] - new[i] - mean);
    return (Gain){mean, count < FEWEST_SEGMENTS ? 0 : mean * (count - 1) / sqrt(squares)};
}

static int count_blank_errors(const VideoSearch *search, const Layout *layout)
{
    return advs_count_bits(advs_blank_errors(search, layout, search->excerpt.moving));
}

static void consider(Mender *mender, RepairKind kind, const Layout *moved)
{
    const Layout *layout = &mender->verdict->layout;
    const Excerpt *excerpt = &mender->search->excerpt;
    Move move = {kind, moved->hookup, moved->late, moved->early,
                 (moved->late ^ layout->late) | (moved->early ^ layout->early)};
    for (Signal pin = SIGNAL_P0; pin < SIGNAL_LLC; pin++)
        move.bits |= moved->hookup.bit[pin] != layout->hookup.bit[pin]
                         ? advs_mask_of(layout->hookup.bit[pin])
                         : 0;
    uint64_t reach = 0; /* every bit of the planes that change */
    unsigned planes = 0;
    for (int i = 0; i < layout->map.sample_count; i++) {
        const uint64_t mask = advs_sample_mask(layout, &layout->map.samples[i], 0);
        planes |= mask & move.bits ? 1U << layout->map.samples[i].plane : 0;
        reach |= mask & move.bits ? mask : 0;
    }
    if (!planes)
        return;
    if (isnan(mender->roughness[planes])) {
        mender->first_roughness[planes] =
            advs_roughness(excerpt, layout, reach, FEWEST_SEGMENTS, NULL);
        mender->roughness[planes] = advs_roughness(excerpt, layout, reach, QUICK_SEGMENTS, NULL);
    }
    /* Most moves spoil a picture at first sight. */
    if (advs_roughness(excerpt, moved, reach, FEWEST_SEGMENTS, NULL) >
        mender->first_roughness[planes] + PLAIN_LOSS)
        return;
    move.promise = mender->roughness[planes] -
                   advs_roughness(excerpt, moved, reach, QUICK_SEGMENTS, NULL) +
                   mender->code_errors - advs_code_errors(mender->search, moved);
    if (mender->blank_errors)
        move.promise += BLANK_ERROR_PROMISE *
                        (mender->blank_errors - count_blank_errors(mender->search, moved));
    int place = SHORTLIST;
    for (; place && mender->moves[place - 1].promise < move.promise; place--) {
        if (place < SHORTLIST)
            mender->moves[place] = mender->moves[place - 1];
    }
    if (place < SHORTLIST)
        mender->moves[place] = move;
}

static void list_lane_moves(Mender *mender)
{
    const Layout *layout = &mender->verdict->layout;
    Layout every_lane = *layout, moved = *layout;
    advs_reverse_bus(&moved);
    consider(mender, REPAIR_REVERSAL, &moved);
    const SamplePins *lanes[MAX_GROUP_SAMPLES];
    const int count = advs_list_lanes(layout, lanes);
    for (int lane = 0; lane < count; lane++) {
        moved = *layout;
        advs_reverse_lane(&moved, lanes[lane]);
        advs_reverse_lane(&every_lane, lanes[lane]);
        consider(mender, REPAIR_REVERSAL, &moved);
        for (int other = 0; other < lane; other++) {
            moved = *layout;
            advs_exchange_lanes(&moved, lanes[lane], lanes[other]);
            consider(mender, REPAIR_EXCHANGE, &moved);
        }
    }
    consider(mender, REPAIR_REVERSAL, &every_lane);
}

static void list_swaps(Mender *mender)
{
    const Verdict *verdict = mender->verdict;
    const Layout *layout = &verdict->layout;
    /* Any swap may seem to help a lane that has a stuck pin. */
    uint64_t open = mender->search->excerpt.moving;
    for (int i = 0; i < layout->map.sample_count; i++) {
        const uint64_t lane = advs_sample_mask(layout, &layout->map.samples[i], 0);
        open &= lane & verdict->stuck ? ~lane : UINT64_MAX;
    }
    Layout moved = *layout;
    for (int a = 0; a < PIXEL_PIN_COUNT; a++) {
        for (int b = 0; b < a && (advs_mask_of(layout->hookup.bit[a]) & open); b++) {
            if (!(advs_mask_of(layout->hookup.bit[b]) & open))
                continue;
            advs_exchange_pins(&moved, a, b);
            consider(mender, REPAIR_SWAP, &moved);
            advs_exchange_pins(&moved, a, b);
        }
    }
}

/* Only the top bits of a sample stand out when they come with the wrong word. */
static void list_delays(Mender *mender)
{
    const Layout *layout = &mender->verdict->layout;
    uint64_t open = 0;
    FOR_EACH_SAMPLE (sample, &layout->map)
        open |= advs_sample_mask(layout, sample, layout->map.depth - CARRIED_BITS);
    FOR_EACH_BIT (bit, layout->origin == LAYOUT_INFERRED
                           ? 0
                           : open & mender->search->excerpt.busy & ~layout->late & ~layout->early) {
        for (int way = 0; way < 2; way++) {
            Layout moved = *layout;
            *(way ? &moved.early : &moved.late) |= BIT(bit);
            consider(mender, REPAIR_DELAY, &moved);
        }
    }
}

/* Sparse values, as in graphics or widened samples, can be made smoother by a wrong order. */
static bool leaves_dense(const Mender *mender, const Layout *moved, uint64_t bits)
{
    const Excerpt *excerpt = &mender->search->excerpt;
    const PinMap *map = &moved->map;
    if (excerpt->only_noise_differs || excerpt->has_few_colours || excerpt->is_drawn)
        return false;
    const bool is_swap = advs_count_bits(bits) == 2;
    bool is_graphic = false, is_low = true;
    double most_carries = 0;
    uint64_t proven = 0;
    FOR_EACH_SAMPLE (sample, map) {
        const uint64_t own = advs_sample_mask(moved, sample, 0) & bits & excerpt->busy;
        if (!(own & ~proven))
            continue;
        int first = 0;
        while (!(advs_mask_of(advs_sample_bit(moved, sample, first)) & own) &&
               (first < map->depth - EXACT_BITS ||
                !(advs_mask_of(advs_sample_bit(moved, sample, first)) & excerpt->busy)))
            first++;
        advs_series_init(mender->series, excerpt, moved, sample);
        bool natural = advs_series_is_dense(mender->series, first);
        is_graphic |= advs_series_is_graphic(mender->series);
        for (int bit = 0; is_swap && bit < map->depth; bit++) {
            if (!(advs_mask_of(advs_sample_bit(moved, sample, bit)) & own))
                continue;
            const double carries = advs_series_carry_share(mender->series, bit);
            natural &= bit < map->depth - CARRIED_BITS || carries >= SOME_CARRIES;
            is_low &= bit < map->depth - PALETTE_BITS;
            most_carries = fmax(most_carries, carries);
        }
        proven |= natural ? own : 0;
    }
    /* A palette's bits are arbitrary, and some other order of them is often smoother. */
    if (is_swap && is_graphic && most_carries < ONLY_CARRIES)
        return false;
    /* Swapping the last two of eight bits turns a palette's steps of 2 into steps of 1. */
    if (is_swap && is_low && most_carries < MOSTLY_CARRIES)
        return false;
    return proven == (bits & excerpt->busy);
}

/* What shows that a move is right, or NULL. */
static const char *find_evidence(const Mender *mender, const Move *move, const Layout *moved)
{
    const VideoSearch *search = mender->search;
    const Layout *layout = &mender->verdict->layout;
    const Gain gain = measure_gain(&search->excerpt, layout, moved, UINT64_MAX);
    const double code_errors = advs_code_errors(search, moved);
    const int blank_errors = count_blank_errors(search, moved);
    if (code_errors > mender->code_errors + CODE_ERROR_SLACK ||
        (gain.bits < -LEAST_LOSS && gain.certainty < -HINT))
        return NULL;
    /* Where the picture has no say, a pin from another lane can mend a bridged one's codes too. */
    if (advs_codes_are_wrong(mender->code_errors) && code_errors < NO_CODE_ERRORS &&
        (!mender->verdict->bridge_count ||
         (gain.certainty > HINT && !search->excerpt.only_noise_differs)))
        return "every AV code becomes valid";
    /* Blanking that is right as wired clears the pins that it moves. */
    if (blank_errors > mender->blank_errors &&
        (move->kind == REPAIR_EXCHANGE ||
         (!mender->blank_errors && layout->origin != LAYOUT_INFERRED)))
        return NULL;
    uint64_t top = 0;
    for (int i = 0; i < layout->map.sample_count; i++)
        top |= advs_sample_mask(layout, &layout->map.samples[i], layout->map.depth - EXACT_BITS);
    const double least_gain = move->kind == REPAIR_EXCHANGE ? LEAST_LANE_GAIN
                              : move->kind == REPAIR_DELAY  ? LEAST_LOW_GAIN
                              : top & move->bits            ? LEAST_GAIN
                                                            : LEAST_LOW_GAIN;
    if (layout->origin == LAYOUT_INFERRED ? gain.certainty > HINT
                                          : gain.certainty > PROOF && gain.bits > least_gain &&
                                                leaves_dense(mender, moved, move->bits))
        return "neighbouring pixels agree much better";
    if ((move->kind == REPAIR_EXCHANGE ||
         (move->kind == REPAIR_REVERSAL && layout->origin == LAYOUT_STATED)) &&
        !blank_errors && gain.bits >= 0 &&
        mender->blank_errors >= (move->kind == REPAIR_EXCHANGE ? EXCHANGED_BLANK_ERRORS : 1))
        return "blanking comes to its proper levels";
    return NULL;
}

static bool mend_once(Mender *mender)
{
    Verdict *verdict = mender->verdict;
    mender->code_errors = advs_code_errors(mender->search, &verdict->layout);
    mender->blank_errors = count_blank_errors(mender->search, &verdict->layout);
    for (size_t i = 0; i < ARRAY_SIZE(mender->roughness); i++)
        mender->roughness[i] = NAN;
    for (int i = 0; i < SHORTLIST; i++)
        mender->moves[i] = (Move){0};
    list_lane_moves(mender);
    list_swaps(mender);
    list_delays(mender);
    for (const Move *move = mender->moves; move < mender->moves + SHORTLIST && move->bits; move++) {
        Layout moved = verdict->layout;
        moved.hookup = move->hookup;
        moved.late = move->late;
        moved.early = move->early;
        const char *evidence = find_evidence(mender, move, &moved);
        if (!evidence)
            continue;
        verdict->layout = moved;
        verdict->rewired |= move->kind != REPAIR_DELAY;
        if (moved.origin == LAYOUT_INFERRED)
            return true;
        verdict->layout.prior += REPAIR_PRIOR;
        verdict->repairs[verdict->repair_count++] = (Repair){move->kind, move->bits, evidence};
        return true;
    }
    return false;
}

void advs_examine_layout(Verdict *verdict, const VideoSearch *search, const Layout *layout,
                         Series *series)
{
    *verdict = (Verdict){*layout, *layout};
    Mender mender = {verdict, search, series};
    /* The last place is kept for what the colours show. */
    Verdict bridged = {0};
    for (int round = 0; round < MOST_ROUNDS; round++) {
        advs_find_pin_faults(verdict, search, series);
        if (verdict->bridge_count && !bridged.bridge_count)
            bridged = *verdict;
        if (layout->setting || layout->luma_first || verdict->repair_count == MAX_REPAIRS - 1 ||
            !mend_once(&mender))
            break;
    }
    /* One repair may show that two equal pins are sound; more only hide a bridge. */
    if (bridged.bridge_count &&
        (verdict->bridge_count || verdict->repair_count > bridged.repair_count + 1))
        *verdict = bridged;
    advs_layout_price(search, &verdict->layout, INFINITY);
}

uint64_t advs_unproven_bits(const VideoSearch *search, const Layout *layout)
{
    const PinMap *map = &layout->map;
    const double code_errors = advs_code_errors(search, layout);
    uint64_t unproven = 0;
    FOR_EACH_SAMPLE (sample, map) {
        for (int bit = 0; bit + 1 < map->depth; bit++) {
            const uint64_t pair = advs_mask_of(advs_sample_bit(layout, sample, bit)) |
                                  advs_mask_of(advs_sample_bit(layout, sample, bit + 1));
            if (advs_count_bits(pair & search->excerpt.moving) < 2)
                continue;
            Layout moved = *layout;
            advs_exchange_pins(&moved, sample->bits[bit].pin, sample->bits[bit + 1].pin);
            if (!advs_codes_are_wrong(advs_code_errors(search, &moved) - code_errors) &&
                measure_gain(&search->excerpt, &moved, layout, pair).certainty < PROOF)
                unproven |= pair;
        }
    }
    return unproven;
}
