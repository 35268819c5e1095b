/* What a compiler settles before a program runs: dead branches and named constants. */
#ifndef ADVS_CHIP_LISTINGS_CONSTANTS_H
#define ADVS_CHIP_LISTINGS_CONSTANTS_H

#include "chip/listings/tokens.h"

enum { MOST_ASSUMPTIONS = 8 };

/* Names that decided a branch with hex numbers in it, and that the file never defines. */
typedef struct Assumptions {
    Token off[MOST_ASSUMPTIONS];
    int count;
    Token on; /* set beforehand: one that is to count as defined, or none */
} Assumptions;

/* Takes out directives, dead branches and the definitions of constants, turns the names of
 * constants into numbers, and matches the brackets. The dead branches are blanked in text too,
 * unless that is NULL. */
AdvsStatus advs_tokens_resolve(Tokens *tokens, char *text, Assumptions *assumptions,
                               AdvsError *error);

#endif
