#include "gnu.h"

#include <string.h>

typedef int (*Compare)(const void *, const void *);

void *memrchr(const void *memory, int byte, size_t size)
{
    void *last = NULL;
    const char *end = (const char *)memory + size;
    for (const char *at = memory; at < end; at = (char *)last + 1) {
        void *found = memchr(at, byte, (size_t)(end - at));
        if (!found)
            break;
        last = found;
    }
    return last;
}

static void merge_sort(char *items, size_t count, size_t size, Compare compare, char *spare)
{
    if (count < 2)
        return;
    char *right = items + count / 2 * size, *end = items + count * size;
    merge_sort(items, count / 2, size, compare, spare);
    merge_sort(right, count - count / 2, size, compare, spare);
    const char *left = memcpy(spare, items, count / 2 * size), *left_end = left + count / 2 * size;
    for (; left < left_end; items += size) {
        if (right < end && compare(left, right) > 0) {
            memcpy(items, right, size);
            right += size;
        } else {
            memcpy(items, left, size);
            left += size;
        }
    }
}

#undef qsort
void platform_qsort(void *items, size_t count, size_t size, Compare compare)
{
    char *spare = malloc(count / 2 * size + 1);
    if (spare)
        merge_sort(items, count, size, compare, spare);
    else
        qsort(items, count, size, compare);
    free(spare);
}
