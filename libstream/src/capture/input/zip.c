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
                               AdvsError *error)
{
    const int64_t got = offset < zip->file_size ? advs_read_at(zip->fd, buffer, size, offset) : 0;
    if (got < 0)
        return FAIL(error, ADVS_ERR_IO, "cannot read the capture: %m");
    return (size_t)got == size ? ADVS_OK : ADVS_END;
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

/* The whole of the header that comes next, whose name and extra field follow fixed bytes.
 * ADVS_END when there is none. */
static AdvsStatus peek_header(Source *source, uint32_t signature, size_t fixed, Span *header,
                              AdvsError *error)
{
    TRY(advs_source_peek(source, fixed, header, error));
    if (header->size < fixed || advs_load_le(header->data, 4) != signature)
        return ADVS_END;
    size_t size = fixed;
    for (size_t at = fixed == LOCAL_SIZE ? 26 : 28; at < MIN(fixed, 34); at += 2)
        size += advs_load_le(header->data + at, 2);
    TRY(advs_source_peek(source, size, header, error));
    if (header->size < size)
        return ADVS_END;
    header->size = size;
    return ADVS_OK;
}

/* ADVS_END when the archive has no end record. */
static AdvsStatus find_directory(const Zip *zip, uint8_t *tail, uint64_t *offset, uint64_t *count,
                                 AdvsError *error)
{
    const size_t size = MIN(zip->file_size, TAIL_SIZE);
    TRY(read_exactly(zip, tail, size, zip->file_size - size, error));
    size_t end = size;
    while (end >= END_SIZE && advs_load_le(tail + end - END_SIZE, 4) != ZIP_END)
        end--;
    if (end < END_SIZE)
        return ADVS_END;
    const uint8_t *record = tail + end - END_SIZE;
    *count = advs_load_le(record + 10, 2);
    *offset = advs_load_le(record + 16, 4);
    if (end < END_SIZE + LOCATOR_SIZE || advs_load_le(record - LOCATOR_SIZE, 4) != ZIP64_LOCATOR)
        return ADVS_OK;
    TRY(read_exactly(zip, tail, END64_SIZE, advs_load_le(record - LOCATOR_SIZE + 8, 8), error));
    *count = advs_load_le(tail + 32, 8);
    *offset = advs_load_le(tail + 48, 8);
    return advs_load_le(tail, 4) == ZIP64_END ? ADVS_OK : ADVS_END;
}

static AdvsStatus read_directory(Zip *zip, AdvsError *error)
{
    uint64_t offset = 0, count = 0;
    uint8_t *tail = malloc(TAIL_SIZE);
    AdvsStatus status =
        tail ? find_directory(zip, tail, &offset, &count, error) : FAIL_MEMORY(error);
    free(tail);
    TRY(status);
    if (offset >= zip->file_size)
        return ADVS_END;
    Source *source = advs_range_source(zip->fd, offset, zip->file_size - offset);
    if (!source)
        return FAIL_MEMORY(error);
    Span header;
    while ((status = peek_header(source, ZIP_CENTRAL_HEADER, CENTRAL_SIZE, &header, error)) ==
               ADVS_OK &&
           (status = add_member(zip, header.data + 8, header.data + CENTRAL_SIZE,
                                advs_load_le(header.data + 42, 4), error)) == ADVS_OK)
        advs_source_skip(source, header.size);
    advs_source_free(&source);
    return status == ADVS_END && zip->count >= count ? ADVS_OK : status;
}

/* Lists the member whose own header is at offset, and moves past it. ADVS_END after the last. */
static AdvsStatus salvage_member(Zip *zip, Source *source, uint64_t *offset, AdvsError *error)
{
    Span header;
    TRY(peek_header(source, ZIP_LOCAL_HEADER, LOCAL_SIZE, &header, error));
    TRY(add_member(zip, header.data + 6, header.data + LOCAL_SIZE, *offset, error));
    ZipMember *member = &zip->members[zip->count - 1];
    const uint64_t left = zip->file_size - *offset - header.size;
    member->unfinished = member->packed_size > left || (header.data[6] & FLAG_SIZES_FOLLOW);
    if (member->unfinished) {
        member->packed_size = left;
        return ADVS_END;
    }
    *offset += header.size + member->packed_size;
    return ADVS_OK;
}

static AdvsStatus salvage(Zip *zip, AdvsError *error)
{
    enum { LONGEST_HEADER = 1024 };
    zip->cut = true;
    zip->count = 0;
    AdvsStatus status = ADVS_OK;
    for (uint64_t offset = 0; status == ADVS_OK;) {
        Source *source =
            advs_range_source(zip->fd, offset, MIN(zip->file_size - offset, LONGEST_HEADER));
        status = source ? salvage_member(zip, source, &offset, error) : FAIL_MEMORY(error);
        advs_source_free(&source);
    }
    return status == ADVS_END ? ADVS_OK : status;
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
    if (status == ADVS_END)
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
    const AdvsStatus status = read_exactly(zip, header, LOCAL_SIZE, member->header_offset, error);
    if (status < 0 || (status == ADVS_END && member->header_offset < zip->file_size))
        return status;
    if (status == ADVS_END || advs_load_le(header, 4) != ZIP_LOCAL_HEADER ||
        member->packed_size > zip->file_size)
        return FAIL(error, ADVS_ERR_INPUT,
                    "the archive is damaged at byte %" PRIu64 "; copy or save the capture again",
                    member->header_offset);
    *offset = member->header_offset + LOCAL_SIZE + advs_load_le(header + 26, 2) +
              advs_load_le(header + 28, 2);
    return ADVS_OK;
}
