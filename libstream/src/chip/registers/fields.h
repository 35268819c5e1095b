/* Register fields by name, and their values in an image of the registers. */
#ifndef ADVS_CHIP_REGISTERS_FIELDS_H
#define ADVS_CHIP_REGISTERS_FIELDS_H

#include "chip/chip.h"
#include "chip/registers/maps.h"

typedef enum FieldId {
#define FIELD(name, ...) F_##name,
#include "chip/registers/fields.def"
#undef FIELD
    FIELD_COUNT
} FieldId;

enum {
    FIELD_READ_ONLY = 1 << 0,
    FIELD_SELF_CLEARING = 1 << 1,
    FIELD_SIGNED = 1 << 2,   /* two's complement */
    FIELD_PINS = 1 << 3,     /* decides what a decoder finds on which pin */
    FIELD_ANY_CHIP = 1 << 4, /* describes a capture of any chip */
    FIELD_ONLY_7612 = 1 << 5,
};

/* From an interrupt's raw register to its others. */
enum { IRQ_STATUS = 1, IRQ_CLEAR, IRQ_MASK2, IRQ_MASK1 };

enum { FIELD_MAX_PARTS = 5, FIELD_RESET_UNKNOWN = -1, FIELD_LABEL_SIZE = 48 };

typedef struct FieldPart {
    uint8_t reg, shift, bits; /* no bits: past the last part */
} FieldPart;

typedef struct Field {
    const char *name, *about, *values;
    int reset;
    uint8_t map, flags;
    FieldPart parts[FIELD_MAX_PARTS + 1];
} Field;

const Field *advs_field(FieldId id);
bool advs_chip_has_field(Chip chip, const Field *field);

/* Among the fields of all chips, in any letter case; else NULL. */
const Field *advs_field_by_name(const char *name);

/* As above for one chip. The failure suggests a name. */
AdvsStatus advs_field_find(const Field **field, Chip chip, const char *name, AdvsError *error);

int advs_field_bits(const Field *field);
uint64_t advs_field_get(const RegisterImage *image, const Field *field);
void advs_field_put(RegisterImage *image, const Field *field, uint64_t value);

/* For fields of up to 31 bits. */
static inline int advs_value(const RegisterImage *image, FieldId id)
{
    return (int)advs_field_get(image, advs_field(id));
}

static inline void advs_set_value(RegisterImage *image, FieldId id, uint64_t value)
{
    advs_field_put(image, advs_field(id), value);
}

/* Registers after a reset. An unpublished bit is a guess: what working scripts keep there, or 0. */
void advs_image_reset(RegisterImage *image);

/* Sets the bits whose value after a reset is published, and no others. */
void advs_image_of_published(RegisterImage *image);

/* Sets the bits of the fields that have any of flags, and no others. */
void advs_image_of_flags(RegisterImage *image, unsigned flags);

/* False for a reserved value. label is empty when the value is just a number. */
bool advs_field_label(const Field *field, uint64_t value, char label[FIELD_LABEL_SIZE]);
AdvsStatus advs_field_check(const Field *field, uint64_t value, AdvsError *error);

/* A number that fits the field, or one of its labels. It may be reserved. */
AdvsStatus advs_field_parse(const Field *field, const char *text, uint64_t *value,
                            AdvsError *error);

typedef struct Assignment {
    char name[64], value[64];
} Assignment;

/* Takes "NAME=VALUE" from the front of a list joined by commas. ADVS_END after the last. */
AdvsStatus advs_next_assignment(const char **list, Assignment *assignment, AdvsError *error);

#endif
