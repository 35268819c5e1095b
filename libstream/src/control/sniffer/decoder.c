/* Samples of SCL and SDA to I2C transfers. */
#include <math.h>
#include <stdlib.h>

#include "base/options.h"
#include "capture/samples.h"
#include "control/sniffer/edges.h"
#include "control/sniffer/i2c_filter.h"
#include "control/sniffer/transcript.h"

enum {
    DEFAULT_GLITCH_NS = 50, /* The I2C specification has inputs ignore shorter spikes. */
    BITS_WITH_ACKNOWLEDGE = 9,
};

static const Signal signals[I2C_LINES] = {[SCL] = SIGNAL_SCL, [SDA] = SIGNAL_SDA};

struct AdvsI2cDecoder {
    AdvsCapture *capture;
    Bus *bus;
    CpuLevel cpu;
    double glitch_ns; /* negative for the default */
    bool started;
    EdgeScanner scanner;
    I2cFilter filter;

    bool in_transfer, have_address, found_any;
    int bit_count;
    unsigned bits;
    AdvsI2cTransfer current, finished;
    bool ready;
    uint8_t data[PIECE_SIZE];
    Transcript transcript;
};

static AdvsStatus set_up(AdvsI2cDecoder *decoder, const AdvsOptions *options, AdvsError *error)
{
    decoder->glitch_ns = advs_option_real(options, OPT_GLITCH, -1);
    decoder->cpu = advs_cpu_level(advs_option_text(options, OPT_CPU));
    advs_transcript_init(&decoder->transcript,
                         (Chip)advs_option_int(options, OPT_CHIP, CHIP_ADV7619));
    const BusRequest request = {
        .wiring = {.wanted = {[SIGNAL_SCL] = true, [SIGNAL_SDA] = true},
                   .raw_layout = {I2C_LINES, {SIGNAL_SCL, SIGNAL_SDA}}},
        .clock = SIGNAL_NONE,
    };
    return advs_bus_new(&decoder->bus, decoder->capture, options, &request, error);
}

AdvsStatus advs_i2c_decoder_new(AdvsI2cDecoder **decoder, AdvsCapture *capture,
                                const AdvsOptions *options, AdvsError *error)
{
    *decoder = calloc(1, sizeof(**decoder));
    if (!*decoder)
        return FAIL_MEMORY(error);
    (*decoder)->capture = capture;
    AdvsOptions *merged;
    AdvsStatus status = advs_capture_merge_options(&merged, capture, options, error);
    if (status == ADVS_OK)
        status = set_up(*decoder, merged, error);
    advs_options_free(&merged);
    if (status != ADVS_OK)
        advs_i2c_decoder_free(decoder);
    return status;
}

void advs_i2c_decoder_free(AdvsI2cDecoder **decoder)
{
    if (*decoder)
        advs_bus_free(&(*decoder)->bus);
    free(*decoder);
    *decoder = NULL;
}

static double seconds_at(const AdvsI2cDecoder *decoder, uint64_t position)
{
    const double rate = advs_capture_info(decoder->capture)->position_rate;
    return rate > 0 ? (double)position / rate : -1;
}

static void hand_over(AdvsI2cDecoder *decoder, uint64_t position, Ending ending)
{
    decoder->finished = decoder->current;
    advs_transcript_add(&decoder->transcript, &decoder->finished, seconds_at(decoder, position),
                        ending);
    decoder->ready = decoder->found_any = true;
}

static void end_transfer(AdvsI2cDecoder *decoder, uint64_t position, Ending ending)
{
    if (decoder->in_transfer && decoder->have_address)
        hand_over(decoder, position, ending);
    decoder->in_transfer = false;
}

static void take_byte(AdvsI2cDecoder *decoder, uint8_t byte, bool acknowledged, uint64_t position)
{
    AdvsI2cTransfer *transfer = &decoder->current;
    if (!decoder->have_address) {
        decoder->have_address = true;
        transfer->address = byte >> 1;
        transfer->is_read = byte & 1;
        transfer->answered = acknowledged;
        if (!acknowledged && !transfer->is_read &&
            advs_tracker_find(&decoder->transcript.tracker, byte) != MAP_NONE)
            advs_post_event(advs_capture_sink(decoder->capture), ADVS_EVENT_I2C_NO_ACKNOWLEDGE,
                            AT_POSITION(position),
                            "the part did not answer a write to %02X; the map may have no address "
                            "yet, or the part may be in reset",
                            byte);
        return;
    }
    transfer->accepted += transfer->accepted == transfer->size && acknowledged;
    decoder->data[transfer->size++] = byte;
    if (transfer->size < PIECE_SIZE)
        return;
    hand_over(decoder, position, ENDED_BY_START);
    transfer->continues = true;
    transfer->size = transfer->accepted = 0;
    transfer->position = position;
    transfer->time = seconds_at(decoder, position);
}

static void take_condition(AdvsI2cDecoder *decoder, bool stop, uint64_t position)
{
    /* The rise of SCL that leads to a STOP or a repeated START is no bit. */
    decoder->current.broken = decoder->in_transfer && decoder->bit_count > 1;
    if (decoder->current.broken)
        advs_post_event(advs_capture_sink(decoder->capture), ADVS_EVENT_I2C_SHORT_BYTE,
                        AT_POSITION(position),
                        "a %s came after %d bits of a byte; look for noise, raise `glitch` or "
                        "sample faster",
                        stop ? "STOP" : "START", decoder->bit_count - 1);
    end_transfer(decoder, position, stop ? ENDED_BY_STOP : ENDED_BY_START);
    decoder->in_transfer = !stop;
    decoder->have_address = false;
    decoder->bit_count = 0;
    decoder->current = (AdvsI2cTransfer){
        .position = position, .time = seconds_at(decoder, position), .data = decoder->data};
}

static void take_edge(AdvsI2cDecoder *decoder, int line, uint64_t position)
{
    const bool scl = decoder->filter.lines[SCL].level, sda = decoder->filter.lines[SDA].level;
    if (scl && line == SDA) {
        take_condition(decoder, sda, position);
    } else if (scl && decoder->in_transfer) {
        decoder->bits = decoder->bits << 1 | sda;
        decoder->bit_count = (decoder->bit_count + 1) % BITS_WITH_ACKNOWLEDGE;
        if (decoder->bit_count == 0)
            take_byte(decoder, decoder->bits >> 1 & 0xFF, !sda, position);
    }
}

static AdvsStatus start(AdvsI2cDecoder *decoder, AdvsError *error)
{
    const Wiring *wiring;
    TRY(advs_bus_start(decoder->bus, &wiring, error));
    for (int i = 0; i < I2C_LINES; i++) {
        if (!advs_is_wired(wiring, signals[i]))
            return FAIL(error, ADVS_ERR_OPTION,
                        "no channel is named %s; say which it is, as in `pins=SCL=0,SDA=1`",
                        i == SCL ? "SCL" : "SDA");
    }
    const double rate = advs_capture_info(decoder->capture)->position_rate;
    if (rate <= 0 && decoder->glitch_ns > 0)
        return FAIL(error, ADVS_ERR_OPTION,
                    "`glitch` is a time, and the capture has no rate; give `sample-rate`");
    const double nanoseconds = decoder->glitch_ns < 0 ? DEFAULT_GLITCH_NS : decoder->glitch_ns;
    decoder->filter.width = (uint64_t)ceil(nanoseconds * rate / 1e9);
    advs_scanner_init(&decoder->scanner, decoder->bus, wiring, signals, I2C_LINES, decoder->cpu);
    decoder->started = true;
    return ADVS_OK;
}

static AdvsStatus feed_filter(AdvsI2cDecoder *decoder, AdvsError *error)
{
    Scanned scanned;
    const AdvsStatus status = advs_scanner_read(&decoder->scanner, &scanned, error);
    if (status == ADVS_END && !decoder->found_any)
        return FAIL(error, ADVS_ERR_NO_SIGNAL,
                    "the capture holds no I2C transfer; check `pins`, and that SCL and SDA are "
                    "not exchanged");
    TRY(status);
    if (scanned.kind == SCAN_BEGIN)
        advs_i2c_filter_begin(&decoder->filter, scanned.levels);
    else if (scanned.kind == SCAN_CHANGE)
        advs_i2c_filter_put(&decoder->filter, scanned.levels, scanned.position);
    else
        advs_i2c_filter_flush(&decoder->filter);
    return ADVS_OK;
}

AdvsStatus advs_i2c_decoder_read(AdvsI2cDecoder *decoder, const AdvsI2cTransfer **transfer,
                                 AdvsError *error)
{
    if (!decoder->started)
        TRY(start(decoder, error));
    for (decoder->ready = false; !decoder->ready;) {
        int line;
        uint64_t position;
        if (advs_i2c_filter_get(&decoder->filter, &line, &position))
            take_edge(decoder, line, position);
        else if (decoder->filter.flushing && decoder->in_transfer)
            end_transfer(decoder, decoder->current.position, ENDED_BY_CAPTURE);
        else
            TRY(feed_filter(decoder, error));
    }
    *transfer = &decoder->finished;
    return ADVS_OK;
}

AdvsStatus advs_i2c_decoder_edid(AdvsI2cDecoder *decoder, const uint8_t **edid, size_t *size,
                                 AdvsError *error)
{
    *edid = decoder->transcript.edid;
    return advs_transcript_edid(&decoder->transcript, advs_capture_sink(decoder->capture),
                                decoder->finished.position, size, error);
}
