/* Telling which format a file has. */
#ifndef ADVS_CAPTURE_FORMATS_H
#define ADVS_CAPTURE_FORMATS_H

#include "capture/input/origin.h"
#include "capture/readers/reader.h"

/* All but the spool start afresh when a capture is rewound. */
typedef struct Detection {
    bool compressed, unwrapped_fst;
    size_t look;   /* how much text it has taken to tell so far */
    bool spooling; /* a file that is not read front to back is being copied to spool, or has been */
    bool spooled;
    int spool;
    uint64_t spool_size;
    const Reader *spool_reader; /* NULL for an archive that has yet to be looked into */
} Detection;

/* The reader that "input-format" names, or NULL if that is not set. */
AdvsStatus advs_named_reader(const Reader **reader, const AdvsOptions *options, AdvsError *error);

/* Finds the reader, and gives input the source, archive, file or folder that it reads. Repeat it
 * until ADVS_OK. Only the file's first bytes choose the reader. */
AdvsStatus advs_detect_format(Detection *detection, Origin *origin, Input *input,
                              const Reader **reader, AdvsError *error);

#endif
