#include "capture/readers/csv/survey.h"

#include <math.h>

#include "capture/readers/csv/cells.h"
#include "capture/readers/digits.h"

/* A larger number with a point is a spreadsheet's rounding of a bus, and no voltage. */
static const double LARGEST_READING = 1e6;

static void note_digits(ColumnSurvey *survey, Text cell)
{
    if (advs_starts_with(cell, "0x") || (advs_starts_with(cell, "0b") && cell.size > 2))
        return;
    unsigned top = 0;
    for (size_t i = 0; i < cell.size; i++)
        top = MAX(top, advs_digit_value(cell.at[i]));
    if (top == NOT_A_DIGIT)
        return;
    survey->shortest = survey->longest ? MIN(survey->shortest, cell.size) : cell.size;
    survey->longest = MAX(survey->longest, cell.size);
    survey->top_digit = MAX(survey->top_digit, top);
    survey->leading_zero |= cell.size > 1 && *cell.at == '0';
}

static void note_cell(ColumnSurvey *survey, Text cell)
{
    double value;
    if (!survey->cells++)
        survey->first = cell;
    if (!cell.size)
        return;
    note_digits(survey, cell);
    if (!advs_parse_reading(cell, &value) || isnan(value)) {
        survey->out_of_order = true;
        return;
    }
    const bool level = value == 0 || value == 1;
    const bool pointed = memchr(cell.at, '.', cell.size) || memchr(cell.at, ',', cell.size);
    survey->fraction |=
        !level && fabs(value) < LARGEST_READING && (pointed || value != floor(value));
    survey->beyond_levels |= !level;
    survey->negative |= value < 0;
    survey->out_of_order |= survey->cells > 1 && value <= survey->latest;
    survey->latest = value;
}

void advs_survey_columns(ColumnSurvey *surveys, const CsvShape *shape)
{
    for (Text rows = shape->rows; rows.size;) {
        Text row = advs_take_row(&rows);
        for (size_t i = 0; i < shape->skipped_columns + shape->column_count && row.size; i++) {
            const Text cell = advs_take_cell(&row, shape->separator);
            if (i >= shape->skipped_columns)
                note_cell(&surveys[i - shape->skipped_columns], cell);
        }
    }
}

ColumnKind advs_guess_radix(const ColumnSurvey *survey, int width, bool padded)
{
    const size_t bits = (size_t)width, length = survey->longest;
    const bool even = padded && survey->shortest == length && !survey->negative;
    if (survey->top_digit < 2 && length == bits)
        return COLUMN_BINARY;
    if (survey->top_digit > 9 || (even && length == (bits + 3) / 4))
        return COLUMN_HEX;
    if (even && survey->leading_zero && survey->top_digit < 8 && length == (bits + 2) / 3)
        return COLUMN_OCTAL;
    return survey->leading_zero ? COLUMN_HEX : COLUMN_DECIMAL;
}
