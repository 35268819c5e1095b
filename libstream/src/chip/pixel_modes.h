/* The pixel modes of each chip, and the pins that carry each bit of each sample. */
#ifndef ADVS_CHIP_PIXEL_MODES_H
#define ADVS_CHIP_PIXEL_MODES_H

#include <advstream/chip.h>

#include "base/common.h"
#include "chip/chip.h"
#include "chip/sampling.h"

enum { MAX_DEPTH = 12, MAX_GROUP_SAMPLES = 6, MAX_GROUP_WORDS = 4 };

typedef enum ModeStream { STREAM_MAIN, STREAM_AUX, STREAM_420 } ModeStream;

enum {
    MODE_DDR = 1 << 0,
    MODE_2X = 1 << 1,          /* two dot clocks a word, for rates above 170 MHz */
    MODE_ASSUMED = 1 << 2,     /* the pins are inferred, not published */
    MODE_UNPUBLISHED = 1 << 3, /* the pins are unknown; those in the table only stand in */
    MODE_NO_CODES = 1 << 4,    /* its words cannot hold AV codes; the same goes for MODE_2X */
};

/* The code of a mode that belongs to no chip. */
enum { NO_MODE_CODE = -1 };

/* How the samples of a repeating group of pixels are dealt to words and lanes. */
typedef struct GroupShape {
    Sampling sampling;
    int pixels, words, sample_count;
    struct {
        uint8_t plane; /* 0: Y or G; 1: Cb or B; 2: Cr or R */
        uint8_t index; /* among the group's samples of that plane */
        uint8_t word, lane;
    } samples[MAX_GROUP_SAMPLES];
} GroupShape;

typedef struct PinRun {
    uint8_t high, low;
    uint8_t later; /* words after the sample's first */
} PinRun;

typedef struct PixelMode {
    unsigned chips;   /* bits by Chip */
    int code;         /* OP_FORMAT_SEL, IP_DATA_SEL for the ADV7802's input, or NO_MODE_CODE */
    const char *name; /* may be NULL */
    const GroupShape *shape;
    int depth;
    PinRun lanes[MAX_GROUP_SAMPLES][3]; /* from the top bit down; bits left over are not sent */
    unsigned flags;
    ModeStream stream;
} PixelMode;

/* The chip's modes by rising code; NULL past the last. */
const PixelMode *advs_pixel_mode_at(Chip chip, size_t index);

/* The modes of cameras and LCDs, which belong to no chip; NULL past the last. */
const PixelMode *advs_chipless_mode_at(size_t index);
const PixelMode *advs_chipless_mode_by_name(const char *name);

/* NULL when the chip has no such mode. */
const PixelMode *advs_pixel_mode_by_code(Chip chip, int code, ModeStream stream);

/* By code or name, as users write them. */
AdvsStatus advs_pixel_mode_find(Chip chip, const char *text, ModeStream stream,
                                const PixelMode **mode, AdvsError *error);

static inline bool advs_mode_carries_codes(const PixelMode *mode)
{
    return !(mode->flags & (MODE_2X | MODE_NO_CODES));
}

AdvsModeInfo advs_describe_mode(const PixelMode *mode);

typedef struct ModeLabel {
    char text[16];
} ModeLabel;

/* The mode as the option "mode" takes it: its code, or its name if it has no code. */
ModeLabel advs_mode_label(const PixelMode *mode);

#endif
