/* Bytes that arrive in pieces of any size, and are looked at in spans of a chosen size. */
#ifndef ADVS_CAPTURE_SOURCE_H
#define ADVS_CAPTURE_SOURCE_H

#include "base/common.h"

typedef struct Span {
    const uint8_t *data;
    size_t size;
} Span;

/* Each kind of source has this as its first member. */
typedef struct Source Source;
struct Source {
    /* The next piece, which may be empty and lasts until the next call. */
    AdvsStatus (*next)(Source *source, Span *piece, AdvsError *error);
    void (*close)(Source *source); /* may be NULL */
    Source *below;                 /* what a filter reads; freed with it */
    bool cut;                      /* it ended sooner than it should have */
    uint64_t offset;               /* bytes skipped so far */

    bool ended;
    Span rest;      /* of the latest piece */
    uint8_t *joint; /* bytes that come before rest, copied to make a span across pieces */
    size_t joint_start, joint_end, joint_capacity;
};

/* At least wanted bytes, or all that is left; ADVS_END when that is nothing. They last until the
 * next peek. Nothing is copied when the current piece has enough. */
AdvsStatus advs_source_peek(Source *source, size_t wanted, Span *span, AdvsError *error);

/* Uses up bytes of the latest peek. */
void advs_source_skip(Source *source, size_t size);

/* Appends to buffer until *filled is size. ADVS_END if the source ends first. */
AdvsStatus advs_source_fill(Source *source, uint8_t *buffer, size_t size, size_t *filled,
                            AdvsError *error);

/* Whether it, or anything below it, ended too soon. */
bool advs_source_is_cut(const Source *source);
void advs_source_free(Source **source);

/* Reads until size bytes or the file's end. Gives the count, or -1 with errno set. */
int64_t advs_read_at(int fd, void *buffer, size_t size, uint64_t offset);

typedef enum DeflateWrapper { IN_NO_WRAPPER, IN_ZLIB, IN_GZIP } DeflateWrapper;
typedef enum LzFormat { LZ_LZ4, LZ_FASTLZ } LzFormat;

/* These give NULL when out of memory, having freed below. */
Source *advs_range_source(int fd, uint64_t offset, uint64_t size);
Source *advs_inflate_source(Source *below, DeflateWrapper wrapper);

/* One block that unpacks to size bytes. below never gives ADVS_AGAIN. */
Source *advs_lz_source(Source *below, LzFormat format, uint64_t size);
Source *advs_utf16_source(Source *below, bool big_endian);

static inline uint64_t advs_load_le(const uint8_t *bytes, int size)
{
    uint64_t value = 0;
    for (int i = 0; i < size; i++)
        value |= (uint64_t)bytes[i] << 8 * i;
    return value;
}

#endif
