/* Duration and seeks, in pipelines that read a real file. */
#include <glib/gstdio.h>

#include "gstreamer/rig.h"

enum { FRAMES = 50 };
#define PATIENCE (60 * GST_SECOND)

typedef struct Player {
    GstElement *pipeline;
    char *path;
} Player;

static void wait_for_preroll(const Player *player)
{
    ck_assert_int_eq(gst_element_get_state(player->pipeline, NULL, NULL, PATIENCE),
                     GST_STATE_CHANGE_SUCCESS);
}

static Player player_open(const GByteArray *capture, const char *after_source)
{
    Player player;
    ck_assert(g_close(g_file_open_tmp(NULL, &player.path, NULL), NULL));
    ck_assert(g_file_set_contents(player.path, (const char *)capture->data, capture->len, NULL));
    g_autofree char *text =
        g_strdup_printf("filesrc location=\"%s\" ! %s", player.path, after_source);
    player.pipeline = gst_parse_launch(text, NULL);
    gst_element_set_state(player.pipeline, GST_STATE_PAUSED);
    wait_for_preroll(&player);
    return player;
}

static void player_close(Player *player)
{
    gst_element_set_state(player->pipeline, GST_STATE_NULL);
    gst_object_unref(player->pipeline);
    g_unlink(player->path);
    g_free(player->path);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Player, player_close)

static void seek(const Player *player, GstClockTime start, GstClockTime stop)
{
    ck_assert(gst_element_seek(player->pipeline, 1, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH,
                               GST_SEEK_TYPE_SET, (gint64)start, GST_SEEK_TYPE_SET, (gint64)stop));
    wait_for_preroll(player);
}

/* signal is "pull-preroll" or "pull-sample". NULL at the end. */
static GstSample *take(const Player *player, const char *name, const char *signal)
{
    g_autoptr(GstElement) sink = gst_bin_get_by_name(GST_BIN(player->pipeline), name);
    GstSample *sample;
    g_signal_emit_by_name(sink, signal, &sample);
    return sample;
}

static void expect_frame(const Player *player, const char *signal, int frame, GstClockTime time)
{
    g_autoptr(GstSample) sample = take(player, "video", signal);
    GstVideoInfo info;
    ck_assert_ptr_nonnull(sample);
    ck_assert(gst_video_info_from_caps(&info, gst_sample_get_caps(sample)));
    expect_picture(gst_sample_get_buffer(sample), &info, frame);
    ck_assert_uint_eq(GST_BUFFER_PTS(gst_sample_get_buffer(sample)), time);
}

static void expect_no_complaints(const Player *player)
{
    GstBus *bus = GST_ELEMENT_BUS(player->pipeline);
    g_autoptr(GstMessage) message =
        gst_bus_pop_filtered(bus, GST_MESSAGE_ERROR | GST_MESSAGE_ELEMENT);
    if (message && gst_message_has_name(message, "advstream-detected")) {
        gst_message_unref(message);
        message = gst_bus_pop_filtered(bus, GST_MESSAGE_ERROR | GST_MESSAGE_ELEMENT);
    }
    ck_assert_ptr_null(message);
}

static const struct {
    const char *sync, *decoder;
    bool jumps;
} cases[] = {
    {"av", "advvideodec mode=bt656", true},
    {"av", "queue ! advvideodec mode=bt656", true},
    {"av", "advvideodec mode=bt656 partial=true", true},
    {"av", "advvideodec", true},
    {"none", "advvideodec mode=bt656 sync=none size=64x24", true},
    {"none", "queue ! advvideodec mode=bt656 sync=none size=64x24 sample-rate=76800", true},
    {"av", "advvideodec mode=bt656 frames=50", false},
};

static Player open_case(int index)
{
    g_autoptr(GByteArray) capture = g_byte_array_new();
    make_video(capture, WIDTH, HEIGHT, FRAMES, cases[index].sync);
    g_autofree char *text =
        g_strconcat(cases[index].decoder, " name=decoder ! appsink name=video sync=false", NULL);
    return player_open(capture, text);
}

static guint64 frames_decoded(const Player *player)
{
    g_autoptr(GstElement) decoder = gst_bin_get_by_name(GST_BIN(player->pipeline), "decoder");
    return stat_of(decoder, "frames");
}

START_TEST(finds_any_frame)
{
    static const int targets[] = {40, 3, 49, 0, 21};
    g_auto(Player) player = open_case(_i);
    gint64 duration = -1, position;
    gst_element_query_duration(player.pipeline, GST_FORMAT_TIME, &duration);
    ck_assert_int_eq(duration, cases[_i].jumps ? FRAMES * (gint64)FRAME_TIME : -1);
    for (size_t i = 0; i < ARRAY_SIZE(targets); i++) {
        const guint64 before = frames_decoded(&player);
        seek(&player, targets[i] * FRAME_TIME, GST_CLOCK_TIME_NONE);
        expect_frame(&player, "pull-preroll", targets[i], targets[i] * FRAME_TIME);
        ck_assert(gst_element_query_position(player.pipeline, GST_FORMAT_TIME, &position));
        ck_assert_int_eq(position, targets[i] * FRAME_TIME);
        ck_assert(!cases[_i].jumps || frames_decoded(&player) - before < 10);
    }
    expect_no_complaints(&player);
}
END_TEST

START_TEST(plays_a_range_and_seeks_after_the_end)
{
    g_auto(Player) player = open_case(_i);
    seek(&player, 30 * FRAME_TIME, 34 * FRAME_TIME);
    gst_element_set_state(player.pipeline, GST_STATE_PLAYING);
    for (int frame = 30; frame < 34; frame++)
        expect_frame(&player, "pull-sample", frame, frame * FRAME_TIME);
    ck_assert_ptr_null(take(&player, "video", "pull-sample"));
    seek(&player, 100 * GST_SECOND, GST_CLOCK_TIME_NONE);
    seek(&player, 10 * FRAME_TIME, GST_CLOCK_TIME_NONE);
    expect_frame(&player, "pull-sample", 10, 10 * FRAME_TIME);
    expect_no_complaints(&player);
}
END_TEST

/* Each seek interrupts the last at some other point. */
static void storm(const Player *player)
{
    gst_element_set_state(player->pipeline, GST_STATE_PLAYING);
    for (int i = 0; i < 300; i++) {
        ck_assert(gst_element_seek_simple(player->pipeline, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH,
                                          i * 17 % FRAMES * (gint64)FRAME_TIME));
        g_usleep(i % 7 * 30);
    }
    gst_element_set_state(player->pipeline, GST_STATE_PAUSED);
}

START_TEST(survives_a_storm_of_seeks)
{
    g_auto(Player) player = open_case(_i);
    storm(&player);
    seek(&player, 25 * FRAME_TIME, GST_CLOCK_TIME_NONE);
    expect_frame(&player, "pull-preroll", 25, 25 * FRAME_TIME);
    expect_no_complaints(&player);
}
END_TEST

START_TEST(refuses_other_seeks)
{
    g_auto(Player) player = open_case(_i);
    ck_assert(!gst_element_seek_simple(player.pipeline, GST_FORMAT_BYTES, GST_SEEK_FLAG_FLUSH, 9));
    ck_assert(!gst_element_seek(player.pipeline, -1, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH,
                                GST_SEEK_TYPE_SET, 0, GST_SEEK_TYPE_SET, GST_SECOND));
    expect_frame(&player, "pull-preroll", 0, 0);
}
END_TEST

/* Sound at 800 Hz in the high byte of each word, and pictures at 25 Hz in the low one. */
static GByteArray *make_both(void)
{
    g_autoptr(GByteArray) video = g_byte_array_new(), sound = g_byte_array_new();
    make_video(video, WIDTH, HEIGHT, FRAMES, "av");
    make_sound(sound, 800, 1700, "204800");
    GByteArray *both = g_byte_array_new();
    for (guint i = 0; i < video->len; i++)
        g_byte_array_append(both, (guint8[]){video->data[i], sound->data[i]}, 2);
    return both;
}

static gint16 first_sample(const Player *player, GstClockTime *time)
{
    g_autoptr(GstSample) sample = take(player, "audio", "pull-preroll");
    gint16 left;
    gst_buffer_extract(gst_sample_get_buffer(sample), 0, &left, sizeof(left));
    *time = GST_BUFFER_PTS(gst_sample_get_buffer(sample));
    return left;
}

#define BOTH " word-bytes=2 sample-rate=204800 "
#define AUDIO                                                                                      \
    "advaudiodec protocol=i2s pcm=true pins=SCLK=8,LRCLK=9,DATA=10" BOTH "! appsink name=audio"

START_TEST(sound_and_pictures_stay_in_step)
{
    static const int targets[] = {30, 8, 45};
    const GstClockTime sample_time = GST_SECOND / 800, first_row = FRAME_TIME * 17 / 64;
    g_autoptr(GByteArray) capture = make_both();
    g_auto(Player) player =
        player_open(capture, _i ? "tee name=both ! queue ! advvideodec mode=bt656" BOTH
                                  "! appsink name=video both. ! queue ! " AUDIO
                                : AUDIO);
    GstClockTime start, time;
    gint64 duration;
    ck_assert_int_eq(first_sample(&player, &start), 0);
    ck_assert(gst_element_query_duration(player.pipeline, GST_FORMAT_TIME, &duration));
    ck_assert_uint_eq((GstClockTime)duration, capture->len / 2 * GST_SECOND / 204800);
    storm(&player);
    for (size_t i = 0; i < ARRAY_SIZE(targets); i++) {
        const GstClockTime target = first_row + targets[i] * FRAME_TIME;
        seek(&player, target, GST_CLOCK_TIME_NONE);
        if (_i)
            expect_frame(&player, "pull-preroll", targets[i], target);
        const int frame = first_sample(&player, &time);
        ck_assert_uint_eq(time, target);
        ck_assert_uint_eq(frame, (target - start) / sample_time);
    }
    expect_no_complaints(&player);
}
END_TEST

void add_tests(TCase *tests)
{
    rig_init(tests);
    tcase_add_loop_test(tests, finds_any_frame, 0, ARRAY_SIZE(cases));
    tcase_add_loop_test(tests, plays_a_range_and_seeks_after_the_end, 0, ARRAY_SIZE(cases));
    tcase_add_loop_test(tests, survives_a_storm_of_seeks, 0, 2);
    tcase_add_loop_test(tests, refuses_other_seeks, 0, 2);
    tcase_add_loop_test(tests, sound_and_pictures_stay_in_step, 0, 2);
}
