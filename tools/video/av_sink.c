/* Matroska, NUT and the rarer images, written by FFmpeg's libraries. */
#include <errno.h>
#include <libavutil/pixdesc.h>
#include <unistd.h>

#include "common/libav.h"
#include "video/frame_sink.h"

enum { IO_BUFFER_SIZE = 1 << 18 };

/* Timestamps count frame periods from here. It moves when the rate changes. */
typedef struct Origin {
    int64_t slot, timestamp;
    AVRational period;
} Origin;

typedef struct AvOutput {
    const Libav *av;
    AVCodecContext *encoder;
    AVFormatContext *muxer;
    AVIOContext *io;
    AVPacket *packet;
    AVFrame *frame;
    AdvsConverter *packer; /* for planar 8-bit RGB, which FFV1 takes only packed */
    Origin origin;
} AvOutput;

static int write_bytes(void *file, WrittenByte *data, int size)
{
    return output_write(file, data, (size_t)size) ? size : AVERROR(EIO);
}

static int64_t seek_to(void *opaque, int64_t offset, int whence)
{
    const OutputFile *file = opaque;
    return whence & AVSEEK_SIZE ? -1 : lseek(file->fd, offset, whence & ~AVSEEK_FORCE);
}

static int check(const FrameSink *sink, int result)
{
    if (result >= 0)
        return EXIT_OK;
    if (sink->file.write_errno)
        return output_failure(&sink->file);
    return CLI_FAIL(EXIT_FAILED, "cannot write '%s': %s", sink->path, av_err2str(result));
}

static void describe(AVCodecContext *encoder, const AdvsVideoFrame *frame, bool is_image)
{
    const AdvsPicture *picture = frame->picture;
    encoder->width = picture->width;
    encoder->height = picture->height;
    encoder->pix_fmt = av_get_pix_fmt(picture->pix_fmt);
    encoder->framerate = (AVRational){frame->rate_num, frame->rate_den};
    encoder->time_base = av_inv_q(encoder->framerate);
    encoder->sample_aspect_ratio = (AVRational){frame->pixel_aspect_num, frame->pixel_aspect_den};
    encoder->colorspace = (enum AVColorSpace)picture->matrix;
    encoder->color_range = picture->full_range ? AVCOL_RANGE_JPEG : AVCOL_RANGE_MPEG;
    /* Viewers would apply a camera's transfer curve to an image, which video players do not. */
    if (is_image && picture->transfer != AVCOL_TRC_IEC61966_2_1)
        return;
    encoder->color_primaries = (enum AVColorPrimaries)picture->primaries;
    encoder->color_trc = (enum AVColorTransferCharacteristic)picture->transfer;
    if (is_image)
        return;
    encoder->field_order = picture->interlaced ? AV_FIELD_TT : AV_FIELD_PROGRESSIVE;
    const AVPixFmtDescriptor *format = av_pix_fmt_desc_get(encoder->pix_fmt);
    if (format && format->log2_chroma_w)
        encoder->chroma_sample_location = AVCHROMA_LOC_LEFT;
}

static int open_encoder(FrameSink *sink, const AdvsVideoFrame *frame)
{
    AvOutput *output = sink->state;
    const Libav *av = output->av;
    const enum AVCodecID id = (enum AVCodecID)sink->type->codec;
    const AVCodec *codec = av->avcodec_find_encoder(id);
    if (!codec)
        return CLI_FAIL(EXIT_FAILED, "this FFmpeg has no %s encoder; write .y4m or .raw",
                        av->avcodec_get_name(id));
    AVCodecContext *encoder = output->encoder = av->avcodec_alloc_context3(codec);
    if (!encoder)
        return check(sink, AVERROR(ENOMEM));
    const bool is_image = sink->type->traits & TYPE_IS_IMAGE;
    describe(encoder, frame, is_image);
    if (id == AV_CODEC_ID_FFV1 && encoder->pix_fmt == AV_PIX_FMT_GBRP)
        encoder->pix_fmt = AV_PIX_FMT_BGR0;
    /* With threads only inside a frame, each frame's packet comes at once. */
    encoder->thread_type = FF_THREAD_SLICE;
    encoder->thread_count = sink->threads;
    encoder->flags |= AV_CODEC_FLAG_BITEXACT | (is_image ? 0 : AV_CODEC_FLAG_GLOBAL_HEADER);

    const char *tuning = "";
    /* Version 3 codes slices in parallel, but cannot cut up a tiny frame. */
    if (id == AV_CODEC_ID_FFV1 && encoder->width >= 64 && encoder->height >= 64)
        tuning = "level=3:g=1";
    if (id == AV_CODEC_ID_RAWVIDEO)
        encoder->codec_tag = av->avcodec_pix_fmt_to_codec_tag(encoder->pix_fmt);
    av_log_set_level(AV_LOG_QUIET);
    AVDictionary *settings = NULL;
    errno = 0;
    int result = av_dict_parse_string(&settings, tuning, "=", ":", 0);
    if (result >= 0)
        result = encoder->pix_fmt == AV_PIX_FMT_NONE ? AVERROR(EINVAL)
                                                     : av->avcodec_open2(encoder, codec, &settings);
    av_log_set_level(AV_LOG_ERROR);
    av_dict_free(&settings);
    /* Not every lack of memory comes back under that name. */
    if (result == AVERROR(ENOMEM) || (result < 0 && errno == ENOMEM))
        return check(sink, AVERROR(ENOMEM));
    if (result < 0 || (id == AV_CODEC_ID_RAWVIDEO && !encoder->codec_tag))
        return sink_refuse(sink, frame->picture);
    return EXIT_OK;
}

/* NUT has no fields for these, so they go as text. */
static int add_text_tags(AVStream *stream, const AVCodecContext *encoder)
{
    const char *const tags[][2] = {
        {"field_order", encoder->field_order == AV_FIELD_TT ? "tt" : "progressive"},
        {"color_range", av_color_range_name(encoder->color_range)},
        {"color_space", av_color_space_name(encoder->colorspace)},
        {"color_primaries", av_color_primaries_name(encoder->color_primaries)},
        {"color_transfer", av_color_transfer_name(encoder->color_trc)},
    };
    int result = 0;
    for (size_t i = 0; result >= 0 && i < ARRAY_SIZE(tags); i++)
        result = av_dict_set(&stream->metadata, tags[i][0], tags[i][1], 0);
    return result;
}

static int open_muxer(FrameSink *sink)
{
    AvOutput *output = sink->state;
    const Libav *av = output->av;
    const bool is_nut = strcmp(sink->type->muxer, "nut") == 0;
    const int result =
        av->avformat_alloc_output_context2(&output->muxer, NULL, sink->type->muxer, NULL);
    if (result < 0)
        return result;
    uint8_t *buffer = av_malloc(IO_BUFFER_SIZE);
    output->io = buffer ? av->avio_alloc_context(buffer, IO_BUFFER_SIZE, 1, &sink->file, NULL,
                                                 write_bytes, sink->file.seekable ? seek_to : NULL)
                        : NULL;
    if (!output->io)
        av_free(buffer);
    AVStream *stream = output->io ? av->avformat_new_stream(output->muxer, NULL) : NULL;
    if (!stream || av->avcodec_parameters_from_context(stream->codecpar, output->encoder) < 0)
        return AVERROR(ENOMEM);
    stream->time_base = output->encoder->time_base;
    stream->avg_frame_rate = stream->r_frame_rate = output->encoder->framerate;
    /* As in Y4M, square pixels are left unsaid in NUT, which standard output may be. */
    const AVRational aspect = output->encoder->sample_aspect_ratio;
    stream->sample_aspect_ratio = stream->codecpar->sample_aspect_ratio =
        is_nut && aspect.num == aspect.den ? (AVRational){0, 1} : aspect;
    if (is_nut && add_text_tags(stream, output->encoder) < 0)
        return AVERROR(ENOMEM);
    output->muxer->pb = output->io;
    output->muxer->flags |= AVFMT_FLAG_BITEXACT;
    return av->avformat_write_header(output->muxer, NULL);
}

static int open_packer(FrameSink *sink)
{
    AvOutput *output = sink->state;
    AdvsError error;
    const int exit_code = cli_check(advs_converter_new(&output->packer, NULL, &error), &error);
    return exit_code ? exit_code : check(sink, av_frame_get_buffer(output->frame, 0));
}

static void describe_frame(AVFrame *frame, const AVCodecContext *encoder)
{
    frame->format = encoder->pix_fmt;
    frame->width = encoder->width;
    frame->height = encoder->height;
    frame->sample_aspect_ratio = encoder->sample_aspect_ratio;
    frame->color_range = encoder->color_range;
    frame->color_primaries = encoder->color_primaries;
    frame->color_trc = encoder->color_trc;
    frame->colorspace = encoder->colorspace;
    const bool interlaced = encoder->field_order == AV_FIELD_TT;
#ifdef AV_FRAME_FLAG_INTERLACED
    frame->flags = interlaced ? AV_FRAME_FLAG_INTERLACED | AV_FRAME_FLAG_TOP_FIELD_FIRST : 0;
#else
    frame->interlaced_frame = frame->top_field_first = interlaced;
#endif
}

static int open_av(FrameSink *sink, const AdvsVideoFrame *frame)
{
    const Libav *av = libav_load();
    if (!av)
        return EXIT_FAILED;
    AvOutput *output = sink->state = calloc(1, sizeof(*output));
    if (!output)
        return check(sink, AVERROR(ENOMEM));
    *output = (AvOutput){.av = av, .packet = av->av_packet_alloc(), .frame = av_frame_alloc()};
    if (!output->packet || !output->frame)
        return check(sink, AVERROR(ENOMEM));
    int exit_code = open_encoder(sink, frame);
    if (exit_code)
        return exit_code;
    describe_frame(output->frame, output->encoder);
    output->origin = (Origin){frame->slot, 0, output->encoder->time_base};
    if (output->encoder->pix_fmt != av_get_pix_fmt(frame->picture->pix_fmt))
        exit_code = open_packer(sink);
    return exit_code || !sink->type->muxer ? exit_code : check(sink, open_muxer(sink));
}

/* Points the encoder's frame at the picture, or packs it there with every value as it is. */
static int take_picture(AvOutput *output, const AdvsPicture *picture)
{
    AVFrame *frame = output->frame;
    if (output->packer) {
        AdvsError error;
        AdvsPicture packed = {sizeof(packed),
                              picture->width,
                              picture->height,
                              "bgr0",
                              picture->colorspace,
                              .data = {frame->data[0]},
                              .stride = {frame->linesize[0]}};
        return cli_check(advs_converter_run(output->packer, &packed, picture, &error), &error);
    }
    for (int plane = 0; plane < 4; plane++) {
        frame->data[plane] = picture->data[plane];
        frame->linesize[plane] = (int)picture->stride[plane];
    }
    return EXIT_OK;
}

static int64_t timestamp_of(const AvOutput *output, int64_t slot)
{
    const Origin *origin = &output->origin;
    return origin->timestamp +
           av_rescale_q(slot - origin->slot, origin->period, output->muxer->streams[0]->time_base);
}

static int mux(FrameSink *sink, const AdvsVideoFrame *frame)
{
    AvOutput *output = sink->state;
    AVPacket *packet = output->packet;
    packet->pts = packet->dts = timestamp_of(output, frame->slot);
    if (frame->new_format)
        output->origin = (Origin){frame->slot, packet->pts, {frame->rate_den, frame->rate_num}};
    packet->duration = av_rescale_q(1, output->origin.period, output->muxer->streams[0]->time_base);
    return check(sink, output->av->av_interleaved_write_frame(output->muxer, packet));
}

static int write_av(FrameSink *sink, const AdvsVideoFrame *frame)
{
    AvOutput *output = sink->state;
    const Libav *av = output->av;
    AVPacket *packet = output->packet;
    output->frame->pts = frame->index;
    int exit_code = take_picture(output, frame->picture);
    if (!exit_code)
        exit_code = check(sink, av->avcodec_send_frame(output->encoder, output->frame));
    if (!exit_code)
        exit_code = check(sink, av->avcodec_receive_packet(output->encoder, packet));
    if (!exit_code)
        exit_code = output->muxer
                        ? mux(sink, frame)
                        : sink_write_image(sink, frame->index, packet->data, (size_t)packet->size);
    av->av_packet_unref(packet);
    return exit_code;
}

static int close_av(FrameSink *sink, int exit_code)
{
    AvOutput *output = sink->state;
    if (!output)
        return exit_code;
    const Libav *av = output->av;
    if (!exit_code && output->muxer)
        exit_code = check(sink, av->av_write_trailer(output->muxer));
    av->avformat_free_context(output->muxer);
    if (output->io)
        av_freep(&output->io->buffer);
    av->avio_context_free(&output->io);
    av->avcodec_free_context(&output->encoder);
    av->av_packet_free(&output->packet);
    av_frame_free(&output->frame);
    advs_converter_free(&output->packer);
    free(output);
    return exit_code;
}

const SinkFunctions av_sink = {open_av, write_av, close_av};
