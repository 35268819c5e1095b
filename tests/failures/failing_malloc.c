/* Loaded with LD_PRELOAD, it makes the allocation numbered FAILING_MALLOC fail, counting from 1.
 * Its last line on standard error says how many were asked for and how many were never freed.
 *
 * libsndfile's own allocations never fail, because version 1.2 uses some without a check. */
#include <dlfcn.h>
#include <errno.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* The function of that name which this one stands in front of. */
#define NEXT(name)                                                                                 \
    static __typeof__(name) *next;                                                                 \
    if (!next)                                                                                     \
    next = (__typeof__(name) *)dlsym(RTLD_NEXT, #name)

static atomic_long asked, live;
static long doomed;
static bool counting;

__attribute__((constructor)) static void start(void)
{
    const char *number = getenv("FAILING_MALLOC");
    doomed = number ? strtol(number, NULL, 10) : 0;
    counting = true;
}

__attribute__((destructor)) static void report(void)
{
    /* glibc's hook for leak checkers, which frees what it keeps for itself. */
    void (*free_own)(void) = (void (*)(void))dlsym(RTLD_DEFAULT, "__libc_freeres");
    if (free_own && !getenv("ADVSTREAM_SANITIZED"))
        free_own();
    char line[64];
    const int size = snprintf(line, sizeof(line), "%ld %ld\n", (long)asked, (long)live);
    if (write(STDERR_FILENO, line, (size_t)size) != size)
        abort();
}

static bool fails(const void *caller)
{
    Dl_info library;
    if (!counting || ++asked != doomed ||
        (dladdr(caller, &library) && strstr(library.dli_fname, "libsndfile")))
        return false;
    errno = ENOMEM;
    return true;
}

static void *counted(void *memory)
{
    live += memory != NULL;
    return memory;
}

/* The C library's own declarations use reserved names for their parameters. */
/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name) */
void *malloc(size_t size)
{
    NEXT(malloc);
    return fails(__builtin_return_address(0)) ? NULL : counted(next(size));
}

void *calloc(size_t count, size_t size)
{
    NEXT(calloc);
    return fails(__builtin_return_address(0)) ? NULL : counted(next(count, size));
}

void *realloc(void *memory, size_t size)
{
    NEXT(realloc);
    return fails(__builtin_return_address(0)) ? NULL
           : memory                           ? next(memory, size)
                                              : counted(next(NULL, size));
}

void *aligned_alloc(size_t alignment, size_t size)
{
    NEXT(aligned_alloc);
    return fails(__builtin_return_address(0)) ? NULL : counted(next(alignment, size));
}

int posix_memalign(void **memory, size_t alignment, size_t size)
{
    NEXT(posix_memalign);
    const int result = fails(__builtin_return_address(0)) ? ENOMEM : next(memory, alignment, size);
    live += result == 0;
    return result;
}

void free(void *memory)
{
    NEXT(free);
    live -= memory != NULL;
    next(memory);
}
/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */
