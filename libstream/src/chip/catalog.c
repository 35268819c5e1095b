/* The tables of modes and timings, as the public structs. */
#include <advstream/chip.h>
#include <strings.h>

#include "chip/pixel_modes.h"
#include "chip/timings.h"

static const PixelMode *mode_at(Chip chip, size_t index)
{
    size_t count = 0;
    while (advs_pixel_mode_at(chip, count))
        count++;
    return index < count ? advs_pixel_mode_at(chip, index) : advs_chipless_mode_at(index - count);
}

static uint64_t driven_pins(const PixelMode *mode)
{
    uint64_t pins = 0;
    for (size_t lane = 0; lane < ARRAY_SIZE(mode->lanes); lane++) {
        for (size_t i = 0; i < ARRAY_SIZE(mode->lanes[lane]) && mode->lanes[lane][i].high; i++)
            pins |= (UINT64_C(2) << mode->lanes[lane][i].high) -
                    (UINT64_C(1) << mode->lanes[lane][i].low);
    }
    return pins;
}

AdvsModeInfo advs_describe_mode(const PixelMode *mode)
{
    static const char *const samplings[] = {"4:4:4", "4:2:2", "4:2:0", "gray"};
    static const char *const switches[] = {NULL, "aux", "yuv420"};
    return (AdvsModeInfo){
        .struct_size = sizeof(AdvsModeInfo),
        .code = mode->code,
        .name = mode->name,
        .option = switches[mode->stream],
        .sampling = samplings[mode->shape->sampling],
        .depth = mode->depth,
        .pixels = mode->shape->pixels,
        .words = mode->shape->words,
        .pins = mode->flags & MODE_UNPUBLISHED ? 0 : driven_pins(mode),
        .ddr = mode->flags & MODE_DDR,
        .assumed = mode->flags & MODE_ASSUMED,
    };
}

bool advs_mode_info(const char *chip, size_t index, AdvsModeInfo *info)
{
    Chip id = CHIP_ADV7619;
    while (chip && id < CHIP_COUNT && strcasecmp(chip, advs_chip_name(id)) != 0)
        id++;
    const PixelMode *mode = id < CHIP_COUNT ? mode_at(id, index) : NULL;
    if (!mode || !HAS_MEMBER(info, assumed))
        return false;
    AdvsModeInfo all = advs_describe_mode(mode);
    all.struct_size = info->struct_size;
    memcpy(info, &all, MIN(info->struct_size, sizeof(all)));
    return true;
}

bool advs_timing_info(size_t index, AdvsTimingInfo *info)
{
    const Timing *timing = advs_timing_at(index);
    if (!timing || !HAS_MEMBER(info, vs_positive))
        return false;
    const AdvsTimingInfo all = {
        .struct_size = info->struct_size,
        .name = timing->name,
        .vic = timing->vic,
        .wide_vic = advs_timing_wide_vic(timing),
        .repeats = advs_timing_repeats(timing),
        .pixel_clock = timing->pixel_clock_khz * 1e3,
        .frame_rate = advs_timing_frame_rate(timing),
        .width = timing->width,
        .h_front = timing->h_front,
        .h_sync = timing->h_sync,
        .h_back = timing->h_back,
        .h_total = advs_timing_h_total(timing),
        .height = timing->height,
        .v_front = timing->v_front,
        .v_sync = timing->v_sync,
        .v_back = timing->v_back,
        .v_total = advs_timing_v_total(timing),
        .interlaced = timing->flags & TIMING_INTERLACED,
        .hs_positive = timing->flags & TIMING_HS_POSITIVE,
        .vs_positive = timing->flags & TIMING_VS_POSITIVE,
    };
    memcpy(info, &all, MIN(info->struct_size, sizeof(all)));
    return true;
}
