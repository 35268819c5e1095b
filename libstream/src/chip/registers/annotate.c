#include "chip/registers/annotate.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "chip/pixel_modes.h"

void advs_append(char *text, size_t size, const char *format, ...)
{
    const size_t used = strlen(text);
    va_list args;
    va_start(args, format);
    vsnprintf(text + used, size - used, format, args);
    va_end(args);
}

void advs_value_meaning(Chip chip, const Field *field, uint64_t value,
                        char meaning[FIELD_LABEL_SIZE])
{
    bool defined = advs_field_label(field, value, meaning);
    if (field == advs_field(F_OP_FORMAT_SEL)) {
        const PixelMode *mode = advs_pixel_mode_by_code(chip, (int)value, STREAM_MAIN);
        defined = mode != NULL;
        if (mode)
            advs_append(meaning, FIELD_LABEL_SIZE, "%s%s%d-bit %s%s", mode->name ? mode->name : "",
                        mode->name ? ", " : "", mode->depth,
                        mode->shape->sampling == SAMPLING_444 ? "4:4:4" : "4:2:2",
                        mode->flags & MODE_DDR ? " DDR" : "");
    }
    const int64_t span = INT64_C(1) << advs_field_bits(field);
    if ((field->flags & FIELD_SIGNED) && (int64_t)value >= span / 2)
        snprintf(meaning, FIELD_LABEL_SIZE, "%" PRId64, (int64_t)value - span);
    if (!defined)
        snprintf(meaning, FIELD_LABEL_SIZE, "reserved");
}

static void append_field(Annotator *annotator, const Field *field, const FieldPart *part)
{
    int below = 0;
    bool complete = true;
    for (const FieldPart *other = field->parts; other->bits; other++) {
        below += other > part ? other->bits : 0;
        complete &= other->reg <= part->reg && annotator->seen.at[field->map][other->reg];
    }
    uint64_t value = advs_field_get(&annotator->value, field);
    char meaning[FIELD_LABEL_SIZE] = "";
    advs_append(annotator->note, NOTE_SIZE, " %s", field->name);
    if (complete) {
        advs_value_meaning(annotator->chip, field, value, meaning);
    } else {
        value = value >> below & ((1U << part->bits) - 1);
        advs_append(annotator->note, NOTE_SIZE, "[%d:%d]", below + part->bits - 1, below);
    }
    advs_append(annotator->note, NOTE_SIZE, "=%s%" PRIX64, value > 9 ? "0x" : "", value);
    if (meaning[0])
        advs_append(annotator->note, NOTE_SIZE, " (%s)", meaning);
}

static const char *unnamed_register(Map map, uint8_t reg)
{
    if (map == MAP_EDID)
        return "EDID RAM";
    if (map == MAP_INFOFRAME)
        return "packet buffer";
    if (map == MAP_REPEATER && reg >= KSV_WINDOW)
        return "KSV list";
    if (map == MAP_CEC && reg < CEC_MESSAGE_SIZE)
        return "message to send";
    return "no published field";
}

const char *advs_annotate(Annotator *annotator, Map map, uint8_t reg, uint8_t value, bool is_read)
{
    if (!advs_has_maps(annotator->chip))
        return map == MAP_IO ? "io" : "another map or device";
    if (map == MAP_NONE)
        return "another device";
    annotator->value.at[map][reg] = value;
    annotator->seen.at[map][reg] = true;
    snprintf(annotator->note, NOTE_SIZE, "%s:", advs_map_info(map)->name);
    int named = 0;
    bool read_only = false;
    const Field *fields = advs_field(0);
    for (const Field *field = fields; field < fields + FIELD_COUNT; field++) {
        for (const FieldPart *part = field->parts; field->map == map && part->bits; part++) {
            if (part->reg != reg || !advs_chip_has_field(annotator->chip, field))
                continue;
            if (!is_read && (field->flags & FIELD_READ_ONLY)) {
                read_only = true;
                continue;
            }
            if (named++)
                advs_append(annotator->note, NOTE_SIZE, ",");
            append_field(annotator, field, part);
        }
    }
    if (!named)
        advs_append(annotator->note, NOTE_SIZE, " %s",
                    read_only ? "read-only" : unnamed_register(map, reg));
    return annotator->note;
}
