#include "capture/wiring/usual_names.h"

#include "capture/wiring/names.h"

enum { MOST_DEPTH = 63, MOST_PLACES = 32, MOST_LANES = 64 };

/* A name that can mean nothing else comes first, then the outermost scope, then the better fit. */
static int rank_usual(const Name *name, NameFit fit)
{
    const int standing =
        (fit.fit >= FIT_PART) * (MOST_DEPTH + 1) + MOST_DEPTH - MIN(name->depth, MOST_DEPTH);
    return (2 * standing + (fit.fit == FIT_WHOLE) + 1) * MOST_PLACES - fit.place;
}

static bool starts_bus(const Channels *channels, size_t i)
{
    return channels->list[i].index >= 0 &&
           (i == 0 || !advs_same_bus(&channels->list[i - 1], &channels->list[i]));
}

/* Reads the name of a wire, or of a bus that starts here. False for anything else. */
static bool read_name(Name *name, const Resolver *resolver, size_t i, bool bus)
{
    const Channels *channels = resolver->channels;
    const Channel *channel = &channels->list[i];
    const bool declared = advs_is_declared_bit(channel);
    if ((bus || declared) && !starts_bus(channels, i))
        return false;
    /* Vivado writes a single wire as "de[0:0]". */
    if (!bus && declared &&
        (channel->index || (i + 1 < channels->count && advs_same_bus(channel, channel + 1))))
        return false;
    advs_read_name(name, channel->name,
                   bus || declared ? (size_t)channel->stem_length : strlen(channel->name));
    return true;
}

/* The one free channel, or the start of the one free bus, with a usual name; else -1. */
static int find_usual(const Resolver *resolver, Meaning meaning, bool bus)
{
    const Channels *channels = resolver->channels;
    Match match = NO_MATCH;
    for (size_t i = 0; i < channels->count; i++) {
        Name name;
        if (advs_is_taken(resolver, i) || !read_name(&name, resolver, i, bus) ||
            (bus && match.rank &&
             advs_same_bus(&channels->list[match.channel], &channels->list[i])))
            continue;
        const NameFit fit = advs_name_fit(&name, meaning);
        /* The number in "sd1" is that of a line among several. */
        const bool is_numbered = !bus && channels->list[i].index >= 0 &&
                                 !advs_is_declared_bit(&channels->list[i]) &&
                                 meaning == MEANS_SOUND;
        if (fit.fit >= FIT_GENERIC && !is_numbered)
            advs_match_offer(&match, channels, i, rank_usual(&name, fit));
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

static void connect_bus(Resolver *resolver, Role role, int member)
{
    const Probes probes = free_members(resolver, member, false);
    if (role_is_free(resolver, role) && probes.list.count > 1)
        advs_connect_role(resolver, role, &probes);
}

/* A bus whose name may be that of a colour. */
typedef struct Lane {
    int channel;
    Role role;
    Name name;
    NameFit fit;
} Lane;

static int list_lanes(Lane lanes[MOST_LANES], const Resolver *resolver)
{
    int count = 0;
    for (size_t i = 0; i < resolver->channels->count; i++) {
        Name name;
        if (!read_name(&name, resolver, i, true))
            continue;
        for (Role role = ROLE_R; role < ROLE_COUNT && count < MOST_LANES; role++) {
            const NameFit fit = advs_name_fit(&name, (Meaning)(MEANS_R + role - ROLE_R));
            if (fit.fit && resolver->request->roles[role].count)
                lanes[count++] = (Lane){(int)i, role, name, fit};
        }
    }
    return count;
}

/* Gives how many roles the lane's family fills, and sets members to their buses or to -1. */
static int list_family(int members[ROLE_COUNT], const Lane *own, const Lane *lanes, int count)
{
    int size = 0;
    memset(members, -1, ROLE_COUNT * sizeof(*members));
    for (const Lane *lane = lanes; lane < lanes + count; lane++) {
        if (members[lane->role] < 0 &&
            advs_same_family(&own->name, own->fit.letters, &lane->name, lane->fit.letters)) {
            members[lane->role] = lane->channel;
            size++;
        }
    }
    return size;
}

/* The colours come from one family of names: the one that "pins" has begun, else the largest and
 * then the outermost. A letter alone, as in "vga_r", is a colour only if its family has the others.
 */
static void connect_colours(Resolver *resolver)
{
    Lane lanes[MOST_LANES];
    int members[ROLE_COUNT], best[ROLE_COUNT], best_rank = 0;
    bool has_rival = false;
    const int count = list_lanes(lanes, resolver);
    for (const Lane *lane = lanes; lane < lanes + count; lane++) {
        const int size = list_family(members, lane, lanes, count);
        const bool is_given = !role_is_free(resolver, lane->role);
        if (is_given != advs_is_taken(resolver, (size_t)lane->channel))
            continue;
        const int rank =
            (is_given * ROLE_COUNT + size + 1) * MOST_DEPTH - MIN(lane->name.depth, MOST_DEPTH);
        if (lane->fit.fit == FIT_HINT && size < (lane->role >= ROLE_Y ? 2 : 3))
            continue;
        if (rank > best_rank) {
            memcpy(best, members, sizeof(best));
            best_rank = rank;
            has_rival = false;
        } else if (rank == best_rank) {
            const Channel *list = resolver->channels->list;
            has_rival |= best[lane->role] < 0 ||
                         !advs_is_alias(&list[best[lane->role]], &list[members[lane->role]]);
        }
    }
    for (Role role = ROLE_R; best_rank && !has_rival && role < ROLE_COUNT; role++)
        connect_bus(resolver, role, best[role]);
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
        connect_colours(resolver);
        connect_lone_bus(resolver);
        connect_bus(resolver, ROLE_DATA, find_usual(resolver, MEANS_DATA, true));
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
    int single = find_usual(resolver, MEANS_SOUND, false);
    if (resolver->channels->count == 1 && !advs_is_taken(resolver, 0))
        single = 0;
    const Probes probes =
        single >= 0 ? (Probes){.list = {1, {single}}}
                    : free_members(resolver, find_usual(resolver, MEANS_SOUND, true), true);
    advs_connect_role(resolver, ROLE_DATA, &probes);
}

void advs_connect_by_name(Resolver *resolver)
{
    static const Signal signals[] = {
        [MEANS_LLC] = SIGNAL_LLC,     [MEANS_DE] = SIGNAL_DE,       [MEANS_HS] = SIGNAL_HS,
        [MEANS_VS] = SIGNAL_VS,       [MEANS_FIELD] = SIGNAL_FIELD, [MEANS_SCLK] = SIGNAL_SCLK,
        [MEANS_LRCLK] = SIGNAL_LRCLK, [MEANS_SCL] = SIGNAL_SCL,     [MEANS_SDA] = SIGNAL_SDA,
        [MEANS_CEC] = SIGNAL_CEC,
    };
    const Connections *connections = resolver->connections;
    for (Meaning meaning = 0; meaning < ARRAY_SIZE(signals); meaning++) {
        const Signal signal = signals[meaning];
        if (!resolver->request->wanted[signal] || connections->channel[signal] >= 0 ||
            connections->unwired[signal])
            continue;
        const bool is_alone = signal == SIGNAL_CEC && resolver->channels->count == 1;
        const int channel = is_alone ? 0 : find_usual(resolver, meaning, false);
        if (channel >= 0)
            advs_connect_signal(resolver, signal, channel, false);
    }
    if (advs_wants_audio(resolver->request))
        connect_audio_lines(resolver);
    else
        connect_pixel_bus(resolver);
}
