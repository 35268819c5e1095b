/* The text of "advstream modes". */
#include <advstream/video.h>
#include <stdarg.h>
#include <stdio.h>

#include "base/options.h"
#include "video/setup.h"

typedef struct Text {
    AdvsWriteCallback callback;
    void *opaque;
    bool failed;
} Text;

static PRINTF_LIKE(2) void print(Text *text, const char *format, ...)
{
    char piece[256];
    va_list args;
    va_start(args, format);
    vsnprintf(piece, sizeof(piece), format, args);
    va_end(args);
    text->failed = text->failed || !text->callback(text->opaque, piece, strlen(piece));
}

static void print_mode_line(Text *text, const AdvsModeInfo *mode)
{
    char code[8] = "";
    if (mode->code != NO_MODE_CODE)
        snprintf(code, sizeof(code), "0x%02X", (uint8_t)mode->code);
    print(text, "%-4s  %-13s %-5s %2d-bit %s, %d pixel%s in %d word%s%s%s%s\n", code,
          mode->name ? mode->name : "", mode->sampling, mode->depth, mode->ddr ? "DDR" : "SDR",
          mode->pixels, mode->pixels > 1 ? "s" : "", mode->words, mode->words > 1 ? "s" : "",
          mode->option ? ", with --" : "", mode->option ? mode->option : "",
          !mode->pins     ? ", pins not published"
          : mode->assumed ? ", pins assumed"
                          : "");
}

static void print_lists(Text *text, Chip chip)
{
    print(text, "Modes of the %s:\n", advs_chip_name(chip));
    AdvsModeInfo mode = {sizeof(mode)};
    for (size_t i = 0; advs_mode_info(advs_chip_name(chip), i, &mode); i++) {
        if (mode.name == advs_chipless_mode_at(0)->name)
            print(text, "\nModes of cameras and LCDs:\n");
        print_mode_line(text, &mode);
    }
    print(text, "\nTimings (also pal, ntsc, vga and vicN, which leaves out repeated pixels):\n");
    AdvsTimingInfo timing = {sizeof(timing)};
    for (size_t i = 0; advs_timing_info(i, &timing); i++) {
        print(text, "%-16s %4dx%-4d of %4dx%-4d %7.3f MHz", timing.name, timing.width,
              timing.height, timing.h_total, timing.v_total, timing.pixel_clock * 1e-6);
        if (timing.wide_vic)
            print(text, "  CEA-861 VIC %d, or %d for 16:9\n", timing.vic, timing.wide_vic);
        else if (timing.vic)
            print(text, "  CEA-861 VIC %d\n", timing.vic);
        else
            print(text, "  VESA\n");
    }
}

static void print_sample(Text *text, const PinMap *map, const SamplePins *sample, int word)
{
    static const char *const names[][3] = {
        {"G", "B", "R"}, {"Y", "Cb", "Cr"}, {"Y", "C", "C"}, {"Y"}};
    const int pixel = sample->index * map->pixels / advs_plane_samples(map, sample->plane);
    for (int high = map->depth - 1, low; high >= sample->unsent_bits; high = low - 1) {
        low = high;
        const int step = low ? sample->bits[low - 1].pin - sample->bits[low].pin : 0;
        while (low && (step == 1 || step == -1) &&
               sample->bits[low - 1].word == sample->bits[high].word &&
               sample->bits[low - 1].pin - sample->bits[low].pin == step)
            low--;
        if (sample->bits[high].word == word)
            print(text, " %s%d[%d:%d]=P%d:%d", names[map->sampling][sample->plane], pixel, high,
                  low, sample->bits[high].pin, sample->bits[low].pin);
    }
}

static void print_pins(Text *text, const PinMap *map)
{
    const AdvsModeInfo mode = advs_describe_mode(map->mode);
    print_mode_line(text, &mode);
    if (map->mode->flags & MODE_UNPUBLISHED) {
        print(text, "Say where its samples are with --pins %s.\n",
              map->sampling == SAMPLING_444 ? "R=..,G=..,B=.." : "Y=..,C=..");
        return;
    }
    for (int word = 0; word < map->words; word++) {
        print(text, "word %d:", word);
        for (int i = 0; i < map->sample_count; i++)
            print_sample(text, map, &map->samples[i], word);
        print(text, "\n");
    }
    if (map->sampling == SAMPLING_GRAY)
        print(text, "The picture has 8, 10 or 12 bits, the fewest that hold the wired pins.\n");
    if (map->sampling == SAMPLING_444 && map->mode->code != NO_MODE_CODE)
        print(text, "G, B and R carry Y, Cb and Cr when the output is YCbCr.\n");
    if (map->sampling == SAMPLING_420)
        print(text, "C is Cb on even lines and Cr on odd lines.\n");
}

AdvsStatus advs_video_describe_modes(const AdvsOptions *options, AdvsWriteCallback callback,
                                     void *opaque, AdvsError *error)
{
    Text text = {callback, opaque};
    VideoSetup setup;
    TRY(advs_settings_load(&setup.settings, options, error));
    if (advs_option_text(options, OPT_MODE) ||
        advs_setting(&setup.settings, "OP_FORMAT_SEL", -1) >= 0) {
        TRY(advs_video_setup_init(&setup, options, error));
        print_pins(&text, &setup.map);
    } else {
        print_lists(&text, setup.settings.chip);
    }
    return text.failed ? FAIL(error, ADVS_ERR_IO, "cannot write the text") : ADVS_OK;
}
