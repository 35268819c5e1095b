/* Video standards, free run and colour. */
#include <string.h>

#include "control/setup/setup.h"

enum { COMPONENT = 5, GRAPHICS = 6 };
enum { AT_60, AT_50, AT_30, AT_25, AT_24 };

typedef enum FreeRun { NEVER, WITHOUT_CLOCK, ON_MISMATCH, ALWAYS } FreeRun;
typedef enum Target { RGB_LIMITED, RGB, BT601, BT601_FULL, BT709, BT709_FULL } Target;

enum { INPUT_LAST_FORCED = 7, CSC_MANUAL = 0, CSC_AUTOMATIC = 15 };

/* clang-format off */
static const struct {
    const char *timing;
    uint8_t primary, standard, rate;
} standards[] = {
    {"480i60", COMPONENT, 0x00},
    {"576i50", COMPONENT, 0x01},
    {"480p60", COMPONENT, 0x0A},
    {"576p50", COMPONENT, 0x0B},
    {"720p60", COMPONENT, 0x13}, {"720p50", COMPONENT, 0x13, AT_50},
    {"720p30", COMPONENT, 0x13, AT_30}, {"720p25", COMPONENT, 0x13, AT_25},
    {"720p24", COMPONENT, 0x13, AT_24},
    {"1080i60", COMPONENT, 0x14}, {"1080i50", COMPONENT, 0x14, AT_50},
    {"1080p60", COMPONENT, 0x1E}, {"1080p50", COMPONENT, 0x1E, AT_50},
    {"1080p30", COMPONENT, 0x1E, AT_30}, {"1080p25", COMPONENT, 0x1E, AT_25},
    {"1080p24", COMPONENT, 0x1E, AT_24},
    {"800x600p56", GRAPHICS, 0x00}, {"800x600p60", GRAPHICS, 0x01}, {"800x600p72", GRAPHICS, 0x02},
    {"800x600p75", GRAPHICS, 0x03}, {"800x600p85", GRAPHICS, 0x04},
    {"1280x1024p60", GRAPHICS, 0x05}, {"1280x1024p75", GRAPHICS, 0x06},
    {"640x480p60", GRAPHICS, 0x08}, {"640x480p73", GRAPHICS, 0x09}, {"640x480p75", GRAPHICS, 0x0A},
    {"640x480p85", GRAPHICS, 0x0B},
    {"1024x768p60", GRAPHICS, 0x0C}, {"1024x768p70", GRAPHICS, 0x0D},
    {"1024x768p75", GRAPHICS, 0x0E}, {"1024x768p85", GRAPHICS, 0x0F},
    {"1280x768p60", GRAPHICS, 0x10}, {"1280x768p60rb", GRAPHICS, 0x11},
    {"1360x768p60", GRAPHICS, 0x12}, {"1366x768p60", GRAPHICS, 0x13},
    {"1400x1050p60", GRAPHICS, 0x14}, {"1600x1200p60", GRAPHICS, 0x16},
    {"1680x1050p60", GRAPHICS, 0x18}, {"1920x1200p60rb", GRAPHICS, 0x19},
};
/* clang-format on */

bool advs_plan_standard(Plan *plan, const Timing *timing)
{
    for (size_t i = 0; i < ARRAY_SIZE(standards); i++) {
        if (strcmp(standards[i].timing, advs_bus_timing(timing)->name) == 0) {
            advs_plan_field(plan, F_VID_STD, standards[i].standard);
            advs_plan_field(plan, F_PRIM_MODE, standards[i].primary);
            advs_plan_field(plan, F_V_FREQ, standards[i].rate);
            return true;
        }
    }
    return false;
}

const Timing *advs_standard_timing(const RegisterImage *image)
{
    for (size_t i = 0; i < ARRAY_SIZE(standards); i++) {
        if (standards[i].primary == advs_value(image, F_PRIM_MODE) &&
            standards[i].standard == advs_value(image, F_VID_STD) &&
            standards[i].rate == advs_value(image, F_V_FREQ))
            return advs_timing_by_name(standards[i].timing);
    }
    return NULL;
}

static AdvsStatus plan_free_run(Plan *plan, const Request *request, AdvsError *error)
{
    const FreeRun when = request->number[KEY_FREE_RUN];
    if (request->given[KEY_TIMING]) {
        if (!advs_plan_standard(plan, request->timing))
            return FAIL(error, ADVS_ERR_OPTION,
                        "the part has no VID_STD for %s, so it can receive that timing but not "
                        "free run at it; choose another, such as 1080p60",
                        request->timing->name);
        advs_plan_field(plan, F_DIS_AUTO_PARAM_BUFF, when == ALWAYS || when == ON_MISMATCH);
    } else if (when == ON_MISMATCH) {
        return FAIL(error, ADVS_ERR_OPTION, "`free-run=mismatch` needs `timing` to compare with");
    }
    if (request->given[KEY_FREE_RUN]) {
        advs_plan_field(plan, F_HDMI_FRUN_EN, when != NEVER);
        advs_plan_field(plan, F_HDMI_FRUN_MODE, when == ON_MISMATCH);
        advs_plan_field(plan, F_CP_FORCE_FREERUN, when == ALWAYS);
    }
    if (request->given[KEY_FREE_RUN_COLOR]) {
        const int color = request->number[KEY_FREE_RUN_COLOR];
        advs_plan_field(plan, F_DEF_COL_CHA, color >> 8 & 0xFF);
        advs_plan_field(plan, F_DEF_COL_CHB, color >> 16);
        advs_plan_field(plan, F_DEF_COL_CHC, color & 0xFF);
        advs_plan_field(plan, F_CP_DEF_COL_MAN_VAL, 1);
    }
    return ADVS_OK;
}

static AdvsStatus plan_colorspace(Plan *plan, Target target, AdvsError *error)
{
    int code, input;
    TRY(advs_plan_peek(plan, F_OP_FORMAT_SEL, &code, error));
    const PixelMode *mode = advs_pixel_mode_by_code(plan->device->chip, code, STREAM_MAIN);
    const bool rgb = target <= RGB, limited = target % 2 == 0;
    if (rgb && mode && mode->shape->sampling != SAMPLING_444)
        return FAIL(error, ADVS_ERR_OPTION,
                    "mode 0x%02X is 4:2:2, which cannot carry RGB; use 601 or 709, or a 4:4:4 mode",
                    code);
    /* The part is told only whether to change matrix, so the setting depends on the input. */
    TRY(advs_plan_peek(plan, F_INP_COLOR_SPACE, &input, error));
    if (input == INPUT_AUTOMATIC) {
        TRY(advs_plan_peek(plan, F_HDMI_COLORSPACE, &input, error));
        /* The part ignores this write, which tells whoever decodes with the script. */
        if (!rgb)
            advs_plan_field(plan, F_HDMI_COLORSPACE, input);
    }
    advs_plan_field(plan, F_RGB_OUT, rgb);
    advs_plan_field(plan, F_OP_656_RANGE, limited);
    advs_plan_field(plan, F_ALT_DATA_SAT, limited && !rgb);
    advs_plan_field(plan, F_ALT_GAMMA, !rgb && (target >= BT709) != advs_is_709_input(input));
    advs_plan_field(plan, F_CSC_COEFF_SEL, CSC_AUTOMATIC);
    return ADVS_OK;
}

AdvsStatus advs_plan_picture(Plan *plan, const Request *request, AdvsError *error)
{
    TRY(plan_free_run(plan, request, error));
    const int input = request->number[KEY_INPUT];
    if (request->given[KEY_INPUT])
        advs_plan_field(plan, F_INP_COLOR_SPACE,
                        input > INPUT_LAST_FORCED ? INPUT_AUTOMATIC : input);
    if (request->given[KEY_COLORSPACE])
        TRY(plan_colorspace(plan, request->number[KEY_COLORSPACE], error));
    if (request->given[KEY_CSC]) {
        advs_plan_field(plan, F_CSC_COEFF_SEL,
                        request->number[KEY_CSC] ? CSC_MANUAL : CSC_AUTOMATIC);
        advs_plan_field(plan, F_MAN_CP_CSC_EN, request->number[KEY_CSC]);
    }
    if (request->given[KEY_BRIGHTNESS] || request->given[KEY_CONTRAST] ||
        request->given[KEY_SATURATION] || request->given[KEY_HUE])
        advs_plan_field(plan, F_VID_ADJ_EN, 1);
    return ADVS_OK;
}

AdvsStatus advs_warn_of_matrix(AdvsDevice *device, const Request *request, bool after_reset,
                               AdvsError *error)
{
    const bool asked = request->given[KEY_COLORSPACE];
    if (!asked && !(after_reset && device->trace.callback))
        return ADVS_OK;
    int rgb, input, locked = false;
    TRY(advs_read_field(device, F_RGB_OUT, &rgb, error));
    TRY(advs_read_field(device, F_INP_COLOR_SPACE, &input, error));
    if (!after_reset)
        TRY(advs_read_field(device, F_TMDS_PLL_LOCKED, &locked, error));
    if (rgb || locked || input != INPUT_AUTOMATIC)
        return ADVS_OK;
    if (asked)
        advs_post_event(
            &device->sink, ADVS_EVENT_MATRIX_UNKNOWN, AT_POSITION(0),
            "`colorspace=%s` is set for an RGB or BT.601 source, and a BT.709 one will come out as "
            "BT.%s; give `input`, or repeat it with 'advctl csc' once the source sends",
            request->text[KEY_COLORSPACE],
            request->number[KEY_COLORSPACE] >= BT709 ? "601" : "709");
    else
        advs_post_event(&device->sink, ADVS_EVENT_MATRIX_UNKNOWN, AT_POSITION(0),
                        "the script leaves BT.601 or BT.709 to the source; to decode with it, give "
                        "`colorspace` here or there");
    return ADVS_OK;
}
