/* Streams and strings. */
#include "native.h"

#undef fclose

/* A stream from fopencookie(): a temporary file, which is handed over when it is closed. */
typedef struct Cookie {
    FILE *file;
    void *opaque;
    cookie_io_functions_t functions;
    struct Cookie *next;
} Cookie;

static Cookie *cookies;
static SRWLOCK cookies_lock = SRWLOCK_INIT;

static FILE *stream_of(int fd, const char *mode)
{
    FILE *file = fd < 0 ? NULL : fdopen(fd, mode);
    if (fd >= 0 && !file)
        close(fd);
    return file;
}

/* Only the modes r and w. */
FILE *fopen(const char *path, const char *mode)
{
    return *mode == 'r' ? stream_of(open(path, O_RDONLY), "rb")
                        : stream_of(open(path, O_WRONLY | O_CREAT | O_TRUNC), "wb");
}

/* The C library's own wants to write to the root of the drive. */
FILE *tmpfile(void)
{
    char path[PATH_MAX];
    snprintf(path, sizeof(path), "%s/advstream-XXXXXX", secure_getenv("TMPDIR"));
    const int fd = mkostemp(path, 0);
    if (fd >= 0)
        unlink(path);
    return stream_of(fd, "w+b");
}

FILE *fopencookie(void *cookie, const char *mode, cookie_io_functions_t functions)
{
    (void)mode;
    Cookie *added = malloc(sizeof(*added));
    FILE *file = added ? tmpfile() : NULL;
    if (!file) {
        free(added);
        return NULL;
    }
    AcquireSRWLockExclusive(&cookies_lock);
    *added = (Cookie){file, cookie, functions, cookies};
    cookies = added;
    ReleaseSRWLockExclusive(&cookies_lock);
    return file;
}

static Cookie *take_cookie(FILE *file)
{
    AcquireSRWLockExclusive(&cookies_lock);
    Cookie **link = &cookies;
    while (*link && (*link)->file != file)
        link = &(*link)->next;
    Cookie *cookie = *link;
    if (cookie)
        *link = cookie->next;
    ReleaseSRWLockExclusive(&cookies_lock);
    return cookie;
}

static BOOL hand_over(const Cookie *cookie)
{
    if (ferror(cookie->file) || fseek(cookie->file, 0, SEEK_SET) != 0)
        return FALSE;
    char piece[4096];
    for (size_t size; (size = fread(piece, 1, sizeof(piece), cookie->file));) {
        if (cookie->functions.write(cookie->opaque, piece, size) != (ssize_t)size)
            return FALSE;
    }
    return !ferror(cookie->file);
}

int platform_fclose(FILE *file)
{
    Cookie *cookie = take_cookie(file);
    const BOOL is_whole = !cookie || hand_over(cookie);
    free(cookie);
    return fclose(file) == 0 && is_whole ? 0 : EOF;
}

char *stpcpy(char *to, const char *from)
{
    const size_t length = strlen(from);
    return (char *)memcpy(to, from, length + 1) + length;
}

char *strndup(const char *text, size_t most)
{
    const size_t length = strnlen(text, most);
    char *copy = calloc(length + 1, 1);
    return copy ? memcpy(copy, text, length) : NULL;
}

char *strsep(char **rest, const char *separators)
{
    char *item = *rest;
    *rest = item ? strpbrk(item, separators) : NULL;
    if (*rest)
        *(*rest)++ = '\0';
    return item;
}

char *strcasestr(const char *text, const char *part)
{
    for (const size_t length = strlen(part); strncasecmp(text, part, length) != 0; text++) {
        if (!*text)
            return NULL;
    }
    return (char *)(uintptr_t)text;
}

void *memmem(const void *memory, size_t size, const void *part, size_t part_size)
{
    for (const char *at = memory; size >= part_size; at++, size--) {
        if (memcmp(at, part, part_size) == 0)
            return (void *)(uintptr_t)at;
    }
    return NULL;
}
