/* An FST file's blocks, and the variables that it declares. */
#ifndef ADVS_CAPTURE_FST_HIERARCHY_H
#define ADVS_CAPTURE_FST_HIERARCHY_H

#include "capture/readers/fst/stream.h"
#include "capture/samples.h"

typedef enum FstBlockType {
    FST_VALUES = 1,
    FST_HIERARCHY_GZIP = 4,
    FST_VALUES_WITH_ALIASES = 5,
    FST_HIERARCHY_LZ4 = 6,
    FST_HIERARCHY_LZ4_TWICE = 7,
    FST_VALUES_WITH_SIGNED_ALIASES = 8,
} FstBlockType;

typedef struct FstBlock {
    FstBlockType type;
    uint64_t start, end; /* of what follows its type and length */
} FstBlock;

/* Moves to the next block; start with zeros. False if there is no whole one. */
bool advs_fst_next_block(FstFile *file, FstBlock *block);

/* Variables are numbered in the order of their first declaration. That is a channel's field. */
typedef struct FstVariables {
    uint32_t *sizes; /* of each one's value: a byte a bit, or 8 for a real; the owner frees them */
    size_t count, capacity;
} FstVariables;

AdvsStatus advs_read_fst_hierarchy(FstVariables *variables, CaptureHeader *header, FstFile *file,
                                   AdvsError *error);

#endif
