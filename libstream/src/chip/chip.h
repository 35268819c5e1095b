#ifndef ADVS_CHIP_CHIP_H
#define ADVS_CHIP_CHIP_H

#include <stdbool.h>

/* In the order of the option "chip". The ADV7610 is an ADV7611 in another package. */
typedef enum Chip {
    CHIP_ADV7619,
    CHIP_ADV7612,
    CHIP_ADV7802,
    CHIP_ADV7802_IN,
    CHIP_ADV7611,
    CHIP_COUNT,
} Chip;

static inline const char *advs_chip_name(Chip chip)
{
    static const char *const names[CHIP_COUNT] = {"adv7619", "adv7612", "adv7802", "adv7802-in",
                                                  "adv7611"};
    return names[chip];
}

static inline bool advs_is_adv7802(Chip chip)
{
    return chip == CHIP_ADV7802 || chip == CHIP_ADV7802_IN;
}

#endif
