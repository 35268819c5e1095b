/* The likely sizes of a raw file's words. */
#ifndef ADVS_CHECK_WORD_SIZES_H
#define ADVS_CHECK_WORD_SIZES_H

#include "capture/samples.h"

enum { LONGEST_WORD = 8 };

/* It starts as zeros. */
typedef struct WordSizes {
    uint64_t recent, bytes;
    uint64_t repeats[LONGEST_WORD + 1]; /* bytes that equal the one so far before */
    bool has_codes;

    int count, list[LONGEST_WORD]; /* the likeliest first */
} WordSizes;

void advs_offer_word_size(WordSizes *sizes, int size);

/* Reads a capture that is selected as bytes, and offers what it suggests. Repeat it while it gives
 * ADVS_AGAIN. */
AdvsStatus advs_guess_word_sizes(WordSizes *sizes, AdvsCapture *capture, AdvsError *error);

#endif
