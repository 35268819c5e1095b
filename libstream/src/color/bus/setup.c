#include <stdlib.h>

#include "base/options.h"
#include "color/bus/chip_path.h"

static AdvsStatus load_space(const ColorSpace **space, const AdvsOptions *options, OptionId id,
                             AdvsError *error)
{
    const char *name = advs_option_text(options, id);
    return name ? advs_colorspace_find(space, name, error) : ADVS_OK;
}

void advs_color_setup_set_depth(ColorSetup *setup, int depth)
{
    const bool rgb = advs_is_rgb(advs_bus_space(setup, 1));
    setup->bus_format = advs_pixel_format_planar(setup->sampling, depth, rgb);
    if (setup->output_chosen)
        return;
    /* The chip's matrix may give RGB, which must not be subsampled. */
    const bool rgb_out = setup->output_space ? advs_is_rgb(setup->output_space) : rgb;
    const Sampling sampling = rgb_out || setup->options.has_csc ? SAMPLING_444 : setup->sampling;
    setup->output_format = advs_pixel_format_planar(sampling, depth, rgb_out);
}

static AdvsStatus load(ColorSetup *setup, const AdvsOptions *options, int depth, AdvsError *error)
{
    TRY(advs_color_options_load(&setup->options, options, error));
    TRY(load_space(&setup->named_space, options, OPT_COLORSPACE, error));
    TRY(load_space(&setup->output_space, options, OPT_OUTPUT_COLORSPACE, error));
    /* The height picks between YCbCr matrices only, so any will do here. */
    const bool rgb = advs_is_rgb(advs_bus_space(setup, 1));
    if (rgb && setup->sampling != SAMPLING_444)
        return FAIL(error, ADVS_ERR_OPTION,
                    "`colorspace=%s` needs a 4:4:4 mode, and this one carries %s; try 601 or 709",
                    setup->named_space->name,
                    setup->sampling == SAMPLING_GRAY ? "luma alone" : "YCbCr with shared chroma");
    advs_color_setup_set_depth(setup, depth);
    const char *pix_fmt = advs_option_text(options, OPT_PIX_FMT);
    return pix_fmt ? advs_color_setup_set_pix_fmt(setup, pix_fmt, error) : ADVS_OK;
}

AdvsStatus advs_color_setup_new(ColorSetup **setup, const AdvsOptions *options,
                                const ChipSettings *settings, Sampling sampling, int depth,
                                AdvsError *error)
{
    *setup = calloc(1, sizeof(**setup));
    if (!*setup)
        return FAIL_MEMORY(error);
    (*setup)->settings = *settings;
    (*setup)->sampling = sampling;
    const AdvsStatus status = load(*setup, options, depth, error);
    if (status != ADVS_OK)
        advs_color_setup_free(setup);
    return status;
}

void advs_color_setup_free(ColorSetup **setup)
{
    free(*setup);
    *setup = NULL;
}

const char *advs_color_setup_pix_fmt(const ColorSetup *setup)
{
    return setup->output_format.name;
}

AdvsStatus advs_color_setup_set_pix_fmt(ColorSetup *setup, const char *pix_fmt, AdvsError *error)
{
    PixelFormat format;
    TRY(advs_pixel_format_find(&format, pix_fmt, ACCESS_WRITE, error));
    if (setup->output_space)
        TRY(advs_check_space(&format, setup->output_space, error));
    setup->output_format = format;
    setup->output_chosen = true;
    return ADVS_OK;
}

void advs_color_setup_black(const ColorSetup *setup, const BusFormat *format, uint16_t black[3])
{
    const ColorSpace *space = advs_bus_space(setup, advs_full_height(format));
    const int unused = WIDE_BITS - format->depth;
    black[0] = space->full_range ? 0 : LIMITED_BLACK >> unused;
    black[1] = black[2] = advs_is_rgb(space) ? black[0] : WIDE_MIDDLE >> unused;
}
