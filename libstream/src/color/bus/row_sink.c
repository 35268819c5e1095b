#include "color/bus/chip_path.h"
#include "color/convert/pipeline.h"

/* A 4:2:0 row waits for the chroma of the next pair of rows. */
enum { LUMA_RING = 4, CHROMA_RING = 2, ROW_COUNT = LUMA_RING + 2 * CHROMA_RING };

struct RowSink {
    BusFormat bus;
    AdvsPicture description;
    Pipeline pipeline;
    Scratch rings;
    bool direct[3];      /* the channel is unpacked straight into the picture */
    bool passes_through; /* and that is all there is to do */
};

static uint8_t *bus_row(const RowSink *sink, int channel, int y)
{
    if (sink->direct[channel])
        return advs_picture_writer_place(&sink->pipeline.writer, channel, y);
    const int turn = sink->bus.sampling == SAMPLING_420 ? y >> sink->bus.interlaced : 0;
    return advs_scratch_row(&sink->rings, channel == 0 ? turn % LUMA_RING
                                                       : LUMA_RING + (channel - 1) * CHROMA_RING +
                                                             turn % CHROMA_RING);
}

static const void *fetch(void *sink, int channel, int y)
{
    return bus_row(sink, channel, y);
}

static const ColorSpace *output_space(const ColorSetup *setup, const ColorSpace *bus, int height)
{
    if (setup->output_space)
        return setup->output_space;
    if (setup->output_format.id == setup->bus_format.id)
        return bus;
    return advs_default_space(&setup->output_format, bus, height);
}

/* A gray bus never writes its chroma rows. */
static void fill_neutral_chroma(const RowSink *sink)
{
    for (int channel = 1; channel < 3; channel++) {
        uint16_t *row = (void *)bus_row(sink, channel, 0);
        for (int x = 0; x < sink->bus.width; x++)
            row[x] = sink->bus.depth == 8 ? 0x8080 : 1 << (sink->bus.depth - 1);
    }
}

static AdvsStatus prepare(RowSink *sink, const ColorSetup *setup, AdvsError *error)
{
    const BusFormat *bus = &sink->bus;
    const ColorSpace *from = advs_bus_space(setup, advs_full_height(bus));
    const ColorSpace *to = output_space(setup, from, advs_full_height(bus));
    sink->description = (AdvsPicture){
        .struct_size = sizeof(AdvsPicture),
        .width = bus->width,
        .height = advs_full_height(bus),
        .pix_fmt = setup->output_format.name,
        .interlaced = bus->interlaced,
    };
    advs_colorspace_tag(&sink->description, to, from);
    sink->description.height = bus->height;

    const ColorOptions *options = &setup->options;
    Recipe recipe = advs_recipe_start(options, &setup->bus_format, &setup->output_format,
                                      bus->width, bus->height);
    recipe.interlaced = bus->interlaced;
    advs_recipe_convert(&recipe, from, to, options->has_csc ? &options->csc : NULL);
    TRY(advs_pipeline_init(&sink->pipeline, &recipe, fetch, sink, error));

    sink->passes_through = recipe.to.place[ALPHA] < 0 && !recipe.to.foreign;
    for (int i = 0; i < 3; i++) {
        sink->direct[i] = advs_pipeline_keeps(&sink->pipeline, i);
        sink->passes_through &= sink->direct[i] || (i > 0 && recipe.to.gray && recipe.from.gray);
    }
    if (!advs_scratch_init(&sink->rings, bus->width, ROW_COUNT, CPU_C))
        return FAIL_MEMORY(error);
    if (recipe.from.gray)
        fill_neutral_chroma(sink);
    return ADVS_OK;
}

AdvsStatus advs_row_sink_new(RowSink **sink, const ColorSetup *setup, const BusFormat *format,
                             AdvsError *error)
{
    *sink = calloc(1, sizeof(**sink));
    if (!*sink)
        return FAIL_MEMORY(error);
    (*sink)->bus = *format;
    const AdvsStatus status = prepare(*sink, setup, error);
    if (status != ADVS_OK)
        advs_row_sink_free(sink);
    return status;
}

void advs_row_sink_free(RowSink **sink)
{
    if (!*sink)
        return;
    advs_pipeline_release(&(*sink)->pipeline);
    free((*sink)->rings.memory);
    free(*sink);
    *sink = NULL;
}

void advs_row_sink_describe(const RowSink *sink, AdvsPicture *picture, PlaneLayout *layout)
{
    AdvsPicture described = sink->description;
    for (int i = 0; i < 4; i++) {
        described.data[i] = picture->data[i];
        described.stride[i] = picture->stride[i];
    }
    *picture = described;
    advs_pixel_format_layout(&sink->pipeline.recipe.to, sink->bus.width, sink->bus.height, layout);
}

bool advs_row_sink_is_rowwise(const RowSink *sink)
{
    const PixelFormat *to = &sink->pipeline.recipe.to;
    return sink->passes_through ||
           (sink->bus.sampling != SAMPLING_420 && to->sampling != SAMPLING_420 && !to->foreign);
}

bool advs_row_sink_converts(const RowSink *sink)
{
    return !sink->passes_through;
}

void advs_row_sink_begin(RowSink *sink, const AdvsPicture *picture)
{
    advs_picture_writer_begin(&sink->pipeline.writer, picture);
}

void advs_row_sink_rows(RowSink *sink, int y, uint8_t *rows[3])
{
    rows[0] = bus_row(sink, 0, y);
    if (sink->bus.sampling == SAMPLING_420) {
        const int channel = 1 + (y >> sink->bus.interlaced) % 2;
        rows[1] = bus_row(sink, channel, advs_chroma_row(y, sink->bus.interlaced));
        rows[2] = NULL;
    } else {
        rows[1] = bus_row(sink, 1, y);
        rows[2] = bus_row(sink, 2, y);
    }
}

void advs_row_sink_commit(RowSink *sink, int y)
{
    if (sink->passes_through)
        return;
    if (sink->bus.sampling != SAMPLING_420) {
        advs_pipeline_row(&sink->pipeline, y);
        return;
    }
    /* Cr completes a row of chroma, which is the last that the two rows above were waiting for. */
    const int step = sink->bus.interlaced ? 2 : 1;
    if (y / step % 2 == 0)
        return;
    const int last = y + step >= sink->bus.height ? y : y - step;
    for (int row = y >= 2 * step ? y - 2 * step : y - step; row <= last; row += step)
        advs_pipeline_row(&sink->pipeline, row);
}

bool advs_row_sink_put_pairs(RowSink *sink, int y, const uint8_t *pairs, const uint8_t order[4])
{
    return advs_pipeline_pairs(&sink->pipeline, y, pairs, order);
}

AdvsStatus advs_row_sink_finish(RowSink *sink, AdvsError *error)
{
    return advs_picture_writer_finish(&sink->pipeline.writer, error);
}
