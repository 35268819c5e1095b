#include "base/common.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum { CACHE_LINE = 64, HUGE_PAGE = 2 << 20 };

const char *advs_version(void)
{
    return ADVS_VERSION;
}

void advs_set_message(AdvsError *error, const char *format, ...)
{
    if (!error)
        return;
    /* Built aside, because callers may quote the previous message. */
    AdvsError built;
    va_list args;
    va_start(args, format);
    vsnprintf(built.message, sizeof(built.message), format, args);
    va_end(args);
    *error = built;
}

bool advs_reserve(void *array_address, size_t *capacity, size_t count, size_t item_size)
{
    if (count <= *capacity)
        return true;
    if (count > SIZE_MAX / 2 / item_size)
        return false;
    const size_t wanted = MAX(count, MAX(*capacity + *capacity / 2, 16));
    void *array;
    memcpy(&array, array_address, sizeof(array));
    array = realloc(array, wanted * item_size);
    if (!array)
        return false;
    memcpy(array_address, &array, sizeof(array));
    *capacity = wanted;
    return true;
}

void *advs_alloc_large(size_t size)
{
    /* First touches of small pages cost more than decoding into them. */
    const bool huge = size >= HUGE_PAGE / 2;
    const size_t alignment = huge ? HUGE_PAGE : CACHE_LINE;
    if (size > SIZE_MAX - alignment)
        return NULL;
    size = (MAX(size, 1) + alignment - 1) / alignment * alignment;
    void *memory = aligned_alloc(alignment, size);
#ifdef MADV_HUGEPAGE
    if (memory && huge)
        madvise(memory, size, MADV_HUGEPAGE);
#endif
    return memory;
}
