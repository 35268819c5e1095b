#include "input/stall.h"

#define FEED_KEY "advstream-feed"

/* More than a decoder that has a signal is ever behind, and less than an outbox holds. */
#define FAR_BEHIND (500 * GST_MSECOND)

static GstElement *pipeline_of(GstElement *element)
{
    GstObject *top = gst_object_ref(element);
    for (GstObject *parent; (parent = gst_object_get_parent(top)); top = parent)
        gst_object_unref(top);
    return GST_ELEMENT(top);
}

static bool rests(GstElement *pipeline)
{
    GstState state;
    return gst_element_get_state(pipeline, &state, NULL, 0) != GST_STATE_CHANGE_ASYNC &&
           state != GST_STATE_PLAYING;
}

static bool starves(Feed *feed, const Feed *blocked)
{
    if (!feed->capture || feed->ended || feed->outcome != GST_FLOW_OK ||
        !outbox_is_idle(&feed->outbox) ||
        g_get_monotonic_time() - feed->last_input < STALL_TIME / 2)
        return false;
    return !GST_CLOCK_TIME_IS_VALID(feed->expected) ||
           (GST_CLOCK_TIME_IS_VALID(blocked->expected) &&
            feed->expected + FAR_BEHIND < blocked->expected);
}

static void examine(const GValue *element, gpointer blocked)
{
    Feed *feed = g_object_get_data(g_value_get_object(element), FEED_KEY);
    /* With its stream lock, this thread can stand in for the decoder's own. */
    if (!feed || feed == blocked || !GST_PAD_STREAM_TRYLOCK(feed->outbox.sink))
        return;
    if (starves(feed, blocked))
        feed_give_up(feed);
    GST_PAD_STREAM_UNLOCK(feed->outbox.sink);
}

static void resolve(void *blocked)
{
    g_autoptr(GstElement) pipeline = pipeline_of(((Feed *)blocked)->owner);
    if (!GST_IS_BIN(pipeline) || rests(pipeline))
        return;
    GstIterator *elements = gst_bin_iterate_recurse(GST_BIN(pipeline));
    gst_iterator_foreach(elements, examine, blocked);
    gst_iterator_free(elements);
}

void stall_watch(Feed *feed)
{
    g_object_set_data(G_OBJECT(feed->owner), FEED_KEY, feed);
    outbox_on_stall(&feed->outbox, resolve, feed);
}
