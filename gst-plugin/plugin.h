#ifndef GST_ADV_PLUGIN_H
#define GST_ADV_PLUGIN_H

#include <gst/gst.h>
#include <math.h>
#include <stdbool.h>

/* Has a field "format", as the option "input-format" names it. */
#define CAPTURE_MEDIA_TYPE "application/x-advstream-capture"
#define PLUGIN_AUTHOR "The advstream project"

GST_DEBUG_CATEGORY_EXTERN(advstream_debug);
#define GST_CAT_DEFAULT advstream_debug

GST_ELEMENT_REGISTER_DECLARE(advvideodec);
GST_ELEMENT_REGISTER_DECLARE(advaudiodec);
GST_ELEMENT_REGISTER_DECLARE(advvideoenc);

static inline GstClockTime clock_time_of(double seconds)
{
    return (GstClockTime)llround(CLAMP(seconds, 0, 1e9) * GST_SECOND);
}

/* Adds an always-present "sink" or "src" pad, and takes the caps. */
void plugin_add_pad(GstElementClass *element, GstPadDirection direction, GstCaps *caps);

#endif
