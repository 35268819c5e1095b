/* The words that a picture gives on the bus, from the encoder's own packer. */
#ifndef ADVS_CHECK_MODEL_H
#define ADVS_CHECK_MODEL_H

#include "capture/words.h"
#include "check/picture/look.h"
#include "kernels/check/check.h"
#include "kernels/sampling/sampling.h"
#include "probe/signals/trace.h"
#include "video/encode/packer.h"

/* A channel is one bit of a captured word here, and a pin is one of the chip's P pins. */
enum { NO_PIN = -1 };

typedef struct Kernels {
    CheckKernels check;
    SamplingKernels sampling;
} Kernels;

/* Captured words from first up to end, numbered from the start of the capture. */
typedef struct Words {
    const uint8_t *data;
    int word_bytes;
    int64_t first, end;
} Words;

static inline const uint8_t *advs_words_at(const Words *words, int64_t index)
{
    return words->data + (index - words->first) * words->word_bytes;
}

static inline uint64_t advs_word(const Words *words, int64_t index)
{
    const Block block = {words->data, (size_t)(words->end - words->first), words->word_bytes};
    return advs_block_word(&block, (size_t)(index - words->first));
}

/* A row of the picture in the capture. Only its words from "from" up to "to" were captured. */
typedef struct Line {
    int64_t start;
    int row, from, to;
} Line;

/* A guess at how the picture came to be on the bus. It is a plain value. */
typedef struct Model {
    Reference reference;
    PinMap map;
    Look look;
    int repeat;
} Model;

static inline int advs_model_line_words(const Model *model)
{
    return model->reference.width * model->repeat / model->map.pixels * model->map.words;
}

static inline int advs_model_pixel(const Model *model, int word)
{
    return word * model->map.pixels / model->map.words / model->repeat;
}

/* The pins that the mode drives. */
uint64_t advs_model_pins(const Model *model);

/* What a pin carries first in a group. depth counts from 0 for the top bit. */
typedef struct PinRole {
    int sample, from_top;
} PinRole;

PinRole advs_pin_role(const PinMap *map, int pin);

/* Which pin each channel is compared with. No two have the same. */
typedef struct Probing {
    uint64_t channels, inverted;
    uint8_t pin[MAX_BITS];
    uint64_t steady, steady_levels; /* other channels that hold a level along each line: DE */
} Probing;

/* Makes a model's words, for probes or with each pin on the bit of its own number. */
typedef struct Maker {
    Model model;
    Prepared prepared;
    Packer packer;
    Probing probing;
} Maker;

/* probing may be NULL. The maker must stay where it is. */
void advs_maker_init(Maker *maker, const Model *model, const Probing *probing);

/* Words from "from" up to "to" of a row, and which of their bits are known. */
void advs_maker_words(const Maker *maker, int row, int from, int to, uint64_t *values,
                      uint64_t *known);

typedef struct Row {
    uint8_t *values, *known;
} Row;

/* Keeps each row that was asked for, in the capture's own word size. */
typedef struct Rows {
    Maker maker;
    const Kernels *kernels;
    int word_bytes, height;
    int from, words; /* the part of each line that is kept */
    Row *rows;
    uint8_t *usual_known;    /* shared by all rows that have the same */
    uint8_t *zeros, *probed; /* rows of no bits, and of all that have a channel */
    uint64_t *scratch;
    bool out_of_memory; /* rows then have nothing known */
} Rows;

/* NULL when out of memory. */
Rows *advs_rows_new(const Model *model, const Probing *probing, const Kernels *kernels,
                    int word_bytes, int from, int to);
void advs_rows_free(Rows **handle);
Row advs_row(Rows *rows, int y);

#endif
