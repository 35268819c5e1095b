#include "chip/timings.h"

#include <math.h>
#include <stdio.h>
#include <strings.h>

enum { I = TIMING_INTERLACED, H = TIMING_HS_POSITIVE, V = TIMING_VS_POSITIVE };

/* clang-format off */
static const Timing timings[] = {
    /* name             VIC     kHz width front sync back height front sync back flags repeats */
    {"480i60",            6,  13500,  720,   19,  62,  57,  480,  4,  3, 15, I},
    {"576i50",           21,  13500,  720,   12,  63,  69,  576,  2,  3, 19, I},
    {"640x480p60",        1,  25175,  640,   16,  96,  48,  480, 10,  2, 33, 0},
    {"480p60",            2,  27000,  720,   16,  62,  60,  480,  9,  6, 30, 0},
    {"576p50",           17,  27000,  720,   12,  64,  68,  576,  5,  5, 39, 0},
    {"240p60",            8,  13500,  720,   19,  62,  57,  240,  4,  3, 15, 0},
    {"288p50",           23,  13500,  720,   12,  63,  69,  288,  2,  3, 19, 0},
    {"1440x480i60",       6,  27000, 1440,   38, 124, 114,  480,  4,  3, 15, I, 2},
    {"1440x576i50",      21,  27000, 1440,   24, 126, 138,  576,  2,  3, 19, I, 2},
    {"1440x240p60",       8,  27000, 1440,   38, 124, 114,  240,  4,  3, 15, 0, 2},
    {"1440x288p50",      23,  27000, 1440,   24, 126, 138,  288,  2,  3, 19, 0, 2},
    {"1440x480p60",      14,  54000, 1440,   32, 124, 120,  480,  9,  6, 30, 0, 2},
    {"1440x576p50",      29,  54000, 1440,   24, 128, 136,  576,  5,  5, 39, 0, 2},
    {"2880x480i60",      10,  54000, 2880,   76, 248, 228,  480,  4,  3, 15, I, 4},
    {"2880x576i50",      25,  54000, 2880,   48, 252, 276,  576,  2,  3, 19, I, 4},
    {"2880x480p60",      35, 108000, 2880,   64, 248, 240,  480,  9,  6, 30, 0, 4},
    {"2880x576p50",      37, 108000, 2880,   48, 256, 272,  576,  5,  5, 39, 0, 4},
    {"720p60",            4,  74250, 1280,  110,  40, 220,  720,  5,  5, 20, H | V},
    {"720p50",           19,  74250, 1280,  440,  40, 220,  720,  5,  5, 20, H | V},
    {"720p30",           62,  74250, 1280, 1760,  40, 220,  720,  5,  5, 20, H | V},
    {"720p25",           61,  74250, 1280, 2420,  40, 220,  720,  5,  5, 20, H | V},
    {"720p24",           60,  59400, 1280, 1760,  40, 220,  720,  5,  5, 20, H | V},
    {"720p120",          47, 148500, 1280,  110,  40, 220,  720,  5,  5, 20, H | V},
    {"720p100",          41, 148500, 1280,  440,  40, 220,  720,  5,  5, 20, H | V},
    {"1080i60",           5,  74250, 1920,   88,  44, 148, 1080,  2,  5, 15, I | H | V},
    {"1080i50",          20,  74250, 1920,  528,  44, 148, 1080,  2,  5, 15, I | H | V},
    {"1080i50-1250",     39,  72000, 1920,   32, 168, 184, 1080, 23,  5, 57, I | H | TIMING_EQUAL_FIELDS},
    {"1080i120",         46, 148500, 1920,   88,  44, 148, 1080,  2,  5, 15, I | H | V},
    {"1080i100",         40, 148500, 1920,  528,  44, 148, 1080,  2,  5, 15, I | H | V},
    {"1080p60",          16, 148500, 1920,   88,  44, 148, 1080,  4,  5, 36, H | V},
    {"1080p50",          31, 148500, 1920,  528,  44, 148, 1080,  4,  5, 36, H | V},
    {"1080p30",          34,  74250, 1920,   88,  44, 148, 1080,  4,  5, 36, H | V},
    {"1080p25",          33,  74250, 1920,  528,  44, 148, 1080,  4,  5, 36, H | V},
    {"1080p24",          32,  74250, 1920,  638,  44, 148, 1080,  4,  5, 36, H | V},
    {"1080p48",         111, 148500, 1920,  638,  44, 148, 1080,  4,  5, 36, H | V},
    {"1080p120",         63, 297000, 1920,   88,  44, 148, 1080,  4,  5, 36, H | V},
    {"1080p100",         64, 297000, 1920,  528,  44, 148, 1080,  4,  5, 36, H | V},
    {"480p120",          48,  54000,  720,   16,  62,  60,  480,  9,  6, 30, 0},
    {"576p100",          42,  54000,  720,   12,  64,  68,  576,  5,  5, 39, 0},
    {"2560x1080p60",     90, 198000, 2560,  248,  44, 148, 1080,  4,  5, 11, H | V},
    {"2560x1080p50",     89, 185625, 2560,  548,  44, 148, 1080,  4,  5, 36, H | V},
    {"2160p60",          97, 594000, 3840,  176,  88, 296, 2160,  8, 10, 72, H | V},
    {"2160p50",          96, 594000, 3840, 1056,  88, 296, 2160,  8, 10, 72, H | V},
    {"2160p30",          95, 297000, 3840,  176,  88, 296, 2160,  8, 10, 72, H | V},
    {"2160p25",          94, 297000, 3840, 1056,  88, 296, 2160,  8, 10, 72, H | V},
    {"2160p24",          93, 297000, 3840, 1276,  88, 296, 2160,  8, 10, 72, H | V},
    {"4096x2160p60",    102, 594000, 4096,   88,  88, 128, 2160,  8, 10, 72, H | V},
    {"4096x2160p50",    101, 594000, 4096,  968,  88, 128, 2160,  8, 10, 72, H | V},
    {"4096x2160p30",    100, 297000, 4096,   88,  88, 128, 2160,  8, 10, 72, H | V},
    {"4096x2160p25",     99, 297000, 4096,  968,  88, 128, 2160,  8, 10, 72, H | V},
    {"4096x2160p24",     98, 297000, 4096, 1020,  88, 296, 2160,  8, 10, 72, H | V},
    {"640x350p85",        0,  31500,  640,   32,  64,  96,  350, 32,  3, 60, H},
    {"640x400p85",        0,  31500,  640,   32,  64,  96,  400,  1,  3, 41, V},
    {"720x400p85",        0,  35500,  720,   36,  72, 108,  400,  1,  3, 42, V},
    {"640x480p73",        0,  31500,  640,   24,  40, 128,  480,  9,  3, 28, 0},
    {"640x480p75",        0,  31500,  640,   16,  64, 120,  480,  1,  3, 16, 0},
    {"640x480p85",        0,  36000,  640,   56,  56,  80,  480,  1,  3, 25, 0},
    {"800x600p56",        0,  36000,  800,   24,  72, 128,  600,  1,  2, 22, H | V},
    {"800x600p60",        0,  40000,  800,   40, 128,  88,  600,  1,  4, 23, H | V},
    {"800x600p72",        0,  50000,  800,   56, 120,  64,  600, 37,  6, 23, H | V},
    {"800x600p75",        0,  49500,  800,   16,  80, 160,  600,  1,  3, 21, H | V},
    {"800x600p85",        0,  56250,  800,   32,  64, 152,  600,  1,  3, 27, H | V},
    {"848x480p60",        0,  33750,  848,   16, 112, 112,  480,  6,  8, 23, H | V},
    {"1024x768p60",       0,  65000, 1024,   24, 136, 160,  768,  3,  6, 29, 0},
    {"1024x768p70",       0,  75000, 1024,   24, 136, 144,  768,  3,  6, 29, 0},
    {"1024x768p75",       0,  78750, 1024,   16,  96, 176,  768,  1,  3, 28, H | V},
    {"1024x768p85",       0,  94500, 1024,   48,  96, 208,  768,  1,  3, 36, H | V},
    {"1152x864p75",       0, 108000, 1152,   64, 128, 256,  864,  1,  3, 32, H | V},
    {"1280x768p60rb",     0,  68250, 1280,   48,  32,  80,  768,  3,  7, 12, H},
    {"1280x768p60",       0,  79500, 1280,   64, 128, 192,  768,  3,  7, 20, V},
    {"1280x800p60rb",     0,  71000, 1280,   48,  32,  80,  800,  3,  6, 14, H},
    {"1280x800p60",       0,  83500, 1280,   72, 128, 200,  800,  3,  6, 22, V},
    {"1280x960p60",       0, 108000, 1280,   96, 112, 312,  960,  1,  3, 36, H | V},
    {"1280x1024p60",      0, 108000, 1280,   48, 112, 248, 1024,  1,  3, 38, H | V},
    {"1280x1024p75",      0, 135000, 1280,   16, 144, 248, 1024,  1,  3, 38, H | V},
    {"1280x1024p85",      0, 157500, 1280,   64, 160, 224, 1024,  1,  3, 44, H | V},
    {"1360x768p60",       0,  85500, 1360,   64, 112, 256,  768,  3,  6, 18, H | V},
    {"1366x768p60",       0,  85500, 1366,   70, 143, 213,  768,  3,  3, 24, H | V},
    {"1366x768p60rb",     0,  72000, 1366,   14,  56,  64,  768,  1,  3, 28, H | V},
    {"1400x1050p60rb",    0, 101000, 1400,   48,  32,  80, 1050,  3,  4, 23, H},
    {"1400x1050p60",      0, 121750, 1400,   88, 144, 232, 1050,  3,  4, 32, V},
    {"1400x1050p75",      0, 156000, 1400,  104, 144, 248, 1050,  3,  4, 42, V},
    {"1440x900p60rb",     0,  88750, 1440,   48,  32,  80,  900,  3,  6, 17, H},
    {"1440x900p60",       0, 106500, 1440,   80, 152, 232,  900,  3,  6, 25, V},
    {"1600x900p60rb",     0, 108000, 1600,   24,  80,  96,  900,  1,  3, 96, H | V},
    {"1600x1200p60rb",    0, 130250, 1600,   48,  32,  80, 1200,  3,  4, 28, H},
    {"1600x1200p60",      0, 162000, 1600,   64, 192, 304, 1200,  1,  3, 46, H | V},
    {"1680x1050p60rb",    0, 119000, 1680,   48,  32,  80, 1050,  3,  6, 21, H},
    {"1680x1050p60",      0, 146250, 1680,  104, 176, 280, 1050,  3,  6, 30, V},
    {"1920x1200p60rb",    0, 154000, 1920,   48,  32,  80, 1200,  3,  6, 26, H},
    {"1920x1200p60",      0, 193250, 1920,  136, 200, 336, 1200,  3,  6, 36, V},
    {"2048x1152p60rb",    0, 162000, 2048,   26,  80,  96, 1152,  1,  3, 44, H | V},
    {"2560x1600p60rb",    0, 268500, 2560,   48,  32,  80, 1600,  3,  6, 37, H},
};
/* clang-format on */

const Timing *advs_timing_at(size_t index)
{
    return index < ARRAY_SIZE(timings) ? &timings[index] : NULL;
}

int advs_timing_wide_vic(const Timing *timing)
{
    /* CEA-861 follows each 4:3 format of standard definition, but VGA, with its 16:9 twin. */
    return timing->vic > 1 && timing->height <= TALLEST_STANDARD_DEFINITION ? timing->vic + 1 : 0;
}

static bool names_vic(const char *name, int vic)
{
    char text[16];
    snprintf(text, sizeof(text), "vic%d", vic);
    return vic && strcasecmp(name, text) == 0;
}

bool advs_timing_named_wide(const Timing *timing, const char *name)
{
    return names_vic(name, advs_timing_wide_vic(timing));
}

bool advs_timing_named_by_vic(const Timing *timing, const char *name)
{
    return names_vic(name, timing->vic) || advs_timing_named_wide(timing, name);
}

const Timing *advs_timing_repeated(const Timing *timing, int repeats)
{
    const int own = advs_timing_repeats(timing);
    if (own == repeats)
        return timing;
    for (const Timing *other = timings; other < timings + ARRAY_SIZE(timings); other++) {
        if (advs_timing_repeats(other) == repeats && other->height == timing->height &&
            other->flags == timing->flags && other->width * own == timing->width * repeats &&
            other->pixel_clock_khz * own == timing->pixel_clock_khz * repeats)
            return other;
    }
    return NULL;
}

const Timing *advs_timing_by_name(const char *name)
{
    static const char *const aliases[][2] = {
        {"pal", "576i50"}, {"ntsc", "480i60"}, {"vga", "640x480p60"}, {"640x480p72", "640x480p73"}};
    for (size_t i = 0; i < ARRAY_SIZE(aliases); i++) {
        if (strcasecmp(name, aliases[i][0]) == 0)
            name = aliases[i][1];
    }
    for (const Timing *timing = timings; timing < timings + ARRAY_SIZE(timings); timing++) {
        char in_full[32];
        snprintf(in_full, sizeof(in_full), "%dx%s", timing->width, timing->name);
        if (strcasecmp(name, timing->name) == 0 || strcasecmp(name, in_full) == 0 ||
            advs_timing_named_by_vic(timing, name))
            return timing;
    }
    return NULL;
}

static bool height_matches(const Timing *timing, int height)
{
    /* BT.656 marks up to 507 of 525 lines as active, and usually 487. */
    enum { MOST_OF_525_LINES = 508 };
    if (timing->height == 480 && (timing->flags & I))
        return height >= 480 && height <= MOST_OF_525_LINES;
    return height == timing->height;
}

const Timing *advs_timing_match(int width, int height, bool interlaced, int h_total, int v_total,
                                double frame_rate)
{
    /* This takes in the 0.1% between 60 and 59.94, and VESA's rounded rates. */
    static const double rate_tolerance = 0.01;
    for (const Timing *timing = timings; timing < timings + ARRAY_SIZE(timings); timing++) {
        if (timing->width == width && (!height || height_matches(timing, height)) &&
            interlaced == ((timing->flags & I) != 0) &&
            (!h_total || h_total == advs_timing_h_total(timing)) &&
            (!v_total || v_total == advs_timing_v_total(timing)) &&
            (frame_rate <= 0 ||
             fabs(frame_rate / advs_timing_frame_rate(timing) - 1) < rate_tolerance))
            return timing;
    }
    return NULL;
}
