/* What each channel carries, by the evidence. */
#ifndef ADVS_CHECK_READING_H
#define ADVS_CHECK_READING_H

#include "check/picture/evidence.h"

typedef enum Carrying {
    CARRIES_NOTHING, /* that is known, and nothing was stated */
    CARRIES_PIN,     /* perhaps inverted, delayed or with errors */
    CARRIES_ONE_OF,  /* several pins that this picture does not tell apart */
    CARRIES_LEVEL,   /* it is stuck */
    CARRIES_BRIDGE,  /* its pin, mixed with another */
} Carrying;

typedef struct Reading {
    Carrying carrying;
    int pin, partner;
    bool inverted;
    int delay;                /* in words; positive is late */
    int64_t compared, errors; /* once all of that is allowed for */
    int64_t score;            /* positive when that is far better than chance */
} Reading;

typedef struct Readings {
    uint64_t channels;
    Reading of[MAX_BITS];
} Readings;

/* Finds the pin that fits each channel best, among those with that many edges. Ties go to the
 * stated pin. With delays, a channel may be a word late or early. */
void advs_match_channels(Readings *readings, const Evidence *evidence, const Probing *stated,
                         int least_edges, bool delays);

/* The same, but each stated channel is held to its own pin, and faults are named. */
void advs_judge_channels(Readings *readings, const Evidence *evidence, const Probing *stated);

/* Pins that are judged, but never change or always equal another, so that faults can hide. */
uint64_t advs_dull_pins(const Evidence *evidence);

/* The channels that are good enough to follow lines by, one for each pin. */
Probing advs_trusted_channels(const Readings *readings);

/* Above one error in this many bits, a channel is no longer right but for some noise. */
enum { NOISE_LIMIT = 16 };

static inline bool advs_is_mostly_right(const Reading *reading)
{
    return reading->errors * NOISE_LIMIT <= reading->compared;
}

#endif
