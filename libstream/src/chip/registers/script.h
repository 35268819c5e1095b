/* Register scripts in the vendor's style: "98 03 54 ; comment". See docs/advctl.md. */
#ifndef ADVS_CHIP_REGISTERS_SCRIPT_H
#define ADVS_CHIP_REGISTERS_SCRIPT_H

#include "chip/chip.h"
#include "chip/registers/maps.h"

typedef enum StepKind { STEP_WRITE, STEP_DELAY, STEP_TITLE, STEP_END } StepKind;

typedef struct ScriptStep {
    uint8_t kind;
    uint8_t map; /* MAP_NONE for another device */
    uint8_t address, reg, value;
    uint8_t mask; /* the bits that are written; the others keep what the part has */
    int line;
    unsigned milliseconds;
    const char *title;
} ScriptStep;

typedef struct ScriptSyntax {
    Chip chip;
    bool seven_bit;    /* also found out from a script that addresses the maps through 4C */
    const char *title; /* keep one titled script, or "all"; may be NULL */
} ScriptSyntax;

typedef struct Script {
    char name[256];
    Chip chip;
    char *text;
    ScriptStep *steps;
    size_t count, capacity;
    bool chosen; /* a title was given */
    bool seven_bit;
} Script;

/* Takes over text, from text_file.h. advs_script_clear() follows even after a failure. */
AdvsStatus advs_script_parse(Script *script, char *text, const char *name,
                             const ScriptSyntax *syntax, AdvsError *error);
void advs_script_clear(Script *script);

/* Refuses a file of several scripts with none chosen, or one that is not for its chip. */
AdvsStatus advs_script_check(const Script *script, AdvsError *error);

/* What a script leaves in the part. */
typedef struct ScriptOutcome {
    RegisterImage value;   /* advs_image_reset()'s where nothing was written */
    RegisterImage written; /* the bits written since the last reset */
    bool resets;           /* if so, advs_image_of_published()'s bits are known as well */
} ScriptOutcome;

void advs_script_replay(const Script *script, ScriptOutcome *outcome);

#endif
