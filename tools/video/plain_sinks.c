/* Raw frames and Y4M, which need no other library. */
#include <stdio.h>
#include <string.h>

#include "video/frame_sink.h"

static int write_raw(FrameSink *sink, const AdvsVideoFrame *frame)
{
    const AdvsPicture *picture = frame->picture;
    size_t row_bytes[4];
    int rows[4];
    advs_picture_planes(picture, row_bytes, rows, NULL);
    for (int plane = 0; plane < 4; plane++) {
        const int together =
            picture->stride[plane] == (ptrdiff_t)row_bytes[plane] ? rows[plane] : 1;
        for (int y = 0; y < rows[plane]; y += together)
            output_write(&sink->file, picture->data[plane] + y * picture->stride[plane],
                         row_bytes[plane] * (size_t)together);
    }
    return output_failure(&sink->file);
}

const SinkFunctions raw_sink = {.write = write_raw};

static const char *y4m_name(const char *pix_fmt)
{
    static const char *const names[][2] = {
        {"yuv420p", "420mpeg2"},   {"yuv422p", "422"},        {"yuv444p", "444"},
        {"yuv420p10le", "420p10"}, {"yuv422p10le", "422p10"}, {"yuv444p10le", "444p10"},
        {"yuv420p12le", "420p12"}, {"yuv422p12le", "422p12"}, {"yuv444p12le", "444p12"},
        {"yuv420p16le", "420p16"}, {"yuv422p16le", "422p16"}, {"yuv444p16le", "444p16"},
        {"gray", "mono"},          {"gray10le", "mono10"},    {"gray12le", "mono12"},
        {"gray16le", "mono16"},    {"yuv411p", "411"},
    };
    for (size_t i = 0; i < ARRAY_SIZE(names); i++) {
        if (strcmp(pix_fmt, names[i][0]) == 0)
            return names[i][1];
    }
    return NULL;
}

bool y4m_holds(const char *pix_fmt)
{
    return y4m_name(pix_fmt) != NULL;
}

static int open_y4m(FrameSink *sink, const AdvsVideoFrame *frame)
{
    const AdvsPicture *picture = frame->picture;
    /* Square pixels are written as 0:0, "not known", since that is what readers then assume. */
    const bool is_square = frame->pixel_aspect_num == frame->pixel_aspect_den;
    char header[160];
    snprintf(header, sizeof(header), "YUV4MPEG2 W%d H%d F%d:%d I%c A%d:%d C%s XCOLORRANGE=%s\n",
             picture->width, picture->height, frame->rate_num, frame->rate_den,
             picture->interlaced ? 't' : 'p', is_square ? 0 : frame->pixel_aspect_num,
             is_square ? 0 : frame->pixel_aspect_den, y4m_name(picture->pix_fmt),
             picture->full_range ? "FULL" : "LIMITED");
    output_write(&sink->file, header, strlen(header));
    return EXIT_OK;
}

static int write_y4m(FrameSink *sink, const AdvsVideoFrame *frame)
{
    output_write(&sink->file, "FRAME\n", strlen("FRAME\n"));
    return write_raw(sink, frame);
}

const SinkFunctions y4m_sink = {open_y4m, write_y4m};
