#include "chip/registers/script.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/number.h"
#include "chip/listings/listing.h"
#include "chip/registers/annotate.h"
#include "chip/registers/titles.h"

enum { LINES_LISTED = 12 };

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
    } else if (*text == ';') {
        step->mask = advs_comment_mask(text + 1);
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
            return FAIL(error, ADVS_ERR_INPUT, "line %d: cannot read '%.60s'; %s", line, text,
                        expected);
        TRY(advs_script_add(script, step, error));
    }
    return ADVS_OK;
}

typedef struct Style {
    bool is_plain;  /* every line is in the vendor's style, or the first is and cannot be code */
    bool has_endif; /* without one, a line that starts with #if is a comment */
} Style;

static Style find_style(const char *text)
{
    enum { LONGEST_START = 128 };
    Style style = {true};
    bool is_first = true, is_decided = false;
    for (size_t length; *text; text += length + (text[length] != 0)) {
        text += strspn(text, " \t");
        length = strcspn(text, "\n");
        style.has_endif |= strncmp(text, "#endif", 6) == 0;
        if (is_decided || !length || is_comment(text))
            continue;
        char start[LONGEST_START] = "";
        memcpy(start, text, MIN(length, sizeof(start) - 1));
        const bool has_commas = start[0] != ':' && start[strcspn(start, ",;#/")] == ',';
        ScriptStep step = {0};
        /* Rows pasted from C are in this style too, until one is a terminator. */
        style.is_plain = !parse_line(start, &step) && !(has_commas && step.address == 0xFF);
        is_decided = !style.is_plain || (is_first && !has_commas);
        is_first = false;
    }
    return style;
}

/* In the vendor's style "# if" is prose, though C would obey it. */
static void hide_hash_comments(char *text)
{
    for (; *text; text += strspn(text, "\n")) {
        text = skip_blanks(text);
        if (text[0] == '#' && skip_blanks(text + 1) != text + 1)
            text[0] = text[1] = '/';
        text += strcspn(text, "\n");
    }
}

static AdvsStatus read_steps(Script *script, bool seven_bit, bool *is_listing, AdvsError *error)
{
    const Style style = find_style(script->text);
    if (!style.is_plain) {
        TRY(advs_listing_read(script, seven_bit, error));
        *is_listing = script->count && script->steps[script->count - 1].kind != STEP_ASSUMPTION;
        if (*is_listing)
            return ADVS_OK;
    } else if (style.has_endif) {
        hide_hash_comments(script->text);
        TRY(advs_listing_drop_dead(script, error));
    }
    AdvsError why;
    const AdvsStatus status = parse_lines(script, &why);
    if (status == ADVS_OK)
        return status;
    const bool was_tried_as_code = !style.is_plain && status == ADVS_ERR_INPUT;
    return FAIL(error, status, "%s%s", why.message,
                was_tried_as_code ? ". Nor was a table or a call found that writes to the part; "
                                    "docs/scripts.md lists the forms"
                                  : "");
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

static AdvsStatus widen_addresses(Script *script, bool seven_bit, AdvsError *error)
{
    for (size_t i = 0; i < script->count; i++) {
        ScriptStep *step = &script->steps[i];
        if (step->kind == STEP_WRITE && (step->address & (seven_bit ? 0x80 : 0x01)))
            return FAIL(error, ADVS_ERR_INPUT, "%s, line %d: %02X is not %s", script->name,
                        step->line, step->address,
                        seven_bit ? "a 7-bit address; leave out `seven-bit`"
                                  : "an 8-bit write address; for 7-bit ones give `seven-bit`");
        step->address <<= seven_bit;
    }
    return ADVS_OK;
}

/* One part may be written at both of its addresses: SAMPLE_ALSB takes it to the second, and a reset
 * brings it back. Any other change of address is a change of part. */
static bool is_for_two_parts(const Script *script)
{
    const ScriptStep *before = NULL;
    bool has_sampled = false;
    for (size_t i = 0; i < script->count; i++) {
        const ScriptStep *step = &script->steps[i];
        if (step->kind != STEP_WRITE ||
            (step->address & ~ADDRESS_ALSB) != advs_io_address(script->chip))
            continue;
        const bool samples =
            advs_has_maps(script->chip) && step->reg == SAMPLE_ALSB_REGISTER && (step->value & 1);
        if (before && step->address > before->address && !has_sampled)
            return true;
        if (before && step->address < before->address && !samples &&
            !advs_is_reset(MAP_IO, before->reg, before->value))
            return true;
        has_sampled = samples || (has_sampled && !advs_is_reset(MAP_IO, step->reg, step->value));
        before = step;
    }
    return false;
}

static void find_maps(Script *script, bool second_part)
{
    MapTracker tracker;
    advs_tracker_init(&tracker, script->chip);
    bool is_others[MAP_SIZE] = {0}; /* the addresses of the part that is not kept */
    uint8_t other_io = 0;
    if (is_for_two_parts(script)) {
        script->io_address = advs_io_address(script->chip) | (second_part ? ADDRESS_ALSB : 0);
        other_io = script->io_address ^ ADDRESS_ALSB;
        is_others[other_io] = true;
    }
    for (size_t i = 0; i < script->count; i++) {
        ScriptStep *step = &script->steps[i];
        if (step->kind != STEP_WRITE && step->kind != STEP_UNREAD)
            continue;
        step->is_other_part = step->map == MAP_NONE && is_others[step->address];
        if (step->map != MAP_NONE)
            step->address = tracker.address[step->map] ? tracker.address[step->map]
                                                       : advs_map_info(step->map)->usual_address;
        else if (!step->is_other_part)
            step->map = advs_tracker_find(&tracker, step->address);
        if (step->kind != STEP_WRITE || (step->is_reading && step->reg == IO_RESET_REGISTER))
            continue;
        advs_tracker_write(&tracker, step->map, step->reg, step->value);
        const bool is_other_io = other_io && step->address == other_io;
        if ((is_other_io || step->map == MAP_IO) && advs_map_addressed_by(step->reg) != MAP_NONE &&
            (step->value & 0xFC) != advs_io_address(script->chip))
            is_others[step->value & 0xFE] = is_other_io;
    }
}

AdvsStatus advs_script_parse(Script *script, char *text, const char *name,
                             const ScriptSyntax *syntax, AdvsError *error)
{
    *script = (Script){.chip = syntax->chip, .text = text, .chosen = syntax->title != NULL};
    snprintf(script->name, sizeof(script->name), "%s", name);
    script->is_blank = !text[strspn(text, " \t\n")];
    bool is_listing = false;
    AdvsError why;
    const AdvsStatus status = read_steps(script, syntax->seven_bit, &is_listing, &why);
    if (status == ADVS_ERR_MEMORY)
        return FAIL_MEMORY(error);
    if (status != ADVS_OK)
        return FAIL(error, status, "%s, %s", name, why.message);
    TRY(advs_titles_keep(script, syntax->title, error));
    /* A listing's addresses have been settled over all of its tables. */
    script->seven_bit = !is_listing && (syntax->seven_bit || looks_seven_bit(script));
    TRY(widen_addresses(script, script->seven_bit, error));
    find_maps(script, syntax->second_part);
    return ADVS_OK;
}

static const ScriptStep *find_doubtful_write(const Script *script)
{
    for (size_t i = 0; !script->seven_bit && i < script->count; i++) {
        const ScriptStep *step = &script->steps[i];
        if (step->kind == STEP_WRITE && step->map == MAP_DPLL && !step->is_reading &&
            !advs_is_dpll_register(step->reg))
            return step;
    }
    return NULL;
}

AdvsStatus advs_script_check_meaning(const Script *script, AdvsError *error)
{
    char list[TITLE_LIST_SIZE];
    const int titles = advs_titles_list(script, "", list);
    if (titles > 1 && !script->chosen)
        return FAIL(
            error, ADVS_ERR_INPUT,
            "%s holds %d scripts; choose with advctl's --title: one, several joined by commas, "
            "or all ('advctl explain' then prints just that):%s",
            script->name, titles, list);
    const uint8_t other_io = advs_has_maps(script->chip) ? ADV7802_ADDRESS : IO_ADDRESS;
    bool to_any_map = false, to_io = false, to_other_io = false;
    for (size_t i = 0; i < script->count; i++) {
        const ScriptStep *step = &script->steps[i];
        if (step->kind != STEP_WRITE)
            continue;
        to_any_map |= step->map != MAP_NONE;
        to_io |= step->map == MAP_IO;
        to_other_io |= (step->address & ~ADDRESS_ALSB) == other_io;
    }
    if (to_other_io && !to_io)
        return FAIL(error, ADVS_ERR_INPUT,
                    "%s writes to address %02X, so it is for %s and not the %s; check `chip`",
                    script->name, other_io,
                    other_io == IO_ADDRESS ? "an HDMI receiver" : "an ADV7802 or its like",
                    advs_chip_name(script->chip));
    const ScriptStep *doubtful = to_io ? NULL : find_doubtful_write(script);
    if (doubtful)
        return FAIL(error, ADVS_ERR_INPUT,
                    "%s, line %d: 4C is the DPLL map, which has no known register %02X, and "
                    "nothing is written to 98. If the addresses are 7-bit, give advctl --seven-bit "
                    "('advctl explain' then prints them as 8-bit); if not, start with '98 F8 4C'",
                    script->name, doubtful->line, doubtful->reg);
    if (!to_any_map && advs_script_list_unread(script, false, list, sizeof(list)))
        return FAIL(error, ADVS_ERR_INPUT,
                    "%s has no write to the %s that can be read; 'advctl explain' says what is "
                    "wrong with %s",
                    script->name, advs_chip_name(script->chip), list);
    if (!to_any_map && (advs_has_maps(script->chip) || script->is_blank))
        return FAIL(error, ADVS_ERR_INPUT,
                    "%s has no write to the %s; its lines should look like '98 03 54'",
                    script->name, advs_chip_name(script->chip));
    return ADVS_OK;
}

size_t advs_script_list_unread(const Script *script, bool settings_only, char *list, size_t size)
{
    size_t count = 0;
    char numbers[LINES_LISTED * 16] = "";
    for (size_t i = 0; i < script->count; i++) {
        const ScriptStep *step = &script->steps[i];
        const bool is_aside = step->map == MAP_EDID || step->map == MAP_REPEATER ||
                              step->map == MAP_CEC || (step->map == MAP_NONE && step->address);
        if (step->kind == STEP_UNREAD && !(settings_only && is_aside) && ++count <= LINES_LISTED)
            advs_append(numbers, sizeof(numbers), "%s%d", count > 1 ? ", " : "", step->line);
    }
    snprintf(list, size, "line%s %s", count == 1 ? "" : "s", numbers);
    if (count > LINES_LISTED)
        advs_append(list, size, " and %zu more", count - LINES_LISTED);
    return count;
}

AdvsStatus advs_script_check(const Script *script, AdvsError *error)
{
    TRY(advs_script_check_meaning(script, error));
    char list[TITLE_LIST_SIZE];
    if (advs_script_list_unread(script, true, list, sizeof(list)))
        return FAIL(error, ADVS_ERR_INPUT,
                    "%s: cannot read %s, which may set the part up; 'advctl explain' says why, and "
                    "prints the rest as a script that can be used",
                    script->name, list);
    return ADVS_OK;
}
