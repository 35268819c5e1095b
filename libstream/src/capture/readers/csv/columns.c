#include "capture/readers/csv/columns.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/options.h"
#include "capture/readers/csv/cells.h"
#include "capture/readers/csv/survey.h"

enum { STUDIED_ROWS = 256, MAX_COLUMNS = 1 << 16, COUNT_POWER = -12 };

typedef struct Builder {
    CsvTable *table;
    CaptureHeader *header;
    CsvShape *shape;
    const ColumnSurvey *surveys;
    bool has_threshold;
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

static bool is_count_name(Text name)
{
    return advs_equals(name, "sample") || advs_equals(name, "samples") ||
           advs_equals(name, "index") || advs_equals(name, "sample number");
}

/* Of ten, that turns the unit in this heading into seconds. */
static int unit_power(Text heading)
{
    const double unit = advs_find_time_unit(heading);
    return unit > 0 ? (int)lround(log10(unit)) : 0;
}

/* Gives false if the column is a channel. */
static bool read_time_column(Builder *builder, size_t index, Text name, Text unit)
{
    CsvTable *table = builder->table;
    const ColumnSurvey *survey = &builder->surveys[index];
    const bool has_unit = advs_find_time_unit(unit) > 0;
    const bool numbers_rows =
        (!name.size && builder->shape->header.size) || builder->shape->sample_rate > 0;
    if (!index && numbers_rows && !has_unit && !survey->fraction)
        return true;
    const bool places_rows = index
                                 ? advs_is_time_name(name) && name.size > 1
                                 : is_count_name(name) || advs_is_time_name(name) || has_unit ||
                                       (survey->fraction && (!name.size || !survey->out_of_order));
    if (table->column_count < 2 || builder->header->timed || !places_rows)
        return false;
    table->columns[index].kind = COLUMN_TIME;
    builder->time_column = index;
    table->time_power = is_count_name(name) ? COUNT_POWER : unit_power(has_unit ? unit : name);
    table->last_row_lasts = !advs_equals(name, "time [s]") && !advs_equals(name, "time[s]");
    advs_parse_instant(&table->start, survey->first, table->time_power);
    builder->header->timed = true;
    builder->header->steps_are_samples = is_count_name(name);
    builder->header->step_rate = 1e12;
    return true;
}

/* width is 0 unless the table states it apart from the name. */
static AdvsStatus add_channels(Builder *builder, size_t index, Text heading, int width,
                               AdvsError *error)
{
    Channels *channels = &builder->header->channels;
    Column *column = &builder->table->columns[index];
    const size_t first = channels->count;
    char name[MAX_NAME_LENGTH + 32];
    size_t length = 0, stem;
    for (size_t i = 0; i < heading.size && length < sizeof(name); i++) {
        name[length++] = heading.at[i];
        i += advs_starts_with(advs_after(heading, i), "\"\"");
    }
    int left, right;
    if (advs_split_range(name, length, &stem, &left, &right))
        TRY(advs_channels_add_bus(channels, name, stem, left, right, (uint32_t)index, error));
    else if (width > 1)
        TRY(advs_channels_add_bus(channels, name, length, width - 1, 0, (uint32_t)index, error));
    else
        TRY(advs_channels_add(channels, name, length, (uint32_t)index, 0, error));
    Channel *channel = &channels->list[first];
    column->width = (int)(channels->count - first);
    snprintf(column->name, sizeof(column->name), "%.*s",
             column->width > 1 ? channel->stem_length : MAX_NAME_LENGTH, channel->name);
    if (column->width == 1 && channel->index >= 0 && advs_starts_with(heading, "channel "))
        channel->number = channel->index;
    return ADVS_OK;
}

/* Takes the unit off "Channel 1 (V)", "CH1 [mV]" or "C1 in V", and gives its size, or 0. */
static double take_volt_unit(Text *name)
{
    for (size_t i = name->size; i-- > 1;) {
        const Text rest = advs_after(*name, i);
        if (*rest.at != '(' && *rest.at != '[' && !advs_starts_with(rest, " in "))
            continue;
        const double volts = advs_find_volt_unit(rest);
        if (volts > 0)
            *name = advs_trim((Text){name->at, i});
        return volts;
    }
    return 0;
}

/* The name in the heading, else that in sigrok's comment, else the channel's number. */
static Text choose_name(Builder *builder, Text name, char number[24])
{
    const char separator =
        memchr(builder->listed_names.at, ';', builder->listed_names.size) ? ';' : ',';
    const Text listed = advs_take_cell(&builder->listed_names, separator);
    const bool is_unit = advs_equals(name, "v") || advs_equals(name, "v dc");
    if (!name.size || advs_equals(name, "logic") || (is_unit && listed.size))
        name = listed;
    if (name.size)
        return name;
    return (Text){number, (size_t)snprintf(number, 24, "%zu", builder->header->channels.count)};
}

/* For a column of a plain table, or of Vivado's with no row of radixes. */
static void guess_kind(const Builder *builder, Column *column, const ColumnSurvey *survey)
{
    const bool plain = builder->shape->dialect == CSV_PLAIN;
    if (column->width > 1) {
        column->kind = advs_guess_radix(survey, column->width, !plain);
        column->radix_is_guessed = column->kind == COLUMN_DECIMAL;
    } else if (plain && (column->volts > 0 || survey->fraction ||
                         (builder->has_threshold && survey->beyond_levels))) {
        column->kind = COLUMN_ANALOG;
        column->volts = column->volts > 0 ? column->volts : 1;
    } else {
        column->kind = COLUMN_DECIMAL;
        column->counts_rows = survey->beyond_levels && !survey->out_of_order;
    }
}

static AdvsStatus read_column(Builder *builder, size_t index, Text name, Text note,
                              AdvsError *error)
{
    Column *column = &builder->table->columns[index];
    const ColumnSurvey *survey = &builder->surveys[index];
    const CsvDialect dialect = builder->shape->dialect;
    size_t stem;
    int left, right;
    if (dialect == CSV_VIVADO && advs_equals(name, "sample in window"))
        column->kind = COLUMN_WINDOW;
    if (dialect == CSV_VIVADO && index == 3 && name.size == 3 && memcmp(name.at, "GAP", 3) == 0)
        column->kind = COLUMN_GAP;
    if (column->kind || ((dialect == CSV_VIVADO || dialect == CSV_SIGNALTAP) && !index) ||
        (dialect == CSV_VIVADO && index == 2 && advs_equals(name, "trigger")))
        return ADVS_OK;
    /* SignalTap follows each bus with its bits. */
    if (dialect == CSV_SIGNALTAP &&
        (survey->first.size > 1 || advs_split_range(name.at, name.size, &stem, &left, &right)))
        return ADVS_OK;
    if (dialect == CSV_PLAIN && read_time_column(builder, index, name, note))
        return ADVS_OK;
    if (dialect == CSV_PLAIN)
        column->volts =
            advs_find_volt_unit(note) > 0 ? advs_find_volt_unit(note) : take_volt_unit(&name);

    char number[24];
    TRY(add_channels(builder, index, choose_name(builder, name, number),
                     dialect == CSV_LITESCOPE ? advs_stated_width(note) : 0, error));
    if (dialect == CSV_LITESCOPE)
        column->kind = COLUMN_BINARY;
    else if (dialect == CSV_VIVADO && builder->shape->notes.size)
        column->kind = radix_kind(note);
    else
        guess_kind(builder, column, survey);
    return ADVS_OK;
}

typedef struct Pace {
    double rate; /* on average; 0 if there are too few rows to tell */
    bool even;
    bool rounded; /* the times are even, but have too few digits to tell all rows apart */
} Pace;

static Pace study_times(const Builder *builder, int power)
{
    const char separator = builder->table->separator;
    Text rows = builder->shape->rows;
    Instant first = {0}, now;
    int64_t last = 0, shortest = INT64_MAX, longest = 0;
    int count = 0, repeats = 0;
    for (; count < STUDIED_ROWS || repeats; count++) {
        Text row = advs_take_row(&rows);
        for (size_t i = 0; i < builder->table->skipped_columns + builder->time_column; i++)
            advs_take_cell(&row, separator);
        if (!advs_parse_instant(&now, advs_take_cell(&row, separator), power))
            break;
        first = count ? first : now;
        const int64_t time = advs_time_since(first, now);
        repeats += count && time == last;
        shortest = time == last ? shortest : MIN(shortest, time - last);
        longest = MAX(longest, time - last);
        last = time;
    }
    if (count < 3 || last <= 0 || shortest < 0)
        return (Pace){0};
    const bool alike = longest - shortest <= longest / 8;
    return (Pace){1e12 * (count - 1) / (double)last, alike && !repeats,
                  alike && repeats > count / 16};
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

static bool has_kind(const CsvTable *table, ColumnKind kind)
{
    for (size_t i = 0; i < table->column_count; i++) {
        if (table->columns[i].kind == kind)
            return true;
    }
    return false;
}

static void find_rate(Builder *builder)
{
    CaptureHeader *header = builder->header;
    const CsvShape *shape = builder->shape;
    CsvTable *table = builder->table;
    const bool analog = has_kind(table, COLUMN_ANALOG);
    const double stated = advs_text_rate(labelled(shape->preamble, "rate:"));
    Text names = shape->header;
    const int power = unit_power(advs_take_cell(&names, table->separator));
    header->sample_rate = stated > 0 ? stated : shape->sample_rate;
    if (shape->dialect == CSV_SIGNALTAP && power && header->sample_rate <= 0) {
        const Pace pace = study_times(builder, power);
        header->sample_rate = pace.even ? pace.rate : 0;
    }
    if (!header->timed || header->steps_are_samples || !(table->last_row_lasts || analog))
        return;
    const Pace pace = study_times(builder, table->time_power);
    table->last_row_lasts = true;
    if (analog && pace.rounded) {
        table->columns[builder->time_column].kind = COLUMN_IGNORED;
        header->timed = false;
    }
    if (header->sample_rate <= 0 && (pace.even || !header->timed)) {
        header->sample_rate = pace.rate;
        header->rate_is_estimated = true;
    }
}

/* Whether its channels are all lone columns of numbers such as 200. */
static bool is_all_numbers(const Builder *builder)
{
    const CsvTable *table = builder->table;
    for (size_t i = 0; i < table->column_count; i++) {
        const Column *column = &table->columns[i];
        if (column->width > 1 || column->kind == COLUMN_ANALOG ||
            (column->width && !builder->surveys[i].beyond_levels))
            return false;
    }
    return builder->header->channels.count > 0;
}

static AdvsStatus read_columns(Builder *builder, AdvsError *error)
{
    CsvShape *shape = builder->shape;
    Text names = shape->header, notes = shape->notes;
    for (size_t i = 0; i < shape->column_count; i++) {
        const Text name = advs_take_cell(&names, shape->separator);
        TRY(read_column(builder, i, name, advs_take_cell(&notes, shape->separator), error));
    }
    if (shape->dialect == CSV_PLAIN && is_all_numbers(builder))
        return FAIL(error, ADVS_ERR_INPUT,
                    "the table holds numbers, not logic levels. If they are decoded values, export "
                    "the raw channels instead; if they are a bus, put its range in the heading, as "
                    "in data[7:0]; if they are voltages, give `threshold`");
    /* SignalTap's first row comes before its first sample. */
    if (shape->dialect == CSV_SIGNALTAP && advs_starts_with(builder->surveys[1].first, "x"))
        advs_take_row(&shape->rows);
    builder->header->on_chip = shape->dialect == CSV_VIVADO || shape->dialect == CSV_SIGNALTAP;
    find_rate(builder);
    return ADVS_OK;
}

AdvsStatus advs_read_csv_columns(CsvTable *table, Input *input, CsvShape *shape, AdvsError *error)
{
    if (shape->column_count > MAX_COLUMNS)
        return FAIL(error, ADVS_ERR_INPUT,
                    "the table has more than %d columns; export only the signals that you need",
                    MAX_COLUMNS);
    table->separator = shape->separator;
    table->column_count = shape->column_count;
    table->skipped_columns = shape->skipped_columns;
    table->columns = calloc(table->column_count, sizeof(Column));
    ColumnSurvey *surveys = table->columns ? calloc(table->column_count, sizeof(*surveys)) : NULL;
    if (!surveys)
        return FAIL_MEMORY(error);
    advs_survey_columns(surveys, shape);
    Builder builder = {table,
                       &input->header,
                       shape,
                       surveys,
                       advs_option_text(input->options, OPT_THRESHOLD),
                       .listed_names = labelled(shape->preamble, "):")};
    const AdvsStatus status = read_columns(&builder, error);
    free(surveys);
    return status;
}
