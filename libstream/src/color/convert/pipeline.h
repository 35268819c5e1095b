/* Runs a recipe a row at a time: chroma up, matrices, chroma down, packing. */
#ifndef ADVS_COLOR_PIPELINE_H
#define ADVS_COLOR_PIPELINE_H

#include "color/convert/writer.h"

/* Row y of one of the input's planes. It must outlast a fetch of its neighbour in the field. */
typedef const void *(*RowFetch)(void *opaque, int channel, int y);

typedef enum Route {
    ROUTE_PLANES, /* no channel depends on another */
    ROUTE_RGB8,   /* standard 8-bit YCbCr to 8-bit RGB */
    ROUTE_MATRIX,
} Route;

typedef struct Pipeline {
    Recipe recipe;
    RowFetch fetch;
    void *opaque;
    PictureWriter writer;
    Scratch scratch;
    int rows_taken;

    Route route;
    bool rescaled[3]; /* ROUTE_PLANES: more than a shift is needed */
    RgbMatrix rgb;
    int first_chroma; /* ROUTE_RGB8: the channel that the kernel gets first */
    bool rgb_packed;  /* and whether the kernel writes the picture's pixels itself */
    RowMatrix matrices[MAX_STAGES];
    bool general[MAX_STAGES]; /* which kernel runs each */
    int matrix_bits;          /* ROUTE_MATRIX: of the last stage's results */
    RowGain gains[3][2];      /* [channel][from wide samples] */
} Pipeline;

/* The pipeline starts zeroed, and is released whether or not this fails. */
AdvsStatus advs_pipeline_init(Pipeline *pipeline, const Recipe *recipe, RowFetch fetch,
                              void *opaque, AdvsError *error);
void advs_pipeline_release(Pipeline *pipeline);

/* True when the output's plane is a copy of the input's. */
bool advs_pipeline_keeps(const Pipeline *pipeline, int channel);

/* Writes row y to the writer's picture. For 4:2:0 output, each field's rows must come in order. */
void advs_pipeline_row(Pipeline *pipeline, int y);

/* The same in one pass from packed 4:2:2, as advs_row_sink_put_pairs() describes it. */
bool advs_pipeline_pairs(Pipeline *pipeline, int y, const uint8_t *pairs, const uint8_t order[4]);

#endif
