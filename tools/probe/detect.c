#include "probe/detect.h"

#include <stdlib.h>

#include "probe/outputs.h"

int detect_run(Job *job, const AdvsOptions *options, unsigned goals, AdvsProbe **probe,
               const AdvsProbeResult **result)
{
    AdvsError error;
    AdvsStatus status = advs_probe_new(probe, job->capture, options, goals, &error);
    while (status >= 0 && (status = advs_probe_run(*probe, result, &error)) == ADVS_AGAIN)
        job_poll(job);
    return cli_check(status, &error);
}

static bool print_candidate(const char *lead, const AdvsCandidate *candidate, const char *input)
{
    char *command = text_command(candidate, input, false);
    if (!command)
        return false;
    cli_message("%s%s\n    %s", lead, candidate->description, command);
    free(command);
    return true;
}

static bool print_result(const AdvsProbeResult *result, const char *input)
{
    for (size_t i = 0; i < result->candidate_count; i++) {
        const AdvsCandidate *candidate = result->candidates[i];
        const char *lead = !result->best ? "possibly " : i ? "also possible: " : "detected ";
        if (!print_candidate(lead, candidate, input))
            return false;
    }
    for (size_t i = 0; i < result->finding_count; i++) {
        const AdvsFinding *finding = result->findings[i];
        cli_message("%s%s: %s %s", finding->severity == ADVS_FINDING_FAULT ? "warning: " : "",
                    finding->kind, finding->evidence, finding->fix);
    }
    return true;
}

int detect_options(Job *job, AdvsOptions **options, unsigned goal)
{
    AdvsProbe *probe;
    const AdvsProbeResult *result = NULL;
    int exit_code = detect_run(job, *options, goal, &probe, &result);
    if (!exit_code && result->detected) {
        for (size_t i = 0; i < result->finding_count; i++)
            job->fault_count += result->findings[i]->severity == ADVS_FINDING_FAULT;
        AdvsError error;
        const bool told =
            json_object_set_new(job->report, "findings", json_findings(result)) == 0 &&
            (!result->best || json_object_set_new(job->report, "args",
                                                  json_arguments(result->best, job->input)) == 0) &&
            print_result(result, job->input);
        exit_code = told ? cli_check(advs_probe_apply(probe, options, &error), &error)
                         : CLI_FAIL(EXIT_FAILED, "out of memory");
    }
    advs_probe_free(&probe);
    return exit_code;
}
