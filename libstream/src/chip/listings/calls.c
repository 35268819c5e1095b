#include "chip/listings/calls.h"

#include "base/number.h"

/* Below this a number is an index or a handle, since I2C reserves such addresses. */
enum { LOWEST_ADDRESS = 0x10 };

/* Parts of functions' names, by what they say of the function. */
#define READS "read _rd get print log dbg check expect assert poll wait mem verify"
#define WRITES "wr set send put i2c iic twi smbus reg cfg config update"
#define WRITES_I2C "i2c iic twi smbus adv write_reg writereg write_byte"
#define CHANGES_BITS "clr clear mask bit update modify _and _or"
#define TAKES_MASK "clr_set update_bits"

Map advs_map_in_name(const Token *name)
{
    static const char *const words[MAP_COUNT] = {
        [MAP_IO] = "io",
        [MAP_CEC] = "cec",
        [MAP_INFOFRAME] = "infoframe info",
        [MAP_DPLL] = "dpll afe",
        [MAP_REPEATER] = "repeater rep ksv",
        [MAP_EDID] = "edid",
        [MAP_HDMI] = "hdmi",
        [MAP_CP] = "cp",
    };
    static const char fillers[] =
        "addr address map base page i2c iic slave client dev write wr reg "
        "regs table init clr set and or default";
    Map found = MAP_NONE;
    for (int at = 0; at < name->length; at++) {
        const char *end = memchr(name->text + at, '_', (size_t)(name->length - at));
        const Token word = advs_word(name->text + at, (end ? end - name->text : name->length) - at);
        at += word.length;
        Map map = MAP_IO;
        while (map < MAP_COUNT && !advs_token_is(&word, words[map]))
            map++;
        /* HDMI_TX_ADDR is some other chip's. */
        const bool is_filler =
            !word.length || advs_token_is(&word, fillers) || advs_token_has(&word, "adv76");
        if (map == MAP_NONE ? !is_filler : found != MAP_NONE)
            return MAP_NONE;
        found = map == MAP_NONE ? found : map;
    }
    return found;
}

static Item read_item(const Tokens *tokens, Span span)
{
    enum { LONGEST_NAMING = 8 }; /* tokens, as in state->clients[PAGE_IO] */
    const Token *at = tokens->at;
    const int label = span.first + advs_token_is(&at[span.first], ".") + 1;
    if (label < span.end && advs_token_is(&at[label], "= =>"))
        span.first = label + 1;
    Item item = {span, advs_evaluate(tokens, span), MAP_NONE};
    for (int i = span.first; span.end - span.first <= LONGEST_NAMING && i < span.end; i++) {
        if (at[i].kind == TOKEN_WORD || at[i].named)
            item.map = advs_map_in_name(&at[i]);
    }
    return item;
}

int advs_items_read(const Tokens *tokens, Span span, Item items[MOST_ITEMS])
{
    int count = 0;
    for (int first = span.first, at = first; first < span.end; at = advs_token_after(tokens, at)) {
        if (at < span.end && advs_token_is(&tokens->at[at], ";"))
            return 0;
        if (at < span.end && !advs_token_is(&tokens->at[at], ","))
            continue;
        if (count == MOST_ITEMS)
            return 0;
        items[count++] = read_item(tokens, (Span){first, MIN(at, span.end)});
        first = at + 1;
    }
    return count;
}

static bool is_byte(Value value)
{
    return value.known && value.number >= 0 && value.number <= 0xFF;
}

static bool is_hex_byte(Value value)
{
    return is_byte(value) && value.bits;
}

static bool is_address_number(Value value)
{
    return is_byte(value) && value.number >= LOWEST_ADDRESS;
}

static bool is_address(const Item *item)
{
    return item->map != MAP_NONE || is_address_number(item->value);
}

static void set_address(Row *row, const Item *item)
{
    if (item->map != MAP_NONE && !is_address_number(item->value))
        row->map = item->map;
    else if (is_byte(item->value))
        row->address = (int)item->value.number;
}

static void set_data(Row *row, Value reg, Value value)
{
    /* A terminator fills a 16-bit register field too. */
    if (row->address == 0xFF && reg.number == 0xFFFF)
        reg.number = 0xFF;
    row->reg = (uint8_t)reg.number;
    row->value = (uint8_t)value.number;
    if (row->address == NO_ADDRESS && row->map == MAP_NONE)
        *row = advs_row_vague(*row, "the file does not give the address");
    else if (!reg.known || !value.known)
        *row =
            advs_row_unread(*row, reg.known ? "the value is computed" : "the register is computed");
    else if (!is_byte(reg) || !is_byte(value))
        *row = advs_row_unread(*row, "the register or the value is wider than 8 bits");
}

bool advs_row_from_packed(Row *row, Value value)
{
    if (!value.known || value.number < 0 ||
        (value.bits != PACKED_7 && value.bits != PACKED_8 && value.bits != PACKED_WIDE))
        return false;
    const int register_bits = value.number >> PACKED_8 ? 16 : 8;
    row->address = (int)(value.number >> (8 + register_bits) & 0xFF);
    /* A delay may have its length in a 16-bit register field. */
    if (row->address >= DELAY_ADDRESS && register_bits == 16 && !(value.number & 0xFF))
        value.number = value.number >> 8 & 0xFFFF;
    set_data(row, (Value){true, .number = value.number >> 8 & ((1 << register_bits) - 1)},
             (Value){true, .number = value.number & 0xFF});
    row->form = value.sized ? FORM_STATED : FORM_PACKED;
    return true;
}

/* {8'h98, 16'h0381}, or {0x9803, 0x81}. */
static bool from_joined(Row *row, const Item *items, int count)
{
    Value joined = items[0].value;
    for (int i = 1; i < count; i++)
        joined = advs_concatenate(joined, items[i].value);
    return (joined.sized || (count == 2 && joined.bits == PACKED_8)) &&
           advs_row_from_packed(row, joined);
}

/* The items of a group or a call that is all of this item; else 0. */
static int read_inner(const Tokens *tokens, const Item *item, Item inner[MOST_ITEMS])
{
    const int opening = item->span.first + (tokens->at[item->span.first].kind == TOKEN_WORD ||
                                            advs_token_is(&tokens->at[item->span.first], "'"));
    if (!advs_token_opens(&tokens->at[opening]) ||
        tokens->at[opening].partner != item->span.end - 1)
        return 0;
    const int count = advs_items_read(tokens, (Span){opening + 1, item->span.end - 1}, inner);
    return count ? count : MOST_ITEMS;
}

/* {END_OF_TABLE, 0, 0}, where another file defines that name. */
static bool is_named_end(const Item *items, int count)
{
    bool is_end = !items[0].value.known && items[0].map == MAP_NONE;
    for (int i = 1; i < count; i++)
        is_end &= items[i].value.known && !items[i].value.number;
    return is_end;
}

bool advs_row_from_items(Row *row, const Tokens *tokens, const Item *items, int count,
                         Map table_map)
{
    if (count < 2 || items[0].value.bits >= PACKED_7)
        return false;
    if (from_joined(row, items, count))
        return true;
    Item inner[MOST_ITEMS];
    const int inner_count = read_inner(tokens, &items[0], inner);
    /* Linux's tables join the map and the register with a macro. */
    if (count == 2 && inner_count == 2 && tokens->at[items[0].span.first].kind == TOKEN_WORD &&
        is_address(&inner[0])) {
        row->form = FORM_STATED;
        set_address(row, &inner[0]);
        set_data(row, inner[1].value, items[1].value);
        return true;
    }
    /* These are rows, not the parts of one. */
    if (inner_count > 1 || read_inner(tokens, &items[1], inner) > 2)
        return false;
    if (count == 2 && is_hex_byte(items[0].value) && table_map != MAP_NONE) {
        row->form = FORM_STATED;
        row->map = table_map;
        set_data(row, items[0].value, items[1].value);
        return true;
    }
    if (is_named_end(items, count)) {
        row->kind = ROW_STOP;
        return true;
    }
    set_address(row, &items[0]);
    if (tokens->at[items[0].span.first].named || row->map != MAP_NONE || items[0].value.sized)
        row->form = FORM_STATED;
    if (count == 3 || (count == 4 && items[3].value.known && !items[3].value.number))
        set_data(row, items[1].value, items[2].value);
    else
        *row = advs_row_unread(*row, "it is not just an address, a register and a value");
    /* Another file may define the address. */
    const bool names_address = count == 3 && is_hex_byte(items[1].value) &&
                               advs_token_has(&tokens->at[items[0].span.first], "addr slave");
    if (names_address)
        row->form = FORM_STATED;
    row->is_vague =
        !names_address && (count == 2 || (row->address == NO_ADDRESS && row->map == MAP_NONE));
    return true;
}

static Row read_delay(const Tokens *tokens, const Token *name, const Item *length)
{
    double number = length->value.known ? (double)length->value.number : -1;
    const Token *first = &tokens->at[length->span.first];
    if (first->kind == TOKEN_OTHER_NUMBER && length->span.end == length->span.first + 1 &&
        !advs_scan_real(first->text, &number))
        number = -1;
    const bool micro = advs_token_has(name, "usleep udelay _us delayus micro");
    return advs_row_delay(name->line, number * (micro                          ? 1e-3
                                                : advs_token_is(name, "sleep") ? 1e3
                                                                               : 1));
}

static bool is_plain_name(const Tokens *tokens, const Item *item)
{
    return item->span.end == item->span.first + 1 &&
           tokens->at[item->span.first].kind == TOKEN_WORD;
}

/* The arguments after the address: a register and a value, with a mask between them if the
 * function's name is one that is known to take it there. */
static void read_arguments(Row *row, const Tokens *tokens, const Token *name, const Item *items,
                           int count)
{
    if (count == 3 && advs_token_has(name, TAKES_MASK) && is_byte(items[1].value)) {
        set_data(row, items[0].value, items[2].value);
        row->mask =
            (uint8_t)items[1].value.number | (advs_token_has(name, "clr_set") ? row->value : 0);
    } else if (count == 2 && !advs_token_has(name, CHANGES_BITS)) {
        set_data(row, items[0].value, items[1].value);
        /* This is the inside of a function that the real writes go through. */
        row->is_vague |= is_plain_name(tokens, &items[0]) && is_plain_name(tokens, &items[1]);
    } else {
        *row = advs_row_unread(*row, "the call is not a plain write of one register");
        row->is_vague = !items[0].value.known;
    }
}

bool advs_row_from_call(Row *row, const Tokens *tokens, int at, const Token *writer)
{
    const Token *name = &tokens->at[at];
    Item items[MOST_ITEMS];
    const int count = advs_items_read(tokens, (Span){at + 2, name[1].partner}, items);
    if (count && count <= 2 && advs_token_has(name, "delay sleep") &&
        !advs_token_has(name, "work")) {
        *row = read_delay(tokens, name, &items[0]);
        return true;
    }
    if (count < 2 || (advs_token_has(name, READS) && !advs_token_has(name, "write")))
        return false;
    row->is_call = true;
    row->map = advs_token_has(name, "wr") ? advs_map_in_name(name) : MAP_NONE;
    if (row->map != MAP_NONE) {
        const int handles = count > 2 && !items[0].value.known;
        read_arguments(row, tokens, name, items + handles, count - handles);
        return true;
    }
    /* Handles may come before the address. */
    int address = 0;
    while (address + 3 <= count && !is_address(&items[address]))
        address++;
    if (address + 3 <= count) {
        set_address(row, &items[address]);
        read_arguments(row, tokens, name, items + address + 1, count - address - 1);
        /* However it is done, loading an EDID is a part of the set-up. */
        row->is_vague &= items[address].map != MAP_EDID || count == address + 3;
        /* A very short name is a macro for a row. */
        if (!advs_token_has(name, WRITES) && name->length > 2)
            *row = advs_row_vague(*row, "the function's name does not say that it writes");
        return true;
    }
    set_data(row, (Value){0}, (Value){0});
    const bool has_data = is_hex_byte(items[count - 2].value) && is_byte(items[count - 1].value);
    row->is_vague = !has_data;
    return advs_tokens_same(writer, name) || (has_data && advs_token_has(name, WRITES_I2C));
}
