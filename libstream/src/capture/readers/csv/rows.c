#include "capture/readers/csv/rows.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

#include "capture/readers/csv/cells.h"
#include "capture/words.h"

typedef struct Parser {
    const CsvParser *csv;
    TextPart *part;
    CsvRows *rows;
    LateHex *late;
    Text *above; /* the cells of the row before, when changes are listed */
} Parser;

static const char *const kind_names[] = {
    [COLUMN_BINARY] = "binary", [COLUMN_OCTAL] = "octal", [COLUMN_DECIMAL] = "decimal",
    [COLUMN_HEX] = "hex",       [COLUMN_ASCII] = "ASCII",
};

/* The low 64 bits. False if it is no number of that base. */
static bool parse_digits(Text digits, unsigned base, uint64_t *value)
{
    bool valid = digits.size > 0;
    *value = 0;
    for (size_t i = 0; i < digits.size; i++) {
        const unsigned digit = advs_digit_value(digits.at[i]);
        valid &= digit < base;
        *value = *value * base + digit;
    }
    return valid;
}

/* Spreadsheets save a long number, or hex digits around an e, in the form 2.61E+38. */
static bool is_rounded(Text cell)
{
    enum { SPREADSHEET_DECIMALS = 2 };
    double value, power;
    const Text exponent = advs_find(cell, "e+");
    if (!exponent.size || !advs_parse_reading(cell, &value) ||
        !advs_parse_reading(exponent, &power))
        return false;
    const size_t leading = strlen("2.") + (*cell.at == '-'),
                 before = cell.size - exponent.size - strlen("e+");
    const size_t decimals = before > leading ? before - leading : 0;
    return (double)decimals < power || (decimals == SPREADSHEET_DECIMALS && power > 0);
}

static bool parse_decimal(Text cell, int width, uint64_t *value)
{
    if (parse_digits(cell, 10, value))
        return true;
    *value = advs_equals(cell, "true");
    if (*value || advs_equals(cell, "false"))
        return true;
    if (cell.size > 1 && *cell.at == '-' && parse_digits(advs_after(cell, 1), 10, value)) {
        *value = -*value & advs_low_bits(width);
        return true;
    }
    Instant number; /* as in "1.0" */
    const bool whole = advs_parse_instant(&number, cell, 0) && !number.picoseconds;
    *value = (uint64_t)number.seconds;
    return whole && !is_rounded(cell);
}

/* A cell's value. Where it may pass 64 bits it is also given as digits. */
typedef struct Cell {
    uint64_t value;
    Text digits;
    int digit_bits; /* 0 for a decimal number */
} Cell;

static bool has_hex_letters(Text text)
{
    uint64_t value;
    return !parse_digits(text, 10, &value) && parse_digits(text, 16, &value);
}

/* False if only a parser that knows the rows before can go on. */
static bool choose_radix(Parser *parser, size_t index, Text text, ColumnKind *kind)
{
    LateHex *late = parser->late;
    const bool was_hex = late && late->columns[index];
    if (!was_hex && !has_hex_letters(text))
        return true;
    parser->rows->needs_late_hex = !late;
    if (!late)
        return false;
    if (!was_hex && !late->at)
        *late = (LateHex){late->columns, index, parser->part->count, text.at};
    late->columns[index] = true;
    *kind = COLUMN_HEX;
    return true;
}

static bool complain_of_cell(TextPart *part, const Column *column, ColumnKind kind, Text text)
{
    if (is_rounded(text))
        return advs_part_fault(part, text.at,
                               "a spreadsheet has rounded a value of %s to '%.*s', so its bits "
                               "are lost; use the file as the analyzer saved it",
                               column->name, QUOTED(text));
    return advs_part_fault(part, text.at,
                           "cannot read '%.*s' as a %s value of %s; export that signal as hex "
                           "numbers with 0x, or leave it unwired",
                           QUOTED(text), kind_names[kind], column->name);
}

static bool parse_cell(Parser *parser, size_t index, Text text, Cell *cell)
{
    const Column *column = &parser->csv->table->columns[index];
    ColumnKind kind = column->kind;
    *cell = (Cell){0, text, 8};
    if (kind == COLUMN_ASCII)
        return true;
    const char prefix = text.size > 2 && *text.at == '0' ? advs_lower(text.at[1]) : '\0';
    const bool has_prefix = prefix == 'x' || (prefix == 'b' && kind != COLUMN_HEX);
    if (has_prefix) {
        kind = prefix == 'x' ? COLUMN_HEX : COLUMN_BINARY;
        cell->digits = advs_after(text, 2);
    } else if (column->radix_is_guessed && !choose_radix(parser, index, text, &kind)) {
        return false;
    }
    cell->digit_bits = kind == COLUMN_HEX ? 4 : kind == COLUMN_OCTAL ? 3 : kind == COLUMN_BINARY;
    if (cell->digit_bits ? !parse_digits(cell->digits, 1U << cell->digit_bits, &cell->value)
                         : !parse_decimal(text, column->width, &cell->value))
        return complain_of_cell(parser->part, column, kind, text);
    if (cell->value & ~advs_low_bits(column->width))
        return advs_part_fault(parser->part, text.at,
                               "'%.*s' is too wide for the column of %s. For a bus, put its "
                               "range in the heading, as in data[7:0]; if the table holds decoded "
                               "values, export the raw channels instead",
                               QUOTED(text), column->name);
    return true;
}

static bool pick_cell(Parser *parser, const FieldPicks *picks, Text text, uint64_t *word)
{
    Cell cell;
    if (!parse_cell(parser, picks->field, text, &cell))
        return false;
    if (picks->wide && !cell.digit_bits)
        return advs_part_fault(parser->part, text.at,
                               "cannot read the bits above 63 of %s from decimal numbers; "
                               "export that signal as hex numbers with 0x",
                               parser->csv->table->columns[picks->field].name);
    const bool by_digits = picks->wide || picks->pulled_up || cell.digit_bits == 8;
    *word |= by_digits && cell.digit_bits ? advs_pick_digits(picks, cell.digits, cell.digit_bits)
                                          : advs_pick_bits(picks, cell.value);
    return true;
}

/* A cell that is no number, such as the name of a state, is 0 here. It is a fault only when its
 * column is selected. */
static bool list_cell(Parser *parser, uint32_t index, Text text)
{
    const Column *column = &parser->csv->table->columns[index];
    const ChangeLog *log = parser->csv->log;
    TextPart *part = parser->part;
    Cell cell;
    if (!parse_cell(parser, index, text, &cell)) {
        double number;
        if (parser->rows->needs_late_hex || (parser->csv->lists_faults && !column->counts_rows &&
                                             advs_parse_reading(text, &number) && isfinite(number)))
            return false;
        part->fault = NULL;
        cell = (Cell){0};
    }
    const Change change = {part->count, cell.value, index};
    if (cell.digit_bits &&
        (column->width > 64 || cell.digit_bits == 8 || log->fields[index].pulled_up))
        advs_append_digits(&part->assignments, log, change, cell.digits, cell.digit_bits);
    else
        advs_append_change(&part->assignments, change);
    return true;
}

static bool read_volts(Parser *parser, const Column *column, Text text)
{
    double value;
    if (!advs_parse_reading(text, &value))
        return advs_part_fault(parser->part, text.at,
                               "cannot read '%.*s' as a voltage of %s; export the capture again",
                               QUOTED(text), column->name);
    value *= column->volts;
    const size_t place =
        parser->part->count * parser->csv->analog_count + (size_t)column->analog_place - 1;
    parser->rows->volts[place] =
        fabs(value) > FLT_MAX ? (value > 0 ? INFINITY : -INFINITY) : (float)value;
    return true;
}

static bool same_text(Text a, Text b)
{
    size_t same = 0;
    while (same < a.size && same < b.size && a.at[same] == b.at[same])
        same++;
    return b.at && same == a.size && same == b.size;
}

static bool read_time(const CsvTable *table, TextPart *part, Text cell, uint64_t *time)
{
    Instant instant;
    if (!advs_parse_instant(&instant, cell, table->time_power))
        return advs_part_fault(part, cell.at, "'%.*s' is not a time; export the capture again",
                               QUOTED(cell));
    const int64_t since = advs_time_since(table->start, instant);
    *time = (uint64_t)since;
    if (since < 0 || (part->count && *time < part->times[part->count - 1]))
        return advs_part_fault(part, cell.at,
                               "time goes backwards, or on by more than 46 days; export the "
                               "capture again");
    return true;
}

/* The common cell, with no quotes and no spaces after it, is taken here. */
static inline Text next_cell(Text *row, char separator)
{
    const char *at = row->at + (*row->at == ' '), *end = at;
    while (*end != separator && (unsigned char)*end > '"')
        end++;
    const size_t used = (size_t)(end - row->at);
    if (*end != separator && used != row->size)
        return advs_take_cell(row, separator);
    *row = advs_after(*row, MIN(used + 1, row->size));
    return (Text){at, (size_t)(end - at)};
}

static inline bool use_cell(Parser *parser, size_t index, Text cell, uint64_t *time)
{
    const CsvTable *table = parser->csv->table;
    const Column *column = &table->columns[index];
    uint64_t number;
    if (column->analog_place)
        return read_volts(parser, column, cell);
    if (parser->above && column->width) {
        const bool same = same_text(cell, parser->above[index]);
        parser->above[index] = cell;
        return same || list_cell(parser, (uint32_t)index, cell);
    }
    if (column->kind == COLUMN_TIME)
        return read_time(table, parser->part, cell, time);
    if ((column->kind == COLUMN_WINDOW || column->kind == COLUMN_GAP) &&
        parse_digits(cell, 10, &number) && !number == (column->kind == COLUMN_WINDOW))
        *time = MARK_GAP;
    return true;
}

static bool parse_row(Parser *parser, Text row)
{
    const CsvTable *table = parser->csv->table;
    const FieldPicks *picks = parser->csv->picks.fields,
                     *picks_end = picks + parser->csv->picks.count;
    TextPart *part = parser->part;
    const char *start = row.at;
    uint64_t word = 0, time = 0;
    size_t index = 0;
    for (size_t i = 0; i < table->skipped_columns; i++)
        advs_take_cell(&row, table->separator);
    for (; index < table->column_count && row.size; index++) {
        const Text cell = next_cell(&row, table->separator);
        if (picks < picks_end && picks->field == index) {
            if (cell.size == 1 && (*cell.at | 1) == '1' && table->columns[index].width == 1)
                word |= *cell.at & 1 ? picks->mask : 0;
            else if (!pick_cell(parser, picks, cell, &word))
                return false;
            picks++;
        } else if (!use_cell(parser, index, cell, &time)) {
            return false;
        }
    }
    /* An oscilloscope leaves a cell empty where a channel has no reading. */
    if (index + 1 == table->column_count && table->columns[index].kind == COLUMN_ANALOG &&
        row.at[-1] == table->separator)
        use_cell(parser, index++, row, &time);
    if (index < table->column_count || (row.size && !advs_is_filler_line(row)))
        return advs_part_fault(
            part, start, "the row does not have the header's %zu columns; export the capture again",
            table->column_count);
    part->words[part->count] = word;
    part->times[part->count++] = time;
    return true;
}

void advs_parse_csv_rows(const CsvParser *csv, TextPart *part, CsvRows *rows, LateHex *late)
{
    Parser parser = {csv, part, rows, late,
                     csv->log ? calloc(csv->table->column_count, sizeof(Text)) : NULL};
    part->count = part->assignments.count = 0;
    part->fault = NULL;
    rows->needs_late_hex = false;
    if (csv->analog_count && !rows->volts)
        rows->volts = malloc((PART_BYTES + csv->analog_count) * sizeof(float));
    part->assignments.out_of_memory |=
        (csv->log && !parser.above) || (csv->analog_count && !rows->volts);
    /* The padding ends every line, and strcspn is faster than a loop. */
    const char *at = part->text.at, *end = at + part->text.size;
    while (at < end && !part->assignments.out_of_memory) {
        const Text row = {at, strcspn(at, "\r\n")};
        at += row.size + 1;
        if ((advs_is_digit(*row.at) || !advs_is_filler_line(row)) && !parse_row(&parser, row))
            break;
    }
    free(parser.above);
}
