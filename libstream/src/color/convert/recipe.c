#include "color/convert/recipe.h"

#include "base/options.h"

enum { CHROMA_LINEAR, CHROMA_NEAREST };

AdvsStatus advs_color_options_load(ColorOptions *color, const AdvsOptions *options,
                                   AdvsError *error)
{
    const int chroma = advs_option_int(options, OPT_CHROMA, -1);
    const char *csc = advs_option_text(options, OPT_CSC);
    *color = (ColorOptions){
        .nearest = chroma == CHROMA_NEAREST,
        .linear = chroma == CHROMA_LINEAR,
        .has_csc = csc != NULL,
        .level = advs_cpu_level(advs_option_text(options, OPT_CPU)),
    };
    return csc ? advs_csc_parse(&color->csc, csc, error) : ADVS_OK;
}

Recipe advs_recipe_start(const ColorOptions *options, const PixelFormat *from,
                         const PixelFormat *to, int width, int height)
{
    return (Recipe){
        .width = width,
        .height = height,
        .from = *from,
        .to = *to,
        .interpolate = !options->nearest,
        /* Chroma that was already halved comes back as it was, and a filter would only blur it. */
        .filter_across = !options->nearest && from->sampling == SAMPLING_444,
        .filter_down = !options->nearest,
        .level = options->level,
    };
}

Stage *advs_recipe_add(Recipe *recipe, Affine map)
{
    Stage *stage = &recipe->stages[recipe->stage_count++];
    *stage = (Stage){.map = map, .high = {UINT16_MAX, UINT16_MAX, UINT16_MAX}};
    return stage;
}

void advs_recipe_convert(Recipe *recipe, const ColorSpace *from, const ColorSpace *to,
                         const CscRegisters *csc)
{
    recipe->standard = !csc;
    advs_recipe_add(recipe,
                    csc ? advs_affine_from_csc(csc)
                        : advs_colorspace_map(from, recipe->from.depth, to, recipe->to.depth));
}

const ColorSpace *advs_default_space(const PixelFormat *format, const ColorSpace *origin,
                                     int height)
{
    if (format->rgb) {
        const bool keep = origin && advs_is_rgb(origin) && origin->full_range;
        return keep ? origin : advs_colorspace_plain(MATRIX_RGB, true);
    }
    if (!origin || advs_is_rgb(origin))
        return advs_colorspace_plain(advs_default_matrix(height), format->full_range);
    const bool widen = format->full_range && !origin->full_range;
    return widen ? advs_colorspace_plain(origin->matrix, true) : origin;
}

AdvsStatus advs_check_space(const PixelFormat *format, const ColorSpace *space, AdvsError *error)
{
    if (format->rgb == advs_is_rgb(space))
        return ADVS_OK;
    return FAIL(
        error, ADVS_ERR_OPTION,
        "the pixel format %s cannot hold the colour space %s; choose both RGB or both YCbCr",
        format->name, space->name);
}

AdvsStatus advs_picture_space(const ColorSpace **space, const AdvsPicture *picture,
                              const PixelFormat *format, const ColorSpace *origin, AdvsError *error)
{
    if (!picture->colorspace) {
        *space = advs_default_space(format, origin, picture->height);
        return ADVS_OK;
    }
    TRY(advs_colorspace_find(space, picture->colorspace, error));
    /* Grey is the same in every matrix, and image files call it RGB. */
    if (format->gray && advs_is_rgb(*space))
        *space = advs_colorspace_plain(advs_default_matrix(picture->height), (*space)->full_range);
    return advs_check_space(format, *space, error);
}
