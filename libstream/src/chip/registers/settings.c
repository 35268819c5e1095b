#include "chip/settings.h"

#include <string.h>

#include "base/options.h"
#include "chip/pixel_modes.h"
#include "chip/registers/fields.h"
#include "chip/registers/script.h"
#include "chip/registers/source.h"
#include "chip/registers/text_file.h"

/* The 2x modes go round the colour processing, whatever its registers say. */
static void note_bypass(ChipSettings *settings)
{
    const PixelMode *mode = advs_pixel_mode_by_code(
        settings->chip, advs_value(&settings->value, F_OP_FORMAT_SEL), STREAM_MAIN);
    if (!mode || !(mode->flags & MODE_2X))
        return;
    advs_set_value(&settings->value, F_CP_COMPLETE_BYPASS_IN_HDMI_MODE, 1);
    advs_set_value(&settings->given, F_CP_COMPLETE_BYPASS_IN_HDMI_MODE, 1);
    advs_set_value(&settings->given, F_INP_COLOR_SPACE, 0);
}

static AdvsStatus replay(ChipSettings *settings, const Script *script, AdvsError *error)
{
    TRY(advs_script_check(script, error));
    ScriptOutcome outcome;
    advs_script_replay(script, &outcome);
    settings->value = outcome.value;
    /* A reset says nothing of the read-only fields, which follow the source. */
    RegisterImage published, read_only;
    advs_image_of_published(&published);
    advs_image_of_flags(&read_only, FIELD_READ_ONLY);
    /* Nor does it say which audio port was captured: I2S and S/PDIF are then both on. */
    advs_set_value(&published, F_I2SOUTMODE, 0);
    for (Map map = 0; map < MAP_COUNT; map++) {
        for (size_t reg = 0; reg < ARRAY_SIZE(published.at[map]); reg++) {
            const uint8_t by_reset = published.at[map][reg] & ~read_only.at[map][reg];
            settings->given.at[map][reg] =
                outcome.written.at[map][reg] | (outcome.resets ? by_reset : 0);
        }
    }
    note_bypass(settings);
    return ADVS_OK;
}

static AdvsStatus apply_script(ChipSettings *settings, const char *path, AdvsError *error)
{
    if (!advs_has_maps(settings->chip))
        return FAIL(error, ADVS_ERR_OPTION,
                    "the ADV7802's register map is unpublished, so `regs` cannot tell what a "
                    "script sets; give `mode` instead");
    char *text;
    TRY(advs_text_from_file(&text, path, error));
    Script script;
    AdvsStatus status =
        advs_script_parse(&script, text, path, &(ScriptSyntax){.chip = settings->chip}, error);
    if (status == ADVS_OK)
        status = replay(settings, &script, error);
    advs_script_clear(&script);
    return status;
}

/* A reserved value matters only where decoding depends on it, and "set" may have mended it. */
static AdvsStatus check_script(const ChipSettings *settings, const char *path, AdvsError *error)
{
    for (FieldId id = 0; id < FIELD_COUNT; id++) {
        const Field *field = advs_field(id);
        AdvsError why;
        if ((field->flags & FIELD_PINS) &&
            advs_field_check(field, advs_field_get(&settings->value, field), &why) != ADVS_OK)
            return FAIL(error, ADVS_ERR_INPUT, "%s: %s", path, why.message);
    }
    return ADVS_OK;
}

static AdvsStatus apply_assignments(ChipSettings *settings, const char *list, AdvsError *error)
{
    Assignment assignment;
    AdvsStatus status;
    while ((status = advs_next_assignment(&list, &assignment, error)) == ADVS_OK) {
        const Field *field = advs_field_by_name(assignment.name);
        if (!field || !(field->flags & FIELD_ANY_CHIP))
            TRY(advs_field_find(&field, settings->chip, assignment.name, error));
        uint64_t value;
        TRY(advs_field_parse(field, assignment.value, &value, error));
        TRY(advs_field_check(field, value, error));
        advs_field_put(&settings->value, field, value);
        advs_field_put(&settings->given, field, UINT64_MAX);
    }
    return status == ADVS_END ? ADVS_OK : status;
}

AdvsStatus advs_settings_load(ChipSettings *settings, const AdvsOptions *options, AdvsError *error)
{
    memset(settings, 0, sizeof(*settings));
    settings->chip = (Chip)advs_option_int(options, OPT_CHIP, CHIP_ADV7619);
    const char *list = advs_option_text(options, OPT_SET);
    const char *path = advs_option_text(options, OPT_REGS);
    settings->any_given = list || path;
    if (path)
        TRY(apply_script(settings, path, error));
    if (list)
        TRY(apply_assignments(settings, list, error));
    return path ? check_script(settings, path, error) : ADVS_OK;
}

int advs_setting(const ChipSettings *settings, const char *name, int fallback)
{
    const Field *field = settings->any_given ? advs_field_by_name(name) : NULL;
    if (!field || !advs_field_get(&settings->given, field))
        return fallback;
    if (!(field->flags & FIELD_ANY_CHIP) && !advs_chip_has_field(settings->chip, field))
        return fallback;
    return (int)advs_field_get(&settings->value, field);
}

int advs_signed_setting(const ChipSettings *settings, const char *name)
{
    const int value = advs_setting(settings, name, 0);
    const int bits = value ? advs_field_bits(advs_field_by_name(name)) : 1;
    return value >> (bits - 1) ? value - (1 << bits) : value;
}

bool advs_settings_say_420(const ChipSettings *settings)
{
    return advs_setting(settings, "AVI_INFO_RAW", 1) &&
           advs_avi_encoding(&settings->value) == ENCODING_420;
}
