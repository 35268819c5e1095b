/* Finding channels and buses by name. */
#ifndef ADVS_CAPTURE_LOOKUP_H
#define ADVS_CAPTURE_LOOKUP_H

#include "capture/wiring/pins.h"

typedef struct Match {
    int channel; /* -1 when nothing matches */
    int rival;   /* a different signal that matches as well, else -1 */
    int rank;
} Match;

#define NO_MATCH ((Match){-1, -1, 0})

/* Considers a channel; higher ranks win, and 0 is no match. Among equals, one whose scope holds the
 * others wins. */
void advs_match_offer(Match *match, const Channels *channels, size_t channel, int rank);

Match advs_match_name(const Channels *channels, const char *name, size_t length);

/* The channel with this index on the bus called stem; with an index of -1, any on that bus. */
Match advs_match_bus(const Channels *channels, const char *stem, size_t length, int index);

/* The bus that member is on, most significant first. Gives its width, which may be more than
 * the list holds. */
int advs_bus_members(ChannelList *bus, const Channels *channels, int member);

#endif
