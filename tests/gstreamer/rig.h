/* Small captures with known content, and harnesses to put them through. */
#ifndef TESTS_RIG_H
#define TESTS_RIG_H

#include <gst/check/gstharness.h>
#include <gst/video/video.h>

#include "unit/unit.h"

/* make_video()'s frames of 64x24 are 128 pixels by 32 lines with their blanking. */
enum { WIDTH = 64, HEIGHT = 24, FRAME_BYTES = 2 * 128 * 32, SOUND_RATE = 8000 };
#define FRAME_TIME (40 * GST_MSECOND)

/* Starts GStreamer. Its warnings, and any object that a test leaks, then fail that test. */
void rig_init(TCase *tests);

/* Appends frames in mode bt656, with this sync, whose luma is luma_at() and whose chroma is grey.
 */
void make_video(GByteArray *capture, int width, int height, int frames, const char *sync);
int luma_at(int frame, int x, int y);

/* Stereo I2S on the pins SCLK=0,LRCLK=1,DATA=2 at this many samples a second, with sample_at(). */
void make_sound(GByteArray *capture, int rate, int frames, const char *sample_rate);
gint16 sample_at(int frame, int channel);

/* An element, as gst-launch-1.0 describes it, with a bus and ready for bytes. */
GstHarness *harness_new(const char *description);
void harness_free(GstHarness *harness);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(GstHarness, harness_free)

void start_bytes(GstHarness *harness);
GstFlowReturn push_bytes(GstHarness *harness, const guint8 *data, size_t size, size_t piece);
void push_whole(GstHarness *harness, const GByteArray *capture);
void flush(GstHarness *harness);

GstBuffer *pull(GstHarness *harness);
GstVideoInfo video_info_of(GstPad *pad);
void expect_picture(GstBuffer *buffer, const GstVideoInfo *info, int frame);
void expect_error(GstHarness *harness, const char *words);
guint64 stat_of(GstElement *element, const char *name);

#endif
