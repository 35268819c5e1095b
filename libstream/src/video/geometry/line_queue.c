#include "video/geometry/line_queue.h"

#include <stdlib.h>
#include <string.h>

/* A small first chunk serves a steady signal, which keeps only a few lines at a time. */
enum { SMALL_CHUNK = 512 << 10, LARGE_CHUNK = 2 << 20 };

struct WordChunk {
    WordChunk *next;
    size_t size, used;
    uint64_t last_line_start;
    uint8_t bytes[];
};

bool advs_line_queue_add(LineQueue *queue, const Line *line)
{
    if (queue->count == queue->capacity &&
        (!advs_reserve(&queue->scratch, &queue->scratch_capacity, 2 * queue->count + 16,
                       sizeof(uint32_t)) ||
         !advs_reserve(&queue->lines, &queue->capacity, queue->count + 1, sizeof(Line))))
        return false;
    queue->lines[queue->count++] = *line;
    return true;
}

static bool add_chunk(LineQueue *queue, size_t needed)
{
    WordChunk *chunk = queue->spare;
    if (chunk && chunk->size >= needed) {
        queue->spare = NULL;
    } else {
        const size_t size =
            MAX(needed, (queue->oldest ? LARGE_CHUNK : SMALL_CHUNK) - sizeof(*chunk));
        chunk = advs_alloc_large(sizeof(*chunk) + size);
        if (!chunk)
            return false;
        chunk->size = size;
    }
    chunk->next = NULL;
    chunk->used = 0;
    *(queue->oldest ? &queue->newest->next : &queue->oldest) = chunk;
    queue->newest = chunk;
    return true;
}

bool advs_line_queue_keep_words(LineQueue *queue, size_t word_bytes)
{
    for (; queue->first_borrowed < queue->count; queue->first_borrowed++) {
        Line *line = &queue->lines[queue->first_borrowed];
        const size_t size = line->length * word_bytes;
        if (!line->words)
            continue;
        if ((!queue->oldest || queue->newest->size - queue->newest->used < size) &&
            !add_chunk(queue, size))
            return false;
        WordChunk *chunk = queue->newest;
        line->words = memcpy(chunk->bytes + chunk->used, line->words, size);
        chunk->used += size;
        chunk->last_line_start = line->start;
    }
    return true;
}

void advs_line_queue_drop(LineQueue *queue, size_t count)
{
    queue->count -= count;
    queue->first_borrowed -= MIN(count, queue->first_borrowed);
    if (queue->count)
        memmove(queue->lines, queue->lines + count, queue->count * sizeof(Line));
    while (queue->oldest &&
           (!queue->count || queue->oldest->last_line_start < queue->lines[0].start)) {
        free(queue->spare);
        queue->spare = queue->oldest;
        queue->oldest = queue->spare->next;
    }
}

void advs_line_queue_release(LineQueue *queue)
{
    advs_line_queue_drop(queue, queue->count);
    free(queue->spare);
    free(queue->lines);
    free(queue->scratch);
}
