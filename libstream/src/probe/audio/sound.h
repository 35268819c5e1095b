/* Shared by the searches for serial audio and for biphase lines. */
#ifndef ADVS_PROBE_SOUND_H
#define ADVS_PROBE_SOUND_H

#include "audio/port.h"
#include "probe/trial.h"

enum { MAX_READINGS = 4 };

/* One way to read the lines. Numbers are 0 where the decoder's default is meant. */
typedef struct Reading {
    Protocol protocol;
    int bits, slots;
    bool no_delay, hbr, pcm;
} Reading;

typedef struct AudioSearch {
    Scene *scene;
    Protocol given;
    Hookup named;  /* SCLK and LRCLK, where options or names give them */
    Hookup hookup; /* the clocks, and the lines from SIGNAL_LINE0 or on the AP pins */
    bool implicit; /* a decoder finds the lines by itself */
    int line_count;
    Trace words; /* borrowed: a word a bit clock, or the samples of a biphase line */
    AudioTrial trial;
} AudioSearch;

/* Decodes the words into search->trial. False if they give nothing. */
bool advs_try_reading(AudioSearch *search, Reading reading);

/* Lists the reading if it decodes. */
bool advs_offer_reading(AudioSearch *search, Reading reading);

/* For a port with a frame clock of this period and shorter phase. Gives how many readings remain,
 * the likeliest first. */
int advs_choose_readings(AudioSearch *search, int clocks, int pulse,
                         Reading readings[MAX_READINGS]);

#endif
