#include "color/bus/chip_path.h"

#include <math.h>

enum {
    NOT_GIVEN = -1,
    INPUT_AS_REPORTED = 15,  /* INP_COLOR_SPACE */
    COEFFICIENTS_MANUAL = 0, /* CSC_COEFF_SEL */
    OFFSET_AUTOMATIC = 0x3FF,
    OFFSET_STEP = 1 << (WIDE_BITS - 10),
    GAIN_ONE = 256,    /* A_GAIN to C_GAIN */
    CONTROL_ONE = 128, /* contrast, saturation and pregain */
    HUE_TURN = 256,
    BRIGHTNESS_STEP = 4 * CSC_STEP,
};

static bool given(const ChipSettings *settings, const char *field)
{
    return advs_setting(settings, field, NOT_GIVEN) != NOT_GIVEN;
}

/* 4:2:0 reaches the bus only with the component processor out of the way. Gray is no chip's. */
static bool bypassed(const ChipSettings *settings, Sampling sampling)
{
    return sampling == SAMPLING_420 || sampling == SAMPLING_GRAY ||
           advs_setting(settings, "CP_COMPLETE_BYPASS_IN_HDMI_MODE", 0);
}

/* NULL when the settings do not say. */
static const ColorSpace *input_space(const ChipSettings *settings)
{
    const int forced = advs_setting(settings, "INP_COLOR_SPACE", INPUT_AS_REPORTED);
    return advs_colorspace_from_hdmi(forced == INPUT_AS_REPORTED
                                         ? advs_setting(settings, "HDMI_COLORSPACE", NOT_GIVEN)
                                         : forced);
}

/* UG-237, Table 43. */
static Matrix ycbcr_output(const ChipSettings *settings, Matrix input)
{
    return (input == MATRIX_709) != advs_setting(settings, "ALT_GAMMA", 0) ? MATRIX_709
                                                                           : MATRIX_601;
}

/* The space on the bus, as far as the settings tell it, and the defaults for the rest. */
static const ColorSpace *chip_output_space(const ChipSettings *settings, Sampling sampling,
                                           int height)
{
    const ColorSpace *input = input_space(settings);
    const bool can_be_rgb = sampling == SAMPLING_444;
    if (bypassed(settings, sampling)) {
        if (input && (can_be_rgb || !advs_is_rgb(input)))
            return input;
        return advs_colorspace_plain(can_be_rgb ? MATRIX_RGB : advs_default_matrix(height),
                                     can_be_rgb);
    }
    const bool rgb = can_be_rgb && advs_setting(settings, "RGB_OUT", 1);
    const bool full_range = !advs_setting(settings, "OP_656_RANGE", !rgb);
    Matrix matrix = MATRIX_RGB;
    if (!rgb && input)
        matrix = ycbcr_output(settings, input->matrix);
    else if (!rgb)
        matrix = advs_setting(settings, "ALT_GAMMA", 0) ? MATRIX_709 : advs_default_matrix(height);
    /* An input that passes unchanged keeps its gamut. The chip counts xvYCC as full range. */
    if (input && input->matrix == matrix &&
        (input->full_range == full_range || advs_colorspace_is_extended(input)))
        return input;
    return advs_colorspace_plain(matrix, full_range);
}

const ColorSpace *advs_bus_space(const ColorSetup *setup, int height)
{
    if (setup->named_space)
        return setup->named_space;
    if (setup->sampling == SAMPLING_GRAY)
        return advs_colorspace_plain(advs_default_matrix(height), true);
    return chip_output_space(&setup->settings, setup->sampling, height);
}

/* False when the chip chooses its own matrix. */
static bool manual_matrix(const ColorSetup *setup, CscRegisters *csc)
{
    if (setup->options.has_csc) {
        *csc = setup->options.csc;
        return true;
    }
    const ChipSettings *settings = &setup->settings;
    *csc = *advs_csc_preset(CSC_RGB, CSC_RGB);
    bool any_given = given(settings, "CSC_SCALE");
    csc->scale = advs_setting(settings, "CSC_SCALE", csc->scale);
    for (int i = 0; i < CSC_VALUE_COUNT; i++) {
        any_given |= given(settings, advs_csc_field(i));
        csc->values[i] = (uint16_t)advs_setting(settings, advs_csc_field(i), csc->values[i]);
    }
    const int selected = advs_setting(settings, "CSC_COEFF_SEL", NOT_GIVEN);
    return selected == COEFFICIENTS_MANUAL || (selected == NOT_GIVEN && any_given);
}

static bool describes_conversion(const ChipSettings *settings)
{
    return given(settings, "INP_COLOR_SPACE") || given(settings, "RGB_OUT") ||
           given(settings, "ALT_GAMMA");
}

bool advs_chip_path_wanted(const ColorSetup *setup)
{
    static const char *const fields[] = {
        "OP_656_RANGE", "ALT_DATA_SAT", "VID_ADJ_EN", "AGC_MODE_MAN",
        "A_OFFSET",     "B_OFFSET",     "C_OFFSET",   "CP_MODE_GAIN_ADJ_EN",
    };
    CscRegisters csc;
    bool wanted = describes_conversion(&setup->settings) || manual_matrix(setup, &csc);
    for (size_t i = 0; i < ARRAY_SIZE(fields); i++)
        wanted |= given(&setup->settings, fields[i]);
    return setup->options.has_csc || (wanted && !bypassed(&setup->settings, setup->sampling));
}

/* The matrix and range at one point on the path. */
typedef struct Signal {
    Matrix matrix;
    bool full_range;
} Signal;

static Affine preset(Matrix from, Matrix to)
{
    return advs_affine_from_csc(advs_csc_preset((CscSpace)from, (CscSpace)to));
}

/* Brightness, contrast, saturation and hue. RGB goes through YCbCr for them. */
static Affine color_controls(const ChipSettings *settings, Signal signal)
{
    const double contrast =
        advs_setting(settings, "CP_CONTRAST", CONTROL_ONE) / (double)CONTROL_ONE;
    const double saturation =
        advs_setting(settings, "CP_SATURATION", CONTROL_ONE) / (double)CONTROL_ONE;
    const int brightness = (advs_setting(settings, "CP_BRIGHTNESS", 0) ^ 0x80) - 0x80;
    const double hue = advs_setting(settings, "CP_HUE", 0) * 2 * M_PI / HUE_TURN;
    if (!advs_setting(settings, "VID_ADJ_EN", 0) ||
        (contrast == 1 && saturation == 1 && brightness == 0 && hue == 0))
        return advs_affine_identity();
    const double black = signal.full_range ? 0 : LIMITED_BLACK;
    const double along = saturation * cos(hue), across = saturation * sin(hue);
    const Affine controls = {{
        {contrast, 0, 0, black * (1 - contrast) + brightness * BRIGHTNESS_STEP},
        {0, along, across, WIDE_MIDDLE * (1 - along - across)},
        {0, -across, along, WIDE_MIDDLE * (1 - along + across)},
    }};
    if (signal.matrix != MATRIX_RGB)
        return controls;
    return advs_affine_then(advs_affine_then(preset(MATRIX_RGB, MATRIX_601), controls),
                            preset(MATRIX_601, MATRIX_RGB));
}

/* Each channel loses its black level, is multiplied, and gains the output's black level. */
static Affine gain_and_offset(const ChipSettings *settings, Signal in, Signal out)
{
    static const char *const gains[3] = {"A_GAIN", "B_GAIN", "C_GAIN"};
    static const char *const offsets[3] = {"A_OFFSET", "B_OFFSET", "C_OFFSET"};
    const bool manual =
        advs_setting(settings, "AGC_MODE_MAN", 0) && advs_setting(settings, "GAIN_MAN", 0);
    /* UG-237, Table 49, which has one gain for all three channels. */
    const double automatic = (out.full_range ? 255.0 : 219.0) / (in.full_range ? 255.0 : 219.0);
    const double pregain =
        advs_setting(settings, "CP_MODE_GAIN_ADJ_EN", 0)
            ? advs_setting(settings, "CP_MODE_GAIN_ADJ", CONTROL_ONE) / (double)CONTROL_ONE
            : 1;
    Affine map = {0};
    for (int i = 0; i < 3; i++) {
        const int channel = advs_chip_channel(i);
        const bool chroma = i > 0 && out.matrix != MATRIX_RGB;
        const int zero_in = chroma ? WIDE_MIDDLE : in.full_range ? 0 : LIMITED_BLACK;
        const int zero_out = chroma ? WIDE_MIDDLE : out.full_range ? 0 : LIMITED_BLACK;
        const int offset = advs_setting(settings, offsets[channel], OFFSET_AUTOMATIC);
        const double gain =
            manual ? advs_setting(settings, gains[channel], GAIN_ONE) / (double)GAIN_ONE
                   : automatic;
        map.m[i][i] = pregain * gain;
        map.m[i][OFFSET] =
            (offset == OFFSET_AUTOMATIC ? zero_out : offset * OFFSET_STEP) - map.m[i][i] * zero_in;
    }
    return map;
}

/* What the chip takes its input to be. A picture that cannot be that is converted first, as an
 * HDMI source would convert it. */
static Signal receive(Recipe *recipe, const ColorSetup *setup, const ColorSpace *picture,
                      bool manual)
{
    const ColorSpace *bus = advs_bus_space(setup, recipe->height);
    const ColorSpace *input =
        advs_colorspace_from_hdmi(advs_setting(&setup->settings, "INP_COLOR_SPACE", NOT_GIVEN));
    bool convert = input && advs_is_rgb(input) != advs_is_rgb(picture);
    if (!input)
        input = picture;
    /* The chip has no matrix of its own for BT.2020. */
    if (!manual && (input->matrix == MATRIX_2020) != (bus->matrix == MATRIX_2020)) {
        input = bus;
        convert = true;
    }
    if (convert)
        advs_recipe_add(recipe,
                        advs_colorspace_map(picture, recipe->from.depth, input, recipe->to.depth));
    return (Signal){input->matrix, input->full_range || advs_colorspace_is_extended(input)};
}

static Signal output_signal(const ColorSetup *setup, Signal in, bool manual, int height)
{
    const ChipSettings *settings = &setup->settings;
    const ColorSpace *bus = advs_bus_space(setup, height);
    Signal out = {bus->matrix, bus->full_range || advs_colorspace_is_extended(bus)};
    if (!setup->named_space && !advs_is_rgb(bus) && describes_conversion(settings))
        out.matrix = ycbcr_output(settings, in.matrix);
    /* A matrix of the user's sets the range itself, unless the gain block is told to. */
    out.full_range =
        !advs_setting(settings, "OP_656_RANGE", !(manual ? in.full_range : out.full_range));
    return out;
}

void advs_chip_path_add(Recipe *recipe, const ColorSetup *setup, const ColorSpace *picture)
{
    const ChipSettings *settings = &setup->settings;
    CscRegisters csc;
    const bool manual = manual_matrix(setup, &csc);
    const Signal in = receive(recipe, setup, picture, manual);
    const Signal out = output_signal(setup, in, manual, recipe->height);

    Affine matrix = manual ? advs_affine_from_csc(&csc) : advs_affine_identity();
    if (!manual && in.matrix != out.matrix)
        matrix = preset(in.matrix, out.matrix);
    if (in.matrix != MATRIX_RGB && out.matrix == MATRIX_RGB)
        matrix = advs_affine_then(color_controls(settings, in), matrix);
    else
        matrix =
            advs_affine_then(matrix, color_controls(settings, (Signal){out.matrix, in.full_range}));

    /* The presets overshoot on full-range RGB until the gain brings them back, so only a manual
     * matrix saturates on its own. */
    const Affine levels = gain_and_offset(settings, in, out);
    if (manual)
        advs_recipe_add(recipe, matrix);
    Stage *last = advs_recipe_add(recipe, manual ? levels : advs_affine_then(matrix, levels));

    const bool limited = advs_setting(settings, "OP_656_RANGE", !manual && !out.full_range);
    for (int i = 0; i < 3 && limited != advs_setting(settings, "ALT_DATA_SAT", 0); i++) {
        last->low[i] = LIMITED_BLACK;
        last->high[i] = i > 0 && out.matrix != MATRIX_RGB ? LIMITED_CHROMA_TOP : LIMITED_WHITE;
    }
}

void advs_chip_path_set_chroma(Recipe *recipe, const ColorSetup *setup, bool on_path)
{
    if (setup->options.nearest || setup->options.linear)
        return;
    const ChipSettings *settings = &setup->settings;
    if (recipe->from.sampling == SAMPLING_422)
        recipe->interpolate = advs_setting(settings, "UP_CONVERSION_MODE", !on_path);
    /* The bit reverses the default, which is to filter 4:4:4 input only. */
    if (advs_setting(settings, "DS_WITHOUT_FILTER", 0))
        recipe->filter_across = !recipe->filter_across;
}
