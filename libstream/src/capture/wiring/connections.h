/* Which of a capture's channels each of the chip's signals is on. */
#ifndef ADVS_CAPTURE_CONNECTIONS_H
#define ADVS_CAPTURE_CONNECTIONS_H

#include "capture/wiring/lookup.h"

typedef struct Connections {
    int channel[SIGNAL_COUNT]; /* -1 when not wired */
    bool inverted[SIGNAL_COUNT];
    bool by_name[SIGNAL_COUNT]; /* "pins" did not mention it */
    bool unwired[SIGNAL_COUNT]; /* "pins" says "none", so it is not looked up by name */
    bool by_role;
    int highest_number; /* of all the channels mentioned, for ignored pins too */
} Connections;

/* The connections while they are being made. */
typedef struct Resolver {
    Connections *connections;
    const Channels *channels;
    const WiringRequest *request;
    /* A bit a channel. Nothing is allocated, so that a failure always means a wrong wiring. */
    uint8_t taken[MAX_CAPTURE_CHANNELS / 8];
} Resolver;

static inline bool advs_is_taken(const Resolver *resolver, size_t channel)
{
    return resolver->taken[channel / 8] >> channel % 8 & 1;
}

void advs_take_channel(Resolver *resolver, int channel);
void advs_connect_signal(Resolver *resolver, Signal signal, int channel, bool inverted);

/* False if there are too many probes for the role. */
bool advs_connect_role(Resolver *resolver, Role role, const Probes *probes);

static inline bool advs_any_connected(const Connections *connections, Signal first, int count)
{
    for (int i = 0; i < count; i++) {
        if (connections->channel[first + i] >= 0)
            return true;
    }
    return false;
}

static inline bool advs_wants_audio(const WiringRequest *request)
{
    const SignalList *data = &request->roles[ROLE_DATA];
    return data->count && !advs_is_pixel_pin(data->signals[0]);
}

#endif
