/* The layout of one block of values in an FST file. It covers a span of time, and has a table of
 * the times in it, and for each variable that changes a chain of changes, packed by itself. */
#ifndef ADVS_CAPTURE_FST_SECTION_H
#define ADVS_CAPTURE_FST_SECTION_H

#include "capture/readers/fst/hierarchy.h"

typedef struct FstChainPlace {
    uint64_t offset, size; /* both 0 if the variable does not change */
    uint32_t owner;        /* the first variable with this chain; equal chains are stored once */
} FstChainPlace;

typedef struct FstSection {
    uint64_t start_time;
    FstRange first_values; /* each variable's value at the start, a character a bit */
    uint64_t first_value_count;
    FstRange times; /* the step from each to the next, starting at 0 */
    uint64_t time_count;
    FstPacking packing; /* of the chains */
} FstSection;

/* Also fills in a place for each of the variables. A failure is noted in the file. */
FstSection advs_read_fst_section(FstFile *file, FstBlock block, FstChainPlace *places,
                                 size_t count);

/* Where a chain's changes are, after the number that leads it. */
FstRange advs_fst_chain_range(FstFile *file, const FstSection *section, FstChainPlace place);

#endif
