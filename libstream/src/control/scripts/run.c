#include <stdlib.h>

#include "chip/registers/text_file.h"
#include "control/scripts/script.h"

AdvsStatus advs_script_new(AdvsScript **script, const void *bytes, size_t size, const char *name,
                           const char *title, const char *list, AdvsError *error)
{
    *script = NULL;
    Request request;
    char *text;
    TRY(advs_request_parse(&request, list, ADVS_TOPIC_SCRIPT, error));
    TRY(advs_text_from_bytes(&text, bytes, size, name, error));
    *script = malloc(sizeof(**script));
    if (!*script) {
        free(text);
        return FAIL_MEMORY(error);
    }
    (*script)->other_devices = request.number[KEY_OTHER_DEVICES];
    const ScriptSyntax syntax = {(Chip)request.number[KEY_CHIP], request.number[KEY_SEVEN_BIT],
                                 title};
    const AdvsStatus status = advs_script_parse(&(*script)->parsed, text, name, &syntax, error);
    if (status != ADVS_OK)
        advs_script_free(script);
    return status;
}

void advs_script_free(AdvsScript **script)
{
    if (*script)
        advs_script_clear(&(*script)->parsed);
    free(*script);
    *script = NULL;
}

static void warn_of_skips(const AdvsDevice *device, const AdvsScript *script)
{
    size_t counts[MAP_SIZE] = {0};
    const ScriptStep *steps = script->parsed.steps;
    for (size_t i = 0; i < script->parsed.count; i++)
        counts[steps[i].address] += advs_step_is_skipped(script, &steps[i]);
    for (size_t i = 0; i < script->parsed.count; i++) {
        size_t *count = &counts[steps[i].address];
        if (!*count || !advs_step_is_skipped(script, &steps[i]))
            continue;
        advs_post_event(&device->sink, "other-device", AT_POSITION(steps[i].line),
                        "%s, line %d: skipping %zu write%s to %02X, which is not known to be the "
                        "%s; --other-devices sends them",
                        script->parsed.name, steps[i].line, *count, *count == 1 ? "" : "s",
                        steps[i].address, advs_chip_name(device->chip));
        *count = 0;
    }
}

static AdvsStatus run_step(AdvsDevice *device, const ScriptStep *step, AdvsError *error)
{
    if (step->kind == STEP_DELAY)
        advs_device_delay(device, step->milliseconds);
    if (step->kind != STEP_WRITE)
        return ADVS_OK;
    if (step->map == MAP_NONE)
        return advs_foreign_write(device, step->address, step->reg, step->value, error);
    return advs_map_write(device, step->map, step->reg, &step->value, 1, error);
}

AdvsStatus advs_device_run(AdvsDevice *device, const AdvsScript *script, AdvsError *error)
{
    const Script *parsed = &script->parsed;
    if (advs_has_maps(parsed->chip) != advs_has_maps(device->chip))
        return FAIL(error, ADVS_ERR_OPTION, "%s was read for the %s; give it the device's chip",
                    parsed->name, advs_chip_name(parsed->chip));
    TRY(advs_script_check(parsed, error));
    TRY(advs_device_connect(device, error));
    warn_of_skips(device, script);
    for (size_t i = 0; i < parsed->count; i++) {
        const ScriptStep *step = &parsed->steps[i];
        AdvsError cause;
        if (!advs_step_is_skipped(script, step) && run_step(device, step, &cause) != ADVS_OK)
            return FAIL(error, ADVS_ERR_IO, "%s, line %d: %s", parsed->name, step->line,
                        cause.message);
    }
    advs_device_settle(device);
    return ADVS_OK;
}
