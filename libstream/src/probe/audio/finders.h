/* One search for each kind of port. Each offers what it finds, which claims its wires. */
#ifndef ADVS_PROBE_AUDIO_FINDERS_H
#define ADVS_PROBE_AUDIO_FINDERS_H

#include "probe/audio/sound.h"

/* The spare wires that carry S/PDIF. */
uint64_t advs_find_spdif(const Scene *scene);
void advs_offer_spdif(AudioSearch *search, uint64_t lines);

/* The wires that could be clocks or lines, and what they do. Periods are in positions. */
typedef struct Wires {
    uint64_t free;
    uint64_t clocks;  /* They tick steadily. */
    uint64_t repeats; /* They are clocks, or pulses with a steady period. */
    double period[MAX_BITS];
} Wires;

/* I2S, its kin, TDM and AES3. */
void advs_find_serial(AudioSearch *search, const Wires *wires);
void advs_find_dsd(AudioSearch *search, const Wires *wires);

#endif
