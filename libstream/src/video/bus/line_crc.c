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
    memset(checker->quotient, 0, FOLD_PADDING);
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

/* With y for a delay of one word, 1 + y^a + y^b + y^c is a multiple of the CRC's polynomial for
 * each of these. Dividing whole bus words by one keeps both CRCs and leaves only c words. The
 * first is the faster on a long line, because it does not wait for what it has just stored. */
static const size_t sparse_multiples[][FOLD_TAPS] = {{88, 114, HIGHEST_FOLD_DEGREE}, {19, 22, 38}};

/* Writes the remainder of more words than the multiple's degree. */
static void divide(CrcChecker *checker, uint8_t *remainder, const uint8_t *words, size_t count,
                   const size_t multiple[FOLD_TAPS])
{
    const size_t word_bytes = checker->unpacker.group_bytes / 2;
    size_t taps[FOLD_TAPS];
    for (int i = 0; i < FOLD_TAPS; i++)
        taps[i] = multiple[i] * word_bytes;
    const size_t left = taps[FOLD_TAPS - 1], size = count * word_bytes - left;
    uint8_t *quotient = checker->quotient + FOLD_PADDING;
    checker->unpacker.kernels.fold(quotient, words, quotient, taps, size);
    memset(quotient + size, 0, left);
    checker->unpacker.kernels.fold(remainder, words + size, quotient + size, taps, left);
}

bool advs_line_crc_matches(CrcChecker *checker, const uint8_t *words, size_t count,
                           const Trailer *trailer)
{
    const size_t word_bytes = checker->unpacker.group_bytes / 2;
    uint8_t remainders[ARRAY_SIZE(sparse_multiples)][FOLD_PADDING];
    for (size_t i = 0; i < ARRAY_SIZE(sparse_multiples); i++) {
        const size_t *multiple = sparse_multiples[i], degree = multiple[FOLD_TAPS - 1];
        if (checker->inverted || count <= degree || count > MAX_CRC_LINE_WORDS ||
            multiple[0] * word_bytes < FOLD_NEAREST_TAP)
            continue;
        divide(checker, remainders[i], words, count, multiple);
        words = remainders[i];
        count = degree;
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
