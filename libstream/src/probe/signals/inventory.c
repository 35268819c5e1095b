#include "probe/signals/inventory.h"

#include <stdlib.h>

#include "capture/words.h"
#include "probe/signals/rhythm.h"

enum {
    CHANGES_STUDIED = 1024,
    CLOCK_CHANGES_STUDIED = 1 << 15, /* several lines, so that data shows its blanking */
    STRAY_CHANGES = 32,              /* the most that a start-up is expected to make */
    STRETCHES_HASHED =
        5, /* so that they do not all start at one place in two, three or four frames */
    LATER_CHANGES_HASHED = 256,
    FEWEST_PULSES = 2,
    FEWEST_NOISY_CHANGES = 64,
    LONGEST_STRIDE = 8, /* of an address that counts bytes; larger ones are powers of two */
};

/* Of a counter's changes, those that are its step; the rest are its wraps. */
static const double STEP_SHARE = 0.7, GRAY_STEP_SHARE = 0.95;
/* Of a bus's moving bits, those that flip at a change: a half in noise, a third or less in
 * pictures. */
static const double NOISE_FLIP_SHARE = 0.42;

/* Declared bits by bus and rising weight, and then the other channels. */
static int compare_channels(const void *a, const void *b)
{
    const Channel *x = *(const Channel *const *)a, *y = *(const Channel *const *)b;
    int order = advs_is_declared_bit(y) - advs_is_declared_bit(x);
    if (!order && advs_is_declared_bit(x)) {
        order = x->stem_length - y->stem_length;
        order = order ? order : memcmp(x->name, y->name, (size_t)x->stem_length);
        order = order ? order : x->ascending ? y->index - x->index : x->index - y->index;
    }
    return order ? order : (x > y) - (x < y);
}

static int compare_places(const void *a, const void *b)
{
    return ((const Net *)a)->channels[0] - ((const Net *)b)->channels[0];
}

static bool group_channels(Inventory *inventory, const Channels *channels)
{
    const Channel **sorted = malloc((channels->count + 1) * sizeof(const Channel *));
    size_t capacity = 0, used = 0;
    if (!sorted)
        return false;
    for (size_t i = 0; i < channels->count; i++)
        sorted[i] = &channels->list[i];
    qsort(sorted, channels->count, sizeof(const Channel *), compare_channels);
    for (size_t i = 0; i < channels->count; i++) {
        const Channel *own = sorted[i];
        const bool is_bit = advs_is_declared_bit(own);
        const bool goes_on =
            i && is_bit && advs_same_bus(sorted[i - 1], own) && sorted[i - 1]->index != own->index;
        if (!goes_on) {
            if (!advs_reserve(&inventory->nets, &capacity, inventory->count + 1, sizeof(Net))) {
                free(sorted);
                return false;
            }
            Net *net = &inventory->nets[inventory->count++];
            *net = (Net){inventory->members + used};
            advs_read_name(&net->name, own->name,
                           is_bit ? (size_t)own->stem_length : strlen(own->name));
        }
        inventory->members[used++] = (int)(own - channels->list);
        inventory->nets[inventory->count - 1].width++;
        inventory->has_buses |= goes_on;
    }
    free(sorted);
    if (inventory->count)
        qsort(inventory->nets, inventory->count, sizeof(Net), compare_places);
    return true;
}

Fit advs_net_fit(const Net *net, Meaning meaning)
{
    Fit best = FIT_NONE;
    for (net = net->original; net; net = net->next_equal)
        best = MAX(best, advs_name_fit(&net->name, meaning).fit);
    return best;
}

void advs_list_net(ChannelList *list, const Net *net)
{
    for (int i = 0; i < net->width && list->count < MAX_SELECTED; i++)
        list->channels[list->count++] = net->channels[i];
}

/* A binary counter nearly always moves by one small step, and a Gray counter flips one bit. */
static void judge_bus(Net *net, const Trace *history, size_t changes)
{
    const uint64_t mask = advs_low_bits(net->width), *word = history->words;
    uint64_t step = 0;
    size_t lead = 0, steps = 0, singles = 0, flips = 0;
    for (size_t i = 1; i <= changes; i++) {
        const uint64_t own = (word[i] - word[i - 1]) & mask;
        step = lead ? step : own;
        lead += own == step ? 1 : (size_t)-1;
    }
    for (size_t i = 1; i <= changes; i++) {
        const int flipped = advs_count_bits(word[i] ^ word[i - 1]);
        steps += ((word[i] - word[i - 1]) & mask) == step;
        singles += flipped == 1;
        flips += (size_t)flipped;
    }
    const uint64_t stride = MIN(step, -step & mask);
    const bool counts = (double)steps >= STEP_SHARE * (double)changes &&
                        (stride <= LONGEST_STRIDE || advs_count_bits(stride) == 1);
    const bool counts_in_gray = (double)singles >= GRAY_STEP_SHARE * (double)changes;
    net->character = counts || counts_in_gray ? NET_COUNTER : NET_DATA;
    net->is_noise =
        changes >= FEWEST_NOISY_CHANGES &&
        (double)flips > NOISE_FLIP_SHARE * (double)changes * advs_count_bits(history->moving);
}

static bool judge_wire(Net *net, const Trace *history, const Recording *recording)
{
    if (advs_clock_period(history, 0) > 0) {
        Trace longer;
        const bool gathered = advs_recording_gather(
            &longer, recording, &(ChannelList){1, {net->channels[0]}}, 0, CLOCK_CHANGES_STUDIED);
        net->period = gathered ? advs_clock_period(&longer, 0) : 0;
        advs_trace_release(&longer);
        net->character = NET_CLOCK;
        if (!gathered || net->period > 0)
            return gathered;
    }
    const Rhythm rhythm = advs_find_rhythm(history, 0, 0);
    const bool repeats =
        rhythm.is_steady && rhythm.count >= MIN(FEWEST_PULSES, history->edges[0] / 2 - 1);
    net->character = repeats ? NET_PULSE : NET_DATA;
    net->period = repeats ? (double)rhythm.period : 0;
    return true;
}

static uint64_t mix(uint64_t hash, uint64_t value)
{
    hash = (hash ^ value) * UINT64_C(0x9E3779B97F4A7C15);
    return hash ^ hash >> 32;
}

/* Sets the net's character, and gives a hash of what it does. */
static bool study(Net *net, uint64_t *hash, const Recording *recording)
{
    ChannelList channels = {0};
    Trace history;
    advs_list_net(&channels, net);
    for (int i = 0; i < channels.count; i++)
        net->changes = MAX(net->changes, advs_recording_changes(recording, channels.channels[i]));
    bool ok = advs_recording_gather(&history, recording, &channels, 0, CHANGES_STUDIED);
    size_t changes = ok ? history.count - 1 : 0;
    changes -= changes && history.words[changes] == history.words[changes - 1];
    net->moving = history.moving;
    net->character = changes ? NET_ONE_SHOT : NET_STILL;
    net->busy_from = changes ? history.positions[MIN(changes / 2, STRAY_CHANGES)] : 0;
    if (changes > 2 && net->width > 1)
        judge_bus(net, &history, changes);
    else if (changes > 2)
        ok = judge_wire(net, &history, recording);
    *hash = mix((uint64_t)net->width, changes < CHANGES_STUDIED ? 0 : net->changes);
    for (size_t i = 1; i <= changes; i++) {
        *hash = mix(mix(*hash, history.positions[i]), history.words[i]);
        net->sequence = i <= STRAY_CHANGES ? mix(net->sequence, history.words[i]) : net->sequence;
    }
    advs_trace_release(&history);
    return ok;
}

typedef struct Entry {
    uint64_t hash;
    Net *net;
} Entry;

static int compare_entries(const void *a, const void *b)
{
    const Entry *x = a, *y = b;
    if (x->hash != y->hash)
        return x->hash < y->hash ? -1 : 1;
    const int order = x->net->name.depth - y->net->name.depth;
    return order ? order : (x->net > y->net) - (x->net < y->net);
}

static bool hash_later_changes(Entry *entry, const Recording *recording)
{
    const Trace *whole = &recording->trace;
    const uint64_t start = recording->columns ? recording->start : advs_trace_position(whole, 0);
    const uint64_t end =
        recording->columns ? recording->end : advs_trace_position(whole, whole->count - 1);
    ChannelList channels = {0};
    advs_list_net(&channels, entry->net);
    bool ok = true;
    for (uint64_t stretch = 1; ok && stretch < STRETCHES_HASHED; stretch++) {
        Trace history;
        ok = advs_recording_gather(&history, recording, &channels,
                                   start + (end - start) / STRETCHES_HASHED * stretch,
                                   LATER_CHANGES_HASHED);
        for (size_t i = 0; ok && i < history.count; i++)
            entry->hash = mix(mix(entry->hash, history.positions[i]), history.words[i]);
        advs_trace_release(&history);
    }
    return ok;
}

/* A bus and a delayed copy of it may agree for as long as they are blank. So busy buses that start
 * alike are compared later on too. Leaves the entries sorted. */
static bool part_lookalikes(Entry *entries, size_t count, const Recording *recording)
{
    qsort(entries, count, sizeof(*entries), compare_entries);
    for (size_t first = 0, end = 0; first < count; first = end) {
        while (end < count && entries[end].hash == entries[first].hash)
            end++;
        const Net *net = entries[first].net;
        const bool is_in_doubt = end - first > 1 && net->width > 1 && net->character == NET_DATA &&
                                 net->changes >= CHANGES_STUDIED;
        for (size_t i = first; is_in_doubt && i < end; i++) {
            if (!hash_later_changes(&entries[i], recording))
                return false;
        }
    }
    qsort(entries, count, sizeof(*entries), compare_entries);
    return true;
}

/* Studies each variable once, whatever the number of its names, and then links the nets that agree.
 */
static bool study_all(Inventory *inventory, const Recording *recording, Entry *entries)
{
    for (size_t i = 0; i < inventory->count; i++) {
        Net *net = &inventory->nets[i];
        entries[i] = (Entry){0, net};
        for (int bit = 0; bit < net->width; bit++) {
            const Channel *channel = &recording->channels->list[net->channels[bit]];
            entries[i].hash =
                mix(entries[i].hash + 1, (uint64_t)channel->field << 32 | channel->bit);
            inventory->net_of[net->channels[bit]] = net;
        }
    }
    qsort(entries, inventory->count, sizeof(*entries), compare_entries);
    uint64_t place = 0;
    for (size_t i = 0; i < inventory->count; i++) {
        Net *net = entries[i].net;
        if (i && entries[i].hash == place) {
            const Net own = *net;
            *net = *entries[i - 1].net;
            net->channels = own.channels;
            net->name = own.name;
            entries[i].hash = entries[i - 1].hash;
            continue;
        }
        place = entries[i].hash;
        if (!study(net, &entries[i].hash, recording))
            return false;
        entries[i].hash = net->character == NET_STILL ? place : entries[i].hash;
    }
    if (!part_lookalikes(entries, inventory->count, recording))
        return false;
    for (size_t i = 0; i < inventory->count; i++) {
        const bool repeats = i && entries[i].hash == entries[i - 1].hash;
        entries[i].net->original = repeats ? entries[i - 1].net->original : entries[i].net;
        if (repeats)
            entries[i - 1].net->next_equal = entries[i].net;
    }
    return true;
}

bool advs_take_inventory(Inventory *inventory, const Recording *recording)
{
    const size_t count = recording->channels->count;
    *inventory = (Inventory){.members = malloc(count * sizeof(int)),
                             .net_of = calloc(count, sizeof(const Net *))};
    if (!inventory->members || !inventory->net_of ||
        !group_channels(inventory, recording->channels))
        return false;
    Entry *entries = malloc((inventory->count + 1) * sizeof(*entries));
    const bool done = entries && study_all(inventory, recording, entries);
    free(entries);
    return done;
}

void advs_inventory_release(Inventory *inventory)
{
    free(inventory->nets);
    free(inventory->members);
    free(inventory->net_of);
    *inventory = (Inventory){0};
}
