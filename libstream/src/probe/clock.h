/* Finding clocks, and taking the words that they time. */
#ifndef ADVS_PROBE_CLOCK_H
#define ADVS_PROBE_CLOCK_H

#include "capture/clock/phase.h"
#include "probe/scene.h"

typedef enum ClockEdges { EDGES_UNKNOWN, EDGES_ONE, EDGES_BOTH } ClockEdges;

typedef struct Clocked {
    int bit;
    bool ddr;
    bool data_on_both_edges; /* as measured, whatever ddr is */
    Phase phase;
    Trace words;
    uint64_t first_edge; /* its position */
    uint64_t odd_periods;
} Clocked;

/* The period of a channel that ticks steadily, in positions; else 0. */
double advs_clock_period(const Trace *samples, int bit);

/* The steady channel among these with the most edges, or -1. */
int advs_fastest_clock(const Trace *samples, uint64_t bits);

/* Takes the bits of data where a decoder would. Release clocked->words afterwards. */
void advs_clock_words(Clocked *clocked, const Scene *scene, int bit, uint64_t data,
                      ClockEdges edges);

/* The position of about the nth word. */
uint64_t advs_clocked_position(const Clocked *clocked, size_t index);

/* Posts undersampling, an unsteady clock and the margins of the bits of data. */
void advs_clock_diagnose(const Clocked *clocked, const Scene *scene, uint64_t data);

#endif
