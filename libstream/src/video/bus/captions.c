#include "video/bus/captions.h"

enum { CAPTION_DID = 0x61, SDID_708 = 0x01, SDID_608 = 0x02 };

/* The first byte of a command of CEA-608, on the first channel. */
enum { FIRST_COMMAND = 0x10, MID_ROW = 0x11, MISCELLANEOUS = 0x14, SECOND_CHANNEL = 0x08 };

/* Its second byte. */
enum {
    RESUME_LOADING = 0x20,
    ROLL_UP_2 = 0x25,
    ROLL_UP_4 = 0x27,
    RESUME_DIRECT = 0x29,
    TEXT_RESTART = 0x2A,
    RESUME_TEXT = 0x2B,
    CARRIAGE_RETURN = 0x2D,
    END_OF_CAPTION = 0x2F,
    FIRST_SPECIAL = 0x30,
    FIRST_ROW_ADDRESS = 0x40,
};

static const char SOLID_BLOCK[] = "\u2588";

static void append(CaptionReader *reader, const char *text)
{
    if (reader->other_channel || reader->text_service)
        return;
    const size_t size = strlen(text);
    memcpy(reader->text + reader->length, text, size + 1);
    reader->length += size;
    reader->in_line = *text != '\n';
}

static bool has_odd_parity(unsigned byte)
{
    for (unsigned shift = 4; shift; shift /= 2)
        byte ^= byte >> shift;
    return byte & 1;
}

static void read_character(CaptionReader *reader, unsigned byte)
{
    static const char *const not_ascii[0x80] = {
        [0x2A] = "\u00E1", [0x5C] = "\u00E9",    [0x5E] = "\u00ED", [0x5F] = "\u00F3",
        [0x60] = "\u00FA", [0x7B] = "\u00E7",    [0x7C] = "\u00F7", [0x7D] = "\u00D1",
        [0x7E] = "\u00F1", [0x7F] = SOLID_BLOCK,
    };
    const char ascii[2] = {(char)(byte & 0x7F)};
    if (*ascii < ' ')
        return;
    /* A television shows a block for a damaged character too. */
    const char *other = has_odd_parity(byte) ? not_ascii[byte & 0x7F] : SOLID_BLOCK;
    append(reader, other ? other : ascii);
}

/* An extended character is passed over, which leaves the plain one that is sent before it. */
static void read_command(CaptionReader *reader, unsigned first, unsigned second)
{
    static const char *const specials[] = {
        "\u00AE", "\u00B0", "\u00BD", "\u00BF", "\u2122", "\u00A2", "\u00A3", "\u266A",
        "\u00E0", " ",      "\u00E8", "\u00E2", "\u00EA", "\u00EE", "\u00F4", "\u00FB",
    };
    reader->other_channel = first & SECOND_CHANNEL;
    bool ends_line = second >= FIRST_ROW_ADDRESS;
    if (first == MID_ROW && !ends_line) {
        append(reader, second >= FIRST_SPECIAL ? specials[second - FIRST_SPECIAL] : " ");
    } else if (first == MISCELLANEOUS) {
        if (second == RESUME_LOADING || second == RESUME_DIRECT ||
            (second >= ROLL_UP_2 && second <= ROLL_UP_4))
            reader->text_service = false;
        reader->text_service |= second == TEXT_RESTART || second == RESUME_TEXT;
        ends_line |= second == CARRIAGE_RETURN || second == END_OF_CAPTION;
    }
    if (ends_line && reader->in_line)
        append(reader, "\n");
}

static void read_pair(CaptionReader *reader, const uint8_t pair[2])
{
    const unsigned first = pair[0] & 0x7F, second = pair[1] & 0x7F, both = first << 8 | second;
    if (!both)
        return;
    const bool is_command = first >= FIRST_COMMAND && first < ' ';
    const bool is_sound = has_odd_parity(pair[0]) && has_odd_parity(pair[1]);
    /* Each command is sent twice, in case one is damaged. */
    const bool obeyed = is_command && is_sound && both != reader->last_command;
    reader->last_command = obeyed ? both : 0;
    if (obeyed)
        read_command(reader, first, second);
    for (int i = 0; !is_command && i < 2; i++)
        read_character(reader, pair[i]);
}

/* A caption distribution packet of CEA-708 carries the pairs of CEA-608 among its own. */
static void read_distribution_packet(CaptionReader *reader, const uint8_t *data, size_t size)
{
    enum { HEADER_BYTES = 7, TIME_CODE = 0x71, TIME_CODE_BYTES = 5, CAPTION_DATA = 0x72 };
    enum { COUNT_MASK = 0x1F, TYPE_MASK = 0x07, VALID_FIRST_FIELD = 0x04 };
    size_t at = HEADER_BYTES;
    if (size <= at || data[0] != 0x96 || data[1] != 0x69)
        return;
    at += data[at] == TIME_CODE ? TIME_CODE_BYTES : 0;
    if (at + 2 > size || data[at] != CAPTION_DATA)
        return;
    unsigned count = data[at + 1] & COUNT_MASK;
    for (at += 2; count && at + 3 <= size; at += 3, count--) {
        if ((data[at] & TYPE_MASK) == VALID_FIRST_FIELD)
            read_pair(reader, data + at + 1);
    }
}

const char *advs_caption_text(CaptionReader *reader, const Packet *packet)
{
    enum { PAIR_PACKET_BYTES = 3, IN_FIRST_FIELD = 0x80 };
    reader->length = 0;
    if (packet->did != CAPTION_DID || !packet->checksum_ok)
        return NULL;
    if (packet->sdid == SDID_708)
        read_distribution_packet(reader, packet->data, packet->size);
    else if (packet->sdid == SDID_608 && packet->size == PAIR_PACKET_BYTES &&
             (packet->data[0] & IN_FIRST_FIELD))
        read_pair(reader, packet->data + 1);
    return reader->length ? reader->text : NULL;
}
