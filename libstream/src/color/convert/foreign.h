/* Whole pictures between a foreign format and its stand-in, through libswscale. Both sides have
 * the same matrix and range, so all colour arithmetic stays with our kernels. */
#ifndef ADVS_COLOR_FOREIGN_H
#define ADVS_COLOR_FOREIGN_H

#include "color/convert/recipe.h"

typedef struct Foreign Foreign;

/* For the recipe's input when reading, and its output when writing. */
AdvsStatus advs_foreign_new(Foreign **foreign, const Recipe *recipe, Access access,
                            AdvsError *error);
void advs_foreign_free(Foreign **foreign);

/* Only data and stride are set. */
const AdvsPicture *advs_foreign_stand_in(const Foreign *foreign);

/* From the picture to the stand-in when reading, and the other way when writing. */
AdvsStatus advs_foreign_convert(Foreign *foreign, const AdvsPicture *picture, AdvsError *error);

#endif
