#include "chip/registers/maps.h"

#include <strings.h>

static const MapInfo maps[MAP_COUNT] = {
    [MAP_IO] = {"io", 0, IO_ADDRESS},
    [MAP_CEC] = {"cec", 0xF4, 0x80},
    [MAP_INFOFRAME] = {"infoframe", 0xF5, 0x7C},
    [MAP_DPLL] = {"dpll", 0xF8, 0x4C},
    [MAP_REPEATER] = {"repeater", 0xF9, 0x64},
    [MAP_EDID] = {"edid", 0xFA, 0x6C},
    [MAP_HDMI] = {"hdmi", 0xFB, 0x68},
    [MAP_CP] = {"cp", 0xFD, 0x44},
};

const MapInfo *advs_map_info(Map map)
{
    return &maps[map];
}

Map advs_map_by_name(const char *name)
{
    Map map = MAP_IO;
    while (map < MAP_COUNT && strcasecmp(maps[map].name, name) != 0)
        map++;
    return map;
}

Map advs_map_addressed_by(uint8_t io_register)
{
    Map map = MAP_IO + 1;
    while (map < MAP_COUNT && maps[map].address_register != io_register)
        map++;
    return map;
}

void advs_tracker_init(MapTracker *tracker, Chip chip)
{
    tracker->chip = chip;
    for (Map map = MAP_IO; map < MAP_COUNT; map++) {
        tracker->address[map] = advs_has_maps(chip) ? maps[map].usual_address : 0;
        tracker->assigned[map] = false;
    }
}

Map advs_tracker_find(const MapTracker *tracker, uint8_t address)
{
    Map presumed = (address & ~ADDRESS_ALSB) == advs_io_address(tracker->chip) ? MAP_IO : MAP_NONE;
    for (Map map = MAP_IO + 1; address && map < MAP_COUNT; map++) {
        if (tracker->address[map] != address)
            continue;
        if (tracker->assigned[map])
            return map;
        presumed = map;
    }
    return presumed;
}

void advs_tracker_write(MapTracker *tracker, Map map, uint8_t reg, uint8_t value)
{
    if (!advs_has_maps(tracker->chip))
        return;
    if (advs_is_reset(map, reg, value))
        advs_tracker_init(tracker, tracker->chip);
    const Map moved = map == MAP_IO ? advs_map_addressed_by(reg) : MAP_NONE;
    if (moved != MAP_NONE) {
        tracker->address[moved] = value & 0xFE;
        tracker->assigned[moved] = true;
    }
}
