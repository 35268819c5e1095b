#include "video/setup.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/number.h"
#include "base/options.h"

AVRational advs_snap_frame_rate(double rate)
{
    /* Under half the 0.1% between 60 and 59.94. */
    static const double tolerance = 4.5e-4;
    const double whole = round(rate), ntsc = round(rate * 1.001);
    if (whole >= 1 && whole < 1e6 && fabs(rate / whole - 1) < tolerance)
        return (AVRational){(int)whole, 1};
    if (ntsc >= 1 && ntsc < 1e3 && fabs(rate * 1.001 / ntsc - 1) < tolerance)
        return (AVRational){(int)ntsc * 1000, 1001};
    return av_d2q(fmin(fmax(rate, 1e-3), 1e6), 1000000);
}

/* So many cannot overflow. */
enum { MOST_DIGITS = 15 };

/* Decimal numbers with one of the separators between each two. Returns how many, or -1. */
static int scan_numbers(const char *text, const char *separators, int64_t *numbers)
{
    for (int count = 0;; text++) {
        const size_t digits = strspn(text, "0123456789");
        if (digits == 0 || digits > MOST_DIGITS)
            return -1;
        numbers[count] = 0;
        for (size_t i = 0; i < digits; i++)
            numbers[count] = numbers[count] * 10 + (*text++ - '0');
        if (!*text)
            return count + 1;
        if (!separators[count] || (*text | 0x20) != separators[count])
            return -1;
        count++;
    }
}

static AdvsStatus find_mode(VideoSetup *setup, const AdvsOptions *options, AdvsError *error)
{
    const char *text = advs_option_text(options, OPT_MODE);
    const int code = advs_setting(&setup->settings, "OP_FORMAT_SEL", -1);
    char from_settings[16];
    snprintf(from_settings, sizeof(from_settings), "0x%02X", (unsigned)code);
    if (!text && code < 0)
        return FAIL(error, ADVS_ERR_OPTION,
                    "no pixel mode is given; add `mode`, such as `mode=bt656` "
                    "('advstream modes' lists them)");
    const bool aux = advs_option_switch(options, OPT_AUX);
    const bool yuv420 = advs_option_switch(options, OPT_YUV420);
    if (aux && yuv420)
        return FAIL(error, ADVS_ERR_OPTION, "`aux` and `yuv420` are for different chips; drop one");
    const PixelMode *mode = text && !aux && !yuv420 ? advs_chipless_mode_by_name(text) : NULL;
    if (!mode)
        TRY(advs_pixel_mode_find(setup->settings.chip, text ? text : from_settings,
                                 aux      ? STREAM_AUX
                                 : yuv420 ? STREAM_420
                                          : STREAM_MAIN,
                                 &mode, error));
    const PixelMode *as_420 = advs_pixel_mode_by_code(setup->settings.chip, mode->code, STREAM_420);
    if (as_420 && !advs_option_text(options, OPT_YUV420) && advs_settings_say_420(&setup->settings))
        mode = as_420;
    return advs_pin_map_init(&setup->map, mode, &setup->settings, error);
}

static AdvsStatus read_order(VideoSetup *setup, const AdvsOptions *options, AdvsError *error)
{
    const int order = advs_option_int(options, OPT_ORDER, -1);
    if (order >= 0 && advs_is_one_lane(&setup->map))
        advs_pin_map_set_order(&setup->map, (SampleOrder)order);
    else if (order > ORDER_UYVY)
        return FAIL(error, ADVS_ERR_OPTION,
                    "`order` is for 4:2:2 on one lane, such as `mode=bt656`; on two lanes, "
                    "`set=OP_SWAP_CB_CR=1` puts Cr first");
    return ADVS_OK;
}

static bool is_size(const int64_t numbers[2])
{
    return numbers[0] >= 1 && numbers[0] <= MAX_PICTURE_SIZE && numbers[1] >= 1 &&
           numbers[1] <= MAX_PICTURE_SIZE;
}

static AdvsStatus read_timing(VideoSetup *setup, const char *name, AdvsError *error)
{
    const Timing *named = advs_timing_by_name(name);
    if (!named)
        return FAIL(error, ADVS_ERR_OPTION, "there is no timing '%s'; 'advstream modes' lists them",
                    name);
    /* A VIC names what the source sends. The bus has the repeats only if "repeat" says so. */
    const bool names_picture =
        advs_timing_named_by_vic(named, name) || advs_timing_repeats(named) == 1;
    const Timing *on_bus = names_picture ? advs_timing_repeated(named, setup->repeat) : NULL;
    setup->timing = on_bus ? on_bus : named;
    setup->width = setup->timing->width;
    setup->height = setup->timing->height;
    if (advs_timing_named_wide(named, name))
        setup->aspect = (AVRational){16, 9};
    return ADVS_OK;
}

static AdvsStatus read_geometry(VideoSetup *setup, const AdvsOptions *options, AdvsError *error)
{
    const char *timing = advs_option_text(options, OPT_TIMING);
    if (timing)
        TRY(read_timing(setup, timing, error));
    const char *size = advs_option_text(options, OPT_SIZE);
    int64_t numbers[2];
    if (size) {
        if (scan_numbers(size, "x", numbers) != 2 || !is_size(numbers))
            return FAIL(error, ADVS_ERR_OPTION,
                        "`size` cannot be '%s'; give WxH such as 1920x1080, at most %dx%d", size,
                        MAX_PICTURE_SIZE, MAX_PICTURE_SIZE);
        if (timing && (numbers[0] != setup->width || numbers[1] != setup->height))
            return FAIL(error, ADVS_ERR_OPTION, "`size=%s` is not that of `timing=%s`; drop one",
                        size, timing);
        setup->width = (int)numbers[0];
        setup->height = (int)numbers[1];
    }
    if (setup->width % setup->map.pixels ||
        (setup->map.sampling == SAMPLING_420 && setup->height % 2))
        return FAIL(error, ADVS_ERR_OPTION,
                    "this mode cannot carry %dx%d; the width must be a multiple of %d%s",
                    setup->width, setup->height, setup->map.pixels,
                    setup->map.sampling == SAMPLING_420 ? " and the height even" : "");
    return ADVS_OK;
}

static AdvsStatus read_rate(VideoSetup *setup, const char *text, AdvsError *error)
{
    int64_t numbers[2];
    double rate = 0;
    const char *end = advs_scan_real(text, &rate);
    if (scan_numbers(text, "/", numbers) == 2 && numbers[0] && numbers[1])
        av_reduce(&setup->rate.num, &setup->rate.den, numbers[0], numbers[1], 1000000);
    else if (end && !*end && rate >= 1e-3 && rate <= 1e6)
        setup->rate = advs_snap_frame_rate(rate);
    if (setup->rate.num <= 0 || setup->rate.den <= 0)
        return FAIL(error, ADVS_ERR_OPTION,
                    "`fps` cannot be '%s'; give a rate such as 25, 59.94 or 30000/1001", text);
    return ADVS_OK;
}

static AdvsStatus read_crop(VideoSetup *setup, const char *text, AdvsError *error)
{
    int64_t numbers[4] = {0};
    const int count = scan_numbers(text, "x++", numbers);
    if ((count != 2 && count != 4) || !is_size(numbers) || numbers[2] > MAX_PICTURE_SIZE ||
        numbers[3] > MAX_PICTURE_SIZE)
        return FAIL(error, ADVS_ERR_OPTION,
                    "`crop` cannot be '%s'; give WxH+X+Y such as 704x480+8+2", text);
    const Crop crop = {(int)numbers[2], (int)numbers[3], (int)numbers[0], (int)numbers[1]};
    if (crop.x % setup->map.pixels || crop.width % setup->map.pixels)
        return FAIL(error, ADVS_ERR_OPTION,
                    "in this mode `crop` needs W and X to be multiples of %d", setup->map.pixels);
    setup->crop = crop;
    return ADVS_OK;
}

static AdvsStatus read_frames(VideoSetup *setup, const char *text, AdvsError *error)
{
    int64_t numbers[2];
    const int count = scan_numbers(text, ":", numbers);
    if (count == 1 && numbers[0] > 0) {
        setup->last_frame = numbers[0] - 1;
    } else if (count == 2 && numbers[0] <= numbers[1]) {
        setup->first_frame = numbers[0];
        setup->last_frame = numbers[1];
    } else {
        return FAIL(error, ADVS_ERR_OPTION,
                    "`frames` cannot be '%s'; give a count, or A:B for frames A to B from 0", text);
    }
    return ADVS_OK;
}

/* A number with an optional sign. Returns what follows it, or NULL. */
static const char *scan_signed(const char *text, int limit, int *number)
{
    char *end;
    const long value = strtol(text, &end, 10);
    *number = (int)MAX(MIN(value, limit), -limit);
    return end > text && value == *number ? end : NULL;
}

static AdvsStatus read_offset(VideoSetup *setup, const char *text, AdvsError *error)
{
    const char *end = scan_signed(text, MAX_OFFSET_X, &setup->offset_x);
    end = end && *end == ',' ? scan_signed(end + 1, MAX_OFFSET_Y, &setup->offset_y) : NULL;
    if (!end || *end)
        return FAIL(
            error, ADVS_ERR_OPTION,
            "`offset` cannot be '%s'; give DX,DY such as -4,0, within %d pixels and %d lines", text,
            MAX_OFFSET_X, MAX_OFFSET_Y);
    if (setup->offset_x * setup->map.words % setup->map.pixels)
        return FAIL(error, ADVS_ERR_OPTION, "in this mode `offset` needs DX to be a multiple of %d",
                    setup->map.pixels);
    if (setup->sync == SYNC_NONE && (setup->offset_x || setup->offset_y))
        return FAIL(
            error, ADVS_ERR_OPTION,
            "`offset` moves the picture against its sync, and `sync=none` has none; drop one");
    return ADVS_OK;
}

static AdvsStatus read_aspect(VideoSetup *setup, const char *text, AdvsError *error)
{
    int64_t numbers[2];
    if (scan_numbers(text, ":", numbers) != 2 || !is_size(numbers))
        return FAIL(error, ADVS_ERR_OPTION, "`aspect` cannot be '%s'; give W:H such as 16:9", text);
    av_reduce(&setup->aspect.num, &setup->aspect.den, numbers[0], numbers[1], MAX_PICTURE_SIZE);
    return ADVS_OK;
}

static AdvsStatus check_sync(const VideoSetup *setup, AdvsError *error)
{
    if (setup->sync == SYNC_AV && !advs_mode_carries_codes(setup->map.mode))
        return FAIL(error, ADVS_ERR_OPTION,
                    "mode %s carries no AV codes; wire DE with `pins`, or use `sync=none`",
                    advs_mode_label(setup->map.mode).text);
    if (setup->sync == SYNC_DE && setup->sync_pins.field_on_de)
        return FAIL(error, ADVS_ERR_OPTION, "F_OUT_SEL=1 puts FIELD on the DE pin; drop `sync=de`");
    return ADVS_OK;
}

AdvsStatus advs_video_setup_init_encoder(VideoSetup *setup, const AdvsOptions *options,
                                         AdvsError *error)
{
    *setup = (VideoSetup){
        .cpu = advs_cpu_level(advs_option_text(options, OPT_CPU)),
        .sync = (SyncKind)advs_option_int(options, OPT_SYNC, SYNC_AUTO),
        .last_frame = INT64_MAX,
        .keep_partial = advs_option_switch(options, OPT_PARTIAL),
        .repeat = advs_option_int(options, OPT_REPEAT, 1),
        .view = (View)advs_option_int(options, OPT_VIEW, VIEW_BOTH),
    };
    TRY(advs_settings_load(&setup->settings, options, error));
    TRY(find_mode(setup, options, error));
    TRY(read_order(setup, options, error));
    advs_sync_pins_init(&setup->sync_pins, setup->map.mode, &setup->settings);
    TRY(read_geometry(setup, options, error));
    if (advs_option_text(options, OPT_OFFSET))
        TRY(read_offset(setup, advs_option_text(options, OPT_OFFSET), error));
    if (advs_option_text(options, OPT_FPS))
        TRY(read_rate(setup, advs_option_text(options, OPT_FPS), error));
    if (advs_option_text(options, OPT_CROP))
        TRY(read_crop(setup, advs_option_text(options, OPT_CROP), error));
    if (advs_option_text(options, OPT_FRAMES))
        TRY(read_frames(setup, advs_option_text(options, OPT_FRAMES), error));
    if (advs_option_text(options, OPT_ASPECT))
        TRY(read_aspect(setup, advs_option_text(options, OPT_ASPECT), error));
    return check_sync(setup, error);
}

AdvsStatus advs_video_setup_init(VideoSetup *setup, const AdvsOptions *options, AdvsError *error)
{
    TRY(advs_video_setup_init_encoder(setup, options, error));
    setup->raster = advs_option_switch(options, OPT_RASTER);
    /* The size and the timing describe the picture, and a raster is more than that. */
    if (setup->raster) {
        setup->timing = NULL;
        setup->width = setup->height = 0;
    }
    return ADVS_OK;
}
