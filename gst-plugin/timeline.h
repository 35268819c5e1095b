/* Between a capture's bytes and stream time: segments, seeks, position and duration. */
#ifndef GST_ADV_TIMELINE_H
#define GST_ADV_TIMELINE_H

#include <math.h>

#include "puller.h"

static inline GstClockTime clock_time_of(double seconds)
{
    return (GstClockTime)llround(CLAMP(seconds, 0, 1e9) * GST_SECOND);
}

/* How the words of an uncompressed raw file relate to time. */
typedef struct Scale {
    int word_bytes;     /* 0 for any other file, and until the rest is known */
    double rate;        /* words a second */
    double origin;      /* the word at time 0 */
    guint64 alignment;  /* decoding can start at any multiple of this many words; 0: at none */
    double lead_in;     /* seconds that decoding must start ahead of its first output */
    double granularity; /* in seconds, of the duration; 0 for none */
} Scale;

/* Guarded by the owner's object lock. */
typedef struct Timeline {
    GstElement *owner;
    Puller puller;
    Scale scale;
    bool upstream_is_timed; /* then its segments, seeks and answers pass through */
    GstSegment segment;     /* of the output; position is the end of the last buffer */
    GstSegment sought;
    guint32 seek_seqnum;
} Timeline;

void timeline_init(Timeline *timeline, GstElement *owner, GstPad *sink, GstPad *source);
void timeline_reset(Timeline *timeline);
void timeline_set_scale(Timeline *timeline, const Scale *scale);
void timeline_advance(Timeline *timeline, GstClockTime position);

/* Where decoding starts in a segment. */
typedef struct Entry {
    guint64 skip; /* bytes to leave out, up to a place where it can */
    guint64 word; /* that place, counted from the file's start */
    GstClockTime time;
} Entry;

/* Takes upstream's segment event and returns the one for downstream. */
GstEvent *timeline_enter(Timeline *timeline, GstEvent *event, bool flushed, Entry *entry);

/* These return false for what is the base class's business, and otherwise set the result. */
bool timeline_handle_seek(Timeline *timeline, GstEvent *event, gboolean *result);
bool timeline_handle_query(Timeline *timeline, GstQuery *query, gboolean *result);

#endif
