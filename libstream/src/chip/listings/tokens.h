/* C, Verilog, VHDL and Python as tokens, as far as tables of numbers need. */
#ifndef ADVS_CHIP_LISTINGS_TOKENS_H
#define ADVS_CHIP_LISTINGS_TOKENS_H

#include "base/common.h"

typedef enum Language { LANGUAGE_C, LANGUAGE_VERILOG, LANGUAGE_VHDL, LANGUAGE_PYTHON } Language;

typedef enum TokenKind {
    TOKEN_END,
    TOKEN_WORD,
    TOKEN_NUMBER,
    TOKEN_OTHER_NUMBER, /* a fraction, or bits that are not all 0 or 1 */
    TOKEN_STRING,
    TOKEN_SIGN,
    TOKEN_DIRECTIVE, /* its text is the word after the # or the backquote */
} TokenKind;

enum { WIDEST_NUMBER = 56 }; /* in bits */

typedef struct Token {
    const char *text;
    int64_t value; /* of a number; in a word, a note for whoever walks the tokens */
    int length;
    int line;
    int indent;  /* of the line, if this is its first token; else -1 */
    int partner; /* of an opening bracket: the closing one, or the TOKEN_END */
    int parent;  /* the opening bracket around it, or -1 */
    uint8_t kind;
    uint8_t bits; /* of a number: its declared width, or four for each hex digit; else 0 */
    uint8_t mask; /* from a SCRIPT_MASK_MARK in the line's comment */
    bool sized;   /* bits was declared */
    bool named;   /* the number stands for the constant that text names */
} Token;

/* at[count] is a TOKEN_END. */
typedef struct Tokens {
    Language language;
    Token *at;
    int count;
} Tokens;

/* Tokens from first up to end, which is not one of them. */
typedef struct Span {
    int first, end;
} Span;

/* The tokens point into text. The caller frees tokens->at, even after a failure. */
AdvsStatus advs_tokens_read(Tokens *tokens, const char *text, AdvsError *error);

/* Fills in partner and parent. */
void advs_tokens_match(Tokens *tokens);

/* Whether the token is one of the words or signs, which single spaces part. Ignores letter case. */
bool advs_token_is(const Token *token, const char *choices);

/* Whether any of those is a part of the token. */
bool advs_token_has(const Token *token, const char *parts);

static inline Token advs_word(const char *text, size_t length)
{
    return (Token){text, .length = (int)length, .kind = TOKEN_WORD};
}

static inline bool advs_tokens_same(const Token *a, const Token *b)
{
    return a->length && a->length == b->length && memcmp(a->text, b->text, a->length) == 0;
}

static inline bool advs_token_opens(const Token *token)
{
    return token->kind == TOKEN_SIGN && strchr("([{", token->text[0]);
}

static inline bool advs_token_closes(const Token *token)
{
    return token->kind == TOKEN_SIGN && strchr(")]}", token->text[0]);
}

/* The token after this one, or after the whole group that it opens. */
static inline int advs_token_after(const Tokens *tokens, int at)
{
    return MIN((advs_token_opens(&tokens->at[at]) ? tokens->at[at].partner : at) + 1,
               tokens->count);
}

static inline bool advs_is_hardware(Language language)
{
    return language == LANGUAGE_VERILOG || language == LANGUAGE_VHDL;
}

#endif
