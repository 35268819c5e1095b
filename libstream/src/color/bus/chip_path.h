/* What the chip does to colour between its HDMI input and the pixel bus. */
#ifndef ADVS_COLOR_CHIP_PATH_H
#define ADVS_COLOR_CHIP_PATH_H

#include "color/bus/choices.h"

/* What the bus carries: as named, else as the settings imply, else the default. */
const ColorSpace *advs_bus_space(const ColorSetup *setup, int height);

/* True when the options or settings ask an encoder for the chip's own arithmetic. */
bool advs_chip_path_wanted(const ColorSetup *setup);

/* Adds the stages that take a picture in this space to the bus. */
void advs_chip_path_add(Recipe *recipe, const ColorSetup *setup, const ColorSpace *picture);

/* Resamples chroma as the settings say, unless the option "chroma" is given. */
void advs_chip_path_set_chroma(Recipe *recipe, const ColorSetup *setup, bool on_path);

#endif
