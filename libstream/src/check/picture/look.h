/* What a source and the chip may do to a picture's values on the way to the bus. */
#ifndef ADVS_CHECK_LOOK_H
#define ADVS_CHECK_LOOK_H

#include "check/picture/reference.h"
#include "video/bus/pin_map.h"

typedef enum ChromaFilter {
    CHROMA_KEPT,    /* each sample is that of its own pixel */
    CHROMA_PAIR,    /* the mean of two pixels */
    CHROMA_TRIPLE,  /* 1 2 1 */
    CHROMA_UNKNOWN, /* any filter, so that only areas of one colour are known */
} ChromaFilter;

typedef struct Look {
    /* The picture is converted to sent, which is taken for taken, which is converted to bus. */
    const ColorSpace *sent, *taken, *bus;
    ChromaFilter filter;
    bool chroma_exchanged;
    int depth;               /* bits of the picture that count */
    int clip_low, clip_high; /* in 8-bit codes */
    float tolerance;         /* how far a value may be off, in 8-bit steps; 0 for exact */
} Look;

/* Any rounding, and a matrix with short coefficients, stay within this many steps. */
#define ROUNDING_TOLERANCE 1.5F
/* Two conversions in a row, or dither of one step on top of one. */
#define LOOSE_TOLERANCE 3.0F

enum { MOST_LOOKS = 48 };

typedef struct Looks {
    int count;
    Look list[MOST_LOOKS];
} Looks;

/* A forgiving look for each conversion that could end on this bus, the likeliest first. */
void advs_list_conversions(Looks *looks, const Reference *reference, const PinMap *map);

/* The looks with this one's conversion, the strictest first. */
void advs_list_variants(Looks *looks, const Look *base, const Reference *reference,
                        const PinMap *map);

static inline bool advs_look_converts(const Look *look, const Reference *reference)
{
    return look->sent != reference->space || look->taken != look->sent || look->bus != look->sent;
}

/* RGB that has been YCbCr on the way was rounded twice. */
static inline float advs_least_tolerance(const Look *look)
{
    return advs_is_rgb(look->bus) && (!advs_is_rgb(look->sent) || look->filter == CHROMA_UNKNOWN)
               ? LOOSE_TOLERANCE
               : 0;
}

/* Pixels become samples in pieces of at most this many. */
enum { LOOK_PIECE = 256 };

typedef struct Samples {
    uint16_t values[3][LOOK_PIECE];
    uint16_t known[3][LOOK_PIECE]; /* the bits that are the same for every value allowed */
} Samples;

/* A look made ready for one picture and one bus. It borrows nothing but the picture's pixels. */
typedef struct Prepared {
    Reference reference;
    Look look;
    Sampling sampling;
    int depth;  /* of the bus */
    int repeat; /* how often each pixel is sent */
    float gains[3][4];
} Prepared;

void advs_look_prepare(Prepared *prepared, const Look *look, const Reference *reference,
                       const PinMap *map, int repeat);

/* The bus's samples for count pixels from x. Both are even unless each pixel has its own chroma. */
void advs_look_samples(const Prepared *prepared, int y, int x, int count, Samples *samples);

#endif
