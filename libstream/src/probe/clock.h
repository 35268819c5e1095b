/* How data keeps time with a clock, and the words that the decoders' own clock recovery takes. */
#ifndef ADVS_PROBE_CLOCK_H
#define ADVS_PROBE_CLOCK_H

#include "probe/scene.h"
#include "probe/signals/rhythm.h"

typedef enum ClockEdges { EDGES_UNKNOWN, EDGES_ONE, EDGES_BOTH } ClockEdges;

typedef struct Lockstep {
    ClockEdges edges; /* on which of them the data changes */
    bool is_locked;   /* it does so at steady points of the cycle, and no more often */
    bool outruns[2];  /* it changes too often for one edge; for both */
} Lockstep;

Lockstep advs_find_lockstep(const Trace *samples, int clock, uint64_t data);

typedef struct Clocked {
    int bit; /* of the clock; -1 for none */
    bool ddr;
    double period;       /* of a word, in positions; 0 when the clock hardly ticked */
    Trace words;         /* the bits are where they were in the samples */
    bool is_borrowed;    /* they are the samples themselves */
    uint64_t first_edge; /* its position */
    bool undersampled;
    uint64_t odd_periods;
} Clocked;

/* Takes the bits of data where a decoder would. */
void advs_clock_words(Clocked *clocked, const Scene *scene, int bit, uint64_t data,
                      ClockEdges edges);

/* The same with no clock: a word every period positions, in step with the edges of sync, which may
 * be -1. */
void advs_pace_words(Clocked *clocked, const Scene *scene, double period, int sync, uint64_t data);
void advs_clocked_release(Clocked *clocked);

/* The position of about the nth word. */
uint64_t advs_clocked_position(const Clocked *clocked, size_t index);

/* Posts undersampling, an unsteady clock and the margins of the bits of data. */
void advs_clock_diagnose(const Clocked *clocked, Scene *scene, uint64_t data);

#endif
