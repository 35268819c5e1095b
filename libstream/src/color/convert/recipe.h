/* A conversion between two pictures, described before anything is bound to kernels. */
#ifndef ADVS_COLOR_RECIPE_H
#define ADVS_COLOR_RECIPE_H

#include "color/colorspace.h"
#include "color/formats/pixel_format.h"

enum { MAX_STAGES = 3 };

/* Stages pass CSC_DEPTH bits to each other, as the chip's do. */
typedef struct Stage {
    Affine map;
    uint16_t low[3], high[3]; /* wide; where the results saturate */
} Stage;

typedef struct Recipe {
    int width, height;
    bool interlaced;
    PixelFormat from, to;
    bool interpolate;                /* when chroma samples are added; else they repeat */
    bool filter_across, filter_down; /* when they are removed */
    bool standard;                   /* one matrix of ours, not the chip's exact arithmetic */
    Stage stages[MAX_STAGES];
    int stage_count;
    CpuLevel level;
} Recipe;

/* The options that decoders, encoders and converters share. */
typedef struct ColorOptions {
    bool nearest, linear; /* neither, unless "chroma" is given */
    bool has_csc;
    CscRegisters csc;
    CpuLevel level;
} ColorOptions;

AdvsStatus advs_color_options_load(ColorOptions *color, const AdvsOptions *options,
                                   AdvsError *error);

/* A recipe without stages, for progressive pictures. */
Recipe advs_recipe_start(const ColorOptions *options, const PixelFormat *from,
                         const PixelFormat *to, int width, int height);

/* Adds a stage that saturates only at the ends of the code range. */
Stage *advs_recipe_add(Recipe *recipe, Affine map);

/* Adds the only stage: csc if it is not NULL, else the standard matrix. */
void advs_recipe_convert(Recipe *recipe, const ColorSpace *from, const ColorSpace *to,
                         const CscRegisters *csc);

/* The space of a picture in this format. origin is the space it was made from, or NULL. */
const ColorSpace *advs_default_space(const PixelFormat *format, const ColorSpace *origin,
                                     int height);

/* Refuses an RGB space for a YCbCr format, and the reverse. */
AdvsStatus advs_check_space(const PixelFormat *format, const ColorSpace *space, AdvsError *error);

/* The space that the picture names, else the default. */
AdvsStatus advs_picture_space(const ColorSpace **space, const AdvsPicture *picture,
                              const PixelFormat *format, const ColorSpace *origin,
                              AdvsError *error);

#endif
