#include "chip/settings.h"

#include <string.h>

#include "base/options.h"
#include "chip/registers/fields.h"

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
    settings->any_given = list != NULL;
    return list ? apply_assignments(settings, list, error) : ADVS_OK;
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
