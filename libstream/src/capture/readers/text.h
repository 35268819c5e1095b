/* Slices of text, which need not end in a zero. Nothing here depends on the locale. */
#ifndef ADVS_CAPTURE_TEXT_H
#define ADVS_CAPTURE_TEXT_H

#include <string.h>

#include "capture/input/source.h"

typedef struct Text {
    const char *at;
    size_t size;
} Text;

/* For "%.*s": enough of it to recognise. */
#define QUOTED(text) (int)MIN((text).size, 60), (text).at

static inline Text advs_span_text(Span span)
{
    return (Text){(const char *)span.data, span.size};
}

static inline bool advs_is_space(char c)
{
    return (unsigned char)c <= ' ';
}

static inline bool advs_is_digit(char c)
{
    return c >= '0' && c <= '9';
}

static inline bool advs_is_line_end(char c)
{
    return c == '\n' || c == '\r';
}

static inline char advs_lower(char c)
{
    return c >= 'A' && c <= 'Z' ? (char)(c + 'a' - 'A') : c;
}

static inline bool advs_is_letter(char c)
{
    return advs_lower(c) >= 'a' && advs_lower(c) <= 'z';
}

static inline Text advs_after(Text text, size_t skipped)
{
    return (Text){text.at + skipped, text.size - skipped};
}

static inline Text advs_trim(Text text)
{
    while (text.size && advs_is_space(*text.at))
        text = advs_after(text, 1);
    while (text.size && advs_is_space(text.at[text.size - 1]))
        text.size--;
    return text;
}

/* These ignore the case of text. word is in lower case. */
bool advs_starts_with(Text text, const char *word);
bool advs_equals(Text text, const char *word);

/* What follows the first word in text; at is NULL if there is none. */
Text advs_find(Text text, const char *word);

/* Takes the first line off rest, and gives it without its ending. */
Text advs_take_line(Text *rest);

/* Takes the first word off rest. It is empty when there is none. */
Text advs_take_word(Text *rest);
uint64_t advs_count_lines(Text text);

/* A rate such as "12 MHz"; 0 if it is none. */
double advs_text_rate(Text text);

/* How many of "s", "ms", "nanoseconds" and so on make a second; 0 if it is no unit of time. */
double advs_units_a_second(Text unit);

#endif
