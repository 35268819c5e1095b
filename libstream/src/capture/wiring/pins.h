/* The option "pins", taken apart but not yet matched with a capture. */
#ifndef ADVS_CAPTURE_PINS_H
#define ADVS_CAPTURE_PINS_H

#include "capture/channels.h"
#include "capture/wiring.h"

enum { MAX_PIN_ITEMS = 256, SIGNAL_NAME_SIZE = 16 };

/* LEFT=RIGHT. The left is a role, or the signals from first to last. */
typedef struct PinItem {
    const char *left, *right;
    Role role; /* ROLE_COUNT for signals */
    Signal first, last;
} PinItem;

typedef struct Pins {
    char *text; /* what the items point into */
    int count;
    PinItem items[MAX_PIN_ITEMS];
} Pins;

/* Reads any wiring files too. A NULL list has no items. advs_pins_clear() follows in any case. */
AdvsStatus advs_pins_parse(Pins *pins, const char *list, AdvsError *error);
void advs_pins_clear(Pins *pins);

/* For an item that names signals: the right side must have as many channels. */
AdvsStatus advs_check_pin_count(const PinItem *item, int count, AdvsError *error);

/* An item's right side, in the order written. */
typedef struct Probes {
    ChannelList list;
    bool inverted[MAX_SELECTED];
} Probes;

/* A whole bus comes most significant first, or from its lowest index if counting_up. "none"
 * for a single signal gives no channel. */
AdvsStatus advs_find_probes(Probes *probes, const Channels *channels, const PinItem *item,
                            bool counting_up, AdvsError *error);

/* "P16", "LLC", "DATA0". Gives name. */
char *advs_signal_name(char name[SIGNAL_NAME_SIZE], Signal signal);
const char *advs_role_name(Role role);

static inline bool advs_is_pixel_pin(Signal signal)
{
    return signal >= SIGNAL_P0 && signal < SIGNAL_LLC;
}

#endif
