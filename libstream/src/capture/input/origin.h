/* Where a capture's bytes come from: a file, a pipe or the caller. */
#ifndef ADVS_CAPTURE_ORIGIN_H
#define ADVS_CAPTURE_ORIGIN_H

#include "capture/input/kept.h"
#include "capture/input/read_ahead.h"

typedef struct Origin {
    int fd; /* -1 when bytes are pushed */
    bool owns_fd, is_folder;
    char extension[8]; /* of the path; empty if it has none, or a longer one */
    uint64_t size;     /* of a regular file, which can be read again; else 0 */
    uint64_t offset;   /* bytes handed out since the start or the rewind */
    uint64_t next_pause;
    bool ended;   /* by the caller or by the pipe */
    bool stopped; /* the caller wants no more of a file or a pipe */
    Span pushed;
    uint8_t *buffer;
    ReadAhead *ahead;

    bool keeping; /* what cannot be read again is copied to kept */
    Kept kept;
} Origin;

/* A NULL path is for pushed bytes. advs_origin_close() follows in any case. */
AdvsStatus advs_origin_open(Origin *origin, const char *path, AdvsError *error);
void advs_origin_close(Origin *origin);

/* Reads from the first byte. Only one exists at a time. NULL when out of memory. */
Source *advs_origin_source(Origin *origin);

/* From here on, a long regular file is read by a second thread too. */
void advs_origin_read_ahead(Origin *origin);

/* An empty file that has no name and goes away when closed. */
AdvsStatus advs_open_spool(int *fd, AdvsError *error);

/* Appends all of source to the file, and counts it in size. Repeat it until ADVS_OK. */
AdvsStatus advs_spool(Source *source, int fd, uint64_t *size, AdvsError *error);

#endif
