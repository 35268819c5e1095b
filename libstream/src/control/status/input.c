#include "control/status/input.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

/* Just after a change the counters hold leftovers, which these limits mostly catch. */
enum { FEWEST_LINES = 200, FEWEST_PIXELS = 600, SHORTEST_HS = 2 };
enum { PORT_FLAGS_FIRST = 0x60, PORT_FLAGS_LAST = 0x6F, HDMI_TIMING_LAST = 0x5F };

const PortFields *advs_port_fields(int port)
{
#define PORT(X)                                                                                    \
    F_CABLE_DET_##X##_RAW, F_EDID_##X##_ENABLE, F_EDID_##X##_ENABLE_CPU, F_HPA_STATUS_PORT_##X,    \
        F_HPA_MAN_VALUE_##X, F_HPA_TRISTATE_##X, F_CLOCK_TERM##X##_DISABLE, F_EN_BG_PORT_##X,      \
        F_TMDS_CLK_##X##_RAW, F_TMDSPLL_LCK_##X##_RAW, F_TMDSPLL_LCK_##X##_ST,                     \
        F_HDMI_ENCRPT_##X##_RAW, F_AKSV_UPDATE_##X##_RAW
    static const PortFields ports[] = {{'A', PORT(A)}, {'B', PORT(B)}};
    return &ports[port & 1];
}

static void measure_timing(Input *input, const RegisterImage *image)
{
    /* The link carries 4:2:0 at two pixels a clock, and the part counts clocks. */
    const int wide = input->encoding == ENCODING_420 ? 2 : 1;
    const bool interlaced = advs_value(image, F_HDMI_INTERLACED);
    input->timing = (Timing){
        .width = wide * advs_value(image, F_LINE_WIDTH),
        .h_front = wide * advs_value(image, F_HSYNC_FRONT_PORCH),
        .h_sync = wide * advs_value(image, F_HSYNC_PULSE_WIDTH),
        .h_back = wide * advs_value(image, F_HSYNC_BACK_PORCH),
        .height =
            advs_value(image, F_FIELD0_HEIGHT) + interlaced * advs_value(image, F_FIELD1_HEIGHT),
        .v_front = advs_value(image, F_FIELD0_VS_FRONT_PORCH) / 2,
        .v_sync = advs_value(image, F_FIELD0_VS_PULSE_WIDTH) / 2,
        .v_back = advs_value(image, F_FIELD0_VS_BACK_PORCH) / 2,
        .flags = (interlaced ? TIMING_INTERLACED : 0) |
                 (advs_value(image, F_DVI_HSYNC_POLARITY) ? TIMING_HS_POSITIVE : 0) |
                 (advs_value(image, F_DVI_VSYNC_POLARITY) ? TIMING_VS_POSITIVE : 0),
    };
    input->h_total = wide * advs_value(image, F_TOTAL_LINE_WIDTH);
    input->v_total = (advs_value(image, F_FIELD0_TOTAL_HEIGHT) +
                      interlaced * advs_value(image, F_FIELD1_TOTAL_HEIGHT)) /
                     2;
    const bool hdmi = advs_value(image, F_HDMI_MODE);
    input->depth = hdmi ? (int[]){8, 10, 12, 16}[advs_value(image, F_DEEP_COLOR_MODE)] : 8;
    input->tmds_mhz = advs_value(image, F_TMDSFREQ) + advs_value(image, F_TMDSFREQ_FRAC) / 128.0;
    input->pixel_mhz = wide * input->tmds_mhz * 8 / input->depth /
                       (hdmi * advs_value(image, F_HDMI_PIXEL_REPETITION) + 1);
    input->timing.pixel_clock_khz = (int)lround(input->pixel_mhz * 1000);
}

static void measure(Input *input, const RegisterImage *image)
{
    input->locked = advs_value(image, input->port->lock);
    if (!input->locked || !advs_value(image, F_VERT_FILTER_LOCKED) ||
        !advs_value(image, F_DE_REGEN_FILTER_LOCKED))
        return;
    if (advs_value(image, F_HDMI_MODE) && advs_value(image, F_AVI_INFO_RAW))
        input->encoding = advs_avi_encoding(image);
    measure_timing(input, image);
    const Timing *timing = &input->timing;
    input->valid = timing->height >= FEWEST_LINES && timing->width >= FEWEST_PIXELS &&
                   timing->h_sync >= SHORTEST_HS && timing->v_sync > 0 &&
                   input->h_total > timing->width && input->v_total > timing->height;
    if (!input->valid)
        return;
    const bool interlaced = timing->flags & TIMING_INTERLACED;
    input->frame_rate = input->pixel_mhz * 1e6 / input->h_total / input->v_total;
    input->standard = advs_timing_match(timing->width, timing->height, interlaced, input->h_total,
                                        input->v_total, input->frame_rate);
    if (input->standard)
        snprintf(input->name, sizeof(input->name), "%s", input->standard->name);
    else
        snprintf(input->name, sizeof(input->name), "%dx%d%c%.0f", timing->width, timing->height,
                 interlaced ? 'i' : 'p', input->frame_rate * (1 + interlaced));
}

AdvsStatus advs_snapshot_take(Snapshot *snapshot, AdvsDevice *device, bool everything,
                              AdvsError *error)
{
    TRY(advs_device_connect_maps(device, error));
    *snapshot = (Snapshot){.chip = device->chip};
    RegisterImage *image = &snapshot->image;
    for (Map map = MAP_IO; everything && map < MAP_COUNT; map++) {
        if (map != MAP_EDID)
            TRY(advs_map_fetch(device, image, map, 0, MAP_SIZE - 1, error));
    }
    if (!everything) {
        TRY(advs_fetch_field(device, image, advs_field(F_OP_FORMAT_SEL), error));
        TRY(advs_map_fetch(device, image, MAP_HDMI, 0, HDMI_TIMING_LAST, error));
        TRY(advs_map_fetch(device, image, MAP_INFOFRAME, 0, 1, error));
    }
    /* Last, so that a lock lost on the way voids what was read. */
    TRY(advs_map_fetch(device, image, MAP_IO, PORT_FLAGS_FIRST, PORT_FLAGS_LAST, error));
    snapshot->input.port = advs_port_fields(advs_value(image, F_HDMI_PORT_SELECT));
    measure(&snapshot->input, image);
    const int code = advs_value(image, F_OP_FORMAT_SEL);
    if (snapshot->input.encoding == ENCODING_420)
        snapshot->mode = advs_pixel_mode_by_code(device->chip, code, STREAM_420);
    if (!snapshot->mode)
        snapshot->mode = advs_pixel_mode_by_code(device->chip, code, STREAM_MAIN);
    return ADVS_OK;
}

static void report_stdi(Report report, const RegisterImage *image)
{
    report.section = "stdi";
    advs_report_flag(&report, "valid", advs_value(image, F_CH1_STDI_DVALID));
    if (!advs_value(image, F_CH1_STDI_DVALID))
        return;
    advs_report_count(&report, "eight_lines", advs_value(image, F_CH1_BL), "crystal cycles");
    advs_report_count(&report, "field", advs_value(image, F_CH1_LCF), "lines");
    advs_report_count(&report, "vs", advs_value(image, F_CH1_LCVS), "lines");
    advs_report_count(&report, "field_time", advs_value(image, F_CH1_FCL), "x 256 crystal cycles");
    advs_report_flag(&report, "interlaced", advs_value(image, F_CH1_STDI_INTLCD));
}

void advs_report_input(const Report *report, const Snapshot *snapshot)
{
    static const char *const encodings[] = {"RGB", "YCbCr 4:2:2", "YCbCr 4:4:4", "YCbCr 4:2:0"};
    const RegisterImage *image = &snapshot->image;
    const Input *input = &snapshot->input;
    const Timing *timing = &input->timing;
    advs_report_text(report, "port", "%c", input->port->letter);
    if (!input->valid)
        return;
    advs_report_field(report, "link", image, F_HDMI_MODE);
    advs_report_text(report, "timing", "%s", input->name);
    if (input->standard && input->standard->vic)
        advs_report_number(report, "vic", input->standard->vic, "CEA-861 VIC %d",
                           input->standard->vic);
    advs_report_count(report, "width", timing->width, "");
    advs_report_count(report, "height", timing->height, "");
    advs_report_flag(report, "interlaced", timing->flags & TIMING_INTERLACED);
    advs_report_real(report, "frame_rate", input->frame_rate, "Hz");
    advs_report_number(report, "h_total", input->h_total, "%d (front %d, sync %d %s, back %d)",
                       input->h_total, timing->h_front, timing->h_sync,
                       timing->flags & TIMING_HS_POSITIVE ? "high" : "low", timing->h_back);
    advs_report_number(report, "v_total", input->v_total, "%d (front %d, sync %d %s, back %d)",
                       input->v_total, timing->v_front, timing->v_sync,
                       timing->flags & TIMING_VS_POSITIVE ? "high" : "low", timing->v_back);
    advs_report_real(report, "tmds_clock", input->tmds_mhz, "MHz");
    advs_report_real(report, "pixel_clock", input->pixel_mhz, "MHz");
    advs_report_count(report, "repetition", advs_value(image, F_HDMI_PIXEL_REPETITION) + 1, "");
    advs_report_count(report, "depth", input->depth, "bits");
    advs_report_text(report, "encoding", "%s", encodings[input->encoding]);
    advs_report_field(report, "colorspace", image, F_HDMI_COLORSPACE);
    report_stdi(*report, image);
}

void advs_report_background(const Report *report, const Snapshot *snapshot)
{
    const RegisterImage *image = &snapshot->image;
    const PortFields *port = advs_port_fields(advs_value(image, F_BG_MEAS_PORT_SEL));
    if (port == snapshot->input.port || !advs_value(image, port->background))
        return;
    advs_report_text(report, "port", "%c", port->letter);
    advs_report_flag(report, "five_volts", advs_value(image, port->five_volts));
    advs_report_flag(report, "locked", advs_value(image, port->lock));
    if (!advs_value(image, F_BG_PARAM_LOCK))
        return;
    const int interlaced = advs_value(image, F_BG_HDMI_INTERLACED);
    advs_report_text(report, "size", "%dx%d%c", advs_value(image, F_BG_LINE_WIDTH),
                     advs_value(image, F_BG_FIELD_HEIGHT) << interlaced, interlaced ? 'i' : 'p');
    advs_report_real(
        report, "tmds_clock",
        advs_value(image, F_BG_TMDSFREQ) + advs_value(image, F_BG_TMDSFREQ_FRAC) / 128.0, "MHz");
    advs_report_field(report, "depth", image, F_BG_DEEP_COLOR_MODE);
}
