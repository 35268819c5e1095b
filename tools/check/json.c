#include "check/outputs.h"

static json_t *json_place(const AdvsCheckPlace *place)
{
    const json_int_t position = (json_int_t)place->position, frame = place->frame;
    return place->line < 0 ? json_pack("{sI sI}", "position", position, "frame", frame)
                           : json_pack("{sI sI si si}", "position", position, "frame", frame,
                                       "line", place->line, "pixel", place->pixel);
}

static json_t *json_rate(uint64_t errors, uint64_t compared)
{
    return compared ? json_real((double)errors / (double)compared) : json_null();
}

static json_t *json_pin(const AdvsCheckPin *pin)
{
    json_t *places = json_array();
    for (size_t i = 0; i < pin->first_error_count; i++)
        json_append(&places, json_place(pin->first_errors[i]));
    return json_pack("{so ss ss? ss? sI sI so so}", "channel", job_json_text(pin->channel),
                     "carries", pin->carries, "pin", pin->pin, "fault", pin->fault, "compared",
                     (json_int_t)pin->compared, "errors", (json_int_t)pin->errors, "error_rate",
                     json_rate(pin->errors, pin->compared), "first_errors", places);
}

json_t *check_json(const char *input, const AdvsCheckResult *result)
{
    const AdvsCheckResult unread = {.summary = "it could not be read",
                                    .report = &(AdvsProbeResult){0}};
    result = result ? result : &unread;
    const AdvsCandidate *best = result->report->best;
    json_t *pins = json_array();
    for (size_t i = 0; i < result->pin_count; i++)
        json_append(&pins, json_pin(result->pins[i]));
    return json_pack("{so sb sb sb ss so so sI sI so so so}", "path", job_json_text(input),
                     "passed", result->passed, "found", result->found, "exact", result->exact,
                     "summary", result->summary, "description",
                     job_json_text(best ? best->description : NULL), "args",
                     best ? json_arguments(best, input) : json_array(), "compared",
                     (json_int_t)result->compared, "errors", (json_int_t)result->errors,
                     "error_rate", json_rate(result->errors, result->compared), "findings",
                     json_findings(result->report), "pins", pins);
}
