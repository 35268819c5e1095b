#ifndef ADVS_CONTROL_EDID_EDID_H
#define ADVS_CONTROL_EDID_EDID_H

#include "control/bus/device.h"

#define EDID_HEADER "\x00\xFF\xFF\xFF\xFF\xFF\xFF\x00"

enum {
    EDID_HEADER_SIZE = 8,
    EDID_FIRST_DESCRIPTOR = 54,
    EDID_DESCRIPTOR_SIZE = 18,
    EDID_EXTENSION_COUNT = 126,
    EDID_CHECKSUM = 127,
    EDID_BLOCK = 128,
    CTA_TAG = 0x02,
    CTA_FIRST_DATA_BLOCK = 4,
    CTA_VENDOR_BLOCK = 3,
};

/* The highest clock of some kind that an EDID invites. */
typedef struct EdidOffer {
    int khz;
    int offset; /* of the byte that says so */
} EdidOffer;

typedef struct EdidFacts {
    int address_offset; /* of the physical address; 0 when there is none */
    int max_tmds_khz;   /* 0 when not stated */
    EdidOffer link;     /* by a stated limit or by a timing */
    EdidOffer pixels;   /* by a timing */
} EdidFacts;

/* The size that an EDID announces, going by the bytes that are at hand: a block or more. */
size_t advs_edid_size(const uint8_t *edid, size_t size);

/* Adds the clocks of the block at start, whose structure has been checked. */
void advs_edid_find_clocks(const uint8_t *edid, int start, EdidFacts *facts);

AdvsStatus advs_edid_parse(const uint8_t *edid, size_t size, EdidFacts *facts, AdvsError *error);

/* What the block's last byte should be. */
uint8_t advs_edid_checksum(const uint8_t *block);

/* All of the part's EDID RAM. */
AdvsStatus advs_edid_read_ram(AdvsDevice *device, uint8_t ram[ADVS_EDID_MAX_SIZE],
                              AdvsError *error);

#endif
