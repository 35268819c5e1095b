/* The unpacker's inverse: planar rows to bus words. */
#ifndef ADVS_VIDEO_PACKER_H
#define ADVS_VIDEO_PACKER_H

#include "video/bus/pin_map.h"

enum { PACK_TABLE_BITS = MAX_DEPTH / 2 };

typedef struct Packer {
    const PinMap *map;
    /* For each sample, word of the group and half of the value: its bits in that word. */
    uint64_t bits[MAX_GROUP_SAMPLES][MAX_GROUP_WORDS][2][1 << PACK_TABLE_BITS];
    bool uses_word[MAX_GROUP_SAMPLES][MAX_GROUP_WORDS];
} Packer;

void advs_packer_init(Packer *packer, const PinMap *map, const Wiring *wiring);
void advs_pack(const Packer *packer, uint64_t *words, uint16_t *const rows[3], size_t groups);

#endif
