/* The digits in which simulators and analyzers write values. */
#ifndef ADVS_CAPTURE_DIGITS_H
#define ADVS_CAPTURE_DIGITS_H

#include "capture/channels.h"
#include "capture/readers/text.h"

/* The value of a hex digit; 0 for the x and z of simulators; NOT_A_DIGIT for anything else. */
enum { NOT_A_DIGIT = 16 };
static inline unsigned advs_digit_value(char c)
{
    /* Stored with that bit flipped, so that the gaps mean NOT_A_DIGIT. */
    extern const uint8_t advs_flipped_digits[256];
    return advs_flipped_digits[(uint8_t)c] ^ NOT_A_DIGIT;
}

/* One bit of valid digits of 1, 3 or 4 bits, or with 8 of characters that have lost their leading
 * spaces. VHDL's weak high is 1, and so is z on a line that is pulled up. */
static inline bool advs_bit_of_digits(Text digits, int digit_bits, size_t bit, bool pulled_up)
{
    const size_t digit = bit / (size_t)digit_bits, shift = bit % (size_t)digit_bits;
    if (digit_bits == 8)
        return (digit < digits.size ? (uint8_t)digits.at[digits.size - 1 - digit] : ' ') >> shift &
               1;
    /* A leading z stands for all the digits above it. */
    if (digit >= digits.size)
        return pulled_up && digits.size && advs_lower(*digits.at) == 'z';
    const char c = advs_lower(digits.at[digits.size - 1 - digit]);
    return c == 'h' || (c == 'z' && pulled_up) || (advs_digit_value(c) >> shift & 1);
}

/* The value of up to 64 binary digits, after which eight more bytes can be read. False if there is
 * any but 0 and 1 among them. */
static inline bool advs_parse_binary(Text digits, uint64_t *value)
{
    const uint64_t low_bits = UINT64_C(0x0101010101010101);
    uint64_t sum = 0, strange = 0;
    for (size_t at = 0; at < digits.size; at += 8) {
        const int count = (int)MIN(digits.size - at, 8);
        uint64_t bits;
        memcpy(&bits, digits.at + at, sizeof(bits));
        bits = (bits ^ '0' * low_bits) << (64 - 8 * count);
        strange |= bits & ~low_bits;
        /* The product gathers the low bit of each byte in the top byte, the first highest. */
        sum = sum << count | bits * UINT64_C(0x8040201008040201) >> 56;
    }
    *value = sum;
    return !strange;
}

/* Whether the channel's name says that it is a line of I2C, which a resistor pulls up. */
bool advs_is_open_drain(const Channel *channel);

#endif
