#include "check/outcome.h"

#include <inttypes.h>
#include <stdio.h>

void advs_outcome_init(Outcome *outcome)
{
    advs_report_init(&outcome->report);
    outcome->result = (AdvsCheckResult){.report = &outcome->report.result, .pins = outcome->pins};
}

void advs_outcome_name_channels(Outcome *outcome, const Channels *channels)
{
    Report *report = &outcome->report;
    AdvsProbeChannel *named = advs_report_alloc(report, channels->count * sizeof(*named));
    const AdvsProbeChannel **list = advs_report_alloc(report, channels->count * sizeof(void *));
    if (!named || !list)
        return;
    for (size_t i = 0; i < channels->count; i++) {
        named[i] =
            (AdvsProbeChannel){advs_text(report, "%s", channels->list[i].name), .margin = -1};
        list[i] = &named[i];
    }
    report->result.channels = list;
    report->result.channel_count = channels->count;
}

void advs_outcome_pin(Outcome *outcome, AdvsCheckPin pin, const Score *score)
{
    struct {
        AdvsCheckPin pin;
        Score score;
        const AdvsCheckPlace *places[FIRST_ERRORS];
    } *kept = advs_report_alloc(&outcome->report, sizeof(*kept));
    if (!kept || outcome->result.pin_count == ARRAY_SIZE(outcome->pins))
        return;
    kept->score = score ? *score : (Score){0};
    for (int i = 0; i < kept->score.place_count; i++)
        kept->places[i] = &kept->score.places[i];
    pin.compared = kept->score.compared;
    pin.errors = kept->score.errors;
    pin.first_errors = kept->places;
    pin.first_error_count = (size_t)kept->score.place_count;
    kept->pin = pin;
    outcome->pins[outcome->result.pin_count++] = &kept->pin;
}

const char *advs_grouped(Report *report, uint64_t number)
{
    char digits[24], text[32], *out = text;
    const int length = snprintf(digits, sizeof(digits), "%" PRIu64, number);
    for (int i = 0; i < length; i++) {
        if (i && (length - i) % 3 == 0)
            *out++ = ',';
        *out++ = digits[i];
    }
    return advs_text(report, "%.*s", (int)(out - text), text);
}

const char *advs_counted(Report *report, uint64_t number, const char *noun)
{
    return advs_text(report, "%s %s%s", advs_grouped(report, number), noun, number == 1 ? "" : "s");
}

const char *advs_listed(Report *report, const char *list, const char *item)
{
    return advs_text(report, "%s%s%s", list, *list ? ", " : "", item);
}

void advs_outcome_conclude(Outcome *outcome)
{
    AdvsProbeResult *report = &outcome->report.result;
    AdvsCheckResult *result = &outcome->result;
    report->detected = true;
    report->best = result->found && report->candidate_count ? report->candidates[0] : NULL;
    result->passed = result->found && !(report->finding_count &&
                                        report->findings[0]->severity == ADVS_FINDING_FAULT);
    result->exact &= result->passed;
}
