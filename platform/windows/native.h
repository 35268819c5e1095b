/* The Windows interface, which nothing outside this folder sees. */
#ifndef ADVS_PLATFORM_NATIVE_H
#define ADVS_PLATFORM_NATIVE_H

#define WIN32_LEAN_AND_MEAN
#include <windows.h>

static inline HANDLE handle_of(int fd)
{
    return (HANDLE)_get_osfhandle(fd);
}

/* Sets errno from GetLastError(), and returns -1. */
int platform_fail(void);

/* The full path of an open file or folder. Returns 0 or -1. */
int platform_path_of(int fd, char path[PATH_MAX]);

#endif
