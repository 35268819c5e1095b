#include "color/convert/pipeline.h"

#include <string.h>

#include "color/convert/quantize.h"

/* Two rows of chroma wait for their 4:2:0 partners. The rest are taken anew for each row. */
enum { HELD_ROWS = 2, ROW_COUNT = HELD_ROWS + 24 };

typedef struct Samples {
    const void *data;
    int bits;
    bool words;
} Samples;

static bool mixes_channels(const Affine *map)
{
    for (int i = 0; i < 3; i++) {
        if (map->m[i][(i + 1) % 3] != 0 || map->m[i][(i + 2) % 3] != 0)
            return true;
    }
    return false;
}

static void plan_planes(Pipeline *pipeline)
{
    const Recipe *recipe = &pipeline->recipe;
    const Affine *map = &recipe->stages[0].map;
    pipeline->route = ROUTE_PLANES;
    for (int i = 0; i < 3; i++) {
        pipeline->rescaled[i] = map->m[i][i] != 1 || map->m[i][OFFSET] != 0;
        pipeline->gains[i][0] = advs_quantize_gain(map, i, recipe->from.depth, recipe->to.depth);
        pipeline->gains[i][1] = advs_quantize_gain(map, i, WIDE_BITS, recipe->to.depth);
    }
}

static void plan_rgb8(Pipeline *pipeline)
{
    const PixelFormat *to = &pipeline->recipe.to;
    pipeline->route = ROUTE_RGB8;
    pipeline->rgb_packed =
        to->packing == PACKING_PIXELS && to->place[0] == 1 && to->place[ALPHA] == 3;
    pipeline->first_chroma = to->place[1] < to->place[2] ? 1 : 2;
    pipeline->rgb = advs_quantize_rgb(&pipeline->recipe.stages[0].map, pipeline->first_chroma);
}

static void plan_matrices(Pipeline *pipeline)
{
    const Recipe *recipe = &pipeline->recipe;
    pipeline->route = ROUTE_MATRIX;
    /* Chroma that will be filtered is rounded only afterwards. */
    pipeline->matrix_bits = recipe->to.sampling == SAMPLING_444 ? recipe->to.depth : WIDE_BITS;
    const int neutral = recipe->from.rgb ? 0 : WIDE_MIDDLE;
    const int black[3] = {0, neutral, neutral};
    /* Bytes and stretched chroma reach the first stage as wide samples. */
    const int depth_up = recipe->from.depth > 8 ? WIDE_BITS - recipe->from.depth : 0;
    const int first_ups[2] = {depth_up, recipe->from.sampling == SAMPLING_444 ? depth_up : 0};
    for (int stage = 0; stage < recipe->stage_count; stage++) {
        const int bits = stage + 1 < recipe->stage_count ? CSC_DEPTH : pipeline->matrix_bits;
        RowMatrix *matrix = &pipeline->matrices[stage];
        *matrix = advs_quantize_matrix(&recipe->stages[stage], black, bits);
        for (int i = 0; i < 3; i++)
            matrix->up[i] = stage ? WIDE_BITS - CSC_DEPTH : first_ups[i > 0];
        pipeline->general[stage] = !advs_simplify_matrix(matrix);
    }
}

AdvsStatus advs_pipeline_init(Pipeline *pipeline, const Recipe *recipe, RowFetch fetch,
                              void *opaque, AdvsError *error)
{
    pipeline->recipe = *recipe;
    pipeline->fetch = fetch;
    pipeline->opaque = opaque;
    if (recipe->standard && !mixes_channels(&recipe->stages[0].map))
        plan_planes(pipeline);
    else if (recipe->standard && recipe->to.rgb && recipe->from.depth == 8 && recipe->to.depth == 8)
        plan_rgb8(pipeline);
    else
        plan_matrices(pipeline);
    if (!advs_scratch_init(&pipeline->scratch, recipe->width, ROW_COUNT, recipe->level))
        return FAIL_MEMORY(error);
    return advs_picture_writer_init(&pipeline->writer, recipe, error);
}

void advs_pipeline_release(Pipeline *pipeline)
{
    advs_picture_writer_release(&pipeline->writer);
    free(pipeline->scratch.memory);
}

bool advs_pipeline_keeps(const Pipeline *pipeline, int channel)
{
    const PixelFormat *from = &pipeline->recipe.from, *to = &pipeline->recipe.to;
    return pipeline->route == ROUTE_PLANES && !pipeline->rescaled[channel] &&
           from->depth == to->depth && advs_picture_writer_is_plain(&pipeline->writer) &&
           (channel == 0 || (from->sampling == to->sampling && !from->gray && !to->gray));
}

static void *take_row(Pipeline *pipeline)
{
    return advs_scratch_row(&pipeline->scratch, HELD_ROWS + pipeline->rows_taken++);
}

/* The picture's own row if results can go straight there. */
static void *output_row(Pipeline *pipeline, int channel, int y)
{
    void *place = advs_picture_writer_place(&pipeline->writer, channel, y);
    return place ? place : take_row(pipeline);
}

static Samples wide(const void *data)
{
    return (Samples){data, WIDE_BITS, true};
}

static Samples fetch_row(const Pipeline *pipeline, int channel, int y)
{
    const int depth = pipeline->recipe.from.depth;
    return (Samples){pipeline->fetch(pipeline->opaque, channel, y), depth, depth > 8};
}

static uint16_t *widen_into(const Pipeline *pipeline, uint16_t *out, Samples in, int count)
{
    pipeline->scratch.kernels.shift[in.words][1](out, in.data, WIDE_BITS - in.bits, 0, count);
    return out;
}

static Samples as_words(Pipeline *pipeline, Samples in, int count)
{
    return in.words ? in : wide(widen_into(pipeline, take_row(pipeline), in, count));
}

/* The nearest row of the input's 4:2:0 planes to row y, within y's field where that has any. */
static int nearest_chroma_row(const Recipe *recipe, int y)
{
    const int rows = (recipe->height + 1) / 2, row = advs_chroma_row(y, recipe->interlaced);
    return row < rows ? row : MAX(row - 2, 0);
}

/* Two rows of the input's 4:2:0 chroma, and the far one's parts in BLEND_STEPS. */
typedef struct Neighbours {
    Samples near, far;
    int weight;
} Neighbours;

static Neighbours chroma_neighbours(const Pipeline *pipeline, int channel, int y)
{
    const Recipe *recipe = &pipeline->recipe;
    const int step = recipe->interlaced ? 2 : 1, near = nearest_chroma_row(recipe, y);
    const bool below = y / step % 2;
    int far = below ? near + step : near - step;
    if (far < 0 || far >= (recipe->height + 1) / 2 ||
        near != advs_chroma_row(y, recipe->interlaced))
        far = near;
    /* Chroma lies midway between a frame's rows, so a quarter of the way between the top field's
     * and three quarters of the way between the bottom field's. */
    const int weight = !recipe->interlaced ? 2 : below == y % 2 ? 1 : 3;
    const Samples first = fetch_row(pipeline, channel, near);
    return (Neighbours){first, fetch_row(pipeline, channel, far), weight};
}

/* The input's 4:2:0 chroma at row y, as wide samples in a row of ours. */
static uint16_t *interpolate_down(Pipeline *pipeline, int channel, int y)
{
    const Neighbours rows = chroma_neighbours(pipeline, channel, y);
    uint16_t *out = take_row(pipeline);
    pipeline->scratch.kernels.blend[rows.near.words](out, rows.near.data, rows.far.data,
                                                     WIDE_BITS - rows.near.bits, rows.weight,
                                                     (pipeline->recipe.width + 1) / 2);
    return out;
}

/* The same from bytes to bytes at twice the width, in one pass. */
static void interpolate_bytes(Pipeline *pipeline, uint8_t *out, int channel, int y)
{
    const Neighbours rows = chroma_neighbours(pipeline, channel, y);
    const uint8_t *near = rows.near.data, *far = rows.far.data;
    const int last = pipeline->recipe.width / 2 - 1;
    pipeline->scratch.kernels.blend_and_stretch(out, near, far, rows.weight, last);
    const int edge = near[last] * (BLEND_STEPS - rows.weight) + far[last] * rows.weight;
    out[2 * last] = out[2 * last + 1] = (uint8_t)((edge + BLEND_STEPS / 2) / BLEND_STEPS);
}

static bool interpolates_down(const Recipe *recipe)
{
    return recipe->from.sampling == SAMPLING_420 && recipe->interpolate;
}

/* The input's chroma at row y, at the input's width. */
static Samples chroma_row(Pipeline *pipeline, int channel, int y)
{
    const Recipe *recipe = &pipeline->recipe;
    if (interpolates_down(recipe))
        return wide(interpolate_down(pipeline, channel, y));
    return fetch_row(pipeline, channel,
                     recipe->from.sampling == SAMPLING_420 ? nearest_chroma_row(recipe, y) : y);
}

/* Doubles the input's chroma at row y, to wide samples or to bytes. */
static void stretch_chroma(Pipeline *pipeline, void *out, bool words, int channel, int y)
{
    const Recipe *recipe = &pipeline->recipe;
    const int count = (recipe->width + 1) / 2;
    uint16_t *half =
        interpolates_down(recipe)
            ? interpolate_down(pipeline, channel, y)
            : widen_into(pipeline, take_row(pipeline), chroma_row(pipeline, channel, y), count);
    half[count] = half[count - 1];
    pipeline->scratch.kernels.stretch[words](out, half, half + recipe->interpolate, count);
}

static Samples full_chroma_row(Pipeline *pipeline, int channel, int y)
{
    if (pipeline->recipe.from.sampling == SAMPLING_444)
        return fetch_row(pipeline, channel, y);
    void *out = take_row(pipeline);
    stretch_chroma(pipeline, out, true, channel, y);
    return wide(out);
}

/* full is a row of ours, whose margins take the repeated edges. */
static Samples halve_chroma(Pipeline *pipeline, uint16_t *full)
{
    const int width = pipeline->recipe.width;
    full[-1] = full[0];
    full[width] = full[width + 1] = full[width - 1];
    void *out = take_row(pipeline);
    pipeline->scratch.kernels.halve(out, full, pipeline->recipe.filter_across, (width + 1) / 2);
    return wide(out);
}

/* The row of the output's chroma planes that row y completes, or -1. */
static int completed_chroma_row(const Recipe *recipe, int y)
{
    if (recipe->to.sampling != SAMPLING_420)
        return y;
    const int step = recipe->interlaced ? 2 : 1, row = advs_chroma_row(y, recipe->interlaced);
    const bool ends_pair = y / step % 2 || y + step >= recipe->height;
    return ends_pair && row < (recipe->height + 1) / 2 ? row : -1;
}

/* Holds the first row of a 4:2:0 pair, and blends it with the second. */
static Samples merge_down(Pipeline *pipeline, int channel, Samples in, int y)
{
    const Recipe *recipe = &pipeline->recipe;
    const int count = (recipe->width + 1) / 2;
    uint16_t *held = advs_scratch_row(&pipeline->scratch, channel - 1);
    if ((y >> recipe->interlaced) % 2 == 0)
        return wide(widen_into(pipeline, held, in, count));
    if (!recipe->filter_down)
        return wide(held);
    const void *second =
        in.bits == WIDE_BITS ? in.data : widen_into(pipeline, take_row(pipeline), in, count);
    const int weight = !recipe->interlaced ? 4 : y % 2 ? 6 : 2;
    void *out = take_row(pipeline);
    pipeline->scratch.kernels.blend[1](out, held, second, 0, weight, count);
    return wide(out);
}

/* Brings a channel to the output's range and depth, for row y of its plane. */
static const void *finish_row(Pipeline *pipeline, int channel, Samples in, int y)
{
    const Recipe *recipe = &pipeline->recipe;
    const ColorKernels *kernels = &pipeline->scratch.kernels;
    const int depth = recipe->to.depth;
    const int count =
        channel ? advs_chroma_width(recipe->to.sampling, recipe->width) : recipe->width;
    if (pipeline->rescaled[channel]) {
        in = as_words(pipeline, in, count);
        void *out = depth > 8 ? output_row(pipeline, channel, y) : take_row(pipeline);
        kernels->gain(out, in.data, &pipeline->gains[channel][in.bits == WIDE_BITS], count);
        in = (Samples){out, depth, true};
    }
    if (in.bits == depth && in.words == (depth > 8))
        return in.data;
    void *out = output_row(pipeline, channel, y);
    kernels->shift[in.words][depth > 8](out, in.data, WIDE_BITS - in.bits, WIDE_BITS - depth,
                                        count);
    return out;
}

/* The same for chroma that has the output's width but every row. NULL until a row is complete. */
static const void *finish_chroma(Pipeline *pipeline, int channel, Samples in, int y)
{
    if (pipeline->recipe.to.sampling == SAMPLING_420)
        in = merge_down(pipeline, channel, in, y);
    const int row = completed_chroma_row(&pipeline->recipe, y);
    return row < 0 ? NULL : finish_row(pipeline, channel, in, row);
}

static const void *resample_chroma(Pipeline *pipeline, int channel, int y)
{
    const Recipe *recipe = &pipeline->recipe;
    const Sampling from = recipe->from.sampling, to = recipe->to.sampling;
    if (from == to) {
        const int row = completed_chroma_row(recipe, y);
        return row < 0 ? NULL
                       : finish_row(pipeline, channel, fetch_row(pipeline, channel, row), row);
    }
    if (from == SAMPLING_444) {
        uint16_t *full = widen_into(pipeline, take_row(pipeline), fetch_row(pipeline, channel, y),
                                    recipe->width);
        return finish_chroma(pipeline, channel, halve_chroma(pipeline, full), y);
    }
    if (to != SAMPLING_444)
        return finish_chroma(pipeline, channel, chroma_row(pipeline, channel, y), y);
    if (recipe->to.depth > 8 || pipeline->rescaled[channel] || recipe->width % 2)
        return finish_row(pipeline, channel, full_chroma_row(pipeline, channel, y), y);
    void *out = output_row(pipeline, channel, y);
    if (interpolates_down(recipe) && recipe->from.depth == 8)
        interpolate_bytes(pipeline, out, channel, y);
    else
        stretch_chroma(pipeline, out, false, channel, y);
    return out;
}

static void run_planes(Pipeline *pipeline, const void *rows[3], int y)
{
    rows[0] = finish_row(pipeline, 0, fetch_row(pipeline, 0, y), y);
    for (int i = 1; i < 3 && !pipeline->recipe.to.gray; i++)
        rows[i] = resample_chroma(pipeline, i, y);
}

static bool repeats_chroma(const Recipe *recipe)
{
    return recipe->from.sampling != SAMPLING_444 && !recipe->interpolate && recipe->width % 2 == 0;
}

static void run_rgb8(Pipeline *pipeline, const void *rows[3], int y)
{
    const Recipe *recipe = &pipeline->recipe;
    const bool repeats = repeats_chroma(recipe);
    const int first = pipeline->first_chroma, second = 3 - first;
    const void *in[3] = {fetch_row(pipeline, 0, y).data};
    for (int i = 1; i < 3; i++) {
        const int channel = i == 1 ? first : second;
        in[i] = repeats
                    ? chroma_row(pipeline, channel, y).data
                    : as_words(pipeline, full_chroma_row(pipeline, channel, y), recipe->width).data;
    }
    void *out[3] = {advs_picture_row(&pipeline->writer.target, 0, y)};
    if (!pipeline->rgb_packed) {
        rows[first] = out[0] = output_row(pipeline, first, y);
        rows[0] = out[1] = output_row(pipeline, 0, y);
        rows[second] = out[2] = output_row(pipeline, second, y);
    }
    pipeline->scratch.kernels.to_rgb[!repeats][pipeline->rgb_packed](out, in, &pipeline->rgb,
                                                                     recipe->width);
}

static void run_matrices(Pipeline *pipeline, const void *rows[3], int y)
{
    const Recipe *recipe = &pipeline->recipe;
    const bool subsamples = recipe->to.sampling != SAMPLING_444;
    const void *in[3];
    void *out[3] = {0};
    for (int i = 0; i < 3; i++) {
        const Samples samples = i ? full_chroma_row(pipeline, i, y) : fetch_row(pipeline, 0, y);
        in[i] = as_words(pipeline, samples, recipe->width).data;
    }
    for (int stage = 0; stage < recipe->stage_count; stage++) {
        const bool final = stage + 1 == recipe->stage_count && !subsamples && recipe->to.depth > 8;
        for (int i = 0; i < 3; i++) {
            in[i] = stage ? out[i] : in[i];
            out[i] = final ? output_row(pipeline, i, y) : take_row(pipeline);
        }
        pipeline->scratch.kernels.matrix[pipeline->general[stage]](
            out, in, &pipeline->matrices[stage], recipe->width);
    }
    for (int i = 0; i < 3; i++) {
        const Samples samples = i && subsamples ? halve_chroma(pipeline, out[i])
                                                : (Samples){out[i], pipeline->matrix_bits, true};
        rows[i] = i ? finish_chroma(pipeline, i, samples, y) : finish_row(pipeline, 0, samples, y);
    }
}

bool advs_pipeline_pairs(Pipeline *pipeline, int y, const uint8_t *pairs, const uint8_t order[4])
{
    if (!pipeline->rgb_packed || !repeats_chroma(&pipeline->recipe))
        return false;
    const int first = 1 + pipeline->first_chroma;
    const uint8_t offsets[4] = {order[0], order[1], order[first], order[first ^ 1]};
    pipeline->scratch.kernels.pairs_to_rgb(advs_picture_row(&pipeline->writer.target, 0, y), pairs,
                                           offsets, &pipeline->rgb, pipeline->recipe.width);
    return true;
}

void advs_pipeline_row(Pipeline *pipeline, int y)
{
    const void *rows[3] = {0};
    pipeline->rows_taken = 0;
    if (pipeline->route == ROUTE_PLANES)
        run_planes(pipeline, rows, y);
    else if (pipeline->route == ROUTE_RGB8)
        run_rgb8(pipeline, rows, y);
    else
        run_matrices(pipeline, rows, y);
    if (!pipeline->rgb_packed)
        advs_picture_writer_put(&pipeline->writer, rows, y,
                                completed_chroma_row(&pipeline->recipe, y));
}
