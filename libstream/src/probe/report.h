/* Builds the probe's result, and owns its memory. */
#ifndef ADVS_PROBE_REPORT_H
#define ADVS_PROBE_REPORT_H

#include <advstream/probe.h>

#include "base/common.h"

enum { MAX_CANDIDATES = 16, MAX_FINDINGS = 128, MAX_BITS = 64 };

typedef struct Allocation Allocation;

/* Running out of memory is noted here and reported once at the end, so builders need not check. */
typedef struct Report {
    AdvsProbeResult result;
    bool out_of_memory;
    bool first_is_clear;
    bool is_thin;    /* a search has an answer, but a longer stretch could change it */
    bool is_waiting; /* a search has found its bus idle: silent, black or blank */
    Allocation *allocations;
    int channel_at[MAX_BITS]; /* the channel on each bit of a traced word, or -1 */
    AdvsProbeChannel *channels;
    /* What the channels' traces show, in positions; set by the first search that finds something.
     */
    uint64_t overview_start, close_up_start;
    AdvsOptions *options[MAX_CANDIDATES];
    const AdvsCandidate *candidates[MAX_CANDIDATES];
    const AdvsFinding *findings[MAX_FINDINGS];
} Report;

void advs_report_init(Report *report);
void advs_report_release(Report *report);

/* Zeroed memory that lasts as long as the report, or NULL. */
void *advs_report_alloc(Report *report, size_t size);

/* Never NULL. Formats must not depend on the locale, so real numbers go through the next one. */
const char *advs_text(Report *report, const char *format, ...) PRINTF_LIKE(2);

/* "27.005 MHz"; with an empty unit, just "3.7". */
const char *advs_quantity(Report *report, double value, const char *unit);

/* bits are those of a traced word. */
void advs_report_finding(Report *report, AdvsSeverity severity, const char *kind, uint64_t bits,
                         const char *fix, const char *evidence_format, ...) PRINTF_LIKE(6);
bool advs_report_has(const Report *report, const char *kind);

/* Takes over options, which may be NULL after a failure. goal is one ADVS_PROBE_*. NULL when there
 * is no room. */
AdvsCandidate *advs_report_candidate(Report *report, unsigned goal, AdvsOptions *options,
                                     const char *description);

/* Like the public functions, with failures noted. A NULL value changes nothing. */
AdvsOptions *advs_report_copy_options(Report *report, const AdvsOptions *options);
void advs_report_set(Report *report, AdvsOptions *options, const char *name, const char *value);

#endif
