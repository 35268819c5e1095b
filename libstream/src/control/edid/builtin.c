/* EDIDs that ask for what the parts can receive. */
#include <string.h>
#include <strings.h>

#include "control/edid/edid.h"

enum { WIDTH_MM = 640, HEIGHT_MM = 360, NAME_SIZE = 13 };

typedef struct Builtin {
    const char *name, *product, *preferred;
    uint8_t max_line_khz, max_clock_10mhz;
    const uint8_t *data_blocks;
    size_t data_size;
} Builtin;

/* clang-format off */
static const uint8_t identity[] = {
    0x00, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0x00,
    0x04, 0x91, 0x19, 0x76, 0, 0, 0, 0,             /* a made-up maker, ADQ; product; no serial */
    0, 30, 1, 3,                                    /* year, version 1.3 */
    0x80, WIDTH_MM / 10, HEIGHT_MM / 10, 120, 0x0E, /* digital, gamma 2.2, sRGB */
    0xEE, 0x91, 0xA3, 0x54, 0x4C, 0x99, 0x26, 0x0F, 0x50, 0x54,
    0x21, 0x08, 0x00,                               /* VGA, SVGA and XGA at 60 Hz */
    0x81, 0x80, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, /* SXGA at 60 Hz */
};

#define HD_VICS 16, 31, 34, 33, 32, 5, 20, 4, 19, 2, 17, 6, 21, 1
#define AUDIO_BLOCKS                                                                               \
    0x23, 0x0F, 0x7F, 0x07, /* PCM: 8 channels, 32 to 192 kHz, 16 to 24 bits */                    \
    0x83, 0x4F, 0x00, 0x00  /* 7.1 speakers */
#define CAPABILITY_BLOCK 0xE2, 0x00, 0xCA /* either range; no overscan */

static const uint8_t full_hd[] = {
    0x4E, HD_VICS,
    AUDIO_BLOCKS,
    0x67, 0x03, 0x0C, 0x00, 0x10, 0x00, 0x38, 45, /* HDMI at 1.0.0.0, 12 bits, 225 MHz */
    CAPABILITY_BLOCK,
};

static const uint8_t full_hd_8_bits[] = {
    0x4E, HD_VICS,
    AUDIO_BLOCKS,
    0x67, 0x03, 0x0C, 0x00, 0x10, 0x00, 0x00, 33, /* HDMI at 1.0.0.0, 165 MHz */
    CAPABILITY_BLOCK,
};

static const uint8_t ultra_hd[] = {
    0x51, 95, 94, 93, HD_VICS,
    AUDIO_BLOCKS,
    /* HDMI at 1.0.0.0, 300 MHz and its three 2160p codes. The 2x path has no deep RGB. */
    0x6D, 0x03, 0x0C, 0x00, 0x10, 0x00, 0x00, 60, 0x20, 0x00, 0x60, 1, 2, 3,
    CAPABILITY_BLOCK,
    0xE3, 0x0E, 97, 96, /* 60 and 50 Hz, as 4:2:0 only */
};
/* clang-format on */

static const Builtin builtins[] = {
    {"1080p60", "advstream HD", "1080p60", 70, 17, full_hd, sizeof(full_hd)},
    {"1080p60-8bit", "advstream HD", "1080p60", 70, 16, full_hd_8_bits, sizeof(full_hd_8_bits)},
    {"2160p", "advstream 4K", "2160p30", 135, 60, ultra_hd, sizeof(ultra_hd)},
};

static uint8_t *put(uint8_t *to, const void *bytes, size_t size)
{
    memcpy(to, bytes, size);
    return to + size;
}

static uint8_t *put_timing(uint8_t *to, const Timing *timing)
{
    const int clock = timing->pixel_clock_khz / 10;
    const int h_blank = advs_timing_h_total(timing) - timing->width;
    const int v_blank = advs_timing_v_total(timing) - timing->height;
    /* clang-format off */
    const uint8_t bytes[] = {
        clock, clock >> 8,
        timing->width, h_blank, timing->width >> 8 << 4 | h_blank >> 8,
        timing->height, v_blank, timing->height >> 8 << 4 | v_blank >> 8,
        timing->h_front, timing->h_sync, timing->v_front << 4 | timing->v_sync,
        timing->h_front >> 8 << 6 | timing->h_sync >> 8 << 4,
        WIDTH_MM & 0xFF, HEIGHT_MM & 0xFF, WIDTH_MM >> 8 << 4 | HEIGHT_MM >> 8,
        0, 0, 0x1E, /* no border; separate positive syncs */
    };
    /* clang-format on */
    return put(to, bytes, sizeof(bytes));
}

/* A descriptor whose contents end with a line feed and spaces. */
static uint8_t *put_descriptor(uint8_t *to, uint8_t tag, const void *contents, size_t size)
{
    to = put(to, (uint8_t[]){0, 0, 0, tag, 0}, 5);
    memset(to, ' ', NAME_SIZE);
    *put(to, contents, size) = '\n';
    return to + NAME_SIZE;
}

static void build(const Builtin *builtin, uint8_t *edid)
{
    memset(edid, 0, 2 * EDID_BLOCK);
    const uint8_t limits[] = {23, 61, 15, builtin->max_line_khz, builtin->max_clock_10mhz, 0};
    uint8_t *to = put(edid, identity, sizeof(identity));
    to = put_timing(to, advs_timing_by_name(builtin->preferred));
    to = put_timing(to, advs_timing_by_name("720p60"));
    to = put_descriptor(to, 0xFD, limits, sizeof(limits));
    put_descriptor(to, 0xFC, builtin->product, strlen(builtin->product));
    edid[EDID_EXTENSION_COUNT] = 1;
    edid[EDID_CHECKSUM] = advs_edid_checksum(edid);

    /* CTA-861 revision 3: underscan, basic audio, both YCbCr forms and one native timing. */
    uint8_t *extension = edid + EDID_BLOCK;
    to = put(extension, (uint8_t[]){0x02, 3, 4 + builtin->data_size, 0xF1}, 4);
    put(to, builtin->data_blocks, builtin->data_size);
    extension[EDID_CHECKSUM] = advs_edid_checksum(extension);
}

size_t advs_edid_builtin(const char *name, uint8_t edid[ADVS_EDID_MAX_SIZE])
{
    for (size_t i = 0; i < ARRAY_SIZE(builtins); i++) {
        if (strcasecmp(builtins[i].name, name) == 0) {
            build(&builtins[i], edid);
            return 2 * EDID_BLOCK;
        }
    }
    return 0;
}
