/* Parsing the rows of one part of a table, on any thread. */
#ifndef ADVS_CAPTURE_CSV_ROWS_H
#define ADVS_CAPTURE_CSV_ROWS_H

#include "capture/readers/csv/table.h"
#include "capture/readers/picks.h"
#include "capture/readers/text_parts.h"

typedef struct CsvParser {
    const CsvTable *table;
    Picks picks;          /* of the selected columns that are not analog */
    const ChangeLog *log; /* when changes are listed; an assignment's position is then its row */
    bool lists_faults;    /* a number that cannot be read is a fault in any column */
    size_t analog_count;  /* of the columns that are read */
} CsvParser;

/* Hex digits can turn up in a column that was taken as decimal. From there on it is read as hex,
 * which only a parser that knows all the rows before can do. */
typedef struct LateHex {
    bool *columns;
    size_t column, row; /* where that first happened in the latest part */
    const char *at;     /* NULL if it did not */
} LateHex;

typedef struct CsvRows {
    float *volts; /* analog_count for each row, allocated as needed; the owner frees them */
    bool needs_late_hex;
} CsvRows;

/* late is NULL unless all the rows before have been parsed. */
void advs_parse_csv_rows(const CsvParser *csv, TextPart *part, CsvRows *rows, LateHex *late);

#endif
