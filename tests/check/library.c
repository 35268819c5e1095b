/* The check as a C program uses it: bytes pushed in pieces of any size. */
#include <advstream/check.h>
#include <stdlib.h>
#include <string.h>

#include "unit/unit.h"

enum { WIDTH = 200, HEIGHT = 24, LINE = WIDTH + 37, FRAME = LINE * (HEIGHT + 5), FRAMES = 60 };
enum { BAD_WORD = 55 * FRAME + (5 + 7) * LINE + 37 + 150 };

static uint8_t pixels[HEIGHT][WIDTH][3];
static uint32_t words[FRAMES * FRAME];
static const AdvsPicture card = {
    sizeof(card), WIDTH, HEIGHT, "rgb24", .data = {pixels[0][0]}, .stride = {3 * WIDTH}};

static void make_capture(void)
{
    ck_assert_int_eq(advs_card_draw(&card, 8, NULL), ADVS_OK);
    for (int i = 0; i < FRAMES * FRAME; i++) {
        const int x = i % LINE - 37, y = i % FRAME / LINE - 5;
        words[i] = x < 0 || y < 0
                       ? 0
                       : 1U << 24 | pixels[y][x][0] << 16 | pixels[y][x][1] << 8 | pixels[y][x][2];
    }
    words[BAD_WORD] ^= 1 << 10;
}

START_TEST(the_cuts_between_pieces_change_nothing)
{
    static const size_t pieces[] = {3, 401, 4 * LINE, 50001, sizeof(words)};
    const size_t piece = pieces[_i / 2];
    AdvsCapture *capture;
    AdvsCheck *check;
    const AdvsCheckResult *result;
    make_capture();
    ck_assert_int_eq(advs_capture_new(&capture, NULL, NULL), ADVS_OK);
    ck_assert_int_eq(advs_check_new(&check, capture, NULL, NULL), ADVS_OK);
    if (_i % 2)
        ck_assert_int_eq(advs_check_expect_picture(check, &card, NULL), ADVS_OK);
    AdvsStatus status;
    for (size_t at = 0; (status = advs_check_run(check, &result, NULL)) == ADVS_AGAIN;
         at += piece) {
        if (at < sizeof(words))
            advs_capture_push(capture, (uint8_t *)words + at,
                              sizeof(words) - at < piece ? sizeof(words) - at : piece);
        else
            advs_capture_end(capture);
    }
    ck_assert_int_eq(status, ADVS_OK);
    ck_assert_str_eq(result->summary, "23 of 24 pins right, 1 error in 6,912,000 bits");
    ck_assert_str_eq(result->pins[10]->carries, "G2");
    ck_assert_uint_eq(result->pins[10]->first_errors[0]->position, BAD_WORD);
    ck_assert_int_eq(result->pins[10]->first_errors[0]->frame, 55);
    ck_assert_int_eq(advs_check_expect_picture(check, &card, NULL), ADVS_ERR_OPTION);
    advs_check_free(&check);
    advs_capture_free(&capture);
}
END_TEST

START_TEST(a_card_needs_a_format_that_holds_it)
{
    ck_assert_int_eq(advs_card_draw(&card, 10, NULL), ADVS_ERR_OPTION);
    ck_assert_int_eq(advs_card_draw(&(AdvsPicture){0}, 8, NULL), ADVS_ERR_OPTION);
}
END_TEST

START_TEST(the_sound_card_has_1_to_16_channels)
{
    int32_t samples[ADVS_CARD_MOST_CHANNELS];
    ck_assert_int_eq(advs_card_sound(samples, 16, 0, 1, NULL), ADVS_OK);
    ck_assert_int_eq(advs_card_sound(samples, 17, 0, 1, NULL), ADVS_ERR_OPTION);
    ck_assert_int_eq(advs_card_sound(samples, 0, 0, 1, NULL), ADVS_ERR_OPTION);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, the_sound_card_has_1_to_16_channels);
    tcase_add_loop_test(tests, the_cuts_between_pieces_change_nothing, 0, 10);
    tcase_add_test(tests, a_card_needs_a_format_that_holds_it);
}
