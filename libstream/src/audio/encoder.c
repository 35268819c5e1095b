#include <stdlib.h>

#include "audio/dsd/modulator.h"
#include "audio/formats/biphase.h"
#include "audio/formats/channel_status.h"
#include "audio/frames.h"
#include "audio/framing/aes3.h"
#include "base/options.h"
#include "capture/bus_writer.h"

enum {
    BATCH_WORDS = 8192,
    WIDEST_SLOT = 64,                         /* that the option "slot-bits" allows */
    FRAME_WORDS = MAX_CHANNELS * WIDEST_SLOT, /* the most that one frame can take */
    MARGIN_WORDS = 4, /* before the first frame and after the last, so that their edges show */
    CELL_SAMPLES = 4, /* to an S/PDIF half-cell, unless there is a sample rate */
};

struct AdvsAudioEncoder {
    AdvsWriter *writer;
    AdvsOptions *options;
    BusWriter *bus; /* once the first input has shown what to wire */
    Port port;
    AdvsAudioInput format;
    Speakers speakers;
    int lines;
    uint64_t line_masks[AUDIO_PIN_COUNT], lrclk_mask;

    int slots, slot_bits; /* on each line */
    int first_phase;      /* clocks for which LRCLK keeps the level that starts a frame */
    bool start_level;
    int phase; /* LRCLK's, for the next word */

    uint8_t status[STATUS_BYTES];
    bool status_given;
    int cell_words;
    uint64_t levels; /* of the S/PDIF lines */
    Modulator modulator;

    uint64_t frame_count;
    size_t word_count;
    uint64_t words[BATCH_WORDS + FRAME_WORDS];
};

static AdvsStatus parse_status(AdvsAudioEncoder *encoder, const char *hex, AdvsError *error)
{
    const size_t length = strlen(hex);
    if (length % 2 || length > 2 * (size_t)STATUS_BYTES ||
        strspn(hex, "0123456789abcdefABCDEF") != length)
        return FAIL(error, ADVS_ERR_OPTION,
                    "`channel-status` cannot be '%s'; give up to 24 bytes, such as 040000020B",
                    hex);
    for (size_t i = 0; i < length; i += 2)
        encoder->status[i / 2] = (uint8_t)strtol((char[]){hex[i], hex[i + 1], 0}, NULL, 16);
    encoder->status_given = true;
    return ADVS_OK;
}

AdvsStatus advs_audio_encoder_new(AdvsAudioEncoder **encoder, AdvsWriter *writer,
                                  const AdvsOptions *options, AdvsError *error)
{
    AdvsAudioEncoder *self = *encoder = calloc(1, sizeof(**encoder));
    if (!self)
        return FAIL_MEMORY(error);
    self->writer = writer;
    const char *hex = advs_option_text(options, OPT_CHANNEL_STATUS);
    AdvsStatus status = advs_options_copy(&self->options, options, error);
    if (status == ADVS_OK && hex)
        status = parse_status(self, hex, error);
    if (status == ADVS_OK)
        status = advs_port_load(&self->port, options, PROTOCOL_I2S, error);
    if (status != ADVS_OK)
        advs_audio_encoder_free(encoder);
    return status;
}

void advs_audio_encoder_free(AdvsAudioEncoder **encoder)
{
    if (!*encoder)
        return;
    advs_bus_writer_free(&(*encoder)->bus);
    advs_options_free(&(*encoder)->options);
    free(*encoder);
    *encoder = NULL;
}

/* Sets used to how many of the port's channels the sound reaches over. */
static AdvsStatus place_channels(AdvsAudioEncoder *encoder, int *used, AdvsError *error)
{
    const Port *port = &encoder->port;
    const int channels = *used = encoder->format.channels;
    Speakers *speakers = &encoder->speakers;
    if (channels > MAX_CHANNELS)
        return ADVS_OK;
    if (encoder->format.kind == ADVS_AUDIO_COMPRESSED || channels <= 2)
        *speakers = advs_speakers_in_order(channels);
    else
        *speakers = advs_port_speakers(port, port->allocation ? ALLOCATED_CHANNELS : channels);
    if (speakers->count != channels)
        return FAIL(error, ADVS_ERR_OPTION,
                    "the sound has %d channels, and allocation 0x%02X has %d speakers; give other "
                    "`speakers`, or 0 to keep the file's order",
                    channels, port->allocation, speakers->count);
    for (int channel = 0; channel < channels; channel++)
        *used = MAX(*used, speakers->order[channel] + 1);
    return ADVS_OK;
}

static AdvsStatus plan_frame(AdvsAudioEncoder *encoder, AdvsError *error)
{
    const Port *port = &encoder->port;
    const AdvsAudioInput *format = &encoder->format;
    const char *name = advs_protocol_name(port->protocol);
    const bool dsd = port->protocol == PROTOCOL_DSD, tdm = port->protocol == PROTOCOL_TDM;
    if (format->kind != ADVS_AUDIO_PCM && dsd != (format->kind == ADVS_AUDIO_DSD))
        return FAIL(error, ADVS_ERR_OPTION, "%s cannot carry %s; choose another `protocol`", name,
                    dsd ? "compressed audio" : "DSD");
    if (port->hbr && format->channels != HBR_CHANNELS)
        return FAIL(error, ADVS_ERR_OPTION,
                    "`hbr` takes TrueHD, DTS, or bursts in eight channels; leave it out");
    int used;
    TRY(place_channels(encoder, &used, error));
    encoder->slots = dsd ? 1 : 2;
    if (tdm)
        encoder->slots = port->slots ? port->slots : MAX(used, USUAL_TDM_SLOTS);
    const int most = MIN(encoder->slots, MAX_CHANNELS) * advs_port_max_lines(port);
    if (used > most)
        return FAIL(error, ADVS_ERR_OPTION,
                    "the sound has %d channels and %s has room for %d; use tdm with more `slots`",
                    used, name, most);
    encoder->lines = (used + encoder->slots - 1) / encoder->slots;
    encoder->slot_bits = advs_port_is_iec60958(port)
                             ? AES3_SLOT_BITS
                             : advs_option_int(encoder->options, OPT_SLOT_BITS, 32);
    const int bits = MIN(port->bits ? port->bits : 32, encoder->slot_bits);
    if (format->kind == ADVS_AUDIO_COMPRESSED && bits < 16)
        return FAIL(error, ADVS_ERR_OPTION,
                    "compressed audio needs 16 bits a sample; raise `bits` or `slot-bits`");
    encoder->port.bits = bits;
    encoder->port.channels = used;

    const bool pulse = tdm && advs_option_int(encoder->options, OPT_FRAME_CLOCK, 0);
    encoder->first_phase = pulse ? 1 : encoder->slots * encoder->slot_bits / 2;
    encoder->start_level = pulse || (port->protocol != PROTOCOL_I2S && !tdm);
    return ADVS_OK;
}

static AdvsStatus wire_lines(AdvsAudioEncoder *encoder, AdvsError *error)
{
    const Port *port = &encoder->port;
    BusRequest request;
    advs_port_request(port, encoder->lines, &request);
    if (port->protocol == PROTOCOL_SPDIF && request.wiring.raw_layout.count == 1)
        request.wiring.raw_layout.signals[0] = SIGNAL_AP0;
    TRY(advs_bus_writer_new(&encoder->bus, encoder->writer, encoder->options, &request, NULL,
                            error));
    const Wiring *wiring = advs_bus_writer_wiring(encoder->bus);
    for (int line = 0; line < encoder->lines; line++) {
        const Signal signal = advs_port_line_signal(port, wiring, line);
        if (signal == SIGNAL_NONE)
            return FAIL(error, ADVS_ERR_OPTION,
                        "%d channels need %d data line%s; add AP%d to `pins`, or list them as DATA",
                        encoder->format.channels, encoder->lines, encoder->lines == 1 ? "" : "s",
                        advs_port_pin(port, line) - SIGNAL_AP0);
        encoder->line_masks[line] = advs_wire_mask(wiring, signal);
    }
    if (port->protocol == PROTOCOL_SPDIF) {
        /* With the pins rearranged, all four are written, and none should be dead. */
        for (; encoder->lines < request.wiring.raw_layout.count; encoder->lines++)
            encoder->line_masks[encoder->lines] =
                advs_wire_mask(wiring, advs_port_pin(port, encoder->lines));
        encoder->line_masks[0] |= advs_wire_mask(wiring, SIGNAL_AP0);
    }
    if (!advs_port_has_lrclk(port))
        return ADVS_OK;
    if (advs_port_lrclk(wiring) == SIGNAL_NONE)
        return FAIL(error, ADVS_ERR_OPTION, "`pins` has no LRCLK; add it");
    encoder->lrclk_mask = advs_wire_mask(wiring, advs_port_lrclk(wiring));
    return ADVS_OK;
}

/* The next count words, with LRCLK in them and no data yet. */
static uint64_t *add_clocks(AdvsAudioEncoder *encoder, int count)
{
    uint64_t *words = encoder->words + encoder->word_count;
    const int clocks = encoder->slots * encoder->slot_bits;
    int phase = encoder->phase;
    for (int i = 0; i < count; i++) {
        words[i] = (phase < encoder->first_phase) == encoder->start_level ? encoder->lrclk_mask : 0;
        phase = phase + 1 < clocks ? phase + 1 : 0;
    }
    encoder->phase = phase;
    encoder->word_count += (size_t)count;
    return words;
}

static void put_cell(AdvsAudioEncoder *encoder, uint64_t changing)
{
    encoder->levels ^= changing;
    for (int i = 0; i < encoder->cell_words; i++)
        encoder->words[encoder->word_count++] = encoder->levels;
}

static uint64_t all_lines(const AdvsAudioEncoder *encoder)
{
    uint64_t mask = 0;
    for (int line = 0; line < encoder->lines; line++)
        mask |= encoder->line_masks[line];
    return mask;
}

static AdvsStatus start(AdvsAudioEncoder *encoder, const AdvsAudioInput *input, AdvsError *error)
{
    const Port *port = &encoder->port;
    COPY_SIZED(&encoder->format, input);
    TRY(advs_port_load(&encoder->port, encoder->options,
                       input->kind == ADVS_AUDIO_DSD ? PROTOCOL_DSD : PROTOCOL_I2S, error));
    TRY(plan_frame(encoder, error));
    TRY(wire_lines(encoder, error));

    const double rate = port->rate ? port->rate : input->rate;
    const bool bursts = input->kind == ADVS_AUDIO_COMPRESSED || port->hbr;
    if (!encoder->status_given)
        advs_status_compose(
            encoder->status,
            (int)MIN(bursts && input->channels == HBR_CHANNELS ? 4 * rate : rate, 1e9),
            MIN(input->bits, port->bits), !bursts);
    double word_rate = rate * encoder->slots * encoder->slot_bits;
    if (port->protocol == PROTOCOL_DSD) {
        advs_modulator_init(&encoder->modulator, input->rate,
                            advs_cpu_level(advs_option_text(encoder->options, OPT_CPU)));
        const bool as_given = port->rate || input->kind == ADVS_AUDIO_DSD;
        word_rate = as_given ? rate : rate * encoder->modulator.ratio;
    } else if (port->protocol == PROTOCOL_SPDIF) {
        const double sample_rate = advs_option_real(encoder->options, OPT_SAMPLE_RATE, 0);
        encoder->cell_words = sample_rate ? 1 : CELL_SAMPLES;
        word_rate *= 2 * encoder->cell_words;
        /* A whole bit comes first, since some decoders take their timing from the first pulses. */
        put_cell(encoder, all_lines(encoder));
        put_cell(encoder, all_lines(encoder));
    } else {
        encoder->phase = encoder->slots * encoder->slot_bits - MARGIN_WORDS;
        add_clocks(encoder, MARGIN_WORDS + advs_port_delay(port));
    }
    return advs_bus_writer_start(encoder->bus, word_rate, error);
}

static bool starts_block(const AdvsAudioEncoder *encoder, int channel)
{
    return channel % 2 == 0 && encoder->frame_count % STATUS_BLOCK_FRAMES == 0;
}

/* Slots 4 to 30. */
static uint32_t make_slots(const AdvsAudioEncoder *encoder, uint32_t sample)
{
    const size_t bit = encoder->frame_count % STATUS_BLOCK_FRAMES;
    const unsigned flags = (encoder->status[0] & 2 ? ADVS_SUBFRAME_INVALID : 0) |
                           (encoder->status[bit / 8] >> bit % 8 & 1 ? ADVS_SUBFRAME_STATUS : 0);
    return sample >> 8 | flags << 24;
}

static void put_serial(AdvsAudioEncoder *encoder, const uint32_t *samples)
{
    const Port *port = &encoder->port;
    const bool aes3 = port->protocol == PROTOCOL_AES3;
    const int lead = port->protocol == PROTOCOL_RIGHT ? encoder->slot_bits - port->bits : 0;
    const int count = aes3 ? AES3_SLOT_BITS : port->bits;
    uint64_t *words = add_clocks(encoder, encoder->slots * encoder->slot_bits);
    for (int channel = 0; channel < encoder->lines * encoder->slots; channel++) {
        const uint64_t mask = encoder->line_masks[channel / encoder->slots];
        uint64_t *slot = words + channel % encoder->slots * encoder->slot_bits + lead;
        const uint32_t flag = (uint32_t)starts_block(encoder, channel) << AES3_BLOCK_FLAG;
        const uint32_t bits = aes3 ? make_slots(encoder, samples[channel]) | flag
                                   : advs_reverse_bits(samples[channel]);
        for (int i = 0; i < count; i++)
            slot[i] |= mask & -(uint64_t)(bits >> i & 1);
    }
}

static void put_spdif(AdvsAudioEncoder *encoder, const uint32_t *samples)
{
    for (int side = 0; side < 2; side++) {
        const Preamble left = starts_block(encoder, 0) ? PREAMBLE_B : PREAMBLE_M;
        uint64_t changing[SUBFRAME_CELLS] = {0};
        for (int line = 0; line < encoder->lines; line++) {
            const uint32_t slots = make_slots(encoder, samples[2 * line + side]);
            const uint64_t changes = advs_biphase_changes(&(Subframe){
                side ? PREAMBLE_W : left, slots | (uint32_t)__builtin_parity(slots) << 27});
            for (int cell = 0; cell < SUBFRAME_CELLS; cell++)
                changing[cell] |= encoder->line_masks[line] & -(changes >> cell & 1);
        }
        for (int cell = 0; cell < SUBFRAME_CELLS; cell++)
            put_cell(encoder, changing[cell]);
    }
}

static void put_modulated(AdvsAudioEncoder *encoder, const uint32_t *samples)
{
    uint64_t *words = add_clocks(encoder, encoder->modulator.ratio);
    for (int line = 0; line < encoder->lines; line++)
        advs_modulate(&encoder->modulator, line, (int32_t)samples[line], words,
                      encoder->line_masks[line]);
    if (encoder->frame_count < MODULATOR_DELAY)
        encoder->word_count -= (size_t)encoder->modulator.ratio;
}

static void put_pcm(AdvsAudioEncoder *encoder, const int32_t *frame)
{
    const int channels = encoder->format.channels;
    const uint32_t mask = UINT32_MAX << (32 - encoder->port.bits);
    uint32_t samples[MAX_CHANNELS] = {0};
    for (int channel = 0; channel < channels; channel++)
        samples[encoder->speakers.order[channel]] = (uint32_t)frame[channel] & mask;
    if (channels == 1 && encoder->port.protocol != PROTOCOL_TDM)
        samples[1] = samples[0];
    if (encoder->port.protocol == PROTOCOL_DSD)
        put_modulated(encoder, samples);
    else if (encoder->port.protocol == PROTOCOL_SPDIF)
        put_spdif(encoder, samples);
    else
        put_serial(encoder, samples);
    encoder->frame_count++;
}

static void put_dsd(AdvsAudioEncoder *encoder, const AdvsAudioInput *input, size_t frame)
{
    const uint8_t *byte = (const uint8_t *)input->data + frame / 8;
    uint64_t word = 0;
    for (int channel = 0; channel < input->channels; channel++, byte += (input->frames + 7) / 8)
        word |= encoder->line_masks[encoder->speakers.order[channel]] &
                -(uint64_t)(*byte >> frame % 8 & 1);
    encoder->words[encoder->word_count++] = word;
}

static AdvsStatus flush(AdvsAudioEncoder *encoder, size_t at_least, AdvsError *error)
{
    const size_t count = encoder->word_count;
    if (count < at_least)
        return ADVS_OK;
    encoder->word_count = 0;
    return advs_bus_writer_put(encoder->bus, encoder->words, count, error);
}

AdvsStatus advs_audio_encoder_write(AdvsAudioEncoder *encoder, const AdvsAudioInput *input,
                                    AdvsError *error)
{
    const AdvsAudioInput *format = &encoder->format;
    if (!HAS_MEMBER(input, frames) || (unsigned)input->kind > ADVS_AUDIO_DSD || input->rate < 1 ||
        input->channels < 1 || input->bits < 1)
        return FAIL(error, ADVS_ERR_OPTION,
                    "set the input's struct_size, kind, rate, channels and bits");
    if (!format->channels) {
        const AdvsStatus status = start(encoder, input, error);
        if (status != ADVS_OK) {
            advs_bus_writer_free(&encoder->bus);
            return status;
        }
    }
    if (!encoder->bus)
        return FAIL(error, ADVS_ERR_OPTION, "the encoder could not start; make a new one");
    if (input->kind != format->kind || input->rate != format->rate ||
        input->channels != format->channels)
        return FAIL(error, ADVS_ERR_INPUT, "the sound changes format; encode each part by itself");
    for (size_t frame = 0; frame < input->frames; frame++) {
        if (input->kind == ADVS_AUDIO_DSD)
            put_dsd(encoder, input, frame);
        else
            put_pcm(encoder, (const int32_t *)input->data + frame * (size_t)input->channels);
        TRY(flush(encoder, BATCH_WORDS, error));
    }
    return ADVS_OK;
}

AdvsStatus advs_audio_encoder_finish(AdvsAudioEncoder *encoder, AdvsError *error)
{
    if (!encoder->bus)
        return FAIL(error, ADVS_ERR_INPUT, "there is no sound to encode");
    if (encoder->port.protocol == PROTOCOL_SPDIF) {
        for (int cell = 0; cell < 3; cell++)
            put_cell(encoder, cell ? 0 : all_lines(encoder));
    } else if (encoder->port.protocol != PROTOCOL_DSD) {
        add_clocks(encoder, MARGIN_WORDS);
    } else if (encoder->format.kind == ADVS_AUDIO_PCM) {
        for (int frame = 0; frame < MODULATOR_DELAY; frame++) {
            put_pcm(encoder, (const int32_t[MAX_CHANNELS]){0});
            TRY(flush(encoder, BATCH_WORDS, error));
        }
    }
    return flush(encoder, 1, error);
}
