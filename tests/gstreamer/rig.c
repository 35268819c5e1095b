#include "gstreamer/rig.h"

#include <advstream/audio.h>
#include <advstream/video.h>

static void expect_no_leaks(void)
{
    GList *tracers = gst_tracing_get_active_tracers();
    g_autoptr(GstStructure) live = NULL;
    ck_assert_ptr_nonnull(tracers);
    g_signal_emit_by_name(tracers->data, "get-live-objects", &live);
    g_list_free_full(tracers, gst_object_unref);
    g_autofree char *text = gst_structure_to_string(live);
    ck_assert_msg(gst_value_list_get_size(gst_structure_get_value(live, "live-objects-list")) == 0,
                  "leaked: %.900s", text);
}

void rig_init(TCase *tests)
{
    g_setenv("GST_TRACERS",
             "leaks(filters=\"GstBuffer,GstMemory,GstEvent,GstQuery,GstMessage,"
             "GstElement,GstPad,GstBufferPool\")",
             TRUE);
    gst_init(NULL, NULL);
    g_log_set_always_fatal(G_LOG_LEVEL_CRITICAL | G_LOG_LEVEL_WARNING);
    /* Not through the registry, whose separate scanner cannot load a sanitized plugin. */
    gst_object_unref(gst_plugin_load_file(PLUGIN_FILE, NULL));
    tcase_add_checked_fixture(tests, NULL, expect_no_leaks);
}

static bool append(void *capture, const void *data, size_t size)
{
    return g_byte_array_append(capture, data, (guint)size) != NULL;
}

static AdvsWriter *open_writer(GByteArray *capture)
{
    AdvsWriter *writer;
    ck_assert_int_eq(advs_writer_new(&writer, "raw", append, capture, NULL), ADVS_OK);
    return writer;
}

static void close_writer(AdvsWriter *writer, AdvsOptions *options)
{
    ck_assert_int_eq(advs_writer_finish(writer, NULL), ADVS_OK);
    advs_writer_free(&writer);
    advs_options_free(&options);
}

int luma_at(int frame, int x, int y)
{
    return 16 + (frame + 3 * x + 7 * y) % 211;
}

void make_video(GByteArray *capture, int width, int height, int frames, const char *sync)
{
    AdvsOptions *options = make_options("mode", "bt656", "sync", sync, NULL);
    AdvsWriter *writer = open_writer(capture);
    AdvsVideoEncoder *encoder;
    uint8_t *pixels = g_malloc(2 * (size_t)(width * height));
    const AdvsPicture picture = {sizeof(picture),      width, height, "uyvy422", .data = {pixels},
                                 .stride = {2 * width}};
    ck_assert_int_eq(advs_video_encoder_new(&encoder, writer, options, NULL), ADVS_OK);
    for (int frame = 0; frame < frames; frame++) {
        for (int i = 0; i < 2 * width * height; i++)
            pixels[i] = i % 2 ? luma_at(frame, i / 2 % width, i / 2 / width) : 128;
        ck_assert_int_eq(advs_video_encoder_write(encoder, &picture, NULL), ADVS_OK);
    }
    ck_assert_int_eq(advs_video_encoder_finish(encoder, NULL), ADVS_OK);
    advs_video_encoder_free(&encoder);
    g_free(pixels);
    close_writer(writer, options);
}

gint16 sample_at(int frame, int channel)
{
    return (gint16)(channel ? -frame : frame);
}

void make_sound(GByteArray *capture, int rate, int frames, const char *sample_rate)
{
    AdvsOptions *options = make_options("protocol", "i2s", "pins", "SCLK=0,LRCLK=1,DATA=2",
                                        "slot-bits", "16", "sample-rate", sample_rate, NULL);
    AdvsWriter *writer = open_writer(capture);
    AdvsAudioEncoder *encoder;
    g_autofree int32_t *samples = g_new(int32_t, 2 * (size_t)frames);
    for (int i = 0; i < 2 * frames; i++)
        samples[i] = sample_at(i / 2, i % 2) * 65536;
    const AdvsAudioInput input = {sizeof(input), ADVS_AUDIO_PCM, rate, 2, 16,
                                  samples,       (size_t)frames};
    AdvsError error;
    ck_assert_int_eq(advs_audio_encoder_new(&encoder, writer, options, NULL), ADVS_OK);
    ck_assert_msg(advs_audio_encoder_write(encoder, &input, &error) == ADVS_OK, "%s",
                  error.message);
    ck_assert_int_eq(advs_audio_encoder_finish(encoder, NULL), ADVS_OK);
    advs_audio_encoder_free(&encoder);
    close_writer(writer, options);
}

static void start_segment(GstHarness *harness)
{
    GstSegment segment;
    gst_segment_init(&segment, GST_FORMAT_BYTES);
    ck_assert(gst_harness_push_event(harness, gst_event_new_segment(&segment)));
}

void start_bytes(GstHarness *harness)
{
    ck_assert(gst_harness_push_event(harness, gst_event_new_stream_start("capture")));
    start_segment(harness);
}

GstHarness *harness_new(const char *description)
{
    g_autoptr(GstElement) element = gst_object_ref_sink(gst_parse_launch(description, NULL));
    g_autoptr(GstBus) bus = gst_bus_new();
    gst_element_set_bus(element, bus);
    GstHarness *harness = gst_harness_new_with_element(element, "sink", "src");
    if (g_str_has_suffix(G_OBJECT_TYPE_NAME(element), "Dec"))
        start_bytes(harness);
    return harness;
}

void harness_free(GstHarness *harness)
{
    /* Messages hold the element, which holds the bus. */
    gst_element_set_bus(harness->element, NULL);
    gst_harness_teardown(harness);
}

GstFlowReturn push_bytes(GstHarness *harness, const guint8 *data, size_t size, size_t piece)
{
    GstFlowReturn flow = GST_FLOW_OK;
    for (size_t at = 0; at < size && flow == GST_FLOW_OK; at += piece)
        flow = gst_harness_push(harness, gst_buffer_new_memdup(data + at, MIN(piece, size - at)));
    return flow;
}

void push_whole(GstHarness *harness, const GByteArray *capture)
{
    ck_assert_int_eq(push_bytes(harness, capture->data, capture->len, 1000), GST_FLOW_OK);
    ck_assert(gst_harness_push_event(harness, gst_event_new_eos()));
}

void flush(GstHarness *harness)
{
    ck_assert(gst_harness_push_event(harness, gst_event_new_flush_start()));
    ck_assert(gst_harness_push_event(harness, gst_event_new_flush_stop(TRUE)));
    start_segment(harness);
    while (gst_harness_buffers_in_queue(harness))
        gst_buffer_unref(pull(harness));
}

GstBuffer *pull(GstHarness *harness)
{
    GstBuffer *buffer = gst_harness_try_pull(harness);
    ck_assert_ptr_nonnull(buffer);
    return buffer;
}

GstVideoInfo video_info_of(GstPad *pad)
{
    g_autoptr(GstCaps) caps = gst_pad_get_current_caps(pad);
    GstVideoInfo info;
    ck_assert(gst_video_info_from_caps(&info, caps));
    return info;
}

void expect_picture(GstBuffer *buffer, const GstVideoInfo *info, int frame)
{
    GstVideoFrame mapped;
    int wrong = 0;
    ck_assert(gst_video_frame_map(&mapped, info, buffer, GST_MAP_READ));
    for (int component = 0; component < 3; component++) {
        const guint8 *row = GST_VIDEO_FRAME_COMP_DATA(&mapped, component);
        for (int y = 0; y < GST_VIDEO_INFO_COMP_HEIGHT(info, component); y++) {
            for (int x = 0; x < GST_VIDEO_INFO_COMP_WIDTH(info, component); x++)
                wrong += row[x * GST_VIDEO_INFO_COMP_PSTRIDE(info, component)] !=
                         (component ? 128 : luma_at(frame, x, y));
            row += GST_VIDEO_FRAME_COMP_STRIDE(&mapped, component);
        }
    }
    gst_video_frame_unmap(&mapped);
    ck_assert_msg(!wrong, "%d samples are not those of frame %d", wrong, frame);
}

void expect_error(GstHarness *harness, const char *words)
{
    g_autoptr(GstMessage) message =
        gst_bus_pop_filtered(GST_ELEMENT_BUS(harness->element), GST_MESSAGE_ERROR);
    g_autoptr(GError) error = NULL;
    ck_assert_ptr_nonnull(message);
    gst_message_parse_error(message, &error, NULL);
    ck_assert_msg(strstr(error->message, words), "%s", error->message);
}

guint64 stat_of(GstElement *element, const char *name)
{
    g_autoptr(GstStructure) stats = NULL;
    guint64 count = 0;
    g_object_get(element, "stats", &stats, NULL);
    gst_structure_get_uint64(stats, name, &count);
    return count;
}
