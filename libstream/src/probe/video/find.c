#include "probe/video/find.h"

#include <math.h>
#include <stdlib.h>

#include "probe/video/layouts.h"
#include "probe/video/lines.h"

enum {
    FEWEST_DATA_PINS = 3, /* on loose probes that DE frames; fewer are SPI and its select */
    SHORTEST_LINE = 16,   /* words; a wire that ticks faster is no sync */
};

void advs_video_find_free(VideoFind **find)
{
    if (*find) {
        advs_clocked_release(&(*find)->clocked);
        advs_scene_release(&(*find)->scene);
    }
    free(*find);
    *find = NULL;
}

/* A steady channel is another clock, unless it could be a data pin that alternates. */
static uint64_t other_clocks(const VideoFind *find, double period)
{
    static const double tolerance = 0.02;
    uint64_t clocks = 0;
    FOR_EACH_BIT (bit, find->scene.traced) {
        const Net *net = advs_scene_net(&find->scene, bit);
        const double words = net->period / period;
        const bool keeps_step = round(words) >= 2 && fabs(words - round(words)) < tolerance;
        if (net->character == NET_CLOCK && words < SHORTEST_LINE && !keeps_step)
            clocks |= BIT(bit);
    }
    return clocks;
}

static void gather_clues(Clues *clues, VideoFind *find, const Connections *given)
{
    const Scene *scene = &find->scene;
    const Survey *survey = scene->survey;
    const Tap *tap = &find->tap;
    const uint64_t clock = advs_mask_of(advs_scene_bit_of(scene, find->pace.clock));
    *clues = (Clues){.data = advs_scene_mask(scene, &tap->data) & ~clock};
    advs_hookup_clear(&clues->given);
    clues->wires = scene->traced & ~clock & ~clues->data;
    if (advs_may_hold_syncs(tap)) {
        find->stated = advs_stated_data(scene, tap) & ~clock;
        clues->wires = scene->traced & ~clock & ~find->stated;
        clues->data = find->stated ? find->stated : clues->data;
    } else {
        find->stated = tap->is_given || tap->naming == NAMED_PICTURE ? clues->data : 0;
    }
    for (Signal signal = SIGNAL_DE; signal <= SIGNAL_FIELD; signal++) {
        const int bit = advs_scene_bit_of(scene, advs_given_channel(given, signal));
        const Meaning meaning = (Meaning)(MEANS_DE + signal - SIGNAL_DE);
        clues->given.bit[signal] = (int8_t)bit;
        clues->given.inverted |= given->inverted[signal] ? advs_mask_of(bit) : 0;
        clues->data &= ~advs_mask_of(bit);
        /* Whoever wires HS on loose probes, and no DE, means to frame by HS. */
        const bool is_declined = signal == SIGNAL_DE && tap->kind == TAP_LOOSE &&
                                 survey->completing && advs_given_channel(given, SIGNAL_HS) >= 0;
        clues->is_open[signal - SIGNAL_DE] = bit < 0 && !given->unwired[signal] && !is_declined;
        FOR_EACH_BIT (wire, clues->wires) {
            const Net *net = advs_scene_net(scene, wire);
            /* Loose probes that happen to agree are still different pins. */
            const Fit fit = net->width > 1           ? FIT_NONE
                            : tap->kind == TAP_LOOSE ? advs_name_fit(&net->name, meaning).fit
                                                     : advs_net_fit(net, meaning);
            clues->fits[signal - SIGNAL_DE][wire] = fit;
            clues->data &= fit >= FIT_GENERIC ? ~BIT(wire) : UINT64_MAX;
        }
    }
    FOR_EACH_BIT (wire, clues->wires) {
        const Net *net = advs_scene_net(scene, wire);
        clues->odds[wire] = advs_kinship(tap, net);
        if (net->width == 1 && advs_name_fit(&net->name, MEANS_LLC).fit >= FIT_GENERIC)
            clues->data &= ~BIT(wire);
    }
}

static void take_words(VideoFind *find, Clues *clues)
{
    const Scene *scene = &find->scene;
    const Pace *pace = &find->pace;
    const int clock = advs_scene_bit_of(scene, pace->clock);
    if (clock < 0) {
        advs_pace_words(&find->clocked, scene, pace->period, advs_scene_bit_of(scene, pace->sync),
                        clues->data);
        return;
    }
    const uint64_t clocks = pace->period > 0 ? other_clocks(find, pace->period) & ~find->stated : 0;
    clues->data &= ~clocks;
    clues->wires &= ~clocks;
    /* The sync pins choose the phase too, but a wire from another domain must not. */
    uint64_t timed = clues->data | advs_hookup_mask(&clues->given, SIGNAL_DE, SIGNAL_FIELD);
    if (find->tap.kind == TAP_LOOSE || !(timed & scene->samples.moving))
        timed |= clues->wires;
    advs_clock_words(&find->clocked, scene, clock, timed, pace->edges);
}

/* A clock at just over half the sample rate looks like one at just under, but its lines are ragged,
 * or too broken to be found on pins that are known to carry video. */
static bool is_aliased(const VideoFind *find)
{
    static const double near_half = 0.15;
    const Framing *framing = &find->search.framing;
    const double excess = fabs(find->clocked.period - 2 * find->scene.survey->sample_step);
    const bool is_ragged = framing->de.period ? !framing->de.is_exact[framing->de_level]
                                              : !framing->sync && find->stated;
    return find->search.clock_edges == 1 && excess > 0 &&
           excess < near_half * find->scene.survey->sample_step && is_ragged;
}

AdvsStatus advs_examine_tap(VideoFind **handle, const Survey *survey, const Tap *tap,
                            const Pace *pace, const Connections *given, AdvsError *error)
{
    VideoFind *find = *handle = calloc(1, sizeof(*find));
    if (!find)
        return FAIL_MEMORY(error);
    find->tap = *tap;
    find->pace = *pace;
    ChannelList company;
    Clues clues;
    advs_list_company(&company, survey, tap, pace, given);
    advs_scene_init(&find->scene, survey, &company);
    VideoSearch *search = &find->search;
    search->scene = &find->scene;
    search->tap = &find->tap;
    search->words = &find->clocked.words;
    advs_hookup_clear(&search->framing.hookup);
    if (!find->scene.samples.count)
        return ADVS_OK;
    gather_clues(&clues, find, given);
    take_words(find, &clues);
    search->clock_edges = find->clocked.bit < 0 ? 0 : 1 + find->clocked.ddr;
    advs_find_framing(&search->framing, search->words, &clues, survey->options);
    find->clocked.undersampled |= is_aliased(find);
    search->free = clues.data & ~search->framing.syncs;
    const int moving = advs_count_bits(search->words->moving & search->free);
    const int fewest = find->stated ? 0 : search->framing.sync == SYNC_HV ? 1 : FEWEST_DATA_PINS;
    if (!search->framing.sync || moving < fewest)
        return ADVS_OK;
    advs_excerpt_init(&search->excerpt, search->words, &search->framing, search->free);
    return advs_search_layouts(search, error);
}
