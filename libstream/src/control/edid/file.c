/* An EDID from a file: its bytes, or the text that programs print of them. */
#include <stdlib.h>

#include "chip/listings/tokens.h"
#include "chip/registers/text_file.h"
#include "control/edid/edid.h"

/* Room for a dump of a 2 KB EEPROM. A line has at most this many words that matter. */
enum { LONGEST_DUMP = 2048, MOST_WORDS = 2 * ADVS_EDID_MAX_SIZE + 16 };

#define HEX_DIGITS "0123456789abcdefABCDEF"
#define SEPARATORS " \t,:;|=\\\"'[]{}"

typedef struct Bytes {
    uint8_t at[LONGEST_DUMP];
    size_t size;   /* may be more than at holds */
    bool has_more; /* another EDID follows in the text */
} Bytes;

static void append(Bytes *bytes, uint8_t byte)
{
    if (bytes->size < LONGEST_DUMP)
        bytes->at[bytes->size] = byte;
    bytes->size++;
}

/* The first numbers of an array in source code, or of a ROM's entries, are the header. */
static bool starts_array(const Tokens *tokens, int at)
{
    for (int i = 0; i < EDID_HEADER_SIZE; i++, at += 2) {
        if (at + 1 >= tokens->count || tokens->at[at].kind != TOKEN_NUMBER ||
            tokens->at[at].value != (uint8_t)EDID_HEADER[i] ||
            !advs_token_is(&tokens->at[at + 1], ","))
            return false;
    }
    return true;
}

static AdvsStatus read_array(Bytes *bytes, const char *text, AdvsError *error)
{
    Tokens tokens;
    const AdvsStatus status = advs_tokens_read(&tokens, text, error);
    int at = 0;
    while (status == ADVS_OK && at < tokens.count && !starts_array(&tokens, at))
        at++;
    for (; status == ADVS_OK && at < tokens.count; at++) {
        const Token *token = &tokens.at[at];
        /* The blocks may be the rows of an array. */
        if (token->kind == TOKEN_NUMBER && token->value <= 0xFF)
            append(bytes, (uint8_t)token->value);
        else if (!advs_token_is(token, ", { }"))
            break;
    }
    for (; status == ADVS_OK && at < tokens.count; at++)
        bytes->has_more |= starts_array(&tokens, at);
    free(tokens.at);
    return status;
}

typedef struct Line {
    Token words[MOST_WORDS];
    int count;
} Line;

/* Gives the start of the next line. */
static const char *split_line(const char *at, Line *line)
{
    line->count = 0;
    while (*(at += strspn(at, SEPARATORS)) && *at != '\n') {
        Token word = advs_word(at, strcspn(at, SEPARATORS "\n"));
        at += word.length;
        const int prefix = *word.text == 'x' ? 1
                           : word.length > 2 && word.text[0] == '0' && (word.text[1] | 0x20) == 'x'
                               ? 2
                               : 0;
        if (line->count < MOST_WORDS)
            line->words[line->count++] =
                advs_word(word.text + prefix, (size_t)(word.length - prefix));
    }
    return at + (*at != 0);
}

static bool is_hex(const Token *word)
{
    return word->length && strspn(word->text, HEX_DIGITS) >= (size_t)word->length;
}

/* Adds the words from first on, while they are whole bytes and until there are limit. Plain hexdump
 * prints pairs of bytes with the second first. Gives the first word that was not added. */
static int append_words(Bytes *bytes, const Line *line, int first, size_t limit, bool swapped)
{
    const size_t start = bytes->size;
    const Token *word = line->words + first;
    for (; word < line->words + line->count && bytes->size - start < limit && is_hex(word) &&
           word->length % 2 == 0;
         word++) {
        for (int i = 0; i < word->length; i += 2) {
            const char *pair = word->text + (swapped ? word->length - 2 - i : i);
            append(bytes, (uint8_t)strtoul((char[]){pair[0], pair[1], 0}, NULL, 16));
        }
    }
    return (int)(word - line->words);
}

/* How the line that has the header lays its bytes out; the other lines do the same. */
typedef struct Layout {
    int first; /* word */
    size_t row_size;
    bool swapped, has_offsets;
} Layout;

static bool find_header(const Line *line, Layout *layout)
{
    for (int first = 0; first < line->count; first++) {
        for (int swapped = 0; swapped < 2; swapped++) {
            Bytes row;
            row.size = 0;
            append_words(&row, line, first, LONGEST_DUMP, swapped);
            if (row.size < EDID_HEADER_SIZE || memcmp(row.at, EDID_HEADER, EDID_HEADER_SIZE) != 0)
                continue;
            const Token *before = &line->words[MAX(first - 1, 0)];
            *layout = (Layout){first, row.size, swapped,
                               first && before->length &&
                                   strspn(before->text, "0") == (size_t)before->length};
            return true;
        }
    }
    return false;
}

/* hexdump and od print "*" for rows that repeat the one before. od counts in octal. */
static bool read_offset_row(Bytes *bytes, const Line *line, const Layout *layout, int *base)
{
    const Token *word = &line->words[layout->first - 1];
    if (line->count == 1 && advs_token_is(line->words, "*"))
        return true;
    if (line->count < layout->first || !is_hex(word))
        return false;
    if (bytes->size == layout->row_size && strtoul(word->text, NULL, 8) == bytes->size)
        *base = 8;
    const unsigned long offset = strtoul(word->text, NULL, *base);
    if (offset < bytes->size || offset > LONGEST_DUMP)
        return false;
    while (bytes->size < offset)
        append(bytes, bytes->at[bytes->size - layout->row_size]);
    append_words(bytes, line, layout->first, layout->row_size, layout->swapped);
    return true;
}

/* A log has the same words before the bytes of each line, give or take the blanks in its times. */
static bool read_plain_row(Bytes *bytes, const Line *line, const Layout *layout)
{
    int first = line->count;
    while (first > 0 && is_hex(&line->words[first - 1]) && line->words[first - 1].length % 2 == 0)
        first--;
    if (first == line->count || (first && first != layout->first))
        return false;
    append_words(bytes, line, first, LONGEST_DUMP, layout->swapped);
    return true;
}

static void read_lines(Bytes *bytes, const char *text, Line *line)
{
    Layout layout = {0}, other;
    const char *start = text;
    while (*start) {
        const char *next = split_line(start, line);
        if (find_header(line, &layout))
            break;
        start = next;
    }
    /* With no header on any one line, the file may still be nothing but hex. */
    const char *at = *start ? start : text;
    for (int base = 16; *at;) {
        const char *next = split_line(at, line);
        if (line->count && !(layout.has_offsets ? read_offset_row(bytes, line, &layout, &base)
                                                : read_plain_row(bytes, line, &layout)))
            break;
        at = next;
    }
    while (*at) {
        at = split_line(at, line);
        bytes->has_more |= find_header(line, &other);
    }
}

static AdvsStatus read_text(Bytes *bytes, const char *text, AdvsError *error)
{
    TRY(read_array(bytes, text, error));
    if (bytes->size)
        return ADVS_OK;
    Line *line = malloc(sizeof(*line));
    if (!line)
        return FAIL_MEMORY(error);
    read_lines(bytes, text, line);
    free(line);
    return ADVS_OK;
}

/* An EEPROM that is read past the EDID's end gives blank blocks, or starts again. */
static bool is_surplus(const Bytes *bytes, size_t size)
{
    for (size_t at = size; at < bytes->size; at += EDID_BLOCK) {
        const uint8_t *block = bytes->at + at;
        const size_t length = MIN(bytes->size - at, EDID_BLOCK);
        bool adds_nothing =
            (*block == 0 || *block == 0xFF) && memcmp(block, block + 1, length - 1) == 0;
        for (size_t earlier = 0; earlier < size; earlier += EDID_BLOCK)
            adds_nothing |= memcmp(block, bytes->at + earlier, length) == 0;
        if (!adds_nothing)
            return false;
    }
    return true;
}

AdvsStatus advs_edid_from_file(uint8_t edid[ADVS_EDID_MAX_SIZE], size_t *size, const void *contents,
                               size_t contents_size, AdvsEventCallback callback, void *opaque,
                               AdvsError *error)
{
    const EventSink sink = {callback, opaque};
    Bytes bytes = {0};
    char *text;
    AdvsStatus status = advs_text_from_bytes(&text, contents, contents_size, "", error);
    if (status == ADVS_ERR_MEMORY)
        return status;
    const bool is_text = status == ADVS_OK && contents_size;
    status = is_text ? read_text(&bytes, text, error) : ADVS_OK;
    free(text);
    TRY(status);
    for (size_t i = 0; !is_text && i < contents_size; i++)
        append(&bytes, ((const uint8_t *)contents)[i]);
    if (is_text && !bytes.size)
        return FAIL(
            error, ADVS_ERR_INPUT,
            "this is not an EDID: nowhere in the text is its header, 00 FF FF FF FF FF FF 00");
    if (bytes.has_more)
        advs_post_event(&sink, ADVS_EVENT_EDID_TRIMMED, AT_POSITION(bytes.size),
                        "the text holds more than one EDID; taking the first");
    const size_t announced =
        bytes.size < EDID_BLOCK ? bytes.size : advs_edid_size(bytes.at, bytes.size);
    if (announced < bytes.size && bytes.size <= LONGEST_DUMP && is_surplus(&bytes, announced)) {
        advs_post_event(
            &sink, ADVS_EVENT_EDID_TRIMMED, AT_POSITION(announced),
            "the EDID has %zu bytes; leaving out the %zu after them, which are blank or repeat it",
            announced, bytes.size - announced);
        bytes.size = announced;
    }
    /* This fails, and says whether the header or the size is wrong. */
    if (!bytes.size || bytes.size > ADVS_EDID_MAX_SIZE)
        return advs_edid_parse(bytes.at, bytes.size, &(EdidFacts){0}, error);
    memcpy(edid, bytes.at, bytes.size);
    *size = bytes.size;
    return ADVS_OK;
}
