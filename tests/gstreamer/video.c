/* advvideodec in a harness. */
#include "gstreamer/rig.h"

#define DECODER "advvideodec mode=bt656"

static GByteArray *clip(int frames)
{
    GByteArray *capture = g_byte_array_new();
    make_video(capture, WIDTH, HEIGHT, frames, "av");
    return capture;
}

/* The whole of the output, as from the start of a stream. */
static void expect_frames(GstHarness *harness, int count, GstClockTime start)
{
    const GstVideoInfo info = video_info_of(harness->sinkpad);
    ck_assert_uint_eq(gst_harness_buffers_in_queue(harness), count);
    for (int frame = 0; frame < count; frame++) {
        g_autoptr(GstBuffer) buffer = pull(harness);
        expect_picture(buffer, &info, frame);
        ck_assert_uint_eq(GST_BUFFER_PTS(buffer), start + frame * FRAME_TIME);
        ck_assert_uint_eq(GST_BUFFER_DURATION(buffer), FRAME_TIME);
        ck_assert_int_eq(GST_BUFFER_IS_DISCONT(buffer), frame == 0);
        ck_assert(!GST_BUFFER_FLAG_IS_SET(buffer, GST_BUFFER_FLAG_CORRUPTED));
    }
}

START_TEST(takes_buffers_of_any_size)
{
    static const size_t sizes[] = {1, 7, FRAME_BYTES, 1 << 20};
    g_autoptr(GByteArray) capture = clip(5);
    g_autoptr(GstHarness) harness = harness_new(DECODER);
    ck_assert_int_eq(gst_harness_push(harness, gst_buffer_new()), GST_FLOW_OK);
    ck_assert_int_eq(push_bytes(harness, capture->data, capture->len, sizes[_i]), GST_FLOW_OK);
    ck_assert(gst_harness_push_event(harness, gst_event_new_eos()));
    expect_frames(harness, 5, 0);
    ck_assert_uint_eq(stat_of(harness->element, "frames"), 5);
    ck_assert_uint_eq(stat_of(harness->element, "events"), 0);
}
END_TEST

START_TEST(times_follow_the_capture_clock)
{
    g_autoptr(GByteArray) capture = clip(4);
    g_autoptr(GstHarness) harness = harness_new(DECODER " sample-rate=204800");
    push_whole(harness, capture);
    /* Eight lines and a half of blanking, out of 32, come first. */
    expect_frames(harness, 4, FRAME_TIME * 17 / 64);
    ck_assert_uint_eq(gst_harness_query_latency(harness), 2 * FRAME_TIME);
}
END_TEST

START_TEST(fps_overrides_the_clock)
{
    g_autoptr(GByteArray) capture = clip(4);
    g_autoptr(GstHarness) harness = harness_new(DECODER " sample-rate=1088M fps=25");
    push_whole(harness, capture);
    expect_frames(harness, 4, 2 * GST_USECOND);
}
END_TEST

START_TEST(times_go_on_from_upstream)
{
    g_autoptr(GByteArray) capture = clip(4);
    g_autoptr(GstHarness) harness = harness_new(DECODER);
    GstSegment segment;
    gst_segment_init(&segment, GST_FORMAT_TIME);
    ck_assert(gst_harness_push_event(harness, gst_event_new_segment(&segment)));
    GstBuffer *buffer = gst_buffer_new_memdup(capture->data, capture->len);
    GST_BUFFER_PTS(buffer) = 7 * GST_SECOND;
    ck_assert_int_eq(gst_harness_push(harness, buffer), GST_FLOW_OK);
    ck_assert(gst_harness_push_event(harness, gst_event_new_eos()));
    expect_frames(harness, 4, 7 * GST_SECOND);
}
END_TEST

START_TEST(frames_that_never_came_leave_a_gap)
{
    g_autoptr(GByteArray) capture = clip(10);
    memset(capture->data + 3 * FRAME_BYTES + FRAME_BYTES / 8, 0x80, 4 * FRAME_BYTES);
    g_autoptr(GstHarness) harness = harness_new(DECODER);
    push_whole(harness, capture);
    const GstVideoInfo info = video_info_of(harness->sinkpad);
    for (int frame = 0; frame < 10; frame += frame == 2 ? 5 : 1) {
        g_autoptr(GstBuffer) buffer = pull(harness);
        expect_picture(buffer, &info, frame);
        ck_assert_uint_eq(GST_BUFFER_PTS(buffer), frame * FRAME_TIME);
        ck_assert_int_eq(GST_BUFFER_IS_DISCONT(buffer), frame == 0 || frame == 7);
    }
    ck_assert_uint_eq(stat_of(harness->element, "missing-frames"), 1);
}
END_TEST

START_TEST(caps_are_measured)
{
    g_autoptr(GByteArray) capture = g_byte_array_new();
    make_video(capture, 720, 576, 2, "av");
    g_autoptr(GstHarness) harness = harness_new(DECODER);
    push_whole(harness, capture);
    g_autoptr(GstCaps) caps = gst_pad_get_current_caps(harness->sinkpad);
    g_autoptr(GstCaps) pal = gst_caps_from_string(
        "video/x-raw, format=Y42B, width=720, height=576, framerate=25/1, chroma-site=mpeg2, "
        "interlace-mode=interleaved, field-order=top-field-first, colorimetry=(string)2:4:16:3");
    ck_assert(gst_caps_is_subset(caps, pal));
    g_autoptr(GstBuffer) buffer = pull(harness);
    ck_assert(GST_BUFFER_FLAG_IS_SET(buffer, GST_VIDEO_BUFFER_FLAG_TFF));
}
END_TEST

START_TEST(loses_least_that_downstream_allows)
{
    static const char *const cases[][2] = {
        {"video/x-raw, format={I420, UYVY, Y42B}", "Y42B"},
        {"video/x-raw, format={GRAY8, I420, BGRx, UYVY}", "UYVY"},
        {"video/x-raw, format=I420; video/x-raw, format=Y444", "Y444"},
        {"video/x-raw, format={RGB16, GRAY8, YV12}", "YV12"},
        {"video/x-raw, format=NV12, colorimetry=2:4:5:1, pixel-aspect-ratio=16/15", "NV12"},
    };
    g_autoptr(GByteArray) capture = clip(4);
    g_autoptr(GstHarness) harness = harness_new(DECODER);
    gst_harness_set_sink_caps_str(harness, cases[_i][0]);
    push_whole(harness, capture);
    ck_assert_str_eq(video_info_of(harness->sinkpad).finfo->name, cases[_i][1]);
    expect_frames(harness, 4, 0);
}
END_TEST

/* Within a frame's blanking, and then halfway down its picture. */
START_TEST(follows_downstream_from_the_next_frame)
{
    const size_t cut = 5 * FRAME_BYTES + (_i ? FRAME_BYTES * 2 / 3 : FRAME_BYTES / 8);
    g_autoptr(GByteArray) capture = clip(9);
    g_autoptr(GstHarness) harness = harness_new(DECODER);
    ck_assert_int_eq(push_bytes(harness, capture->data, cut, 100), GST_FLOW_OK);
    const int early = (int)gst_harness_buffers_in_queue(harness);
    ck_assert_int_ge(early, 4);
    expect_frames(harness, early, 0);

    gst_harness_set_sink_caps_str(harness, "video/x-raw, format=YUY2");
    push_whole(harness, g_byte_array_remove_range(capture, 0, (guint)cut));
    const GstVideoInfo info = video_info_of(harness->sinkpad);
    ck_assert_str_eq(info.finfo->name, "YUY2");
    for (int frame = early; frame < 9; frame++) {
        g_autoptr(GstBuffer) buffer = pull(harness);
        expect_picture(buffer, &info, frame);
    }
}
END_TEST

START_TEST(renegotiates_when_the_signal_changes)
{
    g_autoptr(GByteArray) capture = clip(4);
    g_byte_array_set_size(capture, 4 * FRAME_BYTES);
    make_video(capture, 96, 40, 4, "av");
    g_autoptr(GstHarness) harness = harness_new(DECODER);
    push_whole(harness, capture);
    for (int frame = 0; frame < 8; frame++) {
        GstVideoInfo info;
        gst_video_info_set_format(&info, GST_VIDEO_FORMAT_Y42B, frame < 4 ? WIDTH : 96,
                                  frame < 4 ? HEIGHT : 40);
        g_autoptr(GstBuffer) buffer = pull(harness);
        expect_picture(buffer, &info, frame % 4);
        ck_assert_int_eq(GST_BUFFER_IS_DISCONT(buffer), frame % 4 == 0);
        ck_assert_uint_eq(GST_BUFFER_PTS(buffer), frame * FRAME_TIME);
    }
    ck_assert_int_eq(video_info_of(harness->sinkpad).width, 96);
    ck_assert_uint_eq(stat_of(harness->element, "format-change"), 1);
}
END_TEST

enum { PADDING = 40 };

static GstPadProbeReturn offer_padded_pool(G_GNUC_UNUSED GstPad *pad, GstPadProbeInfo *probe,
                                           gpointer pool)
{
    GstQuery *query = GST_PAD_PROBE_INFO_QUERY(probe);
    GstCaps *caps;
    if (GST_QUERY_TYPE(query) != GST_QUERY_ALLOCATION)
        return GST_PAD_PROBE_OK;
    gst_query_parse_allocation(query, &caps, NULL);
    GstStructure *config = gst_buffer_pool_get_config(pool);
    gst_buffer_pool_config_set_params(config, caps, 2 * WIDTH * HEIGHT, 0, 0);
    gst_buffer_pool_config_add_option(config, GST_BUFFER_POOL_OPTION_VIDEO_META);
    gst_buffer_pool_config_add_option(config, GST_BUFFER_POOL_OPTION_VIDEO_ALIGNMENT);
    gst_buffer_pool_config_set_video_alignment(
        config, &(GstVideoAlignment){.padding_top = 2, .padding_right = PADDING});
    ck_assert(gst_buffer_pool_set_config(pool, config));
    gst_query_add_allocation_pool(query, pool, 2 * WIDTH * HEIGHT, 0, 0);
    gst_query_add_allocation_meta(query, GST_VIDEO_META_API_TYPE, NULL);
    return GST_PAD_PROBE_HANDLED;
}

START_TEST(decodes_into_the_pool_with_its_strides)
{
    g_autoptr(GByteArray) capture = clip(4);
    g_autoptr(GstBufferPool) pool = gst_video_buffer_pool_new();
    g_autoptr(GstHarness) harness = harness_new(DECODER);
    gst_pad_add_probe(harness->sinkpad, GST_PAD_PROBE_TYPE_QUERY_DOWNSTREAM, offer_padded_pool,
                      pool, NULL);
    push_whole(harness, capture);
    const GstVideoInfo info = video_info_of(harness->sinkpad);
    for (int frame = 0; frame < 4; frame++) {
        g_autoptr(GstBuffer) buffer = pull(harness);
        ck_assert_ptr_eq(buffer->pool, pool);
        ck_assert_int_ge(gst_buffer_get_video_meta(buffer)->stride[0], WIDTH + PADDING);
        expect_picture(buffer, &info, frame);
    }
}
END_TEST

START_TEST(keeps_no_input)
{
    g_autoptr(GByteArray) capture = clip(4);
    g_autoptr(GstHarness) harness = harness_new(DECODER);
    g_autoptr(GstBuffer) input = gst_buffer_new_memdup(capture->data, capture->len);
    ck_assert_int_eq(gst_harness_push(harness, gst_buffer_ref(input)), GST_FLOW_OK);
    ck_assert_int_eq(GST_MINI_OBJECT_REFCOUNT_VALUE(input), 1);
}
END_TEST

START_TEST(reports_damage)
{
    g_autoptr(GByteArray) capture = clip(6);
    /* Ten words go missing from row 5 of frame 4. */
    const guint line_start = 4 * FRAME_BYTES + (8 + 5) * 256;
    g_byte_array_remove_range(capture, line_start + 200, 10);
    g_autoptr(GstHarness) harness = harness_new(DECODER " sample-rate=204800");
    push_whole(harness, capture);
    for (int frame = 0; frame < 6; frame++) {
        g_autoptr(GstBuffer) buffer = pull(harness);
        ck_assert_int_eq(GST_BUFFER_FLAG_IS_SET(buffer, GST_BUFFER_FLAG_CORRUPTED), frame == 4);
    }
    g_autoptr(GstMessage) message =
        gst_bus_pop_filtered(GST_ELEMENT_BUS(harness->element), GST_MESSAGE_ELEMENT);
    g_autoptr(GstStructure) expected = gst_structure_from_string(
        "advstream-event, kind=line-length, frame=(gint64)4, line=5", NULL);
    const GstStructure *event = gst_message_get_structure(message);
    guint64 position, time;
    ck_assert(gst_structure_is_subset(event, expected));
    ck_assert(gst_structure_get_uint64(event, "position", &position));
    ck_assert(gst_structure_get_uint64(event, "timestamp", &time));
    ck_assert_uint_lt(position - line_start, 256);
    ck_assert_uint_eq(time / FRAME_TIME, 4);
    ck_assert_uint_eq(stat_of(harness->element, "line-length"), 1);
    ck_assert_uint_eq(stat_of(harness->element, "events"), 1);
    ck_assert_uint_eq(stat_of(harness->element, "damaged"), 1);
}
END_TEST

START_TEST(starts_afresh_after_a_flush)
{
    g_autoptr(GByteArray) capture = clip(6);
    g_autoptr(GstHarness) harness = harness_new(DECODER);
    ck_assert_int_eq(push_bytes(harness, capture->data, FRAME_BYTES * 9 / 2, 999), GST_FLOW_OK);
    for (int round = 0; round < 2; round++) {
        flush(harness);
        push_whole(harness, capture);
        expect_frames(harness, 6, 0);
    }
}
END_TEST

START_TEST(starts_afresh_after_ready)
{
    g_autoptr(GByteArray) capture = clip(4);
    g_autoptr(GstHarness) harness = harness_new("advvideodec mode=0x99");
    ck_assert_int_eq(push_bytes(harness, capture->data, capture->len, 999), GST_FLOW_ERROR);
    expect_error(harness, "0x99");
    for (int round = 0; round < 2; round++) {
        gst_element_set_state(harness->element, GST_STATE_READY);
        g_object_set(harness->element, "mode", "bt656", NULL);
        gst_harness_play(harness);
        gst_pad_set_active(harness->srcpad, FALSE);
        gst_pad_set_active(harness->srcpad, TRUE);
        start_bytes(harness);
        push_whole(harness, capture);
        expect_frames(harness, 4, 0);
        ck_assert_uint_eq(stat_of(harness->element, "frames"), 4);
    }
}
END_TEST

START_TEST(stops_after_the_frames_asked_for)
{
    g_autoptr(GByteArray) capture = clip(9);
    g_autoptr(GstHarness) harness = harness_new(DECODER);
    g_object_set(harness->element, "frames", "2", NULL);
    ck_assert_int_eq(push_bytes(harness, capture->data, capture->len, 999), GST_FLOW_EOS);
    expect_frames(harness, 2, 0);
}
END_TEST

START_TEST(no_input_is_an_error)
{
    g_autoptr(GstHarness) harness = harness_new(DECODER);
    gst_harness_push_event(harness, gst_event_new_eos());
    expect_error(harness, "empty");
}
END_TEST

void add_tests(TCase *tests)
{
    rig_init(tests);
    tcase_add_loop_test(tests, takes_buffers_of_any_size, 0, 4);
    tcase_add_test(tests, times_follow_the_capture_clock);
    tcase_add_test(tests, fps_overrides_the_clock);
    tcase_add_test(tests, times_go_on_from_upstream);
    tcase_add_test(tests, frames_that_never_came_leave_a_gap);
    tcase_add_test(tests, caps_are_measured);
    tcase_add_loop_test(tests, loses_least_that_downstream_allows, 0, 5);
    tcase_add_loop_test(tests, follows_downstream_from_the_next_frame, 0, 2);
    tcase_add_test(tests, renegotiates_when_the_signal_changes);
    tcase_add_test(tests, decodes_into_the_pool_with_its_strides);
    tcase_add_test(tests, keeps_no_input);
    tcase_add_test(tests, reports_damage);
    tcase_add_test(tests, starts_afresh_after_a_flush);
    tcase_add_test(tests, starts_afresh_after_ready);
    tcase_add_test(tests, stops_after_the_frames_asked_for);
    tcase_add_test(tests, no_input_is_an_error);
}
