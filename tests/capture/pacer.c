/* Taking words at a given rate, from samples and from the same as a list of changes. */
#include <stdlib.h>

#include "reading.h"

enum { SAMPLES = 50000, HS_BIT = 16 };

/* HS changes after uneven times, some of them shorter than a word. */
static unsigned sample_at(size_t index)
{
    const unsigned hs = (index / 1013 + (index % 8191 == 0)) % 2;
    return ((unsigned)random_bits(&(Random){index / 2}) & 0xFFFF) | hs << HS_BIT;
}

static Reading read_at_rate(const Bytes *file, bool has_hs, const char *rate, const char *cpu,
                            int piece)
{
    const BusRequest request = video_request();
    AdvsOptions *options =
        make_options("pins", has_hs ? "P15:0=15:0,HS=16" : "P15:0=15:0", "word-bytes", "3",
                     "sample-rate", "1G", "pixel-clock", rate, "cpu", cpu, NULL);
    return read_pushed(file, options, &request, piece);
}

START_TEST(samples_give_the_same_words_as_changes)
{
    /* These periods are exact in binary: 1, 2.5, 3.125, 4 and 625 samples. */
    static const char *const rates[] = {"1G", "400M", "320M", "250M", "1.6M"};
    const bool has_hs = _i % 2;
    Bytes raw = {0}, dump = {0};
    bytes_print(&dump, "$timescale 1ns $end $var wire 17 ! d $end $enddefinitions $end\n");
    for (size_t i = 0; i < SAMPLES; i++) {
        bytes_append(&raw, &(unsigned){sample_at(i)}, 3);
        char digits[HS_BIT + 2] = "";
        for (int bit = 0; bit <= HS_BIT; bit++)
            digits[HS_BIT - bit] = (char)('0' + (sample_at(i) >> bit & 1));
        bytes_print(&dump, "#%zu b%s !\n", i, digits);
    }
    bytes_print(&dump, "#%d\n", SAMPLES);
    Reading expected = read_at_rate(&dump, has_hs, rates[_i / 2], NULL, 1 << 30);
    ck_assert_int_eq(expected.status, ADVS_END);
    ck_assert(!has_hs || expected.count > 70);
    for (int way = 0; way < 3; way++) {
        Reading got =
            read_at_rate(&raw, has_hs, rates[_i / 2], way ? NULL : "c", way == 1 ? 100 : 1 << 30);
        expect_same_reading(&got, &expected);
        free(got.words);
    }
    free(expected.words);
    free(raw.data);
    free(dump.data);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, samples_give_the_same_words_as_changes, 0, 10);
}
