/* Buffers, and the files and words that go into them. */
#include <ctype.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "control/advctl.h"

enum { FILE_LIMIT = 64 << 20 };

bool buffer_write(void *opaque, const void *data, size_t size)
{
    Buffer *buffer = opaque;
    if (buffer->size + size >= buffer->capacity) {
        const size_t capacity = 2 * (buffer->size + size) + 1;
        char *grown = realloc(buffer->data, capacity);
        buffer->failed |= !grown;
        if (!grown)
            return false;
        buffer->data = grown;
        buffer->capacity = capacity;
    }
    memcpy(buffer->data + buffer->size, data, size);
    buffer->size += size;
    buffer->data[buffer->size] = 0;
    return true;
}

void buffer_clear(Buffer *buffer)
{
    free(buffer->data);
    *buffer = (Buffer){0};
}

void buffer_add(Buffer *buffer, const char *name, const char *value)
{
    buffer_write(buffer, ",", buffer->size > 0);
    if (name) {
        buffer_write(buffer, name, strlen(name));
        buffer_write(buffer, "=", 1);
    }
    /* Within a named value, a comma would start the next pair. */
    for (; *value; value++)
        buffer_write(buffer, name && *value == ',' ? "+" : value, 1);
}

int buffer_read_file(Buffer *buffer, const char *path)
{
    buffer_clear(buffer);
    FILE *file = strcmp(path, "-") == 0 ? stdin : fopen(path, "rbe");
    if (!file)
        return CLI_FAIL(EXIT_FAILED, "cannot open '%s': %s; check the name", path, strerror(errno));
    char piece[1 << 16];
    size_t size;
    do
        size = fread(piece, 1, sizeof(piece), file);
    while (buffer_write(buffer, piece, size) && size == sizeof(piece) &&
           buffer->size <= FILE_LIMIT);
    const bool interrupted = ferror(file) && errno == EINTR;
    const char *why = ferror(file) ? strerror(errno) : buffer->failed ? "out of memory" : NULL;
    if (buffer->size > FILE_LIMIT)
        why = "it is over 64 MB";
    if (file != stdin)
        fclose(file);
    if (interrupted)
        return CLI_FAIL(EXIT_FAILED, "interrupted while reading '%s'; nothing is written", path);
    return why ? CLI_FAIL(EXIT_FAILED, "cannot read '%s': %s; check the name", path, why) : EXIT_OK;
}

int buffer_check(const Buffer *buffer, AdvsStatus status, const AdvsError *error)
{
    return buffer->failed ? CLI_FAIL(EXIT_FAILED, "out of memory") : cli_check(status, error);
}

int buffer_write_file(const Buffer *buffer, const char *path)
{
    OutputFile file;
    STEP(output_open(&file, path));
    output_write(&file, buffer->data, buffer->size);
    return output_commit(&file);
}

bool buffer_add_hex(Buffer *buffer, const char *text)
{
    while (*(text += strspn(text, " \t\r\n:,"))) {
        if (text[0] == '0' && tolower((unsigned char)text[1]) == 'x')
            text += 2;
        if (!isxdigit((unsigned char)text[0]) || !isxdigit((unsigned char)text[1]))
            return false;
        const uint8_t byte = (uint8_t)strtoul((char[]){text[0], text[1], 0}, NULL, 16);
        if (!buffer_write(buffer, &byte, 1))
            return false;
        text += 2;
    }
    return true;
}

int parse_number(const char *what, const char *text, long limit, long *number)
{
    char *end;
    const bool hex = text[0] == '0' && tolower((unsigned char)text[1]) == 'x';
    *number = strtol(text, &end, hex ? 16 : 10);
    if (!isdigit((unsigned char)text[0]) || *end || *number > limit)
        return CLI_FAIL(EXIT_USAGE, "%s cannot be '%s'; give 0 to %ld, in decimal or with 0x", what,
                        text, limit);
    return EXIT_OK;
}
