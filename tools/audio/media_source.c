#include "audio/media_source.h"

#include <libavutil/avutil.h>
#include <math.h>
#include <strings.h>

#include "common/cli.h"
#include "common/libav.h"
#include "convert/capture_output.h"

enum { BATCH_SAMPLES = 1 << 15, HBR_CHANNELS = 8, BURST_BUFFER = 1 << 16 };

typedef struct Source {
    const Libav *av;
    int64_t packet_count, bad_packets;
    AdvsAudioEncoder *encoder;
    AVFormatContext *input;
    const AVCodecParameters *codec;
    AVCodecContext *decoder;
    AVFormatContext *wrapper;
    AVFrame *frame;
    AdvsAudioInput sound;
    int last_complaint;
    bool has_sent;
    int exit_code; /* of the encoder */
    union {
        int32_t samples[BATCH_SAMPLES];
        uint8_t planes[BATCH_SAMPLES];
    };
} Source;

/* Returns an FFmpeg status. */
static int send_sound(Source *source, size_t frames)
{
    AdvsError error;
    source->sound.data = source->samples;
    source->sound.frames = frames;
    source->has_sent = true;
    if (!source->exit_code)
        source->exit_code = capture_output_check(
            advs_audio_encoder_write(source->encoder, &source->sound, &error), &error);
    return source->exit_code ? AVERROR_EXIT : 0;
}

static int32_t from_real(double value)
{
    return (int32_t)lrint(fmin(fmax(value * 0x1p31, -0x1p31), 0x1p31 - 1));
}

static int32_t sample_of(const AVFrame *frame, int index, int channel)
{
    const bool planar = av_sample_fmt_is_planar(frame->format);
    const void *data = frame->extended_data[planar ? channel : 0];
    const int at = planar ? index : index * frame->ch_layout.nb_channels + channel;
    switch (av_get_packed_sample_fmt(frame->format)) {
    case AV_SAMPLE_FMT_U8:
        return (((const uint8_t *)data)[at] - 128) * (1 << 24);
    case AV_SAMPLE_FMT_S16:
        return ((const int16_t *)data)[at] * (1 << 16);
    case AV_SAMPLE_FMT_S32:
        return ((const int32_t *)data)[at];
    case AV_SAMPLE_FMT_FLT:
        return from_real(((const float *)data)[at]);
    case AV_SAMPLE_FMT_DBL:
        return from_real(((const double *)data)[at]);
    default:
        return (int32_t)(((const int64_t *)data)[at] >> 32);
    }
}

static int send_frame(Source *source, const AVFrame *frame)
{
    const int channels = frame->ch_layout.nb_channels, batch = BATCH_SAMPLES / channels;
    source->sound =
        (AdvsAudioInput){sizeof(AdvsAudioInput), ADVS_AUDIO_PCM, frame->sample_rate, channels,
                         FFMIN(8 * av_get_bytes_per_sample(frame->format), 32)};
    int result = batch ? 0 : AVERROR_INVALIDDATA;
    for (int first = 0; !result && first < frame->nb_samples; first += batch) {
        const int count = FFMIN(batch, frame->nb_samples - first);
        for (int i = 0; i < count * channels; i++)
            source->samples[i] = sample_of(frame, first + i / channels, i % channels);
        result = send_sound(source, (size_t)count);
    }
    return result;
}

/* A NULL packet drains the decoder. */
static int decode_packet(Source *source, AVPacket *packet)
{
    int result = source->av->avcodec_send_packet(source->decoder, packet);
    while (result >= 0) {
        result = source->av->avcodec_receive_frame(source->decoder, source->frame);
        if (result >= 0)
            result = send_frame(source, source->frame);
    }
    return result == AVERROR(EAGAIN) || result == AVERROR_EOF ? 0 : result;
}

static int open_decoder(Source *source)
{
    const Libav *av = source->av;
    const AVCodec *codec = av->avcodec_find_decoder(source->codec->codec_id);
    if (!codec)
        return AVERROR_DECODER_NOT_FOUND;
    source->decoder = av->avcodec_alloc_context3(codec);
    source->frame = av_frame_alloc();
    if (!source->decoder || !source->frame)
        return AVERROR(ENOMEM);
    const int result = av->avcodec_parameters_to_context(source->decoder, source->codec);
    return result < 0 ? result : av->avcodec_open2(source->decoder, codec, NULL);
}

static uint8_t reverse_byte(uint8_t byte)
{
    uint8_t reversed = 0;
    for (int bit = 0; bit < 8; bit++)
        reversed |= (uint8_t)((byte >> bit & 1) << (7 - bit));
    return reversed;
}

static int copy_dsd(Source *source, AVPacket *packet)
{
    const enum AVCodecID id = source->codec->codec_id;
    const bool planar = id == AV_CODEC_ID_DSD_LSBF_PLANAR || id == AV_CODEC_ID_DSD_MSBF_PLANAR;
    const bool reverse = id == AV_CODEC_ID_DSD_MSBF || id == AV_CODEC_ID_DSD_MSBF_PLANAR;
    const int channels = source->sound.channels, batch = BATCH_SAMPLES / channels;
    const int plane = packet ? packet->size / channels : 0;
    int result = batch ? 0 : AVERROR_INVALIDDATA;
    for (int first = 0; !result && first < plane; first += batch) {
        const int count = FFMIN(batch, plane - first);
        for (int i = 0; i < count * channels; i++) {
            const int channel = i / count, at = first + i % count;
            const uint8_t byte =
                packet->data[planar ? channel * plane + at : at * channels + channel];
            source->planes[i] = reverse ? reverse_byte(byte) : byte;
        }
        result = send_sound(source, 8 * (size_t)count);
    }
    return result;
}

/* Bursts, and the buffer that they pass through, are whole frames long. */
static int on_bursts(void *opaque, WrittenByte *data, int size)
{
    Source *source = opaque;
    for (int i = 0; i < size / 2; i++)
        source->samples[i] = (int32_t)((uint32_t)(data[2 * i] | data[2 * i + 1] << 8) << 16);
    const int result = send_sound(source, (size_t)(size / 2 / source->sound.channels));
    return result < 0 ? result : size;
}

static int wrap_packet(Source *source, AVPacket *packet)
{
    if (!packet)
        return source->av->av_write_trailer(source->wrapper);
    packet->stream_index = 0;
    packet->pts = packet->dts = source->packet_count++;
    return source->av->av_interleaved_write_frame(source->wrapper, packet);
}

/* The rate of stereo frames that IEC 61937 needs for the stream, or 0 if it cannot carry it. */
static int carrier_rate(const Source *source, bool hbr)
{
    const int rate = source->codec->sample_rate, hbr_rate = rate % 11025 ? 768000 : 705600;
    switch (source->codec->codec_id) {
    case AV_CODEC_ID_AC3:
        return rate;
    case AV_CODEC_ID_AAC:
        return source->codec->extradata_size ? 0 : rate; /* which means that it is not ADTS */
    case AV_CODEC_ID_EAC3:
        return 4 * rate;
    case AV_CODEC_ID_MP1:
    case AV_CODEC_ID_MP2:
    case AV_CODEC_ID_MP3:
        return rate < 32000 ? 2 * rate : rate;
    case AV_CODEC_ID_DTS: {
        const char *profile =
            source->av->avcodec_profile_name(AV_CODEC_ID_DTS, source->codec->profile);
        if (hbr || (profile && strncmp(profile, "DTS-HD", strlen("DTS-HD")) == 0))
            return hbr_rate;
        return rate > 48000 ? rate / 2 : rate; /* the core's */
    }
    case AV_CODEC_ID_TRUEHD:
        return hbr_rate;
    default:
        return 0;
    }
}

static int open_wrapper(Source *source, int rate)
{
    const Libav *av = source->av;
    const bool hbr = rate > 192000;
    source->sound = (AdvsAudioInput){sizeof(AdvsAudioInput), ADVS_AUDIO_COMPRESSED,
                                     hbr ? rate / 4 : rate, hbr ? HBR_CHANNELS : 2, 16};
    int result = av->avformat_alloc_output_context2(&source->wrapper, NULL, "spdif", NULL);
    if (result < 0)
        return result;
    AVStream *stream = av->avformat_new_stream(source->wrapper, NULL);
    uint8_t *buffer = av_malloc(BURST_BUFFER);
    if (buffer)
        source->wrapper->pb =
            av->avio_alloc_context(buffer, BURST_BUFFER, 1, source, NULL, on_bursts, NULL);
    if (!source->wrapper->pb)
        av_free(buffer);
    if (!stream || !source->wrapper->pb)
        return AVERROR(ENOMEM);
    stream->codecpar->codec_type = AVMEDIA_TYPE_AUDIO;
    stream->codecpar->codec_id = source->codec->codec_id;
    stream->codecpar->sample_rate = source->codec->sample_rate;
    av_channel_layout_default(&stream->codecpar->ch_layout, 2);
    AVDictionary *settings = NULL;
    result = av_dict_set_int(&settings, "dtshd_rate", hbr ? rate : 0, 0);
    if (result >= 0)
        result = av->avformat_write_header(source->wrapper, &settings);
    av_dict_free(&settings);
    return result;
}

static bool option_is(const AdvsOptions *options, const char *name, const char *value)
{
    const char *text = advs_options_get(options, name);
    return text && strcasecmp(text, value) == 0;
}

typedef int (*PacketHandler)(Source *source, AVPacket *packet);

static int choose_handler(Source *source, const AdvsOptions *options, PacketHandler *handler)
{
    const AVCodecParameters *codec = source->codec;
    const bool to_dsd = option_is(options, "protocol", "dsd"),
               pcm = option_is(options, "pcm", "true");
    const bool is_dsd =
        codec->codec_id >= AV_CODEC_ID_DSD_LSBF && codec->codec_id <= AV_CODEC_ID_DSD_MSBF_PLANAR;
    if (codec->ch_layout.nb_channels < 1 || codec->sample_rate < 1 ||
        codec->sample_rate > INT_MAX / 8)
        return AVERROR_INVALIDDATA;
    if (is_dsd && !pcm && (to_dsd || !advs_options_get(options, "protocol"))) {
        source->sound = (AdvsAudioInput){sizeof(AdvsAudioInput), ADVS_AUDIO_DSD,
                                         8 * codec->sample_rate, codec->ch_layout.nb_channels, 1};
        *handler = copy_dsd;
        return 0;
    }
    const int rate = pcm || to_dsd ? 0 : carrier_rate(source, option_is(options, "hbr", "true"));
    *handler = rate ? wrap_packet : decode_packet;
    return rate ? open_wrapper(source, rate) : open_decoder(source);
}

/* Counts and passes over a complaint about one packet's data. */
static int forgive(Source *source, int result)
{
    if (result >= 0 || result == AVERROR(ENOMEM) || source->exit_code)
        return result;
    source->bad_packets++;
    source->last_complaint = result;
    return 0;
}

static int read_packets(Source *source, const AdvsOptions *options, int index)
{
    const Libav *av = source->av;
    source->codec = source->input->streams[index]->codecpar;
    PacketHandler handler = NULL;
    AVPacket *packet = av->av_packet_alloc();
    int result = packet ? choose_handler(source, options, &handler) : AVERROR(ENOMEM);
    while (result >= 0) {
        result = libav_read_packet(av, source->input, packet);
        if (result == AVERROR_EOF) {
            result = handler(source, NULL);
            break;
        }
        if (result >= 0 && packet->stream_index == index)
            result = forgive(source, handler(source, packet));
        av->av_packet_unref(packet);
    }
    av->av_packet_free(&packet);
    return result >= 0 && !source->has_sent ? source->last_complaint : result;
}

static void release(Source *source)
{
    const Libav *av = source->av;
    if (source->wrapper && source->wrapper->pb) {
        av_freep(&source->wrapper->pb->buffer);
        av->avio_context_free(&source->wrapper->pb);
    }
    av->avformat_free_context(source->wrapper);
    av->avcodec_free_context(&source->decoder);
    av_frame_free(&source->frame);
    av->avformat_close_input(&source->input);
}

int media_source_encode(const char *path, const AdvsOptions *options, AdvsAudioEncoder *encoder)
{
    Source source = {.av = libav_load(), .encoder = encoder};
    if (!source.av || libav_open_input(source.av, path, &source.input))
        return EXIT_FAILED;
    const int index =
        source.av->av_find_best_stream(source.input, AVMEDIA_TYPE_AUDIO, -1, -1, NULL, 0);
    const int result = index < 0 ? index : read_packets(&source, options, index);
    release(&source);
    if (index < 0)
        return CLI_FAIL(EXIT_FAILED, "'%s' has no sound; leave out --protocol to encode pictures",
                        path);
    if (result >= 0 && source.bad_packets)
        cli_message("warning: left out %lld damaged packet%s of '%s'",
                    (long long)source.bad_packets, source.bad_packets == 1 ? "" : "s", path);
    if (result >= 0 || source.exit_code)
        return source.exit_code;
    return CLI_FAIL(EXIT_FAILED,
                    "cannot send the sound of '%s': %s; try --pcm, or convert it to WAV", path,
                    av_err2str(result));
}
