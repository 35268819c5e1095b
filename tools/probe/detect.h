#ifndef TOOLS_PROBE_DETECT_H
#define TOOLS_PROBE_DETECT_H

#include <advstream/probe.h>

#include "common/job.h"

/* Runs a probe to its end. Returns an exit code; advs_probe_free() follows in any case. */
int detect_run(Job *job, const AdvsOptions *options, unsigned goals, AdvsProbe **probe,
               const AdvsProbeResult **result);

/* Completes the options for one ADVS_PROBE_* goal, and says what it chose. Returns an exit code. */
int detect_options(Job *job, AdvsOptions **options, unsigned goal);

#endif
