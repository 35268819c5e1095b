/* Hex words as $readmemh takes them and $writememh gives them. */
#include "capture/readers/picks.h"
#include "capture/readers/text_parts.h"

enum { LOOK = 1 << 16 };

typedef struct Hex {
    Picks picks;
    TextParts parts;
    size_t digits; /* of every word; 0 if they differ */
} Hex;

typedef struct Survey {
    size_t words, lines, fewest_digits, most_digits;
    bool valid;
} Survey;

/* The next word or @address of a line. Empty if there is none. */
static Text take_token(Text *line)
{
    for (;;) {
        Text token = advs_take_word(line);
        const char *slash = token.size ? memchr(token.at, '/', token.size) : NULL;
        if (!slash)
            return token;
        const Text comment = {slash, (size_t)(line->at - slash) + line->size};
        const Text rest = advs_starts_with(comment, "/*") ? advs_find(advs_after(comment, 2), "*/")
                          : advs_starts_with(comment, "//") ? advs_after(comment, comment.size)
                                                            : (Text){0};
        if (!rest.at)
            return token;
        *line = rest;
        token.size = (size_t)(slash - token.at);
        if (token.size)
            return token;
    }
}

/* Drops any 0x from token, and gives its number of digits: 0 if it is not hex. */
static size_t parse_hex(Text *token, uint64_t *value)
{
    size_t digits = 0;
    if (token->size > 2 && token->at[0] == '0' && token->at[1] == 'x')
        *token = advs_after(*token, 2);
    *value = 0;
    for (size_t i = 0; i < token->size; i++) {
        const unsigned digit = advs_digit_value(token->at[i]);
        if (digit == NOT_A_DIGIT && token->at[i] != '_')
            return 0;
        if (digit != NOT_A_DIGIT) {
            *value = *value << 4 | digit;
            digits++;
        }
    }
    return digits;
}

static Survey survey(Text text, bool more)
{
    Survey found = {.fewest_digits = SIZE_MAX, .valid = true};
    while (text.size && found.valid) {
        Text line = advs_take_line(&text), token;
        const size_t before = found.words;
        if (!text.size && (more || found.lines > 1))
            break;
        while (found.valid && (token = take_token(&line)).size) {
            const bool address = *token.at == '@';
            uint64_t value;
            token = advs_after(token, address);
            const size_t digits = parse_hex(&token, &value);
            found.valid = digits > 0;
            if (address || !digits)
                continue;
            found.words++;
            found.fewest_digits = MIN(found.fewest_digits, digits);
            found.most_digits = MAX(found.most_digits, digits);
        }
        found.lines += found.words > before;
    }
    return found;
}

/* A name such as D0 or de above levels is a table of one column, though it is also hex. */
static bool is_named_column(Text text)
{
    const Text name = advs_take_word(&text);
    Text level = advs_take_word(&text);
    while (level.size == 1 && (*level.at | 1) == '1')
        level = advs_take_word(&text);
    return name.size > 1 && advs_is_letter(*name.at) && !level.size;
}

bool advs_looks_like_hex(Text start, bool more)
{
    /* With this many good lines, a bad one is a fault to report and not a sign of raw samples. */
    enum { CONVINCING_LINES = 32 };
    const Survey found = survey(start, more);
    return found.lines >= (found.valid ? 2 : CONVINCING_LINES) && !is_named_column(start);
}

static AdvsStatus open_hex(Input *input, AdvsError *error)
{
    Hex *hex = input->state;
    Span span;
    TRY(advs_source_peek(input->source, LOOK, &span, error));
    const Survey found =
        survey((Text){(const char *)span.data, MIN(span.size, LOOK)}, span.size >= LOOK);
    hex->digits = found.fewest_digits == found.most_digits ? found.most_digits : 0;
    /* Without leading zeros, a later word may be longer than any seen here. */
    const size_t digits = hex->digits > 1 ? hex->digits : MAX(found.most_digits, 16);
    return advs_channels_add_unnamed(&input->header.channels, (int)(4 * digits), error);
}

static bool parse_token(const Hex *hex, TextPart *part, Text token, uint64_t *mark)
{
    const bool address = *token.at == '@';
    const FieldPicks *picks = hex->picks.fields;
    Text digits = advs_after(token, address);
    uint64_t value;
    const size_t count = parse_hex(&digits, &value);
    if (!count || (picks->wide && count != digits.size) ||
        (part->unfinished && count < hex->digits))
        return advs_part_fault(
            part, token.at, "'%.*s' is not a hex word; the file should be as $writememh writes it",
            QUOTED(token));
    if (address) {
        *mark = value + 1;
        return true;
    }
    part->words[part->count] =
        picks->wide ? advs_pick_digits(picks, digits, 4) : advs_pick_bits(picks, value);
    part->times[part->count++] = *mark;
    *mark = 0;
    return true;
}

static void parse_part(void *context, TextPart *part)
{
    uint64_t mark = 0;
    for (Text text = part->text; text.size;) {
        Text line = advs_take_line(&text), token;
        while (line.size && (token = take_token(&line)).size) {
            if (!parse_token(context, part, token, &mark))
                return;
        }
    }
}

static AdvsStatus select_hex(Input *input, AdvsError *error)
{
    (void)error;
    Hex *hex = input->state;
    advs_plan_picks(&hex->picks, input);
    hex->parts = (TextParts){input, parse_part, hex, .cut_at_spaces = true};
    advs_text_parts_start(&hex->parts);
    return ADVS_OK;
}

static AdvsStatus read_hex(Input *input, Block *block, AdvsError *error)
{
    TextParts *parts = &((Hex *)input->state)->parts;
    for (TextPart *part; !advs_text_parts_has_words(parts);)
        TRY(advs_text_parts_next(parts, &part, error));
    *block = advs_text_parts_take_words(parts);
    return ADVS_OK;
}

static void close_hex(Input *input)
{
    advs_text_parts_stop(&((Hex *)input->state)->parts);
}

const Reader advs_hex_reader = {"hex",      IN_TEXT,  sizeof(Hex), open_hex,
                                select_hex, read_hex, close_hex};
