/* The eight I2C register maps of the HDMI receivers. Addresses are in 8-bit form. */
#ifndef ADVS_CHIP_REGISTERS_MAPS_H
#define ADVS_CHIP_REGISTERS_MAPS_H

#include "base/common.h"
#include "chip/chip.h"

typedef enum Map {
    MAP_IO,
    MAP_CEC,
    MAP_INFOFRAME,
    MAP_DPLL,
    MAP_REPEATER,
    MAP_EDID,
    MAP_HDMI,
    MAP_CP,
    MAP_COUNT,
    MAP_NONE = MAP_COUNT,
} Map;

enum {
    MAP_SIZE = 256,
    IO_ADDRESS = 0x98,
    ADV7802_ADDRESS = 0x40,
    ADDRESS_ALSB = 0x02, /* what the ALSB strap adds to either */
    IO_RESET_REGISTER = 0xFF,
    IO_RESET_BIT = 0x80,
    RESET_WAIT_MS = 100,
    SAMPLE_ALSB_REGISTER = 0x1B, /* its bit 0 moves a strapped part to its second address */
    KSV_WINDOW = 0x80, /* the upper half of the repeater map shows a page of the KSV list */
    KSV_PAGE_SIZE = MAP_SIZE - KSV_WINDOW,
    KSV_PAGES = 5,
    CEC_MESSAGE_SIZE = 16,
};

/* Of the ADV7802's registers only the address of the IO map is published. */
static inline bool advs_has_maps(Chip chip)
{
    return !advs_is_adv7802(chip);
}

static inline uint8_t advs_io_address(Chip chip)
{
    return advs_has_maps(chip) ? IO_ADDRESS : ADV7802_ADDRESS;
}

typedef struct RegisterImage {
    uint8_t at[MAP_COUNT][MAP_SIZE];
} RegisterImage;

typedef struct MapInfo {
    const char *name;
    uint8_t address_register; /* in the IO map */
    uint8_t usual_address;
} MapInfo;

const MapInfo *advs_map_info(Map map);

/* MAP_NONE when there is no such map. */
Map advs_map_by_name(const char *name);
Map advs_map_addressed_by(uint8_t io_register);

static inline bool advs_is_reset(Map map, uint8_t reg, uint8_t value)
{
    return map == MAP_IO && reg == IO_RESET_REGISTER && (value & IO_RESET_BIT);
}

/* The DPLL map's usual address is also the IO map's in 7-bit form, so its registers tell which. */
static inline bool advs_is_dpll_register(uint8_t reg)
{
    return reg == 0xB5 || reg == 0xC3 || reg == 0xCF || reg == 0xDB;
}

/* Follows a stream of writes to know which map each address means. A map whose address has not
 * been seen is taken to be at its usual one, as in a fragment of a script. */
typedef struct MapTracker {
    Chip chip;
    uint8_t address[MAP_COUNT];
    bool assigned[MAP_COUNT];
} MapTracker;

void advs_tracker_init(MapTracker *tracker, Chip chip);
Map advs_tracker_find(const MapTracker *tracker, uint8_t address);
void advs_tracker_write(MapTracker *tracker, Map map, uint8_t reg, uint8_t value);

#endif
