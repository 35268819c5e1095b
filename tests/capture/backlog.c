/* The waiting samples are the capture's own, in order, whatever the sizes of its pieces. */
#include "capture/clock/backlog.h"

#include <stdlib.h>

#include "capture/words.h"
#include "unit/unit.h"

enum { SAMPLES = 200000, LONGEST_WINDOW = 600, LONGEST_PIECE = 2000, POISON = 0xEE };

static uint8_t sample_at(uint64_t position)
{
    return (uint8_t)(position % 199);
}

/* Each piece has other bytes before it, and none after it. */
static void push_piece(AdvsCapture *capture, uint8_t **memory, size_t *pushed, Random *random)
{
    const size_t wish = (size_t)random_between(random, 1, LONGEST_PIECE);
    const size_t size = MIN(wish, SAMPLES - *pushed);
    if (!size) {
        advs_capture_end(capture);
        return;
    }
    free(*memory);
    *memory = memset(malloc(LONGEST_WINDOW + size), POISON, LONGEST_WINDOW);
    for (size_t i = 0; i < size; i++)
        (*memory)[LONGEST_WINDOW + i] = sample_at((*pushed)++);
    advs_capture_push(capture, *memory + LONGEST_WINDOW, size);
}

START_TEST(windows_span_the_pieces)
{
    Random random = {1};
    AdvsOptions *options = make_options("input-format", "raw", "word-bytes", "1", NULL);
    AdvsCapture *capture;
    Backlog backlog;
    Selection selection = {.wanted = {8, {0, 1, 2, 3, 4, 5, 6, 7}}};
    const CaptureHeader *header;
    uint8_t *memory = NULL;
    size_t pushed = 0, used = 0, in_place = 0;
    ck_assert_int_eq(advs_capture_new(&capture, options, NULL), ADVS_OK);
    while (advs_capture_start(capture, options, &header, NULL) == ADVS_AGAIN)
        push_piece(capture, &memory, &pushed, &random);
    ck_assert_int_eq(advs_capture_select(capture, &selection, NULL), ADVS_OK);
    ck_assert(advs_backlog_init(&backlog, capture, 1, false));

    while (used < SAMPLES) {
        const size_t wanted = (size_t)random_between(&random, 1, LONGEST_WINDOW);
        Block window = {0};
        while (advs_backlog_gather(&backlog, wanted, &window, NULL) == ADVS_AGAIN)
            push_piece(capture, &memory, &pushed, &random);
        ck_assert_uint_eq(window.count, MIN(wanted, SAMPLES - used));
        ck_assert_uint_eq(window.first_position, used);
        size_t right = 0;
        for (size_t i = 0; i < window.count; i++)
            right += window.data[i] == sample_at(used + i);
        ck_assert_uint_eq(right, window.count);
        /* Under ASan, this shows that the slack is there. */
        (void)*(const volatile uint8_t *)(window.data + window.count + BACKLOG_SLACK - 1);
        in_place += window.data + window.count == backlog.input.data;
        const size_t wish = (size_t)random_between(&random, 1, LONGEST_WINDOW / 2);
        const size_t dropped = MIN(wish, window.count);
        advs_block_advance(&backlog.waiting, dropped);
        used += dropped;
    }
    ck_assert_uint_gt(in_place, 0);
    advs_backlog_release(&backlog);
    advs_capture_free(&capture);
    advs_options_free(&options);
    free(memory);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, windows_span_the_pieces);
}
