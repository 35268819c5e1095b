/* Fills in what the properties leave out, as the tool does. */
#ifndef GST_ADV_DETECTION_H
#define GST_ADV_DETECTION_H

#include <advstream/probe.h>

#include "plugin.h"

/* Posts what the probe has found, and replaces the options if it is sure of better ones. */
AdvsStatus detection_apply(GstElement *element, const AdvsProbe *probe,
                           const AdvsProbeResult *result, AdvsOptions **options, AdvsError *error);

#endif
