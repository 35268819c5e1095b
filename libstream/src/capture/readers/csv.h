/* Tables of samples: Vivado, SignalTap, Saleae, sigrok, DSView or plain. A channel's field is its
 * column. */
#ifndef ADVS_CAPTURE_CSV_H
#define ADVS_CAPTURE_CSV_H

#include "capture/readers/reader.h"

typedef enum CsvDialect { CSV_PLAIN, CSV_VIVADO, CSV_SIGNALTAP, CSV_DECODED } CsvDialect;

/* Where the table is in the file's first bytes. */
typedef struct CsvShape {
    CsvDialect dialect;
    char separator;
    size_t column_count;
    Text preamble, header, radixes; /* each may be empty */
    Text rows;
} CsvShape;

bool advs_find_csv_shape(CsvShape *shape, Text start, bool more);

/* Takes the first cell off a line, and gives it without spaces or quotes round it. */
Text advs_take_cell(Text *line, char separator);

/* Takes lines off text until one is neither blank nor a comment. Empty if there is none. */
Text advs_take_row(Text *text);
bool advs_is_filler_line(Text line);

typedef enum ColumnKind {
    COLUMN_IGNORED,
    COLUMN_TIME,
    COLUMN_WINDOW, /* counts from 0 in each stretch of samples */
    COLUMN_GAP,
    COLUMN_BINARY,
    COLUMN_OCTAL,
    COLUMN_DECIMAL,
    COLUMN_HEX,
    COLUMN_ASCII,
} ColumnKind;

typedef struct Column {
    ColumnKind kind;
    int width;
    const char *name; /* of its first channel */
} Column;

typedef struct Instant {
    int64_t seconds, picoseconds;
} Instant;

typedef struct CsvTable {
    char separator;
    Column *columns; /* the caller frees them */
    size_t column_count;
    int time_power; /* of ten, that turns the time column into seconds */
    Instant start;
    bool last_row_lasts; /* a sample, where Saleae's only marks the end */
} CsvTable;

/* Also fills in the header. Gives the rows that are samples. */
AdvsStatus advs_read_csv_columns(CsvTable *table, CaptureHeader *header, CsvShape *shape,
                                 AdvsError *error);

/* A number with a point or a comma, or an ISO 8601 date and time. */
bool advs_parse_instant(Instant *instant, Text text, int power);

/* In picoseconds; negative if instant is before start, or too far from it. */
int64_t advs_time_since(Instant start, Instant instant);

#endif
