#include "capture/readers/text.h"

#include "base/number.h"

bool advs_starts_with(Text text, const char *word)
{
    for (size_t i = 0; word[i]; i++) {
        if (i == text.size || advs_lower(text.at[i]) != word[i])
            return false;
    }
    return true;
}

bool advs_equals(Text text, const char *word)
{
    return text.size == strlen(word) && advs_starts_with(text, word);
}

Text advs_find(Text text, const char *word)
{
    for (; text.size; text = advs_after(text, 1)) {
        if (advs_starts_with(text, word))
            return advs_after(text, strlen(word));
    }
    return (Text){0};
}

Text advs_take_line(Text *rest)
{
    Text line = {rest->at, 0};
    while (line.size < rest->size && !advs_is_line_end(line.at[line.size]))
        line.size++;
    *rest = advs_after(*rest, line.size);
    if (rest->size)
        *rest = advs_after(*rest, advs_starts_with(*rest, "\r\n") ? 2 : 1);
    return line;
}

Text advs_take_word(Text *rest)
{
    while (rest->size && advs_is_space(*rest->at))
        *rest = advs_after(*rest, 1);
    Text word = {rest->at, 0};
    while (word.size < rest->size && !advs_is_space(word.at[word.size]))
        word.size++;
    *rest = advs_after(*rest, word.size);
    return word;
}

static uint64_t count_bytes(Text text, char wanted)
{
    /* Sums that fit a byte vectorise best. */
    enum { STRETCH = 224 };
    uint64_t count = 0;
    for (; text.size >= STRETCH; text = advs_after(text, STRETCH)) {
        uint8_t found = 0;
        for (size_t i = 0; i < STRETCH; i++)
            found += text.at[i] == wanted;
        count += found;
    }
    for (size_t i = 0; i < text.size; i++)
        count += text.at[i] == wanted;
    return count;
}

uint64_t advs_count_lines(Text text)
{
    const uint64_t count = count_bytes(text, '\n');
    return count ? count : count_bytes(text, '\r');
}

double advs_text_rate(Text text)
{
    char copy[48] = "";
    double rate = 0;
    for (size_t i = 0, size = 0; i < text.size && size + 1 < sizeof(copy); i++) {
        /* Bytes past ASCII can only be spaces of other kinds. */
        if (!advs_is_space(text.at[i]) && !(text.at[i] & 0x80))
            copy[size++] = text.at[i] == ',' ? '.' : text.at[i];
    }
    return advs_parse_rate(copy, &rate) ? rate : 0;
}

double advs_units_a_second(Text unit)
{
    static const struct {
        const char *symbol, *word;
        double count;
    } units[] = {
        {"s", "sec", 1},
        {"ms", "millisec", 1e3},
        {"us", "microsec", 1e6},
        {"\xC2\xB5s", "usec", 1e6},
        {"\xCE\xBCs", "\xB5s", 1e6},
        {"ns", "nanosec", 1e9},
        {"ps", "picosec", 1e12},
        {"fs", "femtosec", 1e15},
    };
    for (size_t i = 0; i < ARRAY_SIZE(units); i++) {
        if (advs_equals(unit, units[i].symbol) || advs_starts_with(unit, units[i].word))
            return units[i].count;
    }
    return 0;
}
