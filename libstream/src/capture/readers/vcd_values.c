#include "capture/readers/vcd_values.h"

#include <stdlib.h>

#include "capture/words.h"

/* A table this empty seldom needs a second look, even for a variable that is not in it. */
enum { LEAST_TABLE_BITS = 10, SLOTS_A_VARIABLE = 4 };

static const uint64_t LOW_BITS = UINT64_C(0x0101010101010101);

typedef struct Parser {
    const VcdParser *vcd;
    TextPart *part;
    VcdProgress *progress;
    uint64_t word, written, unknown, time;
    size_t count;
    bool keep; /* this time's word is to be kept even if it is like the one before */
} Parser;

static uint64_t load_chars(const char *at)
{
    uint64_t chars;
    memcpy(&chars, at, sizeof(chars));
    return chars;
}

/* How many of eight characters come before the first space. */
static size_t before_space(uint64_t chars)
{
    const uint64_t spaces = (chars - 0x21 * LOW_BITS) & ~chars & 0x80 * LOW_BITS;
    return spaces ? (size_t)__builtin_ctzll(spaces) / 8 : 8;
}

static Text word_at(const char *at)
{
    Text word = {at, 0};
    for (size_t step = 8; step == 8; word.size += step)
        step = before_space(load_chars(at + word.size));
    return word;
}

static uint64_t id_key(Text id)
{
    return load_chars(id.at) & advs_low_bits(8 * (int)MIN(id.size, 8));
}

/* The variable's slot, or the empty one where it belongs. */
static inline VcdVariable *find_slot(const VcdParser *vcd, Text id)
{
    const uint64_t key = id_key(id), spread = UINT64_C(0x9E3779B97F4A7C15);
    uint64_t hash = key * spread;
    for (size_t i = 8; i < id.size; i++)
        hash = (hash ^ (uint8_t)id.at[i]) * spread;
    for (size_t slot = hash >> (64 - vcd->table_bits);;
         slot = (slot + 1) & advs_low_bits(vcd->table_bits)) {
        VcdVariable *variable = &vcd->table[slot];
        if (!variable->id || (variable->key == key &&
                              (id.size < 8 || (variable->id->size == id.size &&
                                               memcmp(variable->id->text, id.at, id.size) == 0))))
            return variable;
    }
}

static void add_variable(VcdParser *vcd, uint32_t field, const FieldPicks *picks)
{
    const VcdId *id = &vcd->header->ids[field];
    const Text text = {id->text, id->size};
    *find_slot(vcd, text) = (VcdVariable){id_key(text), id, picks};
}

AdvsStatus advs_vcd_parser_init(VcdParser *vcd, const VcdHeader *header, const Input *input,
                                AdvsError *error)
{
    *vcd = (VcdParser){header, input->log, .table_bits = LEAST_TABLE_BITS};
    while (input->log && (size_t)1 << vcd->table_bits < SLOTS_A_VARIABLE * header->id_count)
        vcd->table_bits++;
    vcd->table = calloc((size_t)1 << vcd->table_bits, sizeof(*vcd->table));
    if (!vcd->table)
        return FAIL_MEMORY(error);
    advs_plan_picks(&vcd->picks, input);
    for (int i = 0; i < vcd->picks.count; i++)
        add_variable(vcd, vcd->picks.fields[i].field, &vcd->picks.fields[i]);
    for (size_t i = 0; input->log && i < input->header.channels.count; i++)
        add_variable(vcd, input->header.channels.list[i].field, NULL);
    return ADVS_OK;
}

static inline Change assignment(const Parser *parser, const VcdVariable *variable, uint64_t value)
{
    return (Change){parser->time, value, (uint32_t)(variable->id - parser->vcd->header->ids)};
}

static inline void set_bits(Parser *parser, const FieldPicks *picks, uint64_t bits)
{
    parser->word = (parser->word & ~picks->mask) | bits;
    if (!(parser->unknown & picks->mask))
        return;
    for (uint64_t fresh = picks->mask; fresh; fresh &= fresh - 1)
        parser->progress->first_known[__builtin_ctzll(fresh)] = parser->count;
    parser->unknown &= ~picks->mask;
    parser->keep = true;
}

static inline void set_value(Parser *parser, const VcdVariable *variable, uint64_t value)
{
    const FieldPicks *picks = variable->picks;
    if (picks)
        set_bits(parser, picks, advs_pick_bits(picks, value));
    else
        advs_append_change(&parser->part->assignments, assignment(parser, variable, value));
}

static bool is_level(char c)
{
    return c && strchr("01xzuwlh-", advs_lower(c));
}

/* For values that are wide, or have levels other than 0 and 1. */
static bool set_digits(Parser *parser, const VcdVariable *variable, Text digits, Text id)
{
    for (size_t i = 0; i < digits.size; i++) {
        if ((digits.at[i] | 1) != '1' && !is_level(digits.at[i]))
            return advs_part_fault(parser->part, id.at,
                                   "'%.*s' is not a binary value; write the VCD again",
                                   QUOTED(digits));
    }
    if (variable->picks)
        set_bits(parser, variable->picks, advs_pick_digits(variable->picks, digits, 1));
    else
        advs_append_digits(&parser->part->assignments, parser->vcd->log,
                           assignment(parser, variable, 0), digits, 1);
    return true;
}

static inline bool set_vector(Parser *parser, Text digits, Text id)
{
    const VcdVariable *variable = find_slot(parser->vcd, id);
    uint64_t value;
    if (!variable->id)
        return true;
    if (digits.size > 64 || !advs_parse_binary(digits, &value))
        return set_digits(parser, variable, digits, id);
    set_value(parser, variable, value);
    return true;
}

/* Up to eight digits at once. False if they are not all digits. */
static inline bool add_digits(uint64_t *time, const char *at, size_t count)
{
    static const uint64_t powers[] = {1,      10,      100,      1000,     10000,
                                      100000, 1000000, 10000000, 100000000};
    uint64_t digits = (load_chars(at) ^ '0' * LOW_BITS) << (64 - 8 * count);
    if ((digits | (digits + 6 * LOW_BITS)) & 0xF0 * LOW_BITS)
        return false;
    digits = (digits * 10 + (digits >> 8)) & UINT64_C(0x00FF00FF00FF00FF);
    digits = (digits * 100 + (digits >> 16)) & UINT64_C(0x0000FFFF0000FFFF);
    *time = *time * powers[count] + ((digits * 10000 + (digits >> 32)) & UINT32_MAX);
    return true;
}

static bool parse_odd_time(Text text, int decimals, uint64_t *time)
{
    const char *point = memchr(text.at, '.', text.size);
    const size_t whole = point ? (size_t)(point - text.at) : text.size;
    *time = 0;
    for (size_t i = 0; i < MAX(text.size, whole + 1 + (size_t)decimals); i++) {
        const char c = i < text.size ? text.at[i] : '0';
        const bool counts = i <= whole + (size_t)decimals;
        if (i == whole)
            continue;
        if (!advs_is_digit(c) || (counts && *time > MAX_DUMP_TIME / 10))
            return false;
        *time = counts ? *time * 10 + (uint64_t)(c - '0') : *time;
    }
    return whole > 0;
}

static inline bool set_time(Parser *parser, Text text)
{
    const int decimals = parser->vcd->header->decimals;
    uint64_t time = 0;
    const bool plain = !decimals && text.size && text.size <= 16 &&
                       add_digits(&time, text.at, MIN(text.size, 8)) &&
                       (text.size <= 8 || add_digits(&time, text.at + 8, text.size - 8));
    if (!plain && !parse_odd_time(text, decimals, &time))
        return advs_part_fault(parser->part, text.at,
                               "'#%.*s' is not a time from 0 to 4e18; write the VCD again",
                               QUOTED(text));
    if (!parser->progress->first_time_at) {
        parser->progress->first_time_at = text.at;
        parser->progress->first_time = time;
    } else if (time <= parser->time) {
        return time == parser->time ||
               advs_part_fault(parser->part, text.at, "time goes backwards; write the VCD again");
    }
    parser->part->words[parser->count] = parser->word;
    parser->part->times[parser->count] = parser->time;
    parser->count += parser->keep || parser->word != parser->written;
    parser->written = parser->word;
    parser->keep = false;
    parser->time = time;
    return true;
}

/* Anything but the commonest words, and whatever follows them. */
static bool take_other(Parser *parser, Text word)
{
    VcdUnfinished *unfinished = &parser->progress->unfinished;
    const char kind = advs_lower(*word.at);
    if (unfinished->in_comment) {
        unfinished->in_comment = !advs_equals(word, "$end");
    } else if (unfinished->needs_id) {
        unfinished->needs_id = false;
        return !unfinished->value.size || set_vector(parser, unfinished->value, word);
    } else if (kind == '$') {
        unfinished->in_comment = !advs_starts_with(word, "$dump") && !advs_equals(word, "$end");
    } else if (is_level(kind) && word.size > 1) {
        return set_vector(parser, (Text){word.at, 1}, advs_after(word, 1));
    } else if (is_level(kind) || kind == 'b' || kind == 'r' || kind == 's') {
        unfinished->needs_id = true;
        unfinished->value = kind == 'b' ? advs_after(word, 1) : is_level(kind) ? word : (Text){0};
    } else {
        return advs_part_fault(parser->part, word.at,
                               "'%.*s' is neither a time nor a value; write the VCD again",
                               QUOTED(word));
    }
    return true;
}

void advs_parse_vcd_values(const VcdParser *vcd, TextPart *part, VcdProgress *progress)
{
    Parser parser = {vcd, part, progress, .unknown = UINT64_MAX, .keep = true};
    const VcdUnfinished *unfinished = &progress->unfinished;
    const char *at = part->text.at, *end = at + part->text.size;
    for (bool ok = true; ok && at < end;) {
        if (advs_is_space(*at)) {
            at++;
            continue;
        }
        Text word = word_at(at);
        const bool usual = !unfinished->in_comment && !unfinished->needs_id;
        if (usual && (*at | 1) == '1' && word.size > 1) {
            const VcdVariable *variable = find_slot(vcd, advs_after(word, 1));
            if (variable->id)
                set_value(&parser, variable, *at & 1);
        } else if (usual && *at == '#') {
            ok = set_time(&parser, advs_after(word, 1));
        } else if (usual && *at == 'b' && at[word.size] == ' ' &&
                   !advs_is_space(at[word.size + 1])) {
            const Text digits = advs_after(word, 1);
            word = word_at(at + word.size + 1);
            ok = set_vector(&parser, digits, word);
        } else {
            ok = take_other(&parser, word);
        }
        at = word.at + word.size + 1;
    }
    part->words[parser.count] = parser.word;
    part->times[parser.count] = parser.time;
    part->count = parser.count + 1;
    progress->unknown = parser.unknown;
}
