/* How the chip was set up when the capture was made: "chip", then "regs", then "set" on top. */
#ifndef ADVS_CHIP_SETTINGS_H
#define ADVS_CHIP_SETTINGS_H

#include "base/common.h"
#include "chip/chip.h"
#include "chip/registers/maps.h"

typedef struct ChipSettings {
    Chip chip;
    bool any_given;
    RegisterImage value;
    RegisterImage given; /* the bits that the user set, or that a reset in the script did */
} ChipSettings;

/* An unknown field, or a value that is too wide or reserved, is ADVS_ERR_OPTION. */
AdvsStatus advs_settings_load(ChipSettings *settings, const AdvsOptions *options, AdvsError *error);

/* The field's bits if the user set any of them, else fallback. */
int advs_setting(const ChipSettings *settings, const char *name, int fallback);

/* The same for a field in two's complement, with a fallback of 0. */
int advs_signed_setting(const ChipSettings *settings, const char *name);

/* Whether the AVI InfoFrame among the registers says that the source sends 4:2:0. */
bool advs_settings_say_420(const ChipSettings *settings);

#endif
