/* The rows and cells of a table, and the numbers and units in them. */
#ifndef ADVS_CAPTURE_CSV_CELLS_H
#define ADVS_CAPTURE_CSV_CELLS_H

#include "capture/readers/text.h"

/* Takes the first cell off a line, and gives it without spaces or quotes round it. Quotes inside
 * it stay doubled. */
Text advs_take_cell(Text *line, char separator);

/* Empty cells at the end do not count. */
size_t advs_count_cells(Text line, char separator);

/* Takes lines off text until one is neither blank nor a comment. Empty if there is none. */
Text advs_take_row(Text *text);
bool advs_is_filler_line(Text line);

/* A number with a point or a comma. An oscilloscope's mark for a reading out of range is infinite,
 * and an empty cell is NaN. */
bool advs_parse_reading(Text cell, double *value);

/* A width in bits, as LiteScope states it; 0 if it is none. */
int advs_stated_width(Text cell);

/* These find the unit in a heading such as "Time [ms]", "time_ns" or "(mV)", and give its size in
 * seconds or volts; 0 if there is none. */
double advs_find_time_unit(Text heading);
double advs_find_volt_unit(Text heading);
bool advs_is_time_name(Text heading);

/* Whether the heading is that of a table which a protocol analyzer exports. */
bool advs_names_decoded_data(Text header, char separator);

#endif
