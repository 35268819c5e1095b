#include "capture/input/read_ahead.h"

#include <stdlib.h>

#include "capture/input/pipeline.h"

enum { THREADS = 2, SLOTS = 4, PIECE = 1 << 19 };

struct ReadAhead {
    Pipeline pipeline;
    int fd;
    uint64_t next, end;
    uint64_t offsets[SLOTS];
    bool whole[SLOTS];
    uint8_t *buffers;
};

static AdvsStatus plan_read(void *owner, int slot, AdvsError *error)
{
    (void)error;
    ReadAhead *ahead = owner;
    if (ahead->next + PIECE > ahead->end)
        return ADVS_END;
    ahead->offsets[slot] = ahead->next;
    ahead->next += PIECE;
    return ADVS_OK;
}

static void read_slot(void *owner, int slot)
{
    ReadAhead *ahead = owner;
    ahead->whole[slot] = advs_read_at(ahead->fd, ahead->buffers + slot * PIECE, PIECE,
                                      ahead->offsets[slot]) == PIECE;
}

ReadAhead *advs_read_ahead_new(int fd, uint64_t start, uint64_t end)
{
    ReadAhead *ahead = malloc(sizeof(*ahead));
    if (!ahead)
        return NULL;
    *ahead = (ReadAhead){{ahead, plan_read, read_slot}, fd, start, end};
    advs_pipeline_start(&ahead->pipeline, THREADS, SLOTS / THREADS);
    ahead->buffers = advs_alloc_large(SLOTS * PIECE);
    if (!ahead->buffers)
        advs_read_ahead_free(&ahead);
    return ahead;
}

void advs_read_ahead_free(ReadAhead **ahead)
{
    if (!*ahead)
        return;
    advs_pipeline_stop(&(*ahead)->pipeline);
    free((*ahead)->buffers);
    free(*ahead);
    *ahead = NULL;
}

bool advs_read_ahead_next(ReadAhead *ahead, Span *piece)
{
    int slot;
    if (advs_pipeline_next(&ahead->pipeline, &slot, NULL) != ADVS_OK || !ahead->whole[slot])
        return false;
    *piece = (Span){ahead->buffers + slot * PIECE, PIECE};
    return true;
}
