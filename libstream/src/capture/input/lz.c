/* LZ4 and FastLZ blocks, unpacked a piece at a time. A block can be hundreds of megabytes, and
 * liblz4 only unpacks one whole. Both formats alternate literal bytes with copies of earlier ones.
 */
#include <stdlib.h>

#include "capture/input/source.h"

enum {
    WINDOW = 80 << 10, /* FastLZ reaches back the farthest: 73,727 bytes */
    PIECE = 176 << 10,
    SHORT_COPY = 16,
    FASTLZ_NEAR = 8191,
};

typedef struct LzSource {
    Source source;
    LzFormat format;
    Span input;
    size_t input_size; /* of the latest peek */
    AdvsStatus status; /* of reading the input */
    AdvsError error;
    bool started, far_matches;
    int token; /* LZ4: the sequence whose match comes next, or -1 */
    uint64_t left, literals, matched;
    size_t distance, filled, capacity;
    uint8_t buffer[];
} LzSource;

static bool refill(LzSource *lz)
{
    if (lz->status != ADVS_OK)
        return false;
    advs_source_skip(lz->source.below, lz->input_size);
    lz->status = advs_source_peek(lz->source.below, 1, &lz->input, &lz->error);
    lz->input_size = lz->input.size;
    return lz->status == ADVS_OK;
}

/* 0 once the input has ended. */
static inline unsigned take_byte(LzSource *lz)
{
    if (!lz->input.size && !refill(lz))
        return 0;
    lz->input.size--;
    return *lz->input.data++;
}

static uint64_t take_long_length(LzSource *lz)
{
    uint64_t length = 0;
    for (unsigned byte = 255; byte == 255; length += byte)
        byte = take_byte(lz);
    return length;
}

static void next_of_lz4(LzSource *lz)
{
    if (lz->token < 0) {
        lz->token = (int)take_byte(lz);
        lz->literals = (unsigned)lz->token >> 4;
        lz->literals += lz->literals == 15 ? take_long_length(lz) : 0;
        return;
    }
    lz->distance = take_byte(lz);
    lz->distance |= take_byte(lz) << 8;
    lz->matched = (lz->token & 15) + 4 + ((lz->token & 15) == 15 ? take_long_length(lz) : 0);
    lz->token = -1;
}

static void next_of_fastlz(LzSource *lz)
{
    unsigned control = take_byte(lz);
    if (!lz->started) {
        lz->far_matches = control >> 5;
        control &= 31;
    }
    lz->started = true;
    if (control < 32) {
        lz->literals = control + 1;
        return;
    }
    lz->matched = (control >> 5) + 2;
    if (control >> 5 == 7)
        lz->matched += lz->far_matches ? take_long_length(lz) : take_byte(lz);
    lz->distance = (control & 31) << 8 | take_byte(lz);
    if (lz->far_matches && lz->distance == FASTLZ_NEAR) {
        lz->distance += take_byte(lz) << 8;
        lz->distance += take_byte(lz);
    }
    lz->distance++;
}

static void copy_match(uint8_t *out, size_t distance, size_t size)
{
    const uint8_t *from = out - distance;
    if (size <= SHORT_COPY && distance >= SHORT_COPY) {
        memcpy(out, from, SHORT_COPY);
        return;
    }
    /* A match may overlap its own output, so each copy can be twice as long as the last. */
    for (size_t done = 0, step; done < size; done += step) {
        step = MIN(distance + done, size - done);
        memcpy(out + done, from, step);
    }
}

static AdvsStatus next_unpacked(Source *source, Span *piece, AdvsError *error)
{
    LzSource *lz = (LzSource *)source;
    if (!lz->left)
        return ADVS_END;
    if (lz->filled == lz->capacity) {
        memmove(lz->buffer, lz->buffer + lz->filled - WINDOW, WINDOW);
        lz->filled = WINDOW;
    }
    const size_t start = lz->filled, end = start + MIN(lz->capacity - start, lz->left);
    while (lz->filled < end && lz->status == ADVS_OK) {
        uint8_t *out = lz->buffer + lz->filled;
        size_t size = 0;
        if (lz->literals && (lz->input.size || refill(lz))) {
            size = MIN(MIN(lz->literals, lz->input.size), end - lz->filled);
            memcpy(out, lz->input.data, size);
            lz->input = (Span){lz->input.data + size, lz->input.size - size};
            lz->literals -= size;
        } else if (lz->matched) {
            if (!lz->distance || lz->distance > lz->filled)
                break;
            size = MIN(lz->matched, end - lz->filled);
            copy_match(out, lz->distance, size);
            lz->matched -= size;
        } else if (lz->format == LZ_FASTLZ) {
            next_of_fastlz(lz);
        } else {
            next_of_lz4(lz);
        }
        lz->filled += size;
    }
    if (lz->status < 0)
        return FAIL(error, lz->status, "%s", lz->error.message);
    if (lz->filled < end)
        return FAIL(error, ADVS_ERR_INPUT,
                    "the compressed data is damaged; copy or save the capture again");
    lz->left -= end - start;
    *piece = (Span){lz->buffer + start, end - start};
    return ADVS_OK;
}

Source *advs_lz_source(Source *below, LzFormat format, uint64_t size)
{
    const size_t capacity = MIN(size, WINDOW + PIECE);
    LzSource *lz = below ? malloc(sizeof(*lz) + capacity + SHORT_COPY) : NULL;
    if (!lz) {
        advs_source_free(&below);
        return NULL;
    }
    *lz = (LzSource){{.next = next_unpacked, .below = below},
                     format,
                     .token = -1,
                     .left = size,
                     .capacity = capacity};
    return &lz->source;
}
