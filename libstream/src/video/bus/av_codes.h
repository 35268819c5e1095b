/* The timing reference codes of BT.656 and BT.1120: FF 00 00 XY in the top eight bits. */
#ifndef ADVS_VIDEO_AV_CODES_H
#define ADVS_VIDEO_AV_CODES_H

#include "kernels/unpack/unpack.h"
#include "video/bus/pin_map.h"

enum { AV_H = 0x10, AV_V = 0x20, AV_F = 0x40, AV_XY_SYMBOL = 3, MAX_CODE_WORDS = 8 };

/* The bits of XY that hold its leading 1, F, V and H; the other four protect them. */
enum { AV_FLAG_BITS = 0xF0 };

typedef enum AvForm {
    AV_ON_EVERY_CHANNEL, /* four pixels; on one lane, FF FF 00 00 00 00 XY XY */
    AV_SPREAD,           /* two pixels, chroma then luma; on one lane, BT.656 */
    AV_ON_LUMA,          /* four pixels */
    AV_SPREAD_SWAPPED,   /* two pixels, on one lane only: 00 FF XY 00 */
    AV_FORM_COUNT,
} AvForm;

/* The XY word for a combination of AV_F, AV_V and AV_H. */
unsigned advs_av_xy(unsigned flags);

/* The value of a code's nth word on a bus of this depth. */
uint16_t advs_av_sample(int symbol, unsigned flags, int depth);

/* Which of a code's four words a sample of its nth group holds, or -1. */
int advs_av_symbol(const PinMap *map, AvForm form, int group, const SamplePins *sample);

static inline int advs_av_pixels(AvForm form)
{
    return form == AV_SPREAD || form == AV_SPREAD_SWAPPED ? 2 : 4;
}

/* The form that the chip sends under these settings. */
AvForm advs_av_form(const PinMap *map, const ChipSettings *settings);

/* Whether a decoder should look for the form. */
bool advs_av_form_possible(const PinMap *map, AvForm form);

/* AV_INV_F and AV_INV_V, as flags. */
unsigned advs_av_inversion(const ChipSettings *settings);

typedef struct AvCode {
    uint8_t flags;
    uint8_t xy; /* as received */
    bool valid, corrected;
} AvCode;

/* Codes of one form, as they appear in capture words. */
typedef struct AvReader {
    AvForm form;
    unsigned words;
    uint64_t mask[MAX_CODE_WORDS], value[MAX_CODE_WORDS]; /* of FF 00 00 */
    WordPattern opening;
    struct {
        uint8_t word, bit, mask, to;
    } xy_runs[8]; /* neighbouring bits of a word that are neighbours in XY */
    int xy_run_count;
    unsigned xy_seen, xy_inverted; /* bits of XY */
    AvCode by_xy[256];
} AvReader;

/* False when too few of the pins are wired. Bits of ignored count as not wired. */
bool advs_av_reader_init(AvReader *reader, const PinMap *map, const Wiring *wiring, AvForm form,
                         uint64_t ignored);

/* Reads only these bits of XY from now on. */
void advs_av_reader_use_bits(AvReader *reader, unsigned bits);

/* False when the words at index are no code, or one beyond correction. */
bool advs_av_read(const AvReader *reader, const Block *block, size_t index, AvCode *code);

#endif
