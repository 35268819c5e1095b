/* What the searches for sound share: the port that is being tried, its trial, and its offer. */
#ifndef ADVS_PROBE_SOUND_H
#define ADVS_PROBE_SOUND_H

#include "audio/port.h"
#include "probe/trial.h"

/* One way to read the lines. Numbers are 0 where the decoder's default is meant. */
typedef struct Reading {
    Protocol protocol;
    int bits, slots;
    bool no_delay, hbr;
} Reading;

typedef struct AudioSearch {
    Scene *scene;
    Protocol given;
    Hookup named;  /* SCLK and LRCLK, where options or names give them */
    Hookup hookup; /* the clocks, and the lines from SIGNAL_LINE0 or on the AP pins */
    bool implicit; /* a decoder finds the lines by itself */
    Trace words;   /* borrowed: a word a bit clock, or the samples of a biphase line */
    AudioTrial trial;
    int offered;   /* candidates so far */
    bool in_doubt; /* one of them lacks positive evidence */
} AudioSearch;

typedef struct DeclaredLines {
    Hookup hookup;
    uint64_t bits; /* 0 if there are none, or some are not in the scene */
    bool stated;   /* by "pins", so no others may be used */
} DeclaredLines;

/* The data lines that a decoder of this protocol would take from "pins" and the names. */
DeclaredLines advs_declared_lines(const AudioSearch *search, Protocol protocol);

/* Wires these lines, as they are declared if they are just those. The clocks stay. */
void advs_wire_lines(AudioSearch *search, const DeclaredLines *declared, uint64_t lines);

static inline uint64_t advs_wired_lines(const AudioSearch *search)
{
    return advs_hookup_mask(&search->hookup, SIGNAL_AP0, SIGNAL_SCL - 1);
}

/* Takes up to most of the words, from lead words before the wired lines first move. */
void advs_borrow_words(AudioSearch *search, const Trace *words, size_t lead, size_t most);

/* Whether a rate is lowest or an octave of it up to highest, as nearly as real ports keep it. */
bool advs_is_octave_of(double rate, double lowest, double highest);

/* Decodes the words into search->trial, with no option that would hide part of them. False if they
 * give nothing. */
bool advs_try_reading(AudioSearch *search, Reading reading);

/* Lists the reading if it decodes, and claims its wires. */
bool advs_offer_reading(AudioSearch *search, Reading reading);

#endif
