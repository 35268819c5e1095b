#include "chip/listings/symbols.h"

#include <stdlib.h>

enum { FIRST_CAPACITY = 64 };

/* The name's slot, or the empty one where it belongs. */
static Symbol *slot_of(const Symbols *symbols, const Token *name)
{
    uint32_t hash = 2166136261U; /* FNV-1a */
    for (int i = 0; i < name->length; i++)
        hash = (hash ^ (uint8_t)name->text[i]) * 16777619U;
    for (size_t at = hash;; at++) {
        Symbol *slot = &symbols->slots[at % symbols->capacity];
        if (!slot->name.length || advs_tokens_same(&slot->name, name))
            return slot;
    }
}

const Symbol *advs_symbol_find(const Symbols *symbols, const Token *name)
{
    const Symbol *slot = symbols->capacity ? slot_of(symbols, name) : NULL;
    return slot && slot->name.length ? slot : NULL;
}

static bool grow(Symbols *symbols)
{
    Symbols grown = {.capacity = MAX(2 * symbols->capacity, FIRST_CAPACITY)};
    grown.slots = calloc(grown.capacity, sizeof(Symbol));
    if (!grown.slots)
        return false;
    for (size_t i = 0; i < symbols->capacity; i++) {
        if (symbols->slots[i].name.length)
            *slot_of(&grown, &symbols->slots[i].name) = symbols->slots[i];
    }
    free(symbols->slots);
    symbols->slots = grown.slots;
    symbols->capacity = grown.capacity;
    return true;
}

void advs_symbol_set(Symbols *symbols, Symbol symbol)
{
    if (2 * symbols->count >= symbols->capacity && !grow(symbols)) {
        symbols->out_of_memory = true;
        return;
    }
    Symbol *slot = slot_of(symbols, &symbol.name);
    symbols->count += !slot->name.length;
    *slot = symbol;
}
