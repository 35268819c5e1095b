/* Walks source code, keeping track of the function, the table and the conditions around each row.
 */
#include <stdlib.h>

#include "chip/listings/calls.h"
#include "chip/listings/readers.h"

enum { DEEPEST_BLOCK = 64, LONGEST_ROW = 5 };

/* What an "else" needs to know of the conditions before it. It is kept in that token's value. */
typedef enum Earlier { EARLIER_UNKNOWN, EARLIER_TAKEN, EARLIER_FALSE } Earlier;

typedef struct Block {
    Span span;
    int branch; /* 0 if it always runs */
} Block;

typedef struct Walker {
    Rows *rows;
    Tokens *tokens;
    bool hardware, python;
    bool collecting;   /* the first of two passes only finds the sections' names */
    Symbols names;     /* of sections */
    int first_section; /* in hardware, of this module or case statement */
    Token module;
    int function, function_end;
    int table, table_end;
    Block blocks[DEEPEST_BLOCK];
    int depth;
    Token writer; /* the last function that was found to write */
} Walker;

static const Token *token_at(const Walker *walker, int at)
{
    return &walker->tokens->at[at < 0 ? walker->tokens->count : MIN(at, walker->tokens->count)];
}

static bool is(const Walker *walker, int at, const char *choices)
{
    return advs_token_is(token_at(walker, at), choices);
}

static int after(const Walker *walker, int at)
{
    return advs_token_after(walker->tokens, MIN(at, walker->tokens->count));
}

static void add(Walker *walker, int at, Row row)
{
    if (walker->collecting)
        return;
    for (const Block *block = walker->blocks; block < walker->blocks + walker->depth; block++) {
        if (block->branch && at >= block->span.first) {
            row.depth++;
            row.branch = block->branch;
        }
    }
    row.mask &= token_at(walker, at)->mask;
    advs_rows_add(walker->rows, at < walker->table_end ? walker->table : walker->function, row);
}

/* The name's token remembers its section for the second pass. In hardware, a table is the many
 * assignments to one name. */
static int open_section(Walker *walker, int at)
{
    Token *name = &walker->tokens->at[at];
    const Symbol *known = advs_symbol_find(&walker->names, name);
    if (walker->hardware && known && known->value.number >= walker->first_section)
        return (int)known->value.number;
    if (!name->value)
        name->value = advs_rows_add_section(walker->rows, name);
    if (name->value != OUTSIDE)
        walker->rows->sections[name->value].module = walker->module;
    advs_symbol_set(&walker->names, (Symbol){*name, {.number = name->value}});
    return (int)name->value;
}

/* The first of the signs or words at this level of brackets, or else where that level ends. */
static int find(const Walker *walker, int at, const char *choices)
{
    while (at < walker->tokens->count && !is(walker, at, choices) &&
           !advs_token_closes(token_at(walker, at)))
        at = after(walker, at);
    return at;
}

/* The first token after this one that starts a line no deeper than indent. */
static int find_line(const Walker *walker, int at, int indent)
{
    do
        at = after(walker, at);
    while (at < walker->tokens->count && !advs_token_closes(token_at(walker, at)) &&
           (token_at(walker, at)->indent < 0 || token_at(walker, at)->indent > indent));
    return at;
}

static int indented_end(const Walker *walker, int at)
{
    return find_line(walker, at, MAX(token_at(walker, at)->indent, 0));
}

/* What the "if", "elif", "else" or "switch" at this token governs. */
static Span body_of(const Walker *walker, int at)
{
    if (walker->python) {
        Span body = {at, indented_end(walker, at)};
        while (body.first < body.end && !is(walker, body.first, ":"))
            body.first = after(walker, body.first);
        return body;
    }
    const int first = is(walker, at, "else") ? at + 1 : after(walker, at + 1);
    return (Span){first, after(walker, find(walker, first, "; {"))};
}

/* Moves *at into the branch, or past one that can never run. */
static AdvsStatus take_condition(Walker *walker, int *at, AdvsError *error)
{
    const Span body = body_of(walker, *at);
    Value holds = advs_evaluate(walker->tokens, (Span){*at + 1, body.first});
    if (is(walker, *at, "else") || is(walker, *at + 1, "__name__"))
        holds = (Value){true, .number = 1};
    holds.known &= !is(walker, *at, "switch");
    /* In C, "else if" goes on with the chain that the else belongs to. */
    const Token *link = token_at(walker, *at - (is(walker, *at - 1, "else") && !walker->python));
    const Earlier earlier = advs_token_is(link, "else elif") ? (Earlier)link->value : EARLIER_FALSE;
    const bool is_dead = earlier == EARLIER_TAKEN || (holds.known && !holds.number);
    const bool is_sure = earlier == EARLIER_FALSE && holds.known;
    if (is(walker, body.end, "else elif") &&
        (!walker->python || token_at(walker, body.end)->indent == link->indent))
        walker->tokens->at[body.end].value = is_dead   ? earlier
                                             : is_sure ? EARLIER_TAKEN
                                                       : EARLIER_UNKNOWN;
    if (walker->depth == DEEPEST_BLOCK)
        return FAIL(error, ADVS_ERR_INPUT, "the code is nested too deeply at line %d", link->line);
    walker->blocks[walker->depth++] = (Block){body, is_sure ? 0 : *at + 1};
    *at = is_dead ? MAX(body.end, *at + 1) : *at + 1;
    return ADVS_OK;
}

/* The name that the assignment at this token is to: "rom" in "u8 rom[][3] PROGMEM =". */
static int find_target(const Walker *walker, int at)
{
    enum { LONGEST_TARGET = 32 };
    const int parent = token_at(walker, at)->parent;
    int target = -1;
    for (int i = at - 1; i >= MAX(at - LONGEST_TARGET, 0) && i > parent; i--) {
        const Token *token = token_at(walker, i);
        if (token->parent != parent)
            continue;
        if (advs_token_is(token, "; } => begin then else"))
            break;
        const bool is_declared =
            (is(walker, i + 1, "[") && !is(walker, i - 1, ":")) ||
            is(walker, i - 1, "constant signal") ||
            (token->indent >= 0 && is(walker, i + 1, ":") && !walker->hardware);
        if (token->kind == TOKEN_WORD && (target < 0 || is_declared))
            target = i;
        if (target >= 0 && token->indent >= 0)
            break;
    }
    return target;
}

/* Gives where to go on. */
static int take_assignment(Walker *walker, int at)
{
    const int target = find_target(walker, at);
    const Token *first = token_at(walker, at + 1);
    if (target < 0 ||
        (walker->hardware ? token_at(walker, at)->parent >= 0 : !advs_token_opens(first)))
        return at + 1;
    /* In C, round brackets are arithmetic or a cast. */
    if (walker->tokens->language == LANGUAGE_C && is(walker, at + 1, "(") &&
        !is(walker, find(walker, at + 2, ","), ","))
        return at + 1;
    walker->table = open_section(walker, target);
    walker->table_end = walker->hardware ? find(walker, at, "; then") : after(walker, at + 1);
    if (walker->hardware && first->kind == TOKEN_WORD &&
        !advs_tokens_same(first, token_at(walker, target)))
        add(walker, at, advs_row_vague(advs_row(ROW_UNREAD, first->line), "the entry is computed"));
    return at + 1;
}

static bool take_items(Walker *walker, const Item *items, int count, RowForm form)
{
    const int at = items[0].span.first;
    const bool in_table = at < walker->table_end && !walker->rows->out_of_memory;
    /* Outside a table, only numbers make a row of what may be any tuple. */
    if (!in_table && !items[0].value.known && !items[count - 1].value.known)
        return false;
    Row row = advs_row(ROW_WRITE, token_at(walker, at)->line);
    row.form = form;
    const Map table_map = in_table && count == 2
                              ? advs_map_in_name(&walker->rows->sections[walker->table].name)
                              : MAP_NONE;
    if (!advs_row_from_items(&row, walker->tokens, items, count, table_map))
        return false;
    add(walker, at, row);
    return true;
}

static bool take_group(Walker *walker, int at)
{
    Item items[MOST_ITEMS];
    const int count =
        advs_items_read(walker->tokens, (Span){at + 1, token_at(walker, at)->partner}, items);
    if (count == 1 && at < walker->table_end && is(walker, at, "{") && items[0].value.known &&
        (items[0].value.number == 0 || items[0].value.number == 0xFF)) {
        add(walker, at, advs_row(ROW_STOP, token_at(walker, at)->line));
        return true;
    }
    /* Four items on two lines are a row and a terminator. */
    const bool is_split = count > 3 && token_at(walker, items[3].span.first)->indent >= 0 &&
                          token_at(walker, items[2].span.first)->indent < 0;
    const RowForm form = is(walker, at - 1, "= += :=") ? FORM_LOOSE : FORM_GROUP;
    return count && count <= LONGEST_ROW && !is_split && take_items(walker, items, count, form);
}

/* A line of a table that has no brackets around its rows. Gives its end, or at if it is none. */
static int take_line(Walker *walker, int at)
{
    const int end = find_line(walker, at, INT32_MAX);
    Item items[MOST_ITEMS];
    const int count = advs_items_read(walker->tokens, (Span){at, end}, items);
    const int step = count % 3 ? count : 3;
    bool taken = false;
    for (int i = 0; i < count && (taken || !i); i += step)
        taken |= take_items(walker, items + i, step, FORM_LOOSE);
    return taken ? end : at;
}

/* An entry that is one number. Gives its end, or at if it is none. */
static int take_packed(Walker *walker, int at)
{
    const Token *first = token_at(walker, at);
    const bool joins = walker->tokens->language == LANGUAGE_VHDL && is(walker, at + 1, "&");
    if (first->bits < PACKED_7 && !joins)
        return at;
    const int end = find(walker, at + 1, ", ; when else :");
    const Value value = advs_evaluate(walker->tokens, (Span){at, end});
    Row row = advs_row(ROW_WRITE, first->line);
    if (!value.known) {
        row.address =
            first->bits >= 8 ? (int)(first->value >> (first->bits - 8) & 0xFF) : NO_ADDRESS;
        row.form = first->sized ? FORM_STATED : FORM_PACKED;
        add(walker, at, advs_row_unread(row, "the entry is computed"));
    } else if (advs_row_from_packed(&row, value)) {
        add(walker, at, row);
    }
    return end;
}

static void note_use(Walker *walker, int at)
{
    const Token *name = token_at(walker, at);
    const Symbol *section = advs_symbol_find(&walker->names, name);
    /* Outside a function, only Python runs anything. A name that defines a section has a value. */
    const bool runs = walker->function != OUTSIDE || walker->python;
    if (!section || name->value || !runs || at < walker->table_end)
        return;
    Row row = advs_row(ROW_USE, name->line);
    row.number = (int)section->value.number;
    row.is_call = is(walker, at + 1, "(");
    add(walker, at, row);
}

/* A word that a round bracket follows. Gives where to go on. */
static int take_call(Walker *walker, int at)
{
    const int end = after(walker, at + 1);
    const bool is_def = is(walker, at - 1, "def");
    if (walker->function == OUTSIDE &&
        (is_def || (walker->tokens->language == LANGUAGE_C && is(walker, end, "{")))) {
        walker->function = open_section(walker, at);
        walker->function_end = is_def ? indented_end(walker, at - 1) : after(walker, end);
        return end;
    }
    /* After a type, it is a declaration. */
    if (token_at(walker, at - 1)->kind == TOKEN_WORD && token_at(walker, at)->indent < 0 &&
        !is(walker, at - 1, "return else do await not and or if in then begin"))
        return end;
    Row row = advs_row(ROW_WRITE, token_at(walker, at)->line);
    if (!advs_row_from_call(&row, walker->tokens, at, &walker->writer)) {
        note_use(walker, at);
        return at + 2;
    }
    if (row.kind == ROW_WRITE)
        walker->writer = *token_at(walker, at);
    add(walker, at, row);
    return end;
}

/* Whether the bracket holds a call's arguments or an index. */
static bool follows_name(const Walker *walker, int opening)
{
    return is(walker, opening, "( [") && token_at(walker, opening)->indent < 0 &&
           ((token_at(walker, opening - 1)->kind == TOKEN_WORD &&
             !is(walker, opening - 1, "in return else")) ||
            is(walker, opening - 1, "]"));
}

/* Rows that have no brackets of their own. Gives their end, or at if there are none. */
static int take_bare_rows(Walker *walker, int at)
{
    const Token *token = token_at(walker, at);
    const bool in_table = at < walker->table_end;
    const bool is_pasted = token->parent < 0 && token->indent >= 0 && !walker->hardware;
    if (!(is_pasted || is(walker, at - 1, ", ( [ { = <= := => else")) ||
        follows_name(walker, token->parent))
        return at;
    const bool starts_line = token->indent >= 0 || advs_token_opens(token_at(walker, at - 1));
    const bool is_scalar = token->kind == TOKEN_NUMBER ||
                           (in_table && (token->kind == TOKEN_WORD || advs_token_is(token, "(")));
    const int end = starts_line && is_scalar ? take_line(walker, at) : at;
    if (end == at && token->kind == TOKEN_NUMBER && (walker->hardware || in_table || is_pasted))
        return take_packed(walker, at);
    return end;
}

/* Whatever may be a row, or lead to one. Gives where to go on. */
static int take_data(Walker *walker, int at)
{
    const Token *token = token_at(walker, at);
    if (walker->hardware && is(walker, at, "default others") && is(walker, at + 1, ": =>"))
        return find(walker, at, ";");
    if (walker->hardware && is(walker, at, "case casez casex module"))
        walker->first_section = (int)walker->rows->section_count;
    if (walker->hardware && is(walker, at, "module"))
        walker->module = *token_at(walker, at + 1);
    if (at >= walker->table_end && is(walker, at, walker->hardware ? "= <= :=" : "= +="))
        return take_assignment(walker, at);
    if (advs_token_opens(token) && !follows_name(walker, at) && take_group(walker, at))
        return after(walker, at);
    const int end = take_bare_rows(walker, at);
    if (end > at)
        return end;
    if (token->kind == TOKEN_WORD && is(walker, at + 1, "(") && follows_name(walker, at + 1) &&
        !is(walker, at, "if while for switch"))
        return take_call(walker, at);
    if (token->kind == TOKEN_WORD)
        note_use(walker, at);
    if (token->kind == TOKEN_STRING && follows_name(walker, token->parent) &&
        advs_token_has(token, "i2cset i2ctransfer")) {
        Row row = advs_row(ROW_UNREAD, token->line);
        row.is_command = true;
        add(walker, at, advs_row_unread(row, "the command is inside a string"));
    }
    return at + 1;
}

static AdvsStatus walk(Walker *walker, AdvsError *error)
{
    walker->function_end = walker->table_end = walker->depth = 0;
    walker->writer = (Token){0};
    for (int at = 0; at < walker->tokens->count;) {
        if (at >= walker->function_end)
            walker->function = OUTSIDE;
        while (walker->depth && at >= walker->blocks[walker->depth - 1].span.end)
            walker->depth--;
        /* In hardware, conditions only choose the table's next entry. */
        const Token *token = token_at(walker, at);
        const bool is_statement = token->kind == TOKEN_WORD && at >= walker->table_end &&
                                  (walker->python ? token->indent >= 0 : !walker->hardware);
        if (is_statement && is(walker, at, "case default") && walker->depth)
            walker->blocks[walker->depth - 1].branch = at;
        const bool is_else_if =
            !walker->python && is(walker, at, "else") && is(walker, at + 1, "if");
        if (is_statement && is(walker, at, "if elif else switch except") && !is_else_if)
            TRY(take_condition(walker, &at, error));
        else
            at = take_data(walker, at);
    }
    return ADVS_OK;
}

AdvsStatus advs_read_code(Rows *rows, Tokens *tokens, AdvsError *error)
{
    const bool hardware = advs_is_hardware(tokens->language);
    Walker walker = {rows, tokens, hardware, tokens->language == LANGUAGE_PYTHON,
                     .collecting = !hardware};
    AdvsStatus status = walker.collecting ? walk(&walker, error) : ADVS_OK;
    walker.collecting = false;
    if (status == ADVS_OK)
        status = walk(&walker, error);
    rows->out_of_memory |= walker.names.out_of_memory;
    free(walker.names.slots);
    return status;
}
