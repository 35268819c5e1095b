/* Captured lines beside expected ones, a bit plane for each channel and each pin, and what they
 * say that each channel carries. */
#ifndef ADVS_CHECK_EVIDENCE_H
#define ADVS_CHECK_EVIDENCE_H

#include "check/picture/model.h"

typedef struct PinPlanes {
    uint64_t *values, *known;
    int64_t compared, ones;
    int edges; /* from one known bit to the next, counted only as far as matters */
} PinPlanes;

enum { MOST_DELAY = 1, DELAYS = 2 * MOST_DELAY + 1, ENOUGH_EDGES = 16 };

typedef struct Evidence {
    const Kernels *kernels;
    const Line *lines;
    size_t line_count;
    size_t groups; /* of 64 words in each plane */
    uint64_t channels, pins;
    uint64_t still, high; /* channels that never change within the lines, and their levels */
    uint64_t *captured[MAX_BITS][DELAYS]; /* with each delay undone, from -MOST_DELAY */
    uint64_t *usable;                     /* the words that count */
    PinPlanes expected[PIXEL_PIN_COUNT];
    uint64_t *memory, *zeros, *spare[2], *row;
    Maker *maker;
} Evidence;

/* The lines must outlive it. advs_evidence_release() follows in any case. */
AdvsStatus advs_evidence_init(Evidence *evidence, const Kernels *kernels, const Words *words,
                              uint64_t channels, const Line *lines, size_t line_count,
                              AdvsError *error);
void advs_evidence_release(Evidence *evidence);

/* Replaces the expected planes. */
void advs_evidence_expect(Evidence *evidence, const Model *model);

/* So many pins are wrong in one word that no pin is to blame: something covers the picture there,
 * or the clock has failed. Words this near are under the same cloud. */
enum { BURST_REACH = 8 };

static inline bool advs_is_burst(int wrong_pins, int known_pins)
{
    return wrong_pins >= MAX(3, (known_pins + 3) / 4);
}

/* Leaves bursts on those probes out of all that is expected from now on. */
void advs_evidence_drop_bursts(Evidence *evidence, const Probing *probing);

static inline int64_t advs_evidence_count(const Evidence *evidence, const uint64_t *a,
                                          const uint64_t *b, const uint64_t *mask)
{
    return (int64_t)evidence->kernels->check.count_differences(a, b, mask, 8 * evidence->groups);
}

#endif
