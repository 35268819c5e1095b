/* advvideoenc in a harness. */
#include "gstreamer/rig.h"

/* Rows are further apart than the caps alone would say. */
static void push_frames(GstHarness *harness, int width, int height, int frames)
{
    gint stride[GST_VIDEO_MAX_PLANES] = {2 * width + 24};
    gsize offset[GST_VIDEO_MAX_PLANES] = {0};
    const gsize size = (gsize)stride[0] * (gsize)height;
    g_autofree char *caps = g_strdup_printf(
        "video/x-raw, format=UYVY, width=%d, height=%d, framerate=25/1", width, height);
    gst_harness_set_src_caps_str(harness, caps);
    for (int frame = 0; frame < frames; frame++) {
        guint8 *pixels = g_malloc(size);
        for (int i = 0; i < (int)size; i++)
            pixels[i] = i % 2 ? luma_at(frame, i % stride[0] / 2, i / stride[0]) : 128;
        GstBuffer *buffer = gst_buffer_new_wrapped(pixels, size);
        gst_buffer_add_video_meta_full(buffer, 0, GST_VIDEO_FORMAT_UYVY, (guint)width,
                                       (guint)height, 1, offset, stride);
        ck_assert_int_eq(gst_harness_push(harness, buffer), GST_FLOW_OK);
    }
}

static void expect_capture(GstHarness *harness, const GByteArray *expected)
{
    ck_assert(gst_harness_push_event(harness, gst_event_new_eos()));
    g_autoptr(GBytes) bytes = gst_harness_take_all_data_as_bytes(harness);
    ck_assert_uint_eq(g_bytes_get_size(bytes), expected->len);
    ck_assert_mem_eq(g_bytes_get_data(bytes, NULL), expected->data, expected->len);
}

START_TEST(follows_a_change_of_size)
{
    g_autoptr(GByteArray) expected = g_byte_array_new();
    g_autoptr(GstHarness) harness = harness_new("advvideoenc mode=bt656");
    for (int scale = 1; scale < 4; scale += 2) {
        make_video(expected, scale * WIDTH, scale * HEIGHT, 3, "av");
        push_frames(harness, scale * WIDTH, scale * HEIGHT, 3);
    }
    expect_capture(harness, expected);
}
END_TEST

START_TEST(starts_afresh_after_a_flush)
{
    g_autoptr(GByteArray) expected = g_byte_array_new();
    g_autoptr(GstHarness) harness = harness_new("advvideoenc mode=bt656");
    push_frames(harness, WIDTH, HEIGHT, 2);
    flush(harness);
    push_frames(harness, WIDTH, HEIGHT, 3);
    make_video(expected, WIDTH, HEIGHT, 3, "av");
    expect_capture(harness, expected);
}
END_TEST

START_TEST(asks_for_the_size_of_its_timing)
{
    g_autoptr(GstHarness) harness = harness_new("advvideoenc mode=bt1120 timing=720p60");
    g_autoptr(GstCaps) caps = gst_pad_peer_query_caps(harness->srcpad, NULL);
    g_autoptr(GstCaps) size = gst_caps_from_string("video/x-raw, width=1280, height=720");
    ck_assert(!gst_caps_is_empty(caps) && gst_caps_is_subset(caps, size));
}
END_TEST

START_TEST(refuses_a_short_buffer)
{
    g_autoptr(GstHarness) harness = harness_new("advvideoenc mode=bt656");
    gst_harness_set_src_caps_str(harness,
                                 "video/x-raw, format=UYVY, width=64, height=24, framerate=25/1");
    ck_assert_int_eq(gst_harness_push(harness, gst_harness_create_buffer(harness, 100)),
                     GST_FLOW_ERROR);
    expect_error(harness, "cannot map a frame");
}
END_TEST

void add_tests(TCase *tests)
{
    rig_init(tests);
    tcase_add_test(tests, follows_a_change_of_size);
    tcase_add_test(tests, starts_afresh_after_a_flush);
    tcase_add_test(tests, asks_for_the_size_of_its_timing);
    tcase_add_test(tests, refuses_a_short_buffer);
}
