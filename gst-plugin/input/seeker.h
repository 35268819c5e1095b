/* Between a capture's bytes and stream time: segments, seeks, position and duration. */
#ifndef GST_ADV_SEEKER_H
#define GST_ADV_SEEKER_H

#include "input/puller.h"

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
typedef struct Seeker {
    GstElement *owner;
    Puller puller;
    Scale scale;
    bool upstream_is_timed; /* then its segments, seeks and answers pass through */
    GstSegment segment;     /* of the output; position is the end of the last buffer */
    GstSegment sought;
    guint32 seek_seqnum;
} Seeker;

void seeker_init(Seeker *seeker, GstElement *owner, GstPad *sink, GstPad *source);
void seeker_reset(Seeker *seeker);
void seeker_set_scale(Seeker *seeker, const Scale *scale);
void seeker_advance(Seeker *seeker, GstClockTime position);

/* The time of a word of the file, in seconds. */
static inline double scale_time_of(const Scale *scale, double word)
{
    return (word - scale->origin) / scale->rate;
}

/* Where decoding starts in a segment. */
typedef struct Entry {
    guint64 skip; /* bytes to leave out, up to a place where it can */
    guint64 word; /* that place, counted from the file's start */
    GstClockTime time;
} Entry;

/* Takes upstream's segment event and returns the one for downstream. */
GstEvent *seeker_enter(Seeker *seeker, GstEvent *event, bool flushed, Entry *entry);

/* These return false for what is the base class's business, and otherwise set the result. */
bool seeker_handle_seek(Seeker *seeker, GstEvent *event, gboolean *result);
bool seeker_handle_query(Seeker *seeker, GstQuery *query, gboolean *result);

#endif
