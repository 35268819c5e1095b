/* The probe through the library's interface, on bytes that are pushed. */
#include <advstream/probe.h>
#include <advstream/video.h>
#include <string.h>

#include "unit/unit.h"

enum { WIDTH = 128, LINES = 24, BLANK_LINES = 4, BLANK = 32, LINE = BLANK + 2 * WIDTH };

static uint8_t stream[LINES * LINE];

/* A BT.656 frame whose luma counts up along each line. */
static void make_stream(void)
{
    for (int y = 0; y < LINES; y++) {
        const bool active = y >= BLANK_LINES && y < LINES - BLANK_LINES;
        uint8_t *line = stream + y * LINE;
        for (int i = 0; i < LINE; i++)
            line[i] = (uint8_t)(i % 2 == 0 ? 0x80 : active && i >= BLANK ? i / 2 + y : 0x10);
        memcpy(line, (uint8_t[]){0xFF, 0, 0, active ? 0x9D : 0xB6}, 4);
        memcpy(line + BLANK - 4, (uint8_t[]){0xFF, 0, 0, active ? 0x80 : 0xAB}, 4);
    }
}

START_TEST(pieces_of_any_size_are_kept_for_the_decoder)
{
    const size_t piece = (size_t[]){1, 77, sizeof(stream)}[_i];
    AdvsCapture *capture;
    AdvsProbe *probe;
    const AdvsProbeResult *result;
    AdvsStatus status;
    make_stream();
    ck_assert_int_eq(advs_capture_new(&capture, NULL, NULL), ADVS_OK);
    ck_assert_int_eq(advs_probe_new(&probe, capture, NULL, ADVS_PROBE_VIDEO, NULL), ADVS_OK);
    for (size_t at = 0; (status = advs_probe_run(probe, &result, NULL)) == ADVS_AGAIN;
         at += piece) {
        if (at < sizeof(stream))
            advs_capture_push(capture, stream + at,
                              piece < sizeof(stream) - at ? piece : sizeof(stream) - at);
        else
            advs_capture_end(capture);
    }
    ck_assert_int_eq(status, ADVS_OK);
    ck_assert(result->detected && result->best);
    ck_assert_str_eq(advs_options_get(result->best->options, "mode"), "bt656");

    AdvsVideoDecoder *decoder;
    const AdvsVideoFrame *frame;
    ck_assert_int_eq(advs_video_decoder_new(&decoder, capture, result->best->options, NULL),
                     ADVS_OK);
    advs_probe_free(&probe);
    ck_assert_int_eq(advs_video_decoder_read(decoder, &frame, NULL), ADVS_OK);
    ck_assert_int_eq(frame->picture->height, LINES - 2 * BLANK_LINES);
    ck_assert_int_eq(frame->picture->data[0][5], BLANK / 2 + 5 + BLANK_LINES);
    advs_video_decoder_free(&decoder);
    advs_capture_free(&capture);
}
END_TEST

START_TEST(options_that_say_enough_need_no_input)
{
    AdvsOptions *options;
    AdvsCapture *capture;
    AdvsProbe *probe;
    const AdvsProbeResult *result;
    ck_assert_int_eq(advs_options_new(&options, NULL), ADVS_OK);
    ck_assert_int_eq(advs_options_set(options, "set", "OP_FORMAT_SEL=0x80", NULL), ADVS_OK);
    ck_assert_int_eq(advs_options_set(options, "pins", "Y=15:8,C=7:0", NULL), ADVS_OK);
    ck_assert_int_eq(advs_capture_new(&capture, options, NULL), ADVS_OK);
    ck_assert_int_eq(advs_probe_new(&probe, capture, NULL, ADVS_PROBE_VIDEO, NULL), ADVS_OK);
    ck_assert_int_eq(advs_probe_run(probe, &result, NULL), ADVS_OK);
    ck_assert(!result->detected);
    ck_assert_str_eq(advs_options_get(result->best->options, "pins"), "Y=15:8,C=7:0");
    advs_probe_free(&probe);
    advs_capture_free(&capture);
    advs_options_free(&options);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, pieces_of_any_size_are_kept_for_the_decoder, 0, 3);
    tcase_add_test(tests, options_that_say_enough_need_no_input);
}
