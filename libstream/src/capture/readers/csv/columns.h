/* What each column of a table means, in each tool's dialect. */
#ifndef ADVS_CAPTURE_CSV_COLUMNS_H
#define ADVS_CAPTURE_CSV_COLUMNS_H

#include "capture/readers/csv/table.h"
#include "capture/readers/reader.h"

/* Also fills in the input's header, and leaves the shape with the rows that are samples. */
AdvsStatus advs_read_csv_columns(CsvTable *table, Input *input, CsvShape *shape, AdvsError *error);

#endif
