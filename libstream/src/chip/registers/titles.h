/* Choosing among the titled scripts of one file. */
#ifndef ADVS_CHIP_REGISTERS_TITLES_H
#define ADVS_CHIP_REGISTERS_TITLES_H

#include "chip/registers/steps.h"

enum { TITLE_LIST_SIZE = 700 };

/* Keeps the steps of the titles that are wanted, in that order. NULL and "all" keep every title
 * that is not a part of another. */
AdvsStatus advs_titles_keep(Script *script, const char *wanted, AdvsError *error);

/* Counts the titles that contain part and have something to write, and lists the first few. */
int advs_titles_list(const Script *script, const char *part, char list[TITLE_LIST_SIZE]);

#endif
