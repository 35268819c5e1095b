/* Oscilloscopes put all kinds of settings before their samples, so the table is found from its
 * first rows of numbers, and the heading by looking back from there. */
#include "capture/readers/csv/scope.h"

#include <math.h>

#include "capture/readers/csv/cells.h"

enum {
    MOST_LINES_BEFORE = 200,
    LONGEST_HEADING = 4096,
    CONVINCING_ROWS = 3,
    STUDIED_ROWS = 2048,
    SETTINGS_COLUMNS = 3, /* Tektronix and Siglent: a name, a value and a unit */
};

static Text skip_cells(Text line, char separator, size_t count)
{
    for (size_t i = 0; i < count; i++)
        advs_take_cell(&line, separator);
    return line;
}

/* Half a row of numbers will do, so that a bad cell is later reported with its line. */
static bool is_numbers(Text line, char separator)
{
    double value;
    int numbers = 0, others = 0;
    for (bool first = true; line.size; first = false) {
        const Text cell = advs_take_cell(&line, separator);
        const bool number = advs_parse_reading(cell, &value);
        if (first && (!cell.size || !(number || advs_is_digit(*cell.at))))
            return false;
        numbers += number && cell.size;
        others += !number;
    }
    return numbers && numbers >= others;
}

static bool has_settings_beside(Text line, char separator)
{
    double value;
    if (!advs_equals(advs_take_cell(&line, separator), "record length"))
        return false;
    advs_take_cell(&line, separator);
    const Text unit = advs_take_cell(&line, separator), first = advs_take_cell(&line, separator);
    return (!unit.size || !advs_parse_reading(unit, &value)) && first.size &&
           (advs_parse_reading(first, &value) || advs_equals(first, "source"));
}

static bool starts_samples(const CsvShape *shape, Text rows)
{
    for (int i = 0; i < CONVINCING_ROWS; i++) {
        const Text row = advs_take_row(&rows);
        if (!row.size)
            return i > 1;
        if (!is_numbers(skip_cells(row, shape->separator, shape->skipped_columns),
                        shape->separator))
            return false;
    }
    return true;
}

/* "second,Volt", "(us),(V)", or Rigol's "Sequence,Volt,-1e-3,2e-6". */
static bool is_units_row(Text line, char separator)
{
    const Text first = advs_take_cell(&line, separator);
    if (advs_starts_with(first, "time"))
        return false;
    return advs_find_time_unit(first) > 0 || advs_equals(first, "sequence") ||
           advs_equals(first, "counter") ||
           (first.size <= strlen("(volts)") && advs_find_volt_unit(first) > 0);
}

/* Rigol ends its heading with the start and the step of time, which are no columns. */
static size_t count_names(CsvShape *shape)
{
    Text names = shape->header, units = shape->notes;
    size_t count = advs_count_cells(names, shape->separator);
    for (size_t i = 0; names.size; i++) {
        const Text name = advs_take_cell(&names, shape->separator);
        Text value = advs_take_cell(&units, shape->separator);
        const bool has_value = memchr(name.at, '=', name.size);
        double step;
        if (has_value)
            value = advs_trim(advs_find(name, "="));
        if ((advs_equals(name, "increment") || advs_starts_with(name, "tinc")) &&
            advs_parse_reading(value, &step) && step >= 1e-15 && step < 1e6)
            shape->sample_rate = 1 / step;
        if (advs_equals(name, "start") ? shape->notes.size
                                       : has_value && advs_starts_with(name, "t0"))
            count = MIN(count, i);
    }
    return count;
}

/* A column other than the time has a unit of volts or a fraction. */
static bool has_voltages(const CsvShape *shape)
{
    Text rows = shape->rows;
    for (int i = 0; i < STUDIED_ROWS && rows.size; i++) {
        Text row = skip_cells(advs_take_row(&rows), shape->separator, shape->skipped_columns);
        Text names = shape->header, units = shape->notes;
        for (size_t column = 0; column < shape->column_count && row.size; column++) {
            const Text name = advs_take_cell(&names, shape->separator);
            const Text unit = advs_take_cell(&units, shape->separator);
            double value;
            const bool fraction =
                advs_parse_reading(advs_take_cell(&row, shape->separator), &value) &&
                isfinite(value) && value != floor(value);
            const bool may_be_time =
                advs_is_time_name(name) || (!column && shape->column_count > 1);
            if ((fraction && !may_be_time) || advs_find_volt_unit(unit) > 0)
                return true;
        }
    }
    return false;
}

/* above has the two lines before the samples, the nearer first. */
static bool read_heading(CsvShape *shape, const Text above[2])
{
    const char separator = shape->separator;
    Text rows = shape->rows;
    const Text row = skip_cells(advs_take_row(&rows), separator, shape->skipped_columns);
    const size_t cells = advs_count_cells(row, separator);
    const bool has_units =
        is_units_row(above[0], separator) && advs_count_cells(above[1], separator) >= cells;
    shape->header = above[has_units];
    shape->notes = has_units ? above[0] : (Text){"", 0};
    shape->column_count = count_names(shape);
    if (shape->column_count < cells) {
        shape->header = shape->notes = (Text){"", 0};
        shape->column_count = cells;
    }
    return shape->header.size + shape->notes.size <= LONGEST_HEADING &&
           !advs_names_decoded_data(shape->header, separator) && has_voltages(shape);
}

static bool find_with_separator(CsvShape *shape, Text start, char separator)
{
    Text rest = start, above[2] = {{"", 0}, {"", 0}};
    *shape = (CsvShape){.separator = separator};
    for (int i = 0; i < MOST_LINES_BEFORE && rest.size; i++) {
        shape->rows = rest;
        const Text line = advs_take_row(&rest);
        if (has_settings_beside(line, separator))
            shape->skipped_columns = SETTINGS_COLUMNS;
        if ((separator == ',' || memchr(line.at, separator, line.size)) &&
            starts_samples(shape, shape->rows)) {
            shape->preamble = (Text){start.at, (size_t)(line.at - start.at)};
            return read_heading(shape, above);
        }
        above[1] = above[0];
        above[0] = skip_cells(line, separator, shape->skipped_columns);
    }
    return false;
}

bool advs_find_scope_shape(CsvShape *shape, Text start)
{
    for (const char *separator = "\t;,"; *separator; separator++) {
        if (find_with_separator(shape, start, *separator))
            return true;
    }
    return false;
}
