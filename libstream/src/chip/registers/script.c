#include "chip/registers/script.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/number.h"
#include "chip/registers/fields.h"

enum { LONGEST_DELAY_MS = 60000, TITLES_LISTED = 8 };

static char *skip_blanks(char *text)
{
    while (*text == ' ' || *text == '\t')
        text++;
    return text;
}

static bool is_comment(const char *text)
{
    return !*text || *text == ';' || *text == '#' || (text[0] == '/' && text[1] == '/');
}

static bool take_byte(char **text, uint8_t *byte)
{
    char *digits = *text + ((*text)[0] == '0' && ((*text)[1] | 0x20) == 'x' ? 2 : 0);
    int64_t value;
    if (!digits[0] || !digits[1] ||
        !advs_parse_integer((char[]){'0', 'x', digits[0], digits[1], 0}, &value))
        return false;
    *byte = (uint8_t)value;
    *text = skip_blanks(digits + 2 + (digits[2] == ','));
    return *text > digits + 2 || is_comment(*text);
}

static bool take_delay(char *text, unsigned *milliseconds)
{
    text = skip_blanks(text);
    if (*text < '0' || *text > '9')
        return false;
    const unsigned long value = strtoul(text, &text, 10);
    text = skip_blanks(text);
    if (strncasecmp(text, "ms", 2) == 0)
        text = skip_blanks(text + 2);
    *milliseconds = (unsigned)value;
    return value <= LONGEST_DELAY_MS && is_comment(text);
}

static const char *take_title(char *text)
{
    char *end = text + strlen(text);
    while (end > text && strchr(": \t", end[-1]))
        end--;
    *end = 0;
    return skip_blanks(text);
}

/* Gives what the line should have been, or NULL when it is good. */
static const char *parse_line(char *text, ScriptStep *step)
{
    if (*text == ':') {
        step->kind = STEP_TITLE;
        step->title = take_title(text + 1);
    } else if (strncasecmp(text, "end", 3) == 0 && is_comment(skip_blanks(text + 3))) {
        step->kind = STEP_END;
    } else if (strncasecmp(text, "delay", 5) == 0) {
        step->kind = STEP_DELAY;
        if (!take_delay(text + 5, &step->milliseconds))
            return "a delay is up to 60000 decimal milliseconds, as in 'delay 10'";
    } else if (!take_byte(&text, &step->address) || !take_byte(&text, &step->reg) ||
               !take_byte(&text, &step->value) || !is_comment(text)) {
        return "a write is address, register and value, two hex digits each, as in "
               "'98 03 54 ; comment'";
    }
    return NULL;
}

static AdvsStatus parse_lines(Script *script, AdvsError *error)
{
    char *next = script->text;
    for (int line = 1; next; line++) {
        char *text = skip_blanks(strsep(&next, "\n"));
        if (is_comment(text))
            continue;
        ScriptStep step = {.kind = STEP_WRITE, .map = MAP_NONE, .mask = 0xFF, .line = line};
        const char *expected = parse_line(text, &step);
        if (expected)
            return FAIL(error, ADVS_ERR_INPUT, "%s, line %d: cannot read '%.60s'; %s", script->name,
                        line, text, expected);
        if (!advs_reserve(&script->steps, &script->capacity, script->count + 1, sizeof(step)))
            return FAIL_MEMORY(error);
        script->steps[script->count++] = step;
    }
    return ADVS_OK;
}

/* Counts the titles that contain part, and lists the first few. */
static int list_titles(const Script *script, const char *part, char *list, size_t size)
{
    int count = 0;
    list[0] = 0;
    for (size_t i = 0; i < script->count; i++) {
        const char *title = script->steps[i].title;
        if (!title || !strcasestr(title, part) || ++count > TITLES_LISTED + 1)
            continue;
        const size_t used = strlen(list);
        snprintf(list + used, size - used, "\n  %.70s", count > TITLES_LISTED ? "..." : title);
    }
    return count;
}

static AdvsStatus keep_title(Script *script, const char *wanted, AdvsError *error)
{
    const char *exact = NULL;
    for (size_t i = 0; i < script->count && !exact; i++) {
        if (script->steps[i].title && strcasecmp(script->steps[i].title, wanted) == 0)
            exact = script->steps[i].title;
    }
    char list[700];
    const int matches = list_titles(script, wanted, list, sizeof(list));
    if (!matches)
        list_titles(script, "", list, sizeof(list));
    if (!exact && matches != 1)
        return FAIL(error, ADVS_ERR_OPTION, "%d titles in %s contain '%s'; name one of:%s", matches,
                    script->name, wanted, list[0] ? list : " (it has none)");
    size_t kept = 0;
    bool keeping = true; /* lines outside every script belong to all */
    for (size_t i = 0; i < script->count; i++) {
        const ScriptStep step = script->steps[i];
        if (step.title)
            keeping = exact ? step.title == exact : strcasestr(step.title, wanted) != NULL;
        if (keeping)
            script->steps[kept++] = step;
        keeping |= step.kind == STEP_END;
    }
    script->count = kept;
    return ADVS_OK;
}

static bool looks_seven_bit(const Script *script)
{
    const uint8_t io = advs_io_address(script->chip);
    bool found = false;
    for (size_t i = 0; i < script->count; i++) {
        const ScriptStep *step = &script->steps[i];
        if (step->kind != STEP_WRITE)
            continue;
        if (step->address >= 0x80 || (step->address & ~ADDRESS_ALSB) == io)
            return false;
        /* 4C is also the DPLL map in 8-bit form, but that has nothing in these registers. */
        found |= step->address >> 1 == io >> 2 &&
                 (io == ADV7802_ADDRESS || step->reg == IO_RESET_REGISTER ||
                  advs_map_addressed_by(step->reg) != MAP_NONE);
    }
    return found;
}

static AdvsStatus find_maps(Script *script, bool seven_bit, AdvsError *error)
{
    MapTracker tracker;
    advs_tracker_init(&tracker, script->chip);
    for (size_t i = 0; i < script->count; i++) {
        ScriptStep *step = &script->steps[i];
        if (step->kind != STEP_WRITE)
            continue;
        if (step->address & (seven_bit ? 0x80 : 0x01))
            return FAIL(error, ADVS_ERR_INPUT, "%s, line %d: %02X is not %s", script->name,
                        step->line, step->address,
                        seven_bit ? "a 7-bit address; leave out --seven-bit"
                                  : "an 8-bit write address; for 7-bit ones give --seven-bit");
        step->address <<= seven_bit;
        step->map = advs_tracker_find(&tracker, step->address);
        advs_tracker_write(&tracker, step->map, step->reg, step->value);
    }
    return ADVS_OK;
}

AdvsStatus advs_script_parse(Script *script, char *text, const char *name,
                             const ScriptSyntax *syntax, AdvsError *error)
{
    *script = (Script){.chip = syntax->chip, .text = text, .chosen = syntax->title != NULL};
    snprintf(script->name, sizeof(script->name), "%s", name);
    TRY(parse_lines(script, error));
    if (syntax->title && strcasecmp(syntax->title, "all") != 0)
        TRY(keep_title(script, syntax->title, error));
    script->seven_bit = syntax->seven_bit || looks_seven_bit(script);
    return find_maps(script, script->seven_bit, error);
}

void advs_script_clear(Script *script)
{
    free(script->text);
    free(script->steps);
    *script = (Script){0};
}

/* The DPLL map's usual address is also the IO map's in 7-bit form. */
static const ScriptStep *find_doubtful_write(const Script *script)
{
    static const uint8_t dpll_registers[] = {0xB5, 0xC3, 0xCF, 0xDB};
    for (size_t i = 0; !script->seven_bit && i < script->count; i++) {
        const ScriptStep *step = &script->steps[i];
        if (step->map == MAP_DPLL && !memchr(dpll_registers, step->reg, sizeof(dpll_registers)))
            return step;
    }
    return NULL;
}

AdvsStatus advs_script_check(const Script *script, AdvsError *error)
{
    char list[700];
    const int titles = list_titles(script, "", list, sizeof(list));
    if (titles > 1 && !script->chosen)
        return FAIL(error, ADVS_ERR_INPUT,
                    "%s holds %d scripts; choose with advctl's --title TEXT or --title all "
                    "('advctl explain' then prints that one alone):%s",
                    script->name, titles, list);
    const uint8_t other_io = advs_has_maps(script->chip) ? ADV7802_ADDRESS : IO_ADDRESS;
    bool to_any_map = false, to_io = false, to_other_io = false;
    for (size_t i = 0; i < script->count; i++) {
        const ScriptStep *step = &script->steps[i];
        to_any_map |= step->map != MAP_NONE;
        to_io |= step->map == MAP_IO;
        to_other_io |= (step->address & ~ADDRESS_ALSB) == other_io;
    }
    if (to_other_io && !to_io)
        return FAIL(error, ADVS_ERR_INPUT,
                    "%s writes to address %02X, so it is for %s and not the %s; check --chip",
                    script->name, other_io,
                    other_io == IO_ADDRESS ? "an ADV7619 or ADV7612" : "an ADV7802 or its like",
                    advs_chip_name(script->chip));
    const ScriptStep *doubtful = to_io ? NULL : find_doubtful_write(script);
    if (doubtful)
        return FAIL(error, ADVS_ERR_INPUT,
                    "%s, line %d: 4C is the DPLL map, which has no known register %02X, and "
                    "nothing is written to 98. If the addresses are 7-bit, give advctl --seven-bit "
                    "('advctl explain' then prints them as 8-bit); if not, start with '98 F8 4C'",
                    script->name, doubtful->line, doubtful->reg);
    if (!to_any_map && advs_has_maps(script->chip))
        return FAIL(error, ADVS_ERR_INPUT,
                    "%s has no write to the %s; its lines should look like '98 03 54'",
                    script->name, advs_chip_name(script->chip));
    return ADVS_OK;
}

void advs_script_replay(const Script *script, ScriptOutcome *outcome)
{
    *outcome = (ScriptOutcome){0};
    advs_image_reset(&outcome->value);
    for (size_t i = 0; i < script->count; i++) {
        const ScriptStep *step = &script->steps[i];
        if (step->kind != STEP_WRITE || step->map == MAP_NONE)
            continue;
        if (advs_is_reset(step->map, step->reg, step->value)) {
            *outcome = (ScriptOutcome){.resets = true};
            advs_image_reset(&outcome->value);
            continue;
        }
        uint8_t *byte = &outcome->value.at[step->map][step->reg];
        *byte = (*byte & ~step->mask) | (step->value & step->mask);
        outcome->written.at[step->map][step->reg] |= step->mask;
    }
}
