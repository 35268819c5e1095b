#ifndef TOOLS_PATTERNS_H
#define TOOLS_PATTERNS_H

#include <libavutil/frame.h>
#include <stdbool.h>

bool pattern_exists(const char *name);

/* The bits of a test card, which the library draws; 0 for any other name. */
int pattern_card_depth(const char *name);

/* Into 16-bit planar RGB. It leaves a test card undrawn. */
void pattern_draw(const char *name, AVFrame *frame);

#endif
