/* A sigrok session. Each member is packed in memory first, so the archive is written in one pass.
 */
#include <libdeflate.h>
#include <stdio.h>
#include <stdlib.h>

#include "capture/input/zip.h"
#include "capture/words.h"
#include "capture/writers/writer.h"

enum {
    CHUNK_BYTES = 4 << 20,
    BUFFER_BYTES = CHUNK_BYTES + 8 * WRITER_BATCH,
    FIRST_DOS_DATE = 0x21,
    ZIP64_VERSION = 45,
};

typedef struct SigrokWriter {
    struct libdeflate_compressor *deflater;
    uint8_t *chunk, *packed;
    size_t chunk_size;
    unsigned chunk_count;
    ZipMember *members;
    size_t member_count, member_capacity;
    uint64_t offset;
} SigrokWriter;

static void put_bytes(AdvsWriter *writer, const void *data, size_t size)
{
    advs_writer_append(writer, data, size);
    ((SigrokWriter *)writer->state)->offset += size;
}

/* sizes has a digit for each number: its length in bytes. */
static void put_numbers(AdvsWriter *writer, const char *sizes, const uint64_t *numbers)
{
    for (; *sizes; sizes++)
        put_bytes(writer, numbers++, (size_t)(*sizes - '0'));
}

#define PUT_NUMBERS(writer, sizes, ...) put_numbers(writer, sizes, (uint64_t[]){__VA_ARGS__})

static void put_description(AdvsWriter *writer, const ZipMember *member, size_t extra_size)
{
    PUT_NUMBERS(writer, "2222244422", extra_size ? ZIP64_VERSION : 20, 0, member->method, 0,
                FIRST_DOS_DATE, member->crc, member->packed_size, member->size,
                strlen(member->name), extra_size);
}

static void put_member(AdvsWriter *writer, const char *name, const void *data, size_t size)
{
    SigrokWriter *sigrok = writer->state;
    if (!advs_reserve(&sigrok->members, &sigrok->member_capacity, sigrok->member_count + 1,
                      sizeof(ZipMember))) {
        writer->failure = ADVS_ERR_MEMORY;
        return;
    }
    const size_t packed =
        libdeflate_deflate_compress(sigrok->deflater, data, size, sigrok->packed, size);
    ZipMember *member = &sigrok->members[sigrok->member_count++];
    *member = (ZipMember){.header_offset = sigrok->offset,
                          .packed_size = packed ? packed : size,
                          .size = size,
                          .crc = libdeflate_crc32(0, data, size),
                          .method = packed ? ZIP_DEFLATED : ZIP_STORED};
    snprintf(member->name, sizeof(member->name), "%s", name);
    PUT_NUMBERS(writer, "4", ZIP_LOCAL_HEADER);
    put_description(writer, member, 0);
    put_bytes(writer, name, strlen(name));
    put_bytes(writer, packed ? sigrok->packed : data, member->packed_size);
}

static void start_sigrok(AdvsWriter *writer)
{
    SigrokWriter *sigrok = writer->state;
    const WriterLayout *layout = &writer->layout;
    sigrok->deflater = libdeflate_alloc_compressor(1);
    sigrok->chunk = malloc(BUFFER_BYTES);
    sigrok->packed = malloc(BUFFER_BYTES);
    if (!sigrok->deflater || !sigrok->chunk || !sigrok->packed) {
        writer->failure = ADVS_ERR_MEMORY;
        return;
    }
    char *text = (char *)sigrok->chunk, *end = text;
    end += sprintf(end,
                   "[global]\nsigrok version=0.5.2\n\n[device 1]\ncapturefile=logic-1\n"
                   "total probes=%d\ntotal analog=0\n",
                   layout->bit_count);
    if (layout->sample_rate >= 1)
        end += sprintf(end, "samplerate=%.0f Hz\n", layout->sample_rate);
    for (int bit = 0; bit < layout->bit_count; bit++) {
        if (layout->names[bit])
            end += sprintf(end, "probe%d=%.*s\n", bit + 1, MAX_NAME_LENGTH, layout->names[bit]);
    }
    end += sprintf(end, "unitsize=%d\n", (layout->bit_count + 7) / 8);
    /* sigrok would take a backslash for an escape. */
    for (char *c = text; (c = strchr(c, '\\'));)
        *c = '/';
    put_member(writer, "version", "2", 1);
    put_member(writer, "metadata", text, (size_t)(end - text));
}

static void put_chunk(AdvsWriter *writer)
{
    SigrokWriter *sigrok = writer->state;
    char name[32];
    snprintf(name, sizeof(name), "logic-1-%u", ++sigrok->chunk_count);
    put_member(writer, name, sigrok->chunk, sigrok->chunk_size);
    sigrok->chunk_size = 0;
}

static void put_sigrok(AdvsWriter *writer, const uint64_t *words, const uint64_t *times,
                       size_t count)
{
    (void)times;
    SigrokWriter *sigrok = writer->state;
    const size_t size = (size_t)(writer->layout.bit_count + 7) / 8,
                 full = CHUNK_BYTES / size * size;
    for (size_t part; count; count -= part, words += part) {
        part = MIN(count, (full - sigrok->chunk_size) / size);
        advs_pack_words(sigrok->chunk + sigrok->chunk_size, words, part, (int)size);
        sigrok->chunk_size += part * size;
        if (sigrok->chunk_size == full)
            put_chunk(writer);
    }
}

static void finish_sigrok(AdvsWriter *writer)
{
    SigrokWriter *sigrok = writer->state;
    if (sigrok->chunk_size || !sigrok->chunk_count)
        put_chunk(writer);
    const uint64_t start = sigrok->offset, count = sigrok->member_count;
    for (size_t i = 0; i < count; i++) {
        const ZipMember *member = &sigrok->members[i];
        const bool far = member->header_offset >= UINT32_MAX;
        PUT_NUMBERS(writer, "42", ZIP_CENTRAL_HEADER, ZIP64_VERSION);
        put_description(writer, member, far ? 12 : 0);
        PUT_NUMBERS(writer, "22244", 0, 0, 0, 0, MIN(member->header_offset, UINT32_MAX));
        put_bytes(writer, member->name, strlen(member->name));
        if (far)
            PUT_NUMBERS(writer, "228", 1, 8, member->header_offset);
    }
    const uint64_t end = sigrok->offset, few = MIN(count, UINT16_MAX);
    if (start >= UINT32_MAX || count >= UINT16_MAX) {
        PUT_NUMBERS(writer, "4822448888", ZIP64_END, 44, ZIP64_VERSION, ZIP64_VERSION, 0, 0, count,
                    count, end - start, start);
        PUT_NUMBERS(writer, "4484", ZIP64_LOCATOR, 0, end, 1);
    }
    PUT_NUMBERS(writer, "42222442", ZIP_END, 0, 0, few, few, end - start, MIN(start, UINT32_MAX),
                0);
}

static void close_sigrok(AdvsWriter *writer)
{
    SigrokWriter *sigrok = writer->state;
    libdeflate_free_compressor(sigrok->deflater);
    free(sigrok->chunk);
    free(sigrok->packed);
    free(sigrok->members);
}

const WriterFormat advs_sigrok_format = {
    "sr", true, false, sizeof(SigrokWriter), start_sigrok, put_sigrok, finish_sigrok, close_sigrok,
};
