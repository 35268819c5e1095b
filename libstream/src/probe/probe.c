#include <advstream/probe.h>
#include <stdlib.h>

#include "capture/samples.h"

struct AdvsProbe {
    AdvsOptions *options;
    AdvsCandidate as_given;
    const AdvsCandidate *candidates[1];
    AdvsProbeResult result;
};

AdvsStatus advs_probe_new(AdvsProbe **handle, AdvsCapture *capture, const AdvsOptions *options,
                          unsigned goals, AdvsError *error)
{
    static const char *const no_args[] = {NULL};
    AdvsProbe *probe = *handle = calloc(1, sizeof(*probe));
    if (!probe)
        return FAIL_MEMORY(error);
    const AdvsStatus status = advs_capture_merge_options(&probe->options, capture, options, error);
    probe->as_given = (AdvsCandidate){goals & ADVS_PROBE_VIDEO ? "decode" : "audio", "as given",
                                      probe->options, no_args};
    probe->candidates[0] = &probe->as_given;
    probe->result = (AdvsProbeResult){false, &probe->as_given, probe->candidates, 1};
    if (status != ADVS_OK)
        advs_probe_free(handle);
    return status;
}

void advs_probe_free(AdvsProbe **handle)
{
    if (*handle)
        advs_options_free(&(*handle)->options);
    free(*handle);
    *handle = NULL;
}

AdvsStatus advs_probe_run(AdvsProbe *probe, const AdvsProbeResult **result, AdvsError *error)
{
    (void)error;
    *result = &probe->result;
    return ADVS_OK;
}
