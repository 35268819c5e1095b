/* The samples of a table, also the one inside a Vivado .ila archive. */
#include <inttypes.h>
#include <stdlib.h>

#include "capture/readers/analog.h"
#include "capture/readers/csv/columns.h"
#include "capture/readers/csv/rows.h"
#include "capture/readers/csv/shape.h"
#include "capture/words.h"

enum { FIRST_LOOK = 1 << 16, LAST_LOOK = 1 << 22 };

typedef struct AnalogColumn {
    Slicer slicer;
    uint32_t field;
    uint64_t mask; /* of its bit in a word */
} AnalogColumn;

typedef struct Csv {
    CsvTable table;
    CsvParser parser;
    TextParts parts;
    CsvRows rows[MAX_SLOTS];
    AnalogColumn *analog;
    LateHex late;
    size_t look;
    uint64_t word, time; /* of the latest row */
    uint64_t row_count;
    bool extended;

    TextPart *listed; /* the part whose changes are being listed, and how far that has come */
    size_t listed_rows, listed_assignments;
} Csv;

static void parse_part(void *context, TextPart *part)
{
    Csv *csv = context;
    advs_parse_csv_rows(&csv->parser, part, &csv->rows[part->slot], NULL);
}

/* Parses the part again if a column has turned out to be hex. */
static AdvsStatus allow_for_late_hex(Input *input, TextPart *part, AdvsError *error)
{
    Csv *csv = input->state;
    LateHex *late = &csv->late;
    if (!late->columns && !csv->rows[part->slot].needs_late_hex)
        return ADVS_OK;
    *late =
        (LateHex){late->columns ? late->columns : calloc(csv->table.column_count, sizeof(bool))};
    if (!late->columns)
        return FAIL_MEMORY(error);
    advs_parse_csv_rows(&csv->parser, part, &csv->rows[part->slot], late);
    if (late->at && late->row < part->count) {
        const Text before = {part->text.at, (size_t)(late->at - part->text.at)};
        const char *name = csv->table.columns[late->column].name;
        advs_post_event(
            input->sink, ADVS_EVENT_LATE_HEX,
            AT_POSITION(input->header.timed ? part->times[late->row] : csv->row_count + late->row),
            "hex digits turn up at line %" PRIu64 " in the column of %s, so the "
            "values before, which were taken as decimal, are wrong; write them with 0x",
            csv->parts.line + advs_count_lines(before) + 1, name);
    }
    return part->assignments.out_of_memory ? FAIL_MEMORY(error) : ADVS_OK;
}

static void slice_analog(Csv *csv, TextPart *part)
{
    const size_t count = csv->parser.analog_count;
    for (size_t i = 0; i < count; i++) {
        float *levels = csv->rows[part->slot].volts + i;
        advs_slice(&csv->analog[i].slicer, levels, part->count, count);
        for (size_t row = 0; row < part->count; row++)
            part->words[row] |= levels[row * count] > 0 ? csv->analog[i].mask : 0;
    }
}

/* The next part that has rows. */
static AdvsStatus next_rows(Input *input, TextPart **rows, AdvsError *error)
{
    Csv *csv = input->state;
    TextPart *part;
    do {
        TRY(advs_text_parts_next(&csv->parts, &part, error));
        TRY(allow_for_late_hex(input, part, error));
        if (input->header.timed && part->count && part->times[0] < csv->time) {
            advs_part_fault(part, part->text.at, "time goes backwards; export the capture again");
            part->count = 0;
        }
    } while (!part->count);
    slice_analog(csv, part);
    csv->row_count += part->count;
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
    if (!header->timed || !csv->row_count || csv->extended || !csv->table.last_row_lasts ||
        (!header->steps_are_samples && header->sample_rate <= 0))
        return false;
    csv->extended = true;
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
        for (size_t i = 0, count = csv->parser.analog_count; i < count; i++)
            advs_log_assign(log, csv->analog[i].field, 0,
                            csv->rows[part->slot].volts[row * count + i] > 0);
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
    Csv *csv = input->state;
    TextPart *part;
    if (!advs_text_parts_has_words(&csv->parts))
        TRY(next_rows(input, &part, error));
    *block = advs_text_parts_take_words(&csv->parts);
    return ADVS_OK;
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
                    "the table holds decoded values, not logic levels. Export the raw "
                    "digital channels: " ADVS_SALEAE_STEPS
                    "; in PulseView or DSView, save the session");
    TRY(advs_read_csv_columns(&csv->table, input, &shape, error));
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

static void add_analog(Input *input, uint32_t field, uint64_t mask)
{
    Csv *csv = input->state;
    csv->analog[csv->parser.analog_count++] =
        (AnalogColumn){advs_slicer(input->options), field, mask};
    csv->table.columns[field].analog_place = (int)csv->parser.analog_count;
}

static AdvsStatus select_csv(Input *input, AdvsError *error)
{
    Csv *csv = input->state;
    const CsvTable *table = &csv->table;
    Picks *picks = &csv->parser.picks;
    /* With the wiring given, what other columns hold is of no concern. */
    csv->parser = (CsvParser){table, .log = input->log,
                              .lists_faults = !advs_option_text(input->options, OPT_PINS)};
    csv->analog = calloc(table->column_count, sizeof(*csv->analog));
    if (!csv->analog)
        return FAIL_MEMORY(error);
    advs_plan_picks(picks, input);
    int digital = 0;
    for (int i = 0; i < picks->count; i++) {
        if (table->columns[picks->fields[i].field].kind == COLUMN_ANALOG)
            add_analog(input, picks->fields[i].field, picks->fields[i].mask);
        else
            picks->fields[digital++] = picks->fields[i];
    }
    picks->count = digital;
    for (uint32_t field = 0; input->log && field < table->column_count; field++) {
        if (table->columns[field].kind == COLUMN_ANALOG)
            add_analog(input, field, 0);
    }
    advs_text_parts_start(&csv->parts);
    return ADVS_OK;
}

static void close_csv(Input *input)
{
    Csv *csv = input->state;
    advs_text_parts_stop(&csv->parts);
    for (int i = 0; i < MAX_SLOTS; i++)
        free(csv->rows[i].volts);
    free(csv->analog);
    free(csv->late.columns);
    free(csv->table.columns);
}

const Reader advs_csv_reader = {"csv",      IN_TEXT,  sizeof(Csv), open_csv,
                                select_csv, read_csv, close_csv,   list_csv};
const Reader advs_ila_reader = {"ila",      IN_ARCHIVE, sizeof(Csv), open_ila,
                                select_csv, read_csv,   close_csv,   list_csv};
