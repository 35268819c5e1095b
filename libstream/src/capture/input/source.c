#include "capture/input/source.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { RANGE_PIECE = 1 << 16 };

static bool join(Source *source, size_t size)
{
    const size_t held = source->joint_end - source->joint_start;
    if (source->joint_start > 0)
        memmove(source->joint, source->joint + source->joint_start, held);
    source->joint_start = 0;
    source->joint_end = held;
    if (!advs_reserve(&source->joint, &source->joint_capacity, held + size, 1))
        return false;
    memcpy(source->joint + held, source->rest.data, size);
    source->joint_end += size;
    source->rest.data += size;
    source->rest.size -= size;
    return true;
}

AdvsStatus advs_source_peek(Source *source, size_t wanted, Span *span, AdvsError *error)
{
    for (;;) {
        const size_t held = source->joint_end - source->joint_start;
        if (!held && source->rest.size >= wanted) {
            *span = source->rest;
            return ADVS_OK;
        }
        if (held >= wanted || source->ended) {
            *span = held ? (Span){source->joint + source->joint_start, held} : (Span){0};
            return held ? ADVS_OK : ADVS_END;
        }
        if (source->rest.size) {
            if (!join(source, MIN(source->rest.size, wanted - held)))
                return FAIL_MEMORY(error);
            continue;
        }
        Span piece = {0};
        const AdvsStatus status = source->next(source, &piece, error);
        if (status == ADVS_OK)
            source->rest = piece;
        else if (status == ADVS_END)
            source->ended = true;
        else
            return status;
    }
}

void advs_source_skip(Source *source, size_t size)
{
    source->offset += size;
    if (source->joint_end > source->joint_start) {
        source->joint_start += size;
    } else if (size) {
        source->rest.data += size;
        source->rest.size -= size;
    }
}

AdvsStatus advs_source_fill(Source *source, uint8_t *buffer, size_t size, size_t *filled,
                            AdvsError *error)
{
    while (*filled < size) {
        Span span;
        TRY(advs_source_peek(source, 1, &span, error));
        const size_t taken = MIN(span.size, size - *filled);
        memcpy(buffer + *filled, span.data, taken);
        advs_source_skip(source, taken);
        *filled += taken;
    }
    return ADVS_OK;
}

bool advs_source_is_cut(const Source *source)
{
    while (source && !source->cut)
        source = source->below;
    return source != NULL;
}

void advs_source_free(Source **source_handle)
{
    while (*source_handle) {
        Source *source = *source_handle;
        *source_handle = source->below;
        if (source->close)
            source->close(source);
        free(source->joint);
        free(source);
    }
}

int64_t advs_read_at(int fd, void *buffer, size_t size, uint64_t offset)
{
    size_t done = 0;
    while (done < size) {
        const ssize_t got = pread(fd, (char *)buffer + done, size - done, (off_t)(offset + done));
        if (got == 0)
            break;
        if (got > 0)
            done += (size_t)got;
        else if (errno != EINTR)
            return -1;
    }
    return (int64_t)done;
}

typedef struct RangeSource {
    Source source;
    int fd;
    uint64_t at, left;
    uint8_t buffer[RANGE_PIECE];
} RangeSource;

static AdvsStatus next_of_range(Source *source, Span *piece, AdvsError *error)
{
    RangeSource *range = (RangeSource *)source;
    const int64_t got =
        advs_read_at(range->fd, range->buffer, MIN(range->left, RANGE_PIECE), range->at);
    if (got < 0)
        return FAIL(error, ADVS_ERR_IO, "cannot read the capture: %m");
    if (got == 0) {
        source->cut = range->left > 0;
        return ADVS_END;
    }
    range->at += (uint64_t)got;
    range->left -= (uint64_t)got;
    *piece = (Span){range->buffer, (size_t)got};
    return ADVS_OK;
}

Source *advs_range_source(int fd, uint64_t offset, uint64_t size)
{
    RangeSource *range = malloc(sizeof(*range));
    if (!range)
        return NULL;
    range->source = (Source){.next = next_of_range};
    range->fd = fd;
    range->at = offset;
    range->left = size;
    return &range->source;
}
