#include "probe/video/taps.h"

#include "chip/pixel_modes.h"

enum {
    NARROWEST_BUS = 3, /* one with no telling name is flags if it is narrower */
    NARROWEST_LANE = 4,
    NARROWEST_PACKED = 10, /* a byte, DE and VS */
    FEWEST_PROBES = 3,
    BYTE_WIDTH = 8,
};

static const double NAMING_ODDS[] = {[NAMED_DATA] = 2, [NAMED_PICTURE] = 3};
static const double COLOURS_ODDS = 3, PAD_ODDS = 2, USUAL_WIDTH_ODDS = 1, LANES_ODDS = 1;
static const double SCOPE_ODDS = -0.5, COUNT_NAME_ODDS = -4, COUNTER_ODDS = -2, NOISE_ODDS = -2,
                    STILL_ODDS = -4, PACKED_ODDS = -8;

typedef struct Lister {
    const Survey *survey;
    const Net *first, *end;
    ChannelList given;
    Tap *taps;
    int count;
} Lister;

static bool holds(const ChannelList *list, const Channels *channels, int channel)
{
    for (int i = 0; i < list->count; i++) {
        if (advs_is_alias(&channels->list[list->channels[i]], &channels->list[channel]))
            return true;
    }
    return false;
}

static bool is_same_tap(const Tap *a, const Tap *b)
{
    for (int i = 0; i < MAX_LANES; i++) {
        if (a->lanes[i] && b->lanes[i] ? a->lanes[i]->original != b->lanes[i]->original
                                       : a->lanes[i] != b->lanes[i])
            return false;
    }
    return a->kind == b->kind;
}

/* Keeps the likeliest taps that hold all that was given, each under its best name. */
static void add_tap(Lister *lister, Tap *tap)
{
    for (int i = 0; i < MAX_LANES && tap->lanes[i] && tap->kind != TAP_GIVEN; i++)
        advs_list_net(&tap->data, tap->lanes[i]);
    for (int i = 0; i < lister->given.count; i++) {
        if (!holds(&tap->data, &lister->survey->channels, lister->given.channels[i]))
            return;
    }
    tap->is_given = lister->given.count;
    Tap *taps = lister->taps;
    int place = 0;
    while (place < lister->count && !is_same_tap(tap, &taps[place]))
        place++;
    if (place == lister->count && place < MAX_TAPS)
        lister->count++;
    else if (tap->odds <= taps[place = MIN(place, MAX_TAPS - 1)].odds)
        return;
    for (; place && taps[place - 1].odds < tap->odds; place--)
        taps[place] = taps[place - 1];
    taps[place] = *tap;
}

static Naming read_naming(const Survey *survey, const Net *net)
{
    if (advs_name_fit(&net->name, MEANS_COUNT).fit)
        return NAMED_OTHERWISE;
    /* "hdmi_data" and "rx_rgb" are pictures, but "hdmi_status" is not. */
    const NameFit picture = advs_name_fit(&net->name, MEANS_PICTURE);
    const bool is_data = advs_name_fit(&net->name, MEANS_DATA).fit && net->width > 1;
    const bool is_pins = advs_is_pin_name(&survey->channels.list[net->channels[0]]) &&
                         net->width >= BYTE_WIDTH && net->character != NET_COUNTER;
    if (is_pins || (picture.fit && (is_data || advs_name_ends_with(&net->name, picture.letters))))
        return NAMED_PICTURE;
    return is_data ? NAMED_DATA : NAMED_OTHERWISE;
}

/* A port is likelier than what lies inside, and a pin likelier still. */
static double place_odds(const Net *net)
{
    return PAD_ODDS * net->name.is_pad + SCOPE_ODDS * net->name.depth;
}

static bool is_idle(const Net *net)
{
    return net->character <= NET_ONE_SHOT;
}

static bool is_usual_width(int width)
{
    static const int widths[] = {8, 10, 12, 16, 18, 20, 24, 30, 32, 36, 48};
    for (size_t i = 0; i < ARRAY_SIZE(widths); i++) {
        if (widths[i] == width)
            return true;
    }
    return false;
}

static double bus_odds(const Net *net, Naming naming)
{
    return NAMING_ODDS[naming] + place_odds(net) + USUAL_WIDTH_ODDS * is_usual_width(net->width) +
           COUNT_NAME_ODDS * (advs_name_fit(&net->name, MEANS_COUNT).fit != FIT_NONE) +
           COUNTER_ODDS * (net->character == NET_COUNTER) + NOISE_ODDS * net->is_noise +
           STILL_ODDS * is_idle(net);
}

static const Net *find_sibling(const Lister *lister, const Net *own, uint64_t letters,
                               Meaning meaning)
{
    for (const Net *net = lister->first; net < lister->end; net++) {
        if (net == own || net->width > MAX_DEPTH || !advs_same_scope(&net->name, &own->name))
            continue;
        const NameFit fit = advs_name_fit(&net->name, meaning);
        if (fit.fit && advs_same_family(&own->name, letters, &net->name, fit.letters))
            return net;
    }
    return NULL;
}

static const struct Family {
    TapKind kind;
    int count;
    Meaning lanes[MAX_LANES];
} families[] = {
    {TAP_RGB, 3, {MEANS_R, MEANS_G, MEANS_B}},
    {TAP_YCBCR, 3, {MEANS_CR, MEANS_Y, MEANS_CB}},
    {TAP_YC, 2, {MEANS_Y, MEANS_C}},
};

/* Whether the net is this lane of a family whose names differ only in the colour. */
static bool find_family(Tap *tap, const Lister *lister, const Net *net, const struct Family *family,
                        int lane)
{
    const NameFit fit = advs_name_fit(&net->name, family->lanes[lane]);
    if (!fit.fit || net->width > MAX_DEPTH)
        return false;
    *tap = (Tap){family->kind, .role_letters = fit.letters, .naming = NAMED_PICTURE};
    bool moves = false;
    for (int i = 0; i < family->count; i++) {
        const Net *own = i == lane ? net : find_sibling(lister, net, fit.letters, family->lanes[i]);
        /* "y" and "c" may be a position and a counter, but ramps of red are common. */
        if (!own || (family->kind != TAP_RGB &&
                     (own->character == NET_COUNTER || own->width < BYTE_WIDTH) &&
                     fit.fit < FIT_PART && !advs_name_fit(&net->name, MEANS_PICTURE).fit))
            return false;
        tap->lanes[i] = own;
        moves |= !is_idle(own);
    }
    tap->odds =
        NAMING_ODDS[NAMED_PICTURE] + COLOURS_ODDS + place_odds(net) + 2 * STILL_ODDS * !moves;
    return true;
}

/* Gives whether the net belongs to a family, and so is not a picture by itself. */
static bool add_family(Lister *lister, const Net *net)
{
    bool belongs = false;
    for (const struct Family *family = families; family < families + ARRAY_SIZE(families);
         family++) {
        for (int lane = 0; lane < family->count; lane++) {
            Tap tap;
            if (!find_family(&tap, lister, net, family, lane))
                continue;
            belongs = true;
            if (!lane)
                add_tap(lister, &tap);
        }
    }
    return belongs;
}

static bool names_a_sync(const Net *net)
{
    for (Meaning meaning = MEANS_LLC; meaning <= MEANS_FIELD; meaning++) {
        if (advs_name_fit(&net->name, meaning).fit)
            return true;
    }
    return false;
}

static bool names_a_lane(const Net *net)
{
    for (Meaning meaning = MEANS_DATA; meaning <= MEANS_B; meaning++) {
        if (advs_name_fit(&net->name, meaning).fit)
            return !names_a_sync(net);
    }
    return false;
}

/* A counter is never a picture, unless it is called one: test benches send ramps. */
static void add_bus(Lister *lister, const Net *net)
{
    const Naming naming = read_naming(lister->survey, net);
    const bool is_data = net->character == NET_DATA;
    const bool could_be =
        net->width < NARROWEST_BUS
            ? naming == NAMED_PICTURE && net->character >= NET_PULSE && !names_a_sync(net)
            : is_data || (naming && (net->width >= BYTE_WIDTH || !is_idle(net)));
    /* Loose probes are all one tap already. */
    if (could_be && net->width <= PIXEL_PIN_COUNT && lister->survey->inventory.has_buses)
        add_tap(lister,
                &(Tap){TAP_BUS, .lanes = {net}, .naming = naming, .odds = bus_odds(net, naming)});
    if (is_data && net->width >= NARROWEST_PACKED && net->width <= MAX_SELECTED &&
        !lister->given.count)
        add_tap(lister,
                &(Tap){TAP_PACKED, .lanes = {net}, .odds = bus_odds(net, naming) + PACKED_ODDS});
}

static bool is_like_lane(const Net *net, const Net *other)
{
    return other->character == NET_DATA && other->width == net->width &&
           advs_same_scope(&net->name, &other->name) &&
           (other == net || other->sequence != net->sequence);
}

/* Exactly three buses in one scope that are alike, and no copies of one another. */
static void add_lanes(Lister *lister, const Net *net)
{
    Tap tap = {TAP_LANES};
    int count = 0;
    if (net->width < NARROWEST_LANE || net->width > MAX_DEPTH || net->character != NET_DATA)
        return;
    for (const Net *other = lister->first; other < lister->end && count <= MAX_LANES; other++) {
        if (!is_like_lane(net, other))
            continue;
        if (other < net || (count == 2 && other->sequence == tap.lanes[1]->sequence))
            return;
        if (count < MAX_LANES)
            tap.lanes[count] = other;
        count++;
    }
    tap.naming = read_naming(lister->survey, net);
    tap.odds = bus_odds(net, tap.naming) + LANES_ODDS;
    for (int i = 0; count == MAX_LANES && i < count; i++)
        count = read_naming(lister->survey, tap.lanes[i]) == tap.naming ? count : 0;
    if (count == MAX_LANES)
        add_tap(lister, &tap);
}

/* All of an analyzer's channels, or in a file with buses those that are numbered as probes are. */
static void add_loose(Lister *lister)
{
    const Survey *survey = lister->survey;
    const bool takes_all = !survey->inventory.has_buses && survey->channels.count <= MAX_SELECTED;
    Tap tap = {TAP_LOOSE};
    int moving = 0;
    for (const Net *net = lister->first;
         net < lister->end && tap.data.count < PIXEL_PIN_COUNT + takes_all * MAX_SELECTED; net++) {
        const Channel *channel = &survey->channels.list[net->channels[0]];
        const bool is_probe =
            channel->index >= 0 && !advs_is_declared_bit(channel) &&
            (!survey->inventory.has_buses || advs_is_pin_name(channel) || names_a_lane(net));
        if ((!takes_all && !is_probe) ||
            ((size_t)net->channels[0] >= survey->logic_count && !lister->given.count))
            continue;
        advs_list_net(&tap.data, net);
        moving += !is_idle(net);
    }
    if (takes_all || moving >= FEWEST_PROBES)
        add_tap(lister, &tap);
}

static AdvsStatus list_given(ChannelList *given, const Survey *survey, AdvsError *error)
{
    const Pins *pins = &survey->pins;
    for (const PinItem *item = pins->items; item < pins->items + pins->count; item++) {
        Probes probes;
        if (item->role == ROLE_COUNT && !advs_is_pixel_pin(item->first))
            continue;
        TRY(advs_find_probes(&probes, &survey->channels, item, false, error));
        for (int i = probes.list.count; i-- > 0 && given->count < MAX_SELECTED;)
            given->channels[given->count++] = probes.list.channels[i];
    }
    return ADVS_OK;
}

AdvsStatus advs_list_taps(Tap taps[MAX_TAPS], int *count, const Survey *survey, AdvsError *error)
{
    const Inventory *inventory = &survey->inventory;
    Lister lister = {survey, inventory->nets, inventory->nets + inventory->count, .taps = taps};
    TRY(list_given(&lister.given, survey, error));
    add_loose(&lister);
    for (const Net *net = lister.first; net < lister.end && !(lister.given.count && lister.count);
         net++) {
        if (add_family(&lister, net) || lister.given.count)
            continue;
        add_bus(&lister, net);
        add_lanes(&lister, net);
    }
    if (lister.given.count && !lister.count)
        add_tap(&lister, &(Tap){TAP_GIVEN, .lanes = {inventory->net_of[lister.given.channels[0]]},
                                .data = lister.given});
    *count = lister.count;
    return ADVS_OK;
}
