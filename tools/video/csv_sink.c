/* A table of the pixels' values, one to a row. Pixels that share their chroma each show it. */
#include <libavutil/pixdesc.h>
#include <stdio.h>
#include <string.h>

#include "video/frame_sink.h"

/* Pixels are read and printed this many at a time. */
enum { BATCH = 256, LONGEST_ROW = 64 };

static const AVPixFmtDescriptor *describe(const AdvsPicture *picture)
{
    return av_pix_fmt_desc_get(av_get_pix_fmt(picture->pix_fmt));
}

static int component_count(const AVPixFmtDescriptor *format)
{
    return format->nb_components < 3 ? 1 : 3;
}

static int open_csv(FrameSink *sink, const AdvsVideoFrame *frame)
{
    const AVPixFmtDescriptor *format = describe(frame->picture);
    if (!format || format->flags & (AV_PIX_FMT_FLAG_FLOAT | AV_PIX_FMT_FLAG_PAL))
        return sink_refuse(sink, frame->picture);
    const char *heading = format->flags & AV_PIX_FMT_FLAG_RGB ? "frame,line,pixel,R,G,B\n"
                          : component_count(format) == 1      ? "frame,line,pixel,Y\n"
                                                              : "frame,line,pixel,Y,Cb,Cr\n";
    output_write(&sink->file, heading, strlen(heading));
    return EXIT_OK;
}

/* printf() is too slow for the two million rows of a 1080p frame. */
static char *print_number(char *text, unsigned number)
{
    char *end = text + 1;
    for (unsigned rest = number; rest >= 10; rest /= 10)
        end++;
    for (char *digit = end; digit > text; number /= 10)
        *--digit = (char)('0' + number % 10);
    return end;
}

static void write_batch(FrameSink *sink, const AdvsVideoFrame *frame,
                        const AVPixFmtDescriptor *format, int left, int y)
{
    const AdvsPicture *picture = frame->picture;
    const int count = picture->width - left < BATCH ? picture->width - left : BATCH;
    const uint8_t *data[4];
    int strides[4];
    for (int plane = 0; plane < 4; plane++) {
        data[plane] = picture->data[plane];
        strides[plane] = (int)picture->stride[plane];
    }
    /* In interlaced 4:2:0, a row shares its chroma with the next one of its own field. */
    const int chroma_y = picture->interlaced && format->log2_chroma_h == 1
                             ? (y >> 2 << 1) + (y & 1)
                             : y >> format->log2_chroma_h;
    const int last_chroma_y = (picture->height - 1) >> format->log2_chroma_h;
    const int shift = format->log2_chroma_w, components = component_count(format);
    uint16_t values[3][BATCH];
    av_read_image_line(values[0], data, strides, format, left, y, 0, count, 0);
    for (int component = 1; component < components; component++)
        av_read_image_line(values[component], data, strides, format, left >> shift,
                           chroma_y < last_chroma_y ? chroma_y : last_chroma_y, component,
                           ((count - 1) >> shift) + 1, 0);

    char start[LONGEST_ROW], text[BATCH * LONGEST_ROW], *end = text;
    const int start_size = snprintf(start, sizeof(start), "%lld,%d,", (long long)frame->index, y);
    for (int x = 0; x < count; x++) {
        memcpy(end, start, (size_t)start_size);
        end = print_number(end + start_size, (unsigned)(left + x));
        for (int component = 0; component < components; component++) {
            *end++ = ',';
            end = print_number(end, values[component][component ? x >> shift : x]);
        }
        *end++ = '\n';
    }
    output_write(&sink->file, text, (size_t)(end - text));
}

static int write_csv(FrameSink *sink, const AdvsVideoFrame *frame)
{
    const AVPixFmtDescriptor *format = describe(frame->picture);
    for (int y = 0; y < frame->picture->height; y++) {
        for (int left = 0; left < frame->picture->width; left += BATCH)
            write_batch(sink, frame, format, left, y);
    }
    return output_failure(&sink->file);
}

const SinkFunctions csv_sink = {open_csv, write_csv};
