/* What the instruction sets' unpack kernels have in common. */
#ifndef ADVS_KERNELS_UNPACK_SHARED_H
#define ADVS_KERNELS_UNPACK_SHARED_H

#include "kernels/unpack/unpack.h"

enum { SCAN_AHEAD = 4096 };

size_t advs_find_change_c(const WordPattern *pattern, const uint8_t *words, size_t count,
                          uint64_t reference);
size_t advs_find_pair_c(const WordPattern *pattern, const uint8_t *words, size_t count);
void advs_gather_c(const GatherPlan *plan, uint8_t *const rows[3], const uint8_t *words,
                   size_t groups, const uint8_t *ahead);
void advs_rewire_c(const RewirePlan *plan, uint8_t *out, const uint8_t *words, size_t count,
                   const uint8_t *ahead);
void advs_fold_c(uint8_t *out, const uint8_t *in, const uint8_t *past, const size_t taps[FOLD_TAPS],
                 size_t size);

void advs_gather_avx2(const GatherPlan *plan, uint8_t *const rows[3], const uint8_t *words,
                      size_t groups, const uint8_t *ahead);

void advs_unpack_kernels_avx2(UnpackKernels *kernels);
void advs_unpack_kernels_avx512(UnpackKernels *kernels);
void advs_unpack_kernels_neon(UnpackKernels *kernels);

/* From a bit for each byte that matches, the last bit of each word whose bytes all do. The carry
 * of the addition reaches a word's last byte only if all before it match. */
ALWAYS_INLINE uint64_t matching_words(const WordPattern *pattern, uint64_t bytes)
{
    return ((bytes & ~pattern->word_ends) + pattern->word_starts) & bytes & pattern->word_ends;
}

/* Stores that miss the cache hold up all that follows them. The address may lie past the row. */
ALWAYS_INLINE void fetch_to_write(const uint8_t *written)
{
    __builtin_prefetch(written + 8 * FETCH_BYTES, 1);
}

/* Short loops over vectors must vanish at -O2 too, or their arrays stay in memory. */
#define UNROLLED _Pragma("GCC unroll 4")

/* Runs whole steps of cells. It reads 16 bytes of a cell even if the cell is shorter. */
typedef void GatherSteps(const GatherPlan *plan, uint8_t *const rows[3], const uint8_t *words,
                         size_t steps, const uint8_t *ahead);

enum { MAX_STEP_CELLS = 8 };

/* Runs steps in place while that is safe, and the rest from a padded copy. */
void advs_gather_in_steps(GatherSteps *run, size_t step_cells, const GatherPlan *plan,
                          uint8_t *const rows[3], const uint8_t *words, size_t groups,
                          const uint8_t *ahead);

/* In blocks of a constant size, which become vectors. The last one is moved back to fit. */
ALWAYS_INLINE void fold_in_blocks(uint8_t *out, const uint8_t *in, const uint8_t *past,
                                  const size_t taps[FOLD_TAPS], size_t size)
{
    typedef uint8_t Block __attribute__((vector_size(FOLD_NEAREST_TAP), aligned(1), may_alias));
    const uint8_t *a = past - taps[0], *b = past - taps[1], *c = past - taps[2];
    if (size < sizeof(Block)) {
        for (size_t at = 0; at < size; at++)
            out[at] = in[at] ^ a[at] ^ b[at] ^ c[at];
        return;
    }
    for (size_t next = 0, last = size - sizeof(Block); next < size; next += sizeof(Block)) {
        const size_t at = next < last ? next : last;
        *(Block *)(out + at) = *(const Block *)(in + at) ^ *(const Block *)(a + at) ^
                               *(const Block *)(b + at) ^ *(const Block *)(c + at);
    }
}

#endif
