/* Set-ups that give a picture or sound, but perhaps not the one that is meant. */
#include <string.h>

#include "control/status/input.h"

static void warn_of_matrix(const Report *report, const Snapshot *snapshot)
{
    const char *bus = advs_bus_colorspace(snapshot);
    if (!bus || snapshot->input.encoding == ENCODING_RGB || advs_bypasses_cp(snapshot) ||
        strncmp(bus, "rgb", 3) == 0)
        return;
    const char *source =
        advs_is_709_input(advs_value(&snapshot->image, F_HDMI_COLORSPACE)) ? "709" : "601";
    if (advs_value(&snapshot->image, F_ALT_GAMMA) && strncmp(bus, source, 3) != 0)
        advs_report_text(report, "colorspace",
                         "the source sends BT.%s, which ALT_GAMMA converts to BT.%.3s; unless you "
                         "mean that, run 'advctl csc --colorspace %s%s'",
                         source, bus, source, bus + 3);
}

static void warn_of_video(const Report *report, const Snapshot *snapshot)
{
    const RegisterImage *image = &snapshot->image;
    const Input *input = &snapshot->input;
    const bool hdmi = advs_value(image, F_HDMI_MODE);
    warn_of_matrix(report, snapshot);
    if (!hdmi && !advs_bypasses_cp(snapshot) &&
        advs_value(image, F_INP_COLOR_SPACE) == INPUT_AUTOMATIC)
        advs_report_text(report, "range",
                         "a DVI source does not say its range, and the part may take it as limited "
                         "range and clip it; for a computer, run 'advctl csc --input rgb'");
    const int sent = 1 + hdmi * advs_value(image, F_HDMI_PIXEL_REPETITION);
    if (sent != input->repetition)
        advs_report_text(
            report, "repetition",
            "the source announces a pixel repetition of %d, and DEREP_N makes the part "
            "keep one pixel in %d; unless you mean that, set DEREP_N_OVERRIDE=0",
            sent, input->repetition);
    if (advs_snapshot_is_2x(snapshot) && input->depth > 8)
        advs_report_text(report, "depth",
                         "the source sends %d bits, and the 2x path is specified only for 8-bit "
                         "4:4:4 and for 4:2:2; load an EDID without deep colour, such as 2160p",
                         input->depth);
}

static void warn_of_equaliser(const Report *report, const Snapshot *snapshot)
{
    const int khz = advs_is_on_2x_path(snapshot->chip, &snapshot->image)
                        ? (int)(snapshot->input.tmds_mhz * 1000)
                        : advs_measured_tmds_khz(&snapshot->image);
    if (khz && !advs_equaliser_suits(snapshot->chip, &snapshot->image, khz))
        advs_report_text(report, "equaliser",
                         "the link runs at %s MHz, and the equaliser is set for links %s 27 MHz; "
                         "run 'advctl watch --follow', or give 'advctl init' the source's `timing`",
                         advs_decimal(khz / 1000.0).text,
                         advs_is_slow_link(khz) ? "above" : "of up to");
}

static void warn_of_audio(const Report *report, const RegisterImage *image)
{
    const bool compressed =
        advs_value(image, F_HBR_AUDIO_PCKT_DET) ||
        (advs_value(image, F_CS_DATA_VALID_RAW) && advs_value(image, F_CS_DATA_1));
    if (compressed && advs_value(image, F_MT_MSK_COMPRS_AUD))
        advs_report_text(report, "compressed",
                         "the source sends compressed audio, which the part mutes; run 'advctl "
                         "audio --compressed pass'");
    if (advs_value(image, F_INTRQ2_MUX_SEL) == INT2_ON_MCLK)
        advs_report_text(report, "mclk",
                         "INT2 has taken the MCLK pin; if the board needs MCLK, set "
                         "INTRQ2_MUX_SEL=0");
}

void advs_report_warnings(const Report *report, const Snapshot *snapshot)
{
    const int code = advs_value(&snapshot->image, F_OP_FORMAT_SEL);
    if (snapshot->mode && advs_mode_misprint(code))
        advs_report_text(report, "mode",
                         "the user guide's 0x%02X may be a misprint; if there is no picture, run "
                         "'advctl init --mode 0x%02X'",
                         code, advs_mode_misprint(code));
    if (snapshot->input.locked)
        warn_of_equaliser(report, snapshot);
    if (snapshot->input.valid)
        warn_of_video(report, snapshot);
    if (advs_audio_packets(snapshot))
        warn_of_audio(report, &snapshot->image);
}
