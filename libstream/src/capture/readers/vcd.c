/* The values of a VCD. Each part is parsed not knowing the levels that it starts with, and those
 * are filled in afterwards. */
#include "capture/readers/vcd.h"

#include <stdlib.h>

#include "capture/readers/picks.h"
#include "capture/readers/text_parts.h"
#include "capture/words.h"

enum { TABLE_SIZE = 1024 };

static const uint64_t LOW_BITS = UINT64_C(0x0101010101010101);
static const uint64_t MAX_TIME = INT64_MAX / 2;

typedef struct Variable {
    uint64_t key; /* the identifier's first eight characters */
    const VcdId *id;
    const FieldPicks *picks;
} Variable;

/* What a part may leave half done for the next. */
typedef struct Unfinished {
    bool in_comment;
    bool needs_id; /* a vector's value has been read, and is in value */
    Text value;
} Unfinished;

/* Word 0 of a part continues the time that the part before ended on. */
typedef struct Progress {
    Unfinished unfinished;
    uint64_t unknown;       /* bits not set so far */
    size_t first_known[64]; /* for the others, the first word that has them */
    uint64_t first_time;
    const char *first_time_at; /* NULL if the part has no time */
} Progress;

typedef struct Vcd {
    VcdHeader header;
    Picks picks;
    Variable table[TABLE_SIZE];
    TextParts parts;
    Progress progress[MAX_SLOTS];
    Unfinished unfinished;
    char *kept_value;
    uint64_t word, time; /* the latest, which may yet change */
    bool has_time, ended;
} Vcd;

typedef struct Parser {
    const Vcd *vcd;
    TextPart *part;
    Progress *progress;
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

static size_t id_slot(uint64_t key)
{
    return key * UINT64_C(0x9E3779B97F4A7C15) >> 54;
}

static inline const FieldPicks *find_picks(const Vcd *vcd, Text id)
{
    const uint64_t key = id_key(id);
    for (size_t slot = id_slot(key); vcd->table[slot].id; slot = (slot + 1) % TABLE_SIZE) {
        const Variable *variable = &vcd->table[slot];
        if (variable->key == key &&
            (id.size < 8 ||
             (variable->id->size == id.size && memcmp(variable->id->text, id.at, id.size) == 0)))
            return variable->picks;
    }
    return NULL;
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

static bool is_level(char c)
{
    return c && strchr("01xzuwlh-", advs_lower(c));
}

static inline bool set_vector(Parser *parser, Text digits, Text id)
{
    const FieldPicks *picks = find_picks(parser->vcd, id);
    if (!picks)
        return true;
    uint64_t value = 0, strange = picks->wide;
    for (size_t at = 0; at < digits.size; at += 8) {
        const int count = (int)MIN(digits.size - at, 8);
        const uint64_t bits = (load_chars(digits.at + at) ^ '0' * LOW_BITS) << (64 - 8 * count);
        strange |= bits & ~LOW_BITS;
        /* The product gathers the low bit of each byte in the top byte, the first highest. */
        value = value << count | bits * UINT64_C(0x8040201008040201) >> 56;
    }
    for (size_t i = 0; strange && i < digits.size; i++) {
        if (!is_level(digits.at[i]))
            return advs_part_fault(parser->part, id.at,
                                   "'%.*s' is not a binary value; write the VCD again",
                                   QUOTED(digits));
    }
    set_bits(parser, picks,
             strange ? advs_pick_digits(picks, digits, 1) : advs_pick_bits(picks, value));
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
        if (!advs_is_digit(c) || (counts && *time > MAX_TIME / 10))
            return false;
        *time = counts ? *time * 10 + (uint64_t)(c - '0') : *time;
    }
    return whole > 0;
}

static inline bool set_time(Parser *parser, Text text)
{
    const int decimals = parser->vcd->header.decimals;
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
    Unfinished *unfinished = &parser->progress->unfinished;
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

static void parse_from(const Vcd *vcd, TextPart *part, Progress *progress)
{
    Parser parser = {vcd, part, progress, .unknown = UINT64_MAX, .keep = true};
    const Unfinished *unfinished = &progress->unfinished;
    const char *at = part->text.at, *end = at + part->text.size;
    for (bool ok = true; ok && at < end;) {
        if (advs_is_space(*at)) {
            at++;
            continue;
        }
        Text word = word_at(at);
        const bool usual = !unfinished->in_comment && !unfinished->needs_id;
        if (usual && (*at | 1) == '1' && word.size > 1) {
            const FieldPicks *picks = find_picks(vcd, advs_after(word, 1));
            if (picks)
                set_bits(&parser, picks, picks->wide ? 0 : advs_pick_bits(picks, *at & 1));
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

static void parse_part(void *context, TextPart *part)
{
    Vcd *vcd = context;
    vcd->progress[part->slot] = (Progress){0};
    parse_from(vcd, part, &vcd->progress[part->slot]);
}

/* Parses the part again if the one before ended in the middle of something. */
static AdvsStatus continue_unfinished(Vcd *vcd, TextPart *part, AdvsError *error)
{
    Progress *progress = &vcd->progress[part->slot];
    if (vcd->unfinished.in_comment || vcd->unfinished.needs_id) {
        *progress = (Progress){vcd->unfinished};
        part->fault = NULL;
        parse_from(vcd, part, progress);
    }
    vcd->unfinished = progress->unfinished;
    Text *value = &vcd->unfinished.value;
    if (!vcd->unfinished.needs_id || !value->size)
        return ADVS_OK;
    if (!vcd->kept_value)
        vcd->kept_value = calloc(PART_BYTES + PART_PADDING, 1);
    if (!vcd->kept_value)
        return FAIL_MEMORY(error);
    value->at = memmove(vcd->kept_value, value->at, value->size);
    return ADVS_OK;
}

/* Gives the part's finished words, of which there may be none. */
static Block join_part(Vcd *vcd, TextPart *part, int word_bytes)
{
    const Progress *progress = &vcd->progress[part->slot];
    if (progress->first_time_at && progress->first_time < vcd->time) {
        advs_part_fault(part, progress->first_time_at, "time goes backwards; write the VCD again");
        return (Block){0};
    }
    for (uint64_t high = vcd->word; high; high &= high - 1) {
        const int bit = __builtin_ctzll(high);
        const size_t end = progress->unknown >> bit & 1 ? part->count : progress->first_known[bit];
        for (size_t i = 0; i < end; i++)
            part->words[i] |= UINT64_C(1) << bit;
    }
    part->times[0] = vcd->time;
    size_t first = 0;
    if (progress->first_time_at && !vcd->has_time) {
        part->times[0] = progress->first_time;
        vcd->has_time = true;
    }
    if (part->count > 1 && part->times[0] == part->times[1])
        first = 1;
    vcd->word = part->words[part->count - 1];
    vcd->time = part->times[part->count - 1];
    return advs_packed_block(part->words + first, part->times + first, part->count - 1 - first,
                             word_bytes);
}

static AdvsStatus read_vcd(Input *input, Block *block, AdvsError *error)
{
    Vcd *vcd = input->state;
    do {
        TextPart *part;
        const AdvsStatus status = advs_text_parts_next(&vcd->parts, &part, error);
        if (status == ADVS_END && vcd->has_time && !vcd->ended) {
            vcd->ended = true;
            input->cut |= vcd->unfinished.needs_id || vcd->unfinished.in_comment;
            *block = advs_packed_block(&vcd->word, &vcd->time, 1, input->selection.word_bytes);
            return ADVS_OK;
        }
        TRY(status);
        TRY(continue_unfinished(vcd, part, error));
        *block = join_part(vcd, part, input->selection.word_bytes);
    } while (!block->count);
    return ADVS_OK;
}

static AdvsStatus open_vcd(Input *input, AdvsError *error)
{
    return advs_read_vcd_header(&((Vcd *)input->state)->header, input, error);
}

static AdvsStatus select_vcd(Input *input, AdvsError *error)
{
    (void)error;
    Vcd *vcd = input->state;
    advs_plan_picks(&vcd->picks, input);
    for (int i = 0; i < vcd->picks.count; i++) {
        const VcdId *id = &vcd->header.ids[vcd->picks.fields[i].field];
        const uint64_t key = id_key((Text){id->text, id->size});
        size_t slot = id_slot(key);
        while (vcd->table[slot].id)
            slot = (slot + 1) % TABLE_SIZE;
        vcd->table[slot] = (Variable){key, id, &vcd->picks.fields[i]};
    }
    vcd->parts = (TextParts){input, parse_part, vcd, true, vcd->header.line};
    advs_text_parts_start(&vcd->parts);
    return ADVS_OK;
}

static void close_vcd(Input *input)
{
    Vcd *vcd = input->state;
    advs_text_parts_stop(&vcd->parts);
    free(vcd->header.ids);
    free(vcd->kept_value);
}

const Reader advs_vcd_reader = {"vcd",      IN_TEXT,  sizeof(Vcd), open_vcd,
                                select_vcd, read_vcd, close_vcd};
