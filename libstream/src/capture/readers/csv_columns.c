/* What each column of a table means, in each tool's dialect. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "capture/readers/csv.h"
#include "capture/readers/picks.h"

enum { STUDIED_ROWS = 256, MAX_COLUMNS = 1 << 16, COUNT_POWER = -12 };

typedef struct Builder {
    CsvTable *table;
    CaptureHeader *header;
    CsvShape *shape;
    size_t time_column;
    Text listed_names; /* from sigrok's comment */
} Builder;

static ColumnKind radix_kind(Text radix)
{
    if (advs_find(radix, "signed").at)
        return COLUMN_DECIMAL;
    if (advs_find(radix, "bin").at)
        return COLUMN_BINARY;
    if (advs_find(radix, "oct").at)
        return COLUMN_OCTAL;
    return advs_find(radix, "ascii").at ? COLUMN_ASCII : COLUMN_HEX;
}

/* The unit in "Time [ms]", "time_ns", "time unit: us" or "nanoseconds"; seconds if none. */
static int unit_power(Text name)
{
    while (name.size) {
        Text word = {name.at, 0};
        while (word.size < name.size && !strchr(" _[]():/", word.at[word.size]))
            word.size++;
        if (advs_units_a_second(word) > 0)
            return -(int)lround(log10(advs_units_a_second(word)));
        name = advs_after(name, MIN(word.size + 1, name.size));
    }
    return 0;
}

static bool is_time_name(Text name)
{
    if (advs_starts_with(name, "time"))
        return name.size == 4 || strchr(" [(/", name.at[4]) ||
               advs_starts_with(name, "timestamp") ||
               (name.at[4] == '_' && advs_units_a_second(advs_after(name, 5)) > 0);
    return advs_equals(name, "t") || (name.size > 4 && advs_units_a_second(name) > 0);
}

static bool is_count_name(Text name)
{
    return advs_equals(name, "sample") || advs_equals(name, "samples") ||
           advs_equals(name, "index") || advs_equals(name, "sample number");
}

/* Gives false if the column is a channel. A leading one with no name is a row number. */
static bool read_time_column(Builder *builder, size_t index, Text name, Text value)
{
    CsvTable *table = builder->table;
    const bool fraction = memchr(value.at, '.', value.size) || memchr(value.at, ',', value.size);
    if (!index && !name.size && builder->shape->header.size)
        return true;
    const bool places_rows =
        index ? is_time_name(name) && name.size > 1
              : is_count_name(name) || is_time_name(name) || (!name.size && fraction);
    if (table->column_count < 2 || builder->header->timed || !places_rows)
        return false;
    table->columns[index].kind = COLUMN_TIME;
    builder->time_column = index;
    table->time_power = is_count_name(name) ? COUNT_POWER : unit_power(name);
    table->last_row_lasts = !advs_equals(name, "time [s]") && !advs_equals(name, "time[s]");
    advs_parse_instant(&table->start, value, table->time_power);
    builder->header->timed = true;
    builder->header->steps_are_samples = is_count_name(name);
    builder->header->step_rate = 1e12;
    return true;
}

static AdvsStatus add_channels(Builder *builder, size_t index, Text name, AdvsError *error)
{
    Channels *channels = &builder->header->channels;
    Column *column = &builder->table->columns[index];
    const size_t first = channels->count;
    size_t stem;
    int left, right;
    if (advs_split_range(name.at, name.size, &stem, &left, &right))
        TRY(advs_channels_add_bus(channels, name.at, stem, left, right, (uint32_t)index, error));
    else
        TRY(advs_channels_add(channels, name.at, name.size, (uint32_t)index, 0, error));
    Channel *channel = &channels->list[first];
    column->width = (int)(channels->count - first);
    column->name = channel->name;
    if (column->width == 1 && channel->index >= 0 && advs_starts_with(name, "channel "))
        channel->number = channel->index;
    return ADVS_OK;
}

static AdvsStatus read_column(Builder *builder, size_t index, Text name, Text radix, Text value,
                              AdvsError *error)
{
    Column *column = &builder->table->columns[index];
    const CsvDialect dialect = builder->shape->dialect;
    size_t stem;
    int left, right;
    if (dialect == CSV_VIVADO && advs_equals(name, "sample in window"))
        column->kind = COLUMN_WINDOW;
    if (dialect == CSV_VIVADO && index == 3 && name.size == 3 && memcmp(name.at, "GAP", 3) == 0)
        column->kind = COLUMN_GAP;
    if (column->kind || (dialect != CSV_PLAIN && !index) ||
        (dialect == CSV_VIVADO && index == 2 && advs_equals(name, "trigger")))
        return ADVS_OK;
    /* SignalTap follows each bus with its bits. */
    if (dialect == CSV_SIGNALTAP &&
        (value.size > 1 || advs_split_range(name.at, name.size, &stem, &left, &right)))
        return ADVS_OK;
    if (dialect == CSV_PLAIN && read_time_column(builder, index, name, value))
        return ADVS_OK;
    column->kind = dialect == CSV_VIVADO ? radix_kind(radix) : COLUMN_DECIMAL;

    char number[24];
    const char listed_separator =
        memchr(builder->listed_names.at, ';', builder->listed_names.size) ? ';' : ',';
    const Text listed = advs_take_cell(&builder->listed_names, listed_separator);
    if (!name.size || advs_equals(name, "logic"))
        name = listed;
    if (!name.size)
        name = (Text){number, (size_t)snprintf(number, sizeof(number), "%zu",
                                               builder->header->channels.count)};
    return add_channels(builder, index, name, error);
}

/* A plain table does not state the radix of its buses. They are decimal until a value shows
 * otherwise. */
static void guess_radix(Column *column, Text cell)
{
    if (column->width < 2 || column->kind == COLUMN_HEX || advs_starts_with(cell, "0x") ||
        advs_starts_with(cell, "0b"))
        return;
    unsigned highest = 0;
    for (size_t i = 0; i < cell.size; i++)
        highest = MAX(highest, advs_digit_value(cell.at[i]));
    if (highest < 2 && cell.size == (size_t)column->width)
        column->kind = COLUMN_BINARY;
    else if (highest < NOT_A_DIGIT && (highest > 9 || (cell.size > 1 && *cell.at == '0')))
        column->kind = COLUMN_HEX;
}

static void guess_radixes(CsvTable *table, Text rows)
{
    while (rows.size) {
        Text row = advs_take_row(&rows);
        for (size_t i = 0; i < table->column_count && row.size; i++)
            guess_radix(&table->columns[i], advs_take_cell(&row, table->separator));
    }
}

/* Samples a second, if the times rise evenly; else 0. */
static double even_rate(const Builder *builder, int power)
{
    const char separator = builder->table->separator;
    Text rows = builder->shape->rows;
    Instant first = {0}, now;
    int64_t last = 0, shortest = INT64_MAX, longest = 0;
    int count = 0;
    for (; count < STUDIED_ROWS; count++) {
        Text row = advs_take_row(&rows);
        for (size_t i = 0; i < builder->time_column; i++)
            advs_take_cell(&row, separator);
        if (!advs_parse_instant(&now, advs_take_cell(&row, separator), power))
            break;
        if (!count) {
            first = now;
            continue;
        }
        const int64_t time = advs_time_since(first, now);
        shortest = MIN(shortest, time - last);
        longest = MAX(longest, time - last);
        last = time;
    }
    return count > 2 && shortest > 0 && longest - shortest <= longest / 8
               ? 1e12 * (count - 1) / (double)last
               : 0;
}

/* The rest of the preamble's line that has this label. */
static Text labelled(Text preamble, const char *label)
{
    Text rest = advs_find(preamble, label);
    if (!rest.at)
        return (Text){"", 0};
    Text value = advs_take_line(&rest);
    while (value.size && strchr(",;\"\t ", value.at[value.size - 1]))
        value.size--;
    return value;
}

static void find_rate(Builder *builder)
{
    CaptureHeader *header = builder->header;
    const CsvShape *shape = builder->shape;
    const CsvTable *table = builder->table;
    const double stated = advs_text_rate(labelled(shape->preamble, "rate:"));
    Text names = shape->header;
    const int power = unit_power(advs_take_cell(&names, table->separator));
    if (stated > 0) {
        header->sample_rate = stated;
    } else if (shape->dialect == CSV_SIGNALTAP && power) {
        header->sample_rate = even_rate(builder, power);
    } else if (table->last_row_lasts && !header->steps_are_samples) {
        header->sample_rate = even_rate(builder, table->time_power);
        header->rate_is_estimated = header->sample_rate > 0;
    }
}

AdvsStatus advs_read_csv_columns(CsvTable *table, CaptureHeader *header, CsvShape *shape,
                                 AdvsError *error)
{
    if (shape->column_count > MAX_COLUMNS)
        return FAIL(error, ADVS_ERR_INPUT,
                    "the table has more than %d columns; export only the signals that you need",
                    MAX_COLUMNS);
    table->separator = shape->separator;
    table->column_count = shape->column_count;
    table->columns = calloc(table->column_count, sizeof(Column));
    if (!table->columns)
        return FAIL_MEMORY(error);
    Builder builder = {table, header, shape, 0, labelled(shape->preamble, "):")};
    Text names = shape->header, radixes = shape->radixes.size ? shape->radixes : (Text){"", 0};
    Text later_rows = shape->rows, values = advs_take_row(&later_rows);
    const Text first_row = values;
    for (size_t i = 0; i < table->column_count; i++)
        TRY(read_column(&builder, i, advs_take_cell(&names, table->separator),
                        advs_take_cell(&radixes, table->separator),
                        advs_take_cell(&values, table->separator), error));

    /* SignalTap's first row comes before its first sample. */
    values = first_row;
    advs_take_cell(&values, table->separator);
    if (shape->dialect == CSV_SIGNALTAP &&
        advs_starts_with(advs_take_cell(&values, table->separator), "x"))
        shape->rows = later_rows;
    if (shape->dialect == CSV_PLAIN)
        guess_radixes(table, shape->rows);
    header->on_chip = shape->dialect != CSV_PLAIN;
    find_rate(&builder);
    return ADVS_OK;
}
