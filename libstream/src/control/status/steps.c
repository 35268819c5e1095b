/* The ladder from power-on to a picture. Each step gives NULL when it holds, else what to do. */
#include <string.h>

#include "control/status/input.h"

/* 48 kHz with room for the error of N and CTS; the next rate is 64 kHz. */
enum { FASTEST_TDM_HZ = 50000, HBR_WIDTH = 24 };

/* Nominal clocks are met within this, which covers the measurement and the source's crystal. */
#define CLOCK_TOLERANCE 1.01

static int value(const Snapshot *snapshot, FieldId id)
{
    return advs_value(&snapshot->image, id);
}

static const char *check_power(const Snapshot *snapshot)
{
    if (value(snapshot, F_POWER_DOWN))
        return "the part is powered down; run 'advctl init', or 'advctl power on' if you have";
    if (value(snapshot, F_CORE_PDN) || value(snapshot, F_XTAL_PDN))
        return "the core or its crystal is off; set CORE_PDN=0 XTAL_PDN=0";
    if (value(snapshot, F_CP_PWRDN) && !advs_bypasses_cp(snapshot))
        return "the video processor's clock is off; set CP_PWRDN=0";
    return NULL;
}

static const char *check_five_volts(const Snapshot *snapshot)
{
    const PortFields *port = snapshot->input.port;
    if (value(snapshot, port->five_volts) || value(snapshot, F_DIS_CABLE_DET_RST))
        return NULL;
    if (value(snapshot, advs_port_fields(port->letter == 'A')->five_volts))
        return port->letter == 'A' ? "the source is on port B; run 'advctl port b'"
                                   : "the source is on port A; run 'advctl port a'";
    return "no source is supplying 5 V; plug one in and switch it on, or set DIS_CABLE_DET_RST=1 "
           "if the board leaves the 5 V pins unused";
}

/* Without these a source that is sending now will not come back when it is next plugged in. */
static const char *check_port_pins(const Snapshot *snapshot)
{
    if (value(snapshot, F_DDC_PWRDN))
        return "the DDC pins are off, so the source gets no EDID or HDCP; set DDC_PWRDN=0";
    if (value(snapshot, F_INTRQ2_MUX_SEL) == INT2_ON_HPA_A && snapshot->input.port->letter == 'A')
        return "INT2 has taken port A's hot plug pin; set INTRQ2_MUX_SEL=0";
    return NULL;
}

static const char *check_edid(const Snapshot *snapshot)
{
    if (value(snapshot, snapshot->input.port->edid_served))
        return NULL;
    if (snapshot->chip == CHIP_ADV7611)
        return "the port serves no EDID, and most sources send nothing without one; run 'advctl "
               "edid load 1080p60-8bit', unless the board has an EDID EEPROM";
    return "the port serves no EDID, and most sources send nothing without one; run 'advctl edid "
           "load 1080p60', unless the board has an EDID EEPROM";
}

static const char *check_hot_plug(const Snapshot *snapshot)
{
    const PortFields *port = snapshot->input.port;
    if (value(snapshot, port->hot_plug_floating))
        return "the hot plug pin is floating; set HPA_TRISTATE_A=0 HPA_TRISTATE_B=0";
    if (value(snapshot, port->hot_plug))
        return NULL;
    return "hot plug is low, so the source sees no display; run 'advctl port --hot-plug high'";
}

static const char *check_clock(const Snapshot *snapshot)
{
    const PortFields *port = snapshot->input.port;
    if (value(snapshot, port->clock))
        return NULL;
    if (value(snapshot, port->unterminated) && !value(snapshot, F_TERM_AUTO))
        return "the clock pair is unterminated, so the source stays off; run 'advctl port a' or "
               "'advctl port b'";
    return "the source sends no TMDS clock; run 'advctl port --hot-plug pulse', then check its "
           "output, the cable and TVDD";
}

static const char *check_lock(const Snapshot *snapshot)
{
    if (snapshot->input.locked)
        return NULL;
    return "the TMDS clock is there but the PLL does not lock; check that the source stays within "
           "the part's limit, run 'advctl init' for the required writes, and try a shorter cable";
}

static const char *check_timing(const Snapshot *snapshot)
{
    if (snapshot->input.valid)
        return NULL;
    if (!value(snapshot, F_NEW_VS_PARAM))
        return "the syncs are not steady; set NEW_VS_PARAM=1, which 24 to 30 Hz timings need";
    return "the syncs are not steady; ask again in a moment, then suspect the cable or the layout";
}

static const char *check_mode(const Snapshot *snapshot)
{
    const PixelMode *mode = snapshot->mode;
    const Input *input = &snapshot->input;
    if (!mode)
        return "OP_FORMAT_SEL holds a reserved code; run 'advctl init --mode CODE'";
    const bool is_2x = mode->flags & MODE_2X;
    if (is_2x != advs_is_on_2x_path(snapshot->chip, &snapshot->image))
        return is_2x ? "OP_FORMAT_SEL holds a 2x mode, but the 2x path is not set up"
                     : "the 2x path is set up, but OP_FORMAT_SEL does not hold a 2x mode";
    if (input->encoding == ENCODING_420 && mode->stream != STREAM_420)
        return "the source sends 4:2:0, which only mode 0x54 carries; run 'advctl init --yuv420'";
    if (is_2x && (mode->shape->sampling == SAMPLING_422) != (input->encoding == ENCODING_422))
        return "2x modes cannot convert; use 0x54 for RGB or 4:4:4, and 0x94 to 0x96 for 4:2:2";
    if (!is_2x && input->pixel_mhz * 1000 <= CP_LIMIT_KHZ &&
        input->tmds_mhz * 1000 > CP_LINK_LIMIT_KHZ * CLOCK_TOLERANCE)
        return "deep colour takes the link past the 225 MHz that the video processor accepts; have "
               "the source send fewer bits, or run 'advctl init' and load an EDID without deep "
               "colour, such as 1080p60-8bit";
    /* The nominal clock, because a measured 297 MHz may read a little over. */
    const Timing *timing = input->standard ? input->standard : &input->timing;
    return advs_mode_misfit(snapshot->chip, mode, value(snapshot, F_LLC_DLL_DOUBLE),
                            timing->pixel_clock_khz);
}

static const char *check_outputs(const Snapshot *snapshot)
{
    if (value(snapshot, F_TRI_PIX) || value(snapshot, F_TRI_LLC))
        return "the pixel pins or LLC are floating; run 'advctl output --pins driven'";
    if (value(snapshot, F_TRI_SYNCS) && !value(snapshot, F_AVCODE_INSERT_EN))
        return "the sync pins are floating and AV codes are off; run 'advctl output --pins driven'";
    if (value(snapshot, F_PADS_PDN))
        return "the output pads are off; set PADS_PDN=0";
    return NULL;
}

static const char *check_free_run(const Snapshot *snapshot)
{
    if (!value(snapshot, F_CP_FREE_RUN) || advs_snapshot_is_2x(snapshot))
        return NULL;
    if (value(snapshot, F_CP_FORCE_FREERUN))
        return "free run is forced, so the picture is flat; run 'advctl free-run no-clock'";
    return "the part free runs, because VID_STD does not name the source's timing; run 'advctl "
           "free-run no-clock'";
}

static const char *check_av_mute(const Snapshot *snapshot)
{
    return value(snapshot, F_AV_MUTE) ? "the source asks for picture and sound to be muted, often "
                                        "after failed HDCP; restart its output"
                                      : NULL;
}

static const char *check_audio(const Snapshot *snapshot)
{
    if (!advs_audio_packets(snapshot))
        return NULL;
    if (value(snapshot, F_TRI_AUDIO))
        return "the source sends audio, and the audio pins are floating; set TRI_AUDIO=0";
    if (value(snapshot, F_INTRQ2_MUX_SEL) == INT2_ON_SCLK)
        return "INT2 has taken the SCLK pin; set INTRQ2_MUX_SEL=0";
    if (value(snapshot, F_HBR_AUDIO_PCKT_DET) && value(snapshot, F_I2SBITWIDTH) < HBR_WIDTH)
        return "high-bit-rate audio needs 24-bit words; run 'advctl audio --bits 24'";
    if (advs_chip_has_field(snapshot->chip, advs_field(F_I2S_TDM_MODE_ENABLE)) &&
        value(snapshot, F_I2S_TDM_MODE_ENABLE) && advs_source_audio_rate(snapshot) > FASTEST_TDM_HZ)
        return "TDM works up to 48 kHz; run 'advctl audio --protocol i2s', or lower the source's "
               "rate";
    return NULL;
}

void advs_report_steps(const Report *report, const Snapshot *snapshot)
{
    static const struct {
        const char *name;
        const char *(*check)(const Snapshot *snapshot);
        bool only_invites; /* a source that sends without it makes it moot */
    } steps[] = {
        {"power", check_power},
        {"five_volts", check_five_volts, true},
        {"port_pins", check_port_pins},
        {"edid", check_edid, true},
        {"hot_plug", check_hot_plug, true},
        {"tmds_clock", check_clock},
        {"tmds_lock", check_lock},
        {"timing", check_timing},
        {"mode", check_mode},
        {"outputs", check_outputs},
        {"free_run", check_free_run},
        {"av_mute", check_av_mute},
        {"audio", check_audio},
    };
    advs_report_text(report, "identity", "%s", advs_chip_name(snapshot->chip));
    const char *failed = NULL, *advice = NULL;
    for (size_t i = 0; i < ARRAY_SIZE(steps); i++) {
        const char *verdict = "not reached";
        if (!failed) {
            advice = steps[i].check(snapshot);
            verdict = advice ? "not needed" : "ok";
            if (advice && !(steps[i].only_invites && snapshot->input.locked)) {
                failed = steps[i].name;
                verdict = "FAILED";
            }
        }
        advs_report_text(report, steps[i].name, "%s", verdict);
    }
    if (failed) {
        const Report problem = {report->callback, report->opaque, "problem"};
        advs_report_text(&problem, "step", "%s", failed);
        /* Setting OP_FORMAT_SEL alone would leave the path, clock and colours of the old mode. */
        const bool needs_init = strcmp(failed, "mode") == 0 && !strstr(advice, "advctl init");
        advs_report_text(&problem, "advice", "%s%s", advice,
                         needs_init ? "; 'advctl init --mode CODE' sets a mode up" : "");
    }
}
