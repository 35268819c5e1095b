/* What sets the HDMI receivers apart. */
#ifndef ADVS_CONTROL_RECEIVERS_H
#define ADVS_CONTROL_RECEIVERS_H

#include "base/common.h"
#include "chip/chip.h"

enum {
    CP_LIMIT_KHZ = 170000,      /* pixels through the colour processing, and LLC */
    CP_LINK_LIMIT_KHZ = 225000, /* the link that feeds it: 1080p60 at 12 bits, or UXGA at 10 */
};

typedef struct Receiver {
    Chip chip;
    const char *name;
    int identity; /* RD_INFO */
    int ports;
    int tmds_limit_khz;
    int ddr_limit_khz; /* of LLC */
    bool has_2x;
} Receiver;

/* NULL past the last. */
static inline const Receiver *advs_receiver_at(size_t index)
{
    static const Receiver receivers[] = {
        {CHIP_ADV7619, "ADV7619", 0x20C1, 2, 297000, 50000, true},
        {CHIP_ADV7612, "ADV7612", 0x2041, 2, 225000, CP_LIMIT_KHZ, false},
        {CHIP_ADV7611, "ADV7611", 0x2051, 1, 165000, CP_LIMIT_KHZ, false},
    };
    return index < ARRAY_SIZE(receivers) ? &receivers[index] : NULL;
}

/* The chip must not be an ADV7802. */
static inline const Receiver *advs_receiver(Chip chip)
{
    size_t index = 0;
    while (advs_receiver_at(index + 1) && advs_receiver_at(index)->chip != chip)
        index++;
    return advs_receiver_at(index);
}

#endif
