/* Tables of samples from logic analyzers, FPGAs, oscilloscopes or scripts. A channel's field is its
 * column. */
#ifndef ADVS_CAPTURE_CSV_TABLE_H
#define ADVS_CAPTURE_CSV_TABLE_H

#include "capture/readers/csv/time.h"

typedef enum CsvDialect {
    CSV_PLAIN,
    CSV_VIVADO,
    CSV_SIGNALTAP,
    CSV_LITESCOPE,
    CSV_DECODED
} CsvDialect;

typedef struct CsvShape {
    CsvDialect dialect;
    char separator;
    size_t column_count;
    size_t skipped_columns; /* where an oscilloscope lists its settings beside the samples */
    Text preamble, header;  /* each may be empty */
    Text notes;             /* a row of radixes, widths or units; it may be empty */
    Text rows;
    double sample_rate; /* 0 unless the heading gives it */
} CsvShape;

typedef enum ColumnKind {
    COLUMN_IGNORED,
    COLUMN_TIME,
    COLUMN_WINDOW, /* counts from 0 in each stretch of samples */
    COLUMN_GAP,
    COLUMN_ANALOG,
    COLUMN_BINARY,
    COLUMN_OCTAL,
    COLUMN_DECIMAL,
    COLUMN_HEX,
    COLUMN_ASCII,
} ColumnKind;

typedef struct Column {
    ColumnKind kind;
    int width;
    bool radix_is_guessed;
    bool counts_rows;
    double volts;     /* of an analog column: the size of its unit */
    int analog_place; /* its place, from 1, among those that are read; else 0 */
    char name[64];    /* for messages */
} Column;

typedef struct CsvTable {
    char separator;
    Column *columns; /* the caller frees them */
    size_t column_count, skipped_columns;
    int time_power; /* of ten, that turns the time column into seconds */
    Instant start;
    bool last_row_lasts; /* a sample, where Saleae's only marks the end */
} CsvTable;

#endif
