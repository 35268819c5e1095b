/* Images, Matroska and NUT, written by FFmpeg's libraries. Functions give an exit code. */
#ifndef TOOLS_AV_OUTPUT_H
#define TOOLS_AV_OUTPUT_H

#include "video/frame_writer.h"

/* Starts writer->av for frames like this one. A container goes to writer->file, which is open. */
int av_output_open(FrameWriter *writer, const AdvsVideoFrame *frame);
int av_output_write(FrameWriter *writer, const AdvsVideoFrame *decoded);

/* Writes what is still in the encoder if exit_code is 0, and frees writer->av. */
int av_output_close(FrameWriter *writer, int exit_code);

/* Puts number in place of the pattern's %d or %0Nd. False if it has none. */
bool numbered_name(char name[PATH_MAX], const char *pattern, int64_t number);

#endif
