#include "check/picture/views.h"

#include <stdlib.h>

typedef enum RowState { ROW_UNSEEN, ROW_PARTIAL, ROW_RIGHT, ROW_WRONG } RowState;

enum { UNSEEN_GREY = 96 };

static size_t picture_size(const Views *views)
{
    const Reference *reference = &views->maker.model.reference;
    return 3 * (size_t)reference->width * (size_t)reference->height;
}

static uint8_t *row_of(const Views *views, ViewKind kind, int row)
{
    return views->pixels + kind * picture_size(views) +
           3 * (size_t)row * (size_t)views->maker.model.reference.width;
}

Views *advs_views_new(const Model *model, const Probing *probing)
{
    Views *views = calloc(1, sizeof(*views));
    if (!views)
        return NULL;
    advs_maker_init(&views->maker, model, NULL);
    views->probing = *probing;
    views->to_rgb = advs_colorspace_map(model->look.bus, model->map.depth,
                                        advs_colorspace_plain(MATRIX_RGB, true), 8);
    views->pixels = malloc(VIEW_KINDS * picture_size(views));
    views->state = calloc((size_t)model->reference.height, 1);
    views->words = malloc(3 * (size_t)advs_model_line_words(model) * sizeof(uint64_t));
    if (!views->pixels || !views->state || !views->words)
        advs_views_free(&views);
    else
        memset(views->pixels, UNSEEN_GREY, VIEW_KINDS * picture_size(views));
    return views;
}

void advs_views_free(Views **handle)
{
    Views *views = *handle;
    if (!views)
        return;
    free(views->pixels);
    free(views->state);
    free(views->words);
    free(views);
    *handle = NULL;
}

/* The colour of one pixel of a group. 4:2:0 and gray are shown as luma alone. */
static void put_pixel(const Views *views, const uint64_t *group, int pixel, uint8_t *rgb)
{
    static const int planes_of_rgb[3] = {2, 0, 1};
    const PinMap *map = &views->maker.model.map;
    double levels[3] = {0, WIDE_MIDDLE, WIDE_MIDDLE};
    for (const SamplePins *sample = map->samples; sample < map->samples + map->sample_count;
         sample++) {
        const bool is_shared = sample->plane && map->sampling != SAMPLING_444;
        if (is_shared ? map->sampling == SAMPLING_420 : sample->index != pixel)
            continue;
        unsigned value = 0;
        for (int bit = sample->unsent_bits; bit < map->depth; bit++)
            value |= (unsigned)(group[sample->bits[bit].word] >> sample->bits[bit].pin & 1) << bit;
        levels[sample->plane] = value << (WIDE_BITS - map->depth);
    }
    for (int i = 0; i < 3; i++) {
        const double *gains = views->to_rgb.m[planes_of_rgb[i]];
        const double wide =
            gains[0] * levels[0] + gains[1] * levels[1] + gains[2] * levels[2] + gains[OFFSET];
        rgb[i] = (uint8_t)MIN(MAX(wide / 256 + 0.5, 0), 255);
    }
}

/* Pins with no probe show what was expected. */
static uint64_t as_pins(const Probing *probing, uint64_t word, uint64_t expected)
{
    word ^= probing->inverted;
    FOR_EACH_BIT (channel, probing->channels) {
        const int pin = probing->pin[channel];
        expected = (expected & ~BIT(pin)) | (word >> channel & 1) << pin;
    }
    return expected;
}

void advs_views_add(Views *views, const Words *words, const Line *line, bool has_errors)
{
    const Model *model = &views->maker.model;
    const PinMap *map = &model->map;
    const int width = advs_model_line_words(model);
    const RowState state = has_errors                       ? ROW_WRONG
                           : line->to - line->from == width ? ROW_RIGHT
                                                            : ROW_PARTIAL;
    if (state <= views->state[line->row])
        return;
    views->state[line->row] = (uint8_t)state;
    uint64_t *expected = views->words, *known = expected + width, *captured = known + width;
    advs_maker_words(&views->maker, line->row, 0, width, expected, known);
    for (int i = line->from; i < line->to; i++)
        captured[i] = as_pins(&views->probing, advs_word(words, line->start + i), expected[i]);
    for (int x = 0; x < model->reference.width; x++) {
        const int first = x * model->repeat / map->pixels * map->words;
        const int pixel = x * model->repeat % map->pixels;
        put_pixel(views, expected + first, pixel, row_of(views, VIEW_EXPECTED, line->row) + 3 * x);
        if (first < line->from || first + map->words > line->to)
            continue;
        put_pixel(views, captured + first, pixel, row_of(views, VIEW_CAPTURED, line->row) + 3 * x);
        bool is_wrong = false;
        for (int i = first; i < first + map->words; i++)
            is_wrong |= (captured[i] ^ expected[i]) & known[i];
        memcpy(row_of(views, VIEW_DIFFERENCE, line->row) + 3 * x,
               is_wrong ? "\xFF\x40\x40" : "\0\0\0", 3);
    }
}

void advs_views_finish(Views *views)
{
    const Reference *reference = &views->maker.model.reference;
    int top = 0, bottom = reference->height;
    while (top < bottom - 1 && !views->state[top])
        top++;
    while (bottom > top + 1 && !views->state[bottom - 1])
        bottom--;
    for (ViewKind kind = 0; kind < VIEW_KINDS; kind++)
        views->pictures[kind] = (AdvsPicture){sizeof(AdvsPicture),
                                              reference->width,
                                              bottom - top,
                                              "rgb24",
                                              "rgb",
                                              .data = {row_of(views, kind, top)},
                                              .stride = {3 * reference->width},
                                              .full_range = true};
}
