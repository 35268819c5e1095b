#include "color/bus/chip_path.h"
#include "color/convert/converter.h"

struct RowSource {
    BusFormat bus;
    ColorSetup setup;
    bool on_chip_path;
    Conversion conversion;
    AdvsPicture converted; /* a whole frame for 4:2:0; otherwise one row, with strides of 0 */
    AdvsPicture current;   /* that, or the caller's picture when it needs no converting */
    bool converts_on_demand;
};

AdvsStatus advs_row_source_new(RowSource **source, const ColorSetup *setup, const BusFormat *format,
                               AdvsError *error)
{
    *source = calloc(1, sizeof(**source));
    if (!*source)
        return FAIL_MEMORY(error);
    (*source)->bus = *format;
    (*source)->setup = *setup;
    (*source)->on_chip_path = advs_chip_path_wanted(setup);
    return ADVS_OK;
}

void advs_row_source_free(RowSource **source)
{
    if (!*source)
        return;
    advs_conversion_release(&(*source)->conversion);
    for (int i = 0; i < 3; i++)
        free((*source)->converted.data[i]);
    free(*source);
    *source = NULL;
}

static AdvsStatus allocate_converted(RowSource *source, AdvsError *error)
{
    const bool whole = source->bus.sampling == SAMPLING_420;
    AdvsPicture *converted = &source->converted;
    converted->struct_size = sizeof(*converted);
    PlaneLayout layout;
    advs_pixel_format_layout(&source->setup.bus_format, source->bus.width,
                             whole ? source->bus.height : 1, &layout);
    for (int i = 0; i < layout.count; i++) {
        if (!converted->data[i])
            converted->data[i] = advs_alloc_large(layout.row_bytes[i] * layout.rows[i]);
        if (!converted->data[i])
            return FAIL_MEMORY(error);
        converted->stride[i] = whole ? (ptrdiff_t)layout.row_bytes[i] : 0;
    }
    return ADVS_OK;
}

static AdvsStatus make_recipe(const RowSource *source, const AdvsPicture *picture, Recipe *recipe,
                              AdvsError *error)
{
    const ColorSetup *setup = &source->setup;
    const BusFormat *bus = &source->bus;
    PixelFormat format;
    TRY(advs_picture_check(picture, ACCESS_READ, &format, error));
    if (picture->width != bus->width || picture->height != bus->height)
        return FAIL(error, ADVS_ERR_OPTION, "the picture is %dx%d; scale it to the bus's %dx%d",
                    picture->width, picture->height, bus->width, bus->height);
    /* YCbCr with no stated space is taken to be meant for this bus. */
    const ColorSpace *bus_space = advs_bus_space(setup, bus->height), *space;
    TRY(advs_picture_space(&space, picture, &format, source->on_chip_path ? NULL : bus_space,
                           error));

    *recipe =
        advs_recipe_start(&setup->options, &format, &setup->bus_format, bus->width, bus->height);
    recipe->interlaced = bus->sampling == SAMPLING_420 ? bus->interlaced : picture->interlaced;
    advs_chip_path_set_chroma(recipe, setup, source->on_chip_path);
    if (source->on_chip_path)
        advs_chip_path_add(recipe, setup, space);
    else
        advs_recipe_convert(recipe, space, bus_space, NULL);
    return ADVS_OK;
}

AdvsStatus advs_row_source_begin(RowSource *source, const AdvsPicture *picture, AdvsError *error)
{
    Recipe recipe;
    Conversion *conversion = &source->conversion;
    TRY(make_recipe(source, picture, &recipe, error));
    TRY(allocate_converted(source, error));
    TRY(advs_conversion_begin(conversion, &recipe, &source->converted, picture, error));

    bool passes_through = recipe.from.id == recipe.to.id;
    for (int i = 0; i < (recipe.to.gray ? 1 : 3); i++)
        passes_through &= advs_pipeline_keeps(&conversion->pipeline, i);
    COPY_SIZED(&source->current, picture);
    if (!passes_through)
        source->current = source->converted;
    source->converts_on_demand = !passes_through && source->bus.sampling != SAMPLING_420;
    return passes_through || source->converts_on_demand ? ADVS_OK
                                                        : advs_conversion_run(conversion, error);
}

void advs_row_source_rows(RowSource *source, int y, const uint8_t *rows[3])
{
    if (source->converts_on_demand)
        advs_pipeline_row(&source->conversion.pipeline, y);
    rows[0] = advs_picture_row(&source->current, 0, y);
    if (source->bus.sampling == SAMPLING_GRAY) {
        rows[1] = rows[2] = NULL;
    } else if (source->bus.sampling == SAMPLING_420) {
        const int plane = 1 + (y >> source->bus.interlaced) % 2;
        rows[1] =
            advs_picture_row(&source->current, plane, advs_chroma_row(y, source->bus.interlaced));
        rows[2] = NULL;
    } else {
        rows[1] = advs_picture_row(&source->current, 1, y);
        rows[2] = advs_picture_row(&source->current, 2, y);
    }
}
