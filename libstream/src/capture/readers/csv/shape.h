/* Finding the table in a file's first bytes. */
#ifndef ADVS_CAPTURE_CSV_SHAPE_H
#define ADVS_CAPTURE_CSV_SHAPE_H

#include "capture/readers/csv/table.h"

/* more: the file goes on. */
bool advs_find_csv_shape(CsvShape *shape, Text start, bool more);

#endif
