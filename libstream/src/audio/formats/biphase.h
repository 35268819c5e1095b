/* One IEC 60958 subframe from the times of its edges. The line's polarity plays no part. */
#ifndef ADVS_AUDIO_BIPHASE_H
#define ADVS_AUDIO_BIPHASE_H

#include "base/common.h"
#include "kernels/audio/audio.h"

enum {
    SUBFRAME_CELLS = 64,                    /* half-cells, two to a time slot */
    SUBFRAME_MIN_EDGES = SUMMED_EDGES,      /* four in the preamble, and one or two a slot */
    SUBFRAME_MAX_EDGES = PLACED_EDGES,      /* likewise */
    BIPHASE_REACH = SUBFRAME_MAX_EDGES + 2, /* edges that are looked at */
};

/* The half-cells at which the line changes, earliest lowest. */
typedef enum Preamble { PREAMBLE_B = 0x39, PREAMBLE_M = 0xC9, PREAMBLE_W = 0x69 } Preamble;

typedef struct BiphaseClock {
    int64_t cell;   /* a half-cell's length, in 1/65536 of a position; 0 when not locked */
    int64_t offset; /* of the ideal start of the next subframe from its first edge, likewise */
} BiphaseClock;

typedef struct Subframe {
    Preamble preamble;
    uint32_t slots; /* 4 to 31, lowest first */
} Subframe;

/* Reads a subframe that starts at the first of count edges, finding the clock if need be. Returns
 * the index of the edge that ends it, or 0 if there is no subframe. */
size_t advs_biphase_read(const AudioKernels *kernels, BiphaseClock *clock, const uint64_t *edges,
                         size_t count, Subframe *subframe);

/* The half-cells at which the line changes in a subframe. */
uint64_t advs_biphase_changes(const Subframe *subframe);

#endif
