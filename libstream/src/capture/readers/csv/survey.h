/* What the first rows of a table show about each column, where its heading does not say. */
#ifndef ADVS_CAPTURE_CSV_SURVEY_H
#define ADVS_CAPTURE_CSV_SURVEY_H

#include "capture/readers/csv/table.h"

typedef struct ColumnSurvey {
    size_t cells, shortest, longest;
    Text first;
    bool fraction;      /* a number that is not whole, or is written as if it might not be */
    bool beyond_levels; /* a number other than 0 and 1 */
    bool out_of_order;  /* it is not a count of the rows */
    double latest;
    unsigned top_digit;
    bool leading_zero, negative;
} ColumnSurvey;

/* Fills in a survey, which starts as zeros, for each column. */
void advs_survey_columns(ColumnSurvey *surveys, const CsvShape *shape);

/* For a bus of this width. padded: its writer gives hex, octal and binary numbers all their
 * digits, as Vivado does. */
ColumnKind advs_guess_radix(const ColumnSurvey *survey, int width, bool padded);

#endif
