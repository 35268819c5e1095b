#include "video/bus/line_crc.h"

/* x^18 + x^5 + x^4 + 1, least significant bit first. */
uint32_t advs_line_crc_add(uint32_t crc, unsigned word)
{
    /* The taps are over ten bits from the register's end, so a word feeds back all at once. */
    const uint32_t feedback = (crc ^ word) & 0x3FF;
    return crc >> 10 ^ feedback << 8 ^ feedback << 4 ^ feedback << 3;
}

/* Nine bits, and the inverse of the ninth, which keeps clear of the reserved codes. */
static uint16_t guarded(uint32_t bits)
{
    return (uint16_t)((bits & 0x1FF) | (~bits & 0x100) << 1);
}

void advs_line_number_words(int number, uint16_t words[2])
{
    words[0] = guarded(((unsigned)number & 0x7F) << 2);
    words[1] = guarded(((unsigned)number >> 7 & 0xF) << 2);
}

void advs_line_crc_words(uint32_t crc, uint16_t words[2])
{
    words[0] = guarded(crc);
    words[1] = guarded(crc >> 9);
}

bool advs_line_crc_possible(const PinMap *map, const Wiring *wiring)
{
    if (map->sampling != SAMPLING_422 || map->words != 2 || map->depth < TRAILER_DEPTH)
        return false;
    for (int i = 0; i < map->sample_count; i++) {
        for (int bit = map->depth - TRAILER_DEPTH; bit < map->depth; bit++) {
            if (!advs_is_wired(wiring, (Signal)(SIGNAL_P0 + map->samples[i].bits[bit].pin)))
                return false;
        }
    }
    return true;
}

void advs_crc_checker_init(CrcChecker *checker, const PinMap *map, const Wiring *wiring,
                           CpuLevel level)
{
    /* The CRC follows the order on the wire, whichever chroma comes first. */
    PinMap in_wire_order = *map;
    for (SamplePins *sample = in_wire_order.samples;
         sample < in_wire_order.samples + map->sample_count; sample++)
        sample->plane = sample->plane ? 1 + sample->pixel : 0;
    advs_unpacker_init(&checker->unpacker, &in_wire_order, wiring, level);
    checker->shift = map->depth - TRAILER_DEPTH;
    memset(checker->folded, 0, sizeof(checker->folded));
    checker->inverted = 0;
    for (Signal pin = SIGNAL_P0; pin < SIGNAL_LLC; pin++)
        checker->inverted |= wiring->inverted[pin] ? advs_wire_mask(wiring, pin) : 0;
}

enum { BATCH_WORDS = 128 };

/* Up to BATCH_WORDS words, as ten-bit luma and chroma. */
static void read_channels(const CrcChecker *checker, const uint8_t *words, size_t count,
                          uint16_t channels[2][BATCH_WORDS])
{
    uint16_t planes[3][BATCH_WORDS];
    uint8_t *const rows[3] = {(uint8_t *)planes[0], (uint8_t *)planes[1], (uint8_t *)planes[2]};
    advs_unpack(&checker->unpacker, rows, words, count / 2, words);
    for (size_t i = 0; i < count; i++) {
        channels[0][i] = (uint16_t)(planes[0][i] >> checker->shift);
        channels[1][i] = (uint16_t)(planes[1 + i % 2][i / 2] >> checker->shift);
    }
}

bool advs_read_trailer(const CrcChecker *checker, const uint8_t *words, Trailer *trailer)
{
    uint16_t channels[2][BATCH_WORDS], expected[TRAILER_WORDS];
    read_channels(checker, words, TRAILER_WORDS, channels);
    trailer->number = (channels[0][0] >> 2 & 0x7F) | (channels[0][1] >> 2 & 0xF) << 7;
    advs_line_number_words(trailer->number, expected);
    for (int i = 0; i < 2; i++) {
        trailer->crc[i] = (channels[i][2] & 0x1FFU) | (channels[i][3] & 0x1FFU) << 9;
        advs_line_crc_words(trailer->crc[i], expected + 2);
        if (memcmp(channels[i], expected, sizeof(expected)) != 0)
            return false;
    }
    return trailer->number > 0;
}

typedef uint8_t Vector __attribute__((vector_size(16), aligned(1), may_alias));

static inline Vector sum_of_taps(const uint8_t *at, size_t stride)
{
    return *(const Vector *)(at - 8 * stride) ^ *(const Vector *)(at - 10 * stride) ^
           *(const Vector *)(at - 11 * stride) ^ *(const Vector *)(at - 12 * stride) ^
           *(const Vector *)(at - 13 * stride) ^ *(const Vector *)(at - 17 * stride) ^
           *(const Vector *)(at - 18 * stride);
}

/* With y for a delay of one word, y^18 + y^10 + y^8 + y^7 + y^6 + y^5 + y + 1 is a multiple of the
 * CRC's polynomial, and so is each of its squarings. Dividing whole bus words by one of those
 * keeps both CRCs and leaves a remainder of only 18 strides, which replaces the bytes.
 * The 18 strides before them are zero. */
static void fold(uint8_t *bytes, size_t size, size_t stride)
{
    const size_t left = FOLD_DEGREE * stride, quotient = size - left;
    uint8_t remainder[FOLD_PADDING + sizeof(Vector)];
    memcpy(remainder, bytes + quotient, left);
    memset(remainder + left, 0, sizeof(Vector));
    for (size_t at = 0; at < quotient; at += sizeof(Vector))
        *(Vector *)(bytes + at) ^= sum_of_taps(bytes + at, stride);
    memset(bytes + quotient, 0, left);
    for (size_t at = 0; at < left; at += sizeof(Vector))
        *(Vector *)(remainder + at) ^= sum_of_taps(bytes + quotient + at, stride);
    memcpy(bytes, remainder, left);
}

bool advs_line_crc_matches(CrcChecker *checker, const uint8_t *words, size_t count,
                           const Trailer *trailer)
{
    const size_t word_bytes = checker->unpacker.group_bytes / 2;
    if (!checker->inverted && count <= MAX_CRC_LINE_WORDS) {
        uint8_t *folded = memcpy(checker->folded + FOLD_PADDING, words, count * word_bytes);
        for (size_t stride = WIDEST_FOLD; stride > 1; stride /= 8) {
            if (count > FOLD_DEGREE * stride)
                fold(folded, count * word_bytes, stride * word_bytes);
            count = MIN(count, FOLD_DEGREE * stride);
        }
        words = folded;
    }
    uint32_t crc[2] = {0, 0};
    for (size_t done = 0; done < count; done += BATCH_WORDS) {
        uint16_t channels[2][BATCH_WORDS];
        const size_t batch = MIN(count - done, BATCH_WORDS);
        read_channels(checker, words + done * word_bytes, batch, channels);
        for (size_t i = 0; i < batch; i++) {
            crc[0] = advs_line_crc_add(crc[0], channels[0][i]);
            crc[1] = advs_line_crc_add(crc[1], channels[1][i]);
        }
    }
    return crc[0] == trailer->crc[0] && crc[1] == trailer->crc[1];
}
