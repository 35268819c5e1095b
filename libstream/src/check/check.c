/* Looks for the picture first, unless sound is asked for. Failing that, the probe says what the
 * capture does hold, and sound is then compared. */
#include <advstream/check.h>
#include <stdlib.h>

#include "base/options.h"
#include "capture/samples.h"
#include "check/picture/picture_check.h"
#include "check/sound/sound_check.h"

typedef enum Stage { STAGE_NEW, STAGE_PICTURE, STAGE_PROBE, STAGE_SOUND, STAGE_DONE } Stage;

struct AdvsCheck {
    AdvsCapture *capture;
    AdvsOptions *options;
    bool may_be_picture, may_be_sound, keep_pictures;
    Reference expected; /* with no pixels, the card is */
    Tracks tracks;
    Stage stage;
    PictureCheck *picture;
    AdvsProbe *probe;
    const AdvsOptions *sound_options;
    SoundCheck sound;
    Outcome outcome;
    AdvsStatus status;
    AdvsError failure;
};

static bool has_option_only_for(const AdvsOptions *options, unsigned user, unsigned other)
{
    for (int id = 0; id < OPTION_COUNT; id++) {
        const unsigned users = advs_option_info((size_t)id)->users;
        if (advs_option_text(options, (OptionId)id) && (users & user) &&
            !(users & (other | ADVS_FOR_CAPTURE)))
            return true;
    }
    return false;
}

static AdvsStatus set_up(AdvsCheck *check, const AdvsOptions *options, AdvsError *error)
{
    TRY(advs_capture_merge_options(&check->options, check->capture, options, error));
    check->may_be_picture =
        !has_option_only_for(check->options, ADVS_FOR_AUDIO_DECODER, ADVS_FOR_VIDEO_DECODER);
    check->may_be_sound =
        !has_option_only_for(check->options, ADVS_FOR_VIDEO_DECODER, ADVS_FOR_AUDIO_DECODER);
    if (!check->may_be_picture && !check->may_be_sound)
        return FAIL(error, ADVS_ERR_OPTION,
                    "some options are for a picture and some for sound; check one at a time");
    return check->may_be_picture
               ? advs_picture_check_new(&check->picture, check->capture, check->options, error)
               : ADVS_OK;
}

AdvsStatus advs_check_new(AdvsCheck **handle, AdvsCapture *capture, const AdvsOptions *options,
                          AdvsError *error)
{
    AdvsCheck *check = *handle = calloc(1, sizeof(*check));
    if (!check)
        return FAIL_MEMORY(error);
    check->capture = capture;
    advs_outcome_init(&check->outcome);
    advs_tracks_card(&check->tracks);
    const AdvsStatus status = set_up(check, options, error);
    if (status != ADVS_OK)
        advs_check_free(handle);
    return status;
}

void advs_check_free(AdvsCheck **handle)
{
    AdvsCheck *check = *handle;
    if (!check)
        return;
    advs_sound_check_release(&check->sound);
    advs_probe_free(&check->probe);
    advs_picture_check_free(&check->picture);
    advs_tracks_release(&check->tracks);
    advs_report_release(&check->outcome.report);
    advs_options_free(&check->options);
    free(check->expected.pixels);
    free(check);
    *handle = NULL;
}

static AdvsStatus may_expect(const AdvsCheck *check, bool is_possible, AdvsError *error)
{
    if (check->stage != STAGE_NEW || check->status < 0 || check->expected.pixels ||
        !check->tracks.is_card)
        return FAIL(error, ADVS_ERR_OPTION, "a check expects one thing, and before it first runs");
    return is_possible ? ADVS_OK
                       : FAIL(error, ADVS_ERR_OPTION, "the options are for %s, but %s is expected",
                              check->may_be_sound ? "sound" : "a picture",
                              check->may_be_sound ? "a picture" : "sound");
}

static AdvsStatus remember(AdvsCheck *check, AdvsStatus status, AdvsError *error)
{
    check->status = status;
    return status < 0 ? FAIL(error, status, "%s", check->failure.message) : status;
}

AdvsStatus advs_check_expect_picture(AdvsCheck *check, const AdvsPicture *picture, AdvsError *error)
{
    TRY(may_expect(check, check->may_be_picture, error));
    check->may_be_sound = false;
    return remember(check, advs_reference_load(&check->expected, picture, &check->failure), error);
}

AdvsStatus advs_check_expect_sound(AdvsCheck *check, const AdvsAudioInput *sound, AdvsError *error)
{
    TRY(may_expect(check, check->may_be_sound, error));
    check->may_be_picture = false;
    return remember(check, advs_tracks_load(&check->tracks, sound, &check->failure), error);
}

void advs_check_keep_pictures(AdvsCheck *check)
{
    check->keep_pictures = true;
}

static void tell_what_is_there(AdvsCheck *check, const AdvsProbeResult *seen)
{
    Report *report = &check->outcome.report;
    const char *name = !check->may_be_picture && !check->tracks.is_card ? "the expected sound"
                       : check->expected.pixels                         ? "the expected picture"
                                                                        : "the card";
    const char *instead = "No picture or sound was recognised in it.";
    if (seen->candidate_count)
        instead = advs_text(report, "It %s %s.", seen->best ? "holds" : "may hold",
                            seen->candidates[0]->description);
    else if (seen->finding_count)
        instead = seen->findings[0]->evidence;
    report->result.channels = seen->channels;
    report->result.channel_count = seen->channel_count;
    check->outcome.result.summary = advs_text(report, "%s was not found", name);
    advs_report_finding(report, ADVS_FINDING_FAULT, "not-found", 0,
                        check->may_be_picture
                            ? "Show it full screen and unscaled, and capture at least 1,024 clocks "
                              "with active video in them; 'advstream probe' tells more."
                            : "Check that it is playing; 'advstream probe' tells more.",
                        "The capture does not hold %s. %s", name, instead);
}

static AdvsStatus probe(AdvsCheck *check, AdvsError *error)
{
    /* With one goal and enough options, the probe would not look. */
    const unsigned goals =
        check->may_be_picture ? ADVS_PROBE_VIDEO | ADVS_PROBE_AUDIO : ADVS_PROBE_AUDIO;
    const AdvsProbeResult *seen;
    if (!check->probe)
        TRY(advs_probe_new(&check->probe, check->capture, check->options, goals, error));
    TRY(advs_probe_run(check->probe, &seen, error));
    for (size_t i = 0; check->may_be_sound && !check->sound_options && i < seen->candidate_count;
         i++) {
        if (strcmp(seen->candidates[i]->command, "audio") == 0)
            check->sound_options = seen->candidates[i]->options;
    }
    check->stage = check->sound_options ? STAGE_SOUND : STAGE_DONE;
    if (!check->sound_options)
        tell_what_is_there(check, seen);
    return ADVS_OK;
}

static AdvsStatus advance(AdvsCheck *check, AdvsError *error)
{
    Outcome *outcome = &check->outcome;
    if (check->stage == STAGE_NEW && check->may_be_picture)
        advs_capture_hold(check->capture);
    if (check->stage == STAGE_NEW)
        check->stage = check->may_be_picture ? STAGE_PICTURE : STAGE_PROBE;
    if (check->stage == STAGE_PICTURE) {
        TRY(advs_picture_check_run(check->picture, check->expected.pixels ? &check->expected : NULL,
                                   check->keep_pictures, outcome, error));
        check->stage = outcome->result.summary ? STAGE_DONE : STAGE_PROBE;
    }
    if (check->stage == STAGE_PROBE)
        TRY(probe(check, error));
    if (check->stage == STAGE_SOUND)
        TRY(advs_sound_check_run(&check->sound, check->capture, check->sound_options,
                                 &check->tracks, outcome, error));
    check->stage = STAGE_DONE;
    advs_outcome_conclude(outcome);
    return outcome->report.out_of_memory ? FAIL_MEMORY(error) : ADVS_OK;
}

AdvsStatus advs_check_run(AdvsCheck *check, const AdvsCheckResult **result, AdvsError *error)
{
    *result = NULL;
    TRY(remember(check, check->status < 0 ? check->status : advance(check, &check->failure),
                 error));
    *result = &check->outcome.result;
    return ADVS_OK;
}
