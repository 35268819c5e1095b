/* Decides which rows are the part's, and makes steps of them. */
#include "chip/listings/listing.h"

#include <stdio.h>
#include <stdlib.h>

#include "chip/listings/constants.h"
#include "chip/listings/readers.h"
#include "chip/listings/symbols.h"
#include "chip/registers/annotate.h"

enum {
    DEEPEST_USE = 16,
    MOST_ROWS = 1 << 21, /* functions that each call the next twice would soon have more */
    LONGEST_NAME = 60,
};

/* What a section has that is the part's, from the least to the most. */
typedef enum Content { NOTHING, VAGUE_ROWS, UNREAD_ROWS, WRITES } Content;

typedef struct Summary {
    Content own, all; /* all counts the sections that it uses */
    bool is_summed, is_open;
    bool is_used;    /* by a section that has a title */
    size_t title;    /* its step, plus 1 */
    size_t last_use; /* the expansion that last took this table in */
} Summary;

typedef struct Listing {
    Script *script;
    Rows *rows;
    Summary *sections;
    bool is_ours[MAP_SIZE]; /* by 8-bit address */
    size_t visits;
} Listing;

static Row *row_at(const Listing *listing, int index)
{
    return index == NO_ROW ? NULL : &listing->rows->at[index];
}

static Row *first_row(const Listing *listing, int section)
{
    return row_at(listing, listing->rows->sections[section].first);
}

static bool has_address(const Row *row)
{
    return row->kind <= ROW_UNREAD && row->address != NO_ADDRESS;
}

static bool is_io(const Listing *listing, const Row *row)
{
    return row->map == MAP_IO || (has_address(row) && (row->address & ~ADDRESS_ALSB) ==
                                                          advs_io_address(listing->script->chip));
}

static bool is_ours(const Listing *listing, const Row *row)
{
    return row->map != MAP_NONE || (has_address(row) && listing->is_ours[row->address]);
}

/* By which form more of the rows have one of the part's usual addresses. */
static bool looks_seven_bit(const Listing *listing)
{
    long balance = 0;
    for (const Row *row = listing->rows->at; row < listing->rows->at + listing->rows->count;
         row++) {
        if (!has_address(row) || row->is_command || row->is_vague)
            continue;
        if (row->address == advs_map_info(MAP_DPLL)->usual_address)
            balance += advs_is_dpll_register(row->reg) ? -1 : 1;
        else
            balance += (row->address < 0x80 && listing->is_ours[row->address << 1]) -
                       listing->is_ours[row->address];
    }
    return balance > 0;
}

/* A table's row whose address no device can have is its end, or a delay. All ones is either: after
 * a reset it is the wait for that. */
static void read_special_row(Row *row, const Row *before, bool seven_bit)
{
    const int length = row->reg << 8 | row->value;
    const bool is_last = row->next == NO_ROW, all_ones = length == 0xFFFF;
    const bool after_reset =
        before && before->kind == ROW_WRITE && advs_is_reset(MAP_IO, before->reg, before->value);
    if (row->address >= DELAY_ADDRESS && row->kind == ROW_WRITE && !is_last &&
        (!all_ones || after_reset)) {
        row->kind = ROW_DELAY;
        row->number = all_ones ? RESET_WAIT_MS : MIN(length, LONGEST_DELAY_MS);
    } else if (!row->address || (row->address >= DELAY_ADDRESS && (is_last || all_ones)) ||
               (is_last && (row->address & (seven_bit ? 0x80 : 0x01)))) {
        row->kind = ROW_STOP;
    }
}

static void settle_addresses(const Listing *listing, int section, bool seven_bit)
{
    const Row *before = NULL;
    bool has_writes = false, has_ended = false;
    for (Row *row = first_row(listing, section); row; row = row_at(listing, row->next)) {
        if (has_address(row) && !row->is_call)
            read_special_row(row, before, seven_bit);
        if (has_address(row) && !row->is_command && (row->address & (seven_bit ? 0x80 : 0x01))) {
            *row = advs_row_unread(*row, seven_bit
                                             ? "the other addresses are 7-bit, and this cannot be"
                                             : "the other addresses are 8-bit, and this is odd");
            row->address = NO_ADDRESS;
        } else if (has_address(row) && !row->is_command) {
            row->address <<= seven_bit;
        }
        if (has_ended && row->kind == ROW_WRITE)
            *row = advs_row_unread(*row, "it comes after the row that ends the table");
        has_writes |= row->kind == ROW_WRITE;
        has_ended |= has_writes && row->kind == ROW_STOP;
        before = row;
    }
}

static void find_addresses(Listing *listing, bool seven_bit)
{
    const Chip chip = listing->script->chip;
    Rows *rows = listing->rows;
    listing->is_ours[advs_io_address(chip)] =
        listing->is_ours[advs_io_address(chip) | ADDRESS_ALSB] = true;
    for (Map map = MAP_IO; advs_has_maps(chip) && map < MAP_COUNT; map++)
        listing->is_ours[advs_map_info(map)->usual_address] = true;
    seven_bit = seven_bit || looks_seven_bit(listing);
    for (size_t i = 0; i < rows->section_count; i++)
        settle_addresses(listing, (int)i, seven_bit);
    bool names_io = false;
    for (const Row *row = rows->at; row < rows->at + rows->count; row++) {
        names_io |= row->map == MAP_IO && advs_has_maps(chip);
        if (row->kind == ROW_WRITE && is_io(listing, row) && row->value &&
            advs_map_addressed_by(row->reg) != MAP_NONE)
            listing->is_ours[row->value & 0xFE] = true;
    }
    /* On its own, hdmi_write() could be for any chip. */
    for (Row *row = rows->at; !names_io && row < rows->at + rows->count; row++) {
        if (row->map != MAP_NONE) {
            *row = advs_row_vague(*row, "the file does not give the address");
            row->map = MAP_NONE;
        }
    }
}

/* Any three numbers can look like a write: an EDID's, or a colour's. So it takes one row that is
 * plainly the part's, or most rows at its addresses. */
static Content own_content(const Listing *listing, int section)
{
    size_t count = 0, ours = 0;
    bool is_plain = false, has_io = false;
    RowForm best = FORM_PACKED;
    Content content = NOTHING;
    for (const Row *row = first_row(listing, section); row; row = row_at(listing, row->next)) {
        if (row->kind > ROW_UNREAD)
            continue;
        content = MAX(content, row->kind == ROW_WRITE ? WRITES
                               : row->is_vague        ? VAGUE_ROWS
                                                      : UNREAD_ROWS);
        if (row->is_vague)
            continue;
        count++;
        ours += is_ours(listing, row);
        has_io |= is_io(listing, row);
        best = MAX(best, row->form);
        is_plain |= row->is_command ||
                    (row->form == FORM_STATED && (is_ours(listing, row) || !has_address(row))) ||
                    (row->form == FORM_GROUP && is_io(listing, row));
    }
    const bool is_likely =
        2 * ours > count && (has_io || best >= (ours > 1 ? FORM_LOOSE : FORM_GROUP));
    return is_plain || is_likely || content == VAGUE_ROWS ? content : NOTHING;
}

static bool is_live_use(const Listing *listing, const Row *row)
{
    return row->kind == ROW_USE && listing->sections[row->number].all >= UNREAD_ROWS;
}

static bool takes_effect(const Listing *listing, const Row *row, Content own)
{
    return is_live_use(listing, row) || (row->kind == ROW_WRITE && own == WRITES);
}

/* Writing both sides of an "if" would be a guess. A condition around everything decides nothing. */
static void doubt_conditions(const Listing *listing, int section)
{
    const Content own = listing->sections[section].own;
    const Row *outermost = NULL;
    bool has_rivals = false;
    for (const Row *row = first_row(listing, section); row; row = row_at(listing, row->next)) {
        if (!takes_effect(listing, row, own) || (outermost && row->depth > outermost->depth))
            continue;
        has_rivals = outermost && row->depth == outermost->depth &&
                     (has_rivals || row->branch != outermost->branch);
        outermost = row;
    }
    for (Row *row = first_row(listing, section); row && outermost;
         row = row_at(listing, row->next)) {
        if (takes_effect(listing, row, own) && row->depth &&
            (has_rivals || row->depth > outermost->depth)) {
            *row = advs_row_unread(*row, "it depends on a condition at run time");
            listing->sections[section].own = MAX(own, UNREAD_ROWS);
        }
    }
}

/* NOLINTNEXTLINE(misc-no-recursion): DEEPEST_USE bounds it. */
static void sum_up(Listing *listing, int section, int depth)
{
    Summary *summary = &listing->sections[section];
    if (summary->is_summed || depth == DEEPEST_USE)
        return;
    summary->is_summed = true;
    summary->own = own_content(listing, section);
    for (const Row *row = first_row(listing, section); row; row = row_at(listing, row->next)) {
        if (row->kind == ROW_USE)
            sum_up(listing, row->number, depth + 1);
    }
    doubt_conditions(listing, section);
    Content all = MIN(summary->own, UNREAD_ROWS);
    for (const Row *row = first_row(listing, section); row; row = row_at(listing, row->next)) {
        if (takes_effect(listing, row, summary->own))
            all = MAX(all, row->kind == ROW_USE ? listing->sections[row->number].all : WRITES);
    }
    summary->all = all;
}

/* A function that only runs one other section is no script of its own. */
static bool is_alias(const Listing *listing, int section)
{
    int used = -1;
    for (const Row *row = first_row(listing, section); row; row = row_at(listing, row->next)) {
        if (!is_live_use(listing, row))
            continue;
        if (used >= 0 && used != row->number)
            return false;
        used = row->number;
    }
    return used >= 0 && listing->sections[section].own < UNREAD_ROWS;
}

static AdvsStatus add_row(const Listing *listing, const Row *row, AdvsError *error)
{
    Script *script = listing->script;
    const ScriptStep *last = &script->steps[script->count - 1];
    ScriptStep step = {STEP_DELAY, MAP_NONE, .line = row->line,
                       .milliseconds = (unsigned)row->number};
    if (row->kind != ROW_DELAY)
        step = (ScriptStep){row->kind == ROW_WRITE ? STEP_WRITE : STEP_UNREAD,
                            row->map,
                            (uint8_t)MAX(row->address, 0),
                            row->reg,
                            row->value,
                            row->mask,
                            .is_reading = row->is_reading,
                            .line = row->line,
                            .why = row->why};
    if (step.kind == STEP_UNREAD && last->kind == STEP_UNREAD && last->line == step.line)
        return ADVS_OK;
    return advs_script_add(script, step, error);
}

/* The section's rows, with those of the sections that it uses in their places. */
/* NOLINTNEXTLINE(misc-no-recursion): DEEPEST_USE bounds it. */
static AdvsStatus expand(Listing *listing, int section, Content least, int depth, AdvsError *error)
{
    Summary *summary = &listing->sections[section];
    if (summary->is_open || depth == DEEPEST_USE)
        return FAIL(error, ADVS_ERR_INPUT, "its calls go too deep at line %d; cut the table out",
                    listing->rows->sections[section].name.line);
    const size_t expansion = ++listing->visits;
    summary->is_open = true;
    summary->is_used |= depth > 0;
    for (const Row *row = first_row(listing, section); row; row = row_at(listing, row->next)) {
        if (++listing->visits > MOST_ROWS)
            return FAIL(error, ADVS_ERR_INPUT, "it has over %d writes; cut the table out",
                        MOST_ROWS);
        if (is_live_use(listing, row)) {
            /* One loop mentions its table several times. */
            Summary *used = &listing->sections[row->number];
            const bool is_repeat = used->is_open || (!row->is_call && used->last_use == expansion);
            used->last_use = expansion;
            if (!is_repeat)
                TRY(expand(listing, row->number, least, depth + 1, error));
        } else if (row->kind == ROW_DELAY || (row->kind <= ROW_UNREAD && summary->own >= least)) {
            TRY(add_row(listing, row, error));
        }
    }
    summary->is_open = false;
    return ADVS_OK;
}

static AdvsStatus add_title(Listing *listing, Symbols *taken, int section, AdvsError *error)
{
    const Token *name = &listing->rows->sections[section].name;
    const Token *module = &listing->rows->sections[section].module;
    char title[2 * LONGEST_NAME + 32] = "";
    if (module->length)
        advs_append(title, sizeof(title), "%.*s.", MIN(module->length, LONGEST_NAME), module->text);
    advs_append(title, sizeof(title), "%.*s", MIN(name->length, LONGEST_NAME), name->text);
    const Symbol *namesake = advs_symbol_find(taken, name);
    if (namesake && namesake->value.number == module->line)
        advs_append(title, sizeof(title), " at line %d", name->line);
    advs_symbol_set(taken, (Symbol){*name, {.number = module->line}});
    ScriptStep step = {STEP_TITLE, MAP_NONE, .line = name->line};
    step.is_unreadable = listing->sections[section].all < WRITES;
    TRY(advs_script_keep_text(listing->script, title, &step.title, error));
    listing->sections[section].title = listing->script->count + 1;
    return advs_script_add(listing->script, step, error);
}

static AdvsStatus add_sections(Listing *listing, Symbols *taken, AdvsError *error)
{
    const int count = (int)listing->rows->section_count;
    Content most = NOTHING;
    for (int i = 0; i < count; i++) {
        sum_up(listing, i, 0);
        most = MAX(most, listing->sections[i].all);
    }
    /* Vague rows are worth showing when they are all that there is. */
    const Content least = most == VAGUE_ROWS ? VAGUE_ROWS : UNREAD_ROWS;
    for (int i = 0; i < count; i++) {
        if (listing->sections[i].all < least || is_alias(listing, i))
            continue;
        TRY(add_title(listing, taken, i, error));
        TRY(expand(listing, i, least, 0, error));
    }
    for (const Summary *summary = listing->sections; summary < listing->sections + count;
         summary++) {
        if (summary->title)
            listing->script->steps[summary->title - 1].is_inner = summary->is_used;
    }
    return taken->out_of_memory ? FAIL_MEMORY(error) : ADVS_OK;
}

static AdvsStatus add_rows(Script *script, Rows *rows, bool seven_bit, AdvsError *error)
{
    if (!rows->count)
        return ADVS_OK;
    Listing listing = {script, rows, calloc(rows->section_count, sizeof(Summary))};
    if (!listing.sections)
        return FAIL_MEMORY(error);
    find_addresses(&listing, seven_bit);
    Symbols taken = {0};
    const AdvsStatus status = add_sections(&listing, &taken, error);
    free(taken.slots);
    free(listing.sections);
    return status;
}

static AdvsStatus add_assumption(Script *script, const Token *name, bool is_on, AdvsError *error)
{
    char text[LONGEST_NAME + 64];
    snprintf(text, sizeof(text), "the file does not define %.*s, so it is taken to be %s",
             MIN(name->length, LONGEST_NAME), name->text, is_on ? "on" : "off");
    ScriptStep step = {STEP_ASSUMPTION, MAP_NONE, .line = name->line};
    TRY(advs_script_keep_text(script, text, &step.why, error));
    return advs_script_add(script, step, error);
}

static AdvsStatus add_assumptions(Script *script, const Assumptions *assumptions, AdvsError *error)
{
    if (assumptions->on.length)
        TRY(add_assumption(script, &assumptions->on, true, error));
    for (int i = 0; i < assumptions->count; i++)
        TRY(add_assumption(script, &assumptions->off[i], false, error));
    return ADVS_OK;
}

AdvsStatus advs_listing_drop_dead(Script *script, AdvsError *error)
{
    Tokens tokens;
    Assumptions assumptions = {0};
    AdvsStatus status = advs_tokens_read(&tokens, script->text, error);
    if (status == ADVS_OK)
        status = advs_tokens_resolve(&tokens, script->text, &assumptions, error);
    free(tokens.at);
    return status == ADVS_OK ? add_assumptions(script, &assumptions, error) : status;
}

/* Replaces what rows had. */
static AdvsStatus read_code(Rows *rows, const char *text, Assumptions *assumptions,
                            AdvsError *error)
{
    Tokens tokens;
    advs_rows_clear(rows);
    advs_rows_init(rows);
    AdvsStatus status = advs_tokens_read(&tokens, text, error);
    if (status == ADVS_OK)
        status = advs_tokens_resolve(&tokens, NULL, assumptions, error);
    if (status == ADVS_OK)
        status = advs_read_code(rows, &tokens, error);
    free(tokens.at);
    return rows->out_of_memory ? FAIL_MEMORY(error) : status;
}

static AdvsStatus read_listing(Script *script, Rows *code, Rows *console, bool seven_bit,
                               AdvsError *error)
{
    Assumptions first = {0};
    advs_read_console(console, script->text);
    if (console->out_of_memory)
        return FAIL_MEMORY(error);
    TRY(read_code(code, script->text, &first, error));
    /* Each reader finds a little in the other's comments and strings. */
    if (console->writes > code->writes || (!code->writes && console->count > code->count))
        return add_rows(script, console, seven_bit, error);
    /* A whole driver may stand inside the #ifdef that builds it. */
    Assumptions taken = first;
    if (!code->writes && first.count == 1) {
        taken = (Assumptions){.on = first.off[0]};
        TRY(read_code(code, script->text, &taken, error));
    }
    TRY(add_assumptions(script, &taken, error));
    return add_rows(script, code, seven_bit, error);
}

AdvsStatus advs_listing_read(Script *script, bool seven_bit, AdvsError *error)
{
    Rows code = {0}, console;
    advs_rows_init(&console);
    const AdvsStatus status = read_listing(script, &code, &console, seven_bit, error);
    advs_rows_clear(&code);
    advs_rows_clear(&console);
    return status;
}
