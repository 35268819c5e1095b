/* Decoded frames to files. Functions that return int print any failure and give an exit code. */
#ifndef TOOLS_FRAME_WRITER_H
#define TOOLS_FRAME_WRITER_H

#include "video/frame_sink.h"

typedef struct FrameWriter {
    FrameSink sink;
    bool is_open;
    bool takes_one;     /* a single image, which is full after one frame */
    bool may_be_played; /* a stream whose format the user left to us */
    bool told_of_gap;
    int part;          /* counts the files, since a change of format may begin another */
    AdvsPicture first; /* of the open file, for its size and scan */
} FrameWriter;

/* Chooses the file type, and sets the decoder to a pixel format that it holds. Creates nothing. */
int frame_writer_init(FrameWriter *writer, const char *path, const char *type_name,
                      const AdvsOptions *options, AdvsVideoDecoder *decoder);
int frame_writer_write(FrameWriter *writer, const AdvsVideoFrame *frame);

/* Keeps what was written if exit_code is 0. Gives the final exit code. */
int frame_writer_close(FrameWriter *writer, int exit_code);

#endif
