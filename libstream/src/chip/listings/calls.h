/* One write, from the numbers of a table's row or the arguments of a call. */
#ifndef ADVS_CHIP_LISTINGS_CALLS_H
#define ADVS_CHIP_LISTINGS_CALLS_H

#include "chip/listings/expression.h"
#include "chip/listings/rows.h"

enum { MOST_ITEMS = 48 };

/* The widths of a write in one number: with a 7-bit address, an 8-bit one, or a 16-bit register. */
enum { PACKED_7 = 23, PACKED_8 = 24, PACKED_WIDE = 32 };

/* What stands between two commas. */
typedef struct Item {
    Span span; /* without a label such as ".reg =" */
    Value value;
    Map map; /* that its name speaks of, or MAP_NONE */
} Item;

/* Splits the span at its commas. Gives 0 for more than MOST_ITEMS, or for statements. */
int advs_items_read(const Tokens *tokens, Span span, Item items[MOST_ITEMS]);

/* The map that a name such as HDMI_MAP_ADDR or io_write speaks of, or MAP_NONE. */
Map advs_map_in_name(const Token *name);

/* False for a number of another width. */
bool advs_row_from_packed(Row *row, Value value);

/* False if the items are not shaped like a write. table_map is what the table's name says. */
bool advs_row_from_items(Row *row, const Tokens *tokens, const Item *items, int count,
                         Map table_map);

/* The call whose name is at that token, as a write or a delay. False if it is neither. writer is
 * the last function that was found to write. */
bool advs_row_from_call(Row *row, const Tokens *tokens, int at, const Token *writer);

#endif
