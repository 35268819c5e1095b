/* Extensions of the GNU C library that both Windows and macOS lack. */
#ifndef ADVS_PLATFORM_GNU_H
#define ADVS_PLATFORM_GNU_H

#include <stdio.h>
#include <stdlib.h>
#include <sys/types.h>

#define memrchr platform_memrchr
void *memrchr(const void *memory, int byte, size_t size);

/* Keeps equal items in order, as on Linux, so that results are the same everywhere. */
#define qsort platform_qsort
void qsort(void *items, size_t count, size_t size, int (*compare)(const void *, const void *));

/* Only the number of cores. */
typedef int cpu_set_t;
#define CPU_COUNT(cores) (*(cores))
int sched_getaffinity(int process, size_t size, cpu_set_t *cores);

/* Only for writing. The data may arrive as late as fclose(). */
typedef struct {
    ssize_t (*write)(void *cookie, const char *data, size_t size);
} cookie_io_functions_t;
FILE *fopencookie(void *cookie, const char *mode, cookie_io_functions_t functions);

/* Pipes have a fixed size, and fcntl() refuses these. */
enum { F_GETPIPE_SZ = -1, F_SETPIPE_SZ = -2 };

#endif
