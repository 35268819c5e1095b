/* Moving the wanted bits of a VCD variable, a CSV column or a hex word to their places in a word.
 */
#ifndef ADVS_CAPTURE_PICKS_H
#define ADVS_CAPTURE_PICKS_H

#include "capture/readers/reader.h"
#include "capture/readers/text.h"

typedef struct BitRun {
    uint32_t from; /* its lowest bit in the field */
    int to, width;
    uint64_t mask; /* of width bits */
} BitRun;

typedef struct FieldPicks {
    uint32_t field;
    uint64_t mask; /* of its bits in the word */
    bool wide;     /* it has wanted bits above bit 63 */
    int run_count;
    const BitRun *runs;
} FieldPicks;

typedef struct Picks {
    int count;
    FieldPicks fields[MAX_SELECTED]; /* in rising order of field */
    BitRun runs[MAX_SELECTED];
} Picks;

void advs_plan_picks(Picks *picks, const Input *input);

/* For a field that is not wide. */
static inline uint64_t advs_pick_bits(const FieldPicks *field, uint64_t value)
{
    uint64_t word = 0;
    for (int i = 0; i < field->run_count; i++)
        word |= (value >> field->runs[i].from & field->runs[i].mask) << field->runs[i].to;
    return word;
}

/* For any field, from digits of 1, 3 or 4 bits that are known to be valid. */
uint64_t advs_pick_digits(const FieldPicks *field, Text digits, int digit_bits);

/* The value of a hex digit; 0 for the x and z of simulators; NOT_A_DIGIT for anything else. */
enum { NOT_A_DIGIT = 16 };
static inline unsigned advs_digit_value(char c)
{
    /* Stored with that bit flipped, so that the gaps mean NOT_A_DIGIT. */
    extern const uint8_t advs_flipped_digits[256];
    return advs_flipped_digits[(uint8_t)c] ^ NOT_A_DIGIT;
}

#endif
