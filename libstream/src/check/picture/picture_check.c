#include "check/picture/picture_check.h"

#include <math.h>
#include <stdlib.h>

#include "check/picture/card_size.h"
#include "check/picture/feed.h"
#include "check/picture/ruler.h"
#include "check/picture/seed.h"
#include "check/picture/verdict.h"

enum {
    FIRST_HEAD = 256 << 10, /* words: more than the vertical blanking of 1080p */
    SECOND_HEAD = 3 << 20,  /* a frame of 1080p */
    LAST_HEAD = 12 << 20,   /* a frame of 2160p */
    QUIET_CHANGES = 256,    /* in an excerpt; sync alone has fewer, and a line of the card more */
};

typedef enum Stage { STAGE_NEXT_WAY, STAGE_SEARCH, STAGE_STREAM } Stage;

struct PictureCheck {
    Given given;
    Feed feed;
    Reference reference;
    Stage stage;
    int64_t head_words, searched_at;
    Location location;
    Survey survey;
    Tally tally;
    Views *views;

    /* The most that was seen in the ways of reading that failed. */
    bool has_read;
    AdvsStatus refusal;
    AdvsError refusal_message;
    Sighting sighting;
    double scale;
};

AdvsStatus advs_picture_check_new(PictureCheck **handle, AdvsCapture *capture,
                                  const AdvsOptions *options, AdvsError *error)
{
    PictureCheck *check = *handle = calloc(1, sizeof(*check));
    if (!check)
        return FAIL_MEMORY(error);
    check->feed.capture = capture;
    check->feed.given = &check->given;
    const AdvsStatus status = advs_given_init(&check->given, options, error);
    if (status != ADVS_OK)
        advs_picture_check_free(handle);
    return status;
}

void advs_picture_check_free(PictureCheck **handle)
{
    PictureCheck *check = *handle;
    if (!check)
        return;
    advs_tally_release(&check->tally);
    advs_views_free(&check->views);
    advs_feed_release(&check->feed);
    advs_given_release(&check->given);
    free(check);
    *handle = NULL;
}

static AdvsStatus choose_reference(PictureCheck *check, const Reference *expected, AdvsError *error)
{
    const VideoSetup *setup = &check->given.setup;
    if (expected && setup->width &&
        (setup->width != expected->width || setup->height != expected->height))
        return FAIL(error, ADVS_ERR_OPTION,
                    "the expected picture is %dx%d, not %dx%d; drop `size` or `timing`",
                    expected->width, expected->height, setup->width, setup->height);
    if (!expected && setup->width)
        TRY(advs_require_card_size(setup->width, setup->height, error));
    check->reference = expected ? *expected : advs_reference_card(setup->width, setup->height);
    return ADVS_OK;
}

static bool is_quiet(const PictureCheck *check, const Words *excerpt)
{
    int changes = 0;
    for (int64_t i = excerpt->first + MAX_GROUP_WORDS; i < excerpt->end; i++)
        changes +=
            advs_count_bits((advs_word(excerpt, i) ^ advs_word(excerpt, i - MAX_GROUP_WORDS)) &
                            check->feed.tap.bits);
    return changes < (advs_is_card(&check->reference) ? QUIET_CHANGES : 1);
}

static bool read_further(PictureCheck *check)
{
    check->head_words = check->head_words < SECOND_HEAD ? SECOND_HEAD : LAST_HEAD;
    return !check->feed.tap.head_is_all;
}

/* Reads more and more of the capture's start, until that settles the survey. */
static AdvsStatus search(PictureCheck *check, AdvsError *error)
{
    Tap *tap = &check->feed.tap;
    Location *location = &check->location;
    for (bool wants_more = true; wants_more; wants_more = wants_more && read_further(check)) {
        TRY(advs_feed_fill(&check->feed, check->head_words, error));
        if (tap->head.end == tap->head.first)
            return ADVS_OK;
        check->has_read = true;
        const Words excerpt = advs_busiest_excerpt(&tap->head, tap->bits);
        if (!location->score && !tap->head_is_all && is_quiet(check, &excerpt)) {
            advs_feed_keep_last(&check->feed, FIRST_HEAD);
            check->head_words = FIRST_HEAD;
            continue;
        }
        tap->head_is_all |= check->head_words == LAST_HEAD;
        if (!location->score && excerpt.first != check->searched_at)
            TRY(advs_locate(location, &check->given, tap, &check->reference, error));
        check->searched_at = excerpt.first;
        wants_more = !location->score;
        if (location->score && location->model.reference.endless)
            TRY(advs_measure_card(location, &wants_more, &check->given, tap, error));
    }
    return location->score ? advs_survey(&check->survey, location, &check->given, tap, error)
                           : ADVS_OK;
}

static AdvsStatus begin_next_way(PictureCheck *check, bool *found, AdvsError *error)
{
    TRY(advs_feed_next(&check->feed, found, error));
    const Reference *reference = &check->reference;
    /* Only a few lines of another picture may be worth finding, so a whole frame is read. */
    check->head_words = advs_is_card(reference)
                            ? FIRST_HEAD
                            : MIN(FIRST_HEAD + 2 * reference->width * reference->height, LAST_HEAD);
    check->searched_at = -1;
    check->location.score = 0;
    check->survey.sighting = SIGHTED_NOTHING;
    check->stage = STAGE_SEARCH;
    return ADVS_OK;
}

static bool is_scaled(const PictureCheck *check)
{
    /* The least overscan in use is 2%, and a ruler's place is known to a pixel in 192. */
    return check->scale > 0 && fabs(check->scale - 1) > 0.008;
}

/* One way of reading may be refused, such as one with a clock that is none, while another works. */
static AdvsStatus try_this_way(PictureCheck *check, AdvsError *error)
{
    AdvsError message;
    const AdvsStatus status = search(check, &message);
    if (status == ADVS_AGAIN)
        return status;
    if (status == ADVS_ERR_MEMORY || status == ADVS_ERR_IO)
        return FAIL(error, status, "%s", message.message);
    if (status < 0 && !check->refusal) {
        check->refusal = status;
        check->refusal_message = message;
    }
    check->stage = STAGE_NEXT_WAY;
    const Tap *tap = &check->feed.tap;
    /* Any two pictures may share a piece of a line, or a pin that goes high and low alike. */
    if (advs_is_card(&check->reference) || check->survey.sighting == SIGHTED_PICTURE ||
        (check->survey.sighting == SIGHTED_ALTERED && check->location.edges >= STRONG_EDGES))
        check->sighting = MAX(check->sighting, check->survey.sighting);
    if (check->sighting != SIGHTED_PICTURE && advs_is_card(&check->reference) &&
        check->scale == 0 && tap->head.end > tap->head.first)
        check->scale = advs_measure_rulers(&check->given, tap);
    return ADVS_OK;
}

static void tell_miss(const PictureCheck *check, Outcome *outcome)
{
    Report *report = &outcome->report;
    const char *name = advs_reference_name(&check->reference);
    if (is_scaled(check)) {
        outcome->result.summary = "the card is scaled, so no pin was judged";
        advs_report_finding(
            report, ADVS_FINDING_FAULT, "scaled", 0,
            "Make a card of the screen's own size, and show it at 100%. On the PC set display "
            "scaling to 100%, and turn off overscan and GPU scaling. If instead each pixel is "
            "sampled more than once, probe the clock or give `repeat`.",
            "The card is there, but %s times as wide as it was drawn.",
            advs_quantity(report, check->scale, ""));
    } else if (check->sighting == SIGHTED_PART) {
        outcome->result.summary = advs_text(report, "only a part of %s was found", name);
        advs_report_finding(
            report, ADVS_FINDING_FAULT, "not-found", 0,
            "Show all of it and nothing else, on a screen of its own size. If `size` "
            "is given, check that. Capture more of the line.",
            "A piece of a line of %s is there, but the rest of that line is not.", name);
    } else if (check->sighting == SIGHTED_ALTERED || check->scale > 0) {
        outcome->result.summary = advs_text(report, "%s is altered, so no pin was judged", name);
        advs_report_finding(
            report, ADVS_FINDING_FAULT, "altered", 0,
            "On the PC, turn off scaling, sharpening, HDR, night light and colour profiles, and "
            "show a lossless copy. On the chip, reset brightness and contrast. Check `mode`, "
            "`size` "
            "and the clock's phase.",
            "There are clear signs of %s, but most pins disagree with it in a way that no known "
            "range or matrix explains.",
            name);
    }
}

static void tell_verdict(PictureCheck *check, Outcome *outcome)
{
    const Tap *tap = &check->feed.tap;
    Report *report = &outcome->report;
    AdvsCheckResult *result = &outcome->result;
    Verdict verdict = {outcome, report, &check->given, tap, &check->survey, &check->tally};
    advs_outcome_name_channels(outcome, tap->channels);
    FOR_EACH_BIT (bit, report->result.channel_count ? tap->bits : 0)
        report->channel_at[bit] = tap->channel_at[bit];
    result->found = !advs_is_another_picture(&check->survey, &check->tally);
    if (result->found) {
        advs_judge_pins(&verdict);
        advs_describe_changes(&verdict);
        advs_offer_decoding(&verdict);
    } else {
        result->summary = "the expected picture was not found";
        advs_report_finding(report, ADVS_FINDING_FAULT, "not-found", 0,
                            "Check what the source shows; 'advstream decode' gives the picture.",
                            "The capture holds another picture, which has only %s in common with "
                            "the expected one.",
                            advs_counted(report, (uint64_t)check->tally.lines, "line"));
    }
    if (!check->views)
        return;
    advs_views_finish(check->views);
    result->expected = &check->views->pictures[VIEW_EXPECTED];
    result->captured = &check->views->pictures[VIEW_CAPTURED];
    result->difference = &check->views->pictures[VIEW_DIFFERENCE];
}

static AdvsStatus begin_stream(PictureCheck *check, bool keep_pictures, AdvsError *error)
{
    const Survey *survey = &check->survey;
    check->stage = STAGE_STREAM;
    if (keep_pictures && !(check->views = advs_views_new(&survey->model, &survey->wanted)))
        return FAIL_MEMORY(error);
    TRY(advs_feed_restart(&check->feed, error));
    return advs_tally_init(&check->tally, survey, &check->given.kernels,
                           check->feed.tap.head.word_bytes, check->views, error);
}

static AdvsStatus stream(PictureCheck *check, AdvsError *error)
{
    Block block;
    AdvsStatus status;
    while ((status = advs_feed_read(&check->feed, &block, error)) == ADVS_OK)
        TRY(advs_tally_add(&check->tally, &block, error));
    if (status != ADVS_END)
        return status;
    TRY(advs_tally_finish(&check->tally, error));
    if (check->tally.lines && check->feed.is_open)
        return ADVS_OK;
    return FAIL(error, ADVS_ERR_INPUT, "the capture ended before any line was compared");
}

AdvsStatus advs_picture_check_run(PictureCheck *check, const Reference *expected,
                                  bool keep_pictures, Outcome *outcome, AdvsError *error)
{
    TRY(choose_reference(check, expected, error));
    while (check->stage != STAGE_STREAM) {
        bool has_way = true;
        if (check->stage == STAGE_NEXT_WAY)
            TRY(begin_next_way(check, &has_way, error));
        if (!has_way) {
            advs_feed_rewind(&check->feed);
            tell_miss(check, outcome);
            return check->refusal && !check->has_read && check->given.has_mode
                       ? FAIL(error, check->refusal, "%s", check->refusal_message.message)
                       : ADVS_OK;
        }
        TRY(try_this_way(check, error));
        if (check->survey.sighting == SIGHTED_PICTURE)
            TRY(begin_stream(check, keep_pictures, error));
    }
    TRY(stream(check, error));
    tell_verdict(check, outcome);
    return ADVS_OK;
}
