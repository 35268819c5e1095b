/* Tables of voltages. */
#ifndef ADVS_CAPTURE_CSV_SCOPE_H
#define ADVS_CAPTURE_CSV_SCOPE_H

#include "capture/readers/csv/table.h"

/* As advs_find_csv_shape(), in whole lines. */
bool advs_find_scope_shape(CsvShape *shape, Text start);

#endif
