/* Constant expressions. */
#ifndef ADVS_CHIP_LISTINGS_EXPRESSION_H
#define ADVS_CHIP_LISTINGS_EXPRESSION_H

#include "chip/listings/symbols.h"

/* Unknown unless all of the span is one expression of numbers. */
Value advs_evaluate(const Tokens *tokens, Span span);

/* The two side by side, as hardware languages join bits. */
Value advs_concatenate(Value high, Value low);

#endif
