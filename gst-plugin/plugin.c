#include "plugin.h"

#include <advstream/capture.h>

#define PACKAGE "advstream"

enum { SIGNATURE_BYTES = 1024, FEWEST_SIGNATURE_BYTES = 8 };

GST_DEBUG_CATEGORY(advstream_debug);

void plugin_add_pad(GstElementClass *element, GstPadDirection direction, GstCaps *caps)
{
    const char *name = direction == GST_PAD_SINK ? "sink" : "src";
    gst_element_class_add_pad_template(element,
                                       gst_pad_template_new(name, direction, GST_PAD_ALWAYS, caps));
    gst_caps_unref(caps);
}

static void find_type(GstTypeFind *find, G_GNUC_UNUSED gpointer data)
{
    const guint64 length = gst_type_find_get_length(find);
    guint size = length ? MIN(length, SIGNATURE_BYTES) : SIGNATURE_BYTES;
    const guint8 *start;
    while (!(start = gst_type_find_peek(find, 0, size)) && size > FEWEST_SIGNATURE_BYTES)
        size /= 2;
    const char *format = start ? advs_capture_identify(start, size) : NULL;
    if (format)
        gst_type_find_suggest_simple(find, GST_TYPE_FIND_MAXIMUM, CAPTURE_MEDIA_TYPE, "format",
                                     G_TYPE_STRING, format, NULL);
}

static gboolean plugin_init(GstPlugin *plugin)
{
    GST_DEBUG_CATEGORY_INIT(advstream_debug, "advstream", 0, "advstream elements");
    g_autoptr(GstCaps) caps = gst_caps_new_empty_simple(CAPTURE_MEDIA_TYPE);
    /* Ahead of the typefinders for zip, XML and text, which these files also are. */
    return gst_type_find_register(plugin, CAPTURE_MEDIA_TYPE, GST_RANK_PRIMARY, find_type,
                                  "sr,dsl,vcd,ila,stp", caps, NULL, NULL) &&
           GST_ELEMENT_REGISTER(advvideodec, plugin) && GST_ELEMENT_REGISTER(advaudiodec, plugin) &&
           GST_ELEMENT_REGISTER(advvideoenc, plugin);
}

/* Not const, which the macro would cast away. */
static char description[] = "Pin captures of the ADV7619, ADV7612 and ADV7802";

GST_PLUGIN_DEFINE(GST_VERSION_MAJOR, GST_VERSION_MINOR, advstream, description, plugin_init,
                  ADVS_VERSION, "MIT/X11", PACKAGE, PACKAGE)
