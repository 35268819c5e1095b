/* A pipeline that reads from a picture. */
#ifndef ADVS_COLOR_CONVERTER_H
#define ADVS_COLOR_CONVERTER_H

#include "color/convert/pipeline.h"
#include "color/convert/reader.h"

/* It starts zeroed. */
typedef struct Conversion {
    bool ready;
    PictureReader reader;
    Pipeline pipeline;
} Conversion;

/* Starts a picture, keeping the last one's plan if the recipe is the same. */
AdvsStatus advs_conversion_begin(Conversion *conversion, const Recipe *recipe,
                                 const AdvsPicture *to, const AdvsPicture *from, AdvsError *error);

/* Converts every row of that picture. */
AdvsStatus advs_conversion_run(Conversion *conversion, AdvsError *error);
void advs_conversion_release(Conversion *conversion);

#endif
