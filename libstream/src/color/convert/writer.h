/* Packs planar rows, at the output's depth and sampling, into a picture. */
#ifndef ADVS_COLOR_WRITER_H
#define ADVS_COLOR_WRITER_H

#include "color/convert/foreign.h"
#include "color/convert/scratch.h"

typedef struct PictureWriter {
    PixelFormat format;
    int width;
    AdvsPicture picture; /* the caller's */
    AdvsPicture target;  /* the same, or a foreign format's stand-in */
    Foreign *foreign;
    Scratch scratch;
} PictureWriter;

/* The writer starts zeroed, and is released whether or not this fails. */
AdvsStatus advs_picture_writer_init(PictureWriter *writer, const Recipe *recipe, AdvsError *error);
void advs_picture_writer_release(PictureWriter *writer);

void advs_picture_writer_begin(PictureWriter *writer, const AdvsPicture *picture);

/* True when the picture's planes hold the rows as they are. */
static inline bool advs_picture_writer_is_plain(const PictureWriter *writer)
{
    const PixelFormat *format = &writer->format;
    return format->packing == PACKING_PLANAR && !format->big_endian && !format->shift;
}

/* Where a channel's row belongs, so that it can be made there; NULL if it has to be packed. */
static inline void *advs_picture_writer_place(const PictureWriter *writer, int channel, int y)
{
    const int plane = writer->format.place[channel];
    const bool direct = advs_picture_writer_is_plain(writer) && plane >= 0;
    return direct ? advs_picture_row(&writer->target, plane, y) : NULL;
}

/* Row y, with row chroma_y of the chroma planes. A negative chroma_y means that there is none. */
void advs_picture_writer_put(PictureWriter *writer, const void *const rows[3], int y, int chroma_y);
AdvsStatus advs_picture_writer_finish(PictureWriter *writer, AdvsError *error);

#endif
