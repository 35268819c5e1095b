/* Detection and diagnosis, and then the decoder that they choose. */
#include <advstream/probe.h>
#include <string.h>

#include "fuzz.h"

static void digest_result(Run *run, const AdvsProbeResult *result)
{
    for (size_t i = 0; i < result->channel_count; i++) {
        fuzz_digest_text(run, result->channels[i]->role);
        fuzz_digest_text(run, result->channels[i]->overview);
        fuzz_digest_text(run, result->channels[i]->close_up);
    }
    for (size_t i = 0; i < result->finding_count; i++) {
        const AdvsFinding *finding = result->findings[i];
        fuzz_digest_text(run, finding->evidence);
        for (size_t j = 0; j < finding->channel_count; j++)
            REQUIRE(finding->channels[j] < result->channel_count);
    }
    for (size_t i = 0; i < result->candidate_count; i++) {
        const AdvsCandidate *candidate = result->candidates[i];
        for (const char *const *argument = candidate->args; *argument; argument++) {
            /* The two readings differ in this option. */
            if (strcmp(*argument, "--cpu") == 0)
                argument++;
            else
                fuzz_digest_text(run, *argument);
        }
        fuzz_digest(run, candidate->sound, candidate->sound_frames * sizeof(int32_t));
        if (candidate->picture)
            fuzz_digest(run, candidate->damaged_rows, (size_t)candidate->picture->height);
    }
}

static AdvsStatus decode(Run *run, const AdvsCandidate *best)
{
    const AdvsOptions *given = run->options;
    run->options = best->options;
    const AdvsStatus status = strcmp(best->command, "decode") == 0  ? fuzz_decode_video(run)
                              : strcmp(best->command, "audio") == 0 ? fuzz_decode_audio(run)
                                                                    : fuzz_decode_i2c(run);
    run->options = given;
    return status;
}

static AdvsStatus examine(Run *run)
{
    AdvsProbe *probe;
    const AdvsProbeResult *result;
    TRY(advs_probe_new(&probe, run->capture, run->options, ADVS_PROBE_ALL, &run->error));
    AdvsStatus status;
    do
        status = advs_probe_run(probe, &result, &run->error);
    while (status == ADVS_AGAIN && fuzz_goes_on(run, status));
    if (status == ADVS_OK) {
        digest_result(run, result);
        status = result->best ? decode(run, result->best) : ADVS_END;
    }
    advs_probe_free(&probe);
    return status;
}

void fuzz_probe(const Case *input)
{
    fuzz_compare(input, "", examine);
}
