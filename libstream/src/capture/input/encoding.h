/* Text as Windows tools and spreadsheets save it. */
#ifndef ADVS_CAPTURE_ENCODING_H
#define ADVS_CAPTURE_ENCODING_H

#include "capture/input/source.h"

typedef struct Encoding {
    bool utf16, big_endian;
    size_t mark_size; /* of the byte-order mark */
} Encoding;

/* The encoding of these first bytes, if they are text at all. */
Encoding advs_find_encoding(Span start);

/* Writes up to 3 bytes of UTF-8 for every 2 of text, and gives their number. Characters beyond
 * U+FFFF become replacement characters. */
size_t advs_utf16_to_utf8(uint8_t *out, Span text, bool big_endian);

/* A string for the caller to free, in UTF-8 if text is UTF-16, without the mark. NULL when out of
 * memory. size receives its length, since it may hold zeros. */
char *advs_decode_text(Span text, size_t *size);

#endif
