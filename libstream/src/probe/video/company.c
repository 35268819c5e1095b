#include "probe/video/company.h"

#include <math.h>

#include "base/options.h"

enum {
    MOST_CLOCKS_TESTED = 12,
    MOST_SYNC_WIRES = 24,
    CHANGES_STUDIED = 1 << 15,
    FEWEST_TICKS = 64,  /* edges; a clock with fewer carries no line */
    SHORTEST_LINE = 16, /* words */
    SPARE_PACES = 2,
};

static const double SCOPE_KINSHIP = 1.5, WORDS_KINSHIP = 2, PAD_KINSHIP = 1;
static const double FIT_ODDS[] = {
    [FIT_HINT] = 1, [FIT_GENERIC] = 1, [FIT_PART] = 3, [FIT_WHOLE] = 3};
static const double PULSE_ODDS = 1;
/* What a clock is worth by how the data keeps time with it. Each step outweighs any name. */
static const double ONE_EDGE_ODDS = 40, BOTH_EDGES_ODDS = 20;
/* Samples a word, up to which a channel that changes with every word may as well be data. */
static const double EVERY_SAMPLE = 1.001;

typedef struct Choice {
    const Net *net;
    double odds;
    Pace pace;
} Choice;

static int keep_best(Choice *choices, int count, int most, Choice choice)
{
    int place = count;
    for (; place && choices[place - 1].odds < choice.odds; place--) {
        if (place < most)
            choices[place] = choices[place - 1];
    }
    if (place < most)
        choices[place] = choice;
    return MIN(count + 1, most);
}

static double name_kinship(const Tap *tap, const Net *wire)
{
    const Net *own = tap->lanes[0];
    uint64_t wire_letters = 0;
    if (!own)
        return 0;
    for (Meaning meaning = MEANS_LLC; meaning <= MEANS_FIELD; meaning++)
        wire_letters |= advs_name_fit(&wire->name, meaning).letters;
    const uint64_t own_letters = tap->role_letters | advs_name_fit(&own->name, MEANS_DATA).letters;
    return SCOPE_KINSHIP * advs_same_scope(&own->name, &wire->name) +
           WORDS_KINSHIP * advs_name_likeness(&own->name, own_letters, &wire->name, wire_letters) +
           PAD_KINSHIP * (own->name.is_pad && wire->name.is_pad);
}

double advs_kinship(const Tap *tap, const Net *wire)
{
    double best = 0;
    for (wire = wire->original; wire; wire = wire->next_equal)
        best = fmax(best, name_kinship(tap, wire));
    return best;
}

/* The wire under the name that best suggests one of the meanings from first to last. */
static Choice name_wire(const Tap *tap, const Net *wire, Meaning first, Meaning last)
{
    Choice best = {wire, -1};
    for (; wire; wire = wire->next_equal) {
        Fit fit = FIT_NONE;
        for (Meaning meaning = first; meaning <= last; meaning++)
            fit = MAX(fit, advs_name_fit(&wire->name, meaning).fit);
        const double odds = FIT_ODDS[fit] + name_kinship(tap, wire);
        best = odds > best.odds ? (Choice){wire, odds} : best;
    }
    return best;
}

static bool is_listed(const ChannelList *list, const Survey *survey, const Net *wire)
{
    for (int i = 0; i < list->count; i++) {
        if (survey->inventory.net_of[list->channels[i]]->original == wire->original)
            return true;
    }
    return false;
}

/* The tap's channels that are not clocks, from where the busiest gets going. */
static bool gather_data(Trace *trace, const Survey *survey, const Tap *tap, const Net *clock)
{
    ChannelList list = {0};
    const Net *busiest = NULL;
    for (int i = 0; i < tap->data.count && list.count < MAX_SELECTED - 1; i++) {
        const Net *net = survey->inventory.net_of[tap->data.channels[i]];
        const bool is_clock =
            net->character == NET_CLOCK && clock && net->period < SHORTEST_LINE * clock->period;
        if (is_clock || net == clock || net->character == NET_STILL)
            continue;
        list.channels[list.count++] = tap->data.channels[i];
        busiest = !busiest || net->changes > busiest->changes ? net : busiest;
    }
    if (clock)
        list.channels[list.count++] = clock->channels[0];
    const bool gathered = advs_recording_gather(trace, survey->recording, &list,
                                                busiest ? busiest->busy_from : 0, CHANGES_STUDIED);
    survey->report->out_of_memory |= !gathered;
    return gathered;
}

static Lockstep test_clock(const Survey *survey, const Tap *tap, const Net *clock)
{
    Trace trace;
    Lockstep lockstep = {EDGES_ONE};
    if (gather_data(&trace, survey, tap, clock) && trace.moving)
        lockstep = advs_find_lockstep(&trace, advs_highest_bit(trace.moving), trace.moving);
    advs_trace_release(&trace);
    return lockstep;
}

/* In a simulation with no clock, the longest step on which all of the data's changes fall. */
static double find_step(const Survey *survey, const Tap *tap)
{
    Trace trace;
    uint64_t step = 0;
    const bool gathered = gather_data(&trace, survey, tap, NULL);
    for (size_t i = 2; gathered && i + 1 < trace.count; i++)
        step = advs_common_divisor(step, trace.positions[i] - trace.positions[i - 1]);
    advs_trace_release(&trace);
    return (double)step;
}

/* Among equals, a design's pixel clock is the slowest that the data keeps time with. On loose
 * probes it is the fastest, since the low bits of a ramp tick too. */
static double pace_odds(const Tap *tap, double period)
{
    static const double octave_odds = 0.1;
    return (advs_may_hold_syncs(tap) ? -octave_odds : octave_odds) * log2(period + 1);
}

static bool is_named_sync(const Net *wire)
{
    bool is_named = false;
    for (Meaning meaning = MEANS_DE; meaning <= MEANS_FIELD; meaning++)
        is_named |= advs_net_fit(wire, meaning) != FIT_NONE;
    return is_named;
}

static int list_clocks(Choice *choices, const Survey *survey, const Tap *tap, ClockEdges edges)
{
    const Inventory *inventory = &survey->inventory;
    Choice named[MOST_CLOCKS_TESTED];
    int tested = 0, count = 0;
    for (const Net *net = inventory->nets; net < inventory->nets + inventory->count; net++) {
        if (net != net->original || net->width > 1 || net->changes < FEWEST_TICKS ||
            (!advs_may_hold_syncs(tap) && is_listed(&tap->data, survey, net)))
            continue;
        Choice choice = name_wire(tap, net, MEANS_LLC, MEANS_LLC);
        choice.odds += log2((double)net->changes);
        if ((net->character == NET_CLOCK && !is_named_sync(net)) ||
            advs_net_fit(net, MEANS_LLC) >= FIT_GENERIC)
            tested = keep_best(named, tested, MOST_CLOCKS_TESTED, choice);
    }
    for (Choice *choice = named; choice < named + tested; choice++) {
        const Net *net = choice->net;
        const Lockstep lockstep = test_clock(survey, tap, net);
        const bool is_named = advs_net_fit(net, MEANS_LLC) >= FIT_PART;
        const bool is_both = lockstep.edges == EDGES_BOTH;
        const bool is_every_sample =
            is_both && net->period <= 2 * EVERY_SAMPLE * survey->sample_step;
        const bool is_locked = lockstep.is_locked && !(is_both && edges == EDGES_ONE);
        if (!is_named && (!is_locked || (is_every_sample && !advs_may_hold_syncs(tap))))
            continue;
        const ClockEdges own = edges ? edges : lockstep.edges;
        choice->pace = (Pace){net->channels[0], own, net->period / (own == EDGES_BOTH ? 2 : 1)};
        choice->odds += pace_odds(tap, net->period) - log2((double)net->changes) +
                        is_locked * (is_both ? BOTH_EDGES_ODDS : ONE_EDGE_ODDS);
        count = keep_best(choices, count, MAX_PACES - SPARE_PACES - 1, *choice);
    }
    return count;
}

int advs_list_paces(Pace paces[MAX_PACES], const Survey *survey, const Tap *tap,
                    const Connections *given, ClockEdges edges)
{
    const double rate = survey->recording->trace.rate;
    const double pixel_clock = advs_option_real(survey->options, OPT_PIXEL_CLOCK, 0);
    const int wired = given->channel[SIGNAL_LLC];
    const Net *clock = wired < 0 ? NULL : survey->inventory.net_of[wired];
    /* An analyzer's probe that is named as the pixel clock is that, however badly it was sampled.
     */
    const bool is_probe = clock && tap->kind == TAP_LOOSE && !survey->on_chip &&
                          clock->character > NET_ONE_SHOT &&
                          advs_net_fit(clock, MEANS_LLC) == FIT_WHOLE;
    if (is_probe || advs_given_channel(given, SIGNAL_LLC) >= 0) {
        paces[0] = (Pace){wired, edges, clock ? clock->period : 0};
        return 1;
    }
    if (pixel_clock > 0 && rate > 0) {
        paces[0] = (Pace){-1, edges, rate / pixel_clock / (edges == EDGES_BOTH ? 2 : 1),
                          given->channel[SIGNAL_HS] >= 0 ? given->channel[SIGNAL_HS]
                                                         : given->channel[SIGNAL_DE]};
        return 1;
    }
    Choice choices[MAX_PACES];
    int count = given->unwired[SIGNAL_LLC] ? 0 : list_clocks(choices, survey, tap, edges);
    for (int i = 0; i < count; i++)
        paces[i] = choices[i].pace;
    const double step = survey->sample_step > 0 ? survey->sample_step
                        : !count && rate > 0    ? find_step(survey, tap)
                                                : 0;
    if (step > 0)
        paces[count++] = (Pace){-1, edges, step, -1};
    return count;
}

/* A reset, a counter or a second clock is never a sync. */
static bool could_frame(const Net *wire, const Pace *pace)
{
    const bool is_named = is_named_sync(wire);
    if (wire->character == NET_CLOCK || wire->character == NET_PULSE)
        return is_named || wire->period >= SHORTEST_LINE * pace->period;
    return is_named || (wire->character == NET_ONE_SHOT && wire->changes > 1);
}

void advs_list_company(ChannelList *list, const Survey *survey, const Tap *tap, const Pace *pace,
                       const Connections *given)
{
    const Inventory *inventory = &survey->inventory;
    ChannelList wires = {0};
    if (pace->clock >= 0)
        wires.channels[wires.count++] = pace->clock;
    for (Signal signal = SIGNAL_DE; signal <= SIGNAL_FIELD; signal++) {
        if (advs_given_channel(given, signal) >= 0)
            wires.channels[wires.count++] = given->channel[signal];
    }
    Choice choices[MOST_SYNC_WIRES];
    int count = 0;
    for (const Net *net = inventory->nets; net < inventory->nets + inventory->count; net++) {
        if (net != net->original || net->width > 1 || !could_frame(net, pace) ||
            is_listed(&wires, survey, net))
            continue;
        Choice choice = name_wire(tap, net, MEANS_DE, MEANS_FIELD);
        choice.odds += PULSE_ODDS * (net->period > 0);
        count = keep_best(choices, count, MOST_SYNC_WIRES, choice);
    }
    for (int i = 0; i < count; i++)
        wires.channels[wires.count++] = choices[i].net->channels[0];
    *list = tap->data;
    for (int i = 0; i < wires.count && list->count < MAX_SELECTED; i++)
        list->channels[list->count++] = wires.channels[i];
}
