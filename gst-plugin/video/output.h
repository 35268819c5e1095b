/* The output side of advvideodec: agrees a format with downstream and lends its buffers to the
 * library. All of it runs on the streaming thread. */
#ifndef GST_ADV_VIDEO_OUTPUT_H
#define GST_ADV_VIDEO_OUTPUT_H

#include <advstream/video.h>

#include "input/outbox.h"
#include "video/surface.h"

typedef struct VideoOutput {
    GstVideoDecoder *element;
    Outbox *outbox;
    const AdvsOptions *options;
    GstVideoFormat native; /* what holds the decoder's own pixel format */
    const char *pix_fmt;   /* the one to decode to from now on */
    GstVideoFormat format; /* the same, for downstream */
    GstVideoInfo info;     /* what downstream was last told */
    bool agreed;           /* and it has not asked to think again */
    bool awaits_depth;     /* A gray bus shows its depth only with its first frame. */
    bool widens_rgb;       /* from limited range to full */
    int lent;              /* buffers that have neither been pushed nor released */
} VideoOutput;

/* These post their errors. */
GstFlowReturn video_output_open(VideoOutput *output, GstVideoDecoder *element, Outbox *outbox,
                                const AdvsOptions *options, const char *native);

/* Memory for a frame of this format: downstream's whenever it can be. */
GstFlowReturn video_output_lend(VideoOutput *output, const AdvsVideoFrame *format,
                                Surface **surface);

/* Takes the surface of a decoded frame, and gives a buffer that suits the caps. */
GstFlowReturn video_output_complete(VideoOutput *output, const AdvsVideoFrame *frame,
                                    Surface *surface, GstBuffer **buffer);

#endif
