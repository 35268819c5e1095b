#include "video/lines/tally.h"

#include <stdlib.h>

static int compare_values(const void *a, const void *b)
{
    const uint32_t first = *(const uint32_t *)a, second = *(const uint32_t *)b;
    return (first > second) - (first < second);
}

Tally advs_tally(uint32_t *values, size_t count)
{
    if (!count)
        return (Tally){0};
    /* Nearly always the middle one has a majority, which saves the sort. */
    Tally best = {values[count / 2], 0};
    for (size_t i = 0; i < count; i++)
        best.votes += values[i] == best.value;
    if (2 * best.votes > count)
        return best;

    qsort(values, count, sizeof(*values), compare_values);
    size_t run = 0;
    for (size_t i = 0; i < count; i++) {
        run = i && values[i] == values[i - 1] ? run + 1 : 1;
        if (run >= best.votes)
            best = (Tally){values[i], run};
    }
    return best;
}
