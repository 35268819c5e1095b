/* Finds the pulses of HS and VS. */
#ifndef ADVS_VIDEO_PULSES_H
#define ADVS_VIDEO_PULSES_H

#include "video/lines/sync.h"

/* This many runs of HS, high and low together, outvote the odd pulses around a VS. */
enum { HS_SURVEY_RUNS = 48 };

typedef struct SyncPin {
    WordPattern pattern;
    uint64_t mask;
    uint64_t level; /* within the mask, during a pulse */
} SyncPin;

void advs_sync_pin_init(const Sync *sync, SyncPin *pin, Signal signal);

typedef struct HsSurvey {
    uint32_t period, pulse_words; /* the usual ones; 0 when there was no whole line */
    uint64_t first_pulse, end;    /* the second is where it stopped looking */
    bool full;                    /* it has seen as many pulses as it wants */
    bool regular;                 /* most of them keep the period */
} HsSurvey;

/* Measures HS within the survey's span, and sets the pin's level. */
HsSurvey advs_survey_hs(const Sync *sync, SyncPin *hs);

/* Where the pin next leaves this level for at least so many words, else the span's end. */
uint64_t advs_find_lasting_edge(const Sync *sync, const SyncPin *pin, Span span, uint64_t level,
                                uint32_t words);

/* A VS pulse lasts for lines, so one of less than a quarter of a line is a glitch. */
static inline uint32_t advs_shortest_vs(uint32_t period)
{
    return period / 4;
}

#endif
