#include "linux.h"

#include <errno.h>
#include <limits.h>

#undef dlopen
#undef vsnprintf

typedef struct Cookie {
    void *opaque;
    cookie_io_functions_t functions;
} Cookie;

void *mempcpy(void *to, const void *from, size_t size)
{
    return (char *)memcpy(to, from, size) + size;
}

int platform_vsnprintf(char *text, size_t size, const char *format, va_list args)
{
    const char *reason = strerror(errno), *at = format;
    while ((at = strchr(at, '%')) && at[1] && at[1] != 'm')
        at += 2;
    char *expanded = NULL;
    if (at && at[1] &&
        asprintf(&expanded, "%.*s%s%s", (int)(at - format), format, reason, at + 2) < 0)
        expanded = NULL;
#pragma GCC diagnostic ignored "-Wformat-nonliteral"
    const int length = vsnprintf(text, size, expanded ? expanded : format, args);
    free(expanded);
    return length;
}

/* libNAME.so.N is libNAME.N.dylib. */
void *platform_dlopen(const char *linux_name, int flags)
{
    char name[PATH_MAX];
    snprintf(name, sizeof(name), "%.*s%s.dylib", (int)strcspn(linux_name, "."), linux_name,
             strrchr(linux_name, '.'));
    return dlopen(name, flags);
}

int sched_getaffinity(int process, size_t size, cpu_set_t *cores)
{
    (void)process, (void)size;
    *cores = (int)sysconf(_SC_NPROCESSORS_ONLN);
    return *cores > 0 ? 0 : -1;
}

static int write_cookie(void *opaque, const char *data, int size)
{
    const Cookie *cookie = opaque;
    return cookie->functions.write(cookie->opaque, data, (size_t)size) == size ? size : -1;
}

static int close_cookie(void *opaque)
{
    free(opaque);
    return 0;
}

FILE *fopencookie(void *opaque, const char *mode, cookie_io_functions_t functions)
{
    (void)mode;
    Cookie *cookie = malloc(sizeof(*cookie));
    if (!cookie)
        return NULL;
    *cookie = (Cookie){opaque, functions};
    FILE *file = funopen(cookie, NULL, write_cookie, NULL, close_cookie);
    if (!file)
        free(cookie);
    return file;
}
