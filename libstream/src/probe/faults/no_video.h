/* Says why there is no picture. It blames the capture only for signals that are known to be video.
 */
#ifndef ADVS_PROBE_NO_VIDEO_H
#define ADVS_PROBE_NO_VIDEO_H

#include "probe/video/find.h"

/* Whether "pins" or their names say that the find's signals are video. */
bool advs_is_named_video(const VideoFind *find);

/* For a find with lines; failure is the decoder's reason for giving nothing. */
void advs_report_no_picture(const VideoFind *find, const char *failure);

/* Posts a probe that is named as the pixel clock and does not tick, and gives whether there is one.
 */
bool advs_report_still_clock(const VideoFind *find);

#endif
