/* Ancillary packets and captions, in buses built here from the standards' words. */
#include <advstream/video.h>
#include <stdio.h>
#include <stdlib.h>

#include "unit/unit.h"

/* 10-bit samples in the order Cb, Y, Cr, Y: EAV, blanking, SAV, pixels. */
typedef struct Signal {
    uint16_t *samples;
    size_t line, blanking, lines; /* the first two in samples, the last in a frame */
    size_t count;
} Signal;

enum { FRAMES = 2 };

/* ends has the last line of each run of lines: blank, active, blank; then the second field's. */
static Signal make_signal(size_t width, size_t blanking, size_t code_step, const size_t ends[6])
{
    static const uint16_t xy[2][2][2] = {{{0x200, 0x274}, {0x2AC, 0x2D8}},
                                         {{0x31C, 0x368}, {0x3B0, 0x3C4}}};
    Signal signal = {NULL, 2 * (width + blanking), 2 * blanking, MAX(ends[2], ends[5])};
    signal.count = signal.line * (FRAMES * signal.lines + ends[0]);
    signal.samples = malloc(signal.count * sizeof(uint16_t));
    for (size_t i = 0; i < signal.count; i++) {
        const size_t x = i % signal.line, number = i / signal.line % signal.lines + 1;
        size_t run = 0;
        while (number > ends[run])
            run++;
        const bool is_eav = x < 4 * code_step;
        const size_t symbol = (is_eav ? x : x + 4 * code_step - signal.blanking) / code_step;
        const uint16_t code[] = {0x3FF, 0, 0, xy[run > 2][run % 3 != 1][is_eav]};
        signal.samples[i] = symbol < 4 ? code[symbol] : x % 2 ? 0x040 : 0x200;
    }
    return signal;
}

static Signal small_signal(size_t code_step)
{
    return make_signal(64, 80, code_step, (size_t[6]){4, 16, 16});
}

static uint16_t guarded(unsigned bits)
{
    return (uint16_t)((bits & 0x1FF) | (~bits & 0x100) << 1);
}

/* bytes are DID, SDID, count and data. Returns where the next packet goes. */
static uint16_t *put_packet(uint16_t *to, size_t step, const char *bytes)
{
    unsigned sum = 0;
    for (int i = 0; i < 3; i++, to += step)
        *to = i ? 0x3FF : 0;
    for (int i = 0; i < 3 + (uint8_t)bytes[2]; i++, to += step) {
        const unsigned byte = (uint8_t)bytes[i];
        sum += *to = guarded(byte | (unsigned)__builtin_parity(byte) << 8);
    }
    *to = guarded(sum);
    return to + step;
}

static uint16_t *line_of(const Signal *signal, size_t frame, size_t number)
{
    return signal->samples + (frame * signal->lines + number - 1) * signal->line;
}

typedef struct Listing {
    char packets[2048], text[256];
} Listing;

#define APPEND(text, ...) snprintf((text) + strlen(text), sizeof(text) - strlen(text), __VA_ARGS__)

static void list_packet(void *opaque, const AdvsAncillary *packet)
{
    Listing *listing = opaque;
    APPEND(listing->packets, "%d:%d %02X%02X ", (int)packet->frame, packet->line, packet->did,
           packet->sdid);
    for (size_t i = 0; i < packet->size; i++)
        APPEND(listing->packets, "%02X", packet->data[i]);
    APPEND(listing->packets, "%s%s;", packet->checksum_ok ? "" : " bad",
           packet->name ? "" : " other");
    APPEND(listing->text, "%s", packet->text ? packet->text : "");
}

static Listing decode_in_pieces(const uint8_t *bytes, size_t size, const AdvsOptions *options,
                                size_t piece)
{
    Listing listing = {"", ""};
    AdvsCapture *capture;
    AdvsVideoDecoder *decoder;
    AdvsError error = {""};
    ck_assert_int_eq(advs_capture_new(&capture, options, &error), ADVS_OK);
    ck_assert_msg(advs_video_decoder_new(&decoder, capture, NULL, &error) == ADVS_OK, "%s",
                  error.message);
    advs_video_decoder_on_ancillary(decoder, list_packet, &listing);
    const AdvsVideoFrame *frame;
    AdvsStatus status;
    for (size_t used = 0;
         (status = advs_video_decoder_read(decoder, &frame, &error)) != ADVS_END;) {
        ck_assert_msg(status >= 0, "%s", error.message);
        if (status == ADVS_AGAIN && used < size)
            advs_capture_push(capture, bytes + used, MIN(piece, size - used));
        else if (status == ADVS_AGAIN)
            advs_capture_end(capture);
        used += status == ADVS_AGAIN ? piece : 0;
    }
    advs_video_decoder_free(&decoder);
    advs_capture_free(&capture);
    return listing;
}

/* Frees the signal. A word has each of its samples in 16 bits, the top ones from bit 9 down. */
static Listing decode(Signal signal, const char *mode, const char *word_bytes, const char *pins)
{
    AdvsOptions *options = make_options("mode", mode, "word-bytes", word_bytes, "pins", pins, NULL);
    const uint8_t *bytes = (const uint8_t *)signal.samples;
    const size_t size = signal.count * sizeof(uint16_t);
    const Listing whole = decode_in_pieces(bytes, size, options, size);
    const Listing cut = decode_in_pieces(bytes, size, options, size < 1 << 16 ? 7 : 5003);
    ck_assert_str_eq(cut.packets, whole.packets);
    advs_options_free(&options);
    free(signal.samples);
    return whole;
}

static Listing decode_one_lane(Signal signal)
{
    return decode(signal, "bt656-10", "2", "DATA=9:0");
}

START_TEST(packets_have_their_frame_and_line)
{
    /* An active format description, with its parity bits and checksum worked out. */
    static const uint16_t afd[] = {0,     0x3FF, 0x3FF, 0x241, 0x205, 0x108, 0x244, 0x200,
                                   0x200, 0x200, 0x200, 0x200, 0x200, 0x200, 0x192};
    const Signal signal = small_signal(1);
    memcpy(line_of(&signal, 0, 2) + signal.blanking, afd, sizeof(afd));
    put_packet(put_packet(line_of(&signal, 1, 1) + 4, 1, "\x50\x01\x00"), 1, "\x60\x60\x01\xFF");
    put_packet(line_of(&signal, 1, 16) + 4, 1, "\x50\x02\x01\x07")[-2] ^= 1;
    put_packet(line_of(&signal, 2, 3) + 4, 1, "\x50\x03\x00");
    ck_assert_str_eq(decode_one_lane(signal).packets,
                     "0:2 4105 4400000000000000;1:1 5001  other;1:1 6060 FF;1:16 5002 06 bad other;"
                     "-1:-1 5003  other;");
}
END_TEST

START_TEST(standards_number_their_own_lines)
{
    static const struct {
        size_t width, blanking, ends[6], lines[2];
    } standards[] = {
        {720, 144, {22, 310, 312, 335, 623, 625}, {9, 625}},
        {720, 138, {19, 263, 265, 282, 525, 525}, {9, 272}},
        {720, 138, {21, 261, 265, 284, 524, 525}, {9, 525}},
        {720, 138, {42, 522, 525}, {13, 524}},
        {640, 160, {35, 515, 525}, {1, 525}},
    };
    const size_t *lines = standards[_i].lines;
    const Signal signal =
        make_signal(standards[_i].width, standards[_i].blanking, 1, standards[_i].ends);
    put_packet(line_of(&signal, 0, lines[1]) + 4, 1, "\x41\x01\x00");
    put_packet(line_of(&signal, 1, lines[0]) + signal.line - 7, 1, "\x41\x01\x00");
    char expected[64];
    snprintf(expected, sizeof(expected), "0:%zu 4101 ;1:%zu 4101 ;", lines[1], lines[0]);
    ck_assert_str_eq(decode_one_lane(signal).packets, expected);
}
END_TEST

START_TEST(two_lanes_carry_them_apart_or_by_turns)
{
    const Signal signal = small_signal(2);
    put_packet(line_of(&signal, 0, 2) + 8, 2, "\xE7\x01\x01\xC0");
    put_packet(line_of(&signal, 0, 2) + 9, 2, "\x60\x60\x01\x11");
    put_packet(put_packet(line_of(&signal, 0, 3) + 8, 1, "\xFF\x01\x00"), 1, "\xFF\x02\x00");
    for (size_t i = 0; i < signal.count; i += 2)
        signal.samples[i] ^= 0x3FF;
    ck_assert_str_eq(decode(signal, "bt1120", "4", "C=!9:0,Y=25:16").packets,
                     "0:2 6060 11;0:2 E701 C0;0:3 FF01 ;0:3 FF02 ;");
}
END_TEST

START_TEST(eight_pins_carry_top_bits_or_bytes)
{
    static const uint8_t top_bits[] = {0, 255, 255, 0x55, 0x80, 0x41, 1, 2, 3, 4, 0xA0};
    static const uint8_t bytes[] = {0, 255, 255, 0x61, 2, 3, 0x89, 0xC8, 0xE9, 0xA0};
    const Signal signal = small_signal(1);
    for (size_t i = 0; i < sizeof(top_bits); i++)
        line_of(&signal, 0, 2)[4 + i] = (uint16_t)(top_bits[i] << 2);
    for (size_t i = 0; i < 2 * sizeof(bytes) - 1; i++)
        line_of(&signal, 0, 3)[4 + i] = (uint16_t)(bytes[i % sizeof(bytes)] << 2);
    const Listing listing = decode(signal, _i ? "bt656" : "bt656-10", "2", "DATA=9:2");
    ck_assert_str_eq(listing.packets,
                     "0:2 5400 01020304 other;0:3 6102 89C8E9;0:3 6102 89C8E9 bad;");
    ck_assert_str_eq(listing.text, "Hi");
}
END_TEST

START_TEST(pixels_are_no_packets)
{
    const Signal signal = small_signal(1);
    for (size_t line = 5; line <= 16; line++)
        put_packet(line_of(&signal, 0, line) + signal.blanking + line, 1, "\x60\x60\x00");
    ck_assert_str_eq(decode_one_lane(signal).packets, "");
}
END_TEST

/* Pairs of CEA-608 as they are on the wire, with odd parity. */
static const struct {
    const char *pairs, *text;
} captions[] = {
    {"\x94\x20\x94\x20\x94\x70\x94\x70\xC8\xE5\xEC\xEC\xEF\x80\x94\x2F\x94\x2F", "Hello\n"},
    {"\x94\x25\xC1\x80\x94\xAD\x94\xAD\xC2\x80\x94\xD0\x43\x80", "A\nB\nC"},
    {"\x91\x37\x91\x37\x91\x37\x91\xAE\xDC\xFE", "\u266A\u266A \u00E9\u00F1"},
    {"\x45\x80\x92\xA1", "E"},                          /* an extended character */
    {"\xC1\x80\x1C\x20\xC2\x80\x94\x20\x43\x80", "AC"}, /* CC2 between */
    {"\xC1\x80\x94\x2A\xC2\x80\x94\x29\x43\x80", "AC"}, /* the text service */
    {"\x41\xC2\x14\xAD\x43\x80", "\u2588BC"},           /* wrong parity */
};

START_TEST(captions_become_text)
{
    const size_t which = (size_t)_i / 2;
    const Signal signal = small_signal(1);
    const char *pair = captions[which].pairs;
    for (size_t line = 1; *pair; line++, pair += 2) {
        char alone[] = "\x61\x02\x03\x89..", in_708[] = "\x61\x01\x18\x96\x69\x18\x4F\xC3\x00\x01"
                                                        "\x71\xC0\x80\x00\x00\x72\xE2\xFD\x58\x58"
                                                        "\xFC..\x74\x00\x01\x00";
        memcpy(alone + 4, pair, 2);
        memcpy(in_708 + 21, pair, 2);
        uint16_t *next = put_packet(line_of(&signal, 0, line) + 4, 1, _i % 2 ? in_708 : alone);
        put_packet(next, 1, "\x61\x02\x03\x09\x58\x58"); /* the second field's */
    }
    ck_assert_str_eq(decode_one_lane(signal).text, captions[which].text);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, packets_have_their_frame_and_line);
    tcase_add_loop_test(tests, standards_number_their_own_lines, 0, 5);
    tcase_add_test(tests, two_lanes_carry_them_apart_or_by_turns);
    tcase_add_loop_test(tests, eight_pins_carry_top_bits_or_bytes, 0, 2);
    tcase_add_test(tests, pixels_are_no_packets);
    tcase_add_loop_test(tests, captions_become_text, 0, 2 * ARRAY_SIZE(captions));
}
