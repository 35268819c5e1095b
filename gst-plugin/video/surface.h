/* A video buffer, mapped as a picture for the library. */
#ifndef GST_ADV_SURFACE_H
#define GST_ADV_SURFACE_H

#include "video/caps.h"

typedef struct Surface {
    GstVideoFrame frame;
    GstBuffer *buffer;
    AdvsPicture picture; /* with no colour space or tags */
} Surface;

/* Takes the buffer, which may be NULL. Returns NULL if it cannot be mapped. */
Surface *surface_new(GstBuffer *buffer, const GstVideoInfo *info, GstMapFlags access);

/* For writing, in memory of its own with GStreamer's default strides. */
Surface *surface_allocate(const GstVideoInfo *info);

/* Frees the surface and returns its buffer. */
GstBuffer *surface_finish(Surface *surface);
void surface_free(Surface *surface);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(Surface, surface_free)

#endif
