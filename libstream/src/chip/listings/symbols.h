/* Names and the numbers that they stand for. */
#ifndef ADVS_CHIP_LISTINGS_SYMBOLS_H
#define ADVS_CHIP_LISTINGS_SYMBOLS_H

#include "chip/listings/tokens.h"

typedef struct Value {
    bool known;
    bool sized; /* bits was declared, and is not just the count of digits */
    uint8_t bits;
    int64_t number;
} Value;

typedef struct Symbol {
    Token name;
    Value value;
    bool undefined; /* by #undef */
    bool loose;     /* a macro such as 1 + 2, whose value holds only where it stands alone */
} Symbol;

/* All zero is empty. free() slots when done. */
typedef struct Symbols {
    Symbol *slots;
    size_t count, capacity;
    bool out_of_memory;
} Symbols;

/* NULL for a name that has never been set. */
const Symbol *advs_symbol_find(const Symbols *symbols, const Token *name);
void advs_symbol_set(Symbols *symbols, Symbol symbol);

#endif
