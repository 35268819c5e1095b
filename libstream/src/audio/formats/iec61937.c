#include "audio/formats/iec61937.h"

#include "audio/formats/mat.h"

enum { SECOND_SYNC_WORD = 0x4E1F, HEADER_WORDS = 4, DTS_HD_PREFIX = 12 };
enum { DTS_FEWEST_SAMPLES = 512, DTS_MOST_SAMPLES = 2048 }; /* types I and III */

static const struct {
    uint8_t type;
    uint8_t content;
    int period;
} types[] = {
    {0x00, BURST_NULL, 0},      {0x03, BURST_PAUSE, 0},    {0x01, BURST_AC3, 6144},
    {0x04, BURST_MPEG, 1536},   {0x05, BURST_MPEG, 4608},  {0x06, BURST_MPEG, 4608},
    {0x08, BURST_MPEG, 3072},   {0x09, BURST_MPEG, 9216},  {0x0A, BURST_MPEG, 4608},
    {0x07, BURST_AAC, 4096},    {0x13, BURST_AAC, 8192},   {0x33, BURST_AAC, 16384},
    {0x0B, BURST_DTS, 2048},    {0x0C, BURST_DTS, 4096},   {0x0D, BURST_DTS, 8192},
    {0x11, BURST_DTS_HD, 2048}, {0x15, BURST_EAC3, 24576}, {0x16, BURST_MAT, 61440},
};

/* How each content's payload begins, and whether Pd counts its bytes or its bits. */
static const struct {
    uint16_t mask, value;
    bool in_bytes;
} openings[] = {
    [BURST_AC3] = {0xFFFF, 0x0B77, false},        [BURST_EAC3] = {0xFFFF, 0x0B77, true},
    [BURST_MPEG] = {0xFFE0, 0xFFE0, false},       [BURST_AAC] = {0xFFF6, 0xFFF0, false},
    [BURST_DTS] = {0xFFFF, DTS_SYNC_WORD, false}, [BURST_DTS_HD] = {0xFFFF, 0x0100, true},
    [BURST_MAT] = {0xFFFF, 0x079E, true},
};

static int mpeg_layer(unsigned second_byte)
{
    return MIN(4 - (int)(second_byte >> 1 & 3), 3);
}

static const char *name_codec(BurstContent content, uint16_t first_word)
{
    static const char *const layers[] = {"mp1", "mp2", "mp3"};
    static const char *const names[] = {
        [BURST_AC3] = "ac3", [BURST_EAC3] = "eac3",  [BURST_AAC] = "aac",
        [BURST_DTS] = "dts", [BURST_DTS_HD] = "dts", [BURST_MAT] = "truehd",
    };
    return content == BURST_MPEG ? layers[mpeg_layer(first_word) - 1] : names[content];
}

static int dts_frame_size(unsigned third_word, unsigned fourth_word)
{
    return (int)((third_word & 3) << 12 | fourth_word >> 4) + 1;
}

/* A DTS frame that leaves no room for a header is sent without one. */
static bool parse_bare_dts(const uint16_t *words, Burst *burst)
{
    const int samples = 32 * ((words[2] >> 2 & 0x7F) + 1),
              size = dts_frame_size(words[2], words[3]);
    *burst = (Burst){.content = BURST_DTS, .codec = "dts", .bytes = size, .period = 4 * samples};
    return words[1] == 0x8001 && words[2] >> 10 == 0x3F && samples >= DTS_FEWEST_SAMPLES &&
           samples <= DTS_MOST_SAMPLES && size <= 4 * samples &&
           size > 4 * samples - 2 * HEADER_WORDS;
}

bool advs_burst_parse(const uint16_t words[BURST_PEEK_WORDS], bool after_stuffing, Burst *burst)
{
    if (words[0] == DTS_SYNC_WORD)
        return parse_bare_dts(words, burst);
    if (words[0] != BURST_SYNC_WORD || words[1] != SECOND_SYNC_WORD)
        return false;
    *burst =
        (Burst){.type = words[2] & 0x7F, .error = words[2] & 0x80, .header_words = HEADER_WORDS};
    for (size_t i = 0; i < ARRAY_SIZE(types); i++) {
        if (types[i].type == burst->type) {
            burst->content = (BurstContent)types[i].content;
            burst->period = types[i].period;
        }
    }
    burst->bytes = openings[burst->content].in_bytes ? words[3] : (words[3] + 7) / 8;
    if (burst->content <= BURST_PAUSE)
        return after_stuffing;
    burst->codec = name_codec(burst->content, words[HEADER_WORDS]);
    if (burst->content == BURST_DTS_HD)
        burst->period <<= MIN(words[2] >> 8 & 7, 5);
    return (words[HEADER_WORDS] & openings[burst->content].mask) ==
               openings[burst->content].value &&
           burst->bytes > DTS_HD_PREFIX && burst->bytes <= burst->period - 2 * HEADER_WORDS &&
           (burst->content != BURST_MAT || burst->bytes == MAT_BYTES);
}

/* For layers 2 and 3, whose frames can have an odd size; otherwise, and for free format, 0. */
static int mpeg_frame_size(const uint8_t *header)
{
    static const short kilobits[3][16] = {
        {0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160},      /* low rates */
        {0, 32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384}, /* layer 2 */
        {0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320},  /* layer 3 */
    };
    static const int rates[4] = {44100, 48000, 32000};
    const int version = header[1] >> 3 & 3, layer = mpeg_layer(header[1]);
    const bool low = version != 3;
    const int rate = rates[header[2] >> 2 & 3] >> (low + (version == 0));
    if (layer == 1 || !rate)
        return 0;
    const int bit_rate = 1000 * kilobits[low ? 0 : layer - 1][header[2] >> 4];
    return (low && layer == 3 ? 72 : 144) * bit_rate / rate + (header[2] >> 1 & 1);
}

size_t advs_burst_trim(const Burst *burst, const uint8_t **payload)
{
    const uint8_t *at = *payload;
    if (burst->content == BURST_DTS_HD) {
        *payload += DTS_HD_PREFIX;
        return (size_t)MIN(at[10] << 8 | at[11], burst->bytes - DTS_HD_PREFIX);
    }
    /* Senders round a frame up to whole words. */
    int size = 0;
    if (burst->content == BURST_AAC)
        size = (at[3] & 3) << 11 | at[4] << 3 | at[5] >> 5;
    else if (burst->content == BURST_MPEG)
        size = mpeg_frame_size(at);
    else if (burst->content == BURST_DTS)
        size = dts_frame_size(at[5], (unsigned)at[6] << 8 | at[7]);
    return (size_t)(size == burst->bytes - 1 ? size : burst->bytes);
}
