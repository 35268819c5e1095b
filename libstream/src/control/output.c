#include "control/output.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "chip/registers/steps.h"

enum { LINE_SIZE = 1024 };

void advs_print(TextOutput *output, const char *format, ...)
{
    if (!output->callback || output->failed)
        return;
    char line[LINE_SIZE];
    va_list args;
    va_start(args, format);
    vsnprintf(line, sizeof(line), format, args);
    va_end(args);
    output->failed = !output->callback(output->opaque, line, strlen(line));
}

MaskNote advs_mask_note(uint8_t mask)
{
    MaskNote note = {""};
    if (mask != 0xFF)
        snprintf(note.text, sizeof(note.text), SCRIPT_MASK_MARK "%02X] ", mask);
    return note;
}

void advs_print_bits(TextOutput *output, uint8_t address, uint8_t reg, uint8_t mask, uint8_t value,
                     const char *note)
{
    advs_print(output, "%02X %02X %02X ; %s%s\n", address, reg, value, advs_mask_note(mask).text,
               note);
}

void advs_print_write(TextOutput *output, uint8_t address, uint8_t reg, uint8_t value,
                      const char *note)
{
    advs_print_bits(output, address, reg, 0xFF, value, note);
}

AdvsStatus advs_print_status(const TextOutput *output, AdvsError *error)
{
    if (output->failed)
        return FAIL(error, ADVS_ERR_IO, "cannot write the script; check where it is going");
    return ADVS_OK;
}

static __attribute__((format(printf, 3, 0))) void deliver(const Report *report, AdvsItem item,
                                                          const char *format, va_list args)
{
    char text[LINE_SIZE];
    vsnprintf(text, sizeof(text), format, args);
    item.section = report->section;
    item.text = text;
    if (report->callback)
        report->callback(report->opaque, &item);
}

void advs_report_text(const Report *report, const char *name, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    deliver(report, (AdvsItem){.name = name}, format, args);
    va_end(args);
}

void advs_report_number(const Report *report, const char *name, double number, const char *format,
                        ...)
{
    va_list args;
    va_start(args, format);
    deliver(report, (AdvsItem){.name = name, .has_number = true, .number = number}, format, args);
    va_end(args);
}

void advs_report_count(const Report *report, const char *name, int count, const char *unit)
{
    advs_report_number(report, name, count, "%d%s%s", count, *unit ? " " : "", unit);
}

void advs_report_real(const Report *report, const char *name, double value, const char *unit)
{
    if (isnan(value))
        advs_report_number(report, name, value, "unknown");
    else
        advs_report_number(report, name, value, "%s %s", advs_decimal(value).text, unit);
}

void advs_report_flag(const Report *report, const char *name, bool flag)
{
    advs_report_number(report, name, flag, "%s", flag ? "yes" : "no");
}

void advs_report_field(const Report *report, const char *name, const RegisterImage *image,
                       FieldId id)
{
    char label[FIELD_LABEL_SIZE];
    const int value = advs_value(image, id);
    if (!advs_field_label(advs_field(id), value, label))
        advs_report_text(report, name, "reserved (%d)", value);
    else if (label[0])
        advs_report_text(report, name, "%s", label);
    else
        advs_report_count(report, name, value, "");
}

Decimal advs_decimal(double value)
{
    Decimal decimal;
    const long long thousandths = llround(fabs(value) * 1000);
    int length = snprintf(decimal.text, sizeof(decimal.text), "%s%lld.%03lld", value < 0 ? "-" : "",
                          thousandths / 1000, thousandths % 1000);
    while (decimal.text[length - 1] == '0')
        length--;
    decimal.text[length - (decimal.text[length - 1] == '.')] = 0;
    return decimal;
}

void advs_printable(char *text, const uint8_t *bytes, size_t size)
{
    size_t length = 0;
    for (; length < size && bytes[length] && bytes[length] != '\n'; length++)
        text[length] = (char)(bytes[length] >= ' ' && bytes[length] <= '~' ? bytes[length] : '?');
    text[length] = 0;
}
