#include "video/picture_source.h"

#include <advstream/check.h>
#include <libavutil/pixdesc.h>
#include <libswscale/swscale.h>
#include <unistd.h>

#include "common/cli.h"
#include "video/patterns.h"

enum { PATTERN_WIDTH = 720, PATTERN_HEIGHT = 576, CARD_WIDTH = 1920, CARD_HEIGHT = 1080 };

static int check(const PictureSource *source, int result)
{
    return result >= 0
               ? EXIT_OK
               : CLI_FAIL(EXIT_FAILED, "cannot read '%s': %s", source->path, av_err2str(result));
}

static int open_decoder(PictureSource *source)
{
    const Libav *av = source->av;
    const AVCodec *codec = NULL;
    source->stream = av->av_find_best_stream(source->input, AVMEDIA_TYPE_VIDEO, -1, -1, &codec, 0);
    const bool has_sound =
        av->av_find_best_stream(source->input, AVMEDIA_TYPE_AUDIO, -1, -1, NULL, 0) >= 0;
    AVStream *stream = source->stream < 0 ? NULL : source->input->streams[source->stream];
    source->has_only_sound =
        has_sound && (!stream || (stream->disposition & AV_DISPOSITION_ATTACHED_PIC));
    if (source->has_only_sound || !stream)
        return source->has_only_sound ? 0 : source->stream;

    const char *format = source->input->iformat->name;
    if (!strstr(format, "image2") && !strstr(format, "_pipe"))
        source->rate = av->av_guess_frame_rate(source->input, stream, NULL);
    source->decoder = av->avcodec_alloc_context3(codec);
    source->packet = av->av_packet_alloc();
    source->decoded = av_frame_alloc();
    if (!source->decoder || !source->packet || !source->decoded)
        return AVERROR(ENOMEM);
    const int result = av->avcodec_parameters_to_context(source->decoder, stream->codecpar);
    return result < 0 ? result : av->avcodec_open2(source->decoder, codec, NULL);
}

int picture_source_open(PictureSource *source, const char *path)
{
    *source = (PictureSource){.path = path, .frame = av_frame_alloc()};
    if (!source->frame)
        return check(source, AVERROR(ENOMEM));
    if (pattern_exists(path) && access(path, F_OK) != 0)
        return EXIT_OK;
    source->av = libav_load();
    const int exit_code =
        source->av ? libav_open_input(source->av, path, &source->input) : EXIT_FAILED;
    return exit_code ? exit_code : check(source, open_decoder(source));
}

/* Counts and passes over a decoder's complaint about its data. */
static int forgive(PictureSource *source, int result)
{
    if (result >= 0 || result == AVERROR(EAGAIN) || result == AVERROR_EOF ||
        result == AVERROR(ENOMEM))
        return result;
    source->bad_packets++;
    return AVERROR(EAGAIN);
}

static int send_next_packet(PictureSource *source)
{
    const Libav *av = source->av;
    int result = libav_read_packet(av, source->input, source->packet);
    if (result == AVERROR_EOF)
        result = forgive(source, av->avcodec_send_packet(source->decoder, NULL));
    else if (result >= 0 && source->packet->stream_index == source->stream)
        result = forgive(source, av->avcodec_send_packet(source->decoder, source->packet));
    av->av_packet_unref(source->packet);
    return result;
}

static int decode_next(PictureSource *source)
{
    for (;;) {
        int result =
            forgive(source, source->av->avcodec_receive_frame(source->decoder, source->decoded));
        if (result != AVERROR(EAGAIN))
            return result;
        result = send_next_packet(source);
        if (result < 0 && result != AVERROR(EAGAIN))
            return result;
    }
}

static int allocate(PictureSource *source, enum AVPixelFormat format)
{
    av_frame_unref(source->frame);
    source->frame->width = source->width;
    /* With room for each field to have all its rows of chroma. */
    source->frame->height = FFALIGN(source->height, 8);
    source->frame->format = format;
    const int result = av_frame_get_buffer(source->frame, 0);
    source->frame->height = source->height;
    return result;
}

static bool is_rgb(enum AVPixelFormat format)
{
    return av_pix_fmt_desc_get(format)->flags & (AV_PIX_FMT_FLAG_RGB | AV_PIX_FMT_FLAG_PAL);
}

/* One field of a frame, or all of it. */
typedef struct Field {
    uint8_t *data[4];
    int stride[4];
    int rows;
} Field;

static Field field_of(const AVFrame *frame, int index, int count)
{
    const enum AVPixelFormat format = (enum AVPixelFormat)frame->format;
    Field field = {.rows = (frame->height + count - 1 - index) / count};
    for (int plane = 0; plane < 4; plane++) {
        /* A palette is no plane of pixels. */
        const bool has_rows = plane < av_pix_fmt_count_planes(format);
        field.data[plane] =
            has_rows ? frame->data[plane] + index * frame->linesize[plane] : frame->data[plane];
        field.stride[plane] = frame->linesize[plane] * count;
    }
    return field;
}

/* In 4:2:0 with a height such as 486, the bottom field's last row has no chroma of its own. */
static int rows_with_chroma(const AVFrame *frame, int index, int count)
{
    const int shift = av_pix_fmt_desc_get((enum AVPixelFormat)frame->format)->log2_chroma_h;
    return (AV_CEIL_RSHIFT(frame->height, shift) + count - 1 - index) / count << shift;
}

static int scale_field(PictureSource *source, int index, int count)
{
    const AVFrame *decoded = source->decoded, *frame = source->frame;
    const Field from = field_of(decoded, index, count), to = field_of(frame, index, count);
    const int rows = FFMIN(from.rows, rows_with_chroma(decoded, index, count));
    source->scalers[index] = sws_getCachedContext(
        source->scalers[index], decoded->width, rows, (enum AVPixelFormat)decoded->format,
        frame->width, to.rows, (enum AVPixelFormat)frame->format,
        SWS_BICUBIC | SWS_ACCURATE_RND | SWS_FULL_CHR_H_INT, NULL, NULL, NULL);
    if (!source->scalers[index])
        return AVERROR(EINVAL);
    return sws_scale(source->scalers[index], (const uint8_t *const *)from.data, from.stride, 0,
                     rows, to.data, to.stride);
}

/* Changes only the size, and leaves matrix and range to the encoder. The fields of an interlaced
 * picture show different moments, so each is scaled alone. */
static int scale(PictureSource *source)
{
    const enum AVPixelFormat format = (enum AVPixelFormat)source->decoded->format;
    const bool has_fields =
        source->picture.interlaced && source->decoded->height >= 4 && source->height >= 4;
    const int count = has_fields ? 2 : 1;
    int result = allocate(source, sws_isSupportedOutput(format) ? format : AV_PIX_FMT_GBRP);
    for (int index = 0; result >= 0 && index < count; index++)
        result = scale_field(source, index, count);
    return result;
}

static const char *colorspace_of(const AVFrame *frame, bool scaled)
{
    static const char *const names[][2] = {
        {"601", "601-full"}, {"709", "709-full"}, {"2020", "2020-full"}};
    if (is_rgb((enum AVPixelFormat)frame->format))
        return "rgb";
    const bool full = frame->color_range == AVCOL_RANGE_JPEG;
    /* With no tags and no scaling, the samples are taken to be what the bus is to carry. */
    if (frame->colorspace == AVCOL_SPC_UNSPECIFIED)
        return full ? names[0][1] : scaled ? names[frame->height > 576][0] : NULL;
    const bool is_2020 =
        frame->colorspace == AVCOL_SPC_BT2020_NCL || frame->colorspace == AVCOL_SPC_BT2020_CL;
    return names[is_2020 ? 2 : frame->colorspace == AVCOL_SPC_BT709][full];
}

static int take_decoded(PictureSource *source)
{
    AVFrame *decoded = source->decoded;
    if (!source->width) {
        source->width = decoded->width;
        source->height = decoded->height;
    }
    const bool scaled = decoded->width != source->width || decoded->height != source->height;
    source->picture.colorspace = colorspace_of(decoded, scaled);
#ifdef AV_FRAME_FLAG_INTERLACED
    source->picture.interlaced = decoded->flags & AV_FRAME_FLAG_INTERLACED;
    const bool top_first = decoded->flags & AV_FRAME_FLAG_TOP_FIELD_FIRST;
#else
    source->picture.interlaced = decoded->interlaced_frame;
    const bool top_first = decoded->top_field_first;
#endif
    if (source->picture.interlaced && !top_first && !source->count)
        cli_message(
            "warning: the bus sends the top field first, and this video has the bottom one first; "
            "FFmpeg's filter fieldorder=tff converts it");
    if (scaled)
        return scale(source);
    av_frame_unref(source->frame);
    av_frame_move_ref(source->frame, decoded);
    return 0;
}

static int draw_pattern(PictureSource *source)
{
    if (source->count)
        return AVERROR_EOF;
    if (!source->width) {
        source->width = pattern_card_depth(source->path) ? CARD_WIDTH : PATTERN_WIDTH;
        source->height = pattern_card_depth(source->path) ? CARD_HEIGHT : PATTERN_HEIGHT;
    }
    const int result = allocate(source, AV_PIX_FMT_GBRP16LE);
    if (result >= 0)
        pattern_draw(source->path, source->frame);
    source->picture.colorspace = "rgb";
    return result;
}

int picture_source_read(PictureSource *source, bool *ended)
{
    int result = source->input ? decode_next(source) : draw_pattern(source);
    *ended = result == AVERROR_EOF;
    if (*ended)
        return EXIT_OK;
    if (result >= 0 && source->input)
        result = take_decoded(source);
    if (result < 0)
        return check(source, result);

    AdvsPicture *picture = &source->picture;
    picture->struct_size = sizeof(*picture);
    picture->width = source->width;
    picture->height = source->height;
    picture->pix_fmt = av_get_pix_fmt_name((enum AVPixelFormat)source->frame->format);
    for (int plane = 0; plane < 4; plane++) {
        picture->data[plane] = source->frame->data[plane];
        picture->stride[plane] = source->frame->linesize[plane];
    }
    source->count++;
    const int depth = source->input ? 0 : pattern_card_depth(source->path);
    AdvsError error;
    return depth ? cli_check(advs_card_draw(picture, depth, &error), &error) : EXIT_OK;
}

void picture_source_close(PictureSource *source)
{
    if (source->av) {
        source->av->av_packet_free(&source->packet);
        source->av->avcodec_free_context(&source->decoder);
        source->av->avformat_close_input(&source->input);
    }
    sws_freeContext(source->scalers[0]);
    sws_freeContext(source->scalers[1]);
    av_frame_free(&source->decoded);
    av_frame_free(&source->frame);
}
