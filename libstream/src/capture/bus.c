#include "capture/bus.h"

#include <stdlib.h>

#include "base/options.h"
#include "capture/samples.h"
#include "capture/wiring/resolve.h"

struct Bus {
    AdvsCapture *capture;
    AdvsOptions *options;
    BusRequest request;
    Pins pins;
    bool started;
    Wiring wiring;
};

AdvsStatus advs_bus_new(Bus **handle, AdvsCapture *capture, const AdvsOptions *options,
                        const BusRequest *request, AdvsError *error)
{
    Bus *bus = *handle = calloc(1, sizeof(*bus));
    if (!bus)
        return FAIL_MEMORY(error);
    bus->capture = capture;
    bus->request = *request;
    advs_complete_request(&bus->request);
    AdvsStatus status = advs_capture_merge_options(&bus->options, capture, options, error);
    if (status == ADVS_OK)
        status = advs_pins_parse(&bus->pins, advs_option_text(bus->options, OPT_PINS), error);
    if (status == ADVS_OK)
        status = advs_check_pins(&bus->pins, &request->wiring, error);
    if (status != ADVS_OK)
        advs_bus_free(handle);
    return status;
}

void advs_bus_free(Bus **handle)
{
    Bus *bus = *handle;
    if (!bus)
        return;
    advs_pins_clear(&bus->pins);
    advs_options_free(&bus->options);
    free(bus);
    *handle = NULL;
}

/* Asks for the channels in the order of their signals, which keeps buses in one piece. */
static AdvsStatus select_channels(Bus *bus, const Connections *connections, AdvsError *error)
{
    Selection selection = {.min_word_bytes = connections->highest_number / 8 + 1};
    ChannelList *wanted = &selection.wanted;
    for (Signal signal = 0; signal < SIGNAL_COUNT; signal++) {
        if (connections->channel[signal] < 0)
            continue;
        if (wanted->count == MAX_SELECTED)
            return FAIL(error, ADVS_ERR_OPTION, "more than %d signals are wired; leave some out",
                        MAX_SELECTED);
        wanted->channels[wanted->count++] = connections->channel[signal];
    }
    TRY(advs_capture_select(bus->capture, &selection, error));
    bus->wiring = (Wiring){.word_bytes = selection.word_bytes, .by_role = connections->by_role};
    int next = 0;
    for (Signal signal = 0; signal < SIGNAL_COUNT; signal++) {
        bus->wiring.bit[signal] = connections->channel[signal] < 0 ? -1 : selection.bit[next++];
        bus->wiring.inverted[signal] = connections->inverted[signal];
    }
    return ADVS_OK;
}

AdvsStatus advs_bus_start(Bus *bus, const Wiring **wiring, AdvsError *error)
{
    if (!bus->started) {
        const CaptureHeader *header;
        Connections connections;
        TRY(advs_capture_start(bus->capture, bus->options, &header, error));
        TRY(advs_connect(&connections, &bus->pins, &header->channels, &bus->request.wiring, error));
        TRY(select_channels(bus, &connections, error));
        bus->started = true;
    }
    *wiring = &bus->wiring;
    return ADVS_OK;
}

AdvsStatus advs_bus_read(Bus *bus, Block *block, AdvsError *error)
{
    const Wiring *wiring;
    TRY(advs_bus_start(bus, &wiring, error));
    return advs_capture_read(bus->capture, block, error);
}
