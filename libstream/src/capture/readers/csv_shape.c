/* Finding the table among titles, comments and blank rows. */
#include "capture/readers/csv.h"
#include "capture/readers/picks.h"

static bool is_padding(char c, char separator)
{
    return c != separator && advs_is_space(c);
}

Text advs_take_cell(Text *line, char separator)
{
    const char *at = line->at, *end = at + line->size;
    while (at < end && is_padding(*at, separator))
        at++;
    Text cell = {at, 0};
    const char *closing =
        at < end && *at == '"' ? memchr(at + 1, '"', (size_t)(end - at - 1)) : NULL;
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

/* Empty cells at the end do not count. */
static size_t count_cells(Text line, char separator)
{
    size_t count = 0;
    for (size_t i = 1; line.size; i++)
        count = advs_take_cell(&line, separator).size ? i : count;
    return count;
}

static bool is_value(Text cell)
{
    if (advs_equals(cell, "true") || advs_equals(cell, "false"))
        return true;
    for (size_t i = 0; i < cell.size; i++) {
        if (advs_digit_value(cell.at[i]) == NOT_A_DIGIT && !strchr("+-.,:T_", cell.at[i]))
            return false;
    }
    return cell.size > 0;
}

typedef struct RowLook {
    size_t values, numbers, bits, units; /* how many cells are such */
    bool counts_up;
} RowLook;

static RowLook look_at(Text line, char separator, size_t count)
{
    RowLook look = {.counts_up = true};
    bool any_digit = false;
    Instant last = {-1}, number;
    for (size_t i = 0; i < count; i++) {
        const Text cell = advs_take_cell(&line, separator);
        const bool numeric = advs_parse_instant(&number, cell, 0);
        const bool unit = !cell.size || advs_equals(cell, "-") || advs_units_a_second(cell) > 0;
        const bool bit = advs_equals(cell, "0") || advs_equals(cell, "1") || advs_equals(cell, "x");
        any_digit |= numeric || bit || advs_starts_with(cell, "0x");
        look.values += !unit && (numeric || is_value(cell));
        look.numbers += numeric;
        look.bits += bit;
        look.units += unit;
        look.counts_up &= numeric && !number.picoseconds && number.seconds > last.seconds;
        last = number;
    }
    look.values = any_digit ? look.values : 0;
    return look;
}

/* The headings of what protocol analyzers export. */
static bool names_decoded_data(Text header, char separator)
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

/* With a time and then no level and no bus, a row holds voltages or a protocol's words. */
static bool holds_no_levels(const CsvShape *shape, Text row)
{
    Instant time;
    Text names = shape->header;
    return shape->column_count > 1 &&
           advs_starts_with(advs_take_cell(&names, shape->separator), "time") &&
           advs_parse_instant(&time, advs_take_cell(&row, shape->separator), 0) &&
           !look_at(row, shape->separator, shape->column_count - 1).bits &&
           !memchr(names.at, ']', names.size);
}

/* Half a row of values will do, so that a bad cell is later reported with its line. */
static bool is_plain_table(CsvShape *shape)
{
    const size_t count = shape->column_count;
    Text rest = shape->rows, row = advs_take_row(&rest);
    if (row.size && look_at(row, shape->separator, count).units == count) {
        shape->rows = rest;
        row = advs_take_row(&rest);
    }
    const size_t cells = count_cells(row, shape->separator);
    if (!cells || cells > count || (cells < count && row.at[row.size - 1] != shape->separator))
        return false;
    if (holds_no_levels(shape, row)) {
        shape->dialect = CSV_DECODED;
        return true;
    }
    const RowLook top = look_at(shape->header, shape->separator, count);
    const RowLook next = look_at(row, shape->separator, count);
    if (2 * next.values < count || (count == 1 && !next.bits))
        return false;
    /* Channels may be named by number, so "0,1,2" is a header; "0,1" if a comment says so. */
    const bool names = top.counts_up && (top.bits < count || advs_find(shape->preamble, "): 0").at);
    if (top.numbers == count && !names) {
        shape->rows = (Text){shape->header.at, (size_t)(rest.at - shape->header.at) + rest.size};
        shape->header.size = 0;
    }
    return true;
}

static bool is_table(CsvShape *shape)
{
    Text cells = shape->header, rest = shape->rows;
    const Text first_cell = advs_take_cell(&cells, shape->separator);
    shape->column_count = count_cells(shape->header, shape->separator);
    if (shape->column_count > 1 && advs_equals(first_cell, "sample in buffer")) {
        shape->dialect = CSV_VIVADO;
        const Text row = advs_take_row(&rest);
        cells = row;
        if (advs_starts_with(advs_take_cell(&cells, shape->separator), "radix")) {
            shape->radixes = row;
            shape->rows = rest;
        }
        return true;
    }
    if (shape->column_count > 1 && advs_starts_with(first_cell, "time unit")) {
        shape->dialect = CSV_SIGNALTAP;
        return true;
    }
    if (names_decoded_data(shape->header, shape->separator)) {
        shape->dialect = CSV_DECODED;
        return true;
    }
    return shape->column_count && is_plain_table(shape);
}

bool advs_find_csv_shape(CsvShape *shape, Text start, bool more)
{
    while (more && start.size && !advs_is_line_end(start.at[start.size - 1]))
        start.size--;
    for (Text rest = start; rest.size;) {
        const Text line = advs_take_row(&rest);
        /* A comma may be a decimal one, so it comes last. */
        for (const char *separator = "\t;,"; *separator; separator++) {
            *shape = (CsvShape){.separator = *separator,
                                .preamble = {start.at, (size_t)(line.at - start.at)},
                                .header = line,
                                .rows = rest};
            if ((*separator == ',' || memchr(line.at, *separator, line.size)) && is_table(shape))
                return !more || shape->rows.size;
        }
    }
    return false;
}

bool advs_looks_like_csv(Text start, bool more)
{
    CsvShape shape;
    return advs_find_csv_shape(&shape, start, more);
}
