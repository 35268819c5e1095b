#include "chip/pixel_modes.h"

#include <stdio.h>
#include <strings.h>

#include "base/number.h"

/* clang-format off */

/* Lanes: the one bus. */
static const GroupShape muxed = {SAMPLING_422, 2, 4, 4,
    {{1, 0, 0, 0}, {0, 0, 1, 0}, {2, 0, 2, 0}, {0, 1, 3, 0}}};
/* Lanes: Y, C. */
static const GroupShape luma_chroma = {SAMPLING_422, 2, 2, 4,
    {{0, 0, 0, 0}, {1, 0, 0, 1}, {0, 1, 1, 0}, {2, 0, 1, 1}}};
/* Lanes: Y, Cb, Y, Cr. */
static const GroupShape pair_422 = {SAMPLING_422, 2, 1, 4,
    {{0, 0, 0, 0}, {1, 0, 0, 1}, {0, 1, 0, 2}, {2, 0, 0, 3}}};
/* Lanes: G, B, R. */
static const GroupShape triple = {SAMPLING_444, 1, 1, 3,
    {{0, 0, 0, 0}, {1, 0, 0, 1}, {2, 0, 0, 2}}};
static const GroupShape triple_in_halves = {SAMPLING_444, 1, 2, 3,
    {{0, 0, 0, 0}, {1, 0, 0, 1}, {2, 0, 0, 2}}};
/* Lanes: G, B, R of the first pixel, then of the second. */
static const GroupShape pair_444 = {SAMPLING_444, 2, 1, 6,
    {{0, 0, 0, 0}, {1, 0, 0, 1}, {2, 0, 0, 2}, {0, 1, 0, 3}, {1, 1, 0, 4}, {2, 1, 0, 5}}};
static const GroupShape pair_in_turn = {SAMPLING_444, 2, 2, 6,
    {{0, 0, 0, 0}, {1, 0, 0, 1}, {2, 0, 0, 2}, {0, 1, 1, 3}, {1, 1, 1, 4}, {2, 1, 1, 5}}};
/* Lanes: Y, C, Y, Y, C, Y. */
static const GroupShape quad_420 = {SAMPLING_420, 4, 1, 6,
    {{0, 0, 0, 0}, {1, 0, 0, 1}, {0, 1, 0, 2}, {0, 2, 0, 3}, {1, 1, 0, 4}, {0, 3, 0, 5}}};
/* Lanes: Y. */
static const GroupShape luma_only = {SAMPLING_GRAY, 1, 1, 1, {{0, 0, 0, 0}}};

enum {
    ADV7619 = 1 << CHIP_ADV7619,
    ADV7612 = 1 << CHIP_ADV7612,
    ADV761X = ADV7619 | ADV7612,
    ADV7611 = 1 << CHIP_ADV7611,
    ADV7802 = 1 << CHIP_ADV7802,
    ADV7802_IN = 1 << CHIP_ADV7802_IN,
};

#define HDMI_RGB24 {{{23, 16}}, {{11, 4}}, {{35, 28}}}
#define HDMI_RGB30 {{{23, 14}}, {{11, 2}}, {{35, 26}}}
#define HDMI_RGB36 {{{23, 12}}, {{11, 0}}, {{35, 24}}}
#define HDMI_SIX_BYTES {{{47, 40}}, {{39, 32}}, {{31, 24}}, {{23, 16}}, {{15, 8}}, {{7, 0}}}
#define SD_YC16 {{{29, 22}}, {{19, 12}}}
#define SD_YC20 {{{29, 20}}, {{19, 10}}}
#define SD_YC20_AND_4 {{{29, 20}, {53, 52}}, {{19, 10}, {45, 44}}}
#define SD_YC16_AND_8 {{{29, 22}, {53, 50}}, {{19, 12}, {45, 42}}}
#define SD_RGB24 {{{29, 22}}, {{19, 12}}, {{9, 2}}}
#define SD_RGB30 {{{29, 20}}, {{19, 10}}, {{9, 0}}}
#define SD_RGB30_AND_6 {{{29, 20}, {53, 52}}, {{19, 10}, {45, 44}}, {{9, 0}, {37, 36}}}
#define SD_RGB24_AND_12 {{{29, 22}, {53, 50}}, {{19, 12}, {45, 42}}, {{9, 2}, {37, 34}}}
#define SD_RGB48 {{{29, 22}}, {{19, 12}}, {{9, 2}}, {{53, 46}}, {{45, 38}}, {{37, 30}}}
#define SD_PACKED_GBR {{{29, 22}}, {{21, 14}}, {{13, 6}}}
#define SD_PACKED_RGB {{{21, 14}}, {{13, 6}}, {{29, 22}}}
#define SD_PACKED_BRG {{{13, 6}}, {{29, 22}}, {{21, 14}}}

static const PixelMode modes[] = {
    {ADV761X, 0x00, "bt656",        &muxed,        8, {{{23, 16}}}},
    {ADV761X, 0x01, "bt656-10",     &muxed,       10, {{{23, 14}}}},
    {ADV761X, 0x02, "bt656-12",     &muxed,       12, {{{23, 12}}}},
    {ADV761X, 0x06, NULL,           &muxed,       12, {{{23, 14}, {29, 28}}}},
    {ADV761X, 0x0A, NULL,           &muxed,       12, {{{23, 16}, {35, 32}}}},
    {ADV761X, 0x20, "bt656-ddr",    &muxed,        8, {{{23, 16}}}, MODE_DDR},
    {ADV761X, 0x21, "bt656-10-ddr", &muxed,       10, {{{23, 14}}}, MODE_DDR},
    {ADV761X, 0x22, "bt656-12-ddr", &muxed,       12, {{{23, 12}}}, MODE_DDR},
    {ADV761X, 0x23, NULL,           &muxed,       12, {{{23, 14}, {29, 28}}}, MODE_DDR | MODE_ASSUMED},
    {ADV761X, 0x24, NULL,           &muxed,       12, {{{23, 16}, {35, 32}}}, MODE_DDR | MODE_ASSUMED},
    {ADV761X, 0x26, NULL,           &muxed,       12, {{{23, 14}, {29, 28}}}, MODE_DDR | MODE_ASSUMED},
    {ADV7612, 0x2A, NULL,           &muxed,       12, {{{23, 16}, {35, 32}}}, MODE_DDR | MODE_ASSUMED},
    {ADV7619, 0x2A, NULL,           &muxed,       12, {{{23, 16}, {35, 32}}}, MODE_DDR},
    {ADV761X, 0x40, "rgb24",        &triple,       8, HDMI_RGB24},
    {ADV761X, 0x41, "rgb30",        &triple,      10, HDMI_RGB30},
    {ADV761X, 0x42, "rgb36",        &triple,      12, HDMI_RGB36},
    {ADV761X, 0x46, NULL,           &triple,      12,
        {{{13, 12}, {1, 0}, {25, 18}}, {{17, 14}, {11, 4}}, {{3, 2}, {35, 26}}}},
    {ADV761X, 0x4C, NULL,           &triple,       8, HDMI_RGB24, MODE_UNPUBLISHED},
    {ADV761X, 0x50, NULL,           &triple,       8, HDMI_RGB24, MODE_UNPUBLISHED},
    {ADV761X, 0x51, NULL,           &triple,      10, HDMI_RGB30, MODE_UNPUBLISHED},
    {ADV761X, 0x52, NULL,           &triple,      12, HDMI_RGB36, MODE_UNPUBLISHED},
    {ADV7619, 0x54, "rgb24-2x",     &pair_444,     8, HDMI_SIX_BYTES, MODE_2X},
    {ADV7619, 0x54, "yuv420",       &quad_420,     8, HDMI_SIX_BYTES, MODE_2X, STREAM_420},
    {ADV761X, 0x60, "rgb24-ddr",    &triple,       8, HDMI_RGB24, MODE_DDR},
    {ADV761X, 0x61, "rgb30-ddr",    &triple,      10, HDMI_RGB30, MODE_DDR},
    {ADV761X, 0x62, "rgb36-ddr",    &triple,      12, HDMI_RGB36, MODE_DDR},
    {ADV761X, 0x80, "yc16",         &luma_chroma,  8, {{{23, 16}}, {{11, 4}}}},
    {ADV761X, 0x81, "bt1120",       &luma_chroma, 10, {{{23, 14}}, {{11, 2}}}},
    {ADV761X, 0x82, "yc24",         &luma_chroma, 12, {{{23, 12}}, {{11, 0}}}},
    {ADV761X, 0x86, NULL,           &luma_chroma, 12, {{{23, 14}, {29, 28}}, {{11, 2}, {33, 32}}}},
    {ADV761X, 0x8A, NULL,           &luma_chroma, 12, {{{23, 16}, {35, 32}}, {{11, 4}, {31, 28}}}},
    {ADV761X, 0x90, NULL,           &luma_chroma,  8, {{{23, 16}}, {{11, 4}}}, MODE_UNPUBLISHED},
    {ADV7619, 0x94, "yc16-2x",      &pair_422,     8, {{{47, 40}}, {{35, 28}}, {{23, 16}}, {{11, 4}}}, MODE_2X},
    {ADV7619, 0x95, "yc20-2x",      &pair_422,    10, {{{47, 38}}, {{35, 26}}, {{23, 14}}, {{11, 2}}}, MODE_2X},
    {ADV7619, 0x96, "yc24-2x",      &pair_422,    12, {{{47, 36}}, {{35, 24}}, {{23, 12}}, {{11, 0}}}, MODE_2X},

    {ADV7611, 0x00, "bt656",        &muxed,        8, {{{15, 8}}}, MODE_ASSUMED},
    {ADV7611, 0x02, "bt656-12",     &muxed,       12, {{{15, 4}}}, MODE_UNPUBLISHED},
    {ADV7611, 0x40, "rgb24",        &triple,       8, {{{15, 8}}, {{7, 0}}, {{23, 16}}}},
    {ADV7611, 0x60, "rgb24-ddr",    &triple,       8, {{{15, 8}}, {{7, 0}}, {{23, 16}}}, MODE_DDR | MODE_ASSUMED},
    {ADV7611, 0x80, "yc16",         &luma_chroma,  8, {{{15, 8}}, {{7, 0}}}},
    {ADV7611, 0x82, "yc24",         &luma_chroma, 12, {{{23, 12}}, {{11, 0}}}, MODE_UNPUBLISHED},

    {ADV7802, 0x00, "bt656",        &muxed,        8, {{{29, 22}}}},
    {ADV7802, 0x01, "bt656-10",     &muxed,       10, {{{29, 20}}}},
    {ADV7802, 0x02, "bt656-12",     &muxed,       12, {{{29, 18}}}},
    {ADV7802, 0x03, NULL,           &muxed,       12, {{{29, 22}, {19, 16}}}},
    {ADV7802, 0x04, NULL,           &muxed,       12, {{{29, 20}, {3, 2}}}},
    {ADV7802, 0x05, "yc16",         &luma_chroma,  8, SD_YC16},
    {ADV7802, 0x06, "bt1120",       &luma_chroma, 10, SD_YC20},
    {ADV7802, 0x07, "yc24",         &luma_chroma, 12, {{{29, 20}, {9, 8}}, {{19, 10}, {5, 4}}}},
    {ADV7802, 0x08, NULL,           &luma_chroma, 12, {{{29, 20}, {3, 2}}, {{19, 10}, {7, 6}}}},
    {ADV7802, 0x09, NULL,           &luma_chroma, 12, {{{29, 22}, {9, 6}}, {{19, 12}, {5, 2}}}},
    {ADV7802, 0x0A, "rgb24",        &triple,       8, SD_RGB24},
    {ADV7802, 0x0B, "rgb30",        &triple,      10, SD_RGB30},
    {ADV7802, 0x0C, "rgb36",        &triple,      12, SD_RGB30_AND_6},
    {ADV7802, 0x0D, NULL,           &triple,      12, SD_RGB24_AND_12},
    {ADV7802, 0x0E, "rgb24-2x",     &pair_444,     8, SD_RGB48, MODE_2X},
    {ADV7802, 0x0F, NULL,           &pair_in_turn, 8, SD_RGB48, MODE_DDR},
    {ADV7802, 0x10, "bt656-ddr",    &muxed,        8, {{{29, 22}}}, MODE_DDR},
    {ADV7802, 0x11, "bt656-10-ddr", &muxed,       10, {{{29, 20}}}, MODE_DDR},
    {ADV7802, 0x12, "bt656-12-ddr", &muxed,       12, {{{29, 18}}}, MODE_DDR},
    {ADV7802, 0x13, NULL,           &muxed,       12, {{{29, 22}, {19, 16}}}, MODE_DDR},
    {ADV7802, 0x14, NULL,           &muxed,       12, {{{29, 20}, {3, 2}}}, MODE_DDR},
    {ADV7802, 0x15, NULL,           &triple_in_halves, 8,
        {{{25, 22, 1}, {19, 16}}, {{29, 22}}, {{19, 16, 1}, {29, 26, 1}}}, MODE_DDR},
    {ADV7802, 0x1A, "rgb24-ddr",    &triple,       8, SD_RGB24, MODE_DDR},
    {ADV7802, 0x1B, "rgb30-ddr",    &triple,      10, SD_RGB30, MODE_DDR},
    {ADV7802, 0x1C, "rgb36-ddr",    &triple,      12, SD_RGB30_AND_6, MODE_DDR},
    {ADV7802, 0x1D, NULL,           &triple,      12, SD_RGB24_AND_12, MODE_DDR},
    {ADV7802, 0x28, NULL,           &luma_chroma,  8, SD_YC16},
    {ADV7802, 0x28, NULL,           &muxed,        8, {{{9, 2}}}, 0, STREAM_AUX},
    {ADV7802, 0x29, NULL,           &luma_chroma, 10, SD_YC20},
    {ADV7802, 0x29, NULL,           &muxed,       10, {{{9, 0}}}, 0, STREAM_AUX},
    {ADV7802, 0x2A, NULL,           &luma_chroma, 12, SD_YC20_AND_4},
    {ADV7802, 0x2A, NULL,           &muxed,       12, {{{9, 0}, {37, 36}}}, 0, STREAM_AUX},
    {ADV7802, 0x2B, NULL,           &luma_chroma, 12, SD_YC16_AND_8},
    {ADV7802, 0x2B, NULL,           &muxed,       12, {{{9, 2}, {37, 34}}}, 0, STREAM_AUX},
    {ADV7802, 0x2C, NULL,           &triple,       8, SD_PACKED_GBR},
    {ADV7802, 0x2D, NULL,           &triple,       8, SD_PACKED_RGB},
    {ADV7802, 0x2E, NULL,           &triple,       8, SD_PACKED_BRG},
    {ADV7802, 0x38, NULL,           &luma_chroma,  8, SD_YC16, MODE_DDR},
    {ADV7802, 0x38, NULL,           &muxed,        8, {{{9, 2}}}, MODE_DDR, STREAM_AUX},
    {ADV7802, 0x39, NULL,           &luma_chroma, 10, SD_YC20, MODE_DDR},
    {ADV7802, 0x39, NULL,           &muxed,       10, {{{9, 0}}}, MODE_DDR, STREAM_AUX},
    {ADV7802, 0x3A, NULL,           &luma_chroma, 12, SD_YC20_AND_4, MODE_DDR},
    {ADV7802, 0x3A, NULL,           &muxed,       12, {{{9, 0}, {37, 36}}}, MODE_DDR, STREAM_AUX},
    {ADV7802, 0x3B, NULL,           &luma_chroma, 12, SD_YC16_AND_8, MODE_DDR},
    {ADV7802, 0x3B, NULL,           &muxed,       12, {{{9, 2}, {37, 34}}}, MODE_DDR, STREAM_AUX},
    {ADV7802, 0x3C, NULL,           &triple,       8, SD_PACKED_GBR, MODE_DDR},
    {ADV7802, 0x3D, NULL,           &triple,       8, SD_PACKED_RGB, MODE_DDR},
    {ADV7802, 0x3E, NULL,           &triple,       8, SD_PACKED_BRG, MODE_DDR},

    {ADV7802_IN, 0x00, "rgb24",     &triple,       8, {{{53, 46}}, {{45, 38}}, {{37, 30}}}},
    {ADV7802_IN, 0x01, "bt1120",    &luma_chroma, 10, {{{53, 46}, {37, 36}}, {{45, 38}, {33, 32}}}},
    {ADV7802_IN, 0x04, "yc16",      &luma_chroma,  8, {{{53, 46}}, {{45, 38}}}},
    {ADV7802_IN, 0x06, "bt656-10",  &muxed,       10, {{{53, 44}}}},
    {ADV7802_IN, 0x07, "bt656",     &muxed,        8, {{{53, 46}}}},
};

static const PixelMode chipless_modes[] = {
    {0, NO_MODE_CODE, "gray",       &luma_only,   12, {{{11, 0}}}},
    {0, NO_MODE_CODE, "rgb565",     &triple_in_halves, 8,
        {{{2, 0}, {7, 5, 1}}, {{4, 0, 1}}, {{7, 3}}}, MODE_NO_CODES},
};

/* clang-format on */

const PixelMode *advs_chipless_mode_at(size_t index)
{
    return index < ARRAY_SIZE(chipless_modes) ? &chipless_modes[index] : NULL;
}

const PixelMode *advs_chipless_mode_by_name(const char *name)
{
    for (size_t i = 0; i < ARRAY_SIZE(chipless_modes); i++) {
        if (strcasecmp(chipless_modes[i].name, name) == 0)
            return &chipless_modes[i];
    }
    return NULL;
}

ModeLabel advs_mode_label(const PixelMode *mode)
{
    ModeLabel label;
    if (mode->code == NO_MODE_CODE)
        snprintf(label.text, sizeof(label.text), "%s", mode->name);
    else
        snprintf(label.text, sizeof(label.text), "0x%02X", (unsigned)mode->code);
    return label;
}

const PixelMode *advs_pixel_mode_at(Chip chip, size_t index)
{
    for (size_t i = 0; i < ARRAY_SIZE(modes); i++) {
        if ((modes[i].chips >> chip & 1) && index-- == 0)
            return &modes[i];
    }
    return NULL;
}

const PixelMode *advs_pixel_mode_by_code(Chip chip, int code, ModeStream stream)
{
    for (size_t i = 0; i < ARRAY_SIZE(modes); i++) {
        if ((modes[i].chips >> chip & 1) && modes[i].code == code && modes[i].stream == stream)
            return &modes[i];
    }
    return NULL;
}

static const PixelMode *find_by_name(Chip chip, const char *name)
{
    for (size_t i = 0; i < ARRAY_SIZE(modes); i++) {
        if ((modes[i].chips >> chip & 1) && modes[i].name && strcasecmp(modes[i].name, name) == 0)
            return &modes[i];
    }
    return NULL;
}

AdvsStatus advs_pixel_mode_find(Chip chip, const char *text, ModeStream stream,
                                const PixelMode **mode, AdvsError *error)
{
    int64_t code;
    const PixelMode *found = advs_parse_integer(text, &code) && code >= 0 && code <= 0xFF
                                 ? advs_pixel_mode_by_code(chip, (int)code, STREAM_MAIN)
                                 : find_by_name(chip, text);
    if (!found)
        return FAIL(error, ADVS_ERR_OPTION,
                    "the %s has no mode '%s'; 'advstream modes --chip %s' lists its modes",
                    advs_chip_name(chip), text, advs_chip_name(chip));
    *mode = stream == STREAM_MAIN ? found : advs_pixel_mode_by_code(chip, found->code, stream);
    if (*mode)
        return ADVS_OK;
    return FAIL(error, ADVS_ERR_OPTION, "%s, not for the %s's mode 0x%02X",
                stream == STREAM_AUX
                    ? "`aux` is for `chip=adv7802` in modes 0x28 to 0x2B and 0x38 to 0x3B"
                    : "`yuv420` is for the adv7619 in mode 0x54",
                advs_chip_name(chip), found->code);
}
