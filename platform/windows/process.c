/* Memory, cores, the environment and loaded libraries. */
#include "native.h"

#include <psapi.h>
#include <sys/mman.h>

#undef free

enum { ALLOCATION_GRAIN = 1 << 16, MOST_MODULES = 256 };

/* Whole pages, because free() could not tell a block of _aligned_malloc() from any other. */
void *aligned_alloc(size_t alignment, size_t size)
{
    (void)alignment;
    return VirtualAlloc(NULL, size, MEM_RESERVE | MEM_COMMIT, PAGE_READWRITE);
}

/* A block of the heap has a header before it, so it never starts a range of pages. */
void platform_free(void *memory)
{
    MEMORY_BASIC_INFORMATION range;
    if (memory && (uintptr_t)memory % ALLOCATION_GRAIN == 0 &&
        VirtualQuery(memory, &range, sizeof(range)) && range.AllocationBase == memory)
        VirtualFree(memory, 0, MEM_RELEASE);
    else
        free(memory);
}

void *mmap(void *address, size_t size, int protection, int flags, int fd, long long offset)
{
    (void)address, (void)protection, (void)flags, (void)fd, (void)offset;
    return aligned_alloc(ALLOCATION_GRAIN, size);
}

int mprotect(void *memory, size_t size, int protection)
{
    DWORD before;
    const DWORD wanted = protection == PROT_NONE ? PAGE_NOACCESS : PAGE_READWRITE;
    return VirtualProtect(memory, size, wanted, &before) ? 0 : platform_fail();
}

int sched_getaffinity(int process, size_t size, cpu_set_t *cores)
{
    (void)process, (void)size;
    *cores = pthread_num_processors_np();
    return 0;
}

static char temporary_folder[PATH_MAX];

static void find_temporary_folder(void)
{
    if (!GetTempPathA(sizeof(temporary_folder), temporary_folder))
        temporary_folder[0] = '.';
}

char *secure_getenv(const char *name)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    char *value = getenv(name);
    if ((value && *value) || strcmp(name, "TMPDIR") != 0)
        return value;
    pthread_once(&once, find_temporary_folder);
    return temporary_folder;
}

/* libNAME.so.N is NAME-N.dll. The current folder is not searched: it holds other people's files. */
void *dlopen(const char *linux_name, int flags)
{
    (void)flags;
    const char *stem = linux_name + strlen("lib");
    char name[MAX_PATH];
    snprintf(name, sizeof(name), "%.*s-%s.dll", (int)strcspn(stem, "."), stem,
             strrchr(stem, '.') + 1);
    return LoadLibraryExA(name, NULL, LOAD_LIBRARY_SEARCH_DEFAULT_DIRS);
}

/* As on Linux, it also finds what the library's dependencies have. */
void *dlsym(void *library, const char *name)
{
    FARPROC function = GetProcAddress(library, name);
    HMODULE modules[MOST_MODULES];
    DWORD size = 0;
    if (!function)
        K32EnumProcessModules(GetCurrentProcess(), modules, sizeof(modules), &size);
    for (size_t i = 0; !function && i < min(size, sizeof(modules)) / sizeof(*modules); i++)
        function = GetProcAddress(modules[i], name);
    return (void *)function;
}

const char *dlerror(void)
{
    return "keep the DLLs that came with this program in its folder";
}
