/* What the instruction sets' unpack kernels have in common. */
#ifndef ADVS_KERNELS_UNPACK_SHARED_H
#define ADVS_KERNELS_UNPACK_SHARED_H

#include "kernels/unpack/unpack.h"

enum { SCAN_AHEAD = 4096 };

size_t advs_find_change_c(const WordPattern *pattern, const uint8_t *words, size_t count,
                          uint64_t reference);
size_t advs_find_pair_c(const WordPattern *pattern, const uint8_t *words, size_t count);
void advs_gather_c(const GatherPlan *plan, uint8_t *samples, const uint8_t *words, size_t groups,
                   Prefetch ahead);
void advs_rewire_c(const RewirePlan *plan, uint8_t *out, const uint8_t *words, size_t count,
                   Prefetch ahead);

void advs_unpack_kernels_avx2(UnpackKernels *kernels);
void advs_unpack_kernels_avx512(UnpackKernels *kernels);
void advs_unpack_kernels_neon(UnpackKernels *kernels);

/* From a bit for each byte that matches, the last bit of each word whose bytes all do. The carry
 * of the addition reaches a word's last byte only if all before it match. */
ALWAYS_INLINE uint64_t matching_words(const WordPattern *pattern, uint64_t bytes)
{
    return ((bytes & ~pattern->word_ends) + pattern->word_starts) & bytes & pattern->word_ends;
}

ALWAYS_INLINE size_t prefetch_distance(Prefetch ahead, size_t input_bytes)
{
    return input_bytes * ahead.pace / PREFETCH_IN_STEP;
}

/* Runs whole steps of a gather that reads and writes past each step's own bytes. */
typedef void (*GatherSteps)(const GatherPlan *plan, uint8_t *samples, const uint8_t *words,
                            size_t steps, Prefetch ahead);

/* Runs steps of two 16-byte lanes in place while that is safe, and the rest in a padded copy. */
void advs_gather_in_lanes(GatherSteps run, const GatherPlan *plan, uint8_t *samples,
                          const uint8_t *words, size_t groups, Prefetch ahead);

#endif
