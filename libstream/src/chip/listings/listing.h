/* Set-ups as people keep them: source code, shell scripts and i2cdump's output.
 *
 *     text -> tokens -> constants -> code (with calls) -> rows -> listing -> steps
 *     text ----------------------> console ------------> rows
 */
#ifndef ADVS_CHIP_LISTINGS_LISTING_H
#define ADVS_CHIP_LISTINGS_LISTING_H

#include "chip/registers/steps.h"

/* Blanks what #if rules out in script->text, and adds a step for each name that it took to be
 * undefined. */
AdvsStatus advs_listing_drop_dead(Script *script, AdvsError *error);

/* Adds those steps, then the writes of script->text, with 8-bit addresses. A write whose map only a
 * name gives has that map and address 0. */
AdvsStatus advs_listing_read(Script *script, bool seven_bit, AdvsError *error);

#endif
