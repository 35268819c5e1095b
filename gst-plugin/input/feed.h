/* The input side of both decoders: turns buffers and events into a library capture.
 *
 *     flow = feed_submit(feed, buffer);
 *     while (flow == GST_FLOW_OK && (flow = feed_read(feed)) == GST_FLOW_OK)
 *         flow = push_what_was_read();
 */
#ifndef GST_ADV_FEED_H
#define GST_ADV_FEED_H

#include "common/properties.h"
#include "common/report.h"
#include "input/detection.h"
#include "input/follower.h"
#include "input/outbox.h"
#include "input/seeker.h"

#define FEED_NEEDS_INPUT GST_FLOW_CUSTOM_SUCCESS

/* What differs between the decoders. */
typedef struct FeedClient {
    unsigned user; /* ADVS_FOR_*_DECODER */
    unsigned goal; /* ADVS_PROBE_* */
    /* Makes the library's decoder, and may add to the options. */
    AdvsStatus (*open)(GstElement *element, AdvsOptions *options, AdvsError *error);
    /* One read of it. The element keeps the result. */
    AdvsStatus (*read)(GstElement *element, AdvsError *error);
    /* Reads and pushes until feed_read() has no more. */
    GstFlowReturn (*drain)(GstElement *element);
    void (*close)(GstElement *element);
} FeedClient;

typedef struct Feed {
    GstElement *owner;
    const FeedClient *client;
    Properties properties;
    Report report;
    Seeker seeker;
    Outbox outbox;

    /* The rest belongs to the streaming thread. */
    AdvsOptions *options; /* the properties, and what has been detected */
    AdvsCapture *capture;
    AdvsProbe *probe;
    bool detected; /* once a stream, so that seeks need not */
    bool decoding; /* the client is open */
    Entry entry;
    Follower follower;
    GstBuffer *input; /* mapped, and lent to the capture */
    GstMapInfo input_map;
    GstFlowReturn outcome; /* why this capture takes no more input, or GST_FLOW_OK */
    bool ended, flushed, given_up;
    gint64 last_input;     /* by g_get_monotonic_time() */
    GstClockTime expected; /* the next buffer's time; none after a break */
} Feed;

void feed_class_init(GstElementClass *element, const FeedClient *client);
void feed_init(Feed *feed, GstElement *owner, const FeedClient *client, GstPad *sink,
               GstPad *source);
void feed_clear(Feed *feed);
void feed_get_property(Feed *feed, guint id, GValue *value, const GParamSpec *spec);

void feed_stop(Feed *feed);

/* These post their errors. */
bool feed_start(Feed *feed);
GstFlowReturn feed_submit(Feed *feed, GstBuffer *buffer);

/* GST_FLOW_OK when the client has read something; else FEED_NEEDS_INPUT, EOS or a failure. */
GstFlowReturn feed_read(Feed *feed);

/* Posts that there is no signal, without waiting for the end of the input. */
void feed_give_up(Feed *feed);

/* Acts on an event from upstream. Returns the one to pass on, or NULL. */
GstEvent *feed_event(Feed *feed, GstEvent *event);

/* When a frame or packet is due, in the stream's time. rate is in positions a second, or 0. */
GstClockTime feed_place(Feed *feed, guint64 position, double rate, Piece piece);

/* Sets an output buffer's times and flags. */
void feed_stamp(Feed *feed, GstBuffer *buffer, GstClockTime start, GstClockTime end,
                bool after_break, bool damaged);

#endif
