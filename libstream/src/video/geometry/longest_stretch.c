#include "video/geometry/longest_stretch.h"

#include <stdlib.h>

bool advs_stretch_offer(LongestStretch *longest, const Line *line, size_t word_bytes)
{
    longest->saw_whole_line |= !(line->flags & LINE_CUT);
    if (longest->saw_whole_line) {
        longest->line.length = 0;
        return true;
    }
    if (longest->last_end && !(line->flags & (LINE_AFTER_GAP | LINE_NEW_FIELD)))
        longest->blanking = (uint32_t)MIN(line->start - longest->last_end, UINT32_MAX);
    longest->last_end = line->start + line->length;
    if (line->length <= longest->line.length)
        return true;
    const size_t size = line->length * word_bytes;
    if (!advs_reserve(&longest->memory, &longest->capacity, size, 1))
        return false;
    longest->line = *line;
    longest->line.words = memcpy(longest->memory, line->words, size);
    longest->line.row = 0;
    return true;
}

void advs_stretch_release(LongestStretch *longest)
{
    free(longest->memory);
}
