#include "video/av_output.h"

#include <errno.h>
#include <libavutil/pixdesc.h>
#include <unistd.h>

#include "common/cli.h"
#include "common/libav.h"

enum { IO_BUFFER_SIZE = 1 << 18 };

struct AvOutput {
    const Libav *av;
    AVCodecContext *encoder;
    AVFormatContext *muxer;
    AVIOContext *io;
    AVPacket *packet;
    AVFrame *frame;
    int64_t frames_sent;
};

bool numbered_name(char name[PATH_MAX], const char *pattern, int64_t number)
{
    for (const char *mark = strchr(pattern, '%'); mark; mark = strchr(mark + 1, '%')) {
        const size_t digits = strspn(mark + 1, "0123456789");
        if (digits <= 2 && mark[1 + digits] == 'd') {
            snprintf(name, PATH_MAX, "%.*s%0*lld%s", (int)(mark - pattern), pattern,
                     (int)strtol(mark + 1, NULL, 10), (long long)number, mark + digits + 2);
            return true;
        }
    }
    return false;
}

static int write_bytes(void *file, WrittenByte *data, int size)
{
    return output_write(file, data, (size_t)size) ? size : AVERROR(EIO);
}

static int64_t seek_to(void *opaque, int64_t offset, int whence)
{
    const OutputFile *file = opaque;
    return whence & AVSEEK_SIZE ? -1 : lseek(file->fd, offset, whence & ~AVSEEK_FORCE);
}

static int check(const FrameWriter *writer, int result)
{
    if (result >= 0)
        return EXIT_OK;
    if (writer->file.write_errno)
        return output_failure(&writer->file);
    return CLI_FAIL(EXIT_FAILED, "cannot write '%s': %s", writer->path, av_err2str(result));
}

static void describe(AVCodecContext *encoder, const AdvsVideoFrame *frame, bool is_image)
{
    const AdvsPicture *picture = frame->picture;
    encoder->width = picture->width;
    encoder->height = picture->height;
    encoder->pix_fmt = av_get_pix_fmt(picture->pix_fmt);
    encoder->framerate = (AVRational){frame->rate_num, frame->rate_den};
    encoder->time_base = av_inv_q(encoder->framerate);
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

static int open_encoder(FrameWriter *writer, const AdvsVideoFrame *frame)
{
    AvOutput *output = writer->av;
    const Libav *av = output->av;
    const enum AVCodecID id = (enum AVCodecID)writer->type->codec;
    const AVCodec *codec = av->avcodec_find_encoder(id);
    if (!codec)
        return CLI_FAIL(EXIT_FAILED, "this FFmpeg has no %s encoder; write .y4m or .raw",
                        av->avcodec_get_name(id));
    AVCodecContext *encoder = output->encoder = av->avcodec_alloc_context3(codec);
    if (!encoder)
        return check(writer, AVERROR(ENOMEM));
    const bool is_image = writer->type->container == CONTAINER_IMAGE;
    describe(encoder, frame, is_image);
    encoder->thread_count = frame_writer_takes_one(writer) ? 1 : writer->threads;
    encoder->flags |= AV_CODEC_FLAG_BITEXACT | (is_image ? 0 : AV_CODEC_FLAG_GLOBAL_HEADER);

    const char *tuning = id == AV_CODEC_ID_PNG ? "pred=paeth:compression_level=3" : "";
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
        return check(writer, AVERROR(ENOMEM));
    if (result < 0 || (id == AV_CODEC_ID_RAWVIDEO && !encoder->codec_tag))
        return CLI_FAIL(
            EXIT_USAGE,
            "%s cannot hold %dx%d %s; leave --pix-fmt out for one that it can, or write .raw",
            writer->type->name, encoder->width, encoder->height, frame->picture->pix_fmt);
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

static int open_muxer(FrameWriter *writer)
{
    AvOutput *output = writer->av;
    const Libav *av = output->av;
    const bool is_nut = writer->type->container == CONTAINER_NUT;
    const int result =
        av->avformat_alloc_output_context2(&output->muxer, NULL, is_nut ? "nut" : "matroska", NULL);
    if (result < 0)
        return result;
    uint8_t *buffer = av_malloc(IO_BUFFER_SIZE);
    output->io = buffer
                     ? av->avio_alloc_context(buffer, IO_BUFFER_SIZE, 1, &writer->file, NULL,
                                              write_bytes, writer->file.seekable ? seek_to : NULL)
                     : NULL;
    if (!output->io)
        av_free(buffer);
    AVStream *stream = output->io ? av->avformat_new_stream(output->muxer, NULL) : NULL;
    if (!stream || av->avcodec_parameters_from_context(stream->codecpar, output->encoder) < 0)
        return AVERROR(ENOMEM);
    stream->time_base = output->encoder->time_base;
    stream->avg_frame_rate = stream->r_frame_rate = output->encoder->framerate;
    if (is_nut && add_text_tags(stream, output->encoder) < 0)
        return AVERROR(ENOMEM);
    output->muxer->pb = output->io;
    output->muxer->flags |= AVFMT_FLAG_BITEXACT;
    return av->avformat_write_header(output->muxer, NULL);
}

int av_output_open(FrameWriter *writer, const AdvsVideoFrame *frame)
{
    const Libav *av = libav_load();
    if (!av)
        return EXIT_FAILED;
    AvOutput *output = writer->av = calloc(1, sizeof(*output));
    if (!output)
        return check(writer, AVERROR(ENOMEM));
    *output = (AvOutput){.av = av, .packet = av->av_packet_alloc(), .frame = av_frame_alloc()};
    if (!output->packet || !output->frame)
        return check(writer, AVERROR(ENOMEM));
    const int exit_code = open_encoder(writer, frame);
    return exit_code || writer->type->container == CONTAINER_IMAGE
               ? exit_code
               : check(writer, open_muxer(writer));
}

static int write_image(FrameWriter *writer, const AVPacket *packet)
{
    char name[PATH_MAX];
    const int exit_code = output_open(
        &writer->file, numbered_name(name, writer->path, packet->pts) ? name : writer->path);
    if (exit_code)
        return exit_code;
    output_write(&writer->file, packet->data, (size_t)packet->size);
    return writer->numbered ? output_commit(&writer->file) : output_failure(&writer->file);
}

/* A NULL frame drains the encoder. */
static int encode(FrameWriter *writer, const AVFrame *frame)
{
    AvOutput *output = writer->av;
    const Libav *av = output->av;
    int exit_code = check(writer, av->avcodec_send_frame(output->encoder, frame));
    while (!exit_code) {
        const int result = av->avcodec_receive_packet(output->encoder, output->packet);
        if (result == AVERROR(EAGAIN) || result == AVERROR_EOF)
            break;
        if (result >= 0 && output->muxer) {
            output->packet->duration = 1;
            av->av_packet_rescale_ts(output->packet, output->encoder->time_base,
                                     output->muxer->streams[0]->time_base);
            exit_code =
                check(writer, av->av_interleaved_write_frame(output->muxer, output->packet));
        } else {
            exit_code = result < 0 ? check(writer, result) : write_image(writer, output->packet);
        }
        av->av_packet_unref(output->packet);
    }
    return exit_code;
}

int av_output_write(FrameWriter *writer, const AdvsVideoFrame *decoded)
{
    AvOutput *output = writer->av;
    const AVCodecContext *encoder = output->encoder;
    AVFrame *frame = output->frame;
    for (int plane = 0; plane < 4; plane++) {
        frame->data[plane] = decoded->picture->data[plane];
        frame->linesize[plane] = (int)decoded->picture->stride[plane];
    }
    frame->format = encoder->pix_fmt;
    frame->width = encoder->width;
    frame->height = encoder->height;
    frame->color_range = encoder->color_range;
    frame->color_primaries = encoder->color_primaries;
    frame->color_trc = encoder->color_trc;
    frame->colorspace = encoder->colorspace;
    frame->pts = output->muxer ? output->frames_sent++ : decoded->index;
    const bool interlaced = encoder->field_order == AV_FIELD_TT;
#ifdef AV_FRAME_FLAG_INTERLACED
    frame->flags = interlaced ? AV_FRAME_FLAG_INTERLACED | AV_FRAME_FLAG_TOP_FIELD_FIRST : 0;
#else
    frame->interlaced_frame = frame->top_field_first = interlaced;
#endif
    return encode(writer, frame);
}

int av_output_close(FrameWriter *writer, int exit_code)
{
    AvOutput *output = writer->av;
    if (!output)
        return exit_code;
    const Libav *av = output->av;
    if (!exit_code)
        exit_code = encode(writer, NULL);
    if (!exit_code && output->muxer)
        exit_code = check(writer, av->av_write_trailer(output->muxer));
    av->avformat_free_context(output->muxer);
    if (output->io)
        av_freep(&output->io->buffer);
    av->avio_context_free(&output->io);
    av->avcodec_free_context(&output->encoder);
    av->av_packet_free(&output->packet);
    av_frame_free(&output->frame);
    free(output);
    writer->av = NULL;
    return exit_code;
}
