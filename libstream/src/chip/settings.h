/* How the chip was set up when the capture was made: "chip", then "regs", then "set" on top. */
#ifndef ADVS_CHIP_SETTINGS_H
#define ADVS_CHIP_SETTINGS_H

#include "base/common.h"
#include "chip/chip.h"

enum { MAP_COUNT = 8, MAP_SIZE = 256 };

typedef struct ChipSettings {
    Chip chip;
    uint8_t value[MAP_COUNT][MAP_SIZE];
    uint8_t given[MAP_COUNT][MAP_SIZE]; /* the bits that the user set */
} ChipSettings;

/* An unknown field, or a value that is too wide or reserved, is ADVS_ERR_OPTION. */
AdvsStatus advs_settings_load(ChipSettings *settings, const AdvsOptions *options, AdvsError *error);

/* The field's value if the user set any of it, else fallback. */
int advs_setting(const ChipSettings *settings, const char *field, int fallback);

#endif
