#include "video/plain_output.h"

#include <stdio.h>
#include <string.h>

#include "common/cli.h"

void raw_write_frame(OutputFile *file, const AdvsPicture *picture)
{
    size_t row_bytes[4];
    int rows[4];
    advs_picture_planes(picture, row_bytes, rows, NULL);
    for (int plane = 0; plane < 4; plane++) {
        const int together =
            picture->stride[plane] == (ptrdiff_t)row_bytes[plane] ? rows[plane] : 1;
        for (int y = 0; y < rows[plane]; y += together)
            output_write(file, picture->data[plane] + y * picture->stride[plane],
                         row_bytes[plane] * (size_t)together);
    }
}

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

void y4m_write_header(OutputFile *file, const AdvsVideoFrame *frame)
{
    const AdvsPicture *picture = frame->picture;
    char header[160];
    snprintf(header, sizeof(header), "YUV4MPEG2 W%d H%d F%d:%d I%c A0:0 C%s XCOLORRANGE=%s\n",
             picture->width, picture->height, frame->rate_num, frame->rate_den,
             picture->interlaced ? 't' : 'p', y4m_name(picture->pix_fmt),
             picture->full_range ? "FULL" : "LIMITED");
    output_write(file, header, strlen(header));
}

void y4m_write_frame(OutputFile *file, const AdvsPicture *picture)
{
    output_write(file, "FRAME\n", strlen("FRAME\n"));
    raw_write_frame(file, picture);
}
