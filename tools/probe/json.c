#include <stdlib.h>

#include "probe/outputs.h"

void json_append(json_t **array, json_t *item)
{
    if (json_array_append_new(*array, item) != 0) {
        json_decref(*array);
        *array = NULL;
    }
}

static json_t *real_or_null(double value, bool known)
{
    return known ? json_real(value) : json_null();
}

json_t *json_arguments(const AdvsCandidate *candidate, const char *input)
{
    json_t *list = json_array();
    char *operand = text_operand(input);
    json_append(&list, json_string(candidate->command));
    json_append(&list, operand ? job_json_text(operand) : NULL);
    free(operand);
    for (const char *const *argument = candidate->args; *argument; argument++)
        json_append(&list, job_json_text(*argument));
    return list;
}

json_t *json_findings(const AdvsProbeResult *result)
{
    json_t *list = json_array();
    for (size_t i = 0; i < result->finding_count; i++) {
        const AdvsFinding *finding = result->findings[i];
        json_t *channels = json_array();
        for (size_t j = 0; j < finding->channel_count; j++)
            json_append(&channels, job_json_text(result->channels[finding->channels[j]]->name));
        json_append(&list, json_pack("{ss ss so so so}", "kind", finding->kind, "severity",
                                     severity_name(finding->severity), "channels", channels,
                                     "evidence", job_json_message(finding->evidence), "fix",
                                     job_json_message(finding->fix)));
    }
    return list;
}

json_t *json_probed(const Probed *probed)
{
    const AdvsProbeResult *result = probed->result;
    json_t *names = json_array(), *activity = json_array(), *candidates = json_array();
    for (size_t i = 0; i < result->channel_count; i++) {
        const AdvsProbeChannel *channel = result->channels[i];
        json_append(&names, job_json_text(channel->name));
        if (channel->examined)
            json_append(&activity,
                        json_pack("{so ss? sI sf so}", "channel", job_json_text(channel->name),
                                  "role", channel->role, "edges", (json_int_t)channel->edges,
                                  "high", channel->high, "margin",
                                  real_or_null(channel->margin, channel->margin >= 0)));
    }
    for (size_t i = 0; i < result->candidate_count; i++)
        json_append(&candidates,
                    json_pack("{so so}", "description",
                              job_json_text(result->candidates[i]->description), "args",
                              json_arguments(result->candidates[i], probed->input)));
    const double duration = probed_seconds(probed, probed->length);
    return json_pack(
        "{ss so so so so sI so so sb so so so}", "format", probed->info.format, "channels", names,
        "sample_rate", real_or_null(probed->info.sample_rate, probed->info.sample_rate > 0),
        "length", probed->length_is_known ? json_integer((json_int_t)probed->length) : json_null(),
        "duration", real_or_null(duration, duration > 0 && probed->length_is_known), "examined",
        (json_int_t)result->examined, "word_bytes",
        result->word_bytes ? json_integer(result->word_bytes) : json_null(), "args",
        result->candidate_count ? json_arguments(result->candidates[0], probed->input)
                                : json_array(),
        "certain", result->best != NULL, "candidates", candidates, "findings",
        json_findings(result), "activity", activity);
}
