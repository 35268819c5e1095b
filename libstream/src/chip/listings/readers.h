/* The two kinds of listing. Each reader adds what it finds to rows. */
#ifndef ADVS_CHIP_LISTINGS_READERS_H
#define ADVS_CHIP_LISTINGS_READERS_H

#include "chip/listings/rows.h"

/* Tables and runs of calls, from tokens that have been resolved. */
AdvsStatus advs_read_code(Rows *rows, Tokens *tokens, AdvsError *error);

/* A shell script or a terminal's log: i2cset, i2ctransfer and what i2cdump prints. */
void advs_read_console(Rows *rows, const char *text);

#endif
