/* The rows of a table, also the one inside a Vivado .ila archive. */
#include "capture/readers/csv.h"

#include <stdlib.h>

#include "capture/readers/picks.h"
#include "capture/readers/text_parts.h"
#include "capture/words.h"

enum { FIRST_LOOK = 1 << 16, LAST_LOOK = 1 << 22 };

typedef struct Csv {
    CsvTable table;
    Picks picks;
    TextParts parts;
    size_t look;
    uint64_t word, time; /* of the latest row */
    bool any_row;

    TextPart *listed; /* the part whose changes are being listed, and how far that has come */
    size_t listed_rows, listed_assignments;
} Csv;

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
    return whole;
}

/* A cell's value. Where it may pass 64 bits it is also given as digits. */
typedef struct Cell {
    uint64_t value;
    Text digits;
    int digit_bits; /* 0 for a decimal number */
} Cell;

static bool parse_cell(TextPart *part, const Column *column, Text text, Cell *cell)
{
    ColumnKind kind = column->kind;
    *cell = (Cell){0, text, 8};
    if (kind == COLUMN_ASCII)
        return true;
    if (text.size > 2 && *text.at == '0') {
        const char prefix = advs_lower(text.at[1]);
        if (prefix == 'x' || (prefix == 'b' && kind != COLUMN_HEX)) {
            kind = prefix == 'x' ? COLUMN_HEX : COLUMN_BINARY;
            cell->digits = advs_after(text, 2);
        }
    }
    cell->digit_bits = kind == COLUMN_HEX ? 4 : kind == COLUMN_OCTAL ? 3 : kind == COLUMN_BINARY;
    if (cell->digit_bits ? !parse_digits(cell->digits, 1U << cell->digit_bits, &cell->value)
                         : !parse_decimal(text, column->width, &cell->value))
        return advs_part_fault(part, text.at,
                               "cannot read '%.*s' as a %s value of %.80s; export that signal as "
                               "hex numbers with 0x, or leave it unwired",
                               QUOTED(text), kind_names[kind], column->name);
    if (cell->value & ~advs_low_bits(column->width))
        return advs_part_fault(part, text.at,
                               "'%.*s' is too wide for the column of %.80s; put a bus's range in "
                               "its heading, as in data[7:0]",
                               QUOTED(text), column->name);
    return true;
}

static bool pick_cell(TextPart *part, const Column *column, const FieldPicks *picks, Text text,
                      uint64_t *word)
{
    Cell cell;
    if (!parse_cell(part, column, text, &cell))
        return false;
    if (picks->wide && !cell.digit_bits)
        return advs_part_fault(part, text.at,
                               "cannot read the bits above 63 of %.80s from decimal numbers; "
                               "export that signal as hex numbers with 0x",
                               column->name);
    const bool by_digits = picks->wide || picks->pulled_up || cell.digit_bits == 8;
    *word |= by_digits && cell.digit_bits ? advs_pick_digits(picks, cell.digits, cell.digit_bits)
                                          : advs_pick_bits(picks, cell.value);
    return true;
}

/* A cell that is no number, such as the name of a state, is 0 here. It is a fault only when its
 * column is selected. */
static void list_cell(const Csv *csv, TextPart *part, uint32_t index, Text text)
{
    const Column *column = &csv->table.columns[index];
    const ChangeLog *log = csv->parts.input->log;
    Change change = {part->count, .field = index};
    Cell cell;
    if (!parse_cell(part, column, text, &cell)) {
        part->fault = NULL;
        cell = (Cell){0};
    }
    change.value = cell.value;
    if (cell.digit_bits &&
        (column->width > 64 || cell.digit_bits == 8 || log->fields[index].pulled_up))
        advs_append_digits(&part->assignments, log, change, cell.digits, cell.digit_bits);
    else
        advs_append_change(&part->assignments, change);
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

/* above has the cells of the row before when changes are listed, and is NULL otherwise. */
static bool parse_row(const Csv *csv, TextPart *part, Text row, Text *above)
{
    const CsvTable *table = &csv->table;
    const FieldPicks *picks = csv->picks.fields, *picks_end = picks + csv->picks.count;
    const char *start = row.at;
    uint64_t word = 0, time = 0, number;
    size_t index = 0;
    for (; index < table->column_count && row.size; index++) {
        const Column *column = &table->columns[index];
        const Text cell = next_cell(&row, table->separator);
        if (picks < picks_end && picks->field == index) {
            if (cell.size == 1 && (*cell.at | 1) == '1' && column->width == 1)
                word |= *cell.at & 1 ? picks->mask : 0;
            else if (!pick_cell(part, column, picks, cell, &word))
                return false;
            picks++;
        } else if (above && column->width) {
            if (!same_text(cell, above[index]))
                list_cell(csv, part, (uint32_t)index, cell);
            above[index] = cell;
        } else if (column->kind == COLUMN_TIME) {
            if (!read_time(table, part, cell, &time))
                return false;
        } else if (column->kind == COLUMN_WINDOW || column->kind == COLUMN_GAP) {
            if (parse_digits(cell, 10, &number) && !number == (column->kind == COLUMN_WINDOW))
                time = MARK_GAP;
        }
    }
    if (index < table->column_count || (row.size && !advs_is_filler_line(row)))
        return advs_part_fault(
            part, start, "the row does not have the header's %zu columns; export the capture again",
            table->column_count);
    part->words[part->count] = word;
    part->times[part->count++] = time;
    return true;
}

static void parse_part(void *context, TextPart *part)
{
    const Csv *csv = context;
    Text *above = csv->parts.input->log ? calloc(csv->table.column_count, sizeof(Text)) : NULL;
    part->assignments.out_of_memory |= csv->parts.input->log && !above;
    /* The padding ends every line, and strcspn is faster than a loop. */
    const char *at = part->text.at, *end = at + part->text.size;
    while (at < end) {
        const Text row = {at, strcspn(at, "\r\n")};
        at += row.size + 1;
        if ((advs_is_digit(*row.at) || !advs_is_filler_line(row)) &&
            !parse_row(csv, part, row, above))
            break;
    }
    free(above);
}

/* The next part that has rows. */
static AdvsStatus next_rows(Input *input, TextPart **rows, AdvsError *error)
{
    Csv *csv = input->state;
    TextPart *part;
    do {
        TRY(advs_text_parts_next(&csv->parts, &part, error));
        if (input->header.timed && part->count && part->times[0] < csv->time) {
            advs_part_fault(part, part->text.at, "time goes backwards; export the capture again");
            part->count = 0;
        }
    } while (!part->count);
    csv->any_row = true;
    csv->word = part->words[part->count - 1];
    csv->time = part->times[part->count - 1];
    *rows = part;
    return ADVS_OK;
}

/* At the end of a timed table, moves the time past its last row if that is a whole sample. */
static bool extend_last_row(Input *input)
{
    Csv *csv = input->state;
    const CaptureHeader *header = &input->header;
    if (!csv->any_row || !csv->table.last_row_lasts ||
        (!header->steps_are_samples && header->sample_rate <= 0))
        return false;
    csv->any_row = false;
    csv->time += header->steps_are_samples ? 1 : (uint64_t)(1e12 / header->sample_rate + 0.5);
    return true;
}

static AdvsStatus read_timed(Input *input, Block *block, AdvsError *error)
{
    Csv *csv = input->state;
    const int word_bytes = input->selection.word_bytes;
    TextPart *part;
    const AdvsStatus status = next_rows(input, &part, error);
    if (status == ADVS_END && extend_last_row(input)) {
        *block = advs_packed_block(&csv->word, &csv->time, 1, word_bytes);
        return ADVS_OK;
    }
    TRY(status);
    *block = advs_packed_block(part->words, part->times, part->count, word_bytes);
    return ADVS_OK;
}

static AdvsStatus list_csv(Input *input, AdvsError *error)
{
    Csv *csv = input->state;
    ChangeLog *log = input->log;
    const bool timed = input->header.timed;
    if (!csv->listed) {
        const AdvsStatus status = next_rows(input, &csv->listed, error);
        if (status == ADVS_END && extend_last_row(input))
            advs_log_advance(log, csv->time);
        TRY(status);
        csv->listed_rows = csv->listed_assignments = 0;
    }
    const TextPart *part = csv->listed;
    const ChangeList *assignments = &part->assignments;
    size_t row = csv->listed_rows, next = csv->listed_assignments;
    log->after_gap = !timed && log->started && part->times[row] == MARK_GAP;
    do {
        advs_log_advance(log, timed ? part->times[row] : 0);
        for (; next < assignments->count && assignments->list[next].position == row; next++) {
            const Change *assigned = &assignments->list[next];
            advs_log_assign(log, assigned->field, assigned->part, assigned->value);
        }
        if (!timed)
            advs_log_advance(log, log->position + 1);
    } while (++row < part->count && (timed || part->times[row] != MARK_GAP));
    csv->listed_rows = row;
    csv->listed_assignments = next;
    if (row == part->count)
        csv->listed = NULL;
    return ADVS_OK;
}

static AdvsStatus read_csv(Input *input, Block *block, AdvsError *error)
{
    if (input->header.timed)
        return read_timed(input, block, error);
    return advs_text_parts_read(&((Csv *)input->state)->parts, block, error);
}

static AdvsStatus open_csv(Input *input, AdvsError *error)
{
    Csv *csv = input->state;
    CsvShape shape;
    Span span;
    for (csv->look = MAX(csv->look, FIRST_LOOK);; csv->look *= 4) {
        TRY(advs_source_peek(input->source, csv->look, &span, error));
        const bool more = span.size >= csv->look;
        span.size = MIN(span.size, csv->look);
        if (advs_find_csv_shape(&shape, advs_span_text(span), more))
            break;
        if (!more || csv->look >= LAST_LOOK)
            return FAIL(error, ADVS_ERR_INPUT,
                        "there is no table in the first %d MiB: a CSV capture has a row of channel "
                        "names, then a row of levels for each sample",
                        LAST_LOOK >> 20);
    }
    if (shape.dialect == CSV_DECODED)
        return FAIL(error, ADVS_ERR_INPUT,
                    "the table holds decoded or analog values, not logic levels. Export the raw "
                    "digital channels: " ADVS_SALEAE_STEPS
                    "; in PulseView or DSView, save the session");
    TRY(advs_read_csv_columns(&csv->table, &input->header, &shape, error));
    const Text skipped = {(const char *)span.data,
                          (size_t)(shape.rows.at - (const char *)span.data)};
    csv->parts = (TextParts){input, parse_part, csv, .line = advs_count_lines(skipped)};
    advs_source_skip(input->source, skipped.size);
    return ADVS_OK;
}

static AdvsStatus open_ila(Input *input, AdvsError *error)
{
    TRY(advs_zip_source(&input->source, input->zip, "waveform.csv", false, 1, error));
    return open_csv(input, error);
}

static AdvsStatus select_csv(Input *input, AdvsError *error)
{
    (void)error;
    Csv *csv = input->state;
    advs_plan_picks(&csv->picks, input);
    advs_text_parts_start(&csv->parts);
    return ADVS_OK;
}

static void close_csv(Input *input)
{
    Csv *csv = input->state;
    advs_text_parts_stop(&csv->parts);
    free(csv->table.columns);
}

const Reader advs_csv_reader = {"csv",      IN_TEXT,  sizeof(Csv), open_csv,
                                select_csv, read_csv, close_csv,   list_csv};
const Reader advs_ila_reader = {"ila",      IN_ARCHIVE, sizeof(Csv), open_ila,
                                select_csv, read_csv,   close_csv,   list_csv};
