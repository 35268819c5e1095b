/* What the subcommands that read a capture share: events, progress, Ctrl-C and the report. */
#ifndef TOOLS_JOB_H
#define TOOLS_JOB_H

#include <advstream/capture.h>

#include "common/json_spool.h"

typedef struct Job {
    const char *report_path, *strict; /* from JOB_OPTIONS */
    const char *input;
    AdvsCapture *capture;
    json_t *report; /* add what was found; "capture" and "events" are added at the end */
    uint64_t event_count;
    size_t fault_count; /* add the faults that detection finds: --strict fails on them too */
    JsonSpool events;
    JsonSpool list; /* another long list for the report, under list_key if that is set */
    const char *list_key;
    bool interrupted, progress_shown;
    double next_progress;
} Job;

/* clang-format off */
#define JOB_OPTIONS(job)                                                                           \
    {"report", 0, "FILE", "write what was found, and every event, as JSON", &(job).report_path},   \
    {"strict", 0, NULL, "exit 1 on any event, or a fault that detection finds", &(job).strict}
/* clang-format on */

/* Opens the capture, the first operand, unless output or the report would replace an input.
 * Returns an exit code. job_finish() follows in any case. */
int job_open(Job *job, const CliArguments *arguments, const char *output);

/* Call it after each read: it shows progress on a terminal, and ends the capture on Ctrl-C. */
void job_poll(Job *job);

/* Writes the report, frees the capture and gives the final exit code. Free decoders first. */
int job_finish(Job *job, int exit_code);

/* Warns of the chip's settings that the user, an ADVS_FOR_* value, does not follow. Settings that
 * cannot be read are left for that user to refuse. */
void job_warn_of_settings(const AdvsOptions *options, unsigned user);

/* null for a negative one. */
json_t *job_json_index(int64_t index);

/* A JSON string from text that need not be valid UTF-8; null for NULL. */
json_t *job_json_text(const char *text);

/* The same for a sentence of the library's, whose options it respells. */
json_t *job_json_message(const char *text);

#endif
