/* What an element tells the application: errors, damage and counts. */
#ifndef GST_ADV_REPORT_H
#define GST_ADV_REPORT_H

#include <advstream/common.h>

#include "plugin.h"

/* Posts the library's failure in its own words. Returns GST_FLOW_ERROR. */
GstFlowReturn report_failure(GstElement *element, AdvsStatus status, const AdvsError *error);

/* Posts what a person should know, which is no fault. */
void report_note(GstElement *element, const char *note);

/* Posts a warning for each chip setting that the user, an ADVS_FOR_* value, does not follow. */
AdvsStatus report_settings(GstElement *element, const AdvsOptions *options, unsigned user,
                           AdvsError *error);

/* Posts that downstream does not take what there is. Returns GST_FLOW_ERROR. */
GstFlowReturn report_refusal(GstPad *source, const char *offer, const char *advice);

/* Posts the error that a source would post for this flow, if any. */
void report_flow(GstElement *element, GstFlowReturn flow);

/* Guarded by the owner's object lock. */
typedef struct Report {
    GstElement *owner;
    guint64 frames, damaged, events;
    GstStructure *kinds; /* a count for each kind of event */
} Report;

void report_init(Report *report, GstElement *owner);
void report_clear(Report *report);
void report_reset(Report *report);
void report_frames(Report *report, guint64 frames, bool damaged);

/* time is the event's, in the stream. */
void report_event(Report *report, const AdvsEvent *event, GstClockTime time);

/* The value of the property "stats". */
GstStructure *report_stats(const Report *report);

#endif
