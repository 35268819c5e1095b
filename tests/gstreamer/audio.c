/* advaudiodec in a harness. */
#include <gst/audio/audio.h>

#include "gstreamer/rig.h"

#define DECODER "advaudiodec protocol=i2s pins=SCLK=0,LRCLK=1,DATA=2 sample-rate=2048k pcm=true"

enum { FRAMES = 3000, FRAME_SAMPLES = 256 };
#define SAMPLE_TIME (GST_SECOND / SOUND_RATE)

static GByteArray *sound(void)
{
    GByteArray *capture = g_byte_array_new();
    make_sound(capture, SOUND_RATE, FRAMES, "2048k");
    return capture;
}

static GstAudioInfo audio_info_of(GstHarness *harness)
{
    g_autoptr(GstCaps) caps = gst_pad_get_current_caps(harness->sinkpad);
    GstAudioInfo info;
    ck_assert(gst_audio_info_from_caps(&info, caps));
    return info;
}

/* The whole of the output, as from the start of a stream. */
static void expect_sound(GstHarness *harness)
{
    const GstAudioInfo info = audio_info_of(harness);
    GstClockTime next = GST_CLOCK_TIME_NONE;
    int frame = 0, wrong = 0;
    while (gst_harness_buffers_in_queue(harness)) {
        g_autoptr(GstBuffer) buffer = pull(harness);
        ck_assert_int_eq(GST_BUFFER_IS_DISCONT(buffer), frame == 0);
        ck_assert(frame ? GST_BUFFER_PTS(buffer) == next
                        : GST_BUFFER_PTS(buffer) < 3 * SAMPLE_TIME);
        next = GST_BUFFER_PTS(buffer) + GST_BUFFER_DURATION(buffer);
        for (gsize at = 0; at < gst_buffer_get_size(buffer); at += (gsize)info.bpf, frame++) {
            guint8 packed[8];
            gint32 pair[2];
            gst_buffer_extract(buffer, at, packed, (gsize)info.bpf);
            info.finfo->unpack_func(info.finfo, GST_AUDIO_PACK_FLAG_TRUNCATE_RANGE, pair, packed,
                                    2);
            wrong +=
                pair[0] != sample_at(frame, 0) * 65536 || pair[1] != sample_at(frame, 1) * 65536;
        }
    }
    ck_assert_int_eq(frame, FRAMES);
    ck_assert_int_eq(wrong, 0);
}

START_TEST(takes_buffers_of_any_size)
{
    g_autoptr(GByteArray) capture = sound();
    g_autoptr(GstHarness) harness = harness_new(DECODER);
    ck_assert_int_eq(push_bytes(harness, capture->data, capture->len, _i ? 1 << 20 : 13),
                     GST_FLOW_OK);
    ck_assert(gst_harness_push_event(harness, gst_event_new_eos()));
    const GstAudioInfo info = audio_info_of(harness);
    ck_assert_str_eq(info.finfo->name, "S16LE");
    ck_assert_int_eq(info.rate, SOUND_RATE);
    ck_assert_int_eq(info.position[1], GST_AUDIO_CHANNEL_POSITION_FRONT_RIGHT);
    expect_sound(harness);
    ck_assert_uint_eq(stat_of(harness->element, "frames"), FRAMES);
    ck_assert_uint_eq(gst_harness_query_latency(harness), 2048 * SAMPLE_TIME);
}
END_TEST

START_TEST(gives_the_width_that_downstream_wants)
{
    static const char *const formats[] = {"S24LE", "S24_32LE", "S32LE"};
    g_autoptr(GByteArray) capture = sound();
    g_autoptr(GstHarness) harness = harness_new(DECODER);
    gst_harness_set_sink_caps(
        harness, gst_caps_new_simple("audio/x-raw", "format", G_TYPE_STRING, formats[_i], NULL));
    push_whole(harness, capture);
    ck_assert_str_eq(audio_info_of(harness).finfo->name, formats[_i]);
    expect_sound(harness);
}
END_TEST

START_TEST(renegotiates_when_the_rate_changes)
{
    g_autoptr(GByteArray) capture = sound();
    make_sound(capture, 2 * SOUND_RATE, FRAMES, "2048k");
    g_autoptr(GstHarness) harness = harness_new(DECODER);
    push_whole(harness, capture);
    ck_assert_int_eq(audio_info_of(harness).rate, 2 * SOUND_RATE);
    int breaks = 0;
    while (gst_harness_buffers_in_queue(harness)) {
        g_autoptr(GstBuffer) buffer = pull(harness);
        breaks += GST_BUFFER_IS_DISCONT(buffer);
    }
    ck_assert_int_eq(breaks, 2);
    ck_assert_uint_eq(stat_of(harness->element, "format-change"), 1);
}
END_TEST

START_TEST(reports_damage)
{
    g_autoptr(GByteArray) capture = sound();
    memset(capture->data + 1500 * FRAME_SAMPLES, 0, 5 * FRAME_SAMPLES);
    g_autoptr(GstHarness) harness = harness_new(DECODER);
    push_whole(harness, capture);
    for (int packet = 0; packet < 3; packet++) {
        g_autoptr(GstBuffer) buffer = pull(harness);
        ck_assert_int_eq(GST_BUFFER_FLAG_IS_SET(buffer, GST_BUFFER_FLAG_CORRUPTED), packet == 1);
    }
    ck_assert_uint_eq(stat_of(harness->element, "frames"), FRAMES);
    ck_assert_uint_eq(stat_of(harness->element, "frames-lost"), 1);
}
END_TEST

START_TEST(starts_afresh_after_a_flush_or_ready)
{
    g_autoptr(GByteArray) capture = sound();
    g_autoptr(GstHarness) harness = harness_new(DECODER);
    ck_assert_int_eq(push_bytes(harness, capture->data, capture->len / 2, 999), GST_FLOW_OK);
    flush(harness);
    if (_i) {
        gst_element_set_state(harness->element, GST_STATE_READY);
        gst_harness_play(harness);
        start_bytes(harness);
    }
    push_whole(harness, capture);
    expect_sound(harness);
}
END_TEST

START_TEST(says_what_downstream_lacks)
{
    g_autoptr(GByteArray) capture = sound();
    g_autoptr(GstHarness) harness = harness_new(DECODER);
    gst_harness_set_sink_caps_str(harness, "audio/x-raw, rate=44100");
    ck_assert_int_eq(push_bytes(harness, capture->data, capture->len, 999), GST_FLOW_ERROR);
    expect_error(harness, "audioresample");
}
END_TEST

void add_tests(TCase *tests)
{
    rig_init(tests);
    tcase_add_loop_test(tests, takes_buffers_of_any_size, 0, 2);
    tcase_add_loop_test(tests, gives_the_width_that_downstream_wants, 0, 3);
    tcase_add_test(tests, renegotiates_when_the_rate_changes);
    tcase_add_test(tests, reports_damage);
    tcase_add_loop_test(tests, starts_afresh_after_a_flush_or_ready, 0, 2);
    tcase_add_test(tests, says_what_downstream_lacks);
}
