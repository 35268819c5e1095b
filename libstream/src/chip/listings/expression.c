#include "chip/listings/expression.h"

enum { DEEPEST = 12 };

typedef struct Parser {
    const Tokens *tokens;
    int at, end;
    int depth;
} Parser;

/* From the loosest to the tightest. */
static const char *const levels[] = {"|| or", "&& and",    "|",     "^",   "&",
                                     "== !=", "< > <= >=", "<< >>", "+ -", "* /"};

static Value parse_level(Parser *parser, size_t level);

static bool take(Parser *parser, const char *choices)
{
    const bool found =
        parser->at < parser->end && advs_token_is(&parser->tokens->at[parser->at], choices);
    parser->at += found;
    return found;
}

static bool take_cast(Parser *parser)
{
    static const char types[] =
        "u8 u16 u32 uint8_t uint16_t uint32_t unsigned char int byte alt_u8";
    Parser ahead = *parser;
    if (!take(&ahead, "(") || !take(&ahead, types))
        return false;
    take(&ahead, types);
    if (!take(&ahead, ")"))
        return false;
    *parser = ahead;
    return true;
}

/* NOLINTNEXTLINE(misc-no-recursion): DEEPEST bounds it. */
static Value parse_operand(Parser *parser)
{
    if (parser->at >= parser->end || parser->depth == DEEPEST)
        return (Value){0};
    const Token *token = &parser->tokens->at[parser->at];
    Value value = {0};
    parser->depth++;
    if (token->kind == TOKEN_NUMBER) {
        parser->at++;
        value = (Value){true, token->sized, token->bits, token->value};
    } else if (take(parser, "true false")) {
        value = (Value){true, .number = advs_token_is(token, "true")};
    } else if (take_cast(parser) || take(parser, "const")) { /* MicroPython's const() */
        value = parse_operand(parser);
    } else if (take(parser, "! not ~")) {
        value = parse_operand(parser);
        value.number = advs_token_is(token, "~") ? ~value.number : !value.number;
        value.known &= parser->tokens->language != LANGUAGE_VHDL;
    } else if (take(parser, "(")) {
        value = parse_level(parser, 0);
        value.known &= take(parser, ")");
    }
    parser->depth--;
    return value;
}

Value advs_concatenate(Value high, Value low)
{
    if (!high.known || !low.known || !high.bits || !low.bits ||
        high.bits + low.bits > WIDEST_NUMBER || (uint64_t)high.number >> high.bits ||
        (uint64_t)low.number >> low.bits)
        return (Value){0};
    return (Value){true, high.sized && low.sized, (uint8_t)(high.bits + low.bits),
                   high.number << low.bits | low.number};
}

static Value apply(const Token *sign, Value left, Value right)
{
    const uint64_t a = (uint64_t)left.number, b = (uint64_t)right.number;
    const struct {
        const char *sign;
        uint64_t result;
    } results[] = {
        {"|| or", a || b},
        {"&& and", a && b},
        {"|", a | b},
        {"^", a ^ b},
        {"&", a & b},
        {"==", a == b},
        {"!=", a != b},
        {"<", a < b},
        {">", a > b},
        {"<=", a <= b},
        {">=", a >= b},
        {"<<", b < 64 ? a << b : 0},
        {">>", b < 64 ? a >> b : 0},
        {"+", a + b},
        {"-", a - b},
        {"*", a * b},
        {"/", b ? a / b : 0},
    };
    size_t i = 0;
    while (i + 1 < ARRAY_SIZE(results) && !advs_token_is(sign, results[i].sign))
        i++;
    /* Python would divide exactly. */
    const bool is_whole = !advs_token_is(sign, "/") || (b && a % b == 0);
    return (Value){right.known && is_whole, left.sized, MAX(left.bits, right.bits),
                   (int64_t)results[i].result};
}

/* NOLINTNEXTLINE(misc-no-recursion): DEEPEST bounds it. */
static Value parse_level(Parser *parser, size_t level)
{
    if (level == ARRAY_SIZE(levels))
        return parse_operand(parser);
    Value value = parse_level(parser, level + 1);
    while (value.known && take(parser, levels[level])) {
        const Token *sign = &parser->tokens->at[parser->at - 1];
        const Value right = parse_level(parser, level + 1);
        if (parser->tokens->language == LANGUAGE_VHDL && advs_token_is(sign, "& and or"))
            value = advs_token_is(sign, "&") ? advs_concatenate(value, right) : (Value){0};
        else
            value = apply(sign, value, right);
    }
    return value;
}

Value advs_evaluate(const Tokens *tokens, Span span)
{
    Parser parser = {tokens, span.first, span.end};
    const Value value = parse_level(&parser, 0);
    return value.known && parser.at == span.end ? value : (Value){0};
}
