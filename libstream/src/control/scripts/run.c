#include <stdlib.h>

#include "chip/registers/text_file.h"
#include "control/scripts/script.h"
#include "control/setup/setup.h"

AdvsStatus advs_script_new(AdvsScript **script, const void *bytes, size_t size, const char *name,
                           const char *title, const char *list, AdvsError *error)
{
    *script = NULL;
    Request request;
    char *text;
    TRY(advs_request_parse(&request, list, ADVS_TOPIC_SCRIPT, error));
    uint8_t address;
    TRY(advs_request_address(&request, &address, error));
    TRY(advs_text_from_bytes(&text, bytes, size, name, error));
    *script = calloc(1, sizeof(**script));
    if (!*script) {
        free(text);
        return FAIL_MEMORY(error);
    }
    (*script)->other_devices = request.number[KEY_OTHER_DEVICES];
    (*script)->force = request.number[KEY_FORCE];
    (*script)->chip_given = request.given[KEY_CHIP];
    const ScriptSyntax syntax = {advs_request_chip(&request), request.number[KEY_SEVEN_BIT], title,
                                 address & ADDRESS_ALSB};
    if (advs_has_maps(syntax.chip))
        advs_image_of_restorable(&(*script)->restorable, syntax.chip);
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

void advs_script_on_event(AdvsScript *script, AdvsEventCallback callback, void *opaque)
{
    script->sink = (EventSink){callback, opaque};
}

AdvsStatus advs_script_approve(const AdvsScript *script, bool force, const EventSink *sink,
                               AdvsError *error)
{
    const Script *parsed = &script->parsed;
    TRY(advs_script_check_meaning(parsed, error));
    char lines[256];
    const bool has_unread = advs_script_list_unread(parsed, false, lines, sizeof(lines));
    if (has_unread && !force && !script->force)
        return FAIL(error, ADVS_ERR_INPUT,
                    "%s: cannot read what looks like a write at %s; 'advctl explain' says why, and "
                    "`force` goes on without",
                    parsed->name, lines);
    if (has_unread)
        advs_post_event(sink, ADVS_EVENT_SCRIPT_UNREAD, AT_POSITION(0),
                        "%s: leaving out %s, which cannot be read", parsed->name, lines);
    for (const ScriptStep *step = parsed->steps; step < parsed->steps + parsed->count; step++) {
        if (step->kind == STEP_ASSUMPTION)
            advs_post_event(sink, ADVS_EVENT_SCRIPT_ASSUMED, AT_POSITION(step->line),
                            "%s, line %d: %s", parsed->name, step->line, step->why);
    }
    return ADVS_OK;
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
        const bool is_other_part = (steps[i].address ^ ADDRESS_ALSB) == script->parsed.io_address;
        advs_post_event(
            &device->sink, ADVS_EVENT_OTHER_DEVICE, AT_POSITION(steps[i].line),
            "%s, line %d: skipping %zu write%s to %02X, which is %s %s; %s", script->parsed.name,
            steps[i].line, *count, *count == 1 ? "" : "s", steps[i].address,
            is_other_part ? "a second" : "not known to be the", advs_chip_name(device->chip),
            is_other_part ? "`address` chooses the part" : "`other-devices` sends them");
        *count = 0;
    }
}

/* Before anything is written: no map may go where another device is. */
static AdvsStatus check_places(AdvsDevice *device, const AdvsScript *script, AdvsError *error)
{
    bool is_checked[MAP_SIZE] = {0};
    const Script *parsed = &script->parsed;
    for (const ScriptStep *step = parsed->steps; step < parsed->steps + parsed->count; step++) {
        const Map map = step->kind == STEP_WRITE && step->map == MAP_IO
                            ? advs_map_addressed_by(step->reg)
                            : MAP_NONE;
        const uint8_t address = step->value & 0xFE;
        if (map == MAP_NONE || is_checked[address] || memchr(device->address, address, MAP_COUNT))
            continue;
        is_checked[address] = true;
        AdvsError cause;
        if (advs_map_check_place(device, map, address, &cause) != ADVS_OK)
            return FAIL(error, ADVS_ERR_IO, "%s, line %d: %s", parsed->name, step->line,
                        cause.message);
    }
    return ADVS_OK;
}

static bool is_sent(const AdvsScript *script, const ScriptStep *step)
{
    return step->kind == STEP_WRITE && !advs_step_is_skipped(script, step) &&
           !advs_step_is_readout(script, step);
}

/* A wide field latches when its registers arrive in rising order, with no read between them. So the
 * writes from first on are taken together for as long as they may be one field's. */
static const ScriptStep *group_end(const ScriptStep *first, const ScriptStep *end)
{
    const ScriptStep *step = first + 1;
    while (step < end && step->kind == STEP_WRITE && step->map == first->map &&
           step->map != MAP_IO && step->reg > step[-1].reg)
        step++;
    return step;
}

/* On a failure, *at is the step that failed. */
static AdvsStatus run_group(AdvsDevice *device, const AdvsScript *script, const ScriptStep **at,
                            AdvsError *error)
{
    const ScriptStep *first = *at,
                     *end = group_end(first, script->parsed.steps + script->parsed.count);
    uint8_t values[MAP_SIZE];
    for (*at = first; *at < end; ++*at) {
        const ScriptStep *step = *at;
        values[step->reg] = step->value;
        if (is_sent(script, step) && step->map != MAP_NONE)
            TRY(advs_map_merge(device, step->map, step->reg, step->mask, &values[step->reg],
                               error));
    }
    for (*at = first; *at < end; ++*at) {
        const ScriptStep *step = *at;
        if (is_sent(script, step))
            TRY(step->map == MAP_NONE
                    ? advs_foreign_write(device, step->address, step->reg, step->mask, step->value,
                                         error)
                    : advs_map_write_merged(device, step->map, step->reg, step->mask,
                                            values[step->reg], error));
    }
    return ADVS_OK;
}

AdvsStatus advs_device_run(AdvsDevice *device, const AdvsScript *script, AdvsError *error)
{
    const Script *parsed = &script->parsed;
    if (advs_has_maps(parsed->chip) != advs_has_maps(device->chip))
        return FAIL(error, ADVS_ERR_OPTION, "%s was read for the %s; give it the device's chip",
                    parsed->name, advs_chip_name(parsed->chip));
    if (parsed->io_address && parsed->io_address != device->wanted_address)
        return FAIL(
            error, ADVS_ERR_OPTION,
            "%s is for two parts, and was read for the one at %02X; give it the device's address",
            parsed->name, parsed->io_address);
    TRY(advs_script_approve(script, device->force, &device->sink, error));
    TRY(advs_device_connect(device, error));
    if (advs_has_maps(device->chip))
        TRY(check_places(device, script, error));
    warn_of_skips(device, script);
    for (const ScriptStep *step = parsed->steps; step < parsed->steps + parsed->count;) {
        AdvsError cause;
        if (step->kind == STEP_DELAY)
            advs_device_delay(device, step->milliseconds);
        if (step->kind != STEP_WRITE)
            step++;
        else if (run_group(device, script, &step, &cause) != ADVS_OK)
            return FAIL(error, ADVS_ERR_IO, "%s, line %d: %s", parsed->name, step->line,
                        cause.message);
    }
    advs_device_settle(device);
    return ADVS_OK;
}
