#include "capture/wiring/resolve.h"

#include <stdio.h>
#include <stdlib.h>

#include "capture/wiring/usual_names.h"

AdvsStatus advs_check_pins(const Pins *pins, const WiringRequest *request, AdvsError *error)
{
    char roles[64] = "";
    size_t used = 0;
    for (Role role = 0; role < ROLE_COUNT; role++) {
        if (request->roles[role].count)
            used +=
                (size_t)snprintf(roles + used, sizeof(roles) - used, "%s, ", advs_role_name(role));
    }
    const bool video = request->roles[ROLE_DATA].count && !advs_wants_audio(request);
    for (int i = 0; i < pins->count; i++) {
        const Role role = pins->items[i].role;
        /* One wiring file may serve video, audio and I2C, so only video minds a missing role. */
        if (video && role != ROLE_COUNT && !request->roles[role].count)
            return FAIL(error, ADVS_ERR_OPTION,
                        "`pins`: this mode has no %s; use %sor pin numbers such as P23:16",
                        advs_role_name(role), roles);
    }
    return ADVS_OK;
}

static bool wants_any(const WiringRequest *request, const PinItem *item)
{
    if (item->role != ROLE_COUNT)
        return request->roles[item->role].count > 0;
    for (Signal signal = MIN(item->first, item->last); signal <= MAX(item->first, item->last);
         signal++) {
        if (request->wanted[signal])
            return true;
    }
    return false;
}

static AdvsStatus connect_item(Resolver *resolver, const PinItem *item, AdvsError *error)
{
    const WiringRequest *request = resolver->request;
    Connections *connections = resolver->connections;
    const bool audio = item->role == ROLE_COUNT
                           ? item->first >= SIGNAL_AP0 && item->first < item->last
                           : advs_wants_audio(request);
    const bool wanted = wants_any(request, item);
    Probes probes;
    const AdvsStatus status = advs_find_probes(&probes, resolver->channels, item, audio, error);
    if (status != ADVS_OK)
        return wanted ? status : ADVS_OK;
    const int count = probes.list.count;
    for (int i = 0; i < count; i++) {
        const int channel = probes.list.channels[i];
        advs_take_channel(resolver, channel);
        connections->highest_number =
            MAX(connections->highest_number, resolver->channels->list[channel].number);
    }
    if (!wanted || (item->role != ROLE_COUNT && advs_connect_role(resolver, item->role, &probes)))
        return ADVS_OK;
    if (item->role != ROLE_COUNT) {
        const int most = request->roles[item->role].count;
        return FAIL(error, ADVS_ERR_OPTION, "`pins`: %s=%.200s is %d channels; give %s %d%s",
                    item->left, item->right, count,
                    count > most ? "at most" : "an even number, up to", most,
                    count > most ? ", or name the pins, as in P35:0=data"
                                 : ", since this mode carries two samples a word");
    }
    connections->unwired[item->first] = !count;
    if (!count) {
        connections->channel[item->first] = -1;
        return ADVS_OK;
    }
    TRY(advs_check_pin_count(item, count, error));
    for (int i = 0; i < count; i++)
        advs_connect_signal(resolver, item->first < item->last ? item->first + i : item->first - i,
                            probes.list.channels[i], probes.inverted[i]);
    return ADVS_OK;
}

static bool has_data(const Connections *connections)
{
    return advs_any_connected(connections, SIGNAL_P0, PIXEL_PIN_COUNT) ||
           advs_any_connected(connections, SIGNAL_AP0, 2 * AUDIO_PIN_COUNT);
}

static bool mentions_data(const Pins *pins, const WiringRequest *request)
{
    const bool audio = advs_wants_audio(request);
    for (int i = 0; i < pins->count; i++) {
        const Signal signal = pins->items[i].first;
        if (pins->items[i].role == ROLE_COUNT &&
            (audio ? signal >= SIGNAL_AP0 && signal < SIGNAL_SCL : advs_is_pixel_pin(signal)))
            return request->roles[ROLE_DATA].count > 0;
    }
    return false;
}

/* The default layout takes the lowest channels that "pins" left free. */
static AdvsStatus connect_layout(Resolver *resolver, AdvsError *error)
{
    const SignalList *layout = &resolver->request->raw_layout;
    size_t channel = 0;
    for (int i = 0; i < layout->count; i++) {
        if (resolver->connections->channel[layout->signals[i]] >= 0)
            continue;
        while (channel < resolver->channels->count && advs_is_taken(resolver, channel))
            channel++;
        if (channel == resolver->channels->count)
            return FAIL(error, ADVS_ERR_OPTION,
                        "words of %zu bits cannot hold all %d pins; check the word size, or say "
                        "with `pins` which pins were probed",
                        resolver->channels->count, layout->count);
        advs_connect_signal(resolver, layout->signals[i], (int)channel++, false);
    }
    return ADVS_OK;
}

static AdvsStatus connect_all(Resolver *resolver, const Pins *pins, AdvsError *error)
{
    const WiringRequest *request = resolver->request;
    Connections *connections = resolver->connections;
    for (int i = 0; i < pins->count; i++)
        TRY(connect_item(resolver, &pins->items[i], error));
    for (Signal signal = 0; signal < SIGNAL_COUNT; signal++)
        connections->by_name[signal] = connections->channel[signal] < 0;
    if (!has_data(connections) && mentions_data(pins, request))
        return FAIL(error, ADVS_ERR_OPTION, "`pins` wires none of the data pins in use; %s",
                    advs_wants_audio(request)
                        ? "check the protocol, or name the lines with DATA="
                        : "'advstream modes CODE' lists them, or wire them as DATA=");
    if (!resolver->channels->unnamed)
        advs_connect_by_name(resolver);
    else if (!has_data(connections))
        TRY(connect_layout(resolver, error));
    if (has_data(connections) || !request->roles[ROLE_DATA].count)
        return ADVS_OK;
    char list[700];
    advs_describe_channels(resolver->channels, list, sizeof(list));
    return FAIL(error, ADVS_ERR_OPTION,
                "no channel is known to carry the data; wire it, as in `pins=%s`. The capture's "
                "channels are %s",
                advs_wants_audio(request) ? "SCLK=0,LRCLK=1,DATA=2" : "DATA=7:0,LLC=8", list);
}

AdvsStatus advs_connect(Connections *connections, const Pins *pins, const Channels *channels,
                        const WiringRequest *request, AdvsError *error)
{
    *connections = (Connections){0};
    for (Signal signal = 0; signal < SIGNAL_COUNT; signal++)
        connections->channel[signal] = -1;
    Resolver resolver = {connections, channels, request};
    return connect_all(&resolver, pins, error);
}
