#include "control/status/input.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Just after a change the counters hold leftovers, which mostly fall below these limits. A picture
 * that is really so small shows it by counts that add up, to within the part's rounding. */
enum { FEWEST_LINES = 200, FEWEST_PIXELS = 600, SHORTEST_HS = 2, COUNT_TOLERANCE = 2 };
enum { BACKGROUND_TIMEOUT_MS = 500, BACKGROUND_POLL_MS = 10 };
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
    input->repetition = 1 + (advs_value(image, F_DEREP_N_OVERRIDE)
                                 ? advs_value(image, F_DEREP_N)
                                 : hdmi * advs_value(image, F_HDMI_PIXEL_REPETITION));
}

static bool is_plausible(const Input *input)
{
    const Timing *timing = &input->timing;
    const bool adds_up = abs(advs_timing_h_total(timing) - input->h_total) <= COUNT_TOLERANCE &&
                         abs(advs_timing_v_total(timing) - input->v_total) <= COUNT_TOLERANCE;
    const bool is_large = timing->height >= FEWEST_LINES && timing->width >= FEWEST_PIXELS;
    return (is_large || adds_up) && timing->width > 0 && timing->height > 0 &&
           timing->h_sync >= SHORTEST_HS && timing->v_sync > 0 && input->h_total > timing->width &&
           input->v_total > timing->height;
}

static double pixels_a_tmds_clock(const Input *input)
{
    return (input->encoding == ENCODING_420 ? 2 : 1) * 8.0 / input->depth / input->repetition;
}

/* The CEA-861 code that the source announces, or 0. */
static int announced_vic(const RegisterImage *image)
{
    enum { EXTENDED_RESOLUTION = 1 };
    static const uint8_t hdmi_oui[] = {0x03, 0x0C, 0x00}, by_hdmi_vic[] = {0, 95, 94, 93, 98};
    const uint8_t *avi = &image->at[MAP_INFOFRAME][advs_packet_body(PACKET_AVI)];
    const uint8_t *vendor = &image->at[MAP_INFOFRAME][advs_packet_body(PACKET_VENDOR)];
    if (advs_value(image, F_VS_INFO_RAW) && memcmp(vendor + 1, hdmi_oui, sizeof(hdmi_oui)) == 0 &&
        vendor[4] >> 5 == EXTENDED_RESOLUTION && vendor[5] < sizeof(by_hdmi_vic))
        return by_hdmi_vic[vendor[5]];
    return advs_value(image, F_AVI_INFO_RAW) ? avi[4] : 0;
}

/* The clock of the standard timing that has the measured geometry and that the source announces, or
 * else of the only such timing that the link can carry. 0 when that leaves a doubt. */
static int nominal_clock_khz(const Input *input, const Snapshot *snapshot)
{
    const int vic = announced_vic(&snapshot->image);
    const double fastest =
        advs_receiver(snapshot->chip)->tmds_limit_khz * pixels_a_tmds_clock(input);
    int clock_khz = 0;
    bool in_doubt = false;
    const Timing *timing;
    for (size_t i = 0; (timing = advs_timing_at(i)); i++) {
        if (timing->width != input->timing.width || timing->height != input->timing.height ||
            advs_timing_h_total(timing) != input->h_total ||
            advs_timing_v_total(timing) != input->v_total || timing->pixel_clock_khz > fastest)
            continue;
        if (vic && timing->vic == vic)
            return timing->pixel_clock_khz;
        in_doubt |= clock_khz && clock_khz != timing->pixel_clock_khz;
        clock_khz = timing->pixel_clock_khz;
    }
    return in_doubt ? 0 : clock_khz;
}

static void find_clock(Input *input, const Snapshot *snapshot)
{
    const RegisterImage *image = &snapshot->image;
    /* TMDSFREQ is not to be trusted on the 2x path. */
    input->clock_measured = !advs_is_on_2x_path(snapshot->chip, image);
    if (input->clock_measured) {
        input->tmds_mhz =
            advs_value(image, F_TMDSFREQ) + advs_value(image, F_TMDSFREQ_FRAC) / 128.0;
        input->pixel_mhz = input->tmds_mhz * pixels_a_tmds_clock(input);
    } else {
        input->pixel_mhz = nominal_clock_khz(input, snapshot) / 1000.0;
        input->tmds_mhz = input->pixel_mhz / pixels_a_tmds_clock(input);
    }
    input->timing.pixel_clock_khz = (int)lround(input->pixel_mhz * 1000);
    input->frame_rate = input->pixel_mhz * 1e6 / input->h_total / input->v_total;
}

static void measure(Snapshot *snapshot)
{
    Input *input = &snapshot->input;
    const RegisterImage *image = &snapshot->image;
    input->locked = advs_value(image, input->port->lock);
    if (!input->locked || !advs_value(image, F_VERT_FILTER_LOCKED) ||
        !advs_value(image, F_DE_REGEN_FILTER_LOCKED))
        return;
    if (advs_value(image, F_HDMI_MODE) && advs_value(image, F_AVI_INFO_RAW))
        input->encoding = advs_avi_encoding(image);
    measure_timing(input, image);
    input->valid = is_plausible(input);
    if (!input->valid)
        return;
    find_clock(input, snapshot);
    const Timing *timing = &input->timing;
    const bool interlaced = timing->flags & TIMING_INTERLACED;
    snprintf(input->name, sizeof(input->name), "%dx%d%c", timing->width, timing->height,
             interlaced ? 'i' : 'p');
    if (!timing->pixel_clock_khz)
        return;
    input->standard = advs_timing_match(timing->width, timing->height, interlaced, input->h_total,
                                        input->v_total, input->frame_rate);
    if (input->standard)
        snprintf(input->name, sizeof(input->name), "%s", input->standard->name);
    else
        advs_append(input->name, sizeof(input->name), "%.0f", input->frame_rate * (1 + interlaced));
}

/* As far as the encoding and the code of the timing. */
static AdvsStatus fetch_packet_start(AdvsDevice *device, RegisterImage *image, Packet packet,
                                     AdvsError *error)
{
    enum { LAST_BYTE = 5 };
    const int first = advs_packet_body(packet);
    return advs_map_fetch(device, image, MAP_INFOFRAME, first, first + LAST_BYTE, error);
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
        TRY(advs_map_fetch(device, image, MAP_HDMI, EQUALISER_REGISTER, EQUALISER_REGISTER, error));
        TRY(advs_fetch_path(device, image, error));
        TRY(fetch_packet_start(device, image, PACKET_AVI, error));
        TRY(fetch_packet_start(device, image, PACKET_VENDOR, error));
    }
    /* Last, so that a lock lost on the way voids what was read. */
    TRY(advs_map_fetch(device, image, MAP_IO, PORT_FLAGS_FIRST, PORT_FLAGS_LAST, error));
    snapshot->input.port = advs_port_fields(advs_value(image, F_HDMI_PORT_SELECT));
    measure(snapshot);
    const int code = advs_value(image, F_OP_FORMAT_SEL);
    if (snapshot->input.encoding == ENCODING_420)
        snapshot->mode = advs_pixel_mode_by_code(device->chip, code, STREAM_420);
    if (!snapshot->mode)
        snapshot->mode = advs_pixel_mode_by_code(device->chip, code, STREAM_MAIN);
    return ADVS_OK;
}

/* NULL unless a port runs in the background and is the one that the part measures. */
static const PortFields *background_port(const Snapshot *snapshot)
{
    const PortFields *port = advs_port_fields(advs_value(&snapshot->image, F_BG_MEAS_PORT_SEL));
    const bool runs = advs_receiver(snapshot->chip)->ports > 1 && port != snapshot->input.port &&
                      advs_value(&snapshot->image, port->background);
    return runs ? port : NULL;
}

AdvsStatus advs_snapshot_background(Snapshot *snapshot, AdvsDevice *device, AdvsError *error)
{
    const PortFields *port = background_port(snapshot);
    if (!port || !advs_value(&snapshot->image, port->lock))
        return ADVS_OK;
    TRY(advs_write_field(device, F_BG_MEAS_DONE_CLR, 1, error));
    TRY(advs_write_field(device, F_BG_MEAS_REQ, 1, error));
    for (int waited = 0; waited < BACKGROUND_TIMEOUT_MS; waited += BACKGROUND_POLL_MS) {
        int done;
        TRY(advs_read_field(device, F_BG_MEAS_DONE_RAW, &done, error));
        snapshot->background_measured = done;
        if (done)
            return advs_map_fetch(device, &snapshot->image, MAP_HDMI,
                                  advs_field(F_BG_TMDSFREQ)->parts[0].reg,
                                  advs_field(F_BG_HDMI_MODE)->parts[0].reg, error);
        advs_device_delay(device, BACKGROUND_POLL_MS);
    }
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
    const bool has_clock = timing->pixel_clock_khz;
    advs_report_real(report, "frame_rate", has_clock ? input->frame_rate : NAN, "Hz");
    advs_report_number(report, "h_total", input->h_total, "%d (front %d, sync %d %s, back %d)",
                       input->h_total, timing->h_front, timing->h_sync,
                       timing->flags & TIMING_HS_POSITIVE ? "high" : "low", timing->h_back);
    advs_report_number(report, "v_total", input->v_total, "%d (front %d, sync %d %s, back %d)",
                       input->v_total, timing->v_front, timing->v_sync,
                       timing->flags & TIMING_VS_POSITIVE ? "high" : "low", timing->v_back);
    advs_report_real(report, "tmds_clock", has_clock ? input->tmds_mhz : NAN, "MHz");
    advs_report_real(report, "pixel_clock", has_clock ? input->pixel_mhz : NAN, "MHz");
    if (!input->clock_measured)
        advs_report_text(report, "clocks", "%s, since the part cannot measure them on the 2x path",
                         timing->pixel_clock_khz ? "those of the standard timing" : "unknown");
    advs_report_count(report, "repetition", input->repetition, "");
    advs_report_count(report, "depth", input->depth, "bits");
    advs_report_text(report, "encoding", "%s", encodings[input->encoding]);
    advs_report_field(report, "colorspace", image, F_HDMI_COLORSPACE);
    report_stdi(*report, image);
}

void advs_report_background(const Report *report, const Snapshot *snapshot)
{
    const RegisterImage *image = &snapshot->image;
    const PortFields *port = background_port(snapshot);
    if (!port)
        return;
    advs_report_text(report, "port", "%c", port->letter);
    advs_report_flag(report, "five_volts", advs_value(image, port->five_volts));
    advs_report_flag(report, "locked", advs_value(image, port->lock));
    if (!snapshot->background_measured || !advs_value(image, F_BG_PARAM_LOCK))
        return;
    const int interlaced = advs_value(image, F_BG_HDMI_INTERLACED);
    advs_report_text(report, "size", "%dx%d%c", advs_value(image, F_BG_LINE_WIDTH),
                     advs_value(image, F_BG_FIELD_HEIGHT) << interlaced, interlaced ? 'i' : 'p');
    advs_report_real(
        report, "tmds_clock",
        advs_value(image, F_BG_TMDSFREQ) + advs_value(image, F_BG_TMDSFREQ_FRAC) / 128.0, "MHz");
    advs_report_field(report, "depth", image, F_BG_DEEP_COLOR_MODE);
}
