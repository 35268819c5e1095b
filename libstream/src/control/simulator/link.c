/* Simulated sources, and what the receiver measures of them. */
#include <math.h>
#include <string.h>

#include "control/simulator/part.h"

#define DEFAULT_TIMING "1080p60"

typedef enum HotPlugRule { ON_EDID, ON_CABLE, ON_BOTH, ON_BOTH_AND_VALUE } HotPlugRule;

AdvsStatus advs_source_parse(Request *source, const char *list, AdvsError *error)
{
    TRY(advs_request_parse(source, list, ADVS_TOPIC_SOURCE, error));
    if (!source->timing) {
        source->given[KEY_TIMING] = true;
        source->timing = advs_timing_by_name(
            memcpy(source->text[KEY_TIMING], DEFAULT_TIMING, sizeof(DEFAULT_TIMING)));
    }
    if (source->number[KEY_SENDS] == SENDS_DVI && source->number[KEY_DEPTH])
        return FAIL(error, ADVS_ERR_OPTION, "DVI has only 8 bits; leave out `depth`");
    if (source->number[KEY_CABLE])
        source->timing = NULL;
    return ADVS_OK;
}

/* 4:2:2 has room for 12 bits at the plain clock. */
static int link_depth_code(const Request *source)
{
    return source->number[KEY_SENDS] == ENCODING_422 ? 0 : source->number[KEY_DEPTH];
}

static int pixels_a_clock(const Request *source)
{
    return source->number[KEY_SENDS] == ENCODING_420 ? 2 : 1;
}

static int tmds_khz(const Request *source)
{
    return advs_link_khz(source->timing) * (4 + link_depth_code(source)) / 4 /
           pixels_a_clock(source);
}

static bool hot_plug_is_high(const AdvsSimulator *part, const PortFields *port, bool cable)
{
    const bool edid = advs_part_get(part, port->edid_served);
    const bool value = advs_part_get(part, port->hot_plug_value);
    if (advs_part_get(part, port->hot_plug_floating))
        return false;
    if (advs_part_get(part, F_HPA_MANUAL))
        return value;
    const HotPlugRule rule = advs_part_get(part, F_HPA_AUTO_INT_EDID);
    return (edid || rule == ON_CABLE) && (cable || rule == ON_EDID) &&
           (value || rule != ON_BOTH_AND_VALUE);
}

/* Gives the port's source if the receiver is locked to it. */
static const Request *update_port(AdvsSimulator *part, int index)
{
    const PortFields *port = advs_port_fields(index);
    const Request *source = &part->sources[index];
    const Fault fault = source->number[KEY_FAULT];
    const bool hot_plug = hot_plug_is_high(part, port, source->timing);
    const bool selected = advs_part_get(part, F_HDMI_PORT_SELECT) == index;
    const bool listening = !advs_part_get(part, F_POWER_DOWN) && !advs_part_get(part, F_CORE_PDN) &&
                           (selected || advs_part_get(part, port->background));
    const bool terminated =
        advs_part_get(part, F_TERM_AUTO) || !advs_part_get(part, port->unterminated);
    const bool clock = source->timing && hot_plug && advs_part_get(part, port->edid_served) &&
                       terminated && listening && fault != NO_CLOCK;
    const bool locked =
        clock && fault != NO_LOCK && tmds_khz(source) <= advs_receiver(part->chip)->tmds_limit_khz;
    const bool encrypted = locked && source->number[KEY_ENCRYPT];
    if (encrypted && !advs_part_get(part, port->encrypted)) {
        advs_set_value(&part->image, F_AKSV, 0x3333333333);
        advs_set_value(&part->guessed, F_AKSV, 0);
        advs_part_set(part, F_BCAPS, advs_part_get(part, F_BCAPS) & ~BCAPS_READY);
        advs_part_flag(part, port->hdcp_begun, true);
    }
    advs_part_set(part, port->hot_plug, hot_plug);
    advs_part_flag(part, port->five_volts, source->timing);
    advs_part_flag(part, port->clock, clock);
    advs_part_flag(part, port->lock, locked);
    advs_part_flag(part, port->encrypted, encrypted);
    return locked ? source : NULL;
}

static void set_frequency(AdvsSimulator *part, FieldId whole, FieldId fraction, int khz)
{
    const int steps = (int)lround(khz * 0.128);
    advs_part_set(part, whole, steps >> 7);
    advs_part_set(part, fraction, steps & 0x7F);
}

static void update_timing(AdvsSimulator *part, const Timing *timing, int widening, int narrowing)
{
    const int interlaced = timing->flags & TIMING_INTERLACED ? 1 : 0;
    const int field_half_lines = advs_timing_v_total(timing) * (2 - interlaced);
    const int values[][2] = {
        {F_LINE_WIDTH, timing->width * widening / narrowing},
        {F_TOTAL_LINE_WIDTH, advs_timing_h_total(timing) * widening / narrowing},
        {F_HSYNC_FRONT_PORCH, timing->h_front * widening / narrowing},
        {F_HSYNC_PULSE_WIDTH, timing->h_sync * widening / narrowing},
        {F_HSYNC_BACK_PORCH, timing->h_back * widening / narrowing},
        {F_HDMI_INTERLACED, interlaced},
        {F_FIELD0_HEIGHT, timing->height >> interlaced},
        {F_FIELD0_TOTAL_HEIGHT, field_half_lines},
        {F_FIELD0_VS_FRONT_PORCH, 2 * timing->v_front},
        {F_FIELD0_VS_PULSE_WIDTH, 2 * timing->v_sync},
        {F_FIELD0_VS_BACK_PORCH, 2 * timing->v_back},
        {F_FIELD1_HEIGHT, interlaced * timing->height / 2},
        {F_FIELD1_TOTAL_HEIGHT, interlaced * field_half_lines},
        {F_FIELD1_VS_FRONT_PORCH, interlaced * (2 * timing->v_front + 1)},
        {F_FIELD1_VS_PULSE_WIDTH, interlaced * 2 * timing->v_sync},
        {F_FIELD1_VS_BACK_PORCH, interlaced * (2 * timing->v_back + 1)},
        {F_DVI_HSYNC_POLARITY, (timing->flags & TIMING_HS_POSITIVE) != 0},
        {F_DVI_VSYNC_POLARITY, (timing->flags & TIMING_VS_POSITIVE) != 0},
    };
    for (size_t i = 0; i < ARRAY_SIZE(values); i++)
        advs_part_set(part, values[i][0], values[i][1]);
}

static void update_stdi(AdvsSimulator *part, const Timing *timing)
{
    static const double crystals[] = {27e6, 28636360, 24576000, 24e6};
    advs_part_set(part, F_CH1_STDI_DVALID, timing != NULL);
    advs_part_flag(part, F_STDI_DATA_VALID_RAW, timing);
    if (!timing)
        return;
    const int fields = timing->flags & TIMING_INTERLACED ? 2 : 1;
    const double line = crystals[advs_part_get(part, F_XTAL_FREQ_SEL)] *
                        advs_timing_h_total(timing) / (timing->pixel_clock_khz * 1e3);
    advs_part_set(part, F_CH1_BL, (int)lround(8 * line));
    advs_part_set(part, F_CH1_LCF, advs_timing_v_total(timing) / fields);
    advs_part_set(part, F_CH1_LCVS, timing->v_sync);
    advs_part_set(part, F_CH1_FCL, (int)lround(line * advs_timing_v_total(timing) / fields / 256));
    advs_part_set(part, F_CH1_STDI_INTLCD, fields - 1);
}

static int matrix_in_use(const AdvsSimulator *part)
{
    enum { NONE, RGB_FROM_601, RGB_FROM_709 = 3, RGB_TO_601 = 5, RGB_TO_709 = 7 };
    enum { TO_601 = 9, TO_709, MANUAL = 15 };
    int input = advs_part_get(part, F_INP_COLOR_SPACE);
    if (input == INPUT_AUTOMATIC)
        input = advs_part_get(part, F_HDMI_COLORSPACE);
    const bool from_rgb = input <= 1, from_709 = advs_is_709_input(input);
    const bool other = advs_part_get(part, F_ALT_GAMMA);
    if (advs_part_get(part, F_CSC_COEFF_SEL) == 0)
        return MANUAL;
    if (advs_part_get(part, F_RGB_OUT))
        return from_rgb ? NONE : from_709 ? RGB_FROM_709 : RGB_FROM_601;
    if (from_rgb)
        return other ? RGB_TO_709 : RGB_TO_601;
    return !other ? NONE : from_709 ? TO_601 : TO_709;
}

static void update_cp(AdvsSimulator *part, const Timing *timing)
{
    if (timing && timing->pixel_clock_khz > CP_LIMIT_KHZ)
        timing = NULL;
    const bool mismatch =
        advs_part_get(part, F_HDMI_FRUN_MODE) && timing != advs_standard_timing(&part->image);
    const bool free_run = advs_part_get(part, F_CP_FORCE_FREERUN) ||
                          (advs_part_get(part, F_HDMI_FRUN_EN) &&
                           (mismatch || !advs_part_get(part, F_TMDS_PLL_LOCKED)));
    update_stdi(part, timing);
    advs_part_set(part, F_CP_FREE_RUN, free_run && !advs_part_get(part, F_POWER_DOWN));
    advs_part_flag(part, F_CP_LOCK_RAW, timing && !free_run);
    advs_part_flag(part, F_CP_UNLOCK_RAW, !timing || free_run);
    advs_part_set(part, F_CSC_COEFF_SEL_RB, matrix_in_use(part));
}

static void update_input(AdvsSimulator *part, const Request *source)
{
    static const Timing nothing;
    const Timing *timing = source ? advs_bus_timing(source->timing) : &nothing;
    const bool hdmi = source && source->number[KEY_SENDS] != SENDS_DVI;
    const int sent = source ? advs_source_repetition(source) : 1;
    const int kept_of = advs_part_get(part, F_DEREP_N_OVERRIDE) ? advs_part_get(part, F_DEREP_N) + 1
                        : hdmi                                  ? sent
                                                                : 1;
    /* The older vertical filter gives up below about 40 fields a second. */
    const bool slow = source && !(timing->flags & TIMING_INTERLACED) &&
                      advs_timing_frame_rate(timing) < 40 && !advs_part_get(part, F_NEW_VS_PARAM);
    const bool steady = source && source->number[KEY_FAULT] != UNSTABLE;
    const int khz = source ? tmds_khz(source) : 0, depth = source ? link_depth_code(source) : 0;
    /* What the part reads on the 2x path is unpublished, and not to be trusted. */
    const int measured_khz = advs_is_on_2x_path(part->chip, &part->image) ? khz / 2 : khz;
    if (source && measured_khz / 1000 != advs_part_get(part, F_TMDSFREQ))
        advs_part_flag(part, F_NEW_TMDS_FRQ_RAW, true);
    if (depth != advs_part_get(part, F_DEEP_COLOR_MODE))
        advs_part_flag(part, F_DEEP_COLOR_CHNG_RAW, true);
    set_frequency(part, F_TMDSFREQ, F_TMDSFREQ_FRAC, measured_khz);
    update_timing(part, timing, sent, kept_of * (source ? pixels_a_clock(source) : 1));
    advs_part_set(part, F_DEEP_COLOR_MODE, depth);
    advs_part_set(part, F_HDMI_PIXEL_REPETITION, hdmi ? advs_source_repetition(source) - 1 : 0);
    advs_part_set(part, F_TMDS_PLL_LOCKED, source != NULL);
    advs_part_set(part, F_HDMI_MODE, hdmi);
    advs_part_set(part, F_BSTATUS, (advs_part_get(part, F_BSTATUS) & ~0x1000) | hdmi << 12);
    advs_part_set(part, F_HDMI_CONTENT_ENCRYPTED, source && source->number[KEY_ENCRYPT]);
    advs_part_set(part, F_DE_REGEN_FILTER_LOCKED, steady);
    advs_part_set(part, F_VERT_FILTER_LOCKED, steady && !slow);
    advs_part_flag(part, F_HDMI_MODE_RAW, hdmi);
    advs_part_flag(part, F_DE_REGEN_LCK_RAW, steady);
    advs_part_flag(part, F_V_LOCKED_RAW, steady && !slow);
    advs_part_receive_packets(part, hdmi ? source : NULL, khz);
    if (source && !hdmi)
        advs_part_set(part, F_HDMI_COLORSPACE, 1); /* DVI is full-range RGB */
    update_cp(part, steady && !slow ? timing : NULL);
}

void advs_part_measure_background(AdvsSimulator *part)
{
    advs_part_refresh(part);
    const int port = advs_part_get(part, F_BG_MEAS_PORT_SEL) % PORT_COUNT;
    const Request *source = &part->sources[port];
    const bool locked = advs_part_get(part, advs_port_fields(port)->lock);
    advs_part_flag(part, F_BG_MEAS_DONE_RAW, true);
    advs_part_set(part, F_BG_PARAM_LOCK, locked);
    if (!locked)
        return;
    const Timing *timing = advs_bus_timing(source->timing);
    const int interlaced = timing->flags & TIMING_INTERLACED ? 1 : 0;
    set_frequency(part, F_BG_TMDSFREQ, F_BG_TMDSFREQ_FRAC, tmds_khz(source));
    advs_part_set(part, F_BG_LINE_WIDTH, timing->width / pixels_a_clock(source));
    advs_part_set(part, F_BG_TOTAL_LINE_WIDTH,
                  advs_timing_h_total(timing) / pixels_a_clock(source));
    advs_part_set(part, F_BG_FIELD_HEIGHT, timing->height >> interlaced);
    advs_part_set(part, F_BG_TOTAL_FIELD_HEIGHT, advs_timing_v_total(timing) >> interlaced);
    advs_part_set(part, F_BG_HDMI_INTERLACED, interlaced);
    advs_part_set(part, F_BG_DEEP_COLOR_MODE, link_depth_code(source));
    advs_part_set(part, F_BG_PIX_REP, advs_source_repetition(source) - 1);
    advs_part_set(part, F_BG_HDMI_MODE, source->number[KEY_SENDS] != SENDS_DVI);
}

void advs_part_refresh(AdvsSimulator *part)
{
    if (!part->stale)
        return;
    part->stale = false;
    const Request *locked[PORT_COUNT];
    for (int port = 0; port < PORT_COUNT; port++)
        locked[port] = update_port(part, port);
    update_input(part, locked[advs_part_get(part, F_HDMI_PORT_SELECT) % PORT_COUNT]);
    advs_part_flag(part, F_MPU_STIM_INTRQ_RAW, advs_part_get(part, F_MPU_STIM_INTRQ));
}

AdvsStatus advs_simulator_plug(AdvsSimulator *part, const char *list, AdvsError *error)
{
    if (!advs_has_maps(part->chip))
        return FAIL(error, ADVS_ERR_OPTION,
                    "the simulated ADV7802 is only 256 plain registers; simulate another `chip`");
    Request source;
    TRY(advs_source_parse(&source, list, error));
    if (source.number[KEY_PORT] >= advs_receiver(part->chip)->ports)
        return FAIL(error, ADVS_ERR_OPTION, "the ADV7611 has only port A; leave out `port`");
    Request *slot = &part->sources[source.number[KEY_PORT]];
    advs_part_refresh(part);
    slot->timing = NULL;
    part->stale = true;
    advs_part_refresh(part);
    *slot = source;
    part->stale = true;
    return ADVS_OK;
}
