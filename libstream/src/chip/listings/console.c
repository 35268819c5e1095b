/* Shell scripts and terminal logs. Their addresses are always in 7-bit form. */
#include <stdlib.h>

#include "base/number.h"
#include "chip/listings/readers.h"
#include "chip/listings/symbols.h"
#include "chip/registers/steps.h"

enum { MOST_WORDS = 48, DUMP_ROW = 16, IDENTITY_REGISTER = 0xEA, IDENTITY_HIGH = 0x20 };

typedef struct Command {
    Token words[MOST_WORDS + 2]; /* two empty ones follow the last */
    int count;
    bool is_cut; /* it has more words than that */
} Command;

typedef struct Console {
    Rows *rows;
    Symbols variables, functions;
    int line;
    uint8_t mask; /* from the line's comment */
    int section;
    int depth, branch;
    /* The last function that passes its arguments on to i2cset, and that command. */
    Token wrapper;
    Command wrapped;
    Token bus; /* of the first write to an IO map */
    int dump_address;
    size_t dump_start; /* the first row of the dump being read */
} Console;

static void add(Console *console, Row row)
{
    row.is_command = row.is_call = true;
    row.depth = console->depth;
    row.branch = console->branch;
    row.mask &= console->mask;
    advs_rows_add(console->rows, console->section, row);
}

/* Without quotes, and without the "$" and braces of a variable. */
static Token bare(Token word, bool *is_variable)
{
    *is_variable = false;
    for (; word.length && strchr("\"'${", *word.text); word.text++, word.length--)
        *is_variable |= *word.text == '$';
    while (word.length && strchr("\"'}", word.text[word.length - 1]))
        word.length--;
    return word;
}

static bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

/* Negative if it is not known. Like i2c-tools, this takes a leading 0 for octal. */
static int64_t number_of(const Console *console, Token given)
{
    bool is_variable;
    const Token word = bare(given, &is_variable);
    if (is_variable) {
        const Symbol *symbol = advs_symbol_find(&console->variables, &word);
        return symbol && symbol->value.known ? symbol->value.number : -1;
    }
    if (!word.length || !is_digit(*word.text))
        return -1;
    char *end;
    const long number = strtol(word.text, &end, 0);
    return end == word.text + word.length ? number : -1;
}

static bool is_byte(int64_t number)
{
    return number >= 0 && number <= 0xFF;
}

static Row row_to(const Console *console, int64_t address)
{
    Row row = advs_row(ROW_WRITE, console->line);
    row.address = address >= 0 && address < 0x80 ? (int)address << 1 : NO_ADDRESS;
    return row;
}

/* The register, then the values for it and the registers after it. A register alone is no write. */
static void add_writes(Console *console, Row row, const Token *words, int count)
{
    const int64_t reg = count ? number_of(console, *words) : -1;
    bool known = row.address != NO_ADDRESS && is_byte(reg) && is_byte(reg + count - 2);
    for (int i = 1; i < count; i++)
        known &= is_byte(number_of(console, words[i]));
    if (!known && count != 1)
        add(console, advs_row_unread(row, "the address, the register or the value is computed"));
    for (int i = 1; known && i < count; i++) {
        row.reg = (uint8_t)(reg + i - 1);
        row.value = (uint8_t)number_of(console, words[i]);
        add(console, row);
    }
}

/* i2cset [-f] [-y] [-m MASK] BUS ADDRESS REGISTER VALUE... [MODE] */
static void read_i2cset(Console *console, const Token *word, const Token *end)
{
    int64_t mask = 0xFF;
    for (; word < end && *word->text == '-'; word++) {
        if (word->text[word->length - 1] == 'm' && word + 1 < end)
            mask = number_of(console, *++word);
    }
    if (end - word < 3)
        return;
    Row row = row_to(console, number_of(console, word[1]));
    row.mask = (uint8_t)mask;
    bool is_variable;
    const Token bus = bare(*word, &is_variable);
    if (!console->bus.length && (row.address & ~ADDRESS_ALSB) == IO_ADDRESS)
        console->bus = bus;
    if (console->bus.length && !advs_tokens_same(&console->bus, &bus))
        add(console, advs_row_unread(row, "it is for another bus than the lines before it"));
    else if (!is_byte(mask) || advs_token_is(end - 1, "w s wp sp bp cp"))
        add(console, advs_row_unread(row, "it is not a plain write of bytes"));
    else
        add_writes(console, row, word + 2, (int)(end - word) - 2 - advs_token_is(end - 1, "b c i"));
}

/* i2ctransfer [-y] BUS w2@ADDRESS REGISTER VALUE, with any number of such messages */
static void read_i2ctransfer(Console *console, const Token *word, const Token *end)
{
    int64_t address = -1;
    for (; word < end; word++) {
        if (word->length < 2 || !strchr("rw", word->text[0]) || !is_digit(word->text[1]))
            continue;
        char *rest;
        const long size = strtol(word->text + 1, &rest, 10);
        if (*rest == '@')
            address = number_of(console, advs_word(rest + 1, word->text + word->length - rest - 1));
        if (word->text[0] == 'w')
            add_writes(console, row_to(console, address), word + 1,
                       size < end - word ? (int)size : 0);
    }
}

/* 1 for $1, and so on; else 0. */
static int argument_number(const Token *given)
{
    bool is_variable;
    const Token word = bare(*given, &is_variable);
    return is_variable && word.length == 1 && is_digit(*word.text) ? *word.text - '0' : 0;
}

static void read_tool(Console *console, const Command *command, bool may_wrap)
{
    const Token *word = command->words, *end = word + command->count;
    /* A prompt or sudo may come first. */
    while (word < end && !advs_token_has(word, "i2cset i2ctransfer"))
        word++;
    if (word == end)
        return;
    if (command->is_cut) {
        add(console, advs_row_unread(row_to(console, -1), "the command is too long"));
    } else if (may_wrap && console->section != OUTSIDE && end - word > 2 &&
               (argument_number(end - 1) || argument_number(end - 2))) {
        console->wrapper = console->rows->sections[console->section].name;
        console->wrapped = *command;
    } else {
        (advs_token_has(word, "i2cset") ? read_i2cset : read_i2ctransfer)(console, word + 1, end);
    }
}

static void call_wrapper(Console *console, const Token *words, int count)
{
    Command filled = console->wrapped;
    for (Token *word = filled.words; word < filled.words + filled.count; word++) {
        if (argument_number(word) && argument_number(word) < count)
            *word = words[argument_number(word)];
    }
    read_tool(console, &filled, false);
}

static void read_assignment(Console *console, const Token *word, const char *equals)
{
    const Token name = advs_word(word->text, equals - word->text);
    const int64_t number =
        number_of(console, advs_word(equals + 1, word->length - name.length - 1));
    advs_symbol_set(&console->variables,
                    (Symbol){name, {number >= 0 && !console->depth, .number = number}});
}

static void read_sleep(Console *console, const Token *words)
{
    double length = (double)number_of(console, words[1]);
    if (length < 0 && !advs_scan_real(words[1].text, &length))
        length = -1;
    add(console,
        advs_row_delay(console->line, length * (advs_token_is(words, "sleep") ? 1e3 : 1e-3)));
}

/* "name()", "name ()" or "function name". Gives the first word after that. */
static const Token *take_function(Console *console, const Token *word)
{
    const bool has_keyword = advs_token_is(word, "function") && word[1].length;
    Token name = word[has_keyword];
    const char *brackets = memchr(name.text, '(', name.length);
    const bool is_joined = brackets && brackets > name.text && brackets[1] == ')';
    if (!has_keyword && !is_joined && !advs_token_is(word + 1, "()"))
        return word;
    name.length = is_joined ? (int)(brackets - name.text) : name.length;
    name.line = console->line;
    console->section = advs_rows_add_section(console->rows, &name);
    advs_symbol_set(&console->functions, (Symbol){name, {.number = console->section}});
    word += has_keyword + 1;
    return word + advs_token_is(word, "()");
}

/* Takes the words that open and close blocks off the front. Gives the first word left. */
static const Token *take_blocks(Console *console, const Token *word)
{
    for (; advs_token_is(word, "{ } then else elif fi case esac do export local readonly");
         word++) {
        if (advs_token_is(word, "}"))
            console->section = OUTSIDE;
        console->depth += advs_token_is(word, "then case");
        console->depth -= console->depth && advs_token_is(word, "fi elif esac");
        console->branch += advs_token_is(word, "then else case");
    }
    const bool is_label = console->depth && word->length && word->text[word->length - 1] == ')';
    console->branch += is_label;
    return word + is_label;
}

static void read_command(Console *console, const Command *command)
{
    const Token *word = take_blocks(console, take_function(console, command->words));
    const int count = (int)(command->words + command->count - word);
    if (!count || advs_token_is(word, "echo printf which command type"))
        return;
    const char *equals = memchr(word->text, '=', word->length);
    const Symbol *function = advs_symbol_find(&console->functions, word);
    if (equals && count == 1) {
        read_assignment(console, word, equals);
    } else if (advs_token_is(word, "for") && count > 1) {
        advs_symbol_set(&console->variables, (Symbol){word[1]});
    } else if (advs_token_is(word, "sleep usleep") && count > 1) {
        read_sleep(console, word);
    } else if (advs_tokens_same(word, &console->wrapper)) {
        call_wrapper(console, word, count);
    } else if (function) {
        Row row = advs_row(ROW_USE, console->line);
        row.number = (int)function->value.number;
        add(console,
            count > 2 ? advs_row_unread(row, "the function's arguments are not followed") : row);
    } else {
        read_tool(console, command, true);
    }
}

/* Gives where the next command starts, or the end of the line. */
static const char *split_command(Console *console, const char *at, Command *command)
{
    command->count = 0;
    command->is_cut = false;
    for (bool redirected = false;;) {
        at += strspn(at, " \t");
        if (at[0] == '\\' && at[1] == '\n') {
            console->line++;
            at += 2;
            continue;
        }
        if (*at == '#')
            at += strcspn(at, "\n");
        const size_t length = strcspn(at, " \t\n;|&");
        if (!length)
            break;
        redirected |= memchr(at, '>', MIN(length, 2)) && command->count > 1;
        command->is_cut |= !redirected && command->count == MOST_WORDS;
        if (!redirected && !command->is_cut)
            command->words[command->count++] = advs_word(at, length);
        at += length;
    }
    command->words[command->count] = command->words[command->count + 1] = advs_word("", 0);
    return at + strspn(at, ";|&");
}

static int hex_pair(const char *text)
{
    int64_t value;
    const bool is_hex =
        text[0] && text[1] && advs_parse_integer((char[]){'0', 'x', text[0], text[1], 0}, &value);
    return is_hex ? (int)value : -1;
}

/* A dump whose command line was not kept can still be the IO map's, by the part's identity. */
static void claim_dump(Console *console)
{
    console->dump_address = IO_ADDRESS >> 1;
    for (size_t i = console->dump_start; i < console->rows->count; i++) {
        Row *row = &console->rows->at[i];
        if (row->is_reading) {
            row->kind = ROW_WRITE;
            row->address = IO_ADDRESS;
        }
    }
}

/* "e0: 00 00 XX ...", with three columns for each register. */
static bool read_dump_row(Console *console, const char *line, const char *end)
{
    const int first = hex_pair(line);
    if (first < 0 || first % DUMP_ROW || end - line < 6 || line[2] != ':' || line[3] != ' ' ||
        (end - line > 6 && line[6] != ' '))
        return false;
    if (!first)
        console->dump_start = console->rows->count;
    for (int i = 0; i < DUMP_ROW && 6 + 3 * i <= end - line; i++) {
        const int value = hex_pair(line + 4 + 3 * (size_t)i);
        if (console->dump_address < 0 && first + i == IDENTITY_REGISTER && value == IDENTITY_HIGH)
            claim_dump(console);
        Row row = row_to(console, console->dump_address);
        row.is_reading = true;
        row.reg = (uint8_t)(first + i);
        row.value = (uint8_t)value;
        if (row.address == NO_ADDRESS)
            row = advs_row_unread(row, "the dump has no address; put its i2cdump command above it");
        if (value >= 0)
            add(console, row);
    }
    if (first == MAP_SIZE - DUMP_ROW)
        console->dump_address = -1;
    return true;
}

/* The address follows the bus in the command, and also in i2cdump's question, "I will probe file
 * /dev/i2c-1, address 0x4c". A root prompt looks like a comment, so this looks at every line. */
static void find_dump_address(Console *console, const char *at, const char *end)
{
    int operands_left = 0;
    bool is_question = false;
    while (at < end) {
        const Token word = advs_word(at, strcspn(at, " \t\n,"));
        const bool is_operand = word.length && !memchr(at, '-', word.length);
        is_question |= advs_token_is(&word, "probe");
        if (advs_token_has(&word, "i2cdump") || (is_question && advs_token_is(&word, "address"))) {
            operands_left = is_question ? 1 : 2;
        } else if (is_operand && operands_left && !--operands_left) {
            console->dump_address = (int)MIN(number_of(console, word), 0xFF);
        }
        at += MIN(word.length + 1, end - at);
    }
}

void advs_read_console(Rows *rows, const char *text)
{
    Console console = {rows, .dump_address = -1};
    for (const char *at = text; *at; at += *at != 0) {
        console.line++;
        at += strspn(at, " \t");
        const char *end = at + strcspn(at, "\n"), *comment = memchr(at, '#', (size_t)(end - at));
        console.mask = comment ? advs_comment_mask(comment + 1) : 0xFF;
        if (read_dump_row(&console, at, end))
            at = end;
        find_dump_address(&console, at, end);
        while (*at && *at != '\n') {
            Command command;
            at = split_command(&console, at, &command);
            read_command(&console, &command);
        }
    }
    rows->out_of_memory |= console.variables.out_of_memory || console.functions.out_of_memory;
    free(console.variables.slots);
    free(console.functions.slots);
}
