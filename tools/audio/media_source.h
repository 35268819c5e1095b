#ifndef TOOLS_AUDIO_MEDIA_SOURCE_H
#define TOOLS_AUDIO_MEDIA_SOURCE_H

#include <advstream/audio.h>

/* Feeds the encoder from a file that FFmpeg reads: DSD as it is, compressed audio in IEC 61937
 * where that can carry it, and the rest decoded. Returns an exit code. */
int media_source_encode(const char *path, const AdvsOptions *options, AdvsAudioEncoder *encoder);

#endif
