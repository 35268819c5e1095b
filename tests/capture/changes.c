/* Listing the changes of all channels gives what reading them 64 at a time does. */
#include <inttypes.h>
#include <stdlib.h>

#include "capture/samples.h"
#include "reading.h"

enum { ROWS = 3000, WINDOW = 700, WIDE = 130, SINGLES = 20, CHANNELS = WIDE + SINGLES };

typedef enum Format { VCD, VIVADO, TIMED_TABLE, SIGNALTAP, FORMAT_COUNT } Format;

/* Levels last a few rows, and the wide bus's top is often 0. */
static char level_at(size_t row, int channel)
{
    const uint64_t bits =
        random_bits(&(Random){row / (1 + (size_t)channel % 5) * 999 + (size_t)channel});
    return channel > 3 && channel < WIDE && row % 4 == 1 ? '0' : "0101010x"[bits % 8];
}

static void print_wide(Bytes *file, size_t row, bool trimmed)
{
    for (int bit = WIDE - 1; bit >= 0; bit--) {
        trimmed &= bit && level_at(row, bit) == '0';
        if (!trimmed)
            bytes_print(file, "%c", level_at(row, bit));
    }
}

static void print_vcd(Bytes *file)
{
    bytes_print(file, "$var wire %d w wide $end\n", WIDE);
    for (int i = 0; i < SINGLES; i++)
        bytes_print(file, "$var wire 1 identifier%d s%dx $end\n", i, i);
    bytes_print(file, "$enddefinitions $end\n1identifier0\n");
    for (size_t row = 0; row < ROWS; row++) {
        bytes_print(file, "#%zu\nb1 w\n#%zu\nb", 50 + 7 * row, 50 + 7 * row);
        print_wide(file, row, true);
        bytes_print(file, " w\n");
        for (int i = 1; i < SINGLES; i++)
            bytes_print(file, "%cidentifier%d\n", level_at(row, WIDE + i), i);
    }
}

static void print_table(Bytes *file, bool vivado)
{
    bytes_print(file, "%s,wide[%d:0]", vivado ? "Sample in Buffer,Sample in Window" : "time_ns",
                WIDE - 1);
    for (int i = 0; i < SINGLES; i++)
        bytes_print(file, ",s%dx", i);
    bytes_print(file, vivado ? "\nRadix - UNSIGNED,UNSIGNED,BINARY\n" : "\n");
    for (size_t row = 0; row < ROWS; row++) {
        if (vivado)
            bytes_print(file, "%zu,%zu,", row, row % WINDOW);
        else
            bytes_print(file, "%zu,0b", 10 * row);
        print_wide(file, row, false);
        for (int i = 0; i < SINGLES; i++)
            bytes_print(file, ",%c", level_at(row, WIDE + i));
        bytes_print(file, "\n");
    }
}

static void print_log(Bytes *file)
{
    bytes_print(file, "<session><data_input_vec>");
    for (int i = 0; i < CHANNELS; i++)
        bytes_print(file, "<wire name='s%d'/>", i);
    bytes_print(file, "</data_input_vec><log><data>");
    for (size_t i = 0; i < (size_t)ROWS * CHANNELS; i++)
        bytes_print(file, "%c", level_at(i / CHANNELS, (int)(i % CHANNELS)));
    bytes_print(file, "</data></log></session>");
}

static AdvsCapture *start(const Bytes *file, const CaptureHeader **header)
{
    AdvsCapture *capture;
    AdvsOptions *options = make_options("threads", "3", NULL);
    ck_assert_int_eq(advs_capture_new(&capture, options, NULL), ADVS_OK);
    advs_options_free(&options);
    advs_capture_push(capture, file->data, file->size);
    advs_capture_end(capture);
    ck_assert_int_eq(advs_capture_start(capture, NULL, header, NULL), ADVS_OK);
    return capture;
}

/* Each prints "position:word" where the selected channels change, and marks gaps and the end. */
static void print_by_reading(Bytes *out, const Bytes *file, Selection selection)
{
    const CaptureHeader *header;
    AdvsCapture *capture = start(file, &header);
    ck_assert_int_eq(advs_capture_select(capture, &selection, NULL), ADVS_OK);
    uint64_t last = 0;
    for (Block block; advs_capture_read(capture, &block, NULL) == ADVS_OK;) {
        if (block.after_gap)
            bytes_print(out, "gap ");
        for (size_t i = 0; i < block.count; last = advs_block_word(&block, i++)) {
            if (advs_block_word(&block, i) != last)
                bytes_print(out, "%" PRIu64 ":%" PRIx64 " ", advs_block_position(&block, i),
                            advs_block_word(&block, i));
        }
    }
    bytes_print(out, "end %" PRIu64, advs_capture_info(capture)->position);
    advs_capture_free(&capture);
}

static void print_by_listing(Bytes *out, const Bytes *file, const ChannelList *wanted)
{
    const CaptureHeader *header;
    AdvsCapture *capture = start(file, &header);
    ck_assert(advs_capture_lists_changes(capture));
    uint64_t parts[CHANNELS + 2][3] = {0}, last = 0;
    Changes changes;
    while (advs_capture_read_changes(capture, &changes, NULL) == ADVS_OK) {
        if (changes.after_gap)
            bytes_print(out, "gap ");
        for (size_t i = 0; i < changes.count; i++) {
            const Change *change = &changes.list[i];
            if (parts[change->field][change->part] == change->value)
                ck_abort_msg("a change at %" PRIu64 " changes nothing", change->position);
            parts[change->field][change->part] = change->value;
            if (i + 1 < changes.count && change[1].position == change->position)
                continue;
            uint64_t word = 0;
            for (int place = 0; place < wanted->count; place++) {
                const Channel *channel = &header->channels.list[wanted->channels[place]];
                word |= (parts[channel->field][channel->bit / 64] >> channel->bit % 64 & 1)
                        << place;
            }
            if (word != last)
                bytes_print(out, "%" PRIu64 ":%" PRIx64 " ", change->position, word);
            last = word;
        }
    }
    bytes_print(out, "end %" PRIu64, changes.reached);
    advs_capture_free(&capture);
}

START_TEST(changes_match_samples)
{
    Bytes file = {0};
    if (_i == VCD)
        print_vcd(&file);
    else if (_i == SIGNALTAP)
        print_log(&file);
    else
        print_table(&file, _i == VIVADO);
    for (int first = 0; first < CHANNELS; first += 50) {
        Selection selection = {{50}};
        for (int i = 0; i < 50; i++)
            selection.wanted.channels[i] = first + i;
        Bytes read = {0}, listed = {0};
        print_by_reading(&read, &file, selection);
        print_by_listing(&listed, &file, &selection.wanted);
        ck_assert_uint_gt(read.size, 10 * ROWS);
        ck_assert_uint_eq(listed.size, read.size);
        ck_assert(memcmp(listed.data, read.data, read.size) == 0);
        free(read.data);
        free(listed.data);
    }
    free(file.data);
}
END_TEST

START_TEST(z_is_high_only_on_lines_of_i2c)
{
    Bytes file = {0}, listed = {0};
    bytes_print(&file, "$var wire 1 ! tb.i2c_sda $end $var wire 1 # sda.sclk $end\n"
                       "$enddefinitions $end #3 z! z# #5 0! 1# #9\n");
    print_by_listing(&listed, &file, &(ChannelList){2, {0, 1}});
    bytes_append(&listed, "", 1);
    ck_assert_str_eq((char *)listed.data, "3:1 5:2 end 9");
    free(listed.data);
    free(file.data);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, changes_match_samples, 0, FORMAT_COUNT);
    tcase_add_test(tests, z_is_high_only_on_lines_of_i2c);
}
