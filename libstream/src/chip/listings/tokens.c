#include "chip/listings/tokens.h"

#include <stdlib.h>
#include <string.h>

#include "chip/registers/steps.h"

/* Far more than any driver has, and under 50 MB of memory. */
enum { MOST_TOKENS = 1 << 20 };

#define DIGITS "0123456789"
#define HEX_DIGITS DIGITS "abcdefABCDEF"
#define WORD_CHARACTERS HEX_DIGITS "ghijklmnopqrstuvwxyzGHIJKLMNOPQRSTUVWXYZ_"

static bool is_in(char c, const char *set)
{
    return c && strchr(set, c);
}

static int lower(char c)
{
    return c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c;
}

static bool starts_with(const char *text, const char *prefix)
{
    return strncmp(text, prefix, strlen(prefix)) == 0;
}

/* Whether the first of the choices is a prefix of text. Gives its length if so, else 0. */
static int match_first(const char *choices, const char *text, int length)
{
    int i = 0;
    for (; choices[i] && choices[i] != ' '; i++) {
        if (i == length || choices[i] != lower(text[i]))
            return 0;
    }
    return i;
}

static const char *next_choice(const char *choices)
{
    while (*choices && *choices++ != ' ')
        continue;
    return choices;
}

bool advs_token_is(const Token *token, const char *choices)
{
    for (; token->length && *choices; choices = next_choice(choices)) {
        if (match_first(choices, token->text, token->length) == token->length)
            return true;
    }
    return false;
}

bool advs_token_has(const Token *token, const char *parts)
{
    for (; *parts; parts = next_choice(parts)) {
        for (int at = 0; at < token->length; at++) {
            if (match_first(parts, token->text + at, token->length - at))
                return true;
        }
    }
    return false;
}

/* Each language votes with what only it has. Comments have no vote. */
static Language guess_language(const char *text)
{
    size_t votes[LANGUAGE_PYTHON + 1] = {0};
    for (const char *line = text, *end; *line; line = end + (*end != 0)) {
        line += strspn(line, " \t");
        end = line + strcspn(line, "\n");
        votes[LANGUAGE_C] += starts_with(line, "#define") || starts_with(line, "#include");
        if (line == end || is_in(*line, "#*") || starts_with(line, "/*") || starts_with(line, "--"))
            continue;
        const Token first = advs_word(line, strspn(line, WORD_CHARACTERS));
        votes[LANGUAGE_PYTHON] += advs_token_is(&first, "def import") ||
                                  (end[-1] == ':' && advs_token_is(&first, "if for with class"));
        for (const char *at = line; at < end && !starts_with(at, "//") && *at != '#'; at++) {
            const bool starts_word = at == line || !is_in(at[-1], WORD_CHARACTERS "%");
            votes[LANGUAGE_C] += starts_word && starts_with(at, "0x") && end[-1] == ';';
            votes[LANGUAGE_VERILOG] +=
                is_in(at[0], DIGITS) && at[1] == '\'' && is_in(at[2], "hHdDbB");
            votes[LANGUAGE_VHDL] +=
                starts_word && is_in(at[0], "xX") && at[1] == '"' && is_in(at[2], HEX_DIGITS);
        }
    }
    Language best = LANGUAGE_C;
    for (Language language = LANGUAGE_VERILOG; language <= LANGUAGE_PYTHON; language++) {
        if (votes[language] > votes[best])
            best = language;
    }
    return best;
}

static bool is_directive(const char *at, Language language)
{
    if (*at != (language == LANGUAGE_VERILOG ? '`' : '#') || language == LANGUAGE_PYTHON)
        return false;
    const char *text = at + 1 + strspn(at + 1, " \t");
    const Token word = advs_word(text, strspn(text, WORD_CHARACTERS));
    return *text >= 'a' &&
           advs_token_is(&word,
                         "if ifdef ifndef elif elsif else endif define undef include pragma");
}

static const char *past(const char *from, const char *closing)
{
    const char *found = strstr(from, closing);
    return found ? found + strlen(closing) : from + strlen(from);
}

/* The end of the comment that starts here; else at itself. */
static const char *skip_comment(const char *at, Language language, bool starts_line)
{
    const bool python = language == LANGUAGE_PYTHON;
    if (is_in(*at, "\"'") && at[1] == *at && at[2] == *at && !advs_is_hardware(language))
        return past(at + 3, (char[]){*at, *at, *at, 0});
    if (!python && starts_with(at, "/*"))
        return past(at + 2, "*/");
    /* A table with no other sign of its language may be Python's, so # is a comment in C too. */
    const bool hash =
        *at == '#' && language != LANGUAGE_VERILOG && !(starts_line && is_directive(at, language));
    if (hash || (!python && starts_with(at, "//")) ||
        (language == LANGUAGE_VHDL && starts_with(at, "--")))
        return at + strcspn(at, "\n");
    return at;
}

static const char *read_digits(Token *token, const char *at, int base)
{
    uint64_t value = 0;
    int digits = 0;
    for (; is_in(*at, HEX_DIGITS "_"); at++) {
        const int digit = *at <= '9' ? *at - '0' : lower(*at) - 'a' + 10;
        if (*at == '_')
            continue;
        if (digit >= base)
            break;
        value = value * (uint64_t)base + (uint64_t)digit;
        digits++;
        if (value >> WIDEST_NUMBER)
            token->kind = TOKEN_OTHER_NUMBER;
    }
    if (!digits)
        token->kind = TOKEN_OTHER_NUMBER;
    token->value = (int64_t)value;
    token->bits = (uint8_t)MIN(base == 16 ? digits * 4 : base == 2 ? digits : 0, WIDEST_NUMBER);
    return at;
}

static int base_of(char letter)
{
    return is_in(letter, "hHxX") ? 16 : is_in(letter, "bB") ? 2 : is_in(letter, "oO") ? 8 : 10;
}

/* 152, 0x98, 0b1, 8'h98, 'h98, 16#98#, or 0.5. */
static const char *read_number(Token *token, const char *at, Language language)
{
    token->kind = TOKEN_NUMBER;
    if (at[0] == '0' && is_in(at[1], "xXbBoO"))
        at = read_digits(token, at + 2, base_of(at[1]));
    else if (*at != '\'')
        at = read_digits(token, at, *at == '0' && language == LANGUAGE_C ? 8 : 10);
    if (language == LANGUAGE_VERILOG && at[0] == '\'' && is_in(at[1], "hHdDbBoO")) {
        const int64_t width = token->value;
        at = read_digits(token, at + 2 + strspn(at + 2, " "), base_of(at[1]));
        token->sized = width > 0 && width <= WIDEST_NUMBER;
        if (token->sized) {
            token->bits = (uint8_t)width;
            token->value &= (INT64_C(1) << width) - 1;
        }
    } else if (language == LANGUAGE_VHDL && *at == '#' && (uint64_t)token->value <= 16) {
        at = read_digits(token, at + 1, (int)token->value);
        at += *at == '#';
    }
    at += strspn(at, "uUlL");
    const size_t rest = strspn(at, WORD_CHARACTERS ".");
    if (rest)
        token->kind = TOKEN_OTHER_NUMBER;
    return at + rest;
}

/* x"98" or "10011000". */
static const char *read_bit_string(Token *token, const char *at)
{
    token->kind = TOKEN_NUMBER;
    token->sized = true;
    at = *at == '"' ? read_digits(token, at + 1, 2) : read_digits(token, at + 2, base_of(*at));
    if (*at != '"')
        token->kind = TOKEN_OTHER_NUMBER;
    at += strcspn(at, "\"\n");
    return at + (*at == '"');
}

static const char *read_string(Token *token, const char *at)
{
    token->kind = TOKEN_STRING;
    const char quote = *at++;
    while (*at && *at != quote && *at != '\n')
        at += 1 + (*at == '\\' && at[1] && at[1] != '\n');
    return at + (*at == quote);
}

static const char *read_token(Token *token, const char *at, Language language)
{
    const bool verilog = language == LANGUAGE_VERILOG;
    if ((token->indent >= 0 || verilog) && is_directive(at, language)) {
        token->kind = TOKEN_DIRECTIVE;
        token->text = at + 1 + strspn(at + 1, " \t");
        return token->text + strspn(token->text, WORD_CHARACTERS);
    }
    if (is_in(*at, DIGITS) || (*at == '.' && is_in(at[1], DIGITS)) ||
        (verilog && *at == '\'' && is_in(at[1], "hHdDbB")))
        return read_number(token, at, language);
    if (language == LANGUAGE_VHDL && (*at == '"' || (is_in(*at, "xXbB") && at[1] == '"')))
        return read_bit_string(token, at);
    if (language == LANGUAGE_VHDL && *at == '\'' && is_in(at[1], "01") && at[2] == '\'') {
        *token = (Token){at,          at[1] - '0',   0,
                         token->line, token->indent, .kind = TOKEN_NUMBER,
                         .bits = 1,   .mask = 0xFF,  .sized = true};
        return at + 3;
    }
    if (*at == '"' || (*at == '\'' && !advs_is_hardware(language)))
        return read_string(token, at);
    token->text += verilog && *at == '`' && is_in(at[1], WORD_CHARACTERS);
    if (is_in(*token->text, WORD_CHARACTERS)) {
        token->kind = TOKEN_WORD;
        return token->text + strspn(token->text, WORD_CHARACTERS);
    }
    token->kind = TOKEN_SIGN;
    const Token pair = advs_word(at, 2);
    return at + 1 + advs_token_is(&pair, "<< >> <= >= == != && || := => -> += -= |= &= ^= ++ --");
}

static void mark_line(Tokens *tokens, int line, const char *comment)
{
    const uint8_t mask = advs_comment_mask(comment + strspn(comment, "/*#-"));
    for (int i = tokens->count - 1; mask != 0xFF && i >= 0; i--) {
        if (tokens->at[i].line != line || tokens->at[i].mask != 0xFF)
            break;
        tokens->at[i].mask = mask;
    }
}

AdvsStatus advs_tokens_read(Tokens *tokens, const char *text, AdvsError *error)
{
    *tokens = (Tokens){guess_language(text)};
    size_t capacity = 0;
    int line = 1;
    const char *line_start = text; /* NULL once the line has a token */
    for (const char *at = text;;) {
        const char *end = skip_comment(at, tokens->language, line_start != NULL);
        const bool continues = at[0] == '\\' && at[1] == '\n';
        if (end > at)
            mark_line(tokens, line, at);
        else if (*at == '#' && tokens->language == LANGUAGE_VERILOG)
            end += 1 + strspn(at + 1, DIGITS); /* a delay */
        else
            end += continues ? 2 : *at && (uint8_t)*at <= ' ';
        if (end > at) {
            for (; at < end; at++) {
                line += *at == '\n';
                line_start = *at == '\n' && !continues ? at + 1 : line_start;
            }
            continue;
        }
        if (tokens->count == MOST_TOKENS)
            return FAIL(error, ADVS_ERR_INPUT, "it is too long for source code; cut the table out");
        if (!advs_reserve(&tokens->at, &capacity, (size_t)tokens->count + 1, sizeof(Token)))
            return FAIL_MEMORY(error);
        Token *token = &tokens->at[tokens->count];
        *token = (Token){at, .line = line, .indent = line_start ? (int)(at - line_start) : -1,
                         .mask = 0xFF};
        if (!*at)
            return ADVS_OK;
        at = read_token(token, at, tokens->language);
        token->length = (int)(at - token->text);
        tokens->count++;
        line_start = NULL;
    }
}

void advs_tokens_match(Tokens *tokens)
{
    int open = -1;
    for (int i = 0; i <= tokens->count; i++) {
        Token *token = &tokens->at[i];
        if (advs_token_closes(token) && open >= 0) {
            tokens->at[open].partner = i;
            open = tokens->at[open].parent;
        }
        token->parent = open;
        token->partner = tokens->count;
        if (advs_token_opens(token))
            open = i;
    }
}
