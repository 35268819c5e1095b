/* The library's pixel formats and colour spaces in GStreamer's terms. */
#ifndef GST_ADV_VIDEO_CAPS_H
#define GST_ADV_VIDEO_CAPS_H

#include <advstream/color.h>
#include <gst/video/video.h>

/* GST_VIDEO_FORMAT_UNKNOWN and NULL where the other side has no such format. */
GstVideoFormat video_format_of(const char *pix_fmt);
const char *video_pix_fmt_of(GstVideoFormat format);

/* As video_format_of(), but also for gray of 9 to 15 bits, which has the layout of GRAY16_LE. */
GstVideoFormat video_format_holding(const char *pix_fmt);

/* Every format that both sides know. */
GstCaps *video_caps_new(void);

/* The format among these caps that loses least of the native one; unknown if there is none. */
GstVideoFormat video_choose_format(const GstCaps *caps, GstVideoFormat native);

/* All but the frame rate. */
void video_info_from_picture(GstVideoInfo *info, const AdvsPicture *picture, GstVideoFormat format);

/* As the option "colorspace" names it; NULL for a matrix that the library lacks. */
const char *video_colorspace_of(const GstVideoInfo *info);

#endif
