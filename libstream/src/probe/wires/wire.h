/* What the searches for serial buses do with single wires. */
#ifndef ADVS_PROBE_WIRE_H
#define ADVS_PROBE_WIRE_H

#include "probe/pins_text.h"

/* Whether the capture is of a design's insides, where one signal appears in many forms. */
static inline bool advs_is_design(const Scene *scene)
{
    const Survey *survey = scene->survey;
    return survey->inventory.has_buses || survey->on_chip || survey->sample_step <= 0;
}

/* Lists the positions of up to most of a wire's edges after the word at from, less their bounce. */
size_t advs_wire_edges(uint64_t *edges, size_t most, const Trace *samples, int bit, size_t from);

/* The wires that could carry a signal: the one that "pins" gives it, or else those that are spare.
 */
uint64_t advs_wire_choices(const Scene *scene, const Hookup *named, Signal signal);

/* A few wires' changes, as a capture that a real decoder can be tried on. */
typedef struct WireTrial {
    AdvsCapture *capture; /* NULL when out of memory, which the report has noted */
    AdvsOptions *options;
    const char *fault_kind;
    size_t faults; /* events of that kind */
    uint64_t *memory;
} WireTrial;

/* Takes up to most changes of the hookup's wires, from the word at from on. */
void advs_wire_trial_open(WireTrial *trial, const Scene *scene, const Hookup *hookup, size_t from,
                          size_t most, const char *fault_kind);

/* status is the decoder's last. */
void advs_wire_trial_close(WireTrial *trial, const Scene *scene, AdvsStatus status);

/* Lists a bus that needs only its wiring, and claims its wires. It is the clear answer only while
 * it is the only one. start and span are those of its first traffic, or 0. */
void advs_offer_wires(Scene *scene, unsigned goal, const Hookup *hookup, const Hookup *named,
                      const char *description, uint64_t start, uint64_t span);

#endif
