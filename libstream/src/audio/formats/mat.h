/* MAT: the frames in which IEC 61937 carries TrueHD. */
#ifndef ADVS_AUDIO_MAT_H
#define ADVS_AUDIO_MAT_H

#include "base/common.h"

enum { MAT_BYTES = 61424, TRUEHD_MAX_UNIT = 8190 };

/* TrueHD access units, which MAT spaces out with zeros and splits across its frames. */
typedef struct MatReader {
    int substreams;     /* from the latest major sync; 0 while waiting for one */
    int rate, channels; /* likewise from the latest major sync */
    bool skipped;       /* some data was not a unit */
    size_t carried;     /* bytes of an unfinished unit */
    uint8_t stream[TRUEHD_MAX_UNIT + MAT_BYTES];
} MatReader;

/* Replaces a MAT payload with the units that it completes. Returns their size, which is at most
 * that of the reader's stream. */
size_t advs_mat_read(MatReader *reader, uint8_t *payload);

#endif
