/* Zip archives, also those that have lost their end, which general zip libraries refuse. */
#ifndef ADVS_CAPTURE_ZIP_H
#define ADVS_CAPTURE_ZIP_H

#include "capture/input/source.h"

enum {
    ZIP_LOCAL_HEADER = 0x04034B50,
    ZIP_CENTRAL_HEADER = 0x02014B50,
    ZIP_END = 0x06054B50,
    ZIP64_END = 0x06064B50,
    ZIP64_LOCATOR = 0x07064B50,
    ZIP_STORED = 0,
    ZIP_DEFLATED = 8,
};

typedef struct ZipMember {
    char name[48]; /* empty when longer, since no capture format has such a name */
    uint64_t header_offset, packed_size, size;
    uint32_t crc;
    uint16_t method;
    bool encrypted;
    bool unfinished; /* the file ends within it, or its sizes are unknown */
} ZipMember;

typedef struct Zip Zip;
struct Zip {
    int fd;
    uint64_t file_size;
    ZipMember *members;
    size_t count, capacity;
    _Atomic bool cut;
    _Atomic uint64_t bytes_read;
};

/* The descriptor is borrowed. */
AdvsStatus advs_zip_open(Zip **zip, int fd, AdvsError *error);
void advs_zip_free(Zip **zip);
const ZipMember *advs_zip_find(const Zip *zip, const char *name);

/* Where the member's packed bytes start. ADVS_END if the file ends first. */
AdvsStatus advs_zip_locate(const Zip *zip, const ZipMember *member, uint64_t *offset,
                           AdvsError *error);

/* The members called PREFIXn, joined in the order of n, or with numbered false the one called
 * prefix. With no such member the source is empty. A missing number is an error, unless the
 * archive is cut. */
AdvsStatus advs_zip_source(Source **source, Zip *zip, const char *prefix, bool numbered,
                           int threads, AdvsError *error);

/* A small member as a string, which the caller frees. */
AdvsStatus advs_zip_text(char **text, Zip *zip, const char *name, AdvsError *error);

#endif
