#ifndef ADVS_CHIP_CHIP_H
#define ADVS_CHIP_CHIP_H

/* In the order of the option "chip". */
typedef enum Chip { CHIP_ADV7619, CHIP_ADV7612, CHIP_ADV7802, CHIP_ADV7802_IN, CHIP_COUNT } Chip;

static inline const char *advs_chip_name(Chip chip)
{
    static const char *const names[CHIP_COUNT] = {"adv7619", "adv7612", "adv7802", "adv7802-in"};
    return names[chip];
}

#endif
