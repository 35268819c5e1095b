#include "capture/input/encoding.h"

#include <stdlib.h>
#include <string.h>

enum { UTF16_PIECE = 1 << 16 };

Encoding advs_find_encoding(Span start)
{
    const uint8_t *bytes = start.data;
    if (start.size < 4)
        return (Encoding){0};
    if (memcmp(bytes, "\xEF\xBB\xBF", 3) == 0)
        return (Encoding){.mark_size = 3};
    if (memcmp(bytes, "\xFF\xFE", 2) == 0 || memcmp(bytes, "\xFE\xFF", 2) == 0)
        return (Encoding){.utf16 = true, .big_endian = bytes[0] == 0xFE, .mark_size = 2};
    const bool little = bytes[0] && !bytes[1] && bytes[2] && !bytes[3];
    const bool big = !bytes[0] && bytes[1] && !bytes[2] && bytes[3];
    return (Encoding){.utf16 = little || big, .big_endian = big};
}

size_t advs_utf16_to_utf8(uint8_t *out, Span text, bool big_endian)
{
    size_t size = 0;
    for (size_t i = 0; i + 1 < text.size; i += 2) {
        unsigned unit = text.data[i + big_endian] | (unsigned)text.data[i + !big_endian] << 8;
        if (unit < 0x80) {
            out[size++] = (uint8_t)unit;
            continue;
        }
        if (unit >= 0xD800 && unit < 0xE000)
            unit = 0xFFFD;
        if (unit < 0x800) {
            out[size++] = (uint8_t)(0xC0 | unit >> 6);
        } else {
            out[size++] = (uint8_t)(0xE0 | unit >> 12);
            out[size++] = (uint8_t)(0x80 | (unit >> 6 & 0x3F));
        }
        out[size++] = (uint8_t)(0x80 | (unit & 0x3F));
    }
    return size;
}

char *advs_decode_text(Span text, size_t *size)
{
    const Encoding encoding = advs_find_encoding(text);
    char *decoded = malloc(text.size / 2 * 3 + 2);
    if (!decoded)
        return NULL;
    *size = text.size - encoding.mark_size;
    if (encoding.utf16)
        *size = advs_utf16_to_utf8(
            (uint8_t *)decoded, (Span){text.data + encoding.mark_size, *size}, encoding.big_endian);
    else if (*size)
        memcpy(decoded, text.data + encoding.mark_size, *size);
    decoded[*size] = '\0';
    return decoded;
}

typedef struct Utf16Source {
    Source source;
    bool big_endian;
    uint8_t buffer[UTF16_PIECE / 2 * 3];
} Utf16Source;

static AdvsStatus next_utf8(Source *source, Span *piece, AdvsError *error)
{
    Utf16Source *filter = (Utf16Source *)source;
    Span span;
    TRY(advs_source_peek(source->below, 2, &span, error));
    source->cut = span.size < 2;
    if (source->cut)
        return ADVS_END;
    span.size = MIN(span.size, UTF16_PIECE) / 2 * 2;
    *piece = (Span){filter->buffer, advs_utf16_to_utf8(filter->buffer, span, filter->big_endian)};
    advs_source_skip(source->below, span.size);
    return ADVS_OK;
}

Source *advs_utf16_source(Source *below, bool big_endian)
{
    Utf16Source *filter = malloc(sizeof(*filter));
    if (!filter) {
        advs_source_free(&below);
        return NULL;
    }
    filter->source = (Source){.next = next_utf8, .below = below};
    filter->big_endian = big_endian;
    return &filter->source;
}
