/* The check's results as text, JSON and a page. */
#ifndef TOOLS_CHECK_OUTPUTS_H
#define TOOLS_CHECK_OUTPUTS_H

#include <advstream/check.h>

#include "probe/outputs.h"

/* What is kept of each capture, for the table of several. */
typedef struct Row {
    const char *input;
    bool passed, chose_phase;
    uint64_t compared, errors;
    char remark[160]; /* the faults, or the summary */
} Row;

Row row_of(const char *input, const AdvsCheckResult *result);

/* Whether words were taken where clock recovery thought best, which a receiver cannot do. */
bool check_chose_phase(const AdvsCheckResult *result);

#define PHASE_HINT                                                                                 \
    "Words were taken where the data is steadiest; to see what a receiver would, add "             \
    "--clock-phase rising."

/* The longest run of captures that pass, as indices into the rows. */
typedef struct Eye {
    size_t width; /* 0 when none or all pass */
    size_t first, middle, last;
} Eye;

/* Sorts the rows by name, with numbers by their value. A run may wrap round, as phases do. */
Eye sweep_find_eye(Row *rows, size_t count);
bool sweep_chose_phase(const Row *rows, size_t count);
void sweep_print(const Row *rows, size_t count, const Eye *eye);
void sweep_put_conclusion(FILE *out, const Row *rows, size_t count, const Eye *eye, bool html);

/* False when out of memory. */
bool check_print(const char *input, const AdvsCheckResult *result);

/* NULL when out of memory. result is NULL for a capture that could not be read. */
json_t *check_json(const char *input, const AdvsCheckResult *result);

/* Parts of the page. The first is false when out of memory. */
bool check_put_section(FILE *out, const char *input, const AdvsCheckResult *result);
void check_put_sweep(FILE *out, const Row *rows, size_t count, const Eye *eye);

#endif
