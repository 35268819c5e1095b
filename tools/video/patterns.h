#ifndef TOOLS_PATTERNS_H
#define TOOLS_PATTERNS_H

#include <libavutil/frame.h>
#include <stdbool.h>

bool pattern_exists(const char *name);

/* Into 16-bit planar RGB. */
void pattern_draw(const char *name, AVFrame *frame);

#endif
