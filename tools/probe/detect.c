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

static void print_candidate(const char *lead, const AdvsCandidate *candidate, const char *input)
{
    char *command = text_command(candidate, input, false);
    cli_message("%s%s\n    %s", lead, candidate->description, command ? command : "");
    free(command);
}

static void print_result(const AdvsProbeResult *result, const char *input)
{
    for (size_t i = 0; i < result->candidate_count; i++) {
        const AdvsCandidate *candidate = result->candidates[i];
        print_candidate(candidate == result->best ? "detected "
                        : result->best            ? "also possible: "
                                                  : "possibly ",
                        candidate, input);
    }
    for (size_t i = 0; i < result->finding_count; i++) {
        const AdvsFinding *finding = result->findings[i];
        cli_message("%s%s: %s %s", finding->severity == ADVS_FINDING_FAULT ? "warning: " : "",
                    finding->kind, finding->evidence, finding->fix);
    }
}

/* With a mode or a protocol, the decoder has the better message for a wiring that is missing. */
static int refuse(const AdvsProbeResult *result, const AdvsOptions *options, unsigned goal)
{
    const char *option = goal == ADVS_PROBE_VIDEO ? "mode" : "protocol";
    if (result->candidate_count)
        return CLI_FAIL(EXIT_FAILED,
                        "the capture does not show which is right; run one of those "
                        "commands, or compare them with 'advstream probe --html FILE'");
    if (goal == ADVS_PROBE_I2C || advs_options_get(options, option))
        return EXIT_OK;
    return CLI_FAIL(EXIT_FAILED,
                    "found no %s; give --%s and --pins, or see what 'advstream probe' finds",
                    goal == ADVS_PROBE_VIDEO ? "video" : "audio", option);
}

int detect_options(Job *job, AdvsOptions **options, unsigned goal)
{
    AdvsProbe *probe;
    const AdvsProbeResult *result = NULL;
    int exit_code = detect_run(job, *options, goal, &probe, &result);
    if (!exit_code && result->detected) {
        AdvsError error;
        print_result(result, job->input);
        json_object_set_new(job->report, "findings", json_findings(result));
        if (result->best) {
            json_object_set_new(job->report, "args", json_arguments(result->best, job->input));
            advs_options_free(options);
        }
        exit_code =
            result->best
                ? cli_check(advs_options_copy(options, result->best->options, &error), &error)
                : refuse(result, *options, goal);
    }
    advs_probe_free(&probe);
    return exit_code;
}
