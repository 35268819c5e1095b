#include "capture/readers/csv/cells.h"

#include <math.h>

static bool is_padding(char c, char separator)
{
    return c != separator && advs_is_space(c);
}

static const char *find_closing_quote(const char *at, const char *end)
{
    for (; at < end; at++) {
        if (*at == '"' && (at + 1 == end || at[1] != '"'))
            return at;
        at += *at == '"';
    }
    return NULL;
}

Text advs_take_cell(Text *line, char separator)
{
    const char *at = line->at, *end = at + line->size;
    while (at < end && is_padding(*at, separator))
        at++;
    Text cell = {at, 0};
    const char *closing = at < end && *at == '"' ? find_closing_quote(at + 1, end) : NULL;
    for (at = closing ? closing : at; at < end && *at != separator;)
        at++;
    cell = advs_trim((Text){cell.at, (size_t)(at - cell.at)});
    if (closing && cell.at[cell.size - 1] == '"')
        cell = advs_trim((Text){cell.at + 1, cell.size - 2});
    *line = advs_after(*line, (size_t)(at - line->at) + (at < end));
    return cell;
}

bool advs_is_filler_line(Text line)
{
    while (line.size && (advs_is_space(*line.at) || *line.at == '"'))
        line = advs_after(line, 1);
    if (advs_starts_with(line, "; ") || advs_starts_with(line, "# ") ||
        advs_starts_with(line, "//"))
        return true;
    for (size_t i = 0; i < line.size; i++) {
        if (!advs_is_space(line.at[i]) && !strchr(",;\"", line.at[i]))
            return false;
    }
    return true;
}

Text advs_take_row(Text *text)
{
    while (text->size) {
        const Text line = advs_take_line(text);
        if (!advs_is_filler_line(line))
            return line;
    }
    return (Text){text->at, 0};
}

size_t advs_count_cells(Text line, char separator)
{
    size_t count = 0;
    for (size_t i = 1; line.size; i++)
        count = advs_take_cell(&line, separator).size ? i : count;
    return count;
}

static bool parse_mark(Text text, double *value)
{
    *value = !text.size || advs_equals(text, "nan") ? NAN : INFINITY;
    return isnan(*value) || advs_equals(text, "inf") || advs_equals(text, "infinity") ||
           advs_equals(text, "\xE2\x88\x9E");
}

static bool parse_exponent(Text text, int *exponent)
{
    const bool negative = text.size && *text.at == '-';
    text = advs_after(text, negative || (text.size && *text.at == '+'));
    int value = 0;
    for (size_t i = 0; i < text.size; i++) {
        if (!advs_is_digit(text.at[i]) || i > 3)
            return false;
        value = value * 10 + text.at[i] - '0';
    }
    *exponent += negative ? -value : value;
    return text.size > 0;
}

bool advs_parse_reading(Text cell, double *value)
{
    static const double tens[] = {1,    1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,  1e8,  1e9, 1e10,
                                  1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20};
    const bool negative = cell.size && *cell.at == '-';
    const Text text = advs_after(cell, negative || (cell.size && *cell.at == '+'));
    uint64_t digits = 0;
    int exponent = 0;
    size_t at = 0;
    bool pointed = false;
    for (; at < text.size; at++) {
        const char c = text.at[at];
        if (advs_is_digit(c) && digits < UINT64_MAX / 20) {
            digits = digits * 10 + (uint64_t)(c - '0');
            exponent -= pointed;
        } else if (advs_is_digit(c)) {
            exponent += !pointed;
        } else if ((c == '.' || c == ',') && !pointed) {
            pointed = true;
        } else {
            break;
        }
    }
    if (at == pointed) {
        if (!parse_mark(text, value))
            return false;
    } else if (at < text.size && (advs_lower(text.at[at]) != 'e' ||
                                  !parse_exponent(advs_after(text, at + 1), &exponent))) {
        return false;
    } else {
        const size_t power = (size_t)(exponent < 0 ? -exponent : exponent);
        const double scale =
            power < ARRAY_SIZE(tens) ? tens[power] : pow(10, (double)MIN(power, 250));
        *value = exponent < 0 ? (double)digits / scale : (double)digits * scale;
    }
    *value = negative ? -*value : *value;
    return true;
}

int advs_stated_width(Text cell)
{
    enum { MOST_DIGITS = 5 };
    int width = 0;
    for (size_t i = 0; i < cell.size; i++) {
        if (!advs_is_digit(cell.at[i]) || i == MOST_DIGITS)
            return 0;
        width = width * 10 + cell.at[i] - '0';
    }
    return width;
}

static Text take_unit_word(Text *heading)
{
    Text word = {heading->at, 0};
    while (word.size < heading->size && !strchr(" _[]():/", word.at[word.size]))
        word.size++;
    *heading = advs_after(*heading, MIN(word.size + 1, heading->size));
    return word;
}

double advs_find_time_unit(Text heading)
{
    while (heading.size) {
        const double count = advs_units_a_second(take_unit_word(&heading));
        if (count > 0)
            return 1 / count;
    }
    return 0;
}

double advs_find_volt_unit(Text heading)
{
    while (heading.size) {
        const Text word = take_unit_word(&heading);
        if (advs_equals(word, "v") || advs_starts_with(word, "volt"))
            return 1;
        if (advs_equals(word, "mv") || advs_starts_with(word, "millivolt"))
            return 1e-3;
    }
    return 0;
}

bool advs_is_time_name(Text heading)
{
    if (advs_starts_with(heading, "time"))
        return heading.size == 4 || strchr(" [(/", heading.at[4]) ||
               advs_starts_with(heading, "timestamp") ||
               (heading.at[4] == '_' && advs_units_a_second(advs_after(heading, 5)) > 0);
    return advs_equals(heading, "t") || advs_equals(heading, "in s") ||
           (heading.size > 4 && advs_units_a_second(heading) > 0);
}

bool advs_names_decoded_data(Text header, char separator)
{
    static const char *const signs[] = {"analyzer name", "packet id", "parity error", "start_time",
                                        "decoded protocol result"};
    const bool numbered = advs_equals(advs_take_cell(&header, separator), "id");
    for (int column = 1; header.size && column < 8; column++) {
        const Text cell = advs_take_cell(&header, separator);
        if (numbered && column == 1 && advs_starts_with(cell, "time["))
            return true;
        for (size_t i = 0; i < ARRAY_SIZE(signs); i++) {
            if (advs_equals(cell, signs[i]))
                return true;
        }
    }
    return false;
}
