#include <platform.h>
#include <stdlib.h>
#include <string.h>

#include "probe/outputs.h"

/* open_memstream() would drop text without a word when it cannot grow. */
static ssize_t append_text(void *opaque, const char *data, size_t size)
{
    Text *text = opaque;
    if (!text->failed && size >= text->capacity - text->size) {
        const size_t capacity = 2 * (text->size + size) + 1;
        char *grown = realloc(text->bytes, capacity);
        text->failed = !grown;
        text->bytes = grown ? grown : text->bytes;
        text->capacity = capacity;
    }
    if (text->failed)
        return 0;
    memcpy(text->bytes + text->size, data, size);
    text->size += size;
    text->bytes[text->size] = '\0';
    return (ssize_t)size;
}

FILE *text_open(Text *text)
{
    *text = (Text){0};
    return fopencookie(text, "w", (cookie_io_functions_t){.write = append_text});
}

char *text_close(Text *text, FILE *out)
{
    if (out && fclose(out) == 0 && !text->failed)
        return text->bytes;
    free(text->bytes);
    return NULL;
}

/* The bytes in the printable UTF-8 character at text, or 0. */
static size_t printable_length(const char *text)
{
    const unsigned char *bytes = (const unsigned char *)text;
    if (bytes[0] < 0x80)
        return bytes[0] >= ' ' && bytes[0] != 0x7F;
    const size_t length = bytes[0] >= 0xF0 ? 4 : bytes[0] >= 0xE0 ? 3 : 2;
    uint32_t code = bytes[0] & 0xFF >> length;
    for (size_t i = 1; i < length; i++) {
        if ((bytes[i] & 0xC0) != 0x80)
            return 0;
        code = code << 6 | (bytes[i] & 0x3F);
    }
    static const uint32_t least[] = {0, 0, 0xA0, 0x800, 0x10000};
    const bool turns_text =
        (code >= 0x202A && code <= 0x202E) || (code >= 0x2066 && code <= 0x2069);
    const bool is_character = bytes[0] >= 0xC0 && code >= least[length] && code <= 0x10FFFF &&
                              (code < 0xD800 || code > 0xDFFF);
    return is_character && !turns_text ? length : 0;
}

void text_put(FILE *out, const char *text, bool html)
{
    while (*text) {
        const size_t length = printable_length(text);
        if (!length)
            fputc('?', out);
        else if (html && strchr("<>&\"'", *text))
            fprintf(out, "&#%d;", *text);
        else
            fwrite(text, 1, length, out);
        text += length ? length : 1;
    }
}

#define PLAIN_IN_ANY_SHELL "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+=.:/"

/* For cmd.exe. Quotes on both sides keep a %, ! or $ from starting the name of a variable. */
static void put_windows_argument(FILE *out, const char *text)
{
    const bool quoted = !*text || text[strspn(text, PLAIN_IN_ANY_SHELL "\\")];
    fputs(quoted ? " \"" : " ", out);
    while (*text) {
        const size_t length = printable_length(text);
        const char *special = "\"%!$";
        /* Backslashes count double before a quote. strchr() also finds the text's end. */
        if (quoted && *text == '\\' && strchr(special, text[strspn(text, "\\")]))
            fputs("\\\\", out);
        else if (*text == '"')
            fputs("\"\\^\"\"", out);
        else if (strchr(special, *text))
            fprintf(out, "\"%c\"", *text);
        else if (length)
            fwrite(text, 1, length, out);
        else
            fputc('?', out);
        text += length ? length : 1;
    }
    fputs(quoted ? "\"" : "", out);
}

static void put_posix_argument(FILE *out, const char *text)
{
    static const char plain[] = PLAIN_IN_ANY_SHELL ",@%";
    const bool quoted = !*text || text[strspn(text, plain)];
    fputs(quoted ? " '" : " ", out);
    while (*text) {
        const size_t length = printable_length(text);
        if (*text == '\n')
            fputc('\n', out);
        else if (!length)
            fprintf(out, "'\"$(printf '\\%03o')\"'", (unsigned char)*text);
        else if (*text == '\'')
            fputs("'\\''", out);
        else
            fwrite(text, 1, length, out);
        text += length ? length : 1;
    }
    fputs(quoted ? "'" : "", out);
}

static void put_argument(FILE *out, const char *text)
{
    (PLATFORM_IS_WINDOWS ? put_windows_argument : put_posix_argument)(out, text);
}

char *text_operand(const char *input)
{
    char *operand;
    return asprintf(&operand, "%s%s", input[0] == '-' && input[1] ? "./" : "", input) < 0 ? NULL
                                                                                          : operand;
}

char *text_command(const AdvsCandidate *candidate, const char *input, bool with_output)
{
    char *operand = text_operand(input);
    Text line = {0};
    FILE *out = operand ? text_open(&line) : NULL;
    if (out) {
        fprintf(out, "advstream %s", candidate->command);
        put_argument(out, operand);
        for (const char *const *argument = candidate->args; *argument; argument++)
            put_argument(out, *argument);
        if (with_output)
            fprintf(out, " -o out.%s", candidate->extension);
    }
    free(operand);
    return text_close(&line, out);
}

void text_put_quantity(FILE *out, double value, const char *unit)
{
    static const char *const prefixes[] = {"p", "n", "u", "m", "", "k", "M", "G"};
    size_t prefix = 4;
    for (; value >= 1000 && prefix + 1 < ARRAY_SIZE(prefixes); prefix++)
        value /= 1000;
    for (; value > 0 && value < 1 && prefix > 0; prefix--)
        value *= 1000;
    fprintf(out, "%.6g %s%s", value, prefixes[prefix], unit);
}

void text_put_length(FILE *out, const Probed *probed)
{
    fprintf(out, "%s%llu %s", probed->length_is_known ? "" : "at least ",
            (unsigned long long)probed->length,
            probed->info.position_rate == probed->info.sample_rate ? "samples" : "time steps");
    if (probed_seconds(probed, probed->length) > 0) {
        fputs(", ", out);
        text_put_quantity(out, probed_seconds(probed, probed->length), "s");
    }
}
