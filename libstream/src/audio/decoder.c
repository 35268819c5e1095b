/* bus -> lanes -> framing/ -> stream/timeline -> stream/payload -> packets
 *              -> dsd/reader -> dsd/decimator -> packets
 * formats/ holds the bit layouts of IEC 60958 and IEC 61937, which the encoder shares. */
#include <stdio.h>
#include <stdlib.h>

#include "audio/dsd/decimator.h"
#include "audio/framing/serial.h"
#include "audio/framing/spdif.h"
#include "audio/stream/payload.h"
#include "audio/stream/timeline.h"
#include "base/options.h"
#include "capture/samples.h"

struct AdvsAudioDecoder {
    AdvsCapture *capture;
    EventSink capture_sink; /* as it was before this decoder took it over */
    Bus *bus;
    bool has_pins, started, has_sound;
    AdvsStatus outcome; /* ADVS_END or a failure, once there is one */
    AdvsError failure;
    AdvsAudioPacket packet;
    AudioContext context;

    FrameQueue candidates;
    bool piece_over; /* no frame follows on from the candidates */
    SerialReader serial;
    SpdifReader spdif;
    Timeline timeline;
    Payload payload;

    bool window_full, dsd_over, dsd_waiting;
    AdvsAudioPacket dsd_packet;
    DsdReader dsd;
    Decimator *decimator;
};

static void on_event(void *opaque, const AdvsEvent *event)
{
    AdvsAudioDecoder *decoder = opaque;
    const EventSink *user = advs_capture_user_sink(decoder->capture);
    if (!advs_audio_hold_stray(&decoder->context, event) && user->callback)
        user->callback(user->opaque, event);
}

static AdvsStatus set_up(AdvsAudioDecoder *decoder, const AdvsOptions *options, AdvsError *error)
{
    AudioContext *context = &decoder->context;
    const Port *port = &context->port;
    TRY(advs_port_load(&context->port, options, PROTOCOL_NONE, error));
    const CpuLevel level = advs_cpu_level(advs_option_text(options, OPT_CPU));
    advs_audio_kernels_init(&context->kernels, level);
    advs_sampling_kernels(&context->lanes.sampling, level);
    context->lanes.kernels = &context->kernels;
    context->capture = advs_capture_info(decoder->capture);
    context->sink = advs_capture_user_sink(decoder->capture);
    context->info.protocol = advs_protocol_name(port->protocol);
    context->info.has_speakers = port->allocation || port->hdmi_order;
    decoder->has_pins = advs_option_text(options, OPT_PINS) != NULL;
    advs_serial_init(&decoder->serial, port);
    advs_payload_reset(&decoder->payload);

    const int decimation = advs_option_int(options, OPT_DECIMATE, -1);
    decoder->dsd.frame_bits = decimation < 0 ? 1 : 16 << decimation;
    if (port->protocol == PROTOCOL_DSD && decimation >= 0) {
        decoder->decimator = advs_decimator_new(decoder->dsd.frame_bits, &context->kernels);
        if (!decoder->decimator)
            return FAIL_MEMORY(error);
    }
    BusRequest request;
    advs_port_request(port, advs_port_max_lines(port), &request);
    return advs_bus_new(&decoder->bus, decoder->capture, options, &request, error);
}

AdvsStatus advs_audio_decoder_new(AdvsAudioDecoder **decoder, AdvsCapture *capture,
                                  const AdvsOptions *options, AdvsError *error)
{
    *decoder = calloc(1, sizeof(**decoder));
    if (!*decoder)
        return FAIL_MEMORY(error);
    EventSink *sink = advs_capture_sink(capture);
    (*decoder)->capture = capture;
    (*decoder)->capture_sink = *sink;
    sink->callback = on_event;
    sink->opaque = *decoder;
    AdvsOptions *merged;
    AdvsStatus status = advs_capture_merge_options(&merged, capture, options, error);
    if (status == ADVS_OK)
        status = set_up(*decoder, merged, error);
    advs_options_free(&merged);
    if (status != ADVS_OK)
        advs_audio_decoder_free(decoder);
    return status;
}

void advs_audio_decoder_free(AdvsAudioDecoder **decoder)
{
    AdvsAudioDecoder *self = *decoder;
    if (!self)
        return;
    EventSink *sink = advs_capture_sink(self->capture);
    sink->callback = self->capture_sink.callback;
    sink->opaque = self->capture_sink.opaque;
    advs_bus_free(&self->bus);
    advs_spdif_release(&self->spdif);
    free(self->candidates.frames);
    free(self->payload.queue.frames);
    free(self->decimator);
    free(self);
    *decoder = NULL;
}

static AdvsStatus fail_unwired(const AdvsAudioDecoder *decoder, const char *what, AdvsError *error)
{
    const Port *port = &decoder->context.port;
    const char *example = "SCLK=0,LRCLK=1,DATA=2";
    if (!advs_port_has_lrclk(port))
        example = port->protocol == PROTOCOL_DSD ? "SCLK=0,DATA=1:2" : "DATA=0";
    char names[400] = "";
    size_t length = 0;
    for (size_t i = 0; i < decoder->context.capture->channel_count && length < sizeof(names); i++)
        length += (size_t)snprintf(names + length, sizeof(names) - length, "%s%s", i ? ", " : "",
                                   advs_capture_channel_name(decoder->capture, i));
    return FAIL(error, decoder->has_pins ? ADVS_ERR_OPTION : ADVS_ERR_NO_SIGNAL,
                "no channel is wired as %s; give `pins`, such as '%s'. The capture has: %s", what,
                example, names);
}

static AdvsStatus start(AdvsAudioDecoder *decoder, AdvsError *error)
{
    AudioContext *context = &decoder->context;
    const Port *port = &context->port;
    const Wiring *wiring;
    TRY(advs_bus_start(decoder->bus, &wiring, error));
    const int lines =
        port->channels && !port->hbr
            ? (port->protocol == PROTOCOL_DSD ? port->channels : (port->channels + 1) / 2)
            : MAX_LANES;
    for (int line = 0; line < advs_port_max_lines(port) && context->wired_lines < lines; line++) {
        const Signal signal = advs_port_line_signal(port, wiring, line);
        if (signal == SIGNAL_NONE)
            continue;
        context->skips_lines |= line != context->wired_lines++;
        advs_lanes_add(&context->lanes, wiring, signal);
    }
    if (!context->wired_lines)
        return fail_unwired(decoder, "audio data", error);
    if (port->hbr && context->wired_lines < STEREO_LINES)
        return FAIL(error, ADVS_ERR_OPTION,
                    "HBR needs four data lines and %d %s wired; give `pins` with AP1 to AP4",
                    context->wired_lines, context->wired_lines == 1 ? "is" : "are");
    if (advs_port_has_lrclk(port)) {
        if (advs_port_lrclk(wiring) == SIGNAL_NONE)
            return fail_unwired(decoder, "LRCLK", error);
        advs_lanes_add(&context->lanes, wiring, advs_port_lrclk(wiring));
    }
    const char *format = context->capture->format;
    const bool nameless = strcmp(format, "raw") == 0 || strcmp(format, "hex") == 0;
    context->count_lines = nameless && !decoder->has_pins && !port->channels && !port->hbr;
    context->info.lines = context->count_lines ? 1 : context->wired_lines;
    context->clocked = port->protocol == PROTOCOL_SPDIF || advs_is_wired(wiring, SIGNAL_SCLK);
    if (port->off_field)
        AUDIO_EVENT(context, ADVS_EVENT_PORT_OFF, 0, -1,
                    "the settings have %s=1, which keeps sound off the pins", port->off_field);
    decoder->started = true;
    return ADVS_OK;
}

static AdvsStatus fill_window(AdvsAudioDecoder *decoder, AdvsError *error)
{
    AudioContext *context = &decoder->context;
    TRY(advs_lanes_fill(&context->lanes, decoder->bus, error));
    for (int line = context->info.lines; context->count_lines && line < context->wired_lines;
         line++) {
        if (context->lanes.lane[line].changes)
            context->info.lines = line + 1;
    }
    return ADVS_OK;
}

static AdvsStatus find_frames(AdvsAudioDecoder *decoder, AdvsError *error)
{
    AudioContext *context = &decoder->context;
    TRY(fill_window(decoder, error));
    decoder->timeline.after_gap |= decoder->piece_over;
    decoder->piece_over = context->lanes.last;
    const bool done = context->port.protocol == PROTOCOL_SPDIF
                          ? advs_spdif_read(&decoder->spdif, context, &decoder->candidates)
                          : advs_serial_read(&decoder->serial, context, &decoder->candidates);
    return done ? ADVS_OK : FAIL_MEMORY(error);
}

static AdvsStatus read_framed(AdvsAudioDecoder *decoder, AdvsError *error)
{
    AudioContext *context = &decoder->context;
    Timeline *timeline = &decoder->timeline;
    Payload *payload = &decoder->payload;
    for (;;) {
        const bool over = context->lanes.ended && !advs_queue_length(&decoder->candidates);
        TRY(advs_payload_read(payload, context, over || timeline->part_over, &decoder->packet,
                              error));
        if (decoder->packet.format)
            return ADVS_OK;
        if (over) {
            advs_timeline_finish(timeline, context);
            return ADVS_END;
        }
        if (timeline->part_over)
            advs_payload_reset(payload);
        timeline->part_over = false;
        const size_t limit = MAX(payload->wanted, PACKET_FRAMES);
        if (!advs_queue_reserve(&payload->queue, limit - advs_queue_length(&payload->queue)))
            return FAIL_MEMORY(error);
        if (!advs_timeline_feed(timeline, context, &decoder->candidates, decoder->piece_over,
                                &payload->queue, limit))
            TRY(find_frames(decoder, error));
    }
}

static AdvsStatus read_dsd(AdvsAudioDecoder *decoder, AdvsAudioPacket *packet, AdvsError *error)
{
    AudioContext *context = &decoder->context;
    while (!decoder->dsd_over) {
        if (!decoder->window_full)
            TRY(fill_window(decoder, error));
        TRY(advs_dsd_read(&decoder->dsd, context, packet, error));
        decoder->window_full = packet->format != NULL;
        if (packet->format)
            return ADVS_OK;
        decoder->dsd_over = context->lanes.ended;
    }
    return ADVS_END;
}

static AdvsStatus read_decimated(AdvsAudioDecoder *decoder, AdvsError *error)
{
    for (;;) {
        if (!decoder->dsd_waiting) {
            const AdvsStatus status = read_dsd(decoder, &decoder->dsd_packet, error);
            decoder->dsd_waiting = status == ADVS_OK;
            if ((status == ADVS_END || (status == ADVS_OK && decoder->dsd_packet.new_format)) &&
                advs_decimator_flush(decoder->decimator, &decoder->packet))
                return ADVS_OK;
            TRY(status);
        }
        decoder->dsd_waiting = false;
        if (advs_decimator_put(decoder->decimator, &decoder->dsd_packet, &decoder->packet))
            return ADVS_OK;
    }
}

static AdvsStatus fail_without_sound(AdvsAudioDecoder *decoder, AdvsError *error)
{
    const AudioContext *context = &decoder->context;
    if (!decoder->timeline.locked)
        return advs_audio_no_signal(context, error);
    const char *found = "not one whole burst of audio";
    if (context->info.bursts)
        found = "no major sync in its TrueHD";
    else if (context->info.null_bursts || context->info.pause_bursts)
        found = "only null or pause bursts";
    return FAIL(error, ADVS_ERR_NO_SIGNAL,
                "the %s stream is marked as compressed audio but has %s; capture for longer while "
                "the source plays, or give `pcm` to keep the words as they are",
                context->info.protocol, found);
}

static AdvsStatus read_packet(AdvsAudioDecoder *decoder, AdvsError *error)
{
    if (!decoder->started)
        TRY(start(decoder, error));
    AdvsStatus status;
    if (decoder->context.port.protocol != PROTOCOL_DSD)
        status = read_framed(decoder, error);
    else if (decoder->decimator)
        status = read_decimated(decoder, error);
    else
        status = read_dsd(decoder, &decoder->packet, error);
    decoder->has_sound |= status == ADVS_OK;
    return status == ADVS_END && !decoder->has_sound ? fail_without_sound(decoder, error) : status;
}

AdvsStatus advs_audio_decoder_read(AdvsAudioDecoder *decoder, const AdvsAudioPacket **packet,
                                   AdvsError *error)
{
    const AdvsStatus status =
        decoder->outcome ? decoder->outcome : read_packet(decoder, &decoder->failure);
    *packet = status == ADVS_OK ? &decoder->packet : NULL;
    if (status < 0 || status == ADVS_END)
        decoder->outcome = status;
    if (status < 0 && error)
        *error = decoder->failure;
    return status;
}

const AdvsAudioInfo *advs_audio_decoder_info(const AdvsAudioDecoder *decoder)
{
    return &decoder->context.info;
}

const AdvsItem *advs_audio_decoder_channel_status(const AdvsAudioDecoder *decoder, size_t index)
{
    const ChannelStatus *status = &decoder->context.status;
    return index < status->field_count ? &status->fields[index] : NULL;
}
