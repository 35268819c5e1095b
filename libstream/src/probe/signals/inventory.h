/* A file's channels grouped into signals, and what each of them does. They are called nets here,
 * since a Signal is one of the chip's. */
#ifndef ADVS_PROBE_INVENTORY_H
#define ADVS_PROBE_INVENTORY_H

#include "capture/wiring/names.h"
#include "probe/signals/recording.h"

typedef enum Character {
    NET_STILL,
    NET_ONE_SHOT, /* one change or one pulse, as of a reset, or of VS in a short capture */
    NET_CLOCK,    /* a wire that ticks steadily, as HS and LRCLK do too */
    NET_PULSE,    /* a wire that repeats itself, with pauses */
    NET_COUNTER,
    NET_DATA,
} Character;

typedef struct Net {
    const int *channels; /* least significant first */
    int width;
    Name name;
    Character character;
    /* The outermost net that always equals this one: another name for it, or a copy with no delay.
     * It is the net itself if there is none. */
    const struct Net *original;
    const struct Net *next_equal; /* lists them all, from the original on */
    uint64_t sequence;            /* a hash of its first values, which a delayed copy shares */
    uint64_t changes;
    uint64_t busy_from; /* a position past its first stray changes */
    uint64_t moving;    /* its bits that changed among the first changes */
    double period;      /* of a clock or a pulse, in positions */
    bool is_noise;      /* about half of its moving bits flip at each change */
} Net;

typedef struct Inventory {
    Net *nets; /* in the file's order */
    size_t count;
    bool has_buses;
    int *members;
    const Net **net_of; /* by channel */
} Inventory;

/* False when out of memory. Release it in any case. */
bool advs_take_inventory(Inventory *inventory, const Recording *recording);
void advs_inventory_release(Inventory *inventory);

/* How well the best of the net's names, or of its equals' names, fits a meaning. */
Fit advs_net_fit(const Net *net, Meaning meaning);

/* Adds the net's channels, or the lowest that fit. */
void advs_list_net(ChannelList *list, const Net *net);

#endif
