/* Samples of SCL and SDA to I2C transfers. */
#include <math.h>
#include <stdlib.h>

#include "base/options.h"
#include "capture/bus.h"
#include "control/sniffer/transcript.h"

enum { SCL, SDA, LINE_COUNT };
enum { DEFAULT_GLITCH_NS = 50, BITS_WITH_ACKNOWLEDGE = 9 };

/* A change counts once it has lasted as long as the filter asks. */
typedef struct Line {
    uint64_t mask;
    bool inverted, level, changing;
    uint64_t since;
} Line;

struct AdvsI2cDecoder {
    AdvsCapture *capture;
    Bus *bus;
    const Wiring *wiring;
    double glitch_ns; /* negative for the default */
    uint64_t glitch_width;

    Block block;
    size_t index;
    uint64_t word; /* the two lines' bits as last seen */
    bool have_levels, ended;
    Line lines[LINE_COUNT];

    bool in_transfer, have_address, found_any;
    int bit_count;
    unsigned bits;
    AdvsI2cTransfer current, finished;
    bool ready;
    uint8_t data[PIECE_SIZE];
    Transcript transcript;
};

AdvsStatus advs_i2c_decoder_new(AdvsI2cDecoder **decoder, AdvsCapture *capture,
                                const AdvsOptions *options, AdvsError *error)
{
    AdvsI2cDecoder *made = *decoder = calloc(1, sizeof(*made));
    if (!made)
        return FAIL_MEMORY(error);
    made->capture = capture;
    made->glitch_ns = advs_option_real(options, OPT_GLITCH, -1);
    advs_transcript_init(&made->transcript, (Chip)advs_option_int(options, OPT_CHIP, CHIP_ADV7619));
    const BusRequest request = {
        .wiring = {.wanted = {[SIGNAL_SCL] = true, [SIGNAL_SDA] = true},
                   .raw_layout = {LINE_COUNT, {SIGNAL_SCL, SIGNAL_SDA}}},
        .clock = SIGNAL_NONE,
    };
    const AdvsStatus status = advs_bus_new(&made->bus, capture, options, &request, error);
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

static void hand_over(AdvsI2cDecoder *decoder, uint64_t position, bool stopped)
{
    decoder->finished = decoder->current;
    advs_transcript_add(&decoder->transcript, &decoder->finished, seconds_at(decoder, position),
                        stopped);
    decoder->ready = decoder->found_any = true;
}

static void end_transfer(AdvsI2cDecoder *decoder, uint64_t position, bool stopped)
{
    if (decoder->in_transfer && decoder->have_address)
        hand_over(decoder, position, stopped);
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
            advs_post_event(advs_capture_sink(decoder->capture), "i2c-no-acknowledge",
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
    hand_over(decoder, position, false);
    transfer->continues = true;
    transfer->size = transfer->accepted = 0;
    transfer->position = position;
    transfer->time = seconds_at(decoder, position);
}

static void take_condition(AdvsI2cDecoder *decoder, bool stop, uint64_t position)
{
    /* The rise of SCL that leads to a STOP or a repeated START is no bit. */
    if (decoder->in_transfer && decoder->bit_count > 1)
        advs_post_event(advs_capture_sink(decoder->capture), "i2c-short-byte",
                        AT_POSITION(position),
                        "a %s came after %d bits of a byte; look for noise, raise `glitch` or "
                        "sample faster",
                        stop ? "STOP" : "START", decoder->bit_count - 1);
    end_transfer(decoder, position, stop);
    decoder->in_transfer = !stop;
    decoder->have_address = false;
    decoder->bit_count = 0;
    decoder->current = (AdvsI2cTransfer){
        .position = position, .time = seconds_at(decoder, position), .data = decoder->data};
}

/* Acts on the earliest change that has lasted until now. False when there is none. */
static bool settle(AdvsI2cDecoder *decoder, uint64_t now)
{
    Line *scl = &decoder->lines[SCL], *sda = &decoder->lines[SDA];
    const uint64_t at =
        MIN(scl->changing ? scl->since : UINT64_MAX, sda->changing ? sda->since : UINT64_MAX);
    if (at == UINT64_MAX || now - at < decoder->glitch_width)
        return false;
    const bool clock_moves = scl->changing && scl->since == at;
    for (Line *line = scl; line <= sda; line++) {
        if (line->changing && line->since == at) {
            line->level = !line->level;
            line->changing = false;
        }
    }
    /* When both move in one sample, SDA is taken to have moved while SCL was low. */
    if (scl->level && !clock_moves) {
        take_condition(decoder, sda->level, at);
    } else if (scl->level && decoder->in_transfer) {
        decoder->bits = decoder->bits << 1 | sda->level;
        decoder->bit_count = (decoder->bit_count + 1) % BITS_WITH_ACKNOWLEDGE;
        if (decoder->bit_count == 0)
            take_byte(decoder, decoder->bits >> 1 & 0xFF, !sda->level, at);
    }
    return true;
}

static void take_word(AdvsI2cDecoder *decoder, uint64_t word, uint64_t position)
{
    for (Line *line = decoder->lines; line < decoder->lines + LINE_COUNT; line++) {
        const bool level = ((word & line->mask) != 0) != line->inverted;
        if (!decoder->have_levels)
            line->level = level;
        if (!line->changing)
            line->since = position;
        line->changing = level != line->level;
    }
    decoder->word = word;
    decoder->have_levels = true;
}

/* The next word from index on that differs from word under mask. */
static size_t find_change(const Block *block, size_t index, uint64_t word, uint64_t mask)
{
    const size_t size = (size_t)block->word_bytes, per_load = sizeof(uint64_t) / size;
    uint64_t words = 0, masks = 0;
    for (size_t i = 0; i < per_load; i++) {
        words |= word << 8 * size * i;
        masks |= mask << 8 * size * i;
    }
    for (; (block->count - index) * size >= sizeof(uint64_t); index += per_load) {
        uint64_t loaded;
        memcpy(&loaded, block->data + index * size, sizeof(loaded));
        if ((loaded & masks) != words)
            break;
    }
    while (index < block->count && (advs_block_word(block, index) & mask) == word)
        index++;
    return index;
}

/* Until a transfer is ready or the block is used up. */
static void scan(AdvsI2cDecoder *decoder)
{
    const Block *block = &decoder->block;
    const uint64_t mask = decoder->lines[SCL].mask | decoder->lines[SDA].mask;
    while (!decoder->ready) {
        if (decoder->have_levels)
            decoder->index = find_change(block, decoder->index, decoder->word, mask);
        if (decoder->index == block->count)
            return;
        const uint64_t position = advs_block_position(block, decoder->index);
        if (!settle(decoder, position))
            take_word(decoder, advs_block_word(block, decoder->index++) & mask, position);
    }
}

static AdvsStatus start(AdvsI2cDecoder *decoder, AdvsError *error)
{
    const Wiring *wiring;
    TRY(advs_bus_start(decoder->bus, &wiring, error));
    for (int i = 0; i < LINE_COUNT; i++) {
        const Signal signal = i == SCL ? SIGNAL_SCL : SIGNAL_SDA;
        if (!advs_is_wired(wiring, signal))
            return FAIL(error, ADVS_ERR_OPTION,
                        "no channel is named %s; say which it is, as in `pins=SCL=0,SDA=1`",
                        i == SCL ? "SCL" : "SDA");
        decoder->lines[i] = (Line){advs_wire_mask(wiring, signal), wiring->inverted[signal]};
    }
    const double rate = advs_capture_info(decoder->capture)->position_rate;
    if (rate <= 0 && decoder->glitch_ns > 0)
        return FAIL(error, ADVS_ERR_OPTION,
                    "`glitch` is a time, and the capture has no rate; give `sample-rate`");
    const double nanoseconds = decoder->glitch_ns < 0 ? DEFAULT_GLITCH_NS : decoder->glitch_ns;
    decoder->glitch_width = (uint64_t)ceil(nanoseconds * rate / 1e9);
    decoder->wiring = wiring;
    return ADVS_OK;
}

/* At a gap or the end. True once nothing is left pending. */
static bool drain(AdvsI2cDecoder *decoder)
{
    if (settle(decoder, UINT64_MAX))
        return false;
    end_transfer(decoder, decoder->current.position, true);
    decoder->have_levels = false;
    return true;
}

AdvsStatus advs_i2c_decoder_read(AdvsI2cDecoder *decoder, const AdvsI2cTransfer **transfer,
                                 AdvsError *error)
{
    if (!decoder->wiring)
        TRY(start(decoder, error));
    for (decoder->ready = false; !decoder->ready;) {
        if (decoder->ended && !decoder->have_levels)
            return decoder->found_any
                       ? ADVS_END
                       : FAIL(error, ADVS_ERR_NO_SIGNAL,
                              "the capture holds no I2C transfer; check `pins`, and that SCL and "
                              "SDA are not exchanged");
        if (decoder->ended || decoder->block.after_gap) {
            decoder->block.after_gap = !drain(decoder);
        } else if (decoder->index < decoder->block.count) {
            scan(decoder);
        } else {
            Block block;
            const AdvsStatus status = advs_bus_read(decoder->bus, &block, error);
            if (status != ADVS_OK && status != ADVS_END)
                return status;
            decoder->ended = status == ADVS_END;
            decoder->block = decoder->ended ? (Block){0} : block;
            decoder->index = 0;
        }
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
