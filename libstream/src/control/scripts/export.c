/* Scripts explained, and in the forms that firmware, FPGAs and shells use. */
#include <string.h>
#include <strings.h>

#include "chip/registers/source.h"
#include "control/scripts/script.h"

typedef enum Format { FORMAT_SCRIPT, FORMAT_C, FORMAT_VERILOG, FORMAT_I2CSET, FORMAT_COUNT } Format;

typedef struct Export {
    Format format;
    TextOutput output;
    size_t entries;
    Annotator annotator;
} Export;

/* In tables, a delay has address 0xFF and the end has address 0; no device has either. */
static const struct {
    const char *name, *opening, *closing;
} formats[FORMAT_COUNT] = {
    {"script", "", ""},
    {"c",
     "/* 8-bit address, register, value. Address 0xFF waits (register << 8 | value) ms, and\n"
     " * address 0 ends the list. The write that resets the part may get no acknowledge. */\n"
     "static const unsigned char adv_script[][3] = {\n",
     "    {0x00, 0x00, 0x00},\n};\n"},
    {"verilog",
     "// entry is {8-bit address, register, value}. Address FF waits entry[15:0] ms, and address\n"
     "// 00 ends the list. The write that resets the part may get no acknowledge.\n"
     "module adv_script (\n    input wire [23:0] index,\n    output reg [23:0] entry\n);\n"
     "    always @* begin\n        case (index)\n",
     "            default: entry = 24'h000000;\n        endcase\n    end\nendmodule\n"},
    {"i2cset",
     "#!/bin/sh\n# Addresses are in 7-bit form.\nset -e\nbus=\"${1:?give the I2C bus number}\"\n",
     ""},
};

static void put_entry(Export *export, uint8_t address, uint8_t reg, uint8_t value, const char *note)
{
    if (export->format == FORMAT_C)
        advs_print(&export->output, "    {0x%02X, 0x%02X, 0x%02X}, /* %s */\n", address, reg, value,
                   note);
    else
        advs_print(&export->output, "            24'd%zu: entry = 24'h%02X%02X%02X; // %s\n",
                   export->entries++, address, reg, value, note);
}

static void put_delay(Export *export, unsigned milliseconds)
{
    if (export->format == FORMAT_SCRIPT)
        advs_print(&export->output, "delay %u ;\n", milliseconds);
    else if (export->format == FORMAT_I2CSET)
        advs_print(&export->output, "sleep %s\n", advs_decimal(milliseconds / 1000.0).text);
    else
        put_entry(export, 0xFF, milliseconds >> 8, milliseconds & 0xFF, "delay");
}

static bool is_reset(const Export *export, const ScriptStep *step)
{
    return advs_has_maps(export->annotator.chip) &&
           advs_is_reset(step->map, step->reg, step->value);
}

static bool is_note(const Export *export, const ScriptStep *step)
{
    return advs_has_maps(export->annotator.chip) && advs_describes_source(step->map, step->reg);
}

static void put_write(Export *export, const ScriptStep *step)
{
    const char *note = advs_annotate(&export->annotator, step->map, step->reg, step->value, false);
    if (export->format == FORMAT_SCRIPT)
        advs_print_write(&export->output, step->address, step->reg, step->value, note);
    else if (export->format == FORMAT_I2CSET)
        advs_print(&export->output, "i2cset -y \"$bus\" 0x%02x 0x%02x 0x%02x%s # %s\n",
                   step->address >> 1, step->reg, step->value,
                   is_reset(export, step) ? " || true" : "", note);
    else
        put_entry(export, step->address, step->reg, step->value, note);
}

static void put_title(Export *export, const char *title)
{
    char text[256];
    advs_printable(text, (const uint8_t *)title, sizeof(text) - 1);
    advs_print(&export->output, ":%s:\n", text);
}

static void put_steps(Export *export, const AdvsScript *script)
{
    /* Titles stay out of the other formats, where a user's words could become code. */
    const bool explaining = export->format == FORMAT_SCRIPT;
    const Script *parsed = &script->parsed;
    for (size_t i = 0; i < parsed->count; i++) {
        const ScriptStep *step = &parsed->steps[i];
        if (!explaining && step->kind == STEP_WRITE && is_note(export, step))
            continue;
        if (step->kind == STEP_DELAY)
            put_delay(export, step->milliseconds);
        else if (step->kind == STEP_TITLE && explaining)
            put_title(export, step->title);
        else if (step->kind == STEP_END && explaining)
            advs_print(&export->output, "End\n");
        else if (step->kind == STEP_WRITE && (explaining || !advs_step_is_skipped(script, step)))
            put_write(export, step);
        else if (step->kind == STEP_WRITE)
            advs_print(&export->output, "%s %02X %02X %02X is for another device%s\n",
                       (const char *[]){"", "    /*", "            //", "#"}[export->format],
                       step->address, step->reg, step->value,
                       export->format == FORMAT_C ? " */" : "");
        const unsigned waits = i + 1 < parsed->count ? step[1].milliseconds : 0;
        if (!explaining && is_reset(export, step) && waits < RESET_WAIT_MS)
            put_delay(export, RESET_WAIT_MS - waits);
    }
}

AdvsStatus advs_script_export(const AdvsScript *script, const char *format,
                              AdvsWriteCallback callback, void *opaque, AdvsError *error)
{
    Export export = {.output = {callback, opaque}, .annotator.chip = script->parsed.chip};
    while (export.format < FORMAT_COUNT && strcasecmp(formats[export.format].name, format) != 0)
        export.format++;
    if (export.format == FORMAT_COUNT)
        return FAIL(error, ADVS_ERR_OPTION,
                    "there is no format '%s'; use script, c, verilog or i2cset", format);
    if (export.format != FORMAT_SCRIPT)
        TRY(advs_script_check(&script->parsed, error));
    advs_print(&export.output, "%s", formats[export.format].opening);
    put_steps(&export, script);
    advs_print(&export.output, "%s", formats[export.format].closing);
    return advs_print_status(&export.output, error);
}
