#include <advstream/i2c.h>
#include <stdio.h>
#include <string.h>

#include "unit/unit.h"

enum { SCL = 1, SDA = 2, HOLD = 8 };

static uint8_t samples[1 << 16];
static size_t sample_count;

/* Every level comes with a spike on both lines, two samples long. */
static void hold(int levels)
{
    for (int i = 0; i < 2 * HOLD; i++)
        samples[sample_count++] = i == HOLD || i == HOLD + 1 ? ~levels : levels;
}

static void send_write(const uint8_t *bytes, size_t size)
{
    hold(SCL | SDA);
    hold(SCL);
    for (size_t bit = 0; bit < 9 * size; bit++) {
        const int data = (bytes[bit / 9] << 1 >> (8 - bit % 9) & 1) * SDA;
        hold(data);
        hold(data | SCL);
    }
    hold(0);
    hold(SCL);
    hold(SCL | SDA);
}

START_TEST(pieces_and_spikes_change_nothing)
{
    sample_count = 0;
    send_write((uint8_t[]){0x98, 0xFB, 0x70}, 3);
    send_write((uint8_t[]){0x70, 0x57, 0xA3, 0x07}, 4);

    AdvsOptions *options =
        make_options("sample-rate", "100M", "input-format", "raw", "glitch", "60", NULL);
    AdvsCapture *capture;
    AdvsI2cDecoder *decoder;
    ck_assert_int_eq(advs_capture_new(&capture, options, NULL), ADVS_OK);
    ck_assert_int_eq(advs_i2c_decoder_new(&decoder, capture, NULL, NULL), ADVS_OK);
    const size_t piece = (size_t[]){1, 7, 64, sizeof(samples)}[_i];
    char script[512] = "";
    const AdvsI2cTransfer *transfer;
    AdvsStatus status;
    for (size_t at = 0; (status = advs_i2c_decoder_read(decoder, &transfer, NULL)) != ADVS_END;) {
        ck_assert_int_ge(status, 0);
        if (status == ADVS_OK) {
            snprintf(script + strlen(script), sizeof(script) - strlen(script), "@%d %s",
                     (int)transfer->position, transfer->script);
        } else if (at < sample_count) {
            advs_capture_push(capture, samples + at, MIN(piece, sample_count - at));
            at += piece;
        } else {
            advs_capture_end(capture);
        }
    }
    ck_assert_str_eq(script, "@16 98 FB 70 ; io: HDMI_SLAVE_ADDR=0x38\n"
                             "@960 70 57 A3 ; hdmi: no published field\n"
                             "70 58 07 ; hdmi: no published field\n");
    advs_i2c_decoder_free(&decoder);
    advs_capture_free(&capture);
    advs_options_free(&options);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, pieces_and_spikes_change_nothing, 0, 4);
}
