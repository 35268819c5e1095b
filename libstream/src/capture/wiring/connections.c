#include "capture/wiring/connections.h"

void advs_take_channel(Resolver *resolver, int channel)
{
    resolver->taken[channel / 8] |= 1 << channel % 8;
}

void advs_connect_signal(Resolver *resolver, Signal signal, int channel, bool inverted)
{
    Connections *connections = resolver->connections;
    const int number = resolver->channels->list[channel].number;
    connections->highest_number = MAX(connections->highest_number, number);
    if (!resolver->request->wanted[signal])
        return;
    connections->channel[signal] = channel;
    connections->inverted[signal] = inverted;
    advs_take_channel(resolver, channel);
}

bool advs_connect_role(Resolver *resolver, Role role, const Probes *probes)
{
    const SignalList *signals = &resolver->request->roles[role];
    const int count = probes->list.count;
    const int samples = role == ROLE_DATA ? 1 : MAX(resolver->request->samples_per_role, 1);
    if (count > signals->count || count % samples)
        return false;
    for (int i = 0, each = count / samples; i < count; i++)
        advs_connect_signal(resolver,
                            signals->signals[i / each * (signals->count / samples) + i % each],
                            probes->list.channels[i], probes->inverted[i]);
    resolver->connections->by_role |= role != ROLE_DATA;
    return true;
}
