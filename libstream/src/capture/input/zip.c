/* The list of an archive's members. */
#include "capture/input/zip.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

enum {
    LOCAL_SIZE = 30,
    CENTRAL_SIZE = 46,
    END_SIZE = 22,
    LOCATOR_SIZE = 20,
    END64_SIZE = 56,
    TAIL_SIZE = 0xFFFF + END_SIZE + LOCATOR_SIZE,
    MAX_MEMBERS = 1 << 20,
    FLAG_ENCRYPTED = 1,
    FLAG_SIZES_FOLLOW = 8,
};

static AdvsStatus read_exactly(const Zip *zip, void *buffer, size_t size, uint64_t offset,
                               bool *whole, AdvsError *error)
{
    const int64_t got = offset < zip->file_size ? advs_read_at(zip->fd, buffer, size, offset) : 0;
    if (got < 0)
        return FAIL(error, ADVS_ERR_IO, "cannot read the capture: %m");
    *whole = (size_t)got == size;
    return ADVS_OK;
}

static void read_wide_sizes(ZipMember *member, Span extra)
{
    for (size_t at = 0, size; at + 4 <= extra.size; at += 4 + size) {
        size = MIN(advs_load_le(extra.data + at + 2, 2), extra.size - at - 4);
        if (advs_load_le(extra.data + at, 2) != 1)
            continue;
        uint64_t *fields[] = {&member->size, &member->packed_size, &member->header_offset};
        for (size_t i = 0, used = 0; i < ARRAY_SIZE(fields) && used + 8 <= size; i++) {
            if (*fields[i] == UINT32_MAX) {
                *fields[i] = advs_load_le(extra.data + at + 4 + used, 8);
                used += 8;
            }
        }
    }
}

/* fields are those that both kinds of header have, from the flags on. */
static AdvsStatus add_member(Zip *zip, const uint8_t *fields, const uint8_t *name, uint64_t offset,
                             AdvsError *error)
{
    if (zip->count == MAX_MEMBERS)
        return FAIL(error, ADVS_ERR_INPUT,
                    "the archive has more than %d members; save a shorter capture", MAX_MEMBERS);
    if (!advs_reserve(&zip->members, &zip->capacity, zip->count + 1, sizeof(ZipMember)))
        return FAIL_MEMORY(error);
    ZipMember *member = &zip->members[zip->count++];
    *member = (ZipMember){
        .header_offset = offset,
        .encrypted = fields[0] & FLAG_ENCRYPTED,
        .method = (uint16_t)advs_load_le(fields + 2, 2),
        .crc = (uint32_t)advs_load_le(fields + 8, 4),
        .packed_size = advs_load_le(fields + 12, 4),
        .size = advs_load_le(fields + 16, 4),
    };
    const size_t name_size = advs_load_le(fields + 20, 2);
    if (name_size < sizeof(member->name))
        memcpy(member->name, name, name_size);
    read_wide_sizes(member, (Span){name + name_size, advs_load_le(fields + 22, 2)});
    return ADVS_OK;
}

/* The whole of the header that comes next, whose name and extra field follow fixed bytes. It is
 * empty when there is none. */
static AdvsStatus peek_header(Source *source, uint32_t signature, size_t fixed, Span *header,
                              AdvsError *error)
{
    Span span = {0};
    AdvsStatus status = advs_source_peek(source, fixed, &span, error);
    *header = (Span){0};
    if (span.size >= fixed && advs_load_le(span.data, 4) == signature) {
        size_t size = fixed;
        for (size_t at = fixed == LOCAL_SIZE ? 26 : 28; at < MIN(fixed, 34); at += 2)
            size += advs_load_le(span.data + at, 2);
        status = advs_source_peek(source, size, &span, error);
        *header = (Span){span.data, span.size >= size ? size : 0};
    }
    return status < 0 ? status : ADVS_OK;
}

typedef struct Directory {
    bool found;
    uint64_t offset, count;
} Directory;

static AdvsStatus find_directory(const Zip *zip, uint8_t *tail, Directory *directory,
                                 AdvsError *error)
{
    const size_t size = MIN(zip->file_size, TAIL_SIZE);
    bool whole;
    TRY(read_exactly(zip, tail, size, zip->file_size - size, &whole, error));
    size_t end = whole ? size : 0;
    while (end >= END_SIZE && advs_load_le(tail + end - END_SIZE, 4) != ZIP_END)
        end--;
    if (end < END_SIZE)
        return ADVS_OK;
    const uint8_t *record = tail + end - END_SIZE;
    *directory = (Directory){true, advs_load_le(record + 16, 4), advs_load_le(record + 10, 2)};
    if (end < END_SIZE + LOCATOR_SIZE || advs_load_le(record - LOCATOR_SIZE, 4) != ZIP64_LOCATOR)
        return ADVS_OK;
    TRY(read_exactly(zip, tail, END64_SIZE, advs_load_le(record - LOCATOR_SIZE + 8, 8), &whole,
                     error));
    *directory = (Directory){whole && advs_load_le(tail, 4) == ZIP64_END,
                             advs_load_le(tail + 48, 8), advs_load_le(tail + 32, 8)};
    return ADVS_OK;
}

static AdvsStatus list_members(Zip *zip, Source *source, AdvsError *error)
{
    for (Span header;; advs_source_skip(source, header.size)) {
        TRY(peek_header(source, ZIP_CENTRAL_HEADER, CENTRAL_SIZE, &header, error));
        if (!header.size)
            return ADVS_OK;
        TRY(add_member(zip, header.data + 8, header.data + CENTRAL_SIZE,
                       advs_load_le(header.data + 42, 4), error));
    }
}

/* Marks the archive as cut if it has no whole directory. */
static AdvsStatus read_directory(Zip *zip, AdvsError *error)
{
    Directory directory = {0};
    uint8_t *tail = malloc(TAIL_SIZE);
    AdvsStatus status = tail ? find_directory(zip, tail, &directory, error) : FAIL_MEMORY(error);
    free(tail);
    zip->cut = !directory.found || directory.offset >= zip->file_size;
    if (status != ADVS_OK || zip->cut)
        return status;
    Source *source =
        advs_range_source(zip->fd, directory.offset, zip->file_size - directory.offset);
    status = source ? list_members(zip, source, error) : FAIL_MEMORY(error);
    advs_source_free(&source);
    zip->cut = zip->count < directory.count;
    return status;
}

/* Lists the member whose own header is at offset, and moves past it: to the file's end after the
 * last. */
static AdvsStatus salvage_member(Zip *zip, Source *source, uint64_t *offset, AdvsError *error)
{
    const uint64_t start = *offset;
    Span header;
    *offset = zip->file_size;
    TRY(peek_header(source, ZIP_LOCAL_HEADER, LOCAL_SIZE, &header, error));
    if (!header.size)
        return ADVS_OK;
    TRY(add_member(zip, header.data + 6, header.data + LOCAL_SIZE, start, error));
    ZipMember *member = &zip->members[zip->count - 1];
    const uint64_t left = zip->file_size - start - header.size;
    member->unfinished = member->packed_size > left || (header.data[6] & FLAG_SIZES_FOLLOW);
    if (member->unfinished)
        member->packed_size = left;
    *offset = start + header.size + member->packed_size;
    return ADVS_OK;
}

static AdvsStatus salvage(Zip *zip, AdvsError *error)
{
    enum { LONGEST_HEADER = 1024 };
    zip->count = 0;
    AdvsStatus status = ADVS_OK;
    for (uint64_t offset = 0; status == ADVS_OK && offset < zip->file_size;) {
        Source *source =
            advs_range_source(zip->fd, offset, MIN(zip->file_size - offset, LONGEST_HEADER));
        status = source ? salvage_member(zip, source, &offset, error) : FAIL_MEMORY(error);
        advs_source_free(&source);
    }
    return status;
}

AdvsStatus advs_zip_open(Zip **zip_handle, int fd, AdvsError *error)
{
    struct stat file;
    if (fstat(fd, &file) != 0)
        return FAIL(error, ADVS_ERR_IO, "cannot read the capture: %m");
    Zip *zip = *zip_handle = calloc(1, sizeof(*zip));
    if (!zip)
        return FAIL_MEMORY(error);
    zip->fd = fd;
    zip->file_size = (uint64_t)file.st_size;
    AdvsStatus status = read_directory(zip, error);
    if (status == ADVS_OK && zip->cut)
        status = salvage(zip, error);
    if (status != ADVS_OK)
        advs_zip_free(zip_handle);
    return status;
}

void advs_zip_free(Zip **zip)
{
    if (*zip)
        free((*zip)->members);
    free(*zip);
    *zip = NULL;
}

const ZipMember *advs_zip_find(const Zip *zip, const char *name)
{
    for (size_t i = 0; i < zip->count; i++) {
        if (strcmp(zip->members[i].name, name) == 0)
            return &zip->members[i];
    }
    return NULL;
}

AdvsStatus advs_zip_locate(const Zip *zip, const ZipMember *member, uint64_t *offset,
                           AdvsError *error)
{
    uint8_t header[LOCAL_SIZE];
    bool whole;
    TRY(read_exactly(zip, header, LOCAL_SIZE, member->header_offset, &whole, error));
    if (!whole && member->header_offset < zip->file_size)
        return ADVS_END;
    if (!whole || advs_load_le(header, 4) != ZIP_LOCAL_HEADER ||
        member->packed_size > zip->file_size)
        return FAIL(error, ADVS_ERR_INPUT,
                    "the archive is damaged at byte %" PRIu64 "; copy or save the capture again",
                    member->header_offset);
    *offset = member->header_offset + LOCAL_SIZE + advs_load_le(header + 26, 2) +
              advs_load_le(header + 28, 2);
    return ADVS_OK;
}
