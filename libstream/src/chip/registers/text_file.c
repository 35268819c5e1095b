#include "chip/registers/text_file.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { NO_BREAK_SPACE = 0xA0, BYTE_ORDER_MARK = 0xFEFF, REPLACEMENT = 0xFFFD, READ_SIZE = 1 << 16 };

static size_t utf16_to_utf8(uint8_t *to, const uint8_t *from, size_t size, bool big_endian)
{
    const uint8_t *start = to;
    for (size_t i = 0; i + 1 < size; i += 2) {
        unsigned code = from[i + !big_endian] << 8 | from[i + big_endian];
        /* Characters past 16 bits occur only in comments. */
        if (code >= 0xD800 && code <= 0xDFFF)
            code = REPLACEMENT;
        if (code >= 0x800) {
            *to++ = 0xE0 | code >> 12;
            *to++ = 0x80 | (code >> 6 & 0x3F);
        } else if (code >= 0x80) {
            *to++ = 0xC0 | code >> 6;
        }
        *to++ = code < 0x80 ? code : 0x80 | (code & 0x3F);
    }
    return to - start;
}

static void tidy(char *text)
{
    char *to = text;
    for (const char *from = text; *from; from++) {
        if (from[0] == '\xEF' && from[1] == '\xBB' && from[2] == '\xBF') {
            from += 2;
        } else if (from[0] == '\xC2' && (uint8_t)from[1] == NO_BREAK_SPACE) {
            *to++ = ' ';
            from++;
        } else if (from[0] == '\x1B' && from[1] == '[' &&
                   from[2 + strspn(from + 2, "0123456789;")] == 'm') {
            from += 2 + strspn(from + 2, "0123456789;");
        } else if (*from != '\r') {
            *to++ = *from;
        } else if (from[1] != '\n') {
            *to++ = '\n';
        }
    }
    *to = 0;
}

AdvsStatus advs_text_from_bytes(char **text, const void *bytes, size_t size, const char *name,
                                AdvsError *error)
{
    *text = NULL;
    if (size > TEXT_FILE_LIMIT)
        return FAIL(error, ADVS_ERR_INPUT, "'%s' is over %d MB; check that it is the right file",
                    name, TEXT_FILE_LIMIT >> 20);
    const uint8_t *from = bytes;
    const bool little = size >= 2 && (from[0] | from[1] << 8) == BYTE_ORDER_MARK;
    const bool big = size >= 2 && (from[1] | from[0] << 8) == BYTE_ORDER_MARK;
    char *to = calloc(size + size / 2 + 1, 1);
    if (!to)
        return FAIL_MEMORY(error);
    if (little || big)
        size = utf16_to_utf8((uint8_t *)to, from, size, big);
    else if (size)
        memcpy(to, from, size);
    if (strlen(to) != size) {
        advs_set_message(error, "'%s' is not text: byte %zu is zero; check the file", name,
                         strlen(to));
        free(to);
        return ADVS_ERR_INPUT;
    }
    tidy(to);
    *text = to;
    return ADVS_OK;
}

AdvsStatus advs_text_from_file(char **text, const char *path, AdvsError *error)
{
    *text = NULL;
    FILE *file = fopen(path, "rbe");
    if (!file)
        return FAIL(error, ADVS_ERR_IO, "cannot open '%s': %s; check the name", path,
                    strerror(errno));
    char *bytes = NULL;
    size_t size = 0, capacity = 0;
    AdvsStatus status = ADVS_OK;
    while (status == ADVS_OK && !feof(file) && size <= TEXT_FILE_LIMIT) {
        if (advs_reserve(&bytes, &capacity, size + READ_SIZE, 1))
            size += fread(bytes + size, 1, READ_SIZE, file);
        else
            status = FAIL_MEMORY(error);
        if (ferror(file))
            status = FAIL(error, ADVS_ERR_IO, "cannot read '%s': %s; check the name", path,
                          strerror(errno));
    }
    fclose(file);
    if (status == ADVS_OK)
        status = advs_text_from_bytes(text, bytes, size, path, error);
    free(bytes);
    return status;
}
