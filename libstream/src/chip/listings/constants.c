#include "chip/listings/constants.h"

#include <stdlib.h>

#include "chip/listings/expression.h"

/* A declaration of a number is shorter than this many tokens. */
enum { DEEPEST_BRANCH = 64, LONGEST_DECLARATION = 64 };

typedef struct Branch {
    bool alive, was_taken;
    bool has_numbers;
    Token undefined; /* the name that was taken for undefined, if any */
} Branch;

typedef struct Resolver {
    Tokens *tokens;
    Assumptions *assumptions;
    Symbols symbols;
    Branch branches[DEEPEST_BRANCH];
    int depth;
    bool declaring; /* from a word such as "const" to the end of its statement */
    Token declared; /* in VHDL, the name that follows that word */
} Resolver;

static void make_number(Token *token, Value value)
{
    token->kind = TOKEN_NUMBER;
    token->named = true;
    token->value = value.number;
    token->bits = value.bits;
    token->sized = value.sized;
}

static void substitute(const Resolver *resolver, Token *token, const Token *before)
{
    const Symbol *symbol =
        token->kind == TOKEN_WORD ? advs_symbol_find(&resolver->symbols, token) : NULL;
    if (!symbol || !symbol->value.known || advs_token_is(before, ". ->"))
        return;
    const bool is_alone =
        advs_token_is(before, ", ( { [ =") && advs_token_is(token + 1, ", ) } ] ;");
    if (!symbol->loose || is_alone)
        make_number(token, symbol->value);
}

static Value evaluate(const Resolver *resolver, Span span)
{
    Token *at = resolver->tokens->at;
    for (int i = span.first; i < span.end; i++)
        substitute(resolver, &at[i], &at[i - 1]);
    return advs_evaluate(resolver->tokens, span);
}

static bool is_defined(const Resolver *resolver, const Token *name, Branch *branch)
{
    const Symbol *symbol = advs_symbol_find(&resolver->symbols, name);
    if (!symbol && name->kind == TOKEN_WORD)
        branch->undefined = *name;
    return symbol && !symbol->undefined;
}

/* As a compiler would with this file alone: a name that it does not define is 0. */
static bool holds(Resolver *resolver, Span line, Branch *branch)
{
    Token *at = resolver->tokens->at;
    const Token *directive = &at[line.first++];
    if (advs_token_is(directive, "else"))
        return true;
    if (advs_token_is(directive, "ifdef ifndef elsif"))
        return is_defined(resolver, &at[line.first], branch) != advs_token_is(directive, "ifndef");
    int end = line.first;
    for (int i = line.first; i < line.end; i++) {
        Token token = at[i];
        if (advs_token_is(&token, "defined") && i + 1 < line.end) {
            const bool bracketed = advs_token_is(&at[i + 1], "(") && i + 3 < line.end;
            make_number(&token,
                        (Value){.number = is_defined(resolver, &at[i + 1 + bracketed], branch)});
            i += bracketed ? 3 : 1;
        } else if (token.kind == TOKEN_WORD && !advs_token_is(&token, "true false") &&
                   !is_defined(resolver, &token, branch)) {
            make_number(&token, (Value){0});
        }
        at[end++] = token;
    }
    const Value value = evaluate(resolver, (Span){line.first, end});
    if (!value.known && !branch->undefined.text)
        branch->undefined = end > line.first ? at[line.first] : *directive;
    return value.number != 0;
}

static bool is_alive(const Resolver *resolver)
{
    return !resolver->depth || resolver->branches[resolver->depth - 1].alive;
}

static void define_macro(Resolver *resolver, Span line, Branch *branch)
{
    const Token *name = &resolver->tokens->at[line.first + 1];
    const Span body = {line.first + 2, line.end};
    /* An include guard, or a default, assumes nothing. */
    if (branch && advs_tokens_same(&branch->undefined, name))
        branch->undefined = (Token){0};
    const bool has_parameters = name->text[name->length] == '(';
    const bool bracketed =
        advs_token_is(name + 1, "(") && advs_token_is(&resolver->tokens->at[body.end - 1], ")");
    advs_symbol_set(&resolver->symbols,
                    (Symbol){*name, has_parameters ? (Value){0} : evaluate(resolver, body),
                             .loose = body.end - body.first > 1 && !bracketed});
}

static void end_branch(Resolver *resolver, const Branch *branch)
{
    Assumptions *assumptions = resolver->assumptions;
    if (branch->undefined.text && branch->has_numbers && assumptions->count < MOST_ASSUMPTIONS)
        assumptions->off[assumptions->count++] = branch->undefined;
    if (--resolver->depth)
        resolver->branches[resolver->depth - 1].has_numbers |= branch->has_numbers;
}

static AdvsStatus obey(Resolver *resolver, Span line, AdvsError *error)
{
    const Token *directive = &resolver->tokens->at[line.first];
    const bool has_name = line.end > line.first + 1;
    Branch *branch = resolver->depth ? &resolver->branches[resolver->depth - 1] : NULL;
    if (advs_token_is(directive, "if ifdef ifndef")) {
        if (resolver->depth == DEEPEST_BRANCH)
            return FAIL(error, ADVS_ERR_INPUT, "#if is nested too deeply at line %d",
                        directive->line);
        const bool is_dead = !is_alive(resolver);
        branch = &resolver->branches[resolver->depth++];
        *branch = (Branch){.was_taken = is_dead};
    }
    if (branch && advs_token_is(directive, "if ifdef ifndef elif elsif else")) {
        branch->alive = !branch->was_taken && holds(resolver, line, branch);
        branch->was_taken |= branch->alive;
    } else if (branch && advs_token_is(directive, "endif")) {
        end_branch(resolver, branch);
    } else if (is_alive(resolver) && has_name && advs_token_is(directive, "define")) {
        define_macro(resolver, line, branch);
    } else if (is_alive(resolver) && has_name && advs_token_is(directive, "undef")) {
        advs_symbol_set(&resolver->symbols, (Symbol){directive[1], .undefined = true});
    }
    return ADVS_OK;
}

/* Verilog's conditionals take one name, and code may follow on their line. */
static int directive_end(const Tokens *tokens, int at)
{
    const Token *directive = &tokens->at[at];
    if (tokens->language == LANGUAGE_VERILOG && !advs_token_is(directive, "define include"))
        return MIN(at + (advs_token_is(directive, "else endif") ? 1 : 2), tokens->count);
    do
        at++;
    while (at < tokens->count && tokens->at[at].indent < 0);
    return at;
}

/* Where the value that starts at first ends. A Python tuple's does not end at its comma. */
static int value_end(const Tokens *tokens, int first, bool is_declared)
{
    int at = first;
    for (int depth = 0; at < MIN(tokens->count, first + LONGEST_DECLARATION); at++) {
        const Token *token = &tokens->at[at];
        if (!depth && (advs_token_is(token, is_declared ? ", ;" : ";") ||
                       (!is_declared && token->indent >= 0)))
            break;
        depth += advs_token_opens(token) - advs_token_closes(token);
        if (depth < 0)
            break;
    }
    return at;
}

/* If a constant's definition starts here, takes note of it and gives its end; else gives at. A
 * variable is no constant, whatever it was before. */
static int take_definition(Resolver *resolver, int at, const Token *before)
{
    const Tokens *tokens = resolver->tokens;
    const bool vhdl = tokens->language == LANGUAGE_VHDL;
    const Token *token = &tokens->at[at];
    if (advs_token_is(token, "const constexpr enum parameter localparam constant") &&
        !advs_token_is(before, "=")) {
        resolver->declaring = tokens->language != LANGUAGE_PYTHON;
        resolver->declared = token[1];
    } else if (advs_token_is(token, vhdl ? ";" : "; )")) {
        resolver->declaring = false;
    }
    if (vhdl ? !resolver->declaring : token->kind != TOKEN_WORD || advs_token_is(before, ". ->"))
        return at;
    if (!vhdl && (advs_token_is(token + 1, "+= -= |= &= ^= ++ --") || advs_token_is(before, "for")))
        advs_symbol_set(&resolver->symbols, (Symbol){*token});
    if (!(vhdl ? advs_token_is(token, ":=") : advs_token_is(token + 1, "=")))
        return at;
    const Token name = vhdl ? resolver->declared : *token;
    /* Python has no constants, but a name that is set once, outside any block, serves as one. */
    const bool is_constant = resolver->declaring ||
                             (token->indent == 0 && !advs_symbol_find(&resolver->symbols, &name) &&
                              !advs_is_hardware(tokens->language));
    const int first = at + (vhdl ? 1 : 2);
    const int end = is_constant ? value_end(tokens, first, resolver->declaring) : first;
    const Value value = evaluate(resolver, (Span){first, end});
    advs_symbol_set(&resolver->symbols, (Symbol){name, value});
    return value.known ? end : at;
}

static int find_last_endif(const Tokens *tokens)
{
    int at = tokens->count - 1;
    while (at >= 0 &&
           !(tokens->at[at].kind == TOKEN_DIRECTIVE && advs_token_is(&tokens->at[at], "endif")))
        at--;
    return at;
}

static AdvsStatus resolve(Resolver *resolver, char *text, AdvsError *error)
{
    Tokens *tokens = resolver->tokens;
    Token *at = tokens->at;
    const int last_endif = find_last_endif(tokens);
    int kept = 0;
    for (int i = 0, next; i < tokens->count; i = next) {
        next = i + 1;
        if (at[i].kind == TOKEN_DIRECTIVE) {
            next = directive_end(tokens, i);
            /* With no #endif to come, "# if" starts a comment. */
            if (i < last_endif || strncmp(at[i].text - 1, " if ", 4) != 0)
                TRY(obey(resolver, (Span){i, next}, error));
            continue;
        }
        if (resolver->depth && (at[i].bits || at[i].kind == TOKEN_NUMBER))
            resolver->branches[resolver->depth - 1].has_numbers |= at[i].bits || at[i].indent >= 0;
        if (!is_alive(resolver)) {
            if (text)
                memset(text + (at[i].text - text), ' ', at[i].length);
            continue;
        }
        const Token *before = &at[kept ? kept - 1 : tokens->count];
        next = take_definition(resolver, i, before);
        if (next == i) {
            substitute(resolver, &at[i], before);
            at[kept++] = at[next++];
        }
    }
    at[kept] = at[tokens->count];
    tokens->count = kept;
    advs_tokens_match(tokens);
    return resolver->symbols.out_of_memory ? FAIL_MEMORY(error) : ADVS_OK;
}

AdvsStatus advs_tokens_resolve(Tokens *tokens, char *text, Assumptions *assumptions,
                               AdvsError *error)
{
    Resolver resolver = {tokens, assumptions};
    if (assumptions->on.length)
        advs_symbol_set(&resolver.symbols, (Symbol){assumptions->on, {true, .number = 1}});
    const AdvsStatus status = resolve(&resolver, text, error);
    free(resolver.symbols.slots);
    return status;
}
