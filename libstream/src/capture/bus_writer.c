#include "capture/bus_writer.h"

#include <math.h>
#include <stdlib.h>

#include "base/options.h"
#include "capture/wiring/resolve.h"
#include "capture/words.h"
#include "capture/writers/writer.h"

enum { MAX_SAMPLES_A_WORD = 1 << 16 };

struct BusWriter {
    AdvsWriter *writer;
    Wiring wiring;
    WriterLayout layout;
    char names[MAX_SELECTED][SIGNAL_NAME_SIZE + 2];
    uint64_t kept, flipped, clock; /* masks */
    bool ddr, self_clocked;
    double samples_a_word;
    uint64_t word_count, sample_count;
    size_t buffered;
    uint64_t samples[WRITER_BATCH];
};

static void extend_layout(WiringRequest *request, Signal signal)
{
    SignalList *layout = &request->raw_layout;
    for (int i = 0; i < layout->count; i++) {
        if (layout->signals[i] == signal)
            return;
    }
    if (signal != SIGNAL_NONE && layout->count < (int)ARRAY_SIZE(layout->signals)) {
        layout->signals[layout->count++] = signal;
        request->wanted[signal] = true;
    }
}

static AdvsStatus connect_pins(Connections *connections, const char *list,
                               const WiringRequest *request, int bit_count, AdvsError *error)
{
    Pins pins;
    Channels channels = {0};
    AdvsStatus status = advs_pins_parse(&pins, list, error);
    if (status == ADVS_OK)
        status = advs_check_pins(&pins, request, error);
    if (status == ADVS_OK)
        status = advs_channels_add_unnamed(&channels, bit_count, error);
    if (status == ADVS_OK)
        status = advs_connect(connections, &pins, &channels, request, error);
    advs_channels_clear(&channels);
    advs_pins_clear(&pins);
    return status;
}

static AdvsStatus name_channels(BusWriter *bus, const Connections *connections, AdvsError *error)
{
    bus->wiring.by_role = connections->by_role;
    for (Signal signal = 0; signal < SIGNAL_COUNT; signal++) {
        const int bit = bus->wiring.bit[signal] = connections->channel[signal];
        if (bit < 0)
            continue;
        char name[SIGNAL_NAME_SIZE];
        advs_signal_name(name, signal);
        if (bus->layout.names[bit])
            return FAIL(error, ADVS_ERR_OPTION,
                        "`pins` puts both %s and %s on channel %d; give each its own",
                        bus->layout.names[bit], name, bit);
        bus->wiring.inverted[signal] = connections->inverted[signal];
        /* So that an inverted channel is not later taken for the signal itself. */
        stpcpy(stpcpy(bus->names[bit], name), connections->inverted[signal] ? "_N" : "");
        bus->layout.names[bit] = bus->names[bit];
        bus->kept |= UINT64_C(1) << bit;
        bus->flipped |= (uint64_t)connections->inverted[signal] << bit;
    }
    return ADVS_OK;
}

static AdvsStatus lay_out(BusWriter *bus, const AdvsOptions *options, BusRequest request,
                          const SignalList *named_extras, AdvsError *error)
{
    const char *pins = advs_option_text(options, OPT_PINS);
    advs_complete_request(&request);
    if (!pins && bus->writer->format->has_names) {
        extend_layout(&request.wiring, request.clock);
        for (int i = 0; named_extras && i < named_extras->count; i++)
            extend_layout(&request.wiring, named_extras->signals[i]);
    }
    int bit_count;
    Connections connections;
    TRY(advs_word_bits_option(options, &bit_count, error));
    TRY(connect_pins(&connections, pins, &request.wiring, bit_count ? bit_count : 64, error));
    TRY(name_channels(bus, &connections, error));
    if (!bit_count && bus->writer->format == &advs_raw_format)
        bit_count = connections.highest_number / 8 * 8 + 8;
    bus->layout.bit_count = bit_count ? bit_count : connections.highest_number + 1;
    bus->layout.big_endian = advs_option_switch(options, OPT_BIG_ENDIAN_WORDS);
    bus->layout.sample_rate = advs_option_real(options, OPT_SAMPLE_RATE, 0);
    bus->wiring.word_bytes = (bus->layout.bit_count + 7) / 8;
    bus->self_clocked = request.clock == SIGNAL_NONE;
    bus->clock = bus->self_clocked ? 0 : advs_wire_mask(&bus->wiring, request.clock);
    bus->kept &= ~bus->clock;
    bus->ddr = request.ddr;
    return ADVS_OK;
}

AdvsStatus advs_bus_writer_new(BusWriter **bus, AdvsWriter *writer, const AdvsOptions *options,
                               const BusRequest *request, const SignalList *named_extras,
                               AdvsError *error)
{
    *bus = calloc(1, sizeof(**bus));
    if (!*bus)
        return FAIL_MEMORY(error);
    (*bus)->writer = writer;
    const AdvsStatus status = lay_out(*bus, options, *request, named_extras, error);
    if (status != ADVS_OK)
        advs_bus_writer_free(bus);
    return status;
}

void advs_bus_writer_free(BusWriter **bus)
{
    free(*bus);
    *bus = NULL;
}

const Wiring *advs_bus_writer_wiring(const BusWriter *bus)
{
    return &bus->wiring;
}

AdvsStatus advs_bus_writer_start(BusWriter *bus, double word_rate, AdvsError *error)
{
    const double least = bus->clock ? 2 : 1;
    bus->samples_a_word = least;
    if (bus->layout.sample_rate <= 0)
        bus->layout.sample_rate = least * word_rate;
    else if ((bus->clock || bus->self_clocked) && word_rate > 0)
        bus->samples_a_word = bus->layout.sample_rate / word_rate;
    if (bus->samples_a_word < least * (1 - 1e-9) || bus->samples_a_word > MAX_SAMPLES_A_WORD)
        return FAIL(error, ADVS_ERR_OPTION,
                    "`sample-rate` does not suit %.0f words a second; give from %.0f to %.0f",
                    word_rate, ceil(least * word_rate), MAX_SAMPLES_A_WORD * word_rate);
    return advs_writer_start(bus->writer, &bus->layout, error);
}

static AdvsStatus flush(BusWriter *bus, AdvsError *error)
{
    const size_t count = bus->buffered;
    bus->buffered = 0;
    return advs_writer_put(bus->writer, bus->samples, NULL, count, error);
}

/* Repeats the sample until this time, counted in words. */
static AdvsStatus hold_until(BusWriter *bus, uint64_t sample, double time, AdvsError *error)
{
    const uint64_t end = (uint64_t)(int64_t)(time * bus->samples_a_word + 0.5);
    for (; bus->sample_count < end; bus->sample_count++) {
        bus->samples[bus->buffered++] = sample;
        if (bus->buffered == WRITER_BATCH)
            TRY(flush(bus, error));
    }
    return ADVS_OK;
}

/* The clock's edge comes in the middle of each word. */
static AdvsStatus put_oversampled(BusWriter *bus, const uint64_t *words, size_t count,
                                  AdvsError *error)
{
    for (size_t i = 0; i < count; i++, bus->word_count++) {
        const uint64_t clock = bus->ddr && bus->word_count % 2 ? bus->clock : 0;
        const uint64_t sample = ((words[i] & bus->kept) | clock) ^ bus->flipped;
        const double start = (double)(int64_t)bus->word_count;
        TRY(hold_until(bus, sample, start + 0.5, error));
        TRY(hold_until(bus, sample ^ bus->clock, start + 1, error));
    }
    return flush(bus, error);
}

AdvsStatus advs_bus_writer_put(BusWriter *bus, const uint64_t *words, size_t count,
                               AdvsError *error)
{
    if (bus->samples_a_word > 1)
        return put_oversampled(bus, words, count, error);
    const uint64_t kept = bus->kept, flipped = bus->flipped;
    for (size_t done = 0; done < count; done += WRITER_BATCH) {
        const size_t part = MIN(count - done, WRITER_BATCH);
        for (size_t i = 0; i < part; i++)
            bus->samples[i] = (words[done + i] & kept) ^ flipped;
        TRY(advs_writer_put(bus->writer, bus->samples, NULL, part, error));
    }
    return ADVS_OK;
}
