/* Reports by subject, and fields by name. */
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "control/status/input.h"

typedef struct Section {
    const char *name;
    void (*report)(const Report *report, const Snapshot *snapshot);
    bool in_status;
} Section;

static const Section sections[] = {
    {"steps", advs_report_steps, true},
    {"warnings", advs_report_warnings, true},
    {"input", advs_report_input, true},
    {"packets", advs_report_packets, true},
    {"audio", advs_report_audio, true},
    {"hdcp", advs_report_hdcp, true},
    {"background", advs_report_background, true},
    {"color", advs_report_color},
    {"cec", advs_report_cec},
    {"output", advs_report_output, true},
    {"decode", advs_report_decode, true},
};

static void report_value(Report report, Chip chip, const RegisterImage *image, const Field *field)
{
    const uint64_t value = advs_field_get(image, field);
    char meaning[FIELD_LABEL_SIZE];
    advs_value_meaning(chip, field, value, meaning);
    if (!meaning[0] && advs_field_bits(field) == 1)
        snprintf(meaning, sizeof(meaning), "%s", value ? "yes" : "no");
    else if (!meaning[0])
        snprintf(meaning, sizeof(meaning), "%" PRIu64, value);
    report.section = advs_map_info(field->map)->name;
    advs_report_number(&report, field->name, (double)value, "%s: %s", field->about, meaning);
}

static bool covers(const char *subject, const Section *section)
{
    return strcmp(subject, section->name) == 0 ||
           (section->in_status && strcmp(subject, "status") == 0);
}

/* With no callback, only checks the name. */
static AdvsStatus report_subject(AdvsDevice *device, const char *subject, Report report,
                                 Snapshot *snapshot, AdvsError *error)
{
    const bool all_fields = strcmp(subject, "fields") == 0;
    bool known = all_fields;
    for (size_t i = 0; i < ARRAY_SIZE(sections); i++)
        known |= covers(subject, &sections[i]);
    if (!known) {
        const Field *field;
        RegisterImage image;
        TRY(advs_field_find(&field, device->chip, subject, error));
        if (report.callback) {
            TRY(advs_fetch_field(device, &image, field, error));
            report_value(report, device->chip, &image, field);
        }
        return ADVS_OK;
    }
    if (!report.callback)
        return ADVS_OK;
    if (!snapshot->input.port)
        TRY(advs_snapshot_take(snapshot, device, true, error));
    for (size_t i = 0; i < ARRAY_SIZE(sections); i++) {
        report.section = sections[i].name;
        if (!covers(subject, &sections[i]))
            continue;
        if (sections[i].report == advs_report_background)
            TRY(advs_snapshot_background(snapshot, device, error));
        sections[i].report(&report, snapshot);
    }
    for (FieldId id = 0; all_fields && id < FIELD_COUNT; id++) {
        if (advs_chip_has_field(device->chip, advs_field(id)))
            report_value(report, device->chip, &snapshot->image, advs_field(id));
    }
    return ADVS_OK;
}

static AdvsStatus report_each(AdvsDevice *device, const char *subjects, Report report,
                              AdvsError *error)
{
    Snapshot snapshot = {0};
    while (*subjects) {
        char subject[64];
        const size_t length = strcspn(subjects, ",");
        snprintf(subject, sizeof(subject), "%.*s", (int)MIN(length, sizeof(subject)), subjects);
        TRY(report_subject(device, subject, report, &snapshot, error));
        subjects += length + (subjects[length] == ',');
    }
    return ADVS_OK;
}

AdvsStatus advs_device_report(AdvsDevice *device, const char *subjects, AdvsItemCallback callback,
                              void *opaque, AdvsError *error)
{
    TRY(advs_device_connect_maps(device, error));
    TRY(report_each(device, subjects, (Report){0}, error));
    return report_each(device, subjects, (Report){callback, opaque}, error);
}

AdvsStatus advs_list_fields(const char *list, AdvsItemCallback callback, void *opaque,
                            AdvsError *error)
{
    Request request;
    TRY(advs_request_parse(&request, list, ADVS_TOPIC_DEVICE, error));
    const Chip chip = advs_request_chip(&request);
    if (!advs_has_maps(chip))
        return FAIL(error, ADVS_ERR_OPTION,
                    "the ADV7802's fields are unpublished; use read, write, dump and run");
    for (FieldId id = 0; id < FIELD_COUNT; id++) {
        const Field *field = advs_field(id);
        if (!advs_chip_has_field(chip, field))
            continue;
        char place[128] = "";
        for (const FieldPart *part = field->parts; part->bits; part++)
            advs_append(place, sizeof(place), "0x%02X[%d:%d] ", part->reg,
                        part->shift + part->bits - 1, part->shift);
        const char *access = field->flags & FIELD_SELF_CLEARING ? "self-clearing" : "rw";
        advs_append(place, sizeof(place), "%s", field->flags & FIELD_READ_ONLY ? "ro" : access);
        if (field->reset != FIELD_RESET_UNKNOWN)
            advs_append(place, sizeof(place), ", reset 0x%X", field->reset);
        advs_report_text(&(Report){callback, opaque, advs_map_info(field->map)->name}, field->name,
                         "%s; %s%s%s", place, field->about, field->values ? ": " : "",
                         field->values ? field->values : "");
    }
    return ADVS_OK;
}
