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
    ScriptOutcome outcome; /* of the steps so far */
    RegisterImage published, self_clearing;
    size_t guesses;  /* writes that carry bits which they are not meant for */
    int first_guess; /* its line */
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

static void put_entry(Export *export, const ScriptStep *step, const char *note)
{
    const MaskNote mask = advs_mask_note(step->mask);
    if (export->format == FORMAT_C)
        advs_print(&export->output, "    {0x%02X, 0x%02X, 0x%02X}, /* %s%s */\n", step->address,
                   step->reg, step->value, mask.text, note);
    else
        advs_print(&export->output, "            24'd%zu: entry = 24'h%02X%02X%02X; // %s%s\n",
                   export->entries++, step->address, step->reg, step->value, mask.text, note);
}

static void put_delay(Export *export, unsigned milliseconds)
{
    if (export->format == FORMAT_SCRIPT)
        advs_print(&export->output, "delay %u ;\n", milliseconds);
    else if (export->format == FORMAT_I2CSET)
        advs_print(&export->output, "sleep %s\n", advs_decimal(milliseconds / 1000.0).text);
    else
        put_entry(export,
                  &(ScriptStep){.address = 0xFF,
                                .reg = milliseconds >> 8,
                                .value = milliseconds & 0xFF,
                                .mask = 0xFF},
                  "delay");
}

static bool is_reset(const Export *export, const ScriptStep *step)
{
    const bool is_other_io = step->is_other_part && (step->address & ~ADDRESS_ALSB) == IO_ADDRESS;
    return advs_has_maps(export->annotator.chip) && step->kind == STEP_WRITE && !step->is_reading &&
           advs_is_reset(is_other_io ? MAP_IO : step->map, step->reg, step->value);
}

static bool is_note(const Export *export, const ScriptStep *step)
{
    return advs_has_maps(export->annotator.chip) && advs_describes_source(step->map, step->reg);
}

/* The write, with every other bit that the script has settled by then. */
static ScriptStep widen(const Export *export, ScriptStep step)
{
    if (step.map == MAP_NONE)
        return step;
    const ScriptOutcome *outcome = &export->outcome;
    const uint8_t settled = outcome->written.at[step.map][step.reg] |
                            (outcome->resets ? export->published.at[step.map][step.reg] : 0);
    const uint8_t added = settled & ~step.mask & ~export->self_clearing.at[step.map][step.reg];
    step.value = (step.value & ~added) | (outcome->value.at[step.map][step.reg] & added);
    step.mask |= added;
    return step;
}

static void put_write(Export *export, const ScriptStep *given)
{
    const ScriptStep step = export->format == FORMAT_SCRIPT ? *given : widen(export, *given);
    const char *note =
        advs_annotate(&export->annotator, step.map, step.reg, step.value, step.is_reading);
    /* i2cset takes any mask but 0, which a wide field has for registers that it only repeats. */
    const bool takes_mask =
        export->format == FORMAT_SCRIPT || (export->format == FORMAT_I2CSET && step.mask);
    if (step.mask != 0xFF && !takes_mask && !export->guesses++)
        export->first_guess = step.line;
    if (export->format == FORMAT_SCRIPT) {
        advs_print_bits(&export->output, step.address, step.reg, step.mask, step.value, note);
    } else if (export->format == FORMAT_I2CSET) {
        char option[16] = "";
        if (takes_mask && step.mask != 0xFF)
            advs_append(option, sizeof(option), "-m 0x%02x ", step.mask);
        advs_print(&export->output, "i2cset -y %s\"$bus\" 0x%02x 0x%02x 0x%02x%s # %s%s\n", option,
                   step.address >> 1, step.reg, step.value,
                   is_reset(export, &step) ? " || true" : "",
                   advs_mask_note(takes_mask ? 0xFF : step.mask).text, note);
    } else {
        put_entry(export, &step, note);
    }
}

static void put_title(Export *export, const char *title)
{
    char text[256];
    advs_printable(text, (const uint8_t *)title, sizeof(text) - 1);
    advs_print(&export->output, ":%s:\n", text);
}

static void explain_step(Export *export, const AdvsScript *script, const ScriptStep *step)
{
    if (step->kind == STEP_DELAY) {
        put_delay(export, step->milliseconds);
    } else if (step->kind == STEP_TITLE && !step->is_unreadable) {
        put_title(export, step->title);
    } else if (step->kind == STEP_END) {
        advs_print(&export->output, "End\n");
    } else if (step->kind == STEP_UNREAD) {
        advs_print(&export->output, "; line %d is left out: %s\n", step->line, step->why);
    } else if (step->kind == STEP_WRITE) {
        if (advs_step_is_readout(script, step) && !is_note(export, step))
            advs_print(&export->output, "; ");
        put_write(export, step);
    }
}

/* Titles stay out of these formats, where a user's words could become code. */
static void export_step(Export *export, const AdvsScript *script, const ScriptStep *step)
{
    if (step->kind == STEP_DELAY)
        put_delay(export, step->milliseconds);
    if (step->kind != STEP_WRITE || is_note(export, step) || advs_step_is_readout(script, step))
        return;
    /* Firmware sets up the whole board, so a second part stays in. */
    if (advs_step_is_skipped(script, step) && !step->is_other_part)
        advs_print(&export->output, "%s %02X %02X %02X is for another device%s\n",
                   (const char *[]){"", "    /*", "            //", "#"}[export->format],
                   step->address, step->reg, step->value, export->format == FORMAT_C ? " */" : "");
    else
        put_write(export, step);
    advs_replay_step(&export->outcome, step);
    const bool is_last = step + 1 == script->parsed.steps + script->parsed.count;
    const unsigned waits = is_last ? 0 : step[1].milliseconds;
    if (is_reset(export, step) && waits < RESET_WAIT_MS)
        put_delay(export, RESET_WAIT_MS - waits);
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
    const Script *parsed = &script->parsed;
    if (export.format != FORMAT_SCRIPT || parsed->is_blank)
        TRY(advs_script_approve(script, false, &script->sink, error));
    advs_replay_start(&export.outcome);
    advs_image_of_published(&export.published);
    advs_image_of_flags(&export.self_clearing, FIELD_SELF_CLEARING);
    advs_print(&export.output, "%s", formats[export.format].opening);
    for (size_t i = 0; i < parsed->count; i++)
        (export.format == FORMAT_SCRIPT ? explain_step : export_step)(&export, script,
                                                                      &parsed->steps[i]);
    advs_print(&export.output, "%s", formats[export.format].closing);
    if (export.guesses)
        advs_post_event(
            &script->sink, ADVS_EVENT_GUESSED_BITS, AT_POSITION(export.first_guess),
            "%zu write%s, from line %d on, %s for only some bits, and the others are a guess. "
            "Each is marked '" SCRIPT_MASK_MARK
            "..]'; have the controller read those registers first",
            export.guesses, export.guesses == 1 ? "" : "s", export.first_guess,
            export.guesses == 1 ? "is" : "are");
    return advs_print_status(&export.output, error);
}
