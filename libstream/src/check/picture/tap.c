#include "check/picture/tap.h"

#include <strings.h>

AdvsStatus advs_connect_mode(Connections *connections, const Given *given, const Channels *channels,
                             const PinMap *map, AdvsError *error)
{
    BusRequest request;
    advs_pin_map_request(map, &request);
    TRY(advs_check_pins(&given->pins, &request.wiring, error));
    return advs_connect(connections, &given->pins, channels, &request.wiring, error);
}

static int bit_of(const Tap *tap, int channel)
{
    FOR_EACH_BIT (bit, channel < 0 ? 0 : tap->bits) {
        if (advs_is_alias(&tap->channels->list[tap->channel_at[bit]],
                          &tap->channels->list[channel]))
            return bit;
    }
    return NO_CHANNEL;
}

/* What analyzers call their probes says nothing of where they were clipped on. */
static bool has_default_name(const Channels *channels, int index)
{
    static const char *const stems[] = {"", "D", "CH", "Channel", "Channel ", "DIO", "DIO "};
    const Channel *channel = &channels->list[index];
    for (size_t i = 0; i < ARRAY_SIZE(stems); i++) {
        if (strlen(stems[i]) == (size_t)channel->stem_length &&
            strncasecmp(channel->name, stems[i], strlen(stems[i])) == 0 &&
            channel->name[channel->stem_length] != '[')
            return true;
    }
    return channels->unnamed;
}

AdvsStatus advs_connect_sync(Connections *connections, const Given *given, const Channels *channels,
                             AdvsError *error)
{
    WiringRequest request = {0};
    for (Signal signal = SIGNAL_LLC; signal <= SIGNAL_FIELD; signal++)
        request.wanted[signal] = true;
    return advs_connect(connections, &given->pins, channels, &request, error);
}

/* A pin that has been told to carry FIELD, or to mark other pixels, cannot be held to the lines. */
static void apply_settings(Stated *stated, const Given *given)
{
    const SyncPins pins = given->setup.sync_pins;
    if (pins.field_on_de || advs_is_shifted(pins.de) || advs_is_shifted(pins.de_rows[0]) ||
        advs_is_shifted(pins.de_rows[1]) || given->setup.sync > SYNC_DE)
        stated->sync[SYNC_PIN_DE] = NO_CHANNEL;
    if (pins.field_on_vs)
        stated->sync[SYNC_PIN_VS] = NO_CHANNEL;
}

Stated advs_stated_wiring(const Given *given, const Tap *tap, const PinMap *map)
{
    Stated stated = {.sync = {NO_CHANNEL, NO_CHANNEL, NO_CHANNEL, NO_CHANNEL}};
    Connections connections;
    if (advs_connect_mode(&connections, given, tap->channels, map, NULL) != ADVS_OK &&
        advs_connect_sync(&connections, given, tap->channels, NULL) != ADVS_OK)
        return stated;
    stated.de_is_by_name = connections.by_name[SIGNAL_DE];
    for (int i = 0; i < SYNC_PINS; i++)
        stated.sync[i] = bit_of(tap, connections.channel[SIGNAL_DE + i]);
    apply_settings(&stated, given);
    for (int pin = 0; pin < PIXEL_PIN_COUNT; pin++) {
        const int channel = connections.channel[SIGNAL_P0 + pin], bit = bit_of(tap, channel);
        if (bit == NO_CHANNEL)
            continue;
        stated.data.channels |= BIT(bit);
        stated.data.inverted |= connections.inverted[SIGNAL_P0 + pin] ? BIT(bit) : 0;
        stated.data.pin[bit] = (uint8_t)pin;
        stated.is_default |=
            connections.by_name[SIGNAL_P0 + pin] && has_default_name(tap->channels, channel);
    }
    return stated;
}
