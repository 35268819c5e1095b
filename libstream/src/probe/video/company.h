/* The wires that go with a tap: those that may be its clock, and those that may frame it. */
#ifndef ADVS_PROBE_COMPANY_H
#define ADVS_PROBE_COMPANY_H

#include "probe/clock.h"
#include "probe/video/taps.h"

enum { MAX_PACES = 6 };

/* One way to take words from the samples. */
typedef struct Pace {
    int clock; /* a channel, or -1 */
    ClockEdges edges;
    double period; /* of a word, in positions */
    int sync;      /* with no clock, the channel whose edges the words keep step with, or -1 */
} Pace;

/* The likeliest first, and room is left for two more. given is what "pins" and names wire, and
 * edges is what the mode asks for. */
int advs_list_paces(Pace paces[MAX_PACES], const Survey *survey, const Tap *tap,
                    const Connections *given, ClockEdges edges);

/* The tap's data, the clock, the syncs that are given, and as many other likely wires as fit. */
void advs_list_company(ChannelList *list, const Survey *survey, const Tap *tap, const Pace *pace,
                       const Connections *given);

/* In points of odds: how much the wire's best name and place suggest that it goes with the tap. */
double advs_kinship(const Tap *tap, const Net *wire);

/* The channel that "pins" itself gives a signal, or -1. */
static inline int advs_given_channel(const Connections *given, Signal signal)
{
    return given->by_name[signal] ? -1 : given->channel[signal];
}

#endif
