/* Finding the table among titles, comments and blank rows. */
#include "capture/readers/csv/shape.h"

#include "capture/readers/csv/cells.h"
#include "capture/readers/csv/scope.h"
#include "capture/readers/csv/time.h"
#include "capture/readers/digits.h"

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

/* With a time and then no level and no bus, a row holds a protocol's words. */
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
        shape->notes = row;
        shape->rows = rest;
        row = advs_take_row(&rest);
    }
    const size_t cells = advs_count_cells(row, shape->separator);
    if (!cells || cells > count || (cells < count && row.at[row.size - 1] != shape->separator))
        return false;
    if (holds_no_levels(shape, row)) {
        shape->dialect = CSV_DECODED;
        return true;
    }
    const RowLook top = look_at(shape->header, shape->separator, count);
    const RowLook next = look_at(row, shape->separator, count);
    Text names = shape->header;
    const Text name = advs_take_cell(&names, shape->separator);
    /* A title above a number is no table, unless it is headed as a bus or by a single word. */
    const bool one_word = !top.values && !memchr(name.at, ' ', name.size);
    if (2 * next.values < count ||
        (count == 1 && !next.bits && !one_word && !advs_find(name, "]").at))
        return false;
    /* Channels may be named by number, so "0,1,2" is a header; "0,1" if a comment says so. */
    const bool numbered =
        top.counts_up && (top.bits < count || advs_find(shape->preamble, "): 0").at);
    if (top.numbers == count && !numbered) {
        shape->rows = (Text){shape->header.at, (size_t)(rest.at - shape->header.at) + rest.size};
        shape->header.size = 0;
    }
    return true;
}

/* LiteScope follows the names with their widths, and gives each value all its binary digits. */
static bool is_litescope_table(CsvShape *shape)
{
    Text rest = shape->rows, names = shape->header;
    const Text notes = advs_take_row(&rest), rows = rest;
    Text widths = notes, values = advs_take_row(&rest);
    bool has_clock = false, has_bus = false, values_fit = true;
    for (size_t i = 0; i < shape->column_count; i++) {
        const Text name = advs_take_cell(&names, shape->separator);
        const Text value = advs_take_cell(&values, shape->separator);
        const int width = advs_stated_width(advs_take_cell(&widths, shape->separator));
        if (!width || advs_find(name, "]").at)
            return false;
        has_clock |= advs_equals(name, "scope_clk");
        has_bus |= width > 1;
        values_fit &= value.size == (size_t)width || advs_equals(value, "x");
        for (size_t digit = 0; digit < value.size; digit++)
            values_fit &= advs_digit_value(value.at[digit]) < 2;
    }
    if (!has_clock && !(has_bus && values_fit && shape->column_count > 1))
        return false;
    shape->dialect = CSV_LITESCOPE;
    shape->notes = notes;
    shape->rows = rows;
    return true;
}

static bool is_table(CsvShape *shape)
{
    Text cells = shape->header, rest = shape->rows;
    const Text first_cell = advs_take_cell(&cells, shape->separator);
    shape->column_count = advs_count_cells(shape->header, shape->separator);
    if (shape->column_count > 1 && advs_equals(first_cell, "sample in buffer")) {
        shape->dialect = CSV_VIVADO;
        const Text row = advs_take_row(&rest);
        cells = row;
        if (advs_starts_with(advs_take_cell(&cells, shape->separator), "radix")) {
            shape->notes = row;
            shape->rows = rest;
        }
        return true;
    }
    if (shape->column_count > 1 && advs_starts_with(first_cell, "time unit")) {
        shape->dialect = CSV_SIGNALTAP;
        return true;
    }
    if (advs_names_decoded_data(shape->header, shape->separator)) {
        shape->dialect = CSV_DECODED;
        return true;
    }
    return shape->column_count && (is_litescope_table(shape) || is_plain_table(shape));
}

static bool find_by_heading(CsvShape *shape, Text start)
{
    for (Text rest = start; rest.size;) {
        const Text line = advs_take_row(&rest);
        /* A comma may be a decimal one, so it comes last. */
        for (const char *separator = "\t;,"; *separator; separator++) {
            *shape = (CsvShape){.separator = *separator,
                                .preamble = {start.at, (size_t)(line.at - start.at)},
                                .header = line,
                                .notes = {"", 0},
                                .rows = rest};
            if ((*separator == ',' || memchr(line.at, *separator, line.size)) && is_table(shape))
                return true;
        }
    }
    return false;
}

bool advs_find_csv_shape(CsvShape *shape, Text start, bool more)
{
    while (more && start.size && !advs_is_line_end(start.at[start.size - 1]))
        start.size--;
    const bool found = find_by_heading(shape, start);
    /* An oscilloscope's settings can pass for a small table, and its times for decoded data. */
    CsvShape scope;
    const bool is_certain = found && shape->dialect != CSV_PLAIN && shape->dialect != CSV_DECODED;
    if (!is_certain && advs_find_scope_shape(&scope, start)) {
        *shape = scope;
        return true;
    }
    return found && (!more || shape->rows.size);
}
