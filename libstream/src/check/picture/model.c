#include "check/picture/model.h"

#include <limits.h>
#include <stdlib.h>

uint64_t advs_model_pins(const Model *model)
{
    uint64_t pins = 0;
    for (int i = 0; i < model->map.sample_count; i++) {
        for (int bit = model->map.samples[i].unsent_bits; bit < model->map.depth; bit++)
            pins |= BIT(model->map.samples[i].bits[bit].pin);
    }
    return pins;
}

PinRole advs_pin_role(const PinMap *map, int pin)
{
    PinRole role = {-1, -1};
    for (int i = 0; i < map->sample_count; i++) {
        const SamplePins *sample = &map->samples[i];
        for (int bit = sample->unsent_bits; bit < map->depth; bit++) {
            /* A lane that luma shares with chroma goes by luma. */
            if (sample->bits[bit].pin == pin &&
                (role.sample < 0 || (!sample->plane && map->samples[role.sample].plane)))
                role = (PinRole){i, map->depth - 1 - bit};
        }
    }
    return role;
}

void advs_maker_init(Maker *maker, const Model *model, const Probing *probing)
{
    maker->model = *model;
    maker->probing = probing ? *probing : (Probing){0};
    Wiring wiring = {0};
    for (Signal signal = 0; signal < SIGNAL_COUNT; signal++)
        wiring.bit[signal] = -1;
    const uint64_t bits = probing ? probing->channels : advs_model_pins(model);
    FOR_EACH_BIT (bit, bits)
        wiring.bit[SIGNAL_P0 + (probing ? probing->pin[bit] : bit)] = bit;
    advs_packer_init(&maker->packer, &maker->model.map, &wiring);
    advs_look_prepare(&maker->prepared, &model->look, &model->reference, &model->map,
                      model->repeat);
}

void advs_maker_words(const Maker *maker, int row, int from, int to, uint64_t *values,
                      uint64_t *known)
{
    const PinMap *map = &maker->model.map;
    const Probing *probing = &maker->probing;
    for (int group = from / map->words; group * map->words < to;) {
        const int groups =
            MIN(LOOK_PIECE / map->pixels, (to + map->words - 1) / map->words - group);
        Samples samples;
        uint64_t words[2][2 * LOOK_PIECE];
        advs_look_samples(&maker->prepared, row, group * map->pixels, groups * map->pixels,
                          &samples);
        advs_pack(&maker->packer, words[0],
                  (uint16_t *[]){samples.values[0], samples.values[1], samples.values[2]},
                  (size_t)groups);
        /* An exact look knows the same bits in every group. */
        const bool is_uniform =
            maker->model.look.tolerance == 0 && !maker->model.reference.unknown.right;
        advs_pack(&maker->packer, words[1],
                  (uint16_t *[]){samples.known[0], samples.known[1], samples.known[2]},
                  is_uniform ? 1 : (size_t)groups);
        const int wrap = is_uniform ? map->words - 1 : INT_MAX;
        const int first = group * map->words, end = MIN(to, first + groups * map->words);
        for (int i = MAX(from, first); i < end; i++) {
            values[i - from] = (words[0][i - first] ^ probing->inverted) | probing->steady_levels;
            known[i - from] = words[1][(i - first) & wrap] | probing->steady;
        }
        group += groups;
    }
}

Rows *advs_rows_new(const Model *model, const Probing *probing, const Kernels *kernels,
                    int word_bytes, int from, int to)
{
    Rows *rows = calloc(1, sizeof(*rows));
    if (!rows)
        return NULL;
    advs_maker_init(&rows->maker, model, probing);
    rows->kernels = kernels;
    rows->word_bytes = word_bytes;
    rows->height = model->reference.height;
    rows->from = from;
    rows->words = to - from;
    rows->rows = calloc((size_t)rows->height, sizeof(*rows->rows));
    rows->zeros = calloc((size_t)rows->words + 1, MAX_BITS / 8);
    rows->scratch = malloc(2 * ((size_t)rows->words + 1) * sizeof(uint64_t));
    rows->probed = malloc(((size_t)rows->words + 1) * (MAX_BITS / 8));
    if (!rows->rows || !rows->zeros || !rows->scratch || !rows->probed) {
        advs_rows_free(&rows);
        return NULL;
    }
    for (int i = 0; i < rows->words; i++)
        memcpy(rows->probed + i * word_bytes, &probing->channels, sizeof(probing->channels));
    return rows;
}

void advs_rows_free(Rows **handle)
{
    Rows *rows = *handle;
    if (!rows)
        return;
    for (int row = 0; rows->rows && row < rows->height; row++)
        free(rows->rows[row].values);
    free(rows->rows);
    free(rows->zeros);
    free(rows->probed);
    free(rows->scratch);
    free(rows);
    *handle = NULL;
}

Row advs_row(Rows *rows, int y)
{
    Row *row = &rows->rows[y];
    if (row->values)
        return *row;
    const size_t count = (size_t)rows->words, size = count * (size_t)rows->word_bytes;
    uint64_t *values = rows->scratch, *known = values + count;
    advs_maker_words(&rows->maker, y, rows->from, rows->from + rows->words, values, known);
    advs_pack_words(values, values, count, rows->word_bytes);
    advs_pack_words(known, known, count, rows->word_bytes);
    /* Sharing halves the memory that a stream is compared with, and so its time. */
    const bool is_usual = rows->usual_known && memcmp(rows->usual_known, known, size) == 0;
    row->values = malloc((is_usual ? size : 2 * size) + 1);
    if (!row->values) {
        rows->out_of_memory = true;
        return (Row){rows->zeros, rows->zeros};
    }
    memcpy(row->values, values, size);
    if (!is_usual)
        rows->usual_known = memcpy(row->values + size, known, size);
    row->known = rows->usual_known;
    return *row;
}
