#include "capture/wiring/lookup.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "capture/wiring/names.h"

/* A whole name beats its last parts, and the same letter case beats another. */
static int rank_spelling(const char *name, size_t name_length, const char *query, size_t length)
{
    if (length > name_length)
        return 0;
    const size_t start = name_length - length;
    if (strncasecmp(name + start, query, length) != 0 ||
        (start && (!length || advs_leaf_start(name, start) != start)))
        return 0;
    return 1 + 2 * !start + (memcmp(name + start, query, length) == 0);
}

/* A name that fits only without a tool's suffix comes after all that fit as they are. */
static int rank_name(const char *name, size_t name_length, const char *query, size_t length)
{
    enum { SPELLINGS = 4 };
    const int rank = rank_spelling(name, name_length, query, length);
    if (rank)
        return SPELLINGS + rank;
    return rank_spelling(name, advs_bare_length(name, name_length), query, length);
}

/* Whether inner's scope lies within outer's, as a register lies within its module's ports. */
static bool encloses(const Channel *outer, const Channel *inner)
{
    const size_t scope = advs_leaf_start(outer->name, (size_t)outer->stem_length);
    return scope < advs_leaf_start(inner->name, (size_t)inner->stem_length) &&
           memcmp(outer->name, inner->name, scope) == 0;
}

void advs_match_offer(Match *match, const Channels *channels, size_t channel, int rank)
{
    if (rank > match->rank)
        *match = (Match){(int)channel, -1, rank};
    if (!rank || rank != match->rank)
        return;
    const Channel *own = &channels->list[channel], *best = &channels->list[match->channel];
    if (encloses(own, best) && (match->rival < 0 || encloses(own, &channels->list[match->rival])))
        *match = (Match){(int)channel, -1, rank};
    else if (!advs_is_alias(best, own) && !encloses(best, own))
        match->rival = (int)channel;
}

Match advs_match_bus(const Channels *channels, const char *stem, size_t length, int index)
{
    Match match = NO_MATCH;
    const Channel *previous = NULL;
    for (size_t i = 0; i < channels->count; i++) {
        const Channel *channel = &channels->list[i];
        if (channel->index < 0 || (index >= 0 && channel->index != index))
            continue;
        if (index < 0 && i && advs_same_bus(channel - 1, channel))
            continue;
        const int rank = rank_name(channel->name, (size_t)channel->stem_length, stem, length);
        if (!rank)
            continue;
        /* A whole bus is offered once, by its first member. */
        const bool seen = previous && (advs_same_bus(previous, channel) ||
                                       advs_same_bus(&channels->list[match.channel], channel));
        if (index >= 0 || !seen)
            advs_match_offer(&match, channels, i, rank);
        previous = channel;
    }
    return match;
}

Match advs_match_name(const Channels *channels, const char *name, size_t length)
{
    Match match = NO_MATCH;
    for (size_t i = 0; i < channels->count; i++) {
        const char *own = channels->list[i].name;
        advs_match_offer(&match, channels, i, rank_name(own, strlen(own), name, length));
    }
    return match;
}

int advs_bus_members(ChannelList *bus, const Channels *channels, int member)
{
    const Channel *list = channels->list;
    const int direction = list[member].ascending ? -1 : 1;
    int width = 0;
    bus->count = 0;
    for (int i = 0; i < (int)channels->count; i++) {
        if (!advs_same_bus(&list[member], &list[i]))
            continue;
        int at = 0;
        while (at < bus->count && (list[bus->channels[at]].index - list[i].index) * direction > 0)
            at++;
        if (at < bus->count && advs_is_alias(&list[bus->channels[at]], &list[i]))
            continue;
        if (++width > MAX_SELECTED)
            continue;
        memmove(&bus->channels[at + 1], &bus->channels[at],
                (size_t)(bus->count - at) * sizeof(int));
        bus->channels[at] = i;
        bus->count++;
    }
    return width;
}

typedef struct Search {
    const Channels *channels;
    const PinItem *item;
    Probes *probes;
    bool counting_up, inverted;
    bool is_missing; /* the latest failure is that nothing matched, and has no message yet */
    AdvsError *error;
} Search;

static AdvsStatus fail_too_wide(const Search *search)
{
    return FAIL(search->error, ADVS_ERR_OPTION,
                "`pins`: %s=%.200s is more than %d channels; choose some, as in data[35:0]",
                search->item->left, search->item->right, MAX_SELECTED);
}

static AdvsStatus fail_missing(Search *search)
{
    search->is_missing = true;
    return ADVS_ERR_OPTION;
}

static AdvsStatus check_match(Search *search, Match match)
{
    if (match.rival < 0)
        return match.channel < 0 ? fail_missing(search) : ADVS_OK;
    const Channel *one = &search->channels->list[match.channel];
    const Channel *other = &search->channels->list[match.rival];
    return FAIL(search->error, ADVS_ERR_OPTION,
                "`pins`: %s=%.200s could mean %.300s (channel %d) or %.300s (channel %d); give "
                "more of the name, or the number",
                search->item->left, search->item->right, one->name, one->number, other->name,
                other->number);
}

static AdvsStatus add_match(Search *search, Match match)
{
    ChannelList *list = &search->probes->list;
    TRY(check_match(search, match));
    if (list->count == MAX_SELECTED)
        return fail_too_wide(search);
    search->probes->inverted[list->count] = search->inverted;
    list->channels[list->count++] = match.channel;
    return ADVS_OK;
}

/* With no stem: the channel of that name, else of that number. */
static AdvsStatus add_member(Search *search, const char *stem, size_t length, int index)
{
    Match match = advs_match_bus(search->channels, stem, length, index);
    for (size_t i = 0; !length && match.channel < 0 && i < search->channels->count; i++) {
        if (search->channels->list[i].number == index)
            match.channel = (int)i;
    }
    return add_match(search, match);
}

static AdvsStatus add_bus(Search *search, Match match)
{
    ChannelList bus;
    TRY(check_match(search, match));
    if (advs_bus_members(&bus, search->channels, match.channel) > MAX_SELECTED)
        return fail_too_wide(search);
    const bool reverse = search->counting_up && !search->channels->list[match.channel].ascending;
    for (int i = 0; i < bus.count; i++)
        TRY(add_match(search, (Match){bus.channels[reverse ? bus.count - 1 - i : i], -1}));
    return ADVS_OK;
}

/* "data[11:4]", "D7:0", "D7:D0" or "7:0". */
static bool split_any_range(const char *text, size_t length, size_t *stem, int *left, int *right)
{
    if (advs_split_range(text, length, stem, left, right))
        return true;
    const char *colon = memrchr(text, ':', length);
    if (!colon)
        return false;
    *stem = advs_split_index(text, (size_t)(colon - text), left);
    const size_t again = advs_split_index(colon + 1, (size_t)(text + length - colon - 1), right);
    return *left >= 0 && *right >= 0 &&
           (!again || (again == *stem && strncasecmp(text, colon + 1, again) == 0));
}

static AdvsStatus add_term(Search *search, const char *text, size_t length)
{
    search->inverted = search->is_missing = false;
    for (; length && (*text == ' ' || *text == '!'); text++, length--)
        search->inverted ^= *text == '!';
    while (length && text[length - 1] == ' ')
        length--;
    if (!length)
        return fail_missing(search);
    const Match single = advs_match_name(search->channels, text, length);
    const Match bus = advs_match_bus(search->channels, text, length, -1);
    if (single.rank || bus.rank)
        return single.rank >= bus.rank ? add_match(search, single) : add_bus(search, bus);

    size_t stem;
    int left, right;
    if (length > 2 && strncasecmp(text, "0x", 2) == 0) {
        char *end;
        const unsigned long number = strtoul(text, &end, 16);
        if (end == text + length && number < MAX_CAPTURE_CHANNELS)
            return add_member(search, "", 0, (int)number);
    }
    if (!split_any_range(text, length, &stem, &left, &right)) {
        stem = advs_split_index(text, length, &left);
        return left < 0 ? fail_missing(search) : add_member(search, text, stem, left);
    }
    for (int i = 0; i <= abs(left - right); i++)
        TRY(add_member(search, text, stem, left < right ? left + i : left - i));
    return ADVS_OK;
}

AdvsStatus advs_find_probes(Probes *probes, const Channels *channels, const PinItem *item,
                            bool counting_up, AdvsError *error)
{
    Search search = {channels, item, probes, counting_up, .error = error};
    const char *term = item->right;
    size_t length = strlen(term);
    probes->list.count = 0;
    /* A name may itself hold a plus sign. */
    AdvsStatus status = add_term(&search, term, length);
    if (!search.is_missing)
        return status;
    probes->list.count = 0;
    if (item->role == ROLE_COUNT && item->first == item->last && strcasecmp(term, "none") == 0)
        return ADVS_OK;
    for (;; term += length + 1) {
        length = strcspn(term, "+");
        status = add_term(&search, term, length);
        if (status != ADVS_OK || !term[length])
            break;
    }
    if (!search.is_missing)
        return status;
    char list[600];
    advs_describe_channels(channels, list, sizeof(list));
    return FAIL(error, ADVS_ERR_OPTION,
                "`pins`: the capture has no '%.*s' for %s; its channels are %s",
                (int)MIN(length, 200), term, item->left, list);
}
