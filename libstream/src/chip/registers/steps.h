/* A script as a list of steps, whatever it was read from. */
#ifndef ADVS_CHIP_REGISTERS_STEPS_H
#define ADVS_CHIP_REGISTERS_STEPS_H

#include "chip/registers/maps.h"

enum { LONGEST_DELAY_MS = 60000 };

/* A comment that starts with this, two hex digits and "]" gives the bits that a write is for. */
#define SCRIPT_MASK_MARK "[only bits 0x"

typedef enum StepKind {
    STEP_WRITE,
    STEP_DELAY,
    STEP_TITLE,
    STEP_END,
    STEP_UNREAD,     /* a line that looks like a write; why says what is wrong with it */
    STEP_ASSUMPTION, /* why says how an #if was decided that the file leaves open */
} StepKind;

typedef struct ScriptStep {
    uint8_t kind;
    uint8_t map; /* MAP_NONE for another device */
    uint8_t address, reg, value;
    uint8_t mask;       /* the bits that are written; the others keep what the part has */
    bool is_reading;    /* the value is from i2cdump, so the register may not be one to write */
    bool is_inner;      /* a title whose steps are part of another title's too */
    bool is_unreadable; /* a title with no write that could be read */
    bool is_other_part; /* a write to the second of two parts, or to one of its maps */
    int line;
    unsigned milliseconds;
    const char *title, *why;
} ScriptStep;

typedef struct Script {
    char name[256];
    Chip chip;
    char *text;
    ScriptStep *steps;
    size_t count, capacity;
    char **kept; /* strings that the steps point to */
    size_t kept_count, kept_capacity;
    bool chosen;   /* a title was given */
    bool is_blank; /* it has not even a comment */
    bool seven_bit;
    uint8_t io_address; /* of the part that was kept, in a script for two parts; else 0 */
} Script;

AdvsStatus advs_script_add(Script *script, ScriptStep step, AdvsError *error);

/* Gives a copy that lasts as long as the script. */
AdvsStatus advs_script_keep_text(Script *script, const char *text, const char **copy,
                                 AdvsError *error);
void advs_script_clear(Script *script);

/* From what follows the sign that starts a comment: its mask, or 0xFF if it has none. */
uint8_t advs_comment_mask(const char *comment);

/* What a script leaves in the part. */
typedef struct ScriptOutcome {
    RegisterImage value;   /* advs_image_reset()'s where nothing was written */
    RegisterImage written; /* the bits written since the last reset */
    bool resets;           /* if so, advs_image_of_published()'s bits are known as well */
} ScriptOutcome;

void advs_replay_start(ScriptOutcome *outcome);
void advs_replay_step(ScriptOutcome *outcome, const ScriptStep *step);
void advs_script_replay(const Script *script, ScriptOutcome *outcome);

#endif
