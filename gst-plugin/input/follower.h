/* Puts the library's times on the stream's, and follows the timestamps of live input.
 *
 * The library knows only the bytes that came. When buffers are lost, or the capture's clock is
 * unknown or drifts, the input's timestamps tell where its output belongs. */
#ifndef GST_ADV_FOLLOWER_H
#define GST_ADV_FOLLOWER_H

#include <gst/base/gstqueuearray.h>

#include "plugin.h"

/* It belongs to the streaming thread. */
typedef struct Follower {
    GstQueueArray *marks;    /* the input buffers that had timestamps, oldest first */
    GstClockTime last_mark;  /* the newest one's timestamp */
    guint64 bytes;           /* of input so far */
    GstClockTimeDiff offset; /* from the library's time to the stream's */
    GstClockTime earliest;   /* that the next output may start */
} Follower;

/* A frame or a packet of sound. */
typedef struct Piece {
    double time, duration;   /* the library's, in seconds */
    double byte;             /* of the input, at which it starts */
    double bytes_per_second; /* 0 if times and bytes cannot be related */
    GstClockTime tolerance;  /* Timestamps that are off by less than this are only jitter. */
} Piece;

void follower_init(Follower *follower);
void follower_clear(Follower *follower);

/* For a new capture, whose time 0 is this time of the stream's. */
void follower_restart(Follower *follower, GstClockTime start);

/* Call it for every buffer of input whose segment is in time. */
void follower_note(Follower *follower, GstBuffer *input);

/* The stream's time for one of the library's, by what is known so far. */
GstClockTime follower_time(const Follower *follower, double seconds);

/* When the piece starts in the stream. That is always after the one before. */
GstClockTime follower_place(Follower *follower, const Piece *piece);

#endif
