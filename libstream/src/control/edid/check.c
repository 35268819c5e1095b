#include <string.h>

#include "control/edid/edid.h"

enum { VERSION = 18, NAME_DESCRIPTOR = 0xFC, NAME_SIZE = 13 };

uint8_t advs_edid_checksum(const uint8_t *block)
{
    uint8_t sum = 0;
    for (int i = 0; i < EDID_CHECKSUM; i++)
        sum -= block[i];
    return sum;
}

size_t advs_edid_size(const uint8_t *edid, size_t size)
{
    /* HDMI 2.1 leaves byte 126 at 1, and puts the true count in the first data block. */
    static const uint8_t override[] = {0xE2, 0x78};
    const uint8_t *first = edid + EDID_BLOCK + CTA_FIRST_DATA_BLOCK;
    const bool overridden = edid[EDID_EXTENSION_COUNT] == 1 && size >= 2 * EDID_BLOCK &&
                            edid[EDID_BLOCK] == CTA_TAG &&
                            memcmp(first, override, sizeof(override)) == 0 && first[2];
    return ((overridden ? first[2] : edid[EDID_EXTENSION_COUNT]) + (size_t)1) * EDID_BLOCK;
}

static AdvsStatus parse_cta(const uint8_t *edid, int start, EdidFacts *facts, AdvsError *error)
{
    static const uint8_t hdmi_oui[] = {0x03, 0x0C, 0x00};
    const int length = edid[start + 2], end = start + length;
    if (length > EDID_CHECKSUM || (length && length < CTA_FIRST_DATA_BLOCK))
        return FAIL(error, ADVS_ERR_INPUT,
                    "EDID byte %d puts the timings at offset %d, which must be 0 or 4 to 127; "
                    "edid-decode shows more",
                    start + 2, length);
    const bool has_data_blocks = edid[start + 1] >= 3;
    for (int at = start + CTA_FIRST_DATA_BLOCK, size; has_data_blocks && at < end; at += 1 + size) {
        size = edid[at] & 0x1F;
        if (at + size >= end)
            return FAIL(error, ADVS_ERR_INPUT,
                        "the data block at EDID byte %d runs past the last, byte %d; edid-decode "
                        "shows more",
                        at, end - 1);
        if (edid[at] >> 5 == CTA_VENDOR_BLOCK && size >= 5 && !facts->address_offset &&
            memcmp(edid + at + 1, hdmi_oui, sizeof(hdmi_oui)) == 0)
            facts->address_offset = at + 4;
    }
    return ADVS_OK;
}

AdvsStatus advs_edid_parse(const uint8_t *edid, size_t size, EdidFacts *facts, AdvsError *error)
{
    static const uint8_t header[] = EDID_HEADER;
    *facts = (EdidFacts){0};
    for (size_t i = 0; i < MIN(size, EDID_HEADER_SIZE); i++) {
        if (edid[i] != header[i])
            return FAIL(error, ADVS_ERR_INPUT,
                        "this is not an EDID: byte %zu is 0x%02X, where the header has 0x%02X", i,
                        edid[i], header[i]);
    }
    if (!size || size % EDID_BLOCK || size > ADVS_EDID_MAX_SIZE)
        return FAIL(error, ADVS_ERR_INPUT,
                    "the EDID has %zu bytes; the part holds 1 to 4 whole blocks of 128", size);
    const int blocks = (int)(size / EDID_BLOCK);
    const int announced = (int)(advs_edid_size(edid, size) / EDID_BLOCK);
    if (announced != blocks)
        return FAIL(
            error, ADVS_ERR_INPUT, "EDID byte 126 announces %d more blocks, but %d follow; %s",
            announced - 1, blocks - 1,
            announced > blocks ? "get the whole EDID"
                               : "cut the surplus off, or correct that byte and the checksum");
    for (int start = 0; start < (int)size; start += EDID_BLOCK) {
        const uint8_t checksum = advs_edid_checksum(edid + start);
        if (edid[start + EDID_CHECKSUM] != checksum)
            return FAIL(error, ADVS_ERR_INPUT,
                        "EDID byte %d, the checksum of block %d, is 0x%02X; if the rest is as you "
                        "want it, make it 0x%02X",
                        start + EDID_CHECKSUM, start / EDID_BLOCK, edid[start + EDID_CHECKSUM],
                        checksum);
        if (start && edid[start] == CTA_TAG)
            TRY(parse_cta(edid, start, facts, error));
        advs_edid_find_clocks(edid, start, facts);
    }
    return ADVS_OK;
}

static void describe_descriptors(const Report *report, const uint8_t *edid)
{
    for (int at = EDID_FIRST_DESCRIPTOR; at < EDID_EXTENSION_COUNT; at += EDID_DESCRIPTOR_SIZE) {
        const uint8_t *bytes = edid + at;
        const int clock = bytes[0] | bytes[1] << 8;
        if (clock && at == EDID_FIRST_DESCRIPTOR) {
            const bool interlaced = bytes[17] & 0x80;
            advs_report_text(report, "preferred", "%dx%d%c at %s MHz",
                             bytes[2] | (bytes[4] >> 4) << 8,
                             (bytes[5] | (bytes[7] >> 4) << 8) << interlaced,
                             interlaced ? 'i' : 'p', advs_decimal(clock / 100.0).text);
        } else if (!clock && bytes[3] == NAME_DESCRIPTOR) {
            char name[NAME_SIZE + 1];
            advs_printable(name, bytes + EDID_DESCRIPTOR_SIZE - NAME_SIZE, NAME_SIZE);
            advs_report_text(report, "name", "%s", name);
        }
    }
}

AdvsStatus advs_edid_check(const uint8_t *edid, size_t size, AdvsItemCallback callback,
                           void *opaque, AdvsError *error)
{
    EdidFacts facts;
    TRY(advs_edid_parse(edid, size, &facts, error));
    const Report report = {callback, opaque, "edid"};
    advs_report_text(&report, "version", "%d.%d", edid[VERSION], edid[VERSION + 1]);
    advs_report_count(&report, "blocks", (int)(size / EDID_BLOCK), "");
    describe_descriptors(&report, edid);
    const uint8_t *address = edid + facts.address_offset;
    advs_report_flag(&report, "hdmi", facts.address_offset);
    if (facts.address_offset) {
        advs_report_text(&report, "physical_address", "%X.%X.%X.%X", address[0] >> 4,
                         address[0] & 0xF, address[1] >> 4, address[1] & 0xF);
        advs_report_count(&report, "address_offset", facts.address_offset, "");
    }
    if (facts.max_tmds_khz)
        advs_report_count(&report, "max_tmds_clock", facts.max_tmds_khz / 1000, "MHz");
    if (facts.pixels.khz)
        advs_report_real(&report, "max_pixel_clock", facts.pixels.khz / 1000.0, "MHz");
    return ADVS_OK;
}
