#include "capture/bus.h"

#include <stdio.h>
#include <stdlib.h>

#include "base/options.h"
#include "capture/clock/pacer.h"
#include "capture/clock/recovery.h"
#include "capture/clock/resampler.h"

struct Bus {
    AdvsCapture *capture;
    AdvsOptions *options;
    BusRequest request;
    Pins pins;
    Connections connections;
    bool is_connected, started;
    Wiring wiring;
    RecoverySetup setup;
    char clock_name[96];
    Recovery *recovery;   /* when the clock is wired */
    Resampler *resampler; /* when it is not, and the capture lists changes */
    Pacer *pacer;         /* when it is not, and its rate is given for samples */
};

AdvsStatus advs_bus_new_connected(Bus **bus_handle, AdvsCapture *capture,
                                  const AdvsOptions *options, const BusRequest *request,
                                  const Connections *connections, AdvsError *error)
{
    Bus *bus = *bus_handle = calloc(1, sizeof(*bus));
    if (!bus)
        return FAIL_MEMORY(error);
    bus->capture = capture;
    bus->request = *request;
    advs_complete_request(&bus->request);
    bus->is_connected = connections;
    if (connections)
        bus->connections = *connections;
    AdvsStatus status = advs_capture_merge_options(&bus->options, capture, options, error);
    if (status == ADVS_OK && !connections)
        status = advs_pins_parse(&bus->pins, advs_option_text(bus->options, OPT_PINS), error);
    if (status == ADVS_OK)
        status = advs_check_pins(&bus->pins, &request->wiring, error);
    if (status == ADVS_OK)
        status = advs_parse_clock_phase(&bus->setup.clock, bus->options, error);
    if (status != ADVS_OK)
        advs_bus_free(bus_handle);
    return status;
}

AdvsStatus advs_bus_new(Bus **bus, AdvsCapture *capture, const AdvsOptions *options,
                        const BusRequest *request, AdvsError *error)
{
    return advs_bus_new_connected(bus, capture, options, request, NULL, error);
}

void advs_bus_free(Bus **bus_handle)
{
    Bus *bus = *bus_handle;
    if (!bus)
        return;
    advs_recovery_free(&bus->recovery);
    free(bus->resampler);
    free(bus->pacer);
    advs_pins_clear(&bus->pins);
    advs_options_free(&bus->options);
    free(bus);
    *bus_handle = NULL;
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
        if (signal == SIGNAL_SCL || signal == SIGNAL_SDA)
            selection.pulled_up |= UINT64_C(1) << wanted->count;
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

static uint64_t data_mask(const Bus *bus)
{
    uint64_t mask = 0;
    for (Signal signal = 0; signal < SIGNAL_COUNT; signal++)
        mask |= signal == bus->request.clock ? 0 : advs_wire_mask(&bus->wiring, signal);
    return mask;
}

static AdvsStatus start_recovery(Bus *bus, const CaptureHeader *header,
                                 const Connections *connections, AdvsError *error)
{
    const Signal clock = bus->request.clock;
    char name[SIGNAL_NAME_SIZE];
    snprintf(bus->clock_name, sizeof(bus->clock_name), "%s=%s", advs_signal_name(name, clock),
             header->channels.list[connections->channel[clock]].name);
    if (data_mask(bus) & advs_wire_mask(&bus->wiring, clock))
        return FAIL(error, ADVS_ERR_OPTION,
                    "`pins`: the clock %s shares its channel with another signal; give it its own",
                    bus->clock_name);
    RecoverySetup *setup = &bus->setup;
    setup->clock.bit = bus->wiring.bit[clock];
    setup->clock.inverted = bus->wiring.inverted[clock];
    setup->clock.ddr = bus->request.ddr;
    setup->clock.data_mask = data_mask(bus);
    setup->clock_name = bus->clock_name;
    setup->word_bytes = bus->wiring.word_bytes;
    setup->timed = header->timed;
    setup->may_be_sampling_clock = header->on_chip && connections->by_name[clock];
    bus->recovery = advs_recovery_new(bus->capture, bus->options, setup);
    return bus->recovery ? ADVS_OK : FAIL_MEMORY(error);
}

static AdvsStatus start_resampler(Bus *bus, double period, uint64_t sync_mask, AdvsError *error)
{
    bus->resampler = calloc(1, sizeof(*bus->resampler));
    if (!bus->resampler)
        return FAIL_MEMORY(error);
    bus->resampler->capture = bus->capture;
    bus->resampler->period = period;
    bus->resampler->sync_mask = sync_mask;
    bus->resampler->skips_idle = true;
    return ADVS_OK;
}

static AdvsStatus follow_pixel_clock(Bus *bus, const CaptureHeader *header, double pixel_clock,
                                     AdvsError *error)
{
    if (header->step_rate <= 0)
        return FAIL(error, ADVS_ERR_OPTION,
                    "`pixel-clock` needs the capture's own rate; give `sample-rate` too");
    const double word_rate = pixel_clock * (bus->request.ddr ? 2 : 1);
    const double ratio = header->sample_rate / word_rate;
    if (header->sample_rate > 0 && ratio < 1)
        return FAIL(error, ADVS_ERR_OPTION,
                    "`pixel-clock` gives more words than the capture has samples; check it and "
                    "`sample-rate`, or capture faster");
    if (ratio > 1 && ratio < 2)
        advs_post_event(advs_capture_sink(bus->capture), ADVS_EVENT_UNDERSAMPLED, AT_POSITION(0),
                        "the capture is undersampled, with fewer than 2 samples a word, so some "
                        "words will be wrong");
    const double period = header->step_rate / word_rate;
    uint64_t sync_mask = advs_wire_mask(&bus->wiring, SIGNAL_HS);
    if (!sync_mask)
        sync_mask = advs_wire_mask(&bus->wiring, SIGNAL_DE);
    if (!sync_mask)
        sync_mask = data_mask(bus);
    if (header->timed)
        return start_resampler(bus, period, sync_mask, error);
    bus->pacer = advs_pacer_new(bus->capture, period, sync_mask,
                                advs_cpu_level(advs_option_text(bus->options, OPT_CPU)));
    return bus->pacer ? ADVS_OK : FAIL_MEMORY(error);
}

static AdvsStatus start_clock(Bus *bus, const CaptureHeader *header, const Connections *connections,
                              AdvsError *error)
{
    const Signal clock = bus->request.clock;
    if (clock == SIGNAL_NONE)
        return ADVS_OK;
    if (advs_is_wired(&bus->wiring, clock))
        return start_recovery(bus, header, connections, error);
    const double pixel_clock =
        clock == SIGNAL_LLC ? advs_option_real(bus->options, OPT_PIXEL_CLOCK, 0) : 0;
    if (pixel_clock > 0)
        return follow_pixel_clock(bus, header, pixel_clock, error);
    if (!header->timed)
        return ADVS_OK;
    TRY(start_resampler(bus, 0, 0, error));
    return advs_resample_as_captured(
        bus->resampler, header,
        clock == SIGNAL_LLC ? "`pixel-clock`, or wire the clock with `pins=LLC=CHANNEL`"
                            : "wire the clock with `pins=SCLK=CHANNEL`",
        error);
}

AdvsStatus advs_bus_start(Bus *bus, const Wiring **wiring, AdvsError *error)
{
    if (!bus->started) {
        const CaptureHeader *header;
        Connections *connections = &bus->connections;
        TRY(advs_capture_start(bus->capture, bus->options, &header, error));
        if (!bus->is_connected)
            TRY(advs_connect(connections, &bus->pins, &header->channels, &bus->request.wiring,
                             error));
        TRY(select_channels(bus, connections, error));
        TRY(start_clock(bus, header, connections, error));
        bus->started = true;
    }
    *wiring = &bus->wiring;
    return ADVS_OK;
}

AdvsStatus advs_bus_read(Bus *bus, Block *block, AdvsError *error)
{
    const Wiring *wiring;
    TRY(advs_bus_start(bus, &wiring, error));
    if (bus->recovery)
        return advs_recovery_read(bus->recovery, block, error);
    if (bus->pacer)
        return advs_pacer_read(bus->pacer, block, error);
    if (bus->resampler)
        return advs_resampler_read(bus->resampler, block, error);
    return advs_capture_read(bus->capture, block, error);
}
