#include "chip/registers/fields.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/number.h"

enum {
    RW = 0,
    RO = FIELD_READ_ONLY,
    PULSE = FIELD_SELF_CLEARING,
    SIGNED = FIELD_SIGNED,
    PINS = FIELD_PINS,
    ANY_CHIP = FIELD_ANY_CHIP,
    ONLY_7612 = FIELD_ONLY_7612,
    UNKNOWN = FIELD_RESET_UNKNOWN,
};

static const Field fields[FIELD_COUNT] = {
#define AT(reg, high, low) {(reg), (low), (high) - (low) + 1},
#define FIELD(name, map, flags, reset, parts, about, values)                                       \
    {#name, (about), (values), (reset), MAP_##map, (flags), {parts}},
#include "chip/registers/fields.def"
};

const Field *advs_field(FieldId id)
{
    return &fields[id];
}

bool advs_chip_has_field(Chip chip, const Field *field)
{
    return advs_has_maps(chip) && (chip == CHIP_ADV7612 || !(field->flags & FIELD_ONLY_7612));
}

const Field *advs_field_by_name(const char *name)
{
    for (const Field *field = fields; field < fields + FIELD_COUNT; field++) {
        if ((field->name[0] | 0x20) == (name[0] | 0x20) && strcasecmp(field->name, name) == 0)
            return field;
    }
    return NULL;
}

/* How many pairs of neighbouring letters the two share, less a little for unequal length. */
static int likeness(const char *name, const char *typed)
{
    int score = -abs((int)strlen(name) - (int)strnlen(typed, 64));
    for (int i = 0; i < 64 && typed[i] && typed[i + 1]; i++)
        score += strcasestr(name, (char[]){typed[i], typed[i + 1], 0}) ? 4 : 0;
    return score;
}

AdvsStatus advs_field_find(const Field **field, Chip chip, const char *name, AdvsError *error)
{
    *field = advs_field_by_name(name);
    if (*field && advs_chip_has_field(chip, *field))
        return ADVS_OK;
    if (!advs_has_maps(chip))
        return FAIL(error, ADVS_ERR_OPTION,
                    "the ADV7802's register map is unpublished, so it has no field '%s'; advctl "
                    "reaches its registers with read, write and run",
                    name);
    if (*field)
        return FAIL(error, ADVS_ERR_OPTION, "only the ADV7612 has %s; check `chip`", name);
    const Field *nearest = fields;
    for (const Field *other = fields; other < fields + FIELD_COUNT; other++) {
        if (likeness(other->name, name) > likeness(nearest->name, name))
            nearest = other;
    }
    return FAIL(error, ADVS_ERR_OPTION,
                "there is no field '%s'; the nearest is %s, and 'advctl fields' lists them all",
                name, nearest->name);
}

int advs_field_bits(const Field *field)
{
    int bits = 0;
    for (const FieldPart *part = field->parts; part->bits; part++)
        bits += part->bits;
    return bits;
}

uint64_t advs_field_get(const RegisterImage *image, const Field *field)
{
    uint64_t value = 0;
    for (const FieldPart *part = field->parts; part->bits; part++) {
        const unsigned byte = image->at[field->map][part->reg];
        value = value << part->bits | (byte >> part->shift & ((1U << part->bits) - 1));
    }
    return value;
}

void advs_field_put(RegisterImage *image, const Field *field, uint64_t value)
{
    int below = advs_field_bits(field);
    for (const FieldPart *part = field->parts; part->bits; part++) {
        below -= part->bits;
        const unsigned mask = ((1U << part->bits) - 1) << part->shift;
        uint8_t *byte = &image->at[field->map][part->reg];
        *byte = (*byte & ~mask) | (value >> below << part->shift & mask);
    }
}

void advs_image_reset(RegisterImage *image)
{
    /* Unpublished bits that known scripts keep set, and so presumably start set. */
    static const uint8_t unnamed[][3] = {
        {MAP_IO, 0x05, 0x20},   {MAP_IO, 0x06, 0x20},   {MAP_IO, 0x0B, 0x44},
        {MAP_IO, 0x0C, 0x42},   {MAP_IO, 0x14, 0x40},   {MAP_IO, 0x15, 0xA0},
        {MAP_IO, 0x20, 0x30},   {MAP_HDMI, 0x1A, 0x80}, {MAP_HDMI, 0x4C, 0x40},
        {MAP_HDMI, 0x83, 0xFC}, {MAP_CEC, 0x2A, 0x3E},  {MAP_HDMI, 0x14, 0x3F},
    };
    memset(image, 0, sizeof(*image));
    for (size_t i = 0; i < ARRAY_SIZE(unnamed); i++)
        image->at[unnamed[i][0]][unnamed[i][1]] = unnamed[i][2];
    for (const Field *field = fields; field < fields + FIELD_COUNT; field++) {
        if (field->reset > 0)
            advs_field_put(image, field, field->reset);
    }
}

void advs_image_of_published(RegisterImage *image)
{
    memset(image, 0, sizeof(*image));
    for (const Field *field = fields; field < fields + FIELD_COUNT; field++) {
        if (field->reset != FIELD_RESET_UNKNOWN)
            advs_field_put(image, field, UINT64_MAX);
    }
    for (Map map = MAP_IO + 1; map < MAP_COUNT; map++)
        image->at[MAP_IO][advs_map_info(map)->address_register] = 0xFF;
}

void advs_image_of_flags(RegisterImage *image, unsigned flags)
{
    memset(image, 0, sizeof(*image));
    for (const Field *field = fields; field < fields + FIELD_COUNT; field++) {
        if (field->flags & flags)
            advs_field_put(image, field, UINT64_MAX);
    }
}

typedef struct ValueRange {
    uint64_t first, last;
    char label[FIELD_LABEL_SIZE];
} ValueRange;

static bool next_range(const char **values, ValueRange *range)
{
    if (!*values || !**values)
        return false;
    const char *end = *values + strcspn(*values, "|");
    char *rest;
    range->first = strtoull(*values, &rest, 0);
    range->last = *rest == '*' ? UINT64_MAX : range->first;
    if (*rest == '.')
        range->last = strtoull(rest + 2, NULL, 0);
    snprintf(range->label, sizeof(range->label), "%.*s", *rest == '=' ? (int)(end - rest - 1) : 0,
             rest + 1);
    *values = end + (*end != 0);
    return true;
}

bool advs_field_label(const Field *field, uint64_t value, char label[FIELD_LABEL_SIZE])
{
    ValueRange range;
    for (const char *values = field->values; next_range(&values, &range);) {
        if (value >= range.first && value <= range.last) {
            memcpy(label, range.label, sizeof(range.label));
            return true;
        }
    }
    label[0] = 0;
    return !field->values;
}

AdvsStatus advs_field_check(const Field *field, uint64_t value, AdvsError *error)
{
    char label[FIELD_LABEL_SIZE];
    if (advs_field_label(field, value, label))
        return ADVS_OK;
    return FAIL(error, ADVS_ERR_OPTION, "%s=%" PRIu64 " is reserved; use %s", field->name, value,
                field->values);
}

AdvsStatus advs_field_parse(const Field *field, const char *text, uint64_t *value, AdvsError *error)
{
    const int bits = advs_field_bits(field);
    const int64_t highest = (INT64_C(1) << bits) - 1;
    const int64_t lowest = field->flags & FIELD_SIGNED ? -(highest / 2) - 1 : 0;
    int64_t number;
    if (advs_parse_integer(text, &number) && number >= lowest && number <= highest) {
        *value = (uint64_t)number & (uint64_t)highest;
        return ADVS_OK;
    }
    ValueRange range;
    for (const char *values = field->values; *text && next_range(&values, &range);) {
        *value = range.first;
        if (strcasecmp(range.label, text) == 0)
            return ADVS_OK;
    }
    return FAIL(error, ADVS_ERR_OPTION,
                "%s cannot be '%s'; it is %d bit%s wide, so give %" PRId64 " to %" PRId64 "%s%s",
                field->name, text, bits, bits == 1 ? "" : "s", lowest, highest,
                field->values ? ": " : "", field->values ? field->values : "");
}

static bool copy_trimmed(char *to, size_t size, const char *from, const char *end)
{
    while (from < end && *from == ' ')
        from++;
    while (from < end && end[-1] == ' ')
        end--;
    snprintf(to, size, "%.*s", (int)MIN((size_t)(end - from), size), from);
    return from < end && (size_t)(end - from) < size;
}

AdvsStatus advs_next_assignment(const char **list, Assignment *assignment, AdvsError *error)
{
    const char *start = *list + strspn(*list, ", ");
    if (!*start)
        return ADVS_END;
    const char *end = start + strcspn(start, ",");
    const char *equals = memchr(start, '=', end - start);
    *list = end;
    if (equals && copy_trimmed(assignment->name, sizeof(assignment->name), start, equals) &&
        copy_trimmed(assignment->value, sizeof(assignment->value), equals + 1, end))
        return ADVS_OK;
    return FAIL(error, ADVS_ERR_OPTION, "'%.*s' is not a setting; write NAME=VALUE",
                (int)MIN(end - start, 80), start);
}
