#include "chip/registers/steps.h"

#include <stdlib.h>
#include <string.h>

#include "chip/registers/fields.h"

AdvsStatus advs_script_add(Script *script, ScriptStep step, AdvsError *error)
{
    if (!advs_reserve(&script->steps, &script->capacity, script->count + 1, sizeof(step)))
        return FAIL_MEMORY(error);
    script->steps[script->count++] = step;
    return ADVS_OK;
}

AdvsStatus advs_script_keep_text(Script *script, const char *text, const char **copy,
                                 AdvsError *error)
{
    if (!advs_reserve((void *)&script->kept, &script->kept_capacity, script->kept_count + 1,
                      sizeof(char *)))
        return FAIL_MEMORY(error);
    char *made = malloc(strlen(text) + 1);
    if (!made)
        return FAIL_MEMORY(error);
    *copy = script->kept[script->kept_count++] = memcpy(made, text, strlen(text) + 1);
    return ADVS_OK;
}

void advs_script_clear(Script *script)
{
    for (size_t i = 0; i < script->kept_count; i++)
        free(script->kept[i]);
    free((void *)script->kept);
    free(script->text);
    free(script->steps);
    *script = (Script){0};
}

uint8_t advs_comment_mask(const char *comment)
{
    comment += strspn(comment, " \t");
    if (strncmp(comment, SCRIPT_MASK_MARK, strlen(SCRIPT_MASK_MARK)) != 0)
        return 0xFF;
    const char *digits = comment + strlen(SCRIPT_MASK_MARK);
    const bool is_whole = strspn(digits, "0123456789ABCDEFabcdef") == 2 && digits[2] == ']';
    return is_whole ? (uint8_t)strtoul(digits, NULL, 16) : 0xFF;
}

void advs_replay_start(ScriptOutcome *outcome)
{
    *outcome = (ScriptOutcome){0};
    advs_image_reset(&outcome->value);
}

void advs_replay_step(ScriptOutcome *outcome, const ScriptStep *step)
{
    if (step->kind != STEP_WRITE || step->map == MAP_NONE)
        return;
    if (advs_is_reset(step->map, step->reg, step->value & step->mask) && !step->is_reading) {
        advs_replay_start(outcome);
        outcome->resets = true;
        return;
    }
    uint8_t *byte = &outcome->value.at[step->map][step->reg];
    *byte = (*byte & ~step->mask) | (step->value & step->mask);
    outcome->written.at[step->map][step->reg] |= step->mask;
}

void advs_script_replay(const Script *script, ScriptOutcome *outcome)
{
    advs_replay_start(outcome);
    for (size_t i = 0; i < script->count; i++)
        advs_replay_step(outcome, &script->steps[i]);
}
