#include "video/frame_writer.h"

#include <libavcodec/codec_id.h>
#include <libavutil/pixdesc.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "common/cli.h"
#include "video/av_output.h"
#include "video/plain_output.h"

static const FileType types[] = {
    {"raw", CONTAINER_RAW},
    {"yuv", CONTAINER_RAW},
    {"rgb", CONTAINER_RAW},
    {"v210", CONTAINER_RAW},
    {"null", CONTAINER_NULL},
    {"y4m", CONTAINER_Y4M},
    {"mkv", CONTAINER_MATROSKA, AV_CODEC_ID_FFV1},
    {"matroska", CONTAINER_MATROSKA, AV_CODEC_ID_FFV1},
    {"nut", CONTAINER_NUT, AV_CODEC_ID_RAWVIDEO},
    {"png", CONTAINER_IMAGE, AV_CODEC_ID_PNG, "rgb24", "rgb48be"},
    {"ppm", CONTAINER_IMAGE, AV_CODEC_ID_PPM, "rgb24", "rgb48be"},
    {"tif", CONTAINER_IMAGE, AV_CODEC_ID_TIFF, "rgb24", "rgb48le"},
    {"tiff", CONTAINER_IMAGE, AV_CODEC_ID_TIFF, "rgb24", "rgb48le"},
    {"bmp", CONTAINER_IMAGE, AV_CODEC_ID_BMP, "bgr24", "bgr24"},
};

static const FileType *find_type(const char *name)
{
    for (size_t i = 0; i < ARRAY_SIZE(types); i++) {
        if (strcasecmp(name, types[i].name) == 0)
            return &types[i];
    }
    return NULL;
}

/* The nearest that the file type holds to the decoder's lossless format. */
static const char *choose_pix_fmt(const FileType *type, const char *native)
{
    const AVPixFmtDescriptor *format = av_pix_fmt_desc_get(av_get_pix_fmt(native));
    const int depth = format ? format->comp[0].depth : 8;
    if (type->container == CONTAINER_IMAGE)
        return depth > 8 ? type->deep : type->shallow;
    if (type->container == CONTAINER_MATROSKA && strcmp(native, "gbrp") == 0)
        return "bgr0";
    if (type->container == CONTAINER_Y4M && !y4m_holds(native)) {
        cli_message(
            "Y4M cannot hold RGB, so it is converted to YCbCr; .mkv, .nut and .png keep it exact");
        return depth == 8 ? "yuv444p" : depth == 10 ? "yuv444p10le" : "yuv444p12le";
    }
    return strcmp(type->name, "v210") == 0 ? "v210" : NULL;
}

int frame_writer_init(FrameWriter *writer, const char *path, const char *type_name,
                      const AdvsOptions *options, AdvsVideoDecoder *decoder)
{
    const char *pix_fmt = advs_video_decoder_pix_fmt(decoder),
               *threads = advs_options_get(options, "threads");
    *writer = (FrameWriter){
        .path = path,
        .type = find_type(type_name ? type_name : output_extension(path)),
        .threads = threads ? (int)strtol(threads, NULL, 0) : 0,
    };
    if (!writer->type && !type_name && output_is_stream(path))
        writer->type =
            find_type(strcmp(path, "/dev/null") == 0 || strcmp(pix_fmt, "v210") == 0 ? "raw"
                      : y4m_holds(pix_fmt)                                           ? "y4m"
                                                                                     : "nut");
    if (!writer->type)
        return CLI_FAIL(EXIT_USAGE,
                        "cannot tell an output format from '%s'; use an extension or -f: "
                        "raw, y4m, mkv, nut, png, ppm, tiff, bmp or null",
                        type_name ? type_name : path);
    char name[PATH_MAX];
    writer->numbered = writer->type->container == CONTAINER_IMAGE && numbered_name(name, path, 0);

    const char *chosen =
        advs_options_get(options, "pix-fmt") ? NULL : choose_pix_fmt(writer->type, pix_fmt);
    AdvsError error;
    if (chosen)
        return cli_check(advs_video_decoder_set_pix_fmt(decoder, chosen, &error), &error);
    if (writer->type->container == CONTAINER_Y4M && !y4m_holds(pix_fmt))
        return CLI_FAIL(
            EXIT_USAGE,
            "Y4M cannot hold %s; choose a planar YCbCr --pix-fmt, or write .nut or .raw", pix_fmt);
    return EXIT_OK;
}

bool frame_writer_takes_one(const FrameWriter *writer)
{
    return writer->type->container == CONTAINER_IMAGE && !writer->numbered;
}

int frame_writer_close(FrameWriter *writer, int exit_code)
{
    exit_code = av_output_close(writer, exit_code);
    if (!exit_code)
        exit_code = output_commit(&writer->file);
    output_discard(&writer->file);
    return exit_code;
}

/* The first frame, or one of another size, starts a file. */
static int start_part(FrameWriter *writer, const AdvsVideoFrame *frame)
{
    const Container container = writer->type->container;
    if (writer->file.is_open && !writer->file.seekable) {
        if (container == CONTAINER_RAW)
            return EXIT_OK;
        return CLI_FAIL(EXIT_FAILED,
                        "the picture's size changes at frame %lld, which a stream cannot follow; "
                        "write to a file, or choose --frames",
                        (long long)frame->index);
    }
    int exit_code = frame_writer_close(writer, EXIT_OK);
    if (!exit_code && container != CONTAINER_IMAGE) {
        char name[PATH_MAX];
        output_part_name(name, writer->path, ++writer->part);
        if (writer->part > 1)
            cli_message("carrying on in '%s'", name);
        exit_code = output_open(&writer->file, name);
    }
    if (!exit_code && container == CONTAINER_Y4M)
        y4m_write_header(&writer->file, frame);
    return exit_code || !writer->type->codec ? exit_code : av_output_open(writer, frame);
}

int frame_writer_write(FrameWriter *writer, const AdvsVideoFrame *frame)
{
    const Container container = writer->type->container;
    if (container == CONTAINER_NULL)
        return EXIT_OK;
    const int exit_code = frame->new_format ? start_part(writer, frame) : EXIT_OK;
    if (exit_code)
        return exit_code;
    if (writer->av)
        return av_output_write(writer, frame);
    if (container == CONTAINER_Y4M)
        y4m_write_frame(&writer->file, frame->picture);
    else
        raw_write_frame(&writer->file, frame->picture);
    return output_failure(&writer->file);
}
