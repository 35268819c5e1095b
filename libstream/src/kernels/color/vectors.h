/* Vectors of the size that the including file gives as VECTOR_BYTES, for its TARGET. */
#include <string.h>

#include "kernels/color/color.h"

#define INLINE TARGET ALWAYS_INLINE

typedef uint8_t Bytes __attribute__((vector_size(VECTOR_BYTES)));
typedef uint16_t Words __attribute__((vector_size(VECTOR_BYTES)));
typedef int16_t SignedWords __attribute__((vector_size(VECTOR_BYTES)));
typedef uint32_t Longs __attribute__((vector_size(VECTOR_BYTES)));
typedef int32_t SignedLongs __attribute__((vector_size(VECTOR_BYTES)));

enum { LANES = VECTOR_BYTES / 2, PREFETCH_BYTES = 8192, WRITE_AHEAD_BYTES = 1024 };

/* A last block that would be short is moved back to fit. */
INLINE ptrdiff_t next_block(ptrdiff_t x, ptrdiff_t count, ptrdiff_t block)
{
    if (__builtin_expect(x + 2 * block <= count, 1))
        return x + block;
    return x + block == count ? count : count - block;
}

/* The inside of a for statement that steps x over a row in blocks. */
#define BLOCKS(count, block)                                                                       \
    ptrdiff_t x = 0;                                                                               \
    x < (count);                                                                                   \
    x = next_block(x, count, block)

INLINE Words splat(int value)
{
    return (Words){0} + (uint16_t)value;
}

INLINE Words load(const void *row, ptrdiff_t byte)
{
    Words vector;
    memcpy(&vector, (const uint8_t *)row + byte, sizeof(vector));
    return vector;
}

/* For rows that come straight from a capture. The address may lie past its end. */
INLINE void fetch_ahead(const void *row, ptrdiff_t byte)
{
    __builtin_prefetch((const uint8_t *)row + byte + PREFETCH_BYTES, 0, 2);
}

/* For rows that go straight to a picture, whose stores would otherwise wait for memory. */
INLINE void fetch_to_write(const void *row, ptrdiff_t byte)
{
    __builtin_prefetch((const uint8_t *)row + byte + WRITE_AHEAD_BYTES, 1);
}

INLINE void store(void *row, ptrdiff_t byte, Words vector)
{
    memcpy((uint8_t *)row + byte, &vector, sizeof(vector));
}

/* Short loops over vectors must vanish at -O2 too, or their arrays stay in memory. */
#define UNROLLED _Pragma("GCC unroll 4")
