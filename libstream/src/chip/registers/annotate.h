/* Says what register values mean, for the comments in scripts. */
#ifndef ADVS_CHIP_REGISTERS_ANNOTATE_H
#define ADVS_CHIP_REGISTERS_ANNOTATE_H

#include "chip/registers/fields.h"

enum { NOTE_SIZE = 512 };

/* Remembers values, to put together fields that span registers. Zero it and set chip. */
typedef struct Annotator {
    Chip chip;
    RegisterImage value, seen;
    char note[NOTE_SIZE];
} Annotator;

/* Such as "io: OP_CH_SEL=3 (RGB), ...". It lasts until the next call. */
const char *advs_annotate(Annotator *annotator, Map map, uint8_t reg, uint8_t value, bool is_read);

/* The value's label, its signed reading or "reserved"; else empty. */
void advs_value_meaning(Chip chip, const Field *field, uint64_t value,
                        char meaning[FIELD_LABEL_SIZE]);

/* Adds to a string, cutting it short when it is full. */
void advs_append(char *text, size_t size, const char *format, ...) PRINTF_LIKE(3);

#endif
