/* The inside of a ColorSetup, which its sinks and sources only read. */
#ifndef ADVS_COLOR_SETUP_H
#define ADVS_COLOR_SETUP_H

#include "color/recipe.h"

struct ColorSetup {
    ColorOptions options;
    ChipSettings settings;
    Sampling sampling;
    const ColorSpace *named_space;  /* the option "colorspace", or NULL */
    const ColorSpace *output_space; /* the option "output-colorspace", or NULL */
    PixelFormat bus_format;         /* the planes that hold the bus's rows as they are */
    PixelFormat output_format;
    bool output_chosen; /* by the option "pix-fmt" or by a call */
};

/* What the bus carries: as named, else as the settings imply, else the default. */
const ColorSpace *advs_bus_space(const ColorSetup *setup, int height);

#endif
