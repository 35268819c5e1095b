/* What the card says on its face. It is compared like any other pixel, so it may never change. */
#include <stdio.h>

#include "check/card/card.h"

enum {
    GLYPH_WIDTH = 5,
    GLYPH_HEIGHT = 7,
    CELL_WIDTH = 6,
    CELL_HEIGHT = 9,
    PADDING = 4,
    COLUMNS = 14,
    LABEL_TOP = 8,
};

/* clang-format off */
/* NULL stands for the card's size. */
static const char *const text[] = {
    "ADVSTREAM",
    "TEST CARD",
    NULL,
    "",
    "SET THE SCREEN",
    "TO THIS SIZE.",
    "SHOW THIS FULL",
    "SCREEN AT 100%",
    "WITH ITS WHITE",
    "EDGE IN SIGHT.",
    "",
    "CAPTURE IT AND",
    "RUN ADVSTREAM",
    "CHECK.",
};

/* Rows from the top, with the leftmost dot in the highest bit. */
static const uint8_t glyphs['Z' + 1][GLYPH_HEIGHT] = {
    ['%'] = {25, 25,  2,  4,  8, 19, 19}, ['.'] = { 0,  0,  0,  0,  0, 12, 12},
    ['0'] = {14, 17, 17, 17, 17, 17, 14}, ['1'] = { 4, 12,  4,  4,  4,  4, 14},
    ['2'] = {14, 17,  1,  6,  8, 16, 31}, ['3'] = {30,  1,  1, 14,  1,  1, 30},
    ['4'] = {17, 17, 17, 31,  1,  1,  1}, ['5'] = {31, 16, 16, 30,  1,  1, 30},
    ['6'] = {14, 16, 16, 30, 17, 17, 14}, ['7'] = {31,  1,  2,  2,  4,  4,  4},
    ['8'] = {14, 17, 17, 14, 17, 17, 14}, ['9'] = {14, 17, 17, 15,  1,  1, 14},
    ['A'] = {14, 17, 17, 31, 17, 17, 17}, ['C'] = {15, 16, 16, 16, 16, 16, 15},
    ['D'] = {30, 17, 17, 17, 17, 17, 30}, ['E'] = {31, 16, 16, 30, 16, 16, 31},
    ['F'] = {31, 16, 16, 30, 16, 16, 16}, ['G'] = {15, 16, 16, 19, 17, 17, 15},
    ['H'] = {17, 17, 17, 31, 17, 17, 17}, ['I'] = {14,  4,  4,  4,  4,  4, 14},
    ['K'] = {17, 18, 20, 24, 20, 18, 17}, ['L'] = {16, 16, 16, 16, 16, 16, 31},
    ['M'] = {17, 27, 21, 21, 17, 17, 17}, ['N'] = {17, 25, 25, 21, 19, 19, 17},
    ['O'] = {14, 17, 17, 17, 17, 17, 14}, ['P'] = {30, 17, 17, 30, 16, 16, 16},
    ['R'] = {30, 17, 17, 30, 18, 17, 17}, ['S'] = {15, 16, 16, 14,  1,  1, 30},
    ['T'] = {31,  4,  4,  4,  4,  4,  4}, ['U'] = {17, 17, 17, 17, 17, 17, 14},
    ['V'] = {17, 17, 17, 17, 10, 10,  4}, ['W'] = {17, 17, 17, 21, 21, 27, 17},
    ['X'] = { 0,  0, 17, 10,  4, 10, 17}, ['Z'] = {31,  1,  2,  4,  8, 16, 31},
};
/* clang-format on */

/* Pixels to a dot. The label stays narrow, so that a short capture is mostly pattern. */
static int dot_size(int width, int height)
{
    return width >= 640 && height >= 320 ? 2 : width >= 320 && height >= 160;
}

Area advs_card_label(int width, int height)
{
    const int dot = dot_size(width, height);
    return (Area){0, LABEL_TOP, dot * CARD_PERIOD / 2,
                  LABEL_TOP + dot * (2 * PADDING + (int)ARRAY_SIZE(text) * CELL_HEIGHT)};
}

void advs_card_label_row(int width, int height, int y, bool *ink)
{
    const int dot = dot_size(width, height);
    memset(ink, 0, CARD_PERIOD * sizeof(*ink));
    const int down = dot ? (y - LABEL_TOP) / dot - PADDING - 1 : -1;
    if (down < 0 || down / CELL_HEIGHT >= (int)ARRAY_SIZE(text) ||
        down % CELL_HEIGHT >= GLYPH_HEIGHT)
        return;
    char size[COLUMNS + 1];
    const char *line = text[down / CELL_HEIGHT];
    if (!line) {
        snprintf(size, sizeof(size), "%d X %d", width, height);
        line = size;
    }
    for (int x = dot * (PADDING + CARD_BORDER); *line; line++, x += dot * CELL_WIDTH) {
        const unsigned dots = glyphs[(uint8_t)*line][down % CELL_HEIGHT];
        for (int i = 0; i < dot * GLYPH_WIDTH; i++)
            ink[x + i] = dots >> (GLYPH_WIDTH - 1 - i / dot) & 1;
    }
}
