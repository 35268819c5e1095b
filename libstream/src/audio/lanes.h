/* A window onto the bus, with one bit lane for each pin. It fills to the same places however the
 * input is cut, so all that works on whole windows is repeatable. */
#ifndef ADVS_AUDIO_LANES_H
#define ADVS_AUDIO_LANES_H

#include "audio/port.h"
#include "kernels/audio/audio.h"

enum {
    WINDOW_WORDS = 32768,
    MAX_LANES = AUDIO_PIN_COUNT,
    MANY_CHANGES = 100000,
    LANE_SLACK = 2, /* groups that may be read past the window */
};

typedef struct Lane {
    Signal signal;
    int bit;
    bool inverted;
    bool level;       /* the latest */
    uint64_t changes; /* since the capture's start; not counted far past MANY_CHANGES */
    uint64_t groups[WINDOW_WORDS / LANE_GROUP + LANE_SLACK];
} Lane;

typedef struct Lanes {
    SamplingKernels sampling;
    const AudioKernels *kernels;
    int lane_count;
    Lane lane[MAX_LANES];
    size_t count;   /* words in the window */
    uint64_t total; /* words since the capture's start */
    bool last;      /* no word follows on from this window */
    bool ended;     /* nor does any follow after a gap */

    Block block; /* what is left of the bus's latest */
    uint8_t staged[LANE_GROUP * sizeof(uint64_t)];
    bool listed; /* positions holds them; otherwise they count up from first_position */
    uint64_t first_position;
    uint64_t positions[WINDOW_WORDS];
    uint16_t edges[WINDOW_WORDS + EDGES_SLACK];
} Lanes;

void advs_lanes_add(Lanes *lanes, const Wiring *wiring, Signal signal);

/* ADVS_OK when the window is full or last. */
AdvsStatus advs_lanes_fill(Lanes *lanes, Bus *bus, AdvsError *error);

/* Drops whole groups before the word keep, or all of a last window. Returns how many words went. */
size_t advs_lanes_advance(Lanes *lanes, size_t keep);

/* Fills lanes->edges with the words at which a lane changes, and counts them. */
size_t advs_lanes_edges(Lanes *lanes, int lane, bool level_before);

static inline uint64_t advs_lanes_position(const Lanes *lanes, size_t word)
{
    return lanes->listed ? lanes->positions[word] : lanes->first_position + word;
}

static inline bool advs_lane_level(const Lane *lane, size_t word)
{
    return lane->groups[word / LANE_GROUP] >> word % LANE_GROUP & 1;
}

/* The 32 levels from a word on, earliest lowest. */
static inline uint32_t advs_lane_bits(const Lane *lane, size_t word)
{
    uint64_t bits;
    memcpy(&bits, (const uint8_t *)lane->groups + word / 8, sizeof(bits));
    return (uint32_t)(bits >> word % 8);
}

#endif
