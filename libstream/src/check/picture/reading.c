#include "check/picture/reading.h"

enum {
    /* A fault must do away with all but one in this many of a channel's errors to be its cause. */
    EXPLAINED = 8,
};

static const uint64_t *plane_of(const Evidence *evidence, int channel, int delay)
{
    return evidence->captured[channel][MOST_DELAY + delay];
}

/* A channel that never changes is wrong for each of the rarer level, and must score below 0. */
static int64_t score_of(int64_t compared, int64_t ones, int64_t errors)
{
    return MIN(ones, compared - ones) - 4 * errors;
}

/* The channel against one pin. It is inverted if that fits better and may_invert is set. */
static Reading compare(const Evidence *evidence, int channel, int pin, int delay, bool inverted,
                       bool may_invert)
{
    const PinPlanes *planes = &evidence->expected[pin];
    int64_t errors = advs_evidence_count(evidence, plane_of(evidence, channel, delay),
                                         planes->values, planes->known);
    if (may_invert && 2 * errors != planes->compared)
        inverted = 2 * errors > planes->compared;
    errors = inverted ? planes->compared - errors : errors;
    return (Reading){CARRIES_PIN, pin,
                     NO_PIN,      inverted,
                     delay,       planes->compared,
                     errors,      score_of(planes->compared, planes->ones, errors)};
}

static int stated_pin(const Probing *stated, int channel)
{
    return stated->channels >> channel & 1 ? stated->pin[channel] : NO_PIN;
}

/* Among equals, the plainest reading is the likeliest. */
static int oddity(const Reading *reading, const Probing *stated, int channel)
{
    return 4 * (reading->pin != stated_pin(stated, channel)) + 2 * (reading->delay != 0) +
           (reading->inverted != (stated->inverted >> channel & 1));
}

static Reading best_match(const Evidence *evidence, int channel, const Probing *stated,
                          int least_edges, bool delays)
{
    Reading best = {CARRIES_NOTHING, NO_PIN, NO_PIN};
    /* NOLINTNEXTLINE(clang-analyzer-core.UndefinedBinaryOperatorResult): no pin is negative. */
    FOR_EACH_BIT (pin, evidence->still >> channel & 1 ? 0 : evidence->pins) {
        const int most = delays ? MOST_DELAY : 0;
        for (int delay = -most; delay <= most && evidence->expected[pin].edges >= least_edges;
             delay++) {
            const Reading next = compare(evidence, channel, pin, delay, false, true);
            if (next.score <= 0 || next.score < best.score)
                continue;
            const int odder = oddity(&next, stated, channel) - oddity(&best, stated, channel);
            if (next.score > best.score || odder < 0)
                best = next;
            else if (!odder && next.pin != best.pin)
                best.carrying = CARRIES_ONE_OF;
        }
    }
    return best;
}

void advs_match_channels(Readings *readings, const Evidence *evidence, const Probing *stated,
                         int least_edges, bool delays)
{
    readings->channels = evidence->channels;
    FOR_EACH_BIT (channel, evidence->channels)
        readings->of[channel] = best_match(evidence, channel, stated, least_edges, delays);
}

/* The channel against two pins, of which a low one or a high one wins. */
static Reading compare_bridge(const Evidence *evidence, int channel, int pin, int partner,
                              bool inverted)
{
    const PinPlanes *one = &evidence->expected[pin], *other = &evidence->expected[partner];
    uint64_t *mixed = evidence->spare[0], *known = evidence->spare[1];
    Reading best = {CARRIES_BRIDGE, pin, partner, inverted, .score = INT64_MIN};
    for (int high_wins = 0; high_wins < 2; high_wins++) {
        for (size_t i = 0; i < evidence->groups; i++) {
            mixed[i] =
                high_wins ? one->values[i] | other->values[i] : one->values[i] & other->values[i];
            mixed[i] ^= inverted ? UINT64_MAX : 0;
            known[i] = one->known[i] & other->known[i];
        }
        const int64_t compared = advs_evidence_count(evidence, known, evidence->zeros, known);
        const int64_t ones = advs_evidence_count(evidence, mixed, evidence->zeros, known);
        const int64_t errors =
            advs_evidence_count(evidence, plane_of(evidence, channel, 0), mixed, known);
        /* The partner has to be needed, and not merely hide the errors where it is unknown. */
        const int64_t changed = advs_evidence_count(evidence, mixed, one->values, known);
        const int64_t needed = inverted ? compared - changed : changed;
        if (needed >= EXPLAINED * (errors + 1) && score_of(compared, ones, errors) > best.score) {
            best.compared = compared;
            best.errors = errors;
            best.score = score_of(compared, ones, errors);
        }
    }
    return best;
}

static Reading best_bridge(const Evidence *evidence, int channel, uint64_t pins, bool inverted)
{
    Reading best = {CARRIES_NOTHING, NO_PIN, NO_PIN};
    FOR_EACH_BIT (pin, pins) {
        FOR_EACH_BIT (partner, evidence->pins & ~BIT(pin)) {
            if (evidence->expected[partner].edges < ENOUGH_EDGES)
                continue;
            const Reading next = compare_bridge(evidence, channel, pin, partner, inverted);
            best = next.score > best.score ? next : best;
        }
    }
    return best;
}

static bool explains(const Reading *cause, const Reading *plain)
{
    return cause->carrying != CARRIES_NOTHING && plain->errors >= EXPLAINED &&
           cause->errors * plain->compared * EXPLAINED <= plain->errors * cause->compared;
}

static Reading judge_stated(const Evidence *evidence, int channel, const Probing *stated)
{
    const int pin = stated->pin[channel];
    const bool inverted = stated->inverted >> channel & 1;
    Reading plain = compare(evidence, channel, pin, 0, inverted, false);
    if (!plain.errors)
        return plain;
    if (evidence->still >> channel & 1) {
        plain.carrying = CARRIES_LEVEL;
        plain.errors = 0;
        return plain;
    }
    Reading other = best_match(evidence, channel, stated, ENOUGH_EDGES, true);
    if (explains(&other, &plain) && !other.errors) {
        other.carrying = CARRIES_PIN;
        return other;
    }
    const Reading bridge = best_bridge(evidence, channel, BIT(pin), inverted);
    if (explains(&bridge, &plain) && (!explains(&other, &plain) || bridge.errors < other.errors))
        return bridge;
    other.carrying = other.carrying == CARRIES_NOTHING ? CARRIES_NOTHING : CARRIES_PIN;
    return explains(&other, &plain) ? other : plain;
}

/* Two pins that are mixed each agree with the result more often than chance would have it. */
static uint64_t likely_pins(const Evidence *evidence, int channel)
{
    uint64_t pins = 0;
    FOR_EACH_BIT (pin, evidence->still >> channel & 1 ? 0 : evidence->pins) {
        const Reading reading = compare(evidence, channel, pin, 0, false, false);
        if (evidence->expected[pin].edges >= ENOUGH_EDGES && 4 * reading.errors < reading.compared)
            pins |= BIT(pin);
    }
    return pins;
}

static Reading judge_unstated(const Evidence *evidence, int channel, const Probing *stated)
{
    const Reading match = best_match(evidence, channel, stated, ENOUGH_EDGES, true);
    if (match.carrying != CARRIES_NOTHING && !match.errors)
        return match;
    const uint64_t pins = match.pin == NO_PIN ? likely_pins(evidence, channel) : BIT(match.pin);
    const Reading bridge = best_bridge(evidence, channel, pins, false);
    return match.carrying == CARRIES_NOTHING || explains(&bridge, &match) ? bridge : match;
}

static bool are_alike(const Evidence *evidence, int one, int other)
{
    return !advs_evidence_count(evidence, plane_of(evidence, one, 0), plane_of(evidence, other, 0),
                                evidence->usable);
}

/* Stated channels that never differ, though their pins do, are joined whichever of them wins. */
static void join_alike(Readings *readings, const Evidence *evidence, const Probing *stated)
{
    const uint64_t moving = stated->channels & evidence->channels & ~evidence->still;
    FOR_EACH_BIT (channel, moving) {
        const int pin = stated->pin[channel];
        const Reading *reading = &readings->of[channel];
        if (reading->carrying == CARRIES_PIN && reading->pin == pin && reading->errors < EXPLAINED)
            continue;
        FOR_EACH_BIT (other, moving & ~BIT(channel)) {
            const PinPlanes *mine = &evidence->expected[pin],
                            *theirs = &evidence->expected[stated->pin[other]];
            if (!are_alike(evidence, channel, other) ||
                advs_evidence_count(evidence, mine->values, theirs->values, mine->known) <
                    EXPLAINED)
                continue;
            readings->of[channel] =
                (Reading){CARRIES_BRIDGE, pin, stated->pin[other], .compared = mine->compared};
            readings->of[other] =
                (Reading){CARRIES_BRIDGE, stated->pin[other], pin, .compared = theirs->compared};
        }
    }
}

void advs_judge_channels(Readings *readings, const Evidence *evidence, const Probing *stated)
{
    readings->channels = evidence->channels;
    FOR_EACH_BIT (channel, evidence->channels)
        readings->of[channel] = stated_pin(stated, channel) == NO_PIN
                                    ? judge_unstated(evidence, channel, stated)
                                    : judge_stated(evidence, channel, stated);
    join_alike(readings, evidence, stated);
}

uint64_t advs_dull_pins(const Evidence *evidence)
{
    uint64_t dull = 0;
    FOR_EACH_BIT (pin, evidence->pins) {
        const PinPlanes *planes = &evidence->expected[pin];
        bool is_dull = planes->compared && planes->edges < 1;
        FOR_EACH_BIT (other, planes->compared ? evidence->pins & ~BIT(pin) : 0)
            is_dull |= evidence->expected[other].compared == planes->compared &&
                       !advs_evidence_count(evidence, planes->values,
                                            evidence->expected[other].values, planes->known);
        dull |= is_dull ? BIT(pin) : 0;
    }
    return dull;
}

Probing advs_trusted_channels(const Readings *readings)
{
    Probing probing = {0};
    uint64_t pins = 0;
    FOR_EACH_BIT (channel, readings->channels) {
        const Reading *reading = &readings->of[channel];
        if ((reading->carrying != CARRIES_PIN && reading->carrying != CARRIES_ONE_OF) ||
            reading->delay || !advs_is_mostly_right(reading) || (pins >> reading->pin & 1))
            continue;
        pins |= BIT(reading->pin);
        probing.channels |= BIT(channel);
        probing.inverted |= reading->inverted ? BIT(channel) : 0;
        probing.pin[channel] = (uint8_t)reading->pin;
    }
    return probing;
}
