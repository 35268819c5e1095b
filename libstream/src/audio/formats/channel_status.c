#include "audio/formats/channel_status.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

/* All of the consumer format, and the main part of the professional one. */
enum { LEADING_BYTES = 5, RATE_NOT_INDICATED = 1 };

/* Byte 3. Three of the codes in its low bits are extended by its top two. */
static const struct {
    uint8_t code, mask;
    int rate;
} consumer_rates[] = {
    {0x00, 0x0F, 44100},   {0x02, 0x0F, 48000},  {0x03, 0x0F, 32000},  {0x04, 0x0F, 22050},
    {0x06, 0x0F, 24000},   {0x08, 0x0F, 88200},  {0x09, 0x0F, 768000}, {0x0A, 0x0F, 96000},
    {0x0C, 0x0F, 176400},  {0x0E, 0x0F, 192000}, {0x05, 0xCF, 384000}, {0x45, 0xCF, 1536000},
    {0xC5, 0xCF, 1024000}, {0x0B, 0xCF, 64000},  {0x8B, 0xCF, 128000}, {0x4B, 0xCF, 256000},
    {0xCB, 0xCF, 512000},  {0x0D, 0xCF, 352800}, {0x8D, 0xCF, 705600}, {0x4D, 0xCF, 1411200},
};

static int consumer_rate(uint8_t byte)
{
    for (size_t i = 0; i < ARRAY_SIZE(consumer_rates); i++) {
        if ((byte & consumer_rates[i].mask) == consumer_rates[i].code)
            return consumer_rates[i].rate;
    }
    return 0;
}

/* Below a maximum of 24 bits; with a maximum of 20 they are four less. */
static const int consumer_lengths[8] = {0, 20, 22, 0, 23, 24, 21, 0};

static void PRINTF_LIKE(4)
    add_field(ChannelStatus *status, const char *name, int number, const char *format, ...)
{
    char *text = status->texts[status->field_count];
    va_list args;
    va_start(args, format);
    vsnprintf(text, sizeof(status->texts[0]), format, args);
    va_end(args);
    status->fields[status->field_count++] =
        (AdvsItem){"channel_status", name, text, number >= 0, MAX(number, 0)};
}

static void add_words(ChannelStatus *status, const char *name, const char *words)
{
    add_field(status, name, -1, "%s", words ? words : "reserved");
}

static void add_quantity(ChannelStatus *status, const char *name, int number, const char *unit)
{
    if (number > 0)
        add_field(status, name, number, "%d%s", number, unit);
    else
        add_words(status, name, "not indicated");
}

static void add_word_length(ChannelStatus *status, int code, bool up_to_24)
{
    const int bits = MAX(consumer_lengths[code & 7] - (up_to_24 ? 0 : 4), 0);
    status->word_length = advs_status_denies_pcm(status) ? 0 : bits;
    add_quantity(status, "word_length", bits, " bits");
}

static const char *category_of(int code)
{
    static const struct {
        int mask, value;
        const char *name;
    } groups[] = {
        {0x7F, 0x00, "general"},
        {0x7F, 0x01, "compact disc"},
        {0x7F, 0x19, "DVD"},
        {0x07, 0x01, "optical disc"},
        {0x07, 0x02, "digital converter"},
        {0x07, 0x03, "tape or magnetic disc"},
        {0x07, 0x04, "broadcast"},
        {0x0F, 0x0E, "broadcast"},
        {0x07, 0x05, "instrument or microphone"},
        {0x0F, 0x06, "A/D converter"},
        {0x0F, 0x08, "solid-state memory"},
    };
    for (size_t i = 0; i < ARRAY_SIZE(groups); i++) {
        if ((code & groups[i].mask) == groups[i].value)
            return groups[i].name;
    }
    return "other";
}

static void describe_consumer(ChannelStatus *status)
{
    static const char *const emphases[8] = {"none", "50/15 us"};
    static const char *const accuracies[4] = {"1000 ppm", "50 ppm", "variable pitch"};
    const uint8_t *bytes = status->bytes;
    add_quantity(status, "sample_rate", consumer_rate(bytes[3]), " Hz");
    add_word_length(status, bytes[4] >> 1, bytes[4] & 1);
    add_words(status, "emphasis", emphases[bytes[0] >> 3 & 7]);
    add_words(status, "copyright", bytes[0] & 4 ? "not asserted" : "asserted");
    add_field(status, "category", -1, "%s (0x%02X)", category_of(bytes[1]), bytes[1]);
    add_quantity(status, "source", bytes[2] & 15, "");
    add_quantity(status, "channel", bytes[2] >> 4, "");
    add_words(status, "clock_accuracy", accuracies[bytes[3] >> 4 & 3]);
}

static void add_label(ChannelStatus *status, const char *name, const uint8_t *bytes)
{
    char label[5] = "";
    for (int i = 0; i < 4 && bytes[i]; i++)
        label[i] = (char)(bytes[i] >= ' ' && bytes[i] <= '~' ? bytes[i] : '?');
    add_words(status, name, label[0] ? label : "not indicated");
}

/* x^8 + x^4 + x^3 + x^2 + 1, from all ones, lowest bit first. */
static uint8_t block_crc(const uint8_t *bytes)
{
    unsigned crc = 0xFF;
    for (int bit = 0; bit < 8 * (STATUS_BYTES - 1); bit++)
        crc = crc >> 1 ^ ((crc ^ bytes[bit / 8] >> bit % 8) & 1 ? 0xB8 : 0);
    return (uint8_t)crc;
}

static void describe_professional(ChannelStatus *status)
{
    static const int rates[4] = {0, 44100, 48000, 32000};
    static const int more_rates[16] = {
        [1] = 24000, [2] = 96000,  [3] = 192000,  [4] = 384000,
        [9] = 22050, [10] = 88200, [11] = 176400, [12] = 352800,
    };
    static const char *const emphases[8] = {
        [0] = "not indicated", [1] = "none", [3] = "50/15 us", [7] = "J.17"};
    static const char *const modes[16] = {
        [0] = "not indicated",          [2] = "stereo",        [4] = "mono", [8] = "two channels",
        [12] = "primary and secondary", [15] = "multichannel",
    };
    const uint8_t *bytes = status->bytes;
    const int rate = rates[bytes[0] >> 6];
    add_quantity(status, "sample_rate", rate ? rate : more_rates[bytes[4] >> 3 & 15], " Hz");
    add_word_length(status, bytes[2] >> 3, (bytes[2] & 7) == 4);
    add_words(status, "emphasis", emphases[bytes[0] >> 2 & 7]);
    add_words(status, "source_clock", bytes[0] & 0x20 ? "unlocked" : "locked");
    add_words(status, "channel_mode", modes[bytes[1] & 15] ? modes[bytes[1] & 15] : "other");
    if (status->byte_count < STATUS_BYTES)
        return;
    add_label(status, "origin", bytes + 6);
    add_label(status, "destination", bytes + 10);
    add_words(status, "crc", block_crc(bytes) == bytes[STATUS_BYTES - 1] ? "good" : "wrong");
}

static void publish(ChannelStatus *status, int byte_count)
{
    memcpy(status->bytes, status->incoming, STATUS_BYTES);
    status->byte_count = byte_count;
    status->field_count = 0;
    const bool professional = status->bytes[0] & 1;
    add_words(status, "use", professional ? "professional" : "consumer");
    add_words(status, "content", advs_status_denies_pcm(status) ? "not PCM" : "PCM");
    if (professional)
        describe_professional(status);
    else
        describe_consumer(status);
    char hex[2 * STATUS_BYTES + 1];
    for (int i = 0; i < byte_count; i++)
        snprintf(hex + 2 * i, 3, "%02X", status->bytes[i]);
    add_words(status, "bytes", hex);
}

void advs_status_take(ChannelStatus *status, unsigned subframe)
{
    if (subframe & ADVS_SUBFRAME_BLOCK_START) {
        memset(status->incoming, 0, STATUS_BYTES);
        status->incoming_bits = 0;
    } else if (!status->incoming_bits) {
        return;
    }
    const int bit = status->incoming_bits++;
    status->incoming[bit / 8] |= (uint8_t)(!!(subframe & ADVS_SUBFRAME_STATUS) << bit % 8);
    /* A short capture may never show a whole block. */
    if (status->incoming_bits == 8 * LEADING_BYTES && !status->byte_count)
        publish(status, LEADING_BYTES);
    if (status->incoming_bits < STATUS_BLOCK_FRAMES)
        return;
    status->incoming_bits = 0;
    if (status->byte_count < STATUS_BYTES ||
        memcmp(status->bytes, status->incoming, STATUS_BYTES) != 0)
        publish(status, STATUS_BYTES);
}

/* The code for a word length with a maximum of 24 bits; 0 for "not indicated". */
static int length_code(int bits)
{
    int code = ARRAY_SIZE(consumer_lengths) - 1;
    while (code && consumer_lengths[code] != bits)
        code--;
    return code;
}

void advs_status_compose(uint8_t bytes[STATUS_BYTES], int rate, int bits, bool pcm)
{
    const bool up_to_24 = bits > 20;
    const int length = length_code(up_to_24 ? MIN(bits, 24) : bits + 4);
    memset(bytes, 0, STATUS_BYTES);
    bytes[0] = pcm ? 0x04 : 0x06;
    bytes[3] = RATE_NOT_INDICATED;
    for (size_t i = 0; i < ARRAY_SIZE(consumer_rates); i++) {
        if (consumer_rates[i].rate == rate)
            bytes[3] = consumer_rates[i].code;
    }
    bytes[4] = (uint8_t)(length << 1 | up_to_24);
}
