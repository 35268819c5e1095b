/* InfoFrames and other packets in words. Byte 0 of an InfoFrame's body is its checksum. */
#include "control/status/input.h"

#define PICK(index, ...)                                                                           \
    pick((index), (const char *const[]){__VA_ARGS__},                                              \
         ARRAY_SIZE(((const char *const[]){__VA_ARGS__})))

static const char *pick(size_t index, const char *const *words, size_t count)
{
    return index < count ? words[index] : "reserved";
}

static void report_avi(const Report *report, const uint8_t *header, const uint8_t *body)
{
    (void)header;
    const int encoding = body[1] >> 5 & 3, colorimetry = body[2] >> 6;
    const char *extended = PICK(body[3] >> 4 & 7, "xvYCC 601", "xvYCC 709", "sYCC 601", "opYCC 601",
                                "opRGB", "BT.2020 constant luminance", "BT.2020");
    const char *range = encoding == ENCODING_RGB
                            ? PICK(body[3] >> 2 & 3, "default", "limited", "full")
                            : PICK(body[5] >> 6, "limited", "full");
    advs_report_text(report, "avi", "VIC %d, %s, %s, %s range, %s, %s%s", body[4],
                     PICK(encoding, "RGB", "YCbCr 4:2:2", "YCbCr 4:4:4", "YCbCr 4:2:0"),
                     PICK(colorimetry, "default colours", "BT.601", "BT.709", extended), range,
                     PICK(body[2] >> 4 & 3, "no aspect ratio", "4:3", "16:9"),
                     body[3] & 0x80 ? PICK(body[5] >> 4 & 3, "graphics", "photo", "cinema", "game")
                                    : "no content type",
                     PICK(body[1] & 3, "", ", overscanned", ", underscanned", ""));
}

static void report_audio(const Report *report, const uint8_t *header, const uint8_t *body)
{
    (void)header;
    advs_report_text(report, "audio", "%s channels, %s, %s, speaker layout 0x%02X, %d dB down",
                     PICK(body[1] & 7, "the stream's", "2", "3", "4", "5", "6", "7", "8"),
                     PICK(body[1] >> 4, "the stream's coding", "PCM", "AC-3", "MPEG-1", "MP3",
                          "MPEG-2", "AAC", "DTS", "ATRAC", "DSD", "E-AC-3", "DTS-HD", "MAT", "DST",
                          "WMA Pro"),
                     PICK(body[2] >> 2 & 7, "the stream's rate", "32 kHz", "44.1 kHz", "48 kHz",
                          "88.2 kHz", "96 kHz", "176.4 kHz", "192 kHz"),
                     body[4], body[5] >> 3 & 0xF);
}

static void report_product(const Report *report, const uint8_t *header, const uint8_t *body)
{
    (void)header;
    char vendor[9], product[17];
    advs_printable(vendor, body + 1, sizeof(vendor) - 1);
    advs_printable(product, body + 9, sizeof(product) - 1);
    advs_report_text(report, "product", "%s %s (%s)", vendor, product,
                     PICK(body[25], "unknown kind", "set-top box", "DVD player", "D-VHS",
                          "disk recorder", "DVC", "camera", "Video CD", "game console", "computer",
                          "Blu-ray player", "SACD player", "HD DVD player", "media player"));
}

static void report_mpeg(const Report *report, const uint8_t *header, const uint8_t *body)
{
    (void)header;
    const uint32_t rate = body[1] | body[2] << 8 | body[3] << 16 | (uint32_t)body[4] << 24;
    advs_report_text(report, "mpeg", "%u bit/s, %s picture%s", (unsigned)rate,
                     PICK(body[5] & 3, "unknown", "I", "B", "P"),
                     body[5] & 0x10 ? ", repeated field" : "");
}

static void report_vendor(const Report *report, const uint8_t *header, const uint8_t *body)
{
    enum { HDMI_OUI = 0x000C03, HDMI_FORUM_OUI = 0xC45DD8, EXTENDED_RESOLUTION = 1, STEREO = 2 };
    const int oui = body[1] | body[2] << 8 | body[3] << 16;
    if (oui != HDMI_OUI)
        advs_report_text(report, "vendor", "%s %06X, %d bytes",
                         oui == HDMI_FORUM_OUI ? "HDMI Forum" : "vendor", oui, header[2]);
    else if (body[4] >> 5 == EXTENDED_RESOLUTION)
        advs_report_text(
            report, "vendor", "HDMI, %s",
            PICK(body[5], "reserved", "2160p30", "2160p25", "2160p24", "4096x2160p24"));
    else if (body[4] >> 5 == STEREO)
        advs_report_text(report, "vendor", "HDMI, 3D as %s",
                         PICK(body[5] >> 4, "frame packing", "alternate fields", "alternate lines",
                              "full side by side", "left and depth", "left, depth and graphics",
                              "top and bottom", "reserved", "half side by side"));
    else
        advs_report_text(report, "vendor", "HDMI, no extra format");
}

static void report_protection(const Report *report, const uint8_t *header, const uint8_t *body)
{
    (void)body;
    advs_report_text(report, "acp", "%s",
                     PICK(header[1], "generic audio", "IEC 60958 audio", "DVD-Audio", "SACD"));
}

static void report_code(const Report *report, const char *name, const uint8_t *body)
{
    char code[17];
    advs_printable(code, body, sizeof(code) - 1);
    advs_report_text(report, name, "%s", code);
}

static void report_isrc1(const Report *report, const uint8_t *header, const uint8_t *body)
{
    if (header[1] & 0x40)
        report_code(report, "isrc1", body);
    else
        advs_report_text(report, "isrc1", "no valid code");
}

static void report_isrc2(const Report *report, const uint8_t *header, const uint8_t *body)
{
    (void)header;
    report_code(report, "isrc2", body);
}

static void report_gamut(const Report *report, const uint8_t *header, const uint8_t *body)
{
    (void)body;
    advs_report_text(report, "gamut", "profile P%d, sequence %d%s", header[1] >> 4 & 7,
                     header[1] & 0xF, header[1] & 0x80 ? ", from the next field" : "");
}

void advs_report_packets(const Report *report, const Snapshot *snapshot)
{
    static const struct {
        FieldId present, damaged;
        void (*report)(const Report *report, const uint8_t *header, const uint8_t *body);
    } packets[PACKET_COUNT] = {
        {F_AVI_INFO_RAW, F_AVI_INF_CKS_ERR_RAW, report_avi},
        {F_AUDIO_INFO_RAW, F_AUD_INF_CKS_ERR_RAW, report_audio},
        {F_SPD_INFO_RAW, F_SPD_INF_CKS_ERR_RAW, report_product},
        {F_MS_INFO_RAW, F_MS_INF_CKS_ERR_RAW, report_mpeg},
        {F_VS_INFO_RAW, F_VS_INF_CKS_ERR_RAW, report_vendor},
        {F_ACP_PCKT_RAW, FIELD_COUNT, report_protection},
        {F_ISRC1_PCKT_RAW, FIELD_COUNT, report_isrc1},
        {F_ISRC2_PCKT_RAW, FIELD_COUNT, report_isrc2},
        {F_GAMUT_MDATA_RAW, FIELD_COUNT, report_gamut},
    };
    const RegisterImage *image = &snapshot->image;
    const uint8_t *buffers = image->at[MAP_INFOFRAME];
    char damaged[128] = "";
    for (Packet i = 0; snapshot->input.locked && i < PACKET_COUNT; i++) {
        if (advs_value(image, packets[i].present))
            packets[i].report(report, buffers + advs_packet_header(i),
                              buffers + advs_packet_body(i));
        if (packets[i].damaged != FIELD_COUNT && advs_value(image, packets[i].damaged))
            advs_append(damaged, sizeof(damaged), "%s%s", damaged[0] ? ", " : "",
                        PICK(i, "avi", "audio", "product", "mpeg", "vendor"));
    }
    if (damaged[0])
        advs_report_text(report, "bad_checksums", "%s", damaged);
}
