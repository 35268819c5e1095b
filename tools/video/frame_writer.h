/* Decoded frames to files. Functions that return int print any failure and give an exit code. */
#ifndef TOOLS_FRAME_WRITER_H
#define TOOLS_FRAME_WRITER_H

#include <advstream/video.h>

#include "common/output_file.h"

typedef enum Container {
    CONTAINER_NULL,
    CONTAINER_RAW,
    CONTAINER_Y4M,
    CONTAINER_MATROSKA,
    CONTAINER_NUT,
    CONTAINER_IMAGE,
} Container;

typedef struct FileType {
    const char *name;
    Container container;
    int codec;                  /* an AVCodecID, where FFmpeg does the writing */
    const char *shallow, *deep; /* an image's pixel formats for 8 bits and for more */
} FileType;

typedef struct AvOutput AvOutput;

typedef struct FrameWriter {
    const char *path;
    const FileType *type;
    int threads;
    bool numbered; /* a file for each frame */
    int part;      /* counts files that a change of format began */
    OutputFile file;
    AvOutput *av;
} FrameWriter;

/* Chooses the file type, and sets the decoder to a pixel format that it holds. Creates nothing. */
int frame_writer_init(FrameWriter *writer, const char *path, const char *type_name,
                      const AdvsOptions *options, AdvsVideoDecoder *decoder);

/* Whether it is a single image, and so full after one frame. */
bool frame_writer_takes_one(const FrameWriter *writer);
int frame_writer_write(FrameWriter *writer, const AdvsVideoFrame *frame);

/* Keeps what was written if exit_code is 0. Gives the final exit code. */
int frame_writer_close(FrameWriter *writer, int exit_code);

#endif
