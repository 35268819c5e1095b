/* What the options chose: the inside of a ColorSetup. setup.c fills it in, and the rest read it. */
#ifndef ADVS_COLOR_CHOICES_H
#define ADVS_COLOR_CHOICES_H

#include "color/convert/recipe.h"
#include "color/rows.h"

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

#endif
