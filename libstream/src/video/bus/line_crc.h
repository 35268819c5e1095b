/* The line number and CRC that BT.1120 puts after each EAV, on luma and on chroma. */
#ifndef ADVS_VIDEO_LINE_CRC_H
#define ADVS_VIDEO_LINE_CRC_H

#include "video/bus/unpacker.h"

enum { TRAILER_WORDS = 4, TRAILER_DEPTH = 10 };

/* Lines up to the widest timing, with their EAV and number, are folded before the CRC is run. */
enum { MAX_CRC_LINE_WORDS = 4096 + 8 };
enum { HIGHEST_FOLD_DEGREE = 120, FOLD_PADDING = HIGHEST_FOLD_DEGREE * 8 };

/* The register after one more ten-bit word. A line's starts at 0. */
uint32_t advs_line_crc_add(uint32_t crc, unsigned word);

/* The two words for a line number and the two for a CRC. */
void advs_line_number_words(int number, uint16_t words[2]);
void advs_line_crc_words(uint32_t crc, uint16_t words[2]);

typedef struct Trailer {
    int number;
    uint32_t crc[2]; /* luma, chroma */
} Trailer;

typedef struct CrcChecker {
    Unpacker unpacker;
    int shift;                                               /* from the bus's depth to ten bits */
    uint64_t inverted;                                       /* probes, in a capture word */
    uint8_t quotient[FOLD_PADDING + MAX_CRC_LINE_WORDS * 8]; /* the padding stays zero */
} CrcChecker;

/* Whether this mode and wiring show all ten bits of luma and chroma side by side. */
bool advs_line_crc_possible(const PinMap *map, const Wiring *wiring);
void advs_crc_checker_init(CrcChecker *checker, const PinMap *map, const Wiring *wiring,
                           CpuLevel level);

/* False when the four words after an EAV are ordinary blanking. */
bool advs_read_trailer(const CrcChecker *checker, const uint8_t *words, Trailer *trailer);

/* Over an even count of words, from the first active one to the end of the line number. */
bool advs_line_crc_matches(CrcChecker *checker, const uint8_t *words, size_t count,
                           const Trailer *trailer);

#endif
