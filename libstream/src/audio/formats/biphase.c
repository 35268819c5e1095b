#include "audio/formats/biphase.h"

#include <stdlib.h>

enum { TIME_SHIFT = 16, RATIO_SHIFT = 56, PREAMBLE_CELLS = 8, PREAMBLE_EDGES = 4 };
enum { STIFF = 3, LOOSE = 0 }; /* inertias of a grid */

enum {
    LONGEST_PULSE = 3, /* Every preamble opens with a pulse of this many half-cells. */
    /* A grid whose edges are late by over 1/this of a half-cell on average is off centre. */
    CENTRING = 12,
    DRIFT = 4, /* A grid that misses the last edge by over 1/this of a half-cell has drifted. */
    RATE_INERTIA = 4, /* Each subframe moves the rate 1/this of the way to its own. */
    NUDGE = 5,        /* A first edge may be early or late by 1/this of a half-cell. */
};

/* Keeps times in range of the arithmetic. At 1 fs a step it still allows 8 kHz. */
#define MAX_SPAN (UINT64_C(1) << 37)
/* Keeps the kernel's scale exact enough. */
#define MAX_RIGID_SPAN (UINT64_C(1) << 27)
#define SLOT_STARTS UINT64_C(0x5555555555555500)

static uint32_t odd_bits(uint64_t bits)
{
    bits = bits >> 1 & UINT64_C(0x5555555555555555);
    bits = (bits | bits >> 1) & UINT64_C(0x3333333333333333);
    bits = (bits | bits >> 2) & UINT64_C(0x0F0F0F0F0F0F0F0F);
    bits = (bits | bits >> 4) & UINT64_C(0x00FF00FF00FF00FF);
    bits = (bits | bits >> 8) & UINT64_C(0x0000FFFF0000FFFF);
    return (uint32_t)(bits | bits >> 16);
}

uint64_t advs_biphase_changes(const Subframe *subframe)
{
    uint64_t bits = subframe->slots;
    bits = (bits | bits << 16) & UINT64_C(0x0000FFFF0000FFFF);
    bits = (bits | bits << 8) & UINT64_C(0x00FF00FF00FF00FF);
    bits = (bits | bits << 4) & UINT64_C(0x0F0F0F0F0F0F0F0F);
    bits = (bits | bits << 2) & UINT64_C(0x3333333333333333);
    bits = (bits | bits << 1) & UINT64_C(0x5555555555555555);
    return subframe->preamble | SLOT_STARTS | bits << (PREAMBLE_CELLS + 1);
}

static bool parse_changes(uint64_t changes, Subframe *subframe)
{
    const Preamble preamble = (Preamble)(changes & 0xFF);
    *subframe = (Subframe){preamble, odd_bits(changes >> PREAMBLE_CELLS)};
    return (changes & SLOT_STARTS) == SLOT_STARTS &&
           (preamble == PREAMBLE_B || preamble == PREAMBLE_M || preamble == PREAMBLE_W);
}

/* Moves the clock on to a subframe whose last edge came early by that much. */
static void keep_time(BiphaseClock *clock, uint64_t elapsed, int64_t offset)
{
    const int64_t length = ((int64_t)elapsed << TIME_SHIFT) + offset - clock->offset;
    clock->cell += (length / SUBFRAME_CELLS - clock->cell) / RATE_INERTIA;
    clock->offset = offset;
}

/* Puts all the edges at once on a grid that does not move, which suits nearly every subframe.
 * Times here are in half-cells, with 32 fractional bits. */
static size_t read_rigidly(const AudioKernels *kernels, BiphaseClock *clock, const uint64_t *edges,
                           size_t count, Subframe *subframe)
{
    const int64_t one = INT64_C(1) << 32;
    if (count <= PLACED_EDGES || edges[PLACED_EDGES] - edges[0] > MAX_RIGID_SPAN ||
        clock->cell <= 1 << TIME_SHIFT || 2 * llabs(clock->offset) >= clock->cell)
        return 0;
    const int64_t scale = (int64_t)((double)(one << TIME_SHIFT) / (double)clock->cell);
    const int64_t bias = one / 2 - (clock->offset * scale >> TIME_SHIFT);
    uint64_t fractions;
    const uint64_t changes =
        kernels->place_edges(edges, (uint32_t)scale, (uint32_t)bias, &fractions);
    /* If two edges share a half-cell, this one is not the last. */
    const size_t end = (size_t)__builtin_popcountll(changes);
    const uint64_t elapsed = edges[end] - edges[0];
    const int64_t time = (int64_t)elapsed * scale + bias,
                  lateness = (int64_t)(fractions / SUMMED_EDGES) - one / 2;
    const int64_t early = lateness - (time % one - one / 2);
    /* A grid that is off centre would leave the next subframe a poor start. */
    if (time / one != SUBFRAME_CELLS || llabs(lateness) > one / CENTRING ||
        llabs(early) > one / DRIFT || !parse_changes(changes, subframe))
        return 0;
    keep_time(clock, elapsed, (early >> TIME_SHIFT) * clock->cell >> TIME_SHIFT);
    return end;
}

/* Puts each edge on the nearest half-cell of a grid, which then moves 1/2^inertia of the way to it.
 * Times here are in half-cells, with 56 fractional bits. */
ALWAYS_INLINE size_t follow_edges(BiphaseClock *clock, const uint64_t *edges, size_t count,
                                  int inertia, Subframe *subframe)
{
    const int64_t one = INT64_C(1) << RATIO_SHIFT;
    const double cells_a_position = (double)(1 << TIME_SHIFT) / (double)clock->cell;
    const int64_t scale = (int64_t)(cells_a_position * (double)one);
    const uint64_t longest = (uint64_t)(clock->cell * (SUBFRAME_CELLS + 2) >> TIME_SHIFT) + 1;
    int64_t grid = clock->offset * (scale >> TIME_SHIFT), before = 0;
    uint64_t changes = 1;
    for (size_t i = 1; i < count; i++) {
        const uint64_t elapsed = edges[i] - edges[0];
        if (elapsed > longest)
            return 0;
        const int64_t time = (int64_t)elapsed * scale, rounded = time + one / 2 - grid;
        const int64_t cell = rounded >> RATIO_SHIFT;
        if (cell <= before)
            return 0;
        const int64_t late = (rounded & (one - 1)) - one / 2;
        grid += late >> inertia;
        if (cell < SUBFRAME_CELLS) {
            changes |= UINT64_C(1) << cell;
            before = cell;
            continue;
        }
        if (cell > SUBFRAME_CELLS || !parse_changes(changes, subframe))
            return 0;
        const int64_t early = grid + SUBFRAME_CELLS * one - time;
        keep_time(clock, elapsed, (int64_t)((double)early / (double)one * (double)clock->cell));
        return i;
    }
    return 0;
}

/* A stiff grid rides out coarse sampling and random jitter; a loose one follows a wandering clock.
 * A wrong count of half-cells breaks the code's rules, so whichever succeeds is right. */
static size_t read_at_rate(const AudioKernels *kernels, BiphaseClock *clock, const uint64_t *edges,
                           size_t count, Subframe *subframe)
{
    size_t end = read_rigidly(kernels, clock, edges, count, subframe);
    if (!end)
        end = follow_edges(clock, edges, count, STIFF, subframe);
    return end ? end : follow_edges(clock, edges, count, LOOSE, subframe);
}

/* Whether a span is that many of a subframe's half-cells, give or take three quarters of one. */
static bool spans_cells(uint64_t span, int cells, uint64_t subframe)
{
    return llabs((int64_t)span * SUBFRAME_CELLS - (int64_t)subframe * cells) * 4 <=
           (int64_t)subframe * 3;
}

/* Tries each edge that could be the next preamble's first. The edge after it has to confirm that,
 * or a subframe that the capture has cut would be stretched to end on its last edge. */
static size_t acquire(const AudioKernels *kernels, BiphaseClock *clock, const uint64_t *edges,
                      size_t count, Subframe *subframe)
{
    if (count <= SUBFRAME_MIN_EDGES)
        return 0;
    const uint64_t first = edges[1] - edges[0], preamble = edges[PREAMBLE_EDGES] - edges[0];
    /* The first pulse is 3/8 of the preamble. This quick test spares noise the search below. */
    if (preamble > MAX_SPAN || first * 4 <= preamble || first * 2 > preamble)
        return 0;
    for (size_t end = SUBFRAME_MIN_EDGES; end <= SUBFRAME_MAX_EDGES && end + 1 < count; end++) {
        const uint64_t length = edges[end] - edges[0];
        if (length > MAX_SPAN)
            break;
        if (!spans_cells(preamble, PREAMBLE_CELLS, length) ||
            !spans_cells(first, LONGEST_PULSE, length) ||
            !spans_cells(MIN(edges[end + 1] - edges[end], MAX_SPAN), LONGEST_PULSE, length))
            continue;
        /* The first edge may itself be early or late. */
        for (int nudge = 0; nudge < 3; nudge++) {
            BiphaseClock trial = {.cell = (int64_t)(length << TIME_SHIFT) / SUBFRAME_CELLS};
            trial.offset = nudge == 2 ? -trial.cell / NUDGE : nudge * trial.cell / NUDGE;
            if (read_at_rate(kernels, &trial, edges, count, subframe) == end) {
                *clock = trial;
                return end;
            }
        }
    }
    return 0;
}

size_t advs_biphase_read(const AudioKernels *kernels, BiphaseClock *clock, const uint64_t *edges,
                         size_t count, Subframe *subframe)
{
    const size_t end = clock->cell ? read_at_rate(kernels, clock, edges, count, subframe) : 0;
    if (end)
        return end;
    *clock = (BiphaseClock){0};
    return acquire(kernels, clock, edges, count, subframe);
}
