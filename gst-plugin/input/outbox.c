#include "input/outbox.h"

/* It is full when it holds both. Time alone would not do, since the frame rate may be a guess. */
#define ENOUGH_TIME (600 * GST_MSECOND)
enum { ENOUGH_BYTES = 16 << 20 };

static gpointer send_buffers(gpointer data)
{
    Outbox *outbox = data;
    g_mutex_lock(&outbox->lock);
    while (!outbox->stopping || outbox->buffers.length) {
        GstBuffer *buffer = g_queue_peek_head(&outbox->buffers);
        if (!buffer) {
            g_cond_wait(&outbox->changed, &outbox->lock);
            continue;
        }
        outbox->bytes -= gst_buffer_get_size(buffer);
        outbox->time -= GST_BUFFER_DURATION(buffer);
        g_mutex_unlock(&outbox->lock);
        const GstFlowReturn flow = gst_pad_push(outbox->source, buffer);
        g_mutex_lock(&outbox->lock);
        g_queue_pop_head(&outbox->buffers);
        outbox->flow = flow;
        g_cond_broadcast(&outbox->changed);
    }
    g_mutex_unlock(&outbox->lock);
    return NULL;
}

/* Called with the lock held. */
static void await_push(Outbox *outbox)
{
    if (g_cond_wait_until(&outbox->changed, &outbox->lock, g_get_monotonic_time() + STALL_TIME))
        return;
    g_mutex_unlock(&outbox->lock);
    if (outbox->on_stall)
        outbox->on_stall(outbox->opaque);
    g_mutex_lock(&outbox->lock);
}

static GstPadProbeReturn intercept(G_GNUC_UNUSED GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
    Outbox *outbox = data;
    GstBuffer *buffer = GST_PAD_PROBE_INFO_BUFFER(info);
    if (!outbox->sender || outbox->sender == g_thread_self())
        return GST_PAD_PROBE_OK;
    g_mutex_lock(&outbox->lock);
    while (outbox->bytes >= ENOUGH_BYTES && outbox->time >= ENOUGH_TIME)
        await_push(outbox);
    outbox->bytes += gst_buffer_get_size(buffer);
    outbox->time += GST_BUFFER_DURATION(buffer);
    g_queue_push_tail(&outbox->buffers, buffer);
    GST_PAD_PROBE_INFO_FLOW_RETURN(info) = outbox->flow;
    g_cond_broadcast(&outbox->changed);
    g_mutex_unlock(&outbox->lock);
    return GST_PAD_PROBE_HANDLED;
}

void outbox_init(Outbox *outbox, GstPad *sink, GstPad *source)
{
    *outbox = (Outbox){.sink = sink, .source = source};
    g_mutex_init(&outbox->lock);
    g_cond_init(&outbox->changed);
    gst_pad_add_probe(source, GST_PAD_PROBE_TYPE_BUFFER, intercept, outbox, NULL);
}

void outbox_on_stall(Outbox *outbox, void (*callback)(void *opaque), void *opaque)
{
    outbox->on_stall = callback;
    outbox->opaque = opaque;
}

void outbox_clear(Outbox *outbox)
{
    g_mutex_clear(&outbox->lock);
    g_cond_clear(&outbox->changed);
}

static gboolean list_pad(GstPad *pad, gpointer pads)
{
    g_ptr_array_add(pads, gst_object_ref(pad));
    return FALSE;
}

/* The pads on the other side of this one's element. */
static GPtrArray *links_of(GstPad *pad)
{
    GPtrArray *pads = g_ptr_array_new_with_free_func(gst_object_unref);
    gst_pad_forward(pad, list_pad, pads);
    return pads;
}

static bool shares_input(GstPad *sink)
{
    g_autoptr(GstPad) pad = gst_pad_get_peer(sink);
    while (pad) {
        g_autoptr(GPtrArray) inputs = links_of(pad);
        if (inputs->len != 1)
            return false;
        g_autoptr(GPtrArray) outputs = links_of(inputs->pdata[0]);
        if (outputs->len > 1)
            return true;
        gst_object_unref(pad);
        pad = gst_pad_get_peer(inputs->pdata[0]);
    }
    return false;
}

void outbox_start(Outbox *outbox)
{
    if (!outbox->sender && shares_input(outbox->sink))
        outbox->sender = g_thread_try_new("advstream", send_buffers, outbox, NULL);
}

void outbox_stop(Outbox *outbox)
{
    if (!outbox->sender)
        return;
    g_mutex_lock(&outbox->lock);
    outbox->stopping = true;
    g_cond_broadcast(&outbox->changed);
    g_mutex_unlock(&outbox->lock);
    g_thread_join(outbox->sender);
    outbox->sender = NULL;
    outbox->stopping = false;
    outbox->flow = GST_FLOW_OK;
}

bool outbox_is_idle(Outbox *outbox)
{
    g_mutex_lock(&outbox->lock);
    const bool idle = outbox->sender && !outbox->buffers.length;
    g_mutex_unlock(&outbox->lock);
    return idle;
}

GstFlowReturn outbox_empty(Outbox *outbox)
{
    g_mutex_lock(&outbox->lock);
    while (outbox->buffers.length)
        await_push(outbox);
    const GstFlowReturn flow = outbox->flow;
    outbox->flow = GST_FLOW_OK;
    g_mutex_unlock(&outbox->lock);
    return flow;
}
