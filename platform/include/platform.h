/* What differs between systems and cannot hide behind a POSIX call. */
#ifndef ADVS_PLATFORM_H
#define ADVS_PLATFORM_H

#include <string.h>

#ifdef _WIN32
enum { PLATFORM_IS_WINDOWS = 1 };
#else
enum { PLATFORM_IS_WINDOWS = 0 };
#endif

/* The part of a path after its drive and its folders. */
static inline const char *path_name(const char *path)
{
    const char *name = PLATFORM_IS_WINDOWS && path[0] && path[1] == ':' ? path + 2 : path;
    for (const char *c = name; *c; c++) {
        if (*c == '/' || (PLATFORM_IS_WINDOWS && *c == '\\'))
            name = c + 1;
    }
    return name;
}

#endif
