/* The clocks that an EDID invites a source to send. */
#include <string.h>

#include "control/edid/edid.h"

enum {
    FIRST_STANDARD_TIMING = 38,
    DISPLAY_ID_TAG = 0x70,
    CTA_VIDEO_BLOCK = 2,
    CTA_EXTENDED_BLOCK = 7,
    ONLY_420_BLOCK = 14,
    FORUM_SINK_BLOCK = 0x79,
    TMDS_STEP_KHZ = 5000,
    HDMI_VIC_KHZ = 297000,
};

static void raise_to(EdidOffer *offer, int khz, int offset)
{
    if (khz > offer->khz)
        *offer = (EdidOffer){khz, offset};
}

static void offer_timing(EdidFacts *facts, int pixel_khz, bool only_420, int offset)
{
    raise_to(&facts->pixels, pixel_khz, offset);
    raise_to(&facts->link, only_420 ? pixel_khz / 2 : pixel_khz, offset);
}

static void offer_limit(EdidFacts *facts, const uint8_t *edid, int offset)
{
    facts->max_tmds_khz = MAX(facts->max_tmds_khz, edid[offset] * TMDS_STEP_KHZ);
    raise_to(&facts->link, edid[offset] * TMDS_STEP_KHZ, offset);
}

/* The timing table has only what the parts can receive, so the faster CTA-861 codes are here. */
static int vic_khz(int vic)
{
    /* clang-format off */
    static const struct {
        int first, last, khz;
    } fast[] = {
        {63, 64, 297000},    {77, 78, 297000},    {84, 84, 165000},    {85, 85, 198000},
        {89, 89, 185625},    {90, 90, 198000},    {91, 91, 371250},    {92, 92, 495000},
        {93, 95, 297000},    {96, 97, 594000},    {98, 100, 297000},   {101, 102, 594000},
        {103, 105, 297000},  {106, 107, 594000},  {113, 113, 198000},  {114, 116, 594000},
        {117, 120, 1188000}, {121, 123, 396000},  {124, 126, 742500},  {127, 127, 1485000},
        {193, 193, 1485000}, {194, 196, 1188000}, {197, 199, 2376000}, {200, 201, 4752000},
        {202, 204, 1188000}, {205, 207, 2376000}, {208, 209, 4752000}, {210, 212, 1485000},
        {213, 215, 2970000}, {216, 217, 5940000}, {218, 219, 1188000},
    };
    /* clang-format on */
    for (size_t i = 0; i < ARRAY_SIZE(fast); i++) {
        if (vic >= fast[i].first && vic <= fast[i].last)
            return fast[i].khz;
    }
    char name[16] = "";
    advs_append(name, sizeof(name), "vic%d", vic);
    const Timing *timing = advs_timing_by_name(name);
    return timing ? timing->pixel_clock_khz : 0;
}

static void offer_vics(EdidFacts *facts, const uint8_t *edid, int at, int end, bool only_420)
{
    /* Codes 1 to 64 have 128 added to mark them as native. */
    for (; at < end; at++)
        offer_timing(facts, vic_khz(edid[at] > 128 && edid[at] <= 192 ? edid[at] - 128 : edid[at]),
                     only_420, at);
}

/* HDMI 1.4's own codes, all for 2160p, come after fields that may be left out. */
static void offer_hdmi_vics(EdidFacts *facts, const uint8_t *edid, int flags_at, int end)
{
    enum { LATENCY = 0x80, INTERLACED_LATENCY = 0x40, VIDEO = 0x20 };
    const int flags = flags_at < end ? edid[flags_at] : 0;
    const int count_at =
        flags_at + 2 + (flags & LATENCY ? (flags & INTERLACED_LATENCY ? 4 : 2) : 0);
    if ((flags & VIDEO) && count_at + 1 < end && edid[count_at] >> 5)
        offer_timing(facts, HDMI_VIC_KHZ, false, count_at + 1);
}

static void offer_data_block(EdidFacts *facts, const uint8_t *edid, int at)
{
    static const uint8_t hdmi_oui[] = {0x03, 0x0C, 0x00}, forum_oui[] = {0xD8, 0x5D, 0xC4};
    const int tag = edid[at] >> 5, size = edid[at] & 0x1F, end = at + 1 + size;
    const int extended_tag = tag == CTA_EXTENDED_BLOCK && size ? edid[at + 1] : -1;
    const uint8_t *oui = tag == CTA_VENDOR_BLOCK && size >= 5 ? edid + at + 1 : NULL;
    if (tag == CTA_VIDEO_BLOCK) {
        offer_vics(facts, edid, at + 1, end, false);
    } else if (extended_tag == ONLY_420_BLOCK) {
        offer_vics(facts, edid, at + 2, end, true);
    } else if ((oui && memcmp(oui, forum_oui, sizeof(forum_oui)) == 0) ||
               (extended_tag == FORUM_SINK_BLOCK && size >= 5)) {
        offer_limit(facts, edid, at + 5);
    } else if (oui && size >= 7 && memcmp(oui, hdmi_oui, sizeof(hdmi_oui)) == 0) {
        offer_limit(facts, edid, at + 7);
        offer_hdmi_vics(facts, edid, at + 8, end);
    }
}

static void offer_descriptors(EdidFacts *facts, const uint8_t *edid, int at, int end)
{
    for (; at + EDID_DESCRIPTOR_SIZE <= end; at += EDID_DESCRIPTOR_SIZE)
        offer_timing(facts, (edid[at] | edid[at + 1] << 8) * 10, false, at);
}

/* These give only a size and a rate, so the clock is the least that reduced blanking allows. */
static void offer_standard_timings(EdidFacts *facts, const uint8_t *edid)
{
    enum { H_BLANK = 160, V_BLANK_US = 460 };
    static const int shapes[][2] = {{16, 10}, {4, 3}, {5, 4}, {16, 9}};
    for (int at = FIRST_STANDARD_TIMING; at < EDID_FIRST_DESCRIPTOR; at += 2) {
        const int *shape = shapes[edid[at + 1] >> 6];
        const int width = (edid[at] + 31) * 8, height = width * shape[1] / shape[0];
        const int rate = (edid[at + 1] & 0x3F) + 60;
        const double line_hz = height / (1.0 / rate - V_BLANK_US / 1e6);
        if (edid[at] > 1)
            offer_timing(facts, (int)((width + H_BLANK) * line_hz / 1000), false, at);
    }
}

/* Its detailed timings of type I count in 10 kHz, and those of type VII in kHz. */
static void offer_display_id(EdidFacts *facts, const uint8_t *edid, int start)
{
    enum { FIRST_BLOCK = 5, BLOCK_HEADER = 3, TYPE_I = 0x03, TYPE_VII = 0x22, TIMING_SIZE = 20 };
    const int end = start + MIN(FIRST_BLOCK + edid[start + 2], EDID_CHECKSUM);
    for (int at = start + FIRST_BLOCK, next; at + BLOCK_HEADER <= end; at = next) {
        next = at + BLOCK_HEADER + edid[at + 2];
        const int unit_khz = edid[at] == TYPE_I ? 10 : edid[at] == TYPE_VII;
        for (int i = at + BLOCK_HEADER; i + TIMING_SIZE <= MIN(next, end); i += TIMING_SIZE)
            offer_timing(facts, ((edid[i] | edid[i + 1] << 8 | edid[i + 2] << 16) + 1) * unit_khz,
                         false, i);
    }
}

void advs_edid_find_clocks(const uint8_t *edid, int start, EdidFacts *facts)
{
    if (start == 0) {
        offer_descriptors(facts, edid, EDID_FIRST_DESCRIPTOR, EDID_EXTENSION_COUNT);
        offer_standard_timings(facts, edid);
    } else if (edid[start] == DISPLAY_ID_TAG) {
        offer_display_id(facts, edid, start);
    } else if (edid[start] == CTA_TAG && edid[start + 2]) {
        const int timings = start + edid[start + 2];
        for (int at = start + CTA_FIRST_DATA_BLOCK; edid[start + 1] >= 3 && at < timings;
             at += 1 + (edid[at] & 0x1F))
            offer_data_block(facts, edid, at);
        offer_descriptors(facts, edid, timings, start + EDID_CHECKSUM);
    }
}
