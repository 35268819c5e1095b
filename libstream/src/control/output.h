/* Text and reports on their way to a caller's callback. */
#ifndef ADVS_CONTROL_OUTPUT_H
#define ADVS_CONTROL_OUTPUT_H

#include <advstream/control.h>

#include "chip/registers/annotate.h"

typedef struct TextOutput {
    AdvsWriteCallback callback; /* NULL drops the text */
    void *opaque;
    bool failed;
} TextOutput;

void advs_print(TextOutput *output, const char *format, ...) PRINTF_LIKE(2);
void advs_print_write(TextOutput *output, uint8_t address, uint8_t reg, uint8_t value,
                      const char *note);

/* What starts the comment of a write that is meant for only some bits; else empty. */
typedef struct MaskNote {
    char text[24];
} MaskNote;

MaskNote advs_mask_note(uint8_t mask);
void advs_print_bits(TextOutput *output, uint8_t address, uint8_t reg, uint8_t mask, uint8_t value,
                     const char *note);

/* Whether all that was printed got through. */
AdvsStatus advs_print_status(const TextOutput *output, AdvsError *error);

typedef struct Report {
    AdvsItemCallback callback;
    void *opaque;
    const char *section;
} Report;

void advs_report_text(const Report *report, const char *name, const char *format, ...)
    PRINTF_LIKE(3);
void advs_report_number(const Report *report, const char *name, double number, const char *format,
                        ...) PRINTF_LIKE(4);
void advs_report_count(const Report *report, const char *name, int count, const char *unit);
void advs_report_real(const Report *report, const char *name, double value, const char *unit);
void advs_report_flag(const Report *report, const char *name, bool flag);

/* The field's label, or its value if it has none. */
void advs_report_field(const Report *report, const char *name, const RegisterImage *image,
                       FieldId id);

/* Up to three decimals, with a point whatever the locale. */
typedef struct Decimal {
    char text[32];
} Decimal;

Decimal advs_decimal(double value);

/* Bytes from a device or a file, which may hold anything. text has room for size + 1. */
void advs_printable(char *text, const uint8_t *bytes, size_t size);

#endif
