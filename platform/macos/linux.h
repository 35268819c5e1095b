/* Put before every file on macOS: the calls of Linux that the sources use. This is untried. */
#ifndef ADVS_PLATFORM_LINUX_H
#define ADVS_PLATFORM_LINUX_H

/* These come first, so that the renaming below leaves their declarations alone. */
#include <dlfcn.h>
#include <stdarg.h>
#include <string.h>
#include <unistd.h>

#include "../gnu.h"

#define program_invocation_short_name getprogname()
#define secure_getenv(name) (issetugid() ? NULL : getenv(name))

void *mempcpy(void *to, const void *from, size_t size);

/* With %m. */
#undef vsnprintf
#define vsnprintf platform_vsnprintf
int vsnprintf(char *text, size_t size, const char *format, va_list args)
    __attribute__((format(printf, 3, 0)));

/* Takes a library's name on Linux. */
#define dlopen platform_dlopen
void *dlopen(const char *linux_name, int flags);

#endif
