/* Wires the signals that "pins" leaves out, by what people call them. */
#include <string.h>

#include "capture/readers/text.h"
#include "capture/wiring/lookup.h"
#include "capture/wiring/resolve.h"

/* The likeliest first. A name after '*' may also end a longer one, as in "vga_hsync". */
static const char *const signal_names[SIGNAL_COUNT] = {
    [SIGNAL_LLC] =
        "*llc *pclk *pixclk *pixelclk *pixelclock *vclk *vidclk *clkpix *dotclk clk clock",
    [SIGNAL_DE] = "*de *dataenable *href *activevideo den",
    [SIGNAL_HS] = "*hs *hsync *hsyncn",
    [SIGNAL_VS] = "*vs *vsync *vsyncn vsfield",
    [SIGNAL_FIELD] = "*field *fid",
    [SIGNAL_SCLK] = "*sclk *bclk *bck *bitclk *bitclock *sck clk clock",
    [SIGNAL_LRCLK] = "*lrclk *lrck *ws *wclk *wordclock *fsync *framesync fs frame",
    [SIGNAL_SCL] = "*scl",
    [SIGNAL_SDA] = "*sda",
};
static const char *const role_names[ROLE_COUNT] = {
    "data", "r *red", "g *green", "b *blue", "y *luma", "c *chroma *cbcr",
};
static const char audio_data_names[] = "data *sdata *sd *sdout *sdo *sdin *sdi *spdif dout din";

enum { MAX_DEPTH = 63, MAX_NAMES = 16 };

static bool is_filler(char c)
{
    return c == '_' || c == ' ' || c == '-';
}

/* 2 if leaf is the word, whatever its case and underscores; 1 if it ends in it; else 0. */
static int compare_leaf(const char *leaf, size_t length, const char *word, size_t word_length)
{
    const bool may_end = *word == '*';
    for (; word_length > may_end; word_length--, length--) {
        while (length && is_filler(leaf[length - 1]))
            length--;
        if (!length || advs_lower(leaf[length - 1]) != advs_lower(word[word_length - 1]))
            return 0;
    }
    return !length ? 2 : may_end && is_filler(leaf[length - 1]);
}

/* Whole names come first, then the order of the list, then the outermost scope. */
static int rank_usual(const char *name, size_t length, const char *usual)
{
    const size_t leaf = advs_leaf_start(name, length);
    int best = 0;
    for (int place = MAX_NAMES - 1; *usual; place--) {
        const size_t word_length = strcspn(usual, " ");
        const int fit = compare_leaf(name + leaf, length - leaf, usual, word_length);
        best = MAX(best, fit ? fit * MAX_NAMES + place : 0);
        usual += word_length + (usual[word_length] == ' ');
    }
    int depth = 0;
    for (size_t end = leaf; best && end; end = advs_leaf_start(name, end - 1))
        depth++;
    return best ? best * (MAX_DEPTH + 1) + MAX_DEPTH - MIN(depth, MAX_DEPTH) : 0;
}

static bool starts_bus(const Channels *channels, size_t i)
{
    return channels->list[i].index >= 0 &&
           (i == 0 || !advs_same_bus(&channels->list[i - 1], &channels->list[i]));
}

/* The one free channel, or the start of the one free bus, with a usual name; else -1. */
static int find_usual(const Resolver *resolver, const char *usual, bool bus)
{
    const Channels *channels = resolver->channels;
    Match match = NO_MATCH;
    for (size_t i = 0; i < channels->count; i++) {
        const Channel *channel = &channels->list[i];
        if (advs_is_taken(resolver, i) || (bus && !starts_bus(channels, i)) ||
            (bus && match.rank && advs_same_bus(&channels->list[match.channel], channel)))
            continue;
        /* Vivado writes a single wire as "de[0:0]". */
        const bool alone = channel->index == 0 && channel->name[channel->stem_length] == '[' &&
                           starts_bus(channels, i) &&
                           (i + 1 == channels->count || !advs_same_bus(channel, channel + 1));
        const size_t length = bus || alone ? (size_t)channel->stem_length : strlen(channel->name);
        advs_match_offer(&match, channels, i, rank_usual(channel->name, length, usual));
    }
    return match.rival < 0 ? match.channel : -1;
}

/* The free channels of member's bus; none if it is too wide to list. */
static Probes free_members(const Resolver *resolver, int member, bool counting_up)
{
    Probes probes = {0};
    ChannelList bus;
    if (member < 0 || advs_bus_members(&bus, resolver->channels, member) > MAX_SELECTED)
        return probes;
    const bool reverse = counting_up && !resolver->channels->list[member].ascending;
    for (int i = 0; i < bus.count; i++) {
        const int channel = bus.channels[reverse ? bus.count - 1 - i : i];
        if (!advs_is_taken(resolver, channel))
            probes.list.channels[probes.list.count++] = channel;
    }
    return probes;
}

/* Connects the pins named as in the data sheet, unless dry_run. Gives how many are missing. */
static int connect_pins(Resolver *resolver, const char *stem, Signal first, int count, bool dry_run)
{
    int missing = 0;
    for (int i = 0; i < count; i++) {
        if (!resolver->request->wanted[first + i] || resolver->connections->channel[first + i] >= 0)
            continue;
        const Match match = advs_match_bus(resolver->channels, stem, strlen(stem), i);
        if (match.channel < 0 || match.rival >= 0 || advs_is_taken(resolver, match.channel))
            missing++;
        else if (!dry_run)
            advs_connect_signal(resolver, first + i, match.channel, false);
    }
    return missing;
}

static bool role_is_free(const Resolver *resolver, Role role)
{
    const SignalList *signals = &resolver->request->roles[role];
    for (int i = 0; i < signals->count; i++) {
        if (resolver->connections->channel[signals->signals[i]] >= 0)
            return false;
    }
    return signals->count > 0;
}

static void connect_named_role(Resolver *resolver, Role role)
{
    if (!role_is_free(resolver, role))
        return;
    const Probes probes =
        free_members(resolver, find_usual(resolver, role_names[role], true), false);
    if (probes.list.count > 1)
        advs_connect_role(resolver, role, &probes);
}

static void connect_lone_bus(Resolver *resolver)
{
    /* Listing a bus takes a pass over every channel, so big designs are left to "pins". */
    enum { MOST_CHANNELS = 4096 };
    const Channels *channels = resolver->channels;
    if (!role_is_free(resolver, ROLE_DATA) || channels->count > MOST_CHANNELS)
        return;
    Probes lone = {0};
    for (size_t i = 0; i < channels->count; i++) {
        const Probes bus = free_members(resolver, starts_bus(channels, i) ? (int)i : -1, false);
        if (bus.list.count != resolver->request->roles[ROLE_DATA].count)
            continue;
        if (lone.list.count && !advs_is_alias(&channels->list[lone.list.channels[0]],
                                              &channels->list[bus.list.channels[0]]))
            return;
        lone = bus;
    }
    advs_connect_role(resolver, ROLE_DATA, &lone);
}

static void connect_pixel_bus(Resolver *resolver)
{
    if (connect_pins(resolver, "P", SIGNAL_P0, PIXEL_PIN_COUNT, true) > 0) {
        for (Role role = ROLE_R; role < ROLE_COUNT; role++)
            connect_named_role(resolver, role);
        connect_lone_bus(resolver);
        connect_named_role(resolver, ROLE_DATA);
    }
    connect_pins(resolver, "P", SIGNAL_P0, PIXEL_PIN_COUNT, false);
}

static void connect_audio_lines(Resolver *resolver)
{
    if (!role_is_free(resolver, ROLE_DATA))
        return;
    connect_pins(resolver, "AP", SIGNAL_AP0, AUDIO_PIN_COUNT, false);
    if (advs_any_connected(resolver->connections, SIGNAL_AP0, AUDIO_PIN_COUNT))
        return;
    int single = find_usual(resolver, audio_data_names, false);
    if (resolver->channels->count == 1 && !advs_is_taken(resolver, 0))
        single = 0;
    const Probes probes =
        single >= 0 ? (Probes){.list = {1, {single}}}
                    : free_members(resolver, find_usual(resolver, audio_data_names, true), true);
    advs_connect_role(resolver, ROLE_DATA, &probes);
}

void advs_connect_by_name(Resolver *resolver)
{
    for (Signal signal = 0; signal < SIGNAL_COUNT; signal++) {
        if (!signal_names[signal] || !resolver->request->wanted[signal] ||
            resolver->connections->channel[signal] >= 0)
            continue;
        const int channel = find_usual(resolver, signal_names[signal], false);
        if (channel >= 0)
            advs_connect_signal(resolver, signal, channel, false);
    }
    if (advs_wants_audio(resolver->request))
        connect_audio_lines(resolver);
    else
        connect_pixel_bus(resolver);
}
