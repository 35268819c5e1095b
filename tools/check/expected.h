/* The file of --expect: a picture that FFmpeg reads, or sound that libsndfile does. */
#ifndef TOOLS_CHECK_EXPECTED_H
#define TOOLS_CHECK_EXPECTED_H

#include <advstream/check.h>

#include "video/picture_source.h"

/* All zero expects the card. */
typedef struct Expected {
    PictureSource source;
    int32_t *samples;
    AdvsAudioInput sound;
} Expected;

/* Gives an exit code, having printed any failure. expected_close() follows in any case. */
int expected_open(Expected *expected, const char *path);
void expected_close(Expected *expected);

AdvsStatus expected_apply(const Expected *expected, AdvsCheck *check, AdvsError *error);

#endif
