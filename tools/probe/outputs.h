/* The probe's result as text, JSON and a page. Names from a capture may hold any bytes. */
#ifndef TOOLS_PROBE_OUTPUTS_H
#define TOOLS_PROBE_OUTPUTS_H

#include <advstream/probe.h>

#include "common/job.h"

typedef struct Probed {
    const char *input;
    AdvsCaptureInfo info;
    uint64_t length;      /* in positions */
    bool length_is_known; /* else it is only as far as was read */
    const AdvsProbeResult *result;
} Probed;

static inline double probed_seconds(const Probed *probed, uint64_t positions)
{
    return probed->info.position_rate > 0 ? (double)positions / probed->info.position_rate : 0;
}

static inline const char *severity_name(AdvsSeverity severity)
{
    return severity == ADVS_FINDING_FAULT     ? "fault"
           : severity == ADVS_FINDING_UNKNOWN ? "unknown"
                                              : "note";
}

/* A stream into memory. */
typedef struct Text {
    char *bytes;
    size_t size, capacity;
    bool failed;
} Text;

FILE *text_open(Text *text);

/* Gives all that was written, to be freed; NULL if any of it is missing, or out is NULL. */
char *text_close(Text *text, FILE *out);

/* Control characters and broken UTF-8 become '?'; with html, markup is escaped too. */
void text_put(FILE *out, const char *text, bool html);

/* The capture's path as an argument that cannot be taken for an option. Free it. */
char *text_operand(const char *input);

/* A line for a shell, to be freed; NULL when out of memory. */
char *text_command(const AdvsCandidate *candidate, const char *input, bool with_output);

/* "131072 samples, 1.31072 ms". */
void text_put_length(FILE *out, const Probed *probed);
void text_put_quantity(FILE *out, double value, const char *unit);

/* The sentence that stands above the findings, or NULL if they speak for themselves. */
const char *summary_headline(const AdvsProbeResult *result);

/* False when out of memory. */
bool summary_print(const Probed *probed);

/* Takes over item. Once anything is missing, the array is NULL. */
void json_append(json_t **array, json_t *item);

/* NULL when out of memory. */
json_t *json_arguments(const AdvsCandidate *candidate, const char *input);
json_t *json_findings(const AdvsProbeResult *result);
json_t *json_probed(const Probed *probed);

/* Returns an exit code. */
int page_write(const Probed *probed, const char *path);

/* For other pages in the same style. The last closes the text, and writes it if it was drawn. */
void page_put_head(FILE *out, const char *title, const char *command);
void page_put_finding(FILE *out, const AdvsFinding *finding);
int page_save(Text *page, FILE *out, bool drawn, const char *path);

/* Parts of the page. Those that return false have run out of memory. */
bool chart_picture(FILE *out, const AdvsCandidate *candidate);
void chart_component(FILE *out, const AdvsWaveform *waveform);
void chart_traces(FILE *out, const AdvsProbeResult *result, bool close_up);
void chart_waveform(FILE *out, const AdvsCandidate *candidate);
bool chart_spectrum(FILE *out, const AdvsCandidate *candidate);

#endif
