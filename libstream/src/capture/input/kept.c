#include "capture/input/kept.h"

#include <lz4.h>
#include <stdlib.h>

enum {
    CHUNK = 1 << 18,
    PLAIN_MEMORY = 16 << 20, /* most captures are recognised within this, so it is not packed */
    MAX_MEMORY = 256 << 20,
};

static bool store_chunk(Kept *kept)
{
    int size = 0;
    if (kept->memory >= PLAIN_MEMORY)
        size = LZ4_compress_default(kept->filling, kept->scratch, CHUNK, CHUNK - CHUNK / 8);
    const char *bytes = size ? kept->scratch : kept->filling;
    size = size ? size : CHUNK;
    if (!advs_reserve(&kept->chunks, &kept->chunk_capacity, kept->chunk_count + 1,
                      sizeof(KeptChunk)))
        return false;
    char *copy = malloc((size_t)size);
    if (!copy)
        return false;
    kept->chunks[kept->chunk_count++] = (KeptChunk){memcpy(copy, bytes, (size_t)size), size};
    kept->memory += (size_t)size;
    return true;
}

bool advs_keep(Kept *kept, Span bytes)
{
    if (!kept->filling) {
        kept->filling = malloc(2 * (size_t)CHUNK);
        if (!kept->filling)
            return false;
        kept->scratch = kept->filling + CHUNK;
    }
    while (bytes.size) {
        const size_t used = kept->size % CHUNK, taken = MIN(bytes.size, CHUNK - used);
        memcpy(kept->filling + used, bytes.data, taken);
        if (used + taken == CHUNK && !store_chunk(kept))
            return false;
        kept->size += taken;
        bytes = (Span){bytes.data + taken, bytes.size - taken};
    }
    return true;
}

bool advs_kept_is_full(const Kept *kept)
{
    return kept->memory >= MAX_MEMORY;
}

Span advs_kept_piece(Kept *kept, uint64_t offset)
{
    const size_t index = offset / CHUNK, skipped = offset % CHUNK;
    const char *bytes = index < kept->chunk_count ? kept->chunks[index].bytes : kept->filling;
    if (index < kept->chunk_count && kept->chunks[index].size < CHUNK) {
        LZ4_decompress_safe(bytes, kept->scratch, kept->chunks[index].size, CHUNK);
        bytes = kept->scratch;
    }
    return (Span){(const uint8_t *)bytes + skipped, MIN(CHUNK - skipped, kept->size - offset)};
}

void advs_kept_clear(Kept *kept)
{
    for (size_t i = 0; i < kept->chunk_count; i++)
        free(kept->chunks[i].bytes);
    free(kept->chunks);
    free(kept->filling);
    *kept = (Kept){0};
}
