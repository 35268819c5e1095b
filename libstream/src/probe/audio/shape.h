/* What the samples of one reading look like. Every reading of a line sees the same bits, so the
 * right one is the one that describes them most briefly. */
#ifndef ADVS_PROBE_AUDIO_SHAPE_H
#define ADVS_PROBE_AUDIO_SHAPE_H

#include "probe/trial.h"

typedef struct Shape {
    size_t frames;
    /* Masks of a sample's bits, whose first is at the top. */
    uint32_t ones;      /* They are 1 at some time. */
    uint32_t varying;   /* They change. */
    uint32_t not_sign;  /* They differ from the first at some time. */
    int moving, smooth; /* channels that change; those of them that do so as a waveform does */
    int lively;         /* channels whose steps flip bits as those of numbers do, noise included */
    double cost;        /* bits to describe a frame, knowing those before it */
} Shape;

Shape advs_measure_shape(const AudioTrial *trial);

/* The bits from the first to the last that changes. */
static inline int advs_word_length(const Shape *shape)
{
    return shape->varying ? 32 - __builtin_ctz(shape->varying) : 0;
}

#endif
