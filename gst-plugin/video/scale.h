/* How a raw file's words relate to the time of its frames, which seeks and the duration need. */
#ifndef GST_ADV_VIDEO_SCALE_H
#define GST_ADV_VIDEO_SCALE_H

#include <advstream/video.h>

#include "input/feed.h"

/* Positions a second, as the frame's times count them; 0 while that is unknown. */
double video_scale_rate(const Feed *feed, const AdvsVideoFrame *frame);

/* Gives the seeker its scale, once a frame shows it. */
void video_scale_learn(Feed *feed, const AdvsVideoFrame *frame);

#endif
