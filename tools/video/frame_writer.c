#include "video/frame_writer.h"

#include <libavcodec/codec_id.h>
#include <libavutil/pixdesc.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { TIMED = TYPE_HAS_RATE | TYPE_HAS_TIMES };

/* clang-format off */
static const FileType types[] = {
    {"null"},
    {"raw", &raw_sink},
    {"yuv", &raw_sink},
    {"rgb", &raw_sink},
    {"v210", &raw_sink},
    {"csv", &csv_sink, TYPE_ANY_SIZE},
    {"y4m", &y4m_sink, TYPE_HAS_RATE},
    {"mkv", &av_sink, TIMED, AV_CODEC_ID_FFV1, "matroska"},
    {"matroska", &av_sink, TIMED, AV_CODEC_ID_FFV1, "matroska"},
    {"play", &av_sink, TIMED, AV_CODEC_ID_RAWVIDEO, "matroska"},
    {"nut", &av_sink, TIMED, AV_CODEC_ID_RAWVIDEO, "nut"},
    {"png", &png_sink, TYPE_IS_IMAGE, .rgb = {"rgb24", "rgb48be"}, {"gray", "gray16be"}},
    {"ppm", &av_sink, TYPE_IS_IMAGE, AV_CODEC_ID_PPM, NULL, {"rgb24", "rgb48be"}, {"rgb24", "rgb48be"}},
    {"tif", &av_sink, TYPE_IS_IMAGE, AV_CODEC_ID_TIFF, NULL, {"rgb24", "rgb48le"}, {"gray", "gray16le"}},
    {"tiff", &av_sink, TYPE_IS_IMAGE, AV_CODEC_ID_TIFF, NULL, {"rgb24", "rgb48le"}, {"gray", "gray16le"}},
    {"bmp", &av_sink, TYPE_IS_IMAGE, AV_CODEC_ID_BMP, NULL, {"bgr24", "bgr24"}, {"bgr24", "bgr24"}},
};
/* clang-format on */

/* Matroska has no uncompressed RGB. */
static const FileType play_rgb = {"play", &av_sink, TIMED, AV_CODEC_ID_RAWVIDEO, "nut"};

static const FileType *find_type(const char *name)
{
    for (size_t i = 0; i < ARRAY_SIZE(types); i++) {
        if (strcasecmp(name, types[i].name) == 0)
            return &types[i];
    }
    return NULL;
}

static bool is_rgb(const char *pix_fmt)
{
    const AVPixFmtDescriptor *format = av_pix_fmt_desc_get(av_get_pix_fmt(pix_fmt));
    return format && format->flags & AV_PIX_FMT_FLAG_RGB;
}

static const FileType *type_for_stream(const char *path, const char *pix_fmt)
{
    if (strcmp(path, "/dev/null") == 0 || strcmp(pix_fmt, "v210") == 0)
        return find_type("raw");
    return find_type(y4m_holds(pix_fmt) ? "y4m" : "nut");
}

/* The nearest that the file type holds to the decoder's lossless format; NULL for that itself. */
static const char *choose_pix_fmt(const FileType *type, const char *native)
{
    const AVPixFmtDescriptor *format = av_pix_fmt_desc_get(av_get_pix_fmt(native));
    const int depth = format->comp[0].depth;
    if (type->traits & TYPE_IS_IMAGE)
        return (format->nb_components == 1 ? type->gray : type->rgb)[depth > 8];
    if (type->functions == &y4m_sink && !y4m_holds(native)) {
        cli_message(
            "Y4M cannot hold RGB, so it is converted to YCbCr; .mkv, .nut and .png keep it exact");
        return depth == 8 ? "yuv444p" : depth == 10 ? "yuv444p10le" : "yuv444p12le";
    }
    /* Players take all RGB to be of full range, and a packed format makes it so. */
    if (type == &play_rgb)
        return "bgr0";
    return strcmp(type->name, "v210") == 0 ? "v210" : NULL;
}

int frame_writer_init(FrameWriter *writer, const char *path, const char *type_name,
                      const AdvsOptions *options, AdvsVideoDecoder *decoder)
{
    const char *pix_fmt = advs_video_decoder_pix_fmt(decoder);
    const char *threads = advs_options_get(options, "threads");
    const FileType *type = find_type(type_name ? type_name : output_extension(path));
    *writer = (FrameWriter){.may_be_played = !type && !type_name && output_is_stream(path)};
    if (writer->may_be_played)
        type = type_for_stream(path, pix_fmt);
    if (!type)
        return CLI_FAIL(EXIT_USAGE,
                        "cannot tell an output format from '%s'; use an extension or -f: "
                        "raw, y4m, mkv, nut, png, ppm, tiff, bmp, csv, play or null",
                        type_name ? type_name : path);
    if (strcmp(type->name, "play") == 0 && is_rgb(pix_fmt))
        type = &play_rgb;
    char name[PATH_MAX];
    writer->takes_one = type->traits & TYPE_IS_IMAGE && !numbered_name(name, path, 0);
    writer->sink.type = type;
    writer->sink.path = path;
    writer->sink.threads = writer->takes_one ? 1 : threads ? (int)strtol(threads, NULL, 0) : 0;

    const char *chosen =
        advs_options_get(options, "pix-fmt") ? NULL : choose_pix_fmt(type, pix_fmt);
    AdvsError error;
    if (chosen)
        return cli_check(advs_video_decoder_set_pix_fmt(decoder, chosen, &error), &error);
    if (type->functions == &y4m_sink && !y4m_holds(pix_fmt))
        return CLI_FAIL(
            EXIT_USAGE,
            "Y4M cannot hold %s; choose a planar YCbCr --pix-fmt, or write .nut or .raw", pix_fmt);
    return EXIT_OK;
}

int frame_writer_close(FrameWriter *writer, int exit_code)
{
    FrameSink *sink = &writer->sink;
    if (writer->is_open && sink->type->functions->close)
        exit_code = sink->type->functions->close(sink, exit_code);
    writer->is_open = false;
    sink->state = NULL;
    if (!exit_code)
        exit_code = output_commit(&sink->file);
    output_discard(&sink->file);
    return exit_code;
}

/* Neither Y4M nor NUT can name a matrix, and FFmpeg's players then assume BT.601. */
static void hint_at_colours(const FrameWriter *writer, const AdvsPicture *picture)
{
    const bool is_601 =
        picture->matrix == AVCOL_SPC_BT470BG || picture->matrix == AVCOL_SPC_SMPTE170M;
    const bool is_assumed = is_rgb(picture->pix_fmt) ? picture->full_range : is_601;
    const bool is_gray = strncmp(picture->pix_fmt, "gray", 4) == 0;
    if (writer->may_be_played && writer->sink.type->traits & TYPE_HAS_RATE && !is_assumed &&
        !is_gray)
        cli_message("note: %s cannot tell a player that the colour space is %s; -f play can",
                    writer->sink.type->name, picture->colorspace);
}

static int begin_part(FrameWriter *writer, const AdvsVideoFrame *frame)
{
    FrameSink *sink = &writer->sink;
    int exit_code = frame_writer_close(writer, EXIT_OK);
    if (!exit_code && !(sink->type->traits & TYPE_IS_IMAGE)) {
        char name[PATH_MAX];
        output_part_name(name, sink->path, ++writer->part);
        if (writer->part > 1)
            cli_message("carrying on in '%s'", name);
        exit_code = output_open(&sink->file, name);
    }
    if (exit_code)
        return exit_code;
    hint_at_colours(writer, frame->picture);
    writer->is_open = true;
    writer->first = *frame->picture;
    return sink->type->functions->open ? sink->type->functions->open(sink, frame) : EXIT_OK;
}

/* A file that cannot follow the change ends, and another begins. A stream has to carry on. */
static int change_format(FrameWriter *writer, const AdvsVideoFrame *frame)
{
    const FileType *type = writer->sink.type;
    const AdvsPicture *before = &writer->first, *now = frame->picture;
    const bool is_stream = writer->sink.file.is_open && !writer->sink.file.seekable;
    if (type->traits & TYPE_ANY_SIZE || (is_stream && type->functions == &raw_sink))
        return EXIT_OK;
    if (now->width != before->width || now->height != before->height ||
        now->interlaced != before->interlaced)
        return is_stream ? CLI_FAIL(EXIT_FAILED,
                                    "the picture's size changes at frame %lld, which a stream "
                                    "cannot follow; write to a file, or choose --frames",
                                    (long long)frame->index)
                         : begin_part(writer, frame);
    if (!(type->traits & TYPE_HAS_RATE))
        return EXIT_OK;
    if (!is_stream)
        return begin_part(writer, frame);
    if (!(type->traits & TYPE_HAS_TIMES))
        cli_message("warning: the frame rate changes at frame %lld, but a %s stream keeps its "
                    "first; -f play and -f nut follow it",
                    (long long)frame->index, type->name);
    return EXIT_OK;
}

static void warn_of_gap(FrameWriter *writer, const AdvsVideoFrame *frame)
{
    if (writer->told_of_gap || writer->sink.type->traits & TYPE_HAS_TIMES)
        return;
    writer->told_of_gap = true;
    cli_message("warning: %s has no timestamps, so the gap before frame %lld is closed up, as are "
                "any later ones; .mkv and .nut keep them",
                writer->sink.type->name, (long long)frame->index);
}

int frame_writer_write(FrameWriter *writer, const AdvsVideoFrame *frame)
{
    const SinkFunctions *functions = writer->sink.type->functions;
    if (!functions)
        return EXIT_OK;
    if (writer->is_open && frame->frames_lost)
        warn_of_gap(writer, frame);
    const int exit_code = !writer->is_open    ? begin_part(writer, frame)
                          : frame->new_format ? change_format(writer, frame)
                                              : EXIT_OK;
    return exit_code ? exit_code : functions->write(&writer->sink, frame);
}
