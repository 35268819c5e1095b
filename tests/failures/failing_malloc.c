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

#define FUNCTIONS(X) X(malloc) X(calloc) X(realloc) X(aligned_alloc) X(posix_memalign) X(free)

typedef struct Functions {
#define DECLARE(name) __typeof__(name) *(name);
    FUNCTIONS(DECLARE)
} Functions;

/* Those that these stand in front of. All are found at once, since a later dlsym() may free. */
static const Functions *next(void)
{
    static Functions found;
#define FIND(name) found.name = (__typeof__(name) *)dlsym(RTLD_NEXT, #name);
    if (!found.free) {
        FUNCTIONS(FIND)
    }
    return &found;
}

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
    /* ASan gives up if it cannot set up a new thread. */
    if (gettid() != getpid() && getenv("ADVSTREAM_SANITIZED"))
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
    return fails(__builtin_return_address(0)) ? NULL : counted(next()->malloc(size));
}

void *calloc(size_t count, size_t size)
{
    return fails(__builtin_return_address(0)) ? NULL : counted(next()->calloc(count, size));
}

void *realloc(void *memory, size_t size)
{
    return fails(__builtin_return_address(0)) ? NULL
           : memory                           ? next()->realloc(memory, size)
                                              : counted(next()->realloc(NULL, size));
}

void *aligned_alloc(size_t alignment, size_t size)
{
    return fails(__builtin_return_address(0)) ? NULL
                                              : counted(next()->aligned_alloc(alignment, size));
}

int posix_memalign(void **memory, size_t alignment, size_t size)
{
    const int result = fails(__builtin_return_address(0))
                           ? ENOMEM
                           : next()->posix_memalign(memory, alignment, size);
    live += result == 0;
    return result;
}

void free(void *memory)
{
    live -= memory != NULL;
    next()->free(memory);
}
/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */
