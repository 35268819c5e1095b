/* Builds the check's result. */
#ifndef ADVS_CHECK_OUTCOME_H
#define ADVS_CHECK_OUTCOME_H

#include <advstream/check.h>

#include "capture/channels.h"
#include "probe/report.h"

enum { FIRST_ERRORS = 4 };

/* The count of one pin's errors, and where the first ones are. */
typedef struct Score {
    uint64_t compared, errors;
    int place_count;
    AdvsCheckPlace places[FIRST_ERRORS];
} Score;

/* It must stay where it is. As in its report, running out of memory is noted and told at the end.
 */
typedef struct Outcome {
    Report report;
    AdvsCheckResult result;
    const AdvsCheckPin *pins[MAX_BITS + 1];
} Outcome;

void advs_outcome_init(Outcome *outcome);
void advs_outcome_name_channels(Outcome *outcome, const Channels *channels);

/* The strings must last as long as the outcome. score may be NULL. */
void advs_outcome_pin(Outcome *outcome, AdvsCheckPin pin, const Score *score);

/* "22,176". */
const char *advs_grouped(Report *report, uint64_t number);

/* "1 error", "22,176 bits". */
const char *advs_counted(Report *report, uint64_t number, const char *noun);

/* Adds an item to a list for people, which starts as "". */
const char *advs_listed(Report *report, const char *list, const char *item);

/* Sets what follows from the findings. */
void advs_outcome_conclude(Outcome *outcome);

#endif
