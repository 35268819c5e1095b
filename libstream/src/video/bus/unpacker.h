/* A pin map and a wiring, compiled into a plan that turns bus words into planar rows. */
#ifndef ADVS_VIDEO_UNPACKER_H
#define ADVS_VIDEO_UNPACKER_H

#include "kernels/unpack/unpack.h"
#include "video/bus/pin_map.h"

typedef struct Unpacker {
    UnpackKernels kernels;
    size_t group_words, group_bytes, chunk_groups;
    GatherPlan gather;
    bool rewired; /* the probes are too scattered to gather directly */
    RewirePlan rewire;
    bool paired; /* the words are packed 4:2:2 bytes, as advs_row_sink_put_pairs() takes them */
    uint8_t pair_order[4];
} Unpacker;

void advs_unpacker_init(Unpacker *unpacker, const PinMap *map, const Wiring *wiring,
                        CpuLevel level);

/* next is where the following call's words are likely to be; it is only prefetched. */
void advs_unpack(const Unpacker *unpacker, uint8_t *const rows[3], const uint8_t *words,
                 size_t groups, const uint8_t *next);

#endif
