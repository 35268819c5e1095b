#include <advstream/open.h>
#include <stdlib.h>

#include "base/common.h"

typedef struct Opened {
    AdvsOpened visible;
    AdvsOptions *options;
    AdvsProbe *probe;
} Opened;

/* Adds a line with the candidate, and the options that it has and the caller did not give. */
static void list_candidate(const AdvsCandidate *candidate, const AdvsOptions *given,
                           AdvsError *error)
{
    advs_set_message(error, "%s\n%s:", error->message, candidate->description);
    const AdvsOptionInfo *info;
    for (size_t i = 0; (info = advs_option_info(i)); i++) {
        const char *found = advs_options_get(candidate->options, info->name);
        const char *before = advs_options_get(given, info->name);
        if (found && (!before || strcmp(found, before) != 0))
            advs_set_message(error, "%s `%s=%s`", error->message, info->name, found);
    }
}

static AdvsStatus detect(Opened *opened, unsigned goal, AdvsError *error)
{
    TRY(advs_probe_new(&opened->probe, opened->visible.capture, opened->options, goal, error));
    AdvsStatus status;
    do
        status = advs_probe_run(opened->probe, &opened->visible.detection, error);
    while (status == ADVS_AGAIN);
    TRY(status);

    const AdvsProbeResult *result = opened->visible.detection;
    status = advs_probe_apply(opened->probe, &opened->options, error);
    if (status != ADVS_ERR_NO_SIGNAL || !error)
        return status;
    /* The caller gets no result to look at, so the message has to say what is in it. */
    for (size_t i = 0; i < result->candidate_count; i++)
        list_candidate(result->candidates[i], opened->options, error);
    if (!result->candidate_count && result->finding_count)
        advs_set_message(error, "%s\n%s %s", error->message, result->findings[0]->evidence,
                         result->findings[0]->fix);
    return status;
}

static AdvsStatus fill(Opened *opened, const char *path, const AdvsOptions *options, unsigned goal,
                       AdvsError *error)
{
    AdvsOpened *visible = &opened->visible;
    TRY(advs_options_copy(&opened->options, options, error));
    TRY(advs_capture_open(&visible->capture, path, opened->options, error));
    TRY(detect(opened, goal, error));
    visible->options = opened->options;
    return goal == ADVS_PROBE_VIDEO
               ? advs_video_decoder_new(&visible->video, visible->capture, visible->options, error)
               : advs_audio_decoder_new(&visible->audio, visible->capture, visible->options, error);
}

static AdvsStatus open_for(unsigned goal, AdvsOpened **handle, const char *path,
                           const AdvsOptions *options, AdvsError *error)
{
    Opened *opened = calloc(1, sizeof(*opened));
    *handle = opened ? &opened->visible : NULL;
    const AdvsStatus status =
        opened ? fill(opened, path, options, goal, error) : FAIL_MEMORY(error);
    if (status != ADVS_OK)
        advs_opened_free(handle);
    return status;
}

AdvsStatus advs_open_video(AdvsOpened **opened, const char *path, const AdvsOptions *options,
                           AdvsError *error)
{
    return open_for(ADVS_PROBE_VIDEO, opened, path, options, error);
}

AdvsStatus advs_open_audio(AdvsOpened **opened, const char *path, const AdvsOptions *options,
                           AdvsError *error)
{
    return open_for(ADVS_PROBE_AUDIO, opened, path, options, error);
}

void advs_opened_free(AdvsOpened **handle)
{
    Opened *opened = (Opened *)*handle;
    if (!opened)
        return;
    advs_video_decoder_free(&opened->visible.video);
    advs_audio_decoder_free(&opened->visible.audio);
    advs_probe_free(&opened->probe);
    advs_capture_free(&opened->visible.capture);
    advs_options_free(&opened->options);
    free(opened);
    *handle = NULL;
}
