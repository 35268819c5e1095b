/* From a path to a decoder in one call. */
#include <advstream/events.h>
#include <advstream/open.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "unit/unit.h"

enum { WIDTH = 720, HEIGHT = 576, SOUND_FRAMES = 2400 };

static char path[64];
static FILE *file;
static AdvsWriter *writer;

static bool append(void *stream, const void *data, size_t size)
{
    return fwrite(data, 1, size, stream) == size;
}

static void create_file(void)
{
    snprintf(path, sizeof(path), "open-test-%d", (int)getpid());
    file = fopen(path, "wb");
    ck_assert_ptr_nonnull(file);
}

static void remove_file(void)
{
    advs_writer_free(&writer);
    fclose(file);
    remove(path);
}

static void finish_file(AdvsOptions *options)
{
    ck_assert_int_eq(advs_writer_finish(writer, NULL), ADVS_OK);
    ck_assert_int_eq(fflush(file), 0);
    advs_options_free(&options);
}

static uint8_t luma_at(int x, int y)
{
    return (uint8_t)(16 + x / 6 + y / 7);
}

static void write_video(const char *mode)
{
    static uint8_t pixels[HEIGHT][WIDTH][2];
    for (int y = 0; y < HEIGHT; y++) {
        for (int x = 0; x < WIDTH; x++)
            memcpy(pixels[y][x], (uint8_t[]){128, luma_at(x, y)}, 2);
    }
    const AdvsPicture picture = {sizeof(picture),
                                 WIDTH,
                                 HEIGHT,
                                 "uyvy422",
                                 .data = {pixels[0][0]},
                                 .stride = {sizeof(pixels[0])}};
    AdvsOptions *options = make_options("mode", mode, "timing", "pal", NULL);
    AdvsVideoEncoder *encoder;
    ck_assert_int_eq(advs_writer_new(&writer, "raw", append, file, NULL), ADVS_OK);
    ck_assert_int_eq(advs_video_encoder_new(&encoder, writer, options, NULL), ADVS_OK);
    ck_assert_int_eq(advs_video_encoder_write(encoder, &picture, NULL), ADVS_OK);
    ck_assert_int_eq(advs_video_encoder_finish(encoder, NULL), ADVS_OK);
    advs_video_encoder_free(&encoder);
    finish_file(options);
}

static int read_frames(AdvsOpened *opened)
{
    const AdvsVideoFrame *frame;
    AdvsStatus status;
    int count = 0;
    while ((status = advs_video_decoder_read(opened->video, &frame, NULL)) != ADVS_END) {
        ck_assert_int_ge(status, 0);
        if (status != ADVS_OK)
            continue;
        const AdvsPicture *picture = frame->picture;
        ck_assert_int_eq(picture->data[0][500 * picture->stride[0] + 700], luma_at(700, 500));
        count++;
    }
    return count;
}

START_TEST(video_needs_no_options)
{
    AdvsOpened *opened;
    write_video("bt656");
    ck_assert_int_eq(advs_open_video(&opened, path, NULL, NULL), ADVS_OK);
    ck_assert(opened->detection->detected && !opened->audio);
    ck_assert_ptr_nonnull(advs_options_get(opened->options, "mode"));
    ck_assert_int_eq(read_frames(opened), 1);
    advs_opened_free(&opened);
    ck_assert_ptr_null(opened);
}
END_TEST

static void count_truncations(void *count, const AdvsEvent *event)
{
    *(int *)count += strcmp(event->kind, ADVS_EVENT_TRUNCATED) == 0;
}

START_TEST(events_wait_for_their_callback)
{
    AdvsOptions *options = make_options("word-bytes", "2", NULL);
    AdvsOpened *opened;
    int truncations = 0;
    write_video("yc16");
    ck_assert(append(file, "", 1) && fflush(file) == 0);
    ck_assert_int_eq(advs_open_video(&opened, path, options, NULL), ADVS_OK);
    ck_assert_ptr_null(advs_options_get(options, "mode"));
    advs_options_free(&options);
    advs_capture_on_event(opened->capture, count_truncations, &truncations);
    ck_assert_int_eq(read_frames(opened), 1);
    ck_assert_int_eq(truncations, 1);
    advs_opened_free(&opened);
}
END_TEST

START_TEST(audio_needs_no_options)
{
    static int32_t samples[SOUND_FRAMES][2];
    for (int i = 0; i < SOUND_FRAMES; i++)
        samples[i][0] = (int32_t)(sin(i / 10.0) * 4e6) * 256;
    const AdvsAudioInput input = {sizeof(input), ADVS_AUDIO_PCM, 44100, 2, 24,
                                  samples,       SOUND_FRAMES};
    AdvsOptions *options = make_options("protocol", "spdif", NULL);
    AdvsAudioEncoder *encoder;
    ck_assert_int_eq(advs_writer_new(&writer, "sr", append, file, NULL), ADVS_OK);
    ck_assert_int_eq(advs_audio_encoder_new(&encoder, writer, options, NULL), ADVS_OK);
    ck_assert_int_eq(advs_audio_encoder_write(encoder, &input, NULL), ADVS_OK);
    ck_assert_int_eq(advs_audio_encoder_finish(encoder, NULL), ADVS_OK);
    advs_audio_encoder_free(&encoder);
    finish_file(options);

    AdvsOpened *opened;
    const AdvsAudioPacket *packet;
    AdvsStatus status;
    ck_assert_int_eq(advs_open_audio(&opened, path, NULL, NULL), ADVS_OK);
    while ((status = advs_audio_decoder_read(opened->audio, &packet, NULL)) == ADVS_AGAIN)
        continue;
    ck_assert_int_eq(status, ADVS_OK);
    ck_assert_int_eq(packet->format->rate, 44100);
    ck_assert_mem_eq(packet->data, samples, packet->size);
    advs_opened_free(&opened);
}
END_TEST

START_TEST(a_failure_leaves_nothing_open)
{
    static const char idle[4096];
    AdvsOpened *opened;
    AdvsError error;
    ck_assert_int_eq(advs_open_audio(&opened, "no such file", NULL, &error), ADVS_ERR_IO);
    ck_assert_ptr_null(opened);
    ck_assert(append(file, idle, sizeof(idle)) && fflush(file) == 0);
    ck_assert_int_eq(advs_open_video(&opened, path, NULL, NULL), ADVS_ERR_NO_SIGNAL);
    ck_assert_int_eq(advs_open_video(&opened, path, NULL, &error), ADVS_ERR_NO_SIGNAL);
    ck_assert_ptr_null(opened);
    ck_assert_msg(strstr(error.message, "found no video"), "%s", error.message);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, create_file, remove_file);
    tcase_add_test(tests, video_needs_no_options);
    tcase_add_test(tests, events_wait_for_their_callback);
    tcase_add_test(tests, audio_needs_no_options);
    tcase_add_test(tests, a_failure_leaves_nothing_open);
}
