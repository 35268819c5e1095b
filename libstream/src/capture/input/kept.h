/* Bytes that cannot be read again, kept in memory. They are packed, so that a long idle start,
 * with or without a running clock, takes about a 250th of its size. */
#ifndef ADVS_CAPTURE_KEPT_H
#define ADVS_CAPTURE_KEPT_H

#include "capture/input/source.h"

typedef struct KeptChunk {
    char *bytes;
    int size; /* a whole chunk's if it is not packed */
} KeptChunk;

/* It starts as zeros. */
typedef struct Kept {
    uint64_t size;
    size_t memory;
    KeptChunk *chunks; /* the whole ones */
    size_t chunk_count, chunk_capacity;
    char *filling, *scratch;
} Kept;

/* False when out of memory. */
bool advs_keep(Kept *kept, Span bytes);
bool advs_kept_is_full(const Kept *kept);

/* Some bytes from offset on, which is below size. They last until the next call of any of these. */
Span advs_kept_piece(Kept *kept, uint64_t offset);
void advs_kept_clear(Kept *kept);

#endif
