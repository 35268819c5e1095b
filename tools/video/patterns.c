#include "video/patterns.h"

#include <string.h>

#include "common/cli.h"

enum { GREEN = 1, BLUE = 2, RED = 4, WHITE = GREEN | BLUE | RED, FULL_SCALE = 65535 };

/* The level, from 0 to 1, of one primary at a place given as parts of the width and height. */
typedef double (*Pattern)(int primary, double x, double y);

static double full_bars(int primary, double x, double y)
{
    static const int bars[8] = {WHITE, RED | GREEN, GREEN | BLUE, GREEN, RED | BLUE, RED, BLUE, 0};
    (void)y;
    return bars[(int)(x * 8)] & primary ? 1 : 0;
}

/* As the EBU's: full white, and colours at 75%. */
static double bars(int primary, double x, double y)
{
    return full_bars(primary, x, y) * (x * 8 < 1 ? 1 : 0.75);
}

static double ramps(int primary, double x, double y)
{
    static const int bands[4] = {WHITE, RED, GREEN, BLUE};
    return bands[(int)(y * 4)] & primary ? x : 0;
}

static Pattern find_pattern(const char *name)
{
    static const struct {
        const char *name;
        Pattern draw;
    } patterns[] = {{"bars", bars}, {"bars100", full_bars}, {"ramp", ramps}, {"ramps", ramps}};
    for (size_t i = 0; i < ARRAY_SIZE(patterns); i++) {
        if (strcmp(name, patterns[i].name) == 0)
            return patterns[i].draw;
    }
    return NULL;
}

int pattern_card_depth(const char *name)
{
    return strcmp(name, "card") == 0     ? 8
           : strcmp(name, "card10") == 0 ? 10
           : strcmp(name, "card12") == 0 ? 12
                                         : 0;
}

bool pattern_exists(const char *name)
{
    return find_pattern(name) || pattern_card_depth(name);
}

void pattern_draw(const char *name, AVFrame *frame)
{
    const Pattern pattern = find_pattern(name);
    for (int plane = 0; pattern && plane < 3; plane++) {
        for (int y = 0; y < frame->height; y++) {
            uint16_t *row =
                (uint16_t *)(frame->data[plane] + (ptrdiff_t)y * frame->linesize[plane]);
            for (int x = 0; x < frame->width; x++)
                row[x] = (uint16_t)(FULL_SCALE * pattern(1 << plane, (x + 0.5) / frame->width,
                                                         (y + 0.5) / frame->height));
        }
    }
}
