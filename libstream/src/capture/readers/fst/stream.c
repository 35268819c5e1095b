#include "capture/readers/fst/stream.h"

#include <inttypes.h>
#include <libdeflate.h>
#include <lz4.h>
#include <stdlib.h>

/* Up to this size, the whole takes less memory than the buffers for unpacking it in pieces. */
enum { WHOLE_LIMIT = 320 << 10, LONGEST_VARINT = 10 };

static const uint8_t nothing[1];

void advs_fst_file_clear(FstFile *file)
{
    libdeflate_free_decompressor(file->inflater);
    free(file->packed);
}

void advs_fst_damaged(FstFile *file)
{
    if (!file->failure)
        file->failure = FAIL(&file->error, ADVS_ERR_INPUT,
                             "the FST file's block at byte %" PRIu64
                             " is damaged; copy or write the dump again",
                             file->block_offset);
}

void advs_fst_fail(FstFile *file, AdvsStatus status, const AdvsError *error)
{
    if (status == ADVS_ERR_INPUT)
        advs_fst_damaged(file);
    else if (!file->failure)
        file->failure =
            error ? FAIL(&file->error, status, "%s", error->message) : FAIL_MEMORY(&file->error);
}

static bool read_exactly(FstFile *file, void *buffer, size_t size, uint64_t offset)
{
    const bool inside = offset <= file->size && size <= file->size - offset;
    const int64_t got = inside && !file->failure ? advs_read_at(file->fd, buffer, size, offset) : 0;
    if (got < 0)
        file->failure = FAIL(&file->error, ADVS_ERR_IO, "cannot read the capture: %m");
    else if ((size_t)got < size)
        advs_fst_damaged(file);
    return !file->failure;
}

uint64_t advs_fst_number_at(FstFile *file, uint64_t offset, int size)
{
    uint8_t bytes[8];
    if (!read_exactly(file, bytes, (size_t)size, offset))
        return 0;
    uint64_t value = 0;
    for (int i = 0; i < size; i++)
        value = value << 8 | bytes[i];
    return value;
}

uint64_t advs_fst_varint_at(FstFile *file, uint64_t *offset)
{
    uint8_t bytes[LONGEST_VARINT] = {0};
    read_exactly(file, bytes, *offset < file->size ? MIN(sizeof(bytes), file->size - *offset) : 1,
                 *offset);
    FstStream stream = {bytes, bytes + sizeof(bytes), file};
    const uint64_t value = advs_fst_varint(&stream, NULL);
    *offset += (uint64_t)(stream.at - bytes);
    return value;
}

static void unpack_whole(FstStream *stream, FstRange range)
{
    FstFile *file = stream->file;
    if (!file->inflater)
        file->inflater = libdeflate_alloc_decompressor();
    stream->whole = malloc(range.size + 1);
    if (!stream->whole || !file->inflater ||
        !advs_reserve(&file->packed, &file->packed_capacity, range.packed_size + 1, 1)) {
        advs_fst_fail(file, ADVS_ERR_MEMORY, NULL);
        return;
    }
    bool good = read_exactly(file, range.packing == FST_PLAIN ? stream->whole : file->packed,
                             range.packed_size, range.offset);
    if (good && range.packing == FST_ZLIB)
        good = libdeflate_zlib_decompress(file->inflater, file->packed, range.packed_size,
                                          stream->whole, range.size, NULL) == LIBDEFLATE_SUCCESS;
    else if (good && range.packing == FST_LZ4)
        good = LZ4_decompress_safe((const char *)file->packed, (char *)stream->whole,
                                   (int)range.packed_size, (int)range.size) == (int)range.size;
    if (!good) {
        advs_fst_damaged(file);
        return;
    }
    stream->at = stream->whole;
    stream->end = stream->whole + range.size;
}

void advs_fst_open(FstStream *stream, FstFile *file, FstRange range)
{
    *stream = (FstStream){nothing, nothing, file};
    if (range.packing == FST_PLAIN)
        range.size = range.packed_size;
    if (range.offset > file->size || range.packed_size > file->size - range.offset)
        advs_fst_damaged(file);
    if (file->failure)
        return;
    if (MAX(range.size, range.packed_size) <= WHOLE_LIMIT && range.packing != FST_FASTLZ &&
        range.packing != FST_GZIP) {
        unpack_whole(stream, range);
        return;
    }
    Source *source = advs_range_source(file->fd, range.offset, range.packed_size);
    if (range.packing == FST_ZLIB || range.packing == FST_GZIP)
        source = advs_inflate_source(source, range.packing == FST_ZLIB ? IN_ZLIB : IN_GZIP);
    else if (range.packing != FST_PLAIN)
        source = advs_lz_source(source, range.packing == FST_LZ4 ? LZ_LZ4 : LZ_FASTLZ, range.size);
    stream->source = source;
    if (!source)
        advs_fst_fail(file, ADVS_ERR_MEMORY, NULL);
}

typedef struct WholeSource {
    Source source;
    Span bytes;
} WholeSource;

static AdvsStatus next_of_whole(Source *source, Span *piece, AdvsError *error)
{
    (void)error;
    WholeSource *whole = (WholeSource *)source;
    *piece = whole->bytes;
    whole->bytes.size = 0;
    return piece->size ? ADVS_OK : ADVS_END;
}

void advs_fst_unpack_again(FstStream *stream, uint64_t size)
{
    WholeSource *whole = stream->source ? NULL : malloc(sizeof(*whole));
    if (whole) {
        *whole = (WholeSource){{.next = next_of_whole},
                               {stream->at, (size_t)(stream->end - stream->at)}};
        stream->source = &whole->source;
    }
    stream->at = stream->end;
    stream->source = advs_lz_source(stream->source, LZ_LZ4, size);
    if (!stream->source)
        advs_fst_fail(stream->file, ADVS_ERR_MEMORY, NULL);
}

void advs_fst_close(FstStream *stream)
{
    free(stream->whole);
    advs_source_free(&stream->source);
    *stream = (FstStream){nothing, nothing, stream->file};
}

size_t advs_fst_stream_memory(uint64_t size)
{
    return MIN(size, WHOLE_LIMIT);
}

bool advs_fst_refill(FstStream *stream, size_t size)
{
    if (!stream->source || stream->file->failure)
        return false;
    Span span = {0};
    AdvsError error;
    advs_source_skip(stream->source, stream->peeked - (size_t)(stream->end - stream->at));
    const AdvsStatus status = advs_source_peek(stream->source, size, &span, &error);
    if (status < 0)
        advs_fst_fail(stream->file, status, &error);
    else if (advs_source_is_cut(stream->source))
        advs_fst_damaged(stream->file);
    stream->peeked = span.size;
    stream->at = span.size ? span.data : nothing;
    stream->end = stream->at + span.size;
    return span.size >= size;
}
