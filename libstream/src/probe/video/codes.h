/* Finds AV codes by their shape alone: a word of ones, then zeros, twice a line. That holds for any
 * order of the pins, and with some of them stuck or bridged. */
#ifndef ADVS_PROBE_CODES_H
#define ADVS_PROBE_CODES_H

#include "probe/video/framing.h"

/* Sets the framing's codes, and its lines too unless DE has. */
void advs_find_codes(Framing *framing, const Trace *words, uint64_t data);

/* The same where there are too few codes to have a rhythm. */
void advs_find_lone_code(Framing *framing, const Trace *words, uint64_t data);

/* How many of the words from start to end differ from the one two before, as blanking's never do.
 */
static inline size_t advs_count_stirs(const Trace *words, size_t start, size_t end, uint64_t data)
{
    size_t stirs = 0;
    for (size_t i = start + 2; i < end; i++)
        stirs += ((words->words[i] ^ words->words[i - 2]) & data) != 0;
    return stirs;
}

#endif
