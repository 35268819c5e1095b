/* Samples of the CEC pin to messages. Each bit is a low pulse, whose length gives its value. */
#include <advstream/cec.h>
#include <advstream/control.h>
#include <stdlib.h>

#include "base/options.h"
#include "capture/samples.h"
#include "control/cec.h"
#include "control/sniffer/cec_text.h"
#include "control/sniffer/edges.h"

/* In microseconds. The limits are wider than the standard's, as real devices need. */
enum {
    SPIKE = 100,         /* A shorter pulse of either level is ignored. */
    SAMPLE_POINT = 1050, /* A one is low for 600 and a zero for 1500. */
    LONGEST_ZERO = 2100,
    SHORTEST_START = 3200, /* A start bit is low for 3700, and a follower's protest for 3600. */
    LONGEST_START = 4300,
    BIT_PERIOD = 2400,
    START_PERIOD = 4500,
    PERIOD_SLACK = 600,
};

/* Eight bits of data, the end-of-message bit and the acknowledge. */
enum { BLOCK_BITS = 10 };

struct AdvsCecDecoder {
    AdvsCapture *capture;
    Bus *bus;
    CpuLevel cpu;
    double rate; /* positions a microsecond; 0 before the start */
    EdgeScanner scanner;

    bool level, changing; /* A change counts once it has outlasted a spike. */
    uint64_t changed_at;
    bool has_fall;
    uint64_t fall;
    double next_fall; /* when the next bit is due */

    bool in_message, ready, found_any;
    int bit_count;
    unsigned bits;
    AdvsCecMessage current, finished;
    uint8_t data[ADVS_CEC_MAX_SIZE];
    char text[CEC_TEXT_SIZE];
};

AdvsStatus advs_cec_decoder_new(AdvsCecDecoder **decoder, AdvsCapture *capture,
                                const AdvsOptions *options, AdvsError *error)
{
    AdvsCecDecoder *made = *decoder = calloc(1, sizeof(*made));
    if (!made)
        return FAIL_MEMORY(error);
    made->capture = capture;
    const BusRequest request = {
        .wiring = {.wanted = {[SIGNAL_CEC] = true}, .raw_layout = {1, {SIGNAL_CEC}}},
        .clock = SIGNAL_NONE,
    };
    AdvsOptions *merged;
    AdvsStatus status = advs_capture_merge_options(&merged, capture, options, error);
    if (status == ADVS_OK) {
        made->cpu = advs_cpu_level(advs_option_text(merged, OPT_CPU));
        status = advs_bus_new(&made->bus, capture, merged, &request, error);
    }
    advs_options_free(&merged);
    if (status != ADVS_OK)
        advs_cec_decoder_free(decoder);
    return status;
}

void advs_cec_decoder_free(AdvsCecDecoder **decoder)
{
    if (*decoder)
        advs_bus_free(&(*decoder)->bus);
    free(*decoder);
    *decoder = NULL;
}

static void end_message(AdvsCecDecoder *decoder)
{
    if (decoder->in_message && decoder->current.size) {
        decoder->finished = decoder->current;
        advs_cec_describe(decoder->text, decoder->data, decoder->current.size);
        decoder->ready = decoder->found_any = true;
    }
    decoder->in_message = false;
}

/* A start bit with nothing after it may be a follower's protest, which has had its event. */
static void break_message(AdvsCecDecoder *decoder, const char *why)
{
    if (decoder->in_message && (decoder->bit_count || decoder->current.size))
        advs_post_event(advs_capture_sink(decoder->capture), ADVS_EVENT_CEC_ERROR,
                        AT_POSITION(decoder->fall), "a CEC message breaks off in byte %zu: %s",
                        decoder->current.size + 1, why);
    end_message(decoder);
}

static void take_bit(AdvsCecDecoder *decoder, bool bit)
{
    AdvsCecMessage *message = &decoder->current;
    decoder->bits = decoder->bits << 1 | bit;
    decoder->bit_count = (decoder->bit_count + 1) % BLOCK_BITS;
    if (decoder->bit_count)
        return;
    decoder->data[message->size++] = (uint8_t)(decoder->bits >> 2);
    /* A follower pulls the line low to accept a message of its own, but to reject a broadcast. */
    const bool accepted = bit == ((decoder->data[0] & 15) == CEC_BROADCAST);
    message->accepted &= accepted;
    message->complete = decoder->bits & 2;
    if (message->complete)
        end_message(decoder);
    else if (message->size == ADVS_CEC_MAX_SIZE)
        break_message(decoder, "it is too long");
}

/* An initiator may give up after a byte that was not accepted. */
static void miss_bit(AdvsCecDecoder *decoder, const char *why)
{
    if (!decoder->current.accepted && !decoder->bit_count)
        end_message(decoder);
    else
        break_message(decoder, why);
}

static void take_pulse(AdvsCecDecoder *decoder, uint64_t rise)
{
    const double low = (double)(rise - decoder->fall) / decoder->rate;
    const double fall = (double)decoder->fall / decoder->rate;
    if (fall > decoder->next_fall + PERIOD_SLACK)
        miss_bit(decoder, "its next bit never comes");
    else if (fall < decoder->next_fall - PERIOD_SLACK)
        miss_bit(decoder, "a bit comes too soon");
    else if (low > LONGEST_ZERO)
        miss_bit(decoder, "the line is held low, which is how a follower reports an error");

    const bool starts = low >= SHORTEST_START && low <= LONGEST_START;
    decoder->next_fall = fall + (starts ? START_PERIOD : BIT_PERIOD);
    if (starts) {
        decoder->in_message = true;
        decoder->bit_count = 0;
        decoder->current = (AdvsCecMessage){decoder->fall, fall / 1e6, decoder->data,
                                            .accepted = true, .text = decoder->text};
    } else if (decoder->in_message) {
        take_bit(decoder, low < SAMPLE_POINT);
    }
}

static void settle(AdvsCecDecoder *decoder, uint64_t now)
{
    if (!decoder->changing || (double)(now - decoder->changed_at) < SPIKE * decoder->rate)
        return;
    decoder->changing = false;
    decoder->level = !decoder->level;
    if (!decoder->level)
        decoder->fall = decoder->changed_at;
    else if (decoder->has_fall)
        take_pulse(decoder, decoder->changed_at);
    decoder->has_fall = !decoder->level;
}

static AdvsStatus start(AdvsCecDecoder *decoder, AdvsError *error)
{
    static const Signal signal = SIGNAL_CEC;
    const Wiring *wiring;
    TRY(advs_bus_start(decoder->bus, &wiring, error));
    if (!advs_is_wired(wiring, signal))
        return FAIL(error, ADVS_ERR_OPTION,
                    "no channel is named CEC; say which it is, as in `pins=CEC=0`");
    const double rate = advs_capture_info(decoder->capture)->position_rate;
    if (rate <= 0)
        return FAIL(error, ADVS_ERR_OPTION,
                    "CEC is read by its timing, and the capture has no rate; give `sample-rate`");
    decoder->rate = rate / 1e6;
    advs_scanner_init(&decoder->scanner, decoder->bus, wiring, &signal, 1, decoder->cpu);
    return ADVS_OK;
}

static AdvsStatus step(AdvsCecDecoder *decoder, AdvsError *error)
{
    if (decoder->in_message && !decoder->scanner.running) {
        end_message(decoder);
        return ADVS_OK;
    }
    Scanned scanned;
    const AdvsStatus status = advs_scanner_read(&decoder->scanner, &scanned, error);
    if (status == ADVS_END && !decoder->found_any)
        return FAIL(error, ADVS_ERR_NO_SIGNAL,
                    "the capture holds no CEC message; check `pins` and `sample-rate`. A message "
                    "lasts 30 ms or more");
    TRY(status);
    if (scanned.kind == SCAN_BEGIN) {
        decoder->level = scanned.levels;
        decoder->changing = decoder->has_fall = false;
        return ADVS_OK;
    }
    settle(decoder, scanned.kind == SCAN_BREAK ? UINT64_MAX : scanned.position);
    decoder->changing = scanned.levels != decoder->level;
    decoder->changed_at = scanned.position;
    return ADVS_OK;
}

AdvsStatus advs_cec_decoder_read(AdvsCecDecoder *decoder, const AdvsCecMessage **message,
                                 AdvsError *error)
{
    if (!decoder->rate)
        TRY(start(decoder, error));
    for (decoder->ready = false; !decoder->ready;)
        TRY(step(decoder, error));
    *message = &decoder->finished;
    return ADVS_OK;
}
