#include "color/formats/v210.h"

#include <string.h>

enum { BLOCK_PIXELS = 48, BLOCK_BYTES = 128, BITS = 10, MASK = (1 << BITS) - 1 };

static int sample_count(int width)
{
    return (width + 1) / 2 * 4;
}

size_t advs_v210_row_bytes(int width)
{
    return (size_t)(width + BLOCK_PIXELS - 1) / BLOCK_PIXELS * BLOCK_BYTES;
}

void advs_v210_pack(uint8_t *row, uint16_t *samples, int width)
{
    const int count = sample_count(width);
    const uint8_t *end = row + advs_v210_row_bytes(width);
    samples[count] = samples[count + 1] = 0;
    for (int i = 0; i < count; i += 3, row += sizeof(uint32_t)) {
        const uint32_t group = (samples[i] & MASK) | (samples[i + 1] & MASK) << BITS |
                               (samples[i + 2] & MASK) << 2 * BITS;
        memcpy(row, &group, sizeof(group));
    }
    memset(row, 0, (size_t)(end - row));
}

void advs_v210_unpack(uint16_t *samples, const uint8_t *row, int width)
{
    const int count = sample_count(width);
    for (int i = 0; i < count; i += 3, row += sizeof(uint32_t)) {
        uint32_t group;
        memcpy(&group, row, sizeof(group));
        for (int j = 0; j < 3; j++)
            samples[i + j] = group >> j * BITS & MASK;
    }
}
