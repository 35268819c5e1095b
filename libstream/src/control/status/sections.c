/* The parts of a status that follow the input: audio, HDCP, CEC, colour and the output. */
#include <inttypes.h>
#include <math.h>
#include <string.h>

#include "control/cec.h"
#include "control/status/input.h"

const char *advs_audio_packets(const Snapshot *snapshot)
{
    const RegisterImage *image = &snapshot->image;
    if (!snapshot->input.locked)
        return NULL;
    if (advs_value(image, F_HBR_AUDIO_PCKT_DET))
        return "HBR";
    if (advs_value(image, F_DSD_PACKET_DET))
        return "DSD";
    if (advs_value(image, F_DST_AUDIO_PCKT_DET))
        return "DST";
    return advs_value(image, F_AUDIO_SAMPLE_PCKT_DET) ? "samples" : NULL;
}

int advs_source_audio_rate(const Snapshot *snapshot)
{
    const int n = advs_value(&snapshot->image, F_N), cts = advs_value(&snapshot->image, F_CTS);
    return cts ? (int)MIN(snapshot->input.tmds_mhz * 1e6 * n / cts / 128 + 0.5, INT32_MAX) : 0;
}

static ChipSettings settings_of(const Snapshot *snapshot)
{
    ChipSettings settings = {.chip = snapshot->chip, .any_given = true, .value = snapshot->image};
    memset(&settings.given, 0xFF, sizeof(settings.given));
    return settings;
}

static void report_channel_status(Report report, const RegisterImage *image)
{
    report.section = "channel_status";
    advs_report_field(&report, "use", image, F_CS_DATA_0);
    advs_report_field(&report, "content", image, F_CS_DATA_1);
    advs_report_field(&report, "copying", image, F_CS_DATA_2);
    advs_report_field(&report, "emphasis", image, F_CS_DATA_5_3);
    advs_report_field(&report, "category", image, F_CS_DATA_15_8);
    advs_report_field(&report, "rate", image, F_CS_DATA_27_24);
    advs_report_field(&report, "accuracy", image, F_CS_DATA_29_28);
    const int fewer = (int[]){-1, 4, 2, -1, 1, 0, 3, -1}[advs_value(image, F_CS_DATA_35_33)];
    if (fewer >= 0)
        advs_report_count(&report, "word_length",
                          (advs_value(image, F_CS_DATA_32) ? 24 : 20) - fewer, "bits");
}

void advs_report_audio(const Report *report, const Snapshot *snapshot)
{
    const RegisterImage *image = &snapshot->image;
    const char *packets = advs_audio_packets(snapshot);
    const ChipSettings settings = settings_of(snapshot);
    advs_report_text(report, "protocol", "%s",
                     advs_protocol_name(advs_settings_protocol(&settings)));
    advs_report_field(report, "mclk", image, F_MCLK_FS_N);
    advs_report_flag(report, "muted",
                     advs_value(image, F_MUTE_AUDIO) || advs_value(image, F_INTERNAL_MUTE_RAW));
    advs_report_text(report, "packets", "%s", packets ? packets : "none");
    if (!packets)
        return;
    advs_report_flag(report, "pll_locked", advs_value(image, F_AUDIO_PLL_LOCKED));
    advs_report_field(report, "layout", image, F_AUDIO_CHANNEL_MODE);
    advs_report_field(report, "n", image, F_N);
    advs_report_field(report, "cts", image, F_CTS);
    if (advs_source_audio_rate(snapshot))
        advs_report_count(report, "rate", advs_source_audio_rate(snapshot), "Hz");
    if (advs_value(image, F_CS_DATA_VALID_RAW))
        report_channel_status(*report, image);
}

void advs_report_hdcp(const Report *report, const Snapshot *snapshot)
{
    const RegisterImage *image = &snapshot->image;
    const char *keys = advs_value(image, F_HDCP_KEYS_READ) ? "loaded" : "not loaded";
    advs_report_text(report, "keys", "%s", advs_value(image, F_HDCP_KEY_ERROR) ? "error" : keys);
    advs_report_flag(report, "encrypted", advs_value(image, F_HDMI_CONTENT_ENCRYPTED));
    if (advs_value(image, F_HDMI_CONTENT_ENCRYPTED)) {
        advs_report_flag(report, "ri_expired", advs_value(image, F_HDCP_RI_EXPIRED));
        advs_report_text(report, "aksv", "%010" PRIX64, advs_field_get(image, advs_field(F_AKSV)));
        advs_report_text(report, "bksv", "%010" PRIX64, advs_field_get(image, advs_field(F_BKSV)));
    }
    const int capabilities = advs_value(image, F_BCAPS), topology = advs_value(image, F_BSTATUS);
    advs_report_flag(report, "repeater", capabilities & BCAPS_REPEATER);
    if (capabilities & BCAPS_REPEATER) {
        advs_report_flag(report, "list_ready", capabilities & BCAPS_READY);
        advs_report_number(report, "bstatus", topology, "0x%04X: %d devices, depth %d", topology,
                           topology & 0x7F, topology >> 8 & 7);
    }
}

void advs_report_cec(const Report *report, const Snapshot *snapshot)
{
    const RegisterImage *image = &snapshot->image;
    char addresses[16] = "";
    int waiting = 0;
    for (int i = 0; i < CEC_ADDRESSES; i++) {
        if (advs_value(image, F_CEC_LOGICAL_ADDRESS_MASK) >> i & 1)
            advs_append(addresses, sizeof(addresses), "%s%d", addresses[0] ? "+" : "",
                        advs_value(image, advs_cec_address_field(i)));
    }
    for (int i = 0; i < CEC_BUFFERS; i++)
        waiting += advs_value(image, advs_cec_buffer(i)->order) != 0;
    advs_report_flag(report, "powered", advs_value(image, F_CEC_POWER_UP));
    advs_report_text(report, "logical", "%s", addresses[0] ? addresses : "none");
    advs_report_count(report, "waiting", waiting, "");
}

bool advs_bypasses_cp(const Snapshot *snapshot)
{
    return advs_snapshot_is_2x(snapshot) ||
           advs_value(&snapshot->image, F_CP_COMPLETE_BYPASS_IN_HDMI_MODE);
}

static bool has_own_matrix(const Snapshot *snapshot)
{
    return !advs_bypasses_cp(snapshot) && advs_value(&snapshot->image, F_CSC_COEFF_SEL) == 0;
}

/* As INP_COLOR_SPACE numbers it. */
static int input_colorspace(const Snapshot *snapshot)
{
    const int forced = advs_value(&snapshot->image, F_INP_COLOR_SPACE);
    return forced == INPUT_AUTOMATIC || advs_bypasses_cp(snapshot)
               ? advs_value(&snapshot->image, F_HDMI_COLORSPACE)
               : forced;
}

const char *advs_bus_colorspace(const Snapshot *snapshot)
{
    if (has_own_matrix(snapshot))
        return NULL;
    const RegisterImage *image = &snapshot->image;
    const int input = input_colorspace(snapshot);
    bool rgb = advs_value(image, F_RGB_OUT), full = !advs_value(image, F_OP_656_RANGE);
    bool bt709 = advs_is_709_input(input) != advs_value(image, F_ALT_GAMMA);
    if (advs_bypasses_cp(snapshot)) {
        rgb = snapshot->input.encoding == ENCODING_RGB;
        full = input == 1 || input == 6 || input == 7;
        bt709 = advs_is_709_input(input);
    }
    if (rgb && (!snapshot->mode || snapshot->mode->shape->sampling == SAMPLING_444))
        return full ? "rgb" : "rgb-limited";
    return (const char *[2][2]){{"601", "601-full"}, {"709", "709-full"}}[bt709][full];
}

static void report_colorspace(const Report *report, const Snapshot *snapshot)
{
    const char *bus = advs_bus_colorspace(snapshot);
    advs_report_text(report, "colorspace", "%s", bus ? bus : "set by the matrix");
}

void advs_report_color(const Report *report, const Snapshot *snapshot)
{
    const RegisterImage *image = &snapshot->image;
    advs_report_field(report, "input", image, F_INP_COLOR_SPACE);
    report_colorspace(report, snapshot);
    advs_report_field(report, "matrix", image, F_CSC_COEFF_SEL_RB);
    char values[128] = "";
    for (int i = 0; i < 12; i++) {
        const char name[] = {'C', 'S', 'C', '_', (char)('A' + i / 4), (char)('1' + i % 4), 0};
        advs_append(values, sizeof(values), "%c0x%04X", i ? ',' : ':',
                    (int)advs_field_get(image, advs_field_by_name(name)));
    }
    advs_report_text(report, "csc", "%d%s", advs_value(image, F_CSC_SCALE), values);
    advs_report_flag(report, "controls_on", advs_value(image, F_VID_ADJ_EN));
    advs_report_count(report, "brightness", (advs_value(image, F_CP_BRIGHTNESS) ^ 0x80) - 0x80, "");
    advs_report_field(report, "contrast", image, F_CP_CONTRAST);
    advs_report_field(report, "saturation", image, F_CP_SATURATION);
    advs_report_field(report, "hue", image, F_CP_HUE);
}

void advs_report_output(const Report *report, const Snapshot *snapshot)
{
    const RegisterImage *image = &snapshot->image;
    const int code = advs_value(image, F_OP_FORMAT_SEL);
    char meaning[FIELD_LABEL_SIZE];
    advs_value_meaning(snapshot->chip, advs_field(F_OP_FORMAT_SEL), code, meaning);
    advs_report_flag(report, "powered", !advs_value(image, F_POWER_DOWN));
    advs_report_number(report, "mode", code, "0x%02X (%s)", code, meaning);
    report_colorspace(report, snapshot);
    const int pixel_khz = snapshot->input.timing.pixel_clock_khz;
    const bool doubled = advs_value(image, F_LLC_DLL_DOUBLE);
    if (snapshot->mode && snapshot->input.valid)
        advs_report_real(
            report, "llc",
            pixel_khz ? advs_llc_khz(snapshot->mode, doubled, pixel_khz) / 1000.0 : NAN, "MHz");
    advs_report_field(report, "phase", image, F_LLC_DLL_PHASE);
    advs_report_field(report, "drive", image, F_DR_STR);
    advs_report_flag(report, "av_codes", advs_value(image, F_AVCODE_INSERT_EN));
    advs_report_flag(report, "free_running", advs_value(image, F_CP_FREE_RUN));
    const Timing *standard = advs_standard_timing(image);
    if (standard && advs_value(image, F_DIS_AUTO_PARAM_BUFF))
        advs_report_text(report, "free_run_timing", "%s", standard->name);
}

static void append_if_changed(char *text, size_t size, const RegisterImage *image, FieldId id)
{
    const Field *field = advs_field(id);
    if (advs_value(image, id) != field->reset)
        advs_append(text, size, " --set %s=%d", field->name, advs_value(image, id));
}

void advs_report_decode(const Report *report, const Snapshot *snapshot)
{
    static const FieldId audio_fields[] = {F_I2S_SPDIF_MAP_ROT, F_I2S_SPDIF_MAP_INV, F_DSD_MAP_ROT,
                                           F_DSD_MAP_INV};
    const RegisterImage *image = &snapshot->image;
    const char *chip = advs_chip_name(snapshot->chip);
    char text[640] = "";
    if (advs_audio_packets(snapshot)) {
        const ChipSettings settings = settings_of(snapshot);
        const Protocol protocol = advs_settings_protocol(&settings);
        advs_append(text, sizeof(text), "--chip %s --protocol %s%s", chip,
                    advs_protocol_name(protocol), advs_settings_say_hbr(&settings) ? " --hbr" : "");
        if (protocol == PROTOCOL_RIGHT)
            advs_append(text, sizeof(text), " --bits %d", advs_value(image, F_I2SBITWIDTH));
        const int speakers = image->at[MAP_INFOFRAME][AUDIO_ALLOCATION_REGISTER];
        if (speakers && advs_value(image, F_AUDIO_INFO_RAW))
            advs_append(text, sizeof(text), " --speakers 0x%02X", speakers);
        for (size_t i = 0; i < ARRAY_SIZE(audio_fields); i++)
            append_if_changed(text, sizeof(text), image, audio_fields[i]);
        advs_report_text(report, "audio", "advstream audio %s", text);
    }
    if (!snapshot->mode)
        return;
    text[0] = 0;
    advs_append(text, sizeof(text), "--chip %s --mode 0x%02X%s", chip, snapshot->mode->code,
                snapshot->mode->stream == STREAM_420 ? " --yuv420" : "");
    if (!has_own_matrix(snapshot))
        advs_append(text, sizeof(text), " --colorspace %s", advs_bus_colorspace(snapshot));
    if (snapshot->input.standard)
        advs_append(text, sizeof(text), " --timing %s", snapshot->input.standard->name);
    for (FieldId id = 0; id < FIELD_COUNT; id++) {
        if ((advs_field(id)->flags & FIELD_ANY_CHIP) && id != F_OP_FORMAT_SEL)
            append_if_changed(text, sizeof(text), image, id);
    }
    advs_report_text(report, "video", "advstream decode %s", text);
}
