#include <stdlib.h>

#include "check/picture/verdict.h"

enum {
    MOST_SWAPS = 3,   /* more are one mistake, such as a lane in the wrong place */
    MOST_MISSING = 2, /* bits of a bus that is otherwise all there */
};

static const Reading *reading_of(const Verdict *verdict, int channel)
{
    return &verdict->survey->readings.of[channel];
}

static const char *bit_name(const Verdict *verdict, int pin)
{
    static const char *const planes[3][3] = {{"G", "B", "R"}, {"Y", "Cb", "Cr"}, {"Y", "C", "C"}};
    const Model *model = &verdict->survey->model;
    const PinRole role = advs_pin_role(&model->map, pin);
    const int kind = advs_is_rgb(model->look.bus) ? 0 : model->map.sampling == SAMPLING_444 ? 1 : 2;
    return advs_text(verdict->report, "%s%d", planes[kind][model->map.samples[role.sample].plane],
                     model->map.depth - 1 - role.from_top);
}

/* "P21 (G5)", by what it should carry. */
static const char *label(const Verdict *verdict, int channel)
{
    const Probing *wanted = &verdict->survey->wanted;
    const char *name = advs_channel_name(verdict->tap, channel);
    return wanted->channels >> channel & 1 ? advs_text(verdict->report, "%s (%s)", name,
                                                       bit_name(verdict, wanted->pin[channel]))
                                           : name;
}

static const char *labels(const Verdict *verdict, uint64_t channels)
{
    const char *list = "";
    FOR_EACH_BIT (channel, channels)
        list = advs_listed(verdict->report, list, label(verdict, channel));
    return list;
}

static void blame(Verdict *verdict, const char *kind, uint64_t channels, const char *fix,
                  const char *evidence)
{
    advs_report_finding(verdict->report, ADVS_FINDING_FAULT, kind, channels, fix, "%s", evidence);
    FOR_EACH_BIT (channel, channels)
        verdict->faults[channel] = verdict->faults[channel] ? verdict->faults[channel] : kind;
}

static void blame_stuck(Verdict *verdict, int channel, const char *name, bool is_high)
{
    blame(verdict, "stuck", BIT(channel),
          "Look for an open joint, a short to a rail, or a loose probe.",
          advs_text(verdict->report, "%s is stuck %s.", name, is_high ? "high" : "low"));
}

static void blame_late(Verdict *verdict, int channel, int delay)
{
    blame(
        verdict, "late", BIT(channel),
        "Look for a longer trace or probe lead, or a register stage that the others lack; or "
        "move the clock with 'advctl output --phase'.",
        advs_text(verdict->report, "%s is %s %s.", label(verdict, channel),
                  abs(delay) == 1 ? "a clock" : advs_counted(verdict->report, abs(delay), "clock"),
                  delay > 0 ? "late" : "early"));
}

static void blame_noisy(Verdict *verdict, int channel)
{
    const Score *score = &verdict->tally->channels[channel];
    const AdvsCheckPlace *first = score->places;
    blame(verdict, "noisy", BIT(channel),
          "Check its joint, its termination and the probe's ground, or try another clock phase or "
          "drive strength.",
          advs_text(verdict->report,
                    "%s is wrong in %s of %s, first in frame %lld, line %d, pixel %d.",
                    label(verdict, channel), advs_grouped(verdict->report, score->errors),
                    advs_counted(verdict->report, score->compared, "bit"), (long long)first->frame,
                    first->line, first->pixel));
}

static void blame_bridge(Verdict *verdict, uint64_t channels, const char *other_bit)
{
    blame(verdict, "bridged", channels, "Look for solder between them, or probes that touch.",
          advs_count_bits(channels) > 1
              ? advs_text(verdict->report, "%s are joined.", labels(verdict, channels))
              : advs_text(verdict->report, "%s is joined to the pin of %s.",
                          labels(verdict, channels), other_bit));
}

/* The channels that should carry, or do carry, any pin that this one is mixed up with. */
static uint64_t entangled(const Verdict *verdict, int channel, uint64_t among)
{
    uint64_t pins = 0, channels = BIT(channel);
    for (uint64_t before = 0; before != channels;) {
        before = channels;
        FOR_EACH_BIT (other, among) {
            const Reading *reading = reading_of(verdict, other);
            const uint64_t own = BIT(verdict->survey->wanted.pin[other]) | BIT(reading->pin) |
                                 (advs_mask_of(reading->partner));
            if ((own & pins) || other == channel) {
                channels |= BIT(other);
                before = (own & ~pins) ? 0 : before;
                pins |= own;
            }
        }
    }
    return channels;
}

static void find_bridges(Verdict *verdict)
{
    uint64_t left = 0;
    FOR_EACH_BIT (channel, verdict->survey->wanted.channels)
        left |= reading_of(verdict, channel)->carrying == CARRIES_BRIDGE ? BIT(channel) : 0;
    while (left) {
        const int first = advs_lowest_bit(left);
        const uint64_t channels = entangled(verdict, first, left);
        blame_bridge(verdict, channels, bit_name(verdict, reading_of(verdict, first)->partner));
        left &= ~channels;
    }
}

static void blame_swap(Verdict *verdict, uint64_t channels, const char *fix)
{
    const char *list = "";
    FOR_EACH_BIT (channel, channels)
        list = advs_listed(verdict->report, list,
                           advs_text(verdict->report, "%s carries %s", label(verdict, channel),
                                     bit_name(verdict, reading_of(verdict, channel)->pin)));
    blame(verdict, "swapped", channels, fix, advs_text(verdict->report, "%s.", list));
}

static void find_swaps(Verdict *verdict)
{
    const Probing *wanted = &verdict->survey->wanted;
    uint64_t swapped = 0, groups[MAX_BITS];
    FOR_EACH_BIT (channel, wanted->channels) {
        const Reading *reading = reading_of(verdict, channel);
        if (reading->carrying == CARRIES_PIN && reading->pin != wanted->pin[channel])
            swapped |= BIT(channel);
    }
    int count = 0;
    for (uint64_t left = swapped; left; left &= ~groups[count++])
        groups[count] = entangled(verdict, advs_lowest_bit(left), left);
    if (count > MOST_SWAPS)
        blame_swap(verdict, swapped,
                   "Check the order of the lanes and of their bits. If the chip reorders them, say "
                   "so with `set`: OP_CH_SEL or PIXBUS_MSB_TO_LSB_REORDER.");
    for (int i = 0; count <= MOST_SWAPS && i < count; i++)
        blame_swap(verdict, groups[i], "Check the probes and the layout, or correct `pins`.");
}

/* Under something that covers the picture, the odd word is wrong in only one or two pins. A value
 * just outside its tolerance carries into higher bits about as often as not. */
static bool is_noisy(const Verdict *verdict, int channel)
{
    const Tally *tally = verdict->tally;
    if (advs_is_covered(tally))
        return 4 * tally->lone_errors[channel] > tally->burst_words;
    if (verdict->survey->model.look.tolerance > 0)
        return tally->lone_errors[channel] > 4 * (tally->near_misses + tally->burst_words);
    return tally->channels[channel].errors > 0;
}

static void find_single_faults(Verdict *verdict)
{
    const Survey *survey = verdict->survey;
    FOR_EACH_BIT (channel, survey->wanted.channels) {
        const Reading *reading = reading_of(verdict, channel);
        if (reading->carrying == CARRIES_LEVEL)
            blame_stuck(verdict, channel, label(verdict, channel), survey->high >> channel & 1);
        if (reading->carrying != CARRIES_PIN)
            continue;
        if (reading->inverted != (survey->wanted.inverted >> channel & 1))
            blame(verdict, "inverted", BIT(channel),
                  "Look for an inverting buffer or probe; '!' in `pins` allows for one.",
                  advs_text(verdict->report, "%s is inverted.", label(verdict, channel)));
        if (reading->delay)
            blame_late(verdict, channel, reading->delay);
        if (!verdict->faults[channel] && is_noisy(verdict, channel))
            blame_noisy(verdict, channel);
    }
}

static void find_sync_faults(Verdict *verdict)
{
    const SyncRoles *sync = &verdict->survey->sync;
    const Tally *tally = verdict->tally;
    const int de = sync->bit[SYNC_PIN_DE];
    if (de != NO_CHANNEL && !sync->de_moves && sync->saw_blanking)
        blame_stuck(verdict, de, label(verdict, de), sync->de_level);
    else if (de != NO_CHANNEL && sync->de_starts != sync->de_ends)
        advs_report_finding(verdict->report, ADVS_FINDING_FAULT, "misplaced", 0,
                            "Show it full screen, on a screen of its own size.",
                            "DE marks lines of %d words, but those of %s have %d.",
                            tally->wanted->words + sync->de_ends - sync->de_starts,
                            advs_reference_name(&verdict->survey->model.reference),
                            tally->wanted->words);
    else if (de != NO_CHANNEL && sync->de_starts)
        blame_late(verdict, de, sync->de_starts);
    else if (de != NO_CHANNEL && is_noisy(verdict, de))
        blame_noisy(verdict, de);
    const bool had_to_move[SYNC_PINS] = {
        [SYNC_PIN_HS] = tally->lines > 1 && sync->saw_blanking,
        [SYNC_PIN_VS] = tally->field_starts > 0,
    };
    for (int pin = 0; pin < SYNC_PINS; pin++) {
        const int bit = sync->bit[pin];
        if (had_to_move[pin] && bit != NO_CHANNEL && (tally->unmoved >> bit & 1))
            blame_stuck(verdict, bit, label(verdict, bit), tally->first_word >> bit & 1);
    }
}

static uint64_t spare_channels(const Verdict *verdict)
{
    const Survey *survey = verdict->survey;
    uint64_t spare = verdict->tap->bits & ~survey->wanted.channels & ~survey->copies;
    for (int pin = 0; pin < SYNC_PINS; pin++)
        spare &= ~advs_mask_of(survey->sync.bit[pin]);
    return spare;
}

/* Pins that no channel carries, though they could have been recognised. */
static uint64_t missing_pins(const Verdict *verdict)
{
    const Survey *survey = verdict->survey;
    uint64_t pins = survey->telling_pins;
    FOR_EACH_BIT (channel, survey->wanted.channels)
        pins &= ~BIT(survey->wanted.pin[channel]);
    return pins;
}

/* The pin that a channel would have if it kept the order of its two neighbours, or NO_PIN. */
static int pin_between(const Probing *wanted, int channel)
{
    if (channel < 1 || (wanted->channels >> (channel - 1) & 5) != 5 ||
        abs(wanted->pin[channel - 1] - wanted->pin[channel + 1]) != 2)
        return NO_PIN;
    return (wanted->pin[channel - 1] + wanted->pin[channel + 1]) / 2;
}

/* With no wiring stated, a stuck pin looks like an idle probe, and a bridge that one pin wins looks
 * like a copy. They are blamed only when they fill the last holes in the bus, or the hole between
 * their two neighbours. Gives those blamed. */
static uint64_t find_unnamed_faults(Verdict *verdict)
{
    const Survey *survey = verdict->survey;
    const uint64_t missing = missing_pins(verdict), still = spare_channels(verdict) & survey->still;
    if (survey->stated.data.channels || !missing)
        return 0;
    const SyncRoles *sync = &survey->sync;
    const bool may_be_sync = sync->bit[SYNC_PIN_VS] == NO_CHANNEL &&
                             (sync->bit[SYNC_PIN_HS] != NO_CHANNEL || !sync->saw_blanking);
    const bool is_one_each = advs_count_bits(missing) <= MOST_MISSING &&
                             advs_count_bits(still) == advs_count_bits(missing) && !may_be_sync;
    uint64_t blamed = 0;
    FOR_EACH_BIT (channel, still & ~survey->moves_elsewhere) {
        int pin = pin_between(&survey->wanted, channel);
        if (pin == NO_PIN || !(missing >> pin & 1))
            pin = is_one_each && advs_count_bits(missing) == 1 ? advs_lowest_bit(missing) : NO_PIN;
        if (pin == NO_PIN && !is_one_each)
            continue;
        const char *name = label(verdict, channel);
        if (pin != NO_PIN)
            name = advs_text(verdict->report, "%s, which should carry %s,", name,
                             bit_name(verdict, pin));
        blame_stuck(verdict, channel, name, survey->high >> channel & 1);
        blamed |= BIT(channel);
    }
    if (blamed || advs_count_bits(survey->copies) != 1 || advs_count_bits(missing) != 1)
        return blamed;
    const int pin = reading_of(verdict, advs_lowest_bit(survey->copies))->pin;
    blamed = survey->copies;
    FOR_EACH_BIT (channel, survey->wanted.channels)
        blamed |= survey->wanted.pin[channel] == pin ? BIT(channel) : 0;
    blame_bridge(verdict, blamed, "");
    return blamed;
}

static const char *bit_names(const Verdict *verdict, uint64_t pins)
{
    const char *list = "";
    FOR_EACH_BIT (pin, pins)
        list = advs_listed(verdict->report, list, bit_name(verdict, pin));
    return list;
}

static void tell_what_is_unjudged(const Verdict *verdict, uint64_t blamed)
{
    const Survey *survey = verdict->survey;
    const Model *model = &survey->model;
    uint64_t unknown = 0, dull = 0;
    FOR_EACH_BIT (channel, survey->wanted.channels) {
        if (!verdict->tally->channels[channel].compared)
            unknown |= BIT(channel);
        else if (!verdict->faults[channel] &&
                 (survey->dull_pins >> survey->wanted.pin[channel] & 1))
            dull |= BIT(channel);
    }
    const char *fix = model->look.tolerance > 0
                          ? "Only an unconverted picture, in an RGB mode, fixes the lowest bits."
                          : "A source that can show it needs a deeper picture, such as that of "
                            "'advstream card --depth 12'.";
    if (unknown)
        advs_report_finding(verdict->report, ADVS_FINDING_UNKNOWN, "unjudged", unknown, fix,
                            "%s could not be judged.", labels(verdict, unknown));
    if (dull)
        advs_report_finding(verdict->report, ADVS_FINDING_UNKNOWN, "unjudged", dull,
                            "The card shows every fault: 'advstream card -o card.png'.",
                            "In these lines %s never change or always equal another pin, so a "
                            "stuck, swapped or bridged one may not show.",
                            labels(verdict, dull));
    uint64_t unseen = advs_model_pins(model);
    FOR_EACH_BIT (channel, survey->wanted.channels)
        unseen &= ~BIT(survey->wanted.pin[channel]);
    const uint64_t spare = survey->stated.data.channels ? 0 : spare_channels(verdict) & ~blamed;
    if (unseen && spare)
        advs_report_finding(verdict->report, ADVS_FINDING_UNKNOWN, "unjudged", spare,
                            "If any of them is meant for one of those bits, say so with `pins`.",
                            "No channel was seen to carry %s, and nothing was recognised on %s.",
                            bit_names(verdict, unseen), labels(verdict, spare));
    else if (unseen && !blamed)
        advs_report_finding(verdict->report, ADVS_FINDING_UNKNOWN, "unjudged", 0, "",
                            "There is no probe on %s.", bit_names(verdict, unseen));
}

static void list_pins(const Verdict *verdict)
{
    const Survey *survey = verdict->survey;
    const Tap *tap = verdict->tap;
    Report *report = verdict->report;
    FOR_EACH_BIT (channel, tap->bits) {
        char name[SIGNAL_NAME_SIZE];
        AdvsCheckPin pin = {advs_text(report, "%s", advs_channel_name(tap, channel)),
                            .fault = verdict->faults[channel]};
        for (int sync = 0; sync < SYNC_PINS; sync++) {
            if (survey->sync.bit[sync] == channel)
                pin.carries = advs_text(report, "%s", advs_signal_name(name, SIGNAL_DE + sync));
        }
        if (survey->wanted.channels >> channel & 1) {
            pin.carries = bit_name(verdict, reading_of(verdict, channel)->pin);
            pin.pin = advs_text(report, "P%d", reading_of(verdict, channel)->pin);
        }
        if (pin.carries)
            advs_outcome_pin(verdict->outcome, pin, &verdict->tally->channels[channel]);
    }
    if (tap->clock != NO_CHANNEL)
        advs_outcome_pin(
            verdict->outcome,
            (AdvsCheckPin){advs_text(report, "%s", tap->channels->list[tap->clock].name), "LLC"},
            NULL);
}

void advs_judge_pins(Verdict *verdict)
{
    AdvsCheckResult *result = &verdict->outcome->result;
    find_bridges(verdict);
    find_swaps(verdict);
    find_single_faults(verdict);
    find_sync_faults(verdict);
    const uint64_t blamed = find_unnamed_faults(verdict);
    tell_what_is_unjudged(verdict, blamed);
    list_pins(verdict);
    int judged = advs_count_bits(blamed & ~verdict->survey->wanted.channels), right = 0;
    FOR_EACH_BIT (channel, verdict->survey->wanted.channels) {
        const Score *score = &verdict->tally->channels[channel];
        judged += score->compared > 0;
        right += score->compared && !verdict->faults[channel];
        result->compared += score->compared;
        result->errors += score->errors;
    }
    result->summary = advs_text(verdict->report, "%d of %s right, %s in %s", right,
                                advs_counted(verdict->report, (uint64_t)judged, "pin"),
                                advs_counted(verdict->report, result->errors, "error"),
                                advs_counted(verdict->report, result->compared, "bit"));
}
