/* Finds a picture in a capture with no knowledge of the wiring: one channel against one bit. */
#ifndef ADVS_CHECK_SEED_H
#define ADVS_CHECK_SEED_H

#include "check/picture/model.h"

enum { EXCERPT_WORDS = 4096, MOST_STRIDES = 8, MOST_SEEDS = 6 };

/* So many are beyond chance, however many windows were tried. */
enum { STRONG_EDGES = 48 };

/* A pin carries every pixels'th pixel, in every words'th word. */
typedef struct Stride {
    int words, pixels;
} Stride;

typedef struct Seed {
    Stride stride;
    int row, from, to; /* the pixels that match */
    int64_t word;      /* that holds pixel "from" */
    int edges;         /* among them, which is the evidence */
} Seed;

typedef struct Seeds {
    int count;
    Seed list[MOST_SEEDS]; /* the best first */
} Seeds;

typedef struct SeedSearch {
    const Reference *reference;
    Words excerpt; /* at most EXCERPT_WORDS */
    uint64_t channels;
    int stride_count;
    Stride strides[MOST_STRIDES];
} SeedSearch;

/* The stretch of words in which those channels change most. */
Words advs_busiest_excerpt(const Words *words, uint64_t channels);

AdvsStatus advs_find_seeds(Seeds *seeds, const SeedSearch *search, AdvsError *error);

#endif
