/* What the assembler does with the fields at the head of its queue, once it has judged them.
 * Those that take the fields away give ADVS_OK for a frame to hand out, else ADVS_AGAIN. */
#ifndef ADVS_VIDEO_COMPOSER_H
#define ADVS_VIDEO_COMPOSER_H

#include "video/frames/assembler.h"

/* Frames have this raster from the one that field starts. */
AdvsStatus advs_compose_adopt_raster(Assembler *assembler, const Raster *raster, const Field *field,
                                     AdvsError *error);

/* Starts the next frame on the canvas. */
AdvsStatus advs_compose_begin(Assembler *assembler, AdvsError *error);

/* Makes a frame of the first fields, or leaves them out if the capture has cut that frame. */
AdvsStatus advs_compose_frame(Assembler *assembler, FieldList *list, size_t field_count,
                              AdvsError *error);

/* The picture of a capture with no whole frame: its whole lines, one under another. */
AdvsStatus advs_compose_loose_lines(Assembler *assembler, FieldList *list, size_t field_count,
                                    AdvsError *error);

/* Leaves out the first field, which is noise or a piece of no frame. */
AdvsStatus advs_compose_nothing(Assembler *assembler, const Field *field);

#endif
