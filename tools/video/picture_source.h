/* Pictures to encode: a built-in pattern, or anything that FFmpeg reads. */
#ifndef TOOLS_PICTURE_SOURCE_H
#define TOOLS_PICTURE_SOURCE_H

#include <advstream/color.h>

#include "common/libav.h"

typedef struct PictureSource {
    const Libav *av;
    const char *path;
    AVFormatContext *input;
    AVCodecContext *decoder;
    AVPacket *packet;
    AVFrame *decoded, *frame;      /* the second is the picture's */
    struct SwsContext *scalers[2]; /* for a frame, or for each of its fields */
    int stream;
    int width, height; /* to scale to; 0 for those of the first picture */
    AVRational rate;   /* 0/0 for a still */
    bool has_only_sound;
    int64_t count, bad_packets;
    AdvsPicture picture;
} PictureSource;

/* Each gives an exit code, having printed any failure. */
int picture_source_open(PictureSource *source, const char *path);

/* Sets source->picture, or *ended, which leaves the last picture as it was. */
int picture_source_read(PictureSource *source, bool *ended);
void picture_source_close(PictureSource *source);

#endif
