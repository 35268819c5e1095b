/* Unpacks a picture into planar rows at its own depth and sampling. */
#ifndef ADVS_COLOR_READER_H
#define ADVS_COLOR_READER_H

#include "color/convert/foreign.h"
#include "color/convert/scratch.h"

/* Two rows of each channel are kept, since interpolation needs both at once. */
enum { READER_SLOTS = 2 };

typedef struct PictureReader {
    PixelFormat format;
    int width;
    bool interlaced;
    AdvsPicture source; /* the caller's, or a foreign format's stand-in */
    Foreign *foreign;
    Scratch scratch;
    struct {
        int y;
        const void *row;
    } slots[READER_SLOTS][3];
} PictureReader;

/* The reader starts zeroed, and is released whether or not this fails. */
AdvsStatus advs_picture_reader_init(PictureReader *reader, const Recipe *recipe, AdvsError *error);
void advs_picture_reader_release(PictureReader *reader);

AdvsStatus advs_picture_reader_begin(PictureReader *reader, const AdvsPicture *picture,
                                     AdvsError *error);

/* A RowFetch for a PictureReader. */
const void *advs_picture_reader_fetch(void *opaque, int channel, int y);

#endif
