/* Numbers and bytes from a stretch of an FST file, which may be packed. */
#ifndef ADVS_CAPTURE_FST_STREAM_H
#define ADVS_CAPTURE_FST_STREAM_H

#include "capture/input/source.h"

typedef enum FstPacking { FST_PLAIN, FST_ZLIB, FST_GZIP, FST_LZ4, FST_FASTLZ } FstPacking;

typedef struct FstRange {
    uint64_t offset, packed_size, size;
    FstPacking packing;
} FstRange;

/* What all the streams of a file share. After the first failure they give zeros. */
typedef struct FstFile {
    int fd;
    uint64_t size;
    uint64_t block_offset; /* of the block being read, for messages */
    struct libdeflate_decompressor *inflater;
    uint8_t *packed;
    size_t packed_capacity;
    AdvsStatus failure;
    AdvsError error;
} FstFile;

/* A short stretch is unpacked whole, and a long one as it is read. */
typedef struct FstStream {
    const uint8_t *at, *end;
    FstFile *file;
    uint8_t *whole;
    Source *source;
    size_t peeked;
} FstStream;

void advs_fst_file_clear(FstFile *file);

/* Notes that the present block is damaged, unless there has been a failure already. */
void advs_fst_damaged(FstFile *file);
void advs_fst_fail(FstFile *file, AdvsStatus status, const AdvsError *error);

static inline AdvsStatus advs_fst_status(const FstFile *file, AdvsError *error)
{
    return file->failure ? FAIL(error, file->failure, "%s", file->error.message) : ADVS_OK;
}

/* The big-endian number of up to eight bytes at offset. */
uint64_t advs_fst_number_at(FstFile *file, uint64_t offset, int size);

/* The variable-length number at *offset, which moves past it. */
uint64_t advs_fst_varint_at(FstFile *file, uint64_t *offset);

/* advs_fst_close() follows in any case. */
void advs_fst_open(FstStream *stream, FstFile *file, FstRange range);

/* Replaces a stream of LZ4 data by the size bytes that it unpacks to. */
void advs_fst_unpack_again(FstStream *stream, uint64_t size);
void advs_fst_close(FstStream *stream);

/* Roughly what a stream of this size takes while it is open. */
size_t advs_fst_stream_memory(uint64_t size);

/* Brings size bytes into view, if there are that many. */
bool advs_fst_refill(FstStream *stream, size_t size);

static inline bool advs_fst_has_more(FstStream *stream)
{
    return stream->at != stream->end || advs_fst_refill(stream, 1);
}

/* They last until the next call. NULL if the stream ends first, which is damage. */
static inline const uint8_t *advs_fst_take(FstStream *stream, size_t size)
{
    if ((size_t)(stream->end - stream->at) < size && !advs_fst_refill(stream, size)) {
        advs_fst_damaged(stream->file);
        return NULL;
    }
    stream->at += size;
    return stream->at - size;
}

static inline unsigned advs_fst_byte(FstStream *stream)
{
    const uint8_t *byte = advs_fst_take(stream, 1);
    return byte ? *byte : 0;
}

/* Seven bits a byte, lowest first. bits, which may be NULL, receives how many there were. */
static inline uint64_t advs_fst_varint(FstStream *stream, int *bits)
{
    uint64_t value = 0;
    int shift = 0;
    for (unsigned byte = 0x80; byte & 0x80 && shift < 64; shift += 7) {
        byte = advs_fst_byte(stream);
        value |= (uint64_t)(byte & 0x7F) << shift;
    }
    if (bits)
        *bits = shift;
    return value;
}

#endif
