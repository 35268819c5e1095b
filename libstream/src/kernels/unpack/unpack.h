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
enum { GATHER_MAX_WINDOWS = 4, GATHER_MAX_STEP = 128 };

/* One plane's samples in a repeating group of words. */
typedef struct GatherSpec {
    int group_bytes;                                      /* up to 32 */
    int samples;                                          /* in a group */
    int sample_bytes;                                     /* 1 or 2 */
    int16_t source[GATHER_MAX_SAMPLES][GATHER_MAX_DEPTH]; /* bit of the group; -1 reads as 0 */
    uint16_t invert[GATHER_MAX_SAMPLES];
} GatherSpec;

/* A vector step XORs up to four terms: bytes are shuffled into place, shifted, and masked. */
typedef struct GatherTerm {
    uint8_t index[64], mask[64];
    int shift; /* of 16-bit lanes: right, or left when negative */
} GatherTerm;

typedef struct GatherPlan {
    GatherSpec spec;
    int term_count; /* 0 when the bits are too scattered for the vector kernels */
    bool plain;     /* a byte shuffle and nothing else */
    size_t step_groups, step_in, step_out;
    /* With 16-byte lanes, a step's indices count through windows of 16 bytes at these offsets. */
    int window_count;
    size_t windows[GATHER_MAX_WINDOWS];
    bool quartered; /* four windows, each alike and behind four bytes of the output */
    GatherTerm terms[GATHER_MAX_TERMS];
    uint8_t invert[64];
} GatherPlan;

void advs_gather_plan_init(GatherPlan *plan, const GatherSpec *spec, CpuLevel level);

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

/* Memory to fetch while a kernel computes, so that the bus to memory is never idle. */
typedef struct Prefetch {
    const uint8_t *next;
    unsigned pace; /* bytes of it for every PREFETCH_IN_STEP of the kernel's own input */
} Prefetch;

enum { PREFETCH_IN_STEP = 256 };

typedef struct UnpackKernels {
    /* The first word whose bits under mask[0] differ from those of reference, else count. */
    size_t (*find_change)(const WordPattern *pattern, const uint8_t *words, size_t count,
                          uint64_t reference);
    /* The first word that meets the pattern together with the next one, else count - 1. */
    size_t (*find_pair)(const WordPattern *pattern, const uint8_t *words, size_t count);
    void (*gather)(const GatherPlan *plan, uint8_t *samples, const uint8_t *words, size_t groups,
                   Prefetch ahead);
    void (*rewire)(const RewirePlan *plan, uint8_t *out, const uint8_t *words, size_t count,
                   Prefetch ahead);
} UnpackKernels;

void advs_unpack_kernels_init(UnpackKernels *kernels, CpuLevel level);

#endif
