#include "color/convert/converter.h"

struct AdvsConverter {
    ColorOptions options;
    Conversion conversion;
};

static bool same_stage(const Stage *a, const Stage *b)
{
    bool same = true;
    for (int i = 0; i < 3; i++) {
        same &= a->low[i] == b->low[i] && a->high[i] == b->high[i];
        for (int j = 0; j < 4; j++)
            same &= a->map.m[i][j] == b->map.m[i][j];
    }
    return same;
}

/* The members left out follow from these and from the options, which never change. */
static bool same_recipe(const Recipe *a, const Recipe *b)
{
    bool same = a->width == b->width && a->height == b->height && a->interlaced == b->interlaced &&
                a->from.id == b->from.id && a->to.id == b->to.id &&
                a->stage_count == b->stage_count;
    for (int i = 0; same && i < a->stage_count; i++)
        same = same_stage(&a->stages[i], &b->stages[i]);
    return same;
}

AdvsStatus advs_conversion_begin(Conversion *conversion, const Recipe *recipe,
                                 const AdvsPicture *to, const AdvsPicture *from, AdvsError *error)
{
    if (!conversion->ready || !same_recipe(recipe, &conversion->pipeline.recipe)) {
        advs_conversion_release(conversion);
        TRY(advs_picture_reader_init(&conversion->reader, recipe, error));
        TRY(advs_pipeline_init(&conversion->pipeline, recipe, advs_picture_reader_fetch,
                               &conversion->reader, error));
        conversion->ready = true;
    }
    advs_picture_writer_begin(&conversion->pipeline.writer, to);
    return advs_picture_reader_begin(&conversion->reader, from, error);
}

static void convert_row(Conversion *conversion, int y)
{
    const PixelFormat *from = &conversion->reader.format;
    if (from->packing == PACKING_PAIRS && from->depth == 8) {
        const int luma = from->place[0], chroma = !luma;
        const uint8_t order[4] = {luma, luma + 2, chroma + 2 * from->place[1],
                                  chroma + 2 * from->place[2]};
        if (advs_pipeline_pairs(&conversion->pipeline, y,
                                advs_picture_row(&conversion->reader.source, 0, y), order))
            return;
    }
    advs_pipeline_row(&conversion->pipeline, y);
}

AdvsStatus advs_conversion_run(Conversion *conversion, AdvsError *error)
{
    Pipeline *pipeline = &conversion->pipeline;
    const int fields = pipeline->recipe.interlaced ? 2 : 1;
    for (int field = 0; field < fields; field++) {
        for (int y = field; y < pipeline->recipe.height; y += fields)
            convert_row(conversion, y);
    }
    return advs_picture_writer_finish(&pipeline->writer, error);
}

void advs_conversion_release(Conversion *conversion)
{
    advs_picture_reader_release(&conversion->reader);
    advs_pipeline_release(&conversion->pipeline);
    *conversion = (Conversion){0};
}

AdvsStatus advs_converter_new(AdvsConverter **converter, const AdvsOptions *options,
                              AdvsError *error)
{
    *converter = NULL;
    ColorOptions color;
    TRY(advs_color_options_load(&color, options, error));
    *converter = calloc(1, sizeof(**converter));
    if (!*converter)
        return FAIL_MEMORY(error);
    (*converter)->options = color;
    return ADVS_OK;
}

void advs_converter_free(AdvsConverter **converter)
{
    if (*converter)
        advs_conversion_release(&(*converter)->conversion);
    free(*converter);
    *converter = NULL;
}

AdvsStatus advs_converter_run(AdvsConverter *converter, AdvsPicture *to, const AdvsPicture *from,
                              AdvsError *error)
{
    PixelFormat from_format, to_format;
    TRY(advs_picture_check(from, ACCESS_READ, &from_format, error));
    TRY(advs_picture_check(to, ACCESS_WRITE, &to_format, error));
    if (to->width != from->width || to->height != from->height)
        return FAIL(error, ADVS_ERR_OPTION,
                    "cannot convert %dx%d to %dx%d; give both the same size", from->width,
                    from->height, to->width, to->height);
    const ColorSpace *from_space, *to_space;
    TRY(advs_picture_space(&from_space, from, &from_format, NULL, error));
    TRY(advs_picture_space(&to_space, to, &to_format, from_space, error));

    const ColorOptions *options = &converter->options;
    Recipe recipe = advs_recipe_start(options, &from_format, &to_format, to->width, to->height);
    recipe.interlaced = from->interlaced;
    advs_recipe_convert(&recipe, from_space, to_space, options->has_csc ? &options->csc : NULL);
    TRY(advs_conversion_begin(&converter->conversion, &recipe, to, from, error));
    to->interlaced = from->interlaced;
    advs_colorspace_tag(to, to_space, from_space);
    return advs_conversion_run(&converter->conversion, error);
}
