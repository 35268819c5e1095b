/* Input with timestamps, as a live source gives it. The clock is the input's own: a buffer arrives
 * when its last byte has been sampled, so nothing here depends on how fast the test runs. */
#include "gstreamer/rig.h"

enum { FRAMES = 40, BUFFER_BYTES = 3000 };
#define MAX_LATENESS (20 * GST_MSECOND)

/* A source, and what a sink that drops late frames makes of its output. */
typedef struct Live {
    GstHarness *harness;
    GstClockTime now;
    double seconds_per_byte;
    GstClockTime jitter; /* added to every other timestamp */
    bool has_durations, after_loss;
    int buffers, rendered, breaks;
    GstClockTime last_start;
    gint16 last_word; /* the first in the last buffer */
} Live;

static const char *const decoders[] = {
    "advvideodec mode=bt656", "advvideodec mode=bt656 sample-rate=204800",
    "advvideodec mode=bt656 fps=25", "advvideodec mode=bt656 word-bits=8"};

static Live live_start(const char *element, double bytes_per_second)
{
    Live live = {harness_new(element), 3 * GST_SECOND, 1 / bytes_per_second};
    GstSegment segment;
    gst_segment_init(&segment, GST_FORMAT_TIME);
    ck_assert(gst_harness_push_event(live.harness, gst_event_new_segment(&segment)));
    return live;
}

static Live live_video(int index)
{
    Live live = live_start(decoders[index / 2], 25 * FRAME_BYTES);
    live.has_durations = index % 2;
    return live;
}

static void live_stop(Live *live)
{
    harness_free(live->harness);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Live, live_stop)

static void render(Live *live)
{
    while (gst_harness_buffers_in_queue(live->harness)) {
        g_autoptr(GstBuffer) buffer = pull(live->harness);
        const GstClockTime start = GST_BUFFER_PTS(buffer);
        ck_assert_uint_gt(start, live->last_start);
        /* A sink would wait for a time that is still to come, and hold up the source. */
        ck_assert_uint_le(start, live->now + FRAME_TIME / 2);
        live->last_start = start;
        gst_buffer_extract(buffer, 0, &live->last_word, sizeof(live->last_word));
        live->breaks += GST_BUFFER_IS_DISCONT(buffer);
        live->rendered +=
            live->now <= start + gst_harness_query_latency(live->harness) + MAX_LATENESS;
    }
}

static GstClockTime time_of(const Live *live, size_t bytes)
{
    return (GstClockTime)((double)bytes * live->seconds_per_byte * GST_SECOND);
}

static void send(Live *live, const guint8 *data, size_t size)
{
    for (size_t at = 0; at < size; at += BUFFER_BYTES) {
        const size_t piece = MIN(BUFFER_BYTES, size - at);
        GstBuffer *buffer = gst_buffer_new_memdup(data + at, piece);
        GST_BUFFER_PTS(buffer) = live->now + live->buffers++ % 2 * live->jitter;
        if (live->has_durations)
            GST_BUFFER_DURATION(buffer) = time_of(live, piece);
        if (live->after_loss)
            GST_BUFFER_FLAG_SET(buffer, GST_BUFFER_FLAG_DISCONT);
        live->after_loss = false;
        live->now += time_of(live, piece);
        ck_assert_int_eq(gst_harness_push(live->harness, buffer), GST_FLOW_OK);
        render(live);
    }
}

static void lose(Live *live, size_t size)
{
    live->now += time_of(live, size);
    live->after_loss = true;
}

static GByteArray *clip(void)
{
    GByteArray *capture = g_byte_array_new();
    make_video(capture, WIDTH, HEIGHT, FRAMES, "av");
    return capture;
}

/* The first few frames of a size that is no standard's wait for those after them to agree. The last
 * waits for the next. */
enum { SLOW_FRAMES = 4 };

START_TEST(recovers_from_lost_buffers)
{
    const size_t cut = 10 * FRAME_BYTES + 999, lost = 5 * FRAME_BYTES + (size_t)(_i % 3) * 1111;
    g_autoptr(GByteArray) capture = clip();
    g_auto(Live) live = live_video(_i);
    send(&live, capture->data, cut);
    lose(&live, lost);
    send(&live, capture->data + cut + lost, capture->len - cut - lost);
    /* So does the frame before the loss. */
    ck_assert_int_ge(live.rendered, FRAMES - 5 - SLOW_FRAMES - 2);
    ck_assert_int_ge(live.breaks, 2);
}
END_TEST

START_TEST(recovers_from_an_idle_start)
{
    static const guint8 idle[FRAME_BYTES * 25 / 2];
    g_autoptr(GByteArray) capture = clip();
    g_auto(Live) live = live_video(_i);
    send(&live, idle, sizeof(idle));
    send(&live, capture->data, capture->len);
    ck_assert_int_ge(live.rendered, FRAMES - SLOW_FRAMES);
    ck_assert_int_eq(live.breaks, 1);
}
END_TEST

/* Nothing shows the rate, so the library assumes 25 frames a second. */
START_TEST(follows_a_source_of_another_rate)
{
    static const double rates[] = {24, 26, 60};
    g_autoptr(GByteArray) capture = clip();
    g_auto(Live) live = live_start(decoders[0], rates[_i] * FRAME_BYTES);
    send(&live, capture->data, capture->len);
    ck_assert_int_ge(live.rendered, FRAMES - SLOW_FRAMES);
}
END_TEST

START_TEST(jitter_does_not_reach_the_frames)
{
    g_autoptr(GByteArray) capture = clip();
    g_auto(Live) live = live_video(_i);
    const GstClockTime first = live.now + (_i / 2 == 1 ? FRAME_TIME * 17 / 64 : 0);
    live.jitter = 8 * GST_MSECOND;
    send(&live, capture->data, capture->len);
    ck_assert_int_eq(live.breaks, 1);
    ck_assert_uint_eq((live.last_start - first) % FRAME_TIME, 0);
}
END_TEST

START_TEST(sound_recovers_too)
{
    enum { BYTES_PER_SECOND = 1024000, CUT = BYTES_PER_SECOND / 2, LOST = BYTES_PER_SECOND / 4 };
    g_autoptr(GByteArray) capture = g_byte_array_new();
    make_sound(capture, SOUND_RATE, 2 * SOUND_RATE, "1024000");
    g_auto(Live) live = live_start(
        "advaudiodec protocol=i2s pcm=true pins=SCLK=0,LRCLK=1,DATA=2 sample-rate=1024000",
        BYTES_PER_SECOND);
    send(&live, capture->data, CUT);
    lose(&live, LOST);
    send(&live, capture->data + CUT + LOST, capture->len - CUT - LOST);
    /* The left channel counts the samples, and so tells when each was sent. */
    const double sent = 3 + (double)live.last_word / SOUND_RATE;
    ck_assert_double_gt(sent, 4);
    ck_assert_double_eq_tol((double)live.last_start / GST_SECOND, sent, 0.001);
    ck_assert_int_ge(live.breaks, 2);
}
END_TEST

void add_tests(TCase *tests)
{
    rig_init(tests);
    tcase_add_loop_test(tests, recovers_from_lost_buffers, 0, 2 * ARRAY_SIZE(decoders));
    tcase_add_loop_test(tests, recovers_from_an_idle_start, 0, 2 * ARRAY_SIZE(decoders));
    tcase_add_loop_test(tests, follows_a_source_of_another_rate, 0, 3);
    tcase_add_loop_test(tests, jitter_does_not_reach_the_frames, 0, 4);
    tcase_add_test(tests, sound_recovers_too);
}
