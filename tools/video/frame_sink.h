/* What each kind of video file provides. Functions that return int print any failure and give an
 * exit code. */
#ifndef TOOLS_FRAME_SINK_H
#define TOOLS_FRAME_SINK_H

#include <advstream/video.h>

#include "common/output_file.h"

typedef struct FileType FileType;

/* One file of frames, or a run of image files, all of one size and pixel format. */
typedef struct FrameSink {
    const FileType *type;
    const char *path; /* an image's may have %d or %0Nd, for the frame's number */
    int threads;      /* 0 for the cores available */
    OutputFile file;  /* open already, unless the type is an image */
    void *state;      /* the type's own */
} FrameSink;

/* open and close may be NULL. A failed write may be left in the sink's file. */
typedef struct SinkFunctions {
    int (*open)(FrameSink *sink, const AdvsVideoFrame *format);
    int (*write)(FrameSink *sink, const AdvsVideoFrame *frame);
    /* Writes what still waits if exit_code is 0, and frees the state. It follows a failed open. */
    int (*close)(FrameSink *sink, int exit_code);
} SinkFunctions;

enum {
    TYPE_IS_IMAGE = 1 << 0,  /* a file holds one frame */
    TYPE_HAS_RATE = 1 << 1,  /* its header gives the frame rate */
    TYPE_HAS_TIMES = 1 << 2, /* each frame has a timestamp */
    TYPE_ANY_SIZE = 1 << 3,  /* each frame may have another size */
};

struct FileType {
    const char *name;
    const SinkFunctions *functions; /* NULL writes nothing */
    unsigned traits;                /* TYPE_* */
    int codec;                      /* an AVCodecID, where FFmpeg does the writing */
    const char *muxer;              /* and FFmpeg's name of the container */
    const char *rgb[2], *gray[2];   /* an image's pixel formats, for 8 bits and for more */
};

extern const SinkFunctions raw_sink, y4m_sink, csv_sink, png_sink, av_sink;

bool y4m_holds(const char *pix_fmt);

/* Puts number in place of the pattern's %d or %0Nd. False if it has none. */
bool numbered_name(char name[PATH_MAX], const char *pattern, int64_t number);

/* Writes the image file of the frame with this index. */
int sink_write_image(FrameSink *sink, int64_t index, const void *data, size_t size);

/* Says that the type cannot hold the picture's pixel format. Gives EXIT_USAGE. */
int sink_refuse(const FrameSink *sink, const AdvsPicture *picture);

#endif
