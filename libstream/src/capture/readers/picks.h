/* Moving the wanted bits of a VCD variable, a CSV column or a hex word to their places in a word.
 */
#ifndef ADVS_CAPTURE_PICKS_H
#define ADVS_CAPTURE_PICKS_H

#include "capture/readers/digits.h"
#include "capture/readers/reader.h"

typedef struct BitRun {
    uint32_t from; /* its lowest bit in the field */
    int to, width;
    uint64_t mask; /* of width bits */
} BitRun;

typedef struct FieldPicks {
    uint32_t field;
    uint64_t mask;                /* of its bits in the word */
    uint64_t pulled_up;           /* those of them for which z means high */
    bool wide;                    /* it has wanted bits above bit 63 */
    int run_count, low_run_count; /* those that start below bit 64 come first */
    const BitRun *runs;
} FieldPicks;

typedef struct Picks {
    int count;
    FieldPicks fields[MAX_SELECTED]; /* in rising order of field */
    BitRun runs[MAX_SELECTED];
} Picks;

void advs_plan_picks(Picks *picks, const Input *input);

/* From a value that has all of the field's bits that are set. */
static inline uint64_t advs_pick_bits(const FieldPicks *field, uint64_t value)
{
    uint64_t word = 0;
    for (int i = 0; i < field->low_run_count; i++)
        word |= (value >> field->runs[i].from & field->runs[i].mask) << field->runs[i].to;
    return word;
}

/* For any field, from digits of 1, 3, 4 or 8 bits that are known to be valid. */
uint64_t advs_pick_digits(const FieldPicks *field, Text digits, int digit_bits);

#endif
