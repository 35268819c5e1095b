/* Register scripts: in the vendor's style, "98 03 54 ; comment", or as chip/listings reads them.
 * See docs/scripts.md. */
#ifndef ADVS_CHIP_REGISTERS_SCRIPT_H
#define ADVS_CHIP_REGISTERS_SCRIPT_H

#include "chip/registers/steps.h"

typedef struct ScriptSyntax {
    Chip chip;
    bool seven_bit;    /* also found out from a script that addresses the maps through 4C */
    const char *title; /* keep one titled script, several joined by commas, or "all"; may be NULL */
    bool second_part;  /* of a script for two parts, keep the one that the ALSB strap moves */
} ScriptSyntax;

/* Takes over text, from text_file.h. advs_script_clear() follows even after a failure. */
AdvsStatus advs_script_parse(Script *script, char *text, const char *name,
                             const ScriptSyntax *syntax, AdvsError *error);

/* Refuses a file of several scripts with none chosen, or one that is not for its chip. */
AdvsStatus advs_script_check_meaning(const Script *script, AdvsError *error);

/* Counts the lines that could not be read, and lists the numbers of the first few. With
 * settings_only, leaves out those that cannot bear on the pins, such as an EDID's. */
size_t advs_script_list_unread(const Script *script, bool settings_only, char *list, size_t size);

/* For a decoder: checks the meaning, and refuses unread lines that may hold a setting. */
AdvsStatus advs_script_check(const Script *script, AdvsError *error);

#endif
