/* The contents of zip members. Small ones are inflated whole, on several threads; others stream. */
#include <inttypes.h>
#include <libdeflate.h>
#include <stdlib.h>
#include <string.h>

#include "base/number.h"
#include "capture/input/pipeline.h"
#include "capture/input/zip.h"

enum {
    WHOLE_LIMIT = 12 << 20,
    SLOT_GOAL = 1 << 20,
    MAX_THREADS = 4,
    MAX_EXPANSION = 1100, /* deflate itself cannot pass 1032 */
    MAX_TEXT = 8 << 20,
};

typedef struct Part {
    const ZipMember *member;
    int64_t number;
} Part;

typedef struct Slot {
    size_t first, count; /* parts */
    size_t done;         /* those of them that are in data; the next, if any, has to stream */
    uint8_t *data, *packed;
    size_t size, capacity, packed_capacity;
    struct libdeflate_decompressor *inflater;
} Slot;

typedef struct ZipSource {
    Source source;
    Zip *zip;
    Part *parts;
    size_t part_count, next_part;
    Pipeline pipeline;
    Slot slots[MAX_SLOTS];

    size_t streaming, streaming_end; /* parts */
    Source *stream;
    uint64_t streamed;
    uint32_t crc;
} ZipSource;

static bool fits_whole(const ZipMember *member)
{
    return !member->unfinished && MAX(member->size, member->packed_size) <= WHOLE_LIMIT;
}

static AdvsStatus load_slot(void *owner, int index, AdvsError *error)
{
    ZipSource *source = owner;
    Slot *slot = &source->slots[index];
    if (source->next_part == source->part_count)
        return ADVS_END;
    slot->first = source->next_part;
    size_t size = 0;
    do {
        const ZipMember *member = source->parts[source->next_part++].member;
        if (!fits_whole(member))
            break;
        size += member->size;
    } while (size < SLOT_GOAL && source->next_part < source->part_count);
    slot->count = source->next_part - slot->first;
    if (!slot->data || size > slot->capacity) {
        free(slot->data);
        slot->capacity = size + size / 8;
        slot->data = advs_alloc_large(slot->capacity);
    }
    if (!slot->inflater)
        slot->inflater = libdeflate_alloc_decompressor();
    return slot->data && slot->inflater ? ADVS_OK : FAIL_MEMORY(error);
}

static bool inflate_whole(const Zip *zip, const ZipMember *member, Slot *slot)
{
    uint64_t offset;
    uint8_t *out = slot->data + slot->size;
    if (!fits_whole(member) || advs_zip_locate(zip, member, &offset, NULL) != ADVS_OK)
        return false;
    if (member->method == ZIP_STORED) {
        if (advs_read_at(zip->fd, out, member->size, offset) != (int64_t)member->size)
            return false;
    } else if (!advs_reserve(&slot->packed, &slot->packed_capacity, member->packed_size + 1, 1) ||
               advs_read_at(zip->fd, slot->packed, member->packed_size, offset) !=
                   (int64_t)member->packed_size ||
               libdeflate_deflate_decompress(slot->inflater, slot->packed, member->packed_size, out,
                                             member->size, NULL) != LIBDEFLATE_SUCCESS) {
        return false;
    }
    return libdeflate_crc32(0, out, member->size) == member->crc;
}

/* Whatever fails here is tried again as a stream, which saves what it can and says what is wrong.
 */
static void inflate_slot(void *owner, int index)
{
    ZipSource *source = owner;
    Slot *slot = &source->slots[index];
    for (slot->done = slot->size = 0; slot->done < slot->count; slot->done++) {
        const ZipMember *member = source->parts[slot->first + slot->done].member;
        if (!inflate_whole(source->zip, member, slot))
            break;
        slot->size += member->size;
        source->zip->bytes_read += member->packed_size;
    }
}

static AdvsStatus open_stream(ZipSource *source, const ZipMember *member, AdvsError *error)
{
    uint64_t offset;
    TRY(advs_zip_locate(source->zip, member, &offset, error));
    source->stream = advs_range_source(source->zip->fd, offset, member->packed_size);
    if (member->method == ZIP_DEFLATED)
        source->stream = advs_inflate_source(source->stream, IN_NO_WRAPPER);
    source->streamed = source->crc = 0;
    return source->stream ? ADVS_OK : FAIL_MEMORY(error);
}

static uint64_t packed_offset(const Source *stream)
{
    return (stream->below ? stream->below : stream)->offset;
}

static AdvsStatus next_streamed(ZipSource *source, Span *piece, AdvsError *error)
{
    const ZipMember *member = source->parts[source->streaming].member;
    AdvsStatus status = source->stream ? ADVS_OK : open_stream(source, member, error);
    if (status == ADVS_OK) {
        const uint64_t before = packed_offset(source->stream);
        status = advs_source_peek(source->stream, 1, piece, error);
        advs_source_skip(source->stream, piece->size);
        source->zip->bytes_read += packed_offset(source->stream) - before;
    }
    if (status == ADVS_OK) {
        source->streamed += piece->size;
        source->crc = libdeflate_crc32(source->crc, piece->data, piece->size);
    }
    if (status < 0 ||
        (status == ADVS_OK && (member->unfinished || source->streamed <= member->size)))
        return status;
    /* The directory says that the member is whole, so only a shrunken file ends within it. */
    const Source *file =
        source->stream && source->stream->below ? source->stream->below : source->stream;
    if (member->unfinished || !file || file->cut) {
        source->zip->cut = true;
        return ADVS_END;
    }
    if (source->streamed != member->size || source->crc != member->crc)
        return FAIL(error, ADVS_ERR_INPUT,
                    "the archive's member '%s', at byte %" PRIu64
                    ", does not have its stated size or checksum; copy or save the capture again",
                    member->name, member->header_offset);
    advs_source_free(&source->stream);
    source->streaming++;
    return ADVS_OK;
}

static AdvsStatus next_of_members(Source *base, Span *piece, AdvsError *error)
{
    ZipSource *source = (ZipSource *)base;
    if (source->streaming < source->streaming_end)
        return next_streamed(source, piece, error);
    int index;
    TRY(advs_pipeline_next(&source->pipeline, &index, error));
    const Slot *slot = &source->slots[index];
    *piece = (Span){slot->data, slot->size};
    source->streaming = slot->first + slot->done;
    source->streaming_end = slot->first + slot->count;
    return ADVS_OK;
}

static void close_members(Source *base)
{
    ZipSource *source = (ZipSource *)base;
    advs_pipeline_stop(&source->pipeline);
    for (int i = 0; i < MAX_SLOTS; i++) {
        free(source->slots[i].data);
        free(source->slots[i].packed);
        libdeflate_free_decompressor(source->slots[i].inflater);
    }
    advs_source_free(&source->stream);
    free(source->parts);
}

static AdvsStatus check_member(const ZipMember *member, AdvsError *error)
{
    if (member->encrypted || (member->method != ZIP_STORED && member->method != ZIP_DEFLATED))
        return FAIL(error, ADVS_ERR_INPUT,
                    "the archive's member '%s' is encrypted, or packed by a method other than "
                    "deflate; save the capture again from the analyzer's own program",
                    member->name);
    if (!member->unfinished && member->size / MAX_EXPANSION > member->packed_size)
        return FAIL(error, ADVS_ERR_INPUT,
                    "the archive's member '%s' claims to expand more than %d times, so it is "
                    "damaged; copy or save the capture again",
                    member->name, MAX_EXPANSION);
    return ADVS_OK;
}

static int compare_parts(const void *a, const void *b)
{
    const Part *x = a, *y = b;
    return (x->number > y->number) - (x->number < y->number);
}

static AdvsStatus list_parts(ZipSource *source, const char *prefix, bool numbered, AdvsError *error)
{
    const Zip *zip = source->zip;
    const size_t length = strlen(prefix);
    size_t capacity = 0;
    for (size_t i = 0; i < zip->count; i++) {
        Part part = {&zip->members[i]};
        if (strncmp(part.member->name, prefix, length) != 0)
            continue;
        const char *rest = part.member->name + length;
        if (numbered ? !advs_parse_integer(rest, &part.number) || part.number < 0 : *rest)
            continue;
        TRY(check_member(part.member, error));
        if (!advs_reserve(&source->parts, &capacity, source->part_count + 1, sizeof(Part)))
            return FAIL_MEMORY(error);
        source->parts[source->part_count++] = part;
    }
    if (source->part_count)
        qsort(source->parts, source->part_count, sizeof(Part), compare_parts);
    for (size_t i = 1; i < source->part_count; i++) {
        const Part *part = &source->parts[i];
        if (part->number - 1 == part[-1].number)
            continue;
        if (!zip->cut)
            return FAIL(error, ADVS_ERR_INPUT,
                        "the archive's member '%s' is followed by '%s', so samples are missing or "
                        "repeated; save the capture again",
                        part[-1].member->name, part->member->name);
        source->part_count = i;
    }
    return ADVS_OK;
}

AdvsStatus advs_zip_source(Source **source_handle, Zip *zip, const char *prefix, bool numbered,
                           int threads, AdvsError *error)
{
    ZipSource *source = calloc(1, sizeof(*source));
    if (!source)
        return FAIL_MEMORY(error);
    source->source = (Source){.next = next_of_members, .close = close_members};
    source->zip = zip;
    source->pipeline = (Pipeline){source, load_slot, inflate_slot};
    advs_pipeline_start(&source->pipeline, MIN(threads, MAX_THREADS), 2);
    *source_handle = &source->source;
    const AdvsStatus status = list_parts(source, prefix, numbered, error);
    if (status != ADVS_OK)
        advs_source_free(source_handle);
    return status;
}

AdvsStatus advs_zip_text(char **text, Zip *zip, const char *name, AdvsError *error)
{
    Source *source;
    Span span = {0};
    TRY(advs_zip_source(&source, zip, name, false, 1, error));
    AdvsStatus status = advs_source_peek(source, MAX_TEXT + 1, &span, error);
    if (status == ADVS_OK && span.size > MAX_TEXT)
        status = FAIL(error, ADVS_ERR_INPUT,
                      "the archive's member '%s' is larger than %d MiB, so it is no capture's "
                      "header; save the capture again",
                      name, MAX_TEXT >> 20);
    if (status == ADVS_OK) {
        *text = strndup((const char *)span.data, span.size);
        status = *text ? ADVS_OK : FAIL_MEMORY(error);
    }
    advs_source_free(&source);
    return status;
}
