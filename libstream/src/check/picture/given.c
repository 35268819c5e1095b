#include "check/picture/given.h"

#include "base/options.h"

/* The decoder's own parser reads the other options, and it needs some mode that suits them. */
static AdvsStatus read_without_mode(Given *given, AdvsError *error)
{
    const char *mode = advs_option_switch(given->options, OPT_YUV420) ? "yuv420"
                       : advs_option_text(given->options, OPT_ORDER)  ? "bt656"
                                                                      : "rgb24";
    AdvsOptions *options;
    AdvsStatus status = advs_options_copy(&options, given->options, error);
    if (status == ADVS_OK)
        status = advs_options_set(options, "mode", mode, error);
    if (status == ADVS_OK)
        status = advs_video_setup_init(&given->setup, options, error);
    advs_options_free(&options);
    return status;
}

static void list_maps(Given *given)
{
    const ChipSettings *settings = &given->setup.settings;
    const int order = advs_option_int(given->options, OPT_ORDER, -1);
    const bool only_420 = advs_option_switch(given->options, OPT_YUV420);
    const PixelMode *mode;
    for (size_t i = 0; (mode = advs_pixel_mode_at(settings->chip, i)); i++) {
        PinMap *map = &given->maps[given->map_count];
        if ((mode->flags & (MODE_UNPUBLISHED | MODE_ASSUMED)) || mode->stream == STREAM_AUX ||
            (only_420 && mode->stream != STREAM_420) || given->map_count == MOST_MODES ||
            advs_pin_map_init(map, mode, settings, NULL) != ADVS_OK ||
            (order >= 0 && !advs_is_one_lane(map)))
            continue;
        if (order >= 0)
            advs_pin_map_set_order(map, (SampleOrder)order);
        given->map_count++;
    }
}

AdvsStatus advs_given_init(Given *given, const AdvsOptions *options, AdvsError *error)
{
    given->options = options;
    TRY(advs_settings_load(&given->setup.settings, options, error));
    given->has_mode = advs_option_text(options, OPT_MODE) || advs_option_switch(options, OPT_AUX) ||
                      advs_setting(&given->setup.settings, "OP_FORMAT_SEL", -1) >= 0;
    TRY(given->has_mode ? advs_video_setup_init(&given->setup, options, error)
                        : read_without_mode(given, error));
    if (given->has_mode)
        given->maps[given->map_count++] = given->setup.map;
    else
        list_maps(given);
    advs_check_kernels(&given->kernels.check, given->setup.cpu);
    advs_sampling_kernels(&given->kernels.sampling, given->setup.cpu);
    return advs_pins_parse(&given->pins, advs_option_text(options, OPT_PINS), error);
}

void advs_given_release(Given *given)
{
    advs_pins_clear(&given->pins);
}
