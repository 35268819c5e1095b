#include "capture/input/origin.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    PIECE = 1 << 18, /* stays in the second-level cache between the read and its use */
    PAUSE_BYTES = 8 << 20,
    PIPE_BYTES = 1 << 20,
    READ_AHEAD_BYTES = 16 << 20,
};

typedef struct OriginSource {
    Source source;
    Origin *origin;
} OriginSource;

AdvsStatus advs_origin_open(Origin *origin, const char *path, AdvsError *error)
{
    *origin = (Origin){.fd = -1};
    if (!path)
        return ADVS_OK;
    const char *dot = strrchr(path, '.');
    if (dot && strlen(dot) <= sizeof(origin->extension))
        memcpy(origin->extension, dot + 1, strlen(dot));
    origin->owns_fd = strcmp(path, "-") != 0;
    origin->fd = origin->owns_fd ? open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY) : STDIN_FILENO;
    struct stat status;
    if (origin->fd < 0 || fstat(origin->fd, &status) != 0)
        return FAIL(error, ADVS_ERR_IO, "cannot open '%s': %m; check the path", path);
    origin->is_folder = S_ISDIR(status.st_mode);
    if (S_ISREG(status.st_mode) && lseek(origin->fd, 0, SEEK_CUR) == 0)
        origin->size = (uint64_t)status.st_size;
    if (S_ISFIFO(status.st_mode) && fcntl(origin->fd, F_GETPIPE_SZ) < PIPE_BYTES)
        fcntl(origin->fd, F_SETPIPE_SZ, PIPE_BYTES);
    origin->buffer = advs_alloc_large(PIECE);
    return origin->buffer ? ADVS_OK : FAIL_MEMORY(error);
}

void advs_origin_close(Origin *origin)
{
    if (origin->owns_fd && origin->fd >= 0)
        close(origin->fd);
    free(origin->buffer);
    advs_kept_clear(&origin->kept);
}

static AdvsStatus read_piece(Origin *origin, Span *piece, AdvsError *error)
{
    if (origin->offset >= origin->next_pause) {
        origin->next_pause = origin->offset + PAUSE_BYTES;
        return ADVS_AGAIN;
    }
    if (origin->ahead && advs_read_ahead_next(origin->ahead, piece))
        return ADVS_OK;
    advs_read_ahead_free(&origin->ahead);
    const ssize_t got = origin->size
                            ? pread(origin->fd, origin->buffer, PIECE, (off_t)origin->offset)
                            : read(origin->fd, origin->buffer, PIECE);
    if (got < 0 && errno == EAGAIN) {
        poll(&(struct pollfd){.fd = origin->fd, .events = POLLIN}, 1, -1);
        return ADVS_AGAIN;
    }
    if (got < 0)
        return errno == EINTR ? ADVS_AGAIN
                              : FAIL(error, ADVS_ERR_IO, "cannot read the capture: %m");
    origin->ended = got == 0 && !origin->size;
    *piece = (Span){origin->buffer, (size_t)got};
    return got ? ADVS_OK : ADVS_END;
}

static AdvsStatus fresh_piece(Origin *origin, Span *piece, AdvsError *error)
{
    if (origin->pushed.size) {
        /* Keep no more of a big buffer than is looked at. */
        const size_t size = origin->keeping ? MIN(origin->pushed.size, PIECE) : origin->pushed.size;
        *piece = (Span){origin->pushed.data, size};
        origin->pushed.data += size;
        origin->pushed.size -= size;
        return ADVS_OK;
    }
    if (origin->ended || origin->stopped)
        return ADVS_END;
    return origin->fd < 0 ? ADVS_AGAIN : read_piece(origin, piece, error);
}

static AdvsStatus next_of_origin(Source *source, Span *piece, AdvsError *error)
{
    Origin *origin = ((OriginSource *)source)->origin;
    if (origin->offset < origin->kept.size) {
        *piece = advs_kept_piece(&origin->kept, origin->offset);
        origin->offset += piece->size;
        return ADVS_OK;
    }
    if (!origin->keeping && origin->kept.size)
        advs_kept_clear(&origin->kept);
    if (advs_kept_is_full(&origin->kept))
        return ADVS_END;
    const AdvsStatus status = fresh_piece(origin, piece, error);
    source->cut = status == ADVS_END && origin->offset < origin->size;
    TRY(status);
    origin->offset += piece->size;
    if (origin->keeping && !origin->size && !advs_keep(&origin->kept, *piece))
        return FAIL_MEMORY(error);
    return ADVS_OK;
}

static void close_source(Source *source)
{
    advs_read_ahead_free(&((OriginSource *)source)->origin->ahead);
}

void advs_origin_read_ahead(Origin *origin)
{
    if (origin->size >= READ_AHEAD_BYTES && !origin->keeping)
        origin->ahead = advs_read_ahead_new(origin->fd, origin->offset, origin->size);
}

Source *advs_origin_source(Origin *origin)
{
    OriginSource *reader = malloc(sizeof(*reader));
    if (!reader)
        return NULL;
    *reader = (OriginSource){{.next = next_of_origin, .close = close_source}, origin};
    origin->offset = 0;
    origin->next_pause = PAUSE_BYTES;
    return &reader->source;
}

AdvsStatus advs_open_spool(int *fd, AdvsError *error)
{
    const char *folder = secure_getenv("TMPDIR");
    if (!folder || !*folder)
        folder = "/tmp";
    char path[PATH_MAX];
    snprintf(path, sizeof(path), "%s/advstream-XXXXXX", folder);
    *fd = mkostemp(path, O_CLOEXEC);
    if (*fd < 0)
        return FAIL(error, ADVS_ERR_IO,
                    "cannot make a temporary file in %s: %m; set TMPDIR, or give the capture as "
                    "a plain file",
                    folder);
    unlink(path);
    return ADVS_OK;
}

AdvsStatus advs_spool(Source *source, int fd, uint64_t *size, AdvsError *error)
{
    Span span;
    AdvsStatus status;
    while ((status = advs_source_peek(source, 1, &span, error)) == ADVS_OK) {
        const ssize_t written = write(fd, span.data, span.size);
        if (written < 0 && errno != EINTR)
            return FAIL(error, ADVS_ERR_IO,
                        "cannot keep the capture in a temporary file: %m; set TMPDIR, or give "
                        "the capture as a plain file");
        advs_source_skip(source, (size_t)MAX(written, 0));
        *size += (uint64_t)MAX(written, 0);
    }
    return status == ADVS_END ? ADVS_OK : status;
}
