/* Puts what was surveyed and counted into words. */
#ifndef ADVS_CHECK_VERDICT_H
#define ADVS_CHECK_VERDICT_H

#include "check/picture/tally.h"

typedef struct Verdict {
    Outcome *outcome;
    Report *report;
    const Given *given;
    const Tap *tap;
    const Survey *survey;
    const Tally *tally;
    const char *faults[MAX_BITS]; /* the first kind that each channel is blamed for */
} Verdict;

/* Findings on single pins, the list of pins and the summary. */
void advs_judge_pins(Verdict *verdict);

/* Findings on what was done to the values, and on what differs through no pin's fault. */
void advs_describe_changes(const Verdict *verdict);

/* The options that decode the capture. */
void advs_offer_decoding(const Verdict *verdict);

/* Whether so much differs that it is not the picture at all. */
bool advs_is_another_picture(const Survey *survey, const Tally *tally);

/* Whether bursts hit more pins than would be noisy at the same moments. */
bool advs_is_covered(const Tally *tally);

#endif
