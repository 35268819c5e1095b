#ifndef ADVS_CONTROL_EDID_EDID_H
#define ADVS_CONTROL_EDID_EDID_H

#include "control/bus/device.h"

#define EDID_HEADER "\x00\xFF\xFF\xFF\xFF\xFF\xFF\x00"

enum { EDID_HEADER_SIZE = 8, EDID_BLOCK = 128, EDID_EXTENSION_COUNT = 126, EDID_CHECKSUM = 127 };

typedef struct EdidFacts {
    int address_offset; /* of the physical address; 0 when there is none */
    int max_tmds_khz;   /* 0 when not stated */
} EdidFacts;

AdvsStatus advs_edid_parse(const uint8_t *edid, size_t size, EdidFacts *facts, AdvsError *error);

/* What the block's last byte should be. */
uint8_t advs_edid_checksum(const uint8_t *block);

/* All of the part's EDID RAM. */
AdvsStatus advs_edid_read_ram(AdvsDevice *device, uint8_t ram[ADVS_EDID_MAX_SIZE],
                              AdvsError *error);

#endif
