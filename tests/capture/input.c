/* How bytes reach the readers: in pieces, borrowed, held for another look, or cut off. */
#include <libdeflate.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "capture/bus_writer.h"
#include "capture/samples.h"
#include "reading.h"

enum { WORDS = 70000, WHOLE = 1 << 30 };

static const char *const formats[] = {"raw", "sr", "vcd", "hex", "csv", "stp"};

static unsigned word_at(size_t index)
{
    return (unsigned)random_bits(&(Random){index}) & 0xFFFF;
}

static void print_table(Bytes *file, bool xml)
{
    bytes_print(file, xml ? "<session><data_input_vec>"
                          : "Sample in Buffer,Sample in Window,TRIGGER,data[15:0]\r\n");
    for (int bit = 0; xml && bit < TEST_PINS; bit++)
        bytes_print(file, "<wire name='P%d'/>%s", bit,
                    bit == 15 ? "</data_input_vec><log><data>" : "");
    for (size_t i = 0; i < WORDS; i++) {
        for (int bit = 0; xml && bit < TEST_PINS; bit++)
            bytes_append(file, word_at(i) >> bit & 1 ? "1" : "0", 1);
        if (!xml)
            bytes_print(file, "%zu,%zu,0,%04x\r\n", i, i % 30000, word_at(i));
    }
    bytes_print(file, "%s", xml ? "</data></log></session>" : "");
}

static Bytes make_file(const char *format)
{
    Bytes file = {0};
    AdvsWriter *writer;
    BusWriter *bus;
    const BusRequest request = video_request();
    if (advs_writer_new(&writer, format, bytes_append, &file, NULL) != ADVS_OK) {
        print_table(&file, strcmp(format, "stp") == 0);
        return file;
    }
    AdvsStatus status = advs_bus_writer_new(&bus, writer, NULL, &request, NULL, NULL);
    status |= advs_bus_writer_start(bus, 27e6, NULL);
    for (size_t i = 0; i < WORDS; i++)
        status |= advs_bus_writer_put(bus, &(uint64_t){word_at(i)}, 1, NULL);
    ck_assert_int_eq(status | advs_writer_finish(writer, NULL), ADVS_OK);
    advs_bus_writer_free(&bus);
    advs_writer_free(&writer);
    return file;
}

static void gzip(Bytes *file)
{
    struct libdeflate_compressor *deflater = libdeflate_alloc_compressor(1);
    const size_t room = libdeflate_gzip_compress_bound(deflater, file->size);
    uint8_t *packed = malloc(room);
    const size_t size = libdeflate_gzip_compress(deflater, file->data, file->size, packed, room);
    libdeflate_free_compressor(deflater);
    free(file->data);
    *file = (Bytes){packed, size, room};
}

static void expect_words(const Reading *reading, size_t count)
{
    ck_assert_msg(reading->status == ADVS_END, "%s", reading->error.message);
    ck_assert_uint_ge(reading->count, count);
    for (size_t i = 0; i < count; i++) {
        if (reading->words[i].value != word_at(i))
            ck_abort_msg("word %zu is wrong", i);
    }
}

START_TEST(pieces_and_threads_change_nothing)
{
    static const int pieces[] = {3, 1000, 400000};
    static const char *const threads[] = {"1", "2", "5"};
    const BusRequest request = video_request();
    Bytes file = make_file(formats[_i / 2]);
    if (_i % 2)
        gzip(&file);
    Reading whole = read_pushed(&file, make_options("threads", "1", NULL), &request, WHOLE);
    expect_words(&whole, WORDS);
    ck_assert_uint_eq(whole.count, WORDS);
    ck_assert_int_eq(whole.event_count, 0);
    ck_assert_int_eq(whole.words[30000].after_gap, strcmp(formats[_i / 2], "csv") == 0);
    ck_assert(!whole.words[0].after_gap && !whole.words[30001].after_gap);
    for (size_t i = 0; i < ARRAY_SIZE(pieces); i++) {
        Reading cut =
            read_pushed(&file, make_options("threads", threads[i], NULL), &request, pieces[i]);
        expect_same_reading(&cut, &whole);
        free(cut.words);
    }
    free(whole.words);
    free(file.data);
}
END_TEST

START_TEST(a_cut_file_gives_what_came_before)
{
    const BusRequest request = video_request();
    Bytes file = make_file(formats[_i / 2]);
    if (_i % 2)
        gzip(&file);
    /* A cut at the end of a word or a line leaves no trace. */
    file.size = file.size / 2 | 1;
    while (_i / 2 && memchr(file.data + file.size - 2, '\n', 4) && _i != 4)
        file.size++;
    while (_i == 4 && file.data[file.size - 2] != '#')
        file.size++;
    Reading reading = read_pushed(&file, make_options(NULL, NULL), &request, 5000);
    expect_words(&reading, WORDS / 3);
    ck_assert_int_eq(reading.event_count, 1);
    ck_assert_str_eq(reading.last_event, "truncated");
    free(reading.words);
    free(file.data);
}
END_TEST

START_TEST(raw_words_are_borrowed_whatever_they_start_like)
{
    static const char *const starts[] = {
        "",       "PK\3\4", "\x1F\x8B\x08", "\xFF\xFE",     "$$$$",
        "0101\n", "a,b\n",  "<?xml",        "\xEF\xBB\xBF", "$date \x01"};
    const BusRequest request = video_request();
    Bytes file = make_file("raw");
    memcpy(file.data, starts[_i], strlen(starts[_i]));
    AdvsCapture *capture;
    Bus *bus;
    Block block;
    ck_assert_int_eq(advs_capture_new(&capture, NULL, NULL), ADVS_OK);
    ck_assert_int_eq(advs_bus_new(&bus, capture, NULL, &request, NULL), ADVS_OK);
    advs_capture_push(capture, file.data, file.size - 1);
    ck_assert_int_eq(advs_bus_read(bus, &block, NULL), ADVS_OK);
    ck_assert_ptr_eq(block.data, file.data);
    ck_assert_uint_eq(block.count, WORDS - 1);
    ck_assert_int_eq(advs_bus_read(bus, &block, NULL), ADVS_AGAIN);
    advs_capture_push(capture, file.data + 1, 1001);
    ck_assert(advs_bus_read(bus, &block, NULL) == ADVS_OK && block.count == 1);
    ck_assert(advs_bus_read(bus, &block, NULL) == ADVS_OK && block.count == 500);
    ck_assert_ptr_eq(block.data, file.data + 2);
    ck_assert_uint_eq(block.first_position, WORDS);
    ck_assert_int_eq(advs_capture_info(capture)->word_bytes, 2);
    advs_bus_free(&bus);
    advs_capture_free(&capture);
    free(file.data);
}
END_TEST

typedef struct Feed {
    AdvsCapture *capture;
    Bytes file;
    size_t pushed;
    char path[32];
} Feed;

static void open_feed(Feed *feed, const char *format, bool from_file)
{
    *feed = (Feed){.file = make_file(format), .path = "/tmp/advstream-test-XXXXXX"};
    const int fd = mkstemp(feed->path);
    ck_assert_int_eq(write(fd, feed->file.data, feed->file.size), (ssize_t)feed->file.size);
    close(fd);
    feed->pushed = from_file ? SIZE_MAX : 0;
    ck_assert_int_eq(from_file ? advs_capture_open(&feed->capture, feed->path, NULL, NULL)
                               : advs_capture_new(&feed->capture, NULL, NULL),
                     ADVS_OK);
}

static void close_feed(Feed *feed)
{
    advs_capture_free(&feed->capture);
    unlink(feed->path);
    free(feed->file.data);
}

static void feed_more(Feed *feed)
{
    if (feed->pushed == feed->file.size)
        advs_capture_end(feed->capture);
    if (feed->pushed >= feed->file.size)
        return;
    const size_t size = MIN(feed->file.size - feed->pushed, 9999);
    advs_capture_push(feed->capture, feed->file.data + feed->pushed, size);
    feed->pushed += size;
}

/* Reads channel 3 by itself, and gives the number of blocks' words, up to about most. */
static size_t read_channel(Feed *feed, size_t most, const char *word_bytes, size_t samples_a_word)
{
    const CaptureHeader *header;
    AdvsOptions *options = make_options("word-bytes", word_bytes, NULL);
    Selection selection = {{1, {3}}};
    AdvsStatus status;
    while ((status = advs_capture_start(feed->capture, options, &header, NULL)) == ADVS_AGAIN)
        feed_more(feed);
    advs_options_free(&options);
    ck_assert_int_eq(status, ADVS_OK);
    ck_assert_int_eq(advs_capture_select(feed->capture, &selection, NULL), ADVS_OK);
    size_t count = 0;
    for (Block block;
         count < most && (status = advs_capture_read(feed->capture, &block, NULL)) != ADVS_END;) {
        ck_assert_int_ge(status, 0);
        if (status == ADVS_AGAIN)
            feed_more(feed);
        for (size_t i = 0; status == ADVS_OK && i < block.count; i++, count++) {
            if (samples_a_word && (advs_block_word(&block, i) >> selection.bit[0] ^
                                   word_at(count / samples_a_word) >> 3) &
                                      1)
                ck_abort_msg("sample %zu is wrong", count);
        }
    }
    return count;
}

static void count_event(void *count, const AdvsEvent *event)
{
    *(int *)count += strcmp(event->kind, "truncated") == 0;
}

START_TEST(a_held_capture_is_read_again)
{
    static const char *const held[] = {"raw", "sr", "hex"};
    const size_t samples_a_word = _i / 2 == 1 ? 2 : 1;
    int events = 0;
    Feed feed;
    open_feed(&feed, held[_i / 2], _i % 2);
    advs_capture_on_event(feed.capture, count_event, &events);
    advs_capture_hold(feed.capture);
    ck_assert_uint_ge(read_channel(&feed, 100, "2", samples_a_word), 100);
    advs_capture_rewind(feed.capture, false);
    /* Raw words of this size do not divide the file, which is an event. */
    const size_t odd_count = read_channel(&feed, _i < 2 ? SIZE_MAX : 1, "3", 0);
    ck_assert(_i >= 2 || odd_count == WORDS * 2 / 3);
    advs_capture_rewind(feed.capture, true);
    ck_assert_uint_eq(read_channel(&feed, SIZE_MAX, "2", samples_a_word), WORDS * samples_a_word);
    ck_assert_int_eq(events, 0);
    close_feed(&feed);
}
END_TEST

START_TEST(a_long_idle_start_can_be_held)
{
    /* More than could be kept as it is. Each piece starts with its number. */
    enum { PIECE = 1000000, PIECES = 300 };
    uint8_t *piece = calloc(PIECE, 1);
    AdvsCapture *capture;
    ck_assert_int_eq(advs_capture_new(&capture, NULL, NULL), ADVS_OK);
    advs_capture_hold(capture);
    for (int pass = 0, pushed = 0; pass < 2; pass++) {
        const CaptureHeader *header;
        if (!pushed++)
            advs_capture_push(capture, piece, PIECE);
        ck_assert_int_eq(advs_capture_start(capture, NULL, &header, NULL), ADVS_OK);
        ck_assert_int_eq(advs_capture_select(capture, &(Selection){{1}}, NULL), ADVS_OK);
        Block block;
        for (AdvsStatus status; (status = advs_capture_read(capture, &block, NULL)) != ADVS_END;) {
            ck_assert_int_ge(status, 0);
            if (status == ADVS_OK) {
                const uint64_t number = (block.first_position + PIECE - 1) / PIECE;
                const uint64_t at = number * PIECE - block.first_position;
                ck_assert(at >= block.count || block.data[at] == (uint8_t)number);
            } else if (pushed == PIECES) {
                advs_capture_end(capture);
            } else {
                *piece = (uint8_t)pushed++;
                advs_capture_push(capture, piece, PIECE);
            }
        }
        ck_assert_uint_eq(advs_capture_info(capture)->position, (uint64_t)PIECE * PIECES);
        advs_capture_rewind(capture, true);
    }
    advs_capture_free(&capture);
    free(piece);
}
END_TEST

START_TEST(a_file_may_shrink_while_it_is_read)
{
    int events = 0;
    Feed feed;
    open_feed(&feed, _i ? "sr" : "raw", true);
    advs_capture_on_event(feed.capture, count_event, &events);
    const CaptureHeader *header;
    if (_i)
        ck_assert_int_eq(advs_capture_start(feed.capture, NULL, &header, NULL), ADVS_OK);
    ck_assert_int_eq(truncate(feed.path, (off_t)feed.file.size / 4 * 2), 0);
    const size_t count = read_channel(&feed, SIZE_MAX, "2", (size_t)_i + 1) / ((size_t)_i + 1);
    ck_assert(count > WORDS / 3 && count < WORDS * 2 / 3);
    ck_assert_int_eq(events, 1);
    close_feed(&feed);
}
END_TEST

START_TEST(samples_in_memory_are_read_in_place)
{
    uint64_t *words = calloc(WORDS, sizeof(*words));
    for (size_t i = 0; i < WORDS; i++)
        words[i] = 3 * i + 5;
    const Block samples = {(const uint8_t *)words, WORDS, 8, 77, _i ? words : NULL};
    AdvsOptions *options = make_options("sample-rate", "1M", "word-bytes", "2", NULL);
    AdvsCapture *capture;
    const CaptureHeader *header;
    Selection selection = {{1, {40}}};
    ck_assert_int_eq(advs_capture_from_samples(&capture, &samples, 5e6, false, options, NULL),
                     ADVS_OK);
    ck_assert_int_eq(advs_capture_start(capture, NULL, &header, NULL), ADVS_OK);
    ck_assert_int_eq(advs_capture_select(capture, &selection, NULL), ADVS_OK);
    ck_assert(header->timed == _i && header->step_rate == 5e6 && selection.bit[0] == 40);
    size_t count = 0;
    for (Block block; advs_capture_read(capture, &block, NULL) == ADVS_OK; count += block.count) {
        ck_assert_ptr_eq(block.data, words + count);
        ck_assert_uint_eq(advs_block_position(&block, 0), _i ? words[count] : count);
    }
    ck_assert_uint_eq(count, WORDS);
    advs_capture_free(&capture);
    advs_options_free(&options);
    free(words);
}
END_TEST

START_TEST(signatures_are_named)
{
    static const char *const expected[] = {"none", "sr", "vcd", "none", "csv", "none"};
    Bytes file = make_file(formats[_i]);
    const char *name = advs_capture_identify(file.data, 1024);
    ck_assert_str_eq(name ? name : "none", expected[_i]);
    ck_assert_ptr_null(advs_capture_identify(NULL, 0));
    ck_assert_str_eq(advs_capture_identify("<session sof_file=''>", 21), "stp");
    free(file.data);
}
END_TEST

START_TEST(pushing_out_of_turn_is_refused)
{
    AdvsCapture *capture;
    ck_assert_int_eq(advs_capture_new(&capture, NULL, NULL), ADVS_OK);
    advs_capture_push(capture, "ab", 2);
    advs_capture_push(capture, "cd", 2);
    ck_assert_int_eq(advs_capture_convert(capture, NULL, NULL), ADVS_ERR_OPTION);
    advs_capture_free(&capture);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, pieces_and_threads_change_nothing, 0, 2 * ARRAY_SIZE(formats));
    tcase_add_loop_test(tests, a_cut_file_gives_what_came_before, 0, 2 * ARRAY_SIZE(formats));
    tcase_add_loop_test(tests, raw_words_are_borrowed_whatever_they_start_like, 0, 10);
    tcase_add_loop_test(tests, a_held_capture_is_read_again, 0, 6);
    tcase_add_test(tests, a_long_idle_start_can_be_held);
    tcase_add_loop_test(tests, a_file_may_shrink_while_it_is_read, 0, 2);
    tcase_add_loop_test(tests, samples_in_memory_are_read_in_place, 0, 2);
    tcase_add_loop_test(tests, signatures_are_named, 0, ARRAY_SIZE(formats));
    tcase_add_test(tests, pushing_out_of_turn_is_refused);
}
