/* Kernels that find sync in bus words and pull samples out of them.
 * None reads or writes past the words and samples that it is given. */
#ifndef ADVS_KERNELS_UNPACK_H
#define ADVS_KERNELS_UNPACK_H

#include <string.h>

#include "kernels/cpu.h"

/* Conditions on one word and the next: (word & mask) == value. */
typedef struct WordPattern {
    size_t word_bytes;
    size_t step;                     /* the bytes of as many whole words as fit 64 */
    uint64_t word_starts, word_ends; /* of those bytes, each word's first and last */
    uint64_t mask[2], value[2];
    uint8_t mask_bytes[2][64], value_bytes[2][64], byte_in_word[64];
} WordPattern;

void advs_word_pattern_init(WordPattern *pattern, int word_bytes, const uint64_t mask[2],
                            const uint64_t value[2]);

enum { GATHER_MAX_SAMPLES = 4, GATHER_MAX_DEPTH = 12, GATHER_MAX_TERMS = 4 };
enum { GATHER_MAX_CELL = 128, GATHER_MAX_WINDOWS = GATHER_MAX_CELL / 16 };

typedef struct PlaneSpec {
    int16_t source[GATHER_MAX_SAMPLES][GATHER_MAX_DEPTH]; /* bit of the group; -1 reads as 0 */
    uint16_t invert[GATHER_MAX_SAMPLES];
} PlaneSpec;

/* The samples of one to three planes in a repeating group of words. */
typedef struct GatherSpec {
    int group_bytes;  /* up to 16 for each of the first plane's samples, and 32 in all */
    int sample_bytes; /* 1 or 2 */
    int samples;      /* of the first plane in a group: 1 or 2, or if halved 2 or 4 */
    bool halved; /* the other planes have half as many; if not, there are three planes or one */
    int plane_count;
    PlaneSpec planes[3];
} GatherSpec;

/* A vector of samples is the XOR of up to four terms: bytes shuffled into place, shifted, masked.
 */
typedef struct GatherTerm {
    uint8_t index[64], mask[64];
    int shift; /* of 16-bit lanes: right, or left when negative */
} GatherTerm;

typedef struct PlanePlan {
    size_t group_out; /* bytes; 0 for a plane that is absent */
    GatherTerm terms[GATHER_MAX_TERMS];
    uint8_t invert[64];
} PlanePlan;

/* Shuffles that stay within 16-byte lanes work on cells. A cell is as many groups as give four
 * bytes of each plane, or eight of a wide first plane. Shuffling sorts it by plane, and a
 * transpose of four sorted cells gives 16 bytes of each. */
typedef struct CellPlan {
    bool wide_first;
    size_t groups, bytes;
    int window_count;
    size_t windows[GATHER_MAX_WINDOWS]; /* where in the cell each 16 bytes are loaded from */
    uint8_t index[GATHER_MAX_WINDOWS][GATHER_MAX_TERMS][16];
} CellPlan;

typedef struct GatherPlan {
    GatherSpec spec;
    int term_count; /* 0 when the bits are too scattered for the vector kernels */
    bool plain;     /* a byte shuffle and nothing else */
    bool simple;    /* one term, with no shift to the left and nothing inverted */
    PlanePlan planes[3];
    CellPlan cell;
} GatherPlan;

void advs_gather_plan_init(GatherPlan *plan, const GatherSpec *spec);

/* Moves the bits within each word. */
typedef struct RewirePlan {
    size_t word_bytes;
    uint64_t by_byte[8][256];                          /* portable */
    uint8_t byte_index[8][16], bit_mask[8][16];        /* 16-byte lanes, for each bit of a byte */
    uint8_t to_planes[64], channels[64], to_words[64]; /* around two 8x8 bit transposes */
    uint64_t channels_used;
} RewirePlan;

/* Bit n comes from bit source[n], or is 0 for -1. */
void advs_rewire_plan_init(RewirePlan *plan, int word_bytes, const int8_t source[64]);

enum { FETCH_BYTES = 64 };

/* Into the second-level cache, since a few lines of words can overflow the first. */
ALWAYS_INLINE void advs_fetch(const uint8_t *at)
{
    __builtin_prefetch(at, 0, 2);
}

enum { FOLD_TAPS = 3, FOLD_NEAREST_TAP = 32 };

/* ahead is as much memory again as the words, which a kernel fetches while it computes so that the
 * bus to memory is never idle. It need not be valid. */
typedef struct UnpackKernels {
    /* The first word whose bits under mask[0] differ from those of reference, else count. */
    size_t (*find_change)(const WordPattern *pattern, const uint8_t *words, size_t count,
                          uint64_t reference);
    /* The first word that meets the pattern together with the next one, else count - 1. */
    size_t (*find_pair)(const WordPattern *pattern, const uint8_t *words, size_t count);
    /* Writes every plane in one pass over the words. */
    void (*gather)(const GatherPlan *plan, uint8_t *const rows[3], const uint8_t *words,
                   size_t groups, const uint8_t *ahead);
    void (*rewire)(const RewirePlan *plan, uint8_t *out, const uint8_t *words, size_t count,
                   const uint8_t *ahead);
    /* out[i] is in[i] XOR past[i - tap] for each tap, none of them under FOLD_NEAREST_TAP. With
     * past equal to out, that divides by a polynomial. in must not overlap out. */
    void (*fold)(uint8_t *out, const uint8_t *in, const uint8_t *past, const size_t taps[FOLD_TAPS],
                 size_t size);
} UnpackKernels;

void advs_unpack_kernels_init(UnpackKernels *kernels, CpuLevel level);

#endif
