/* Every mode, and the awkward cases, against a pass that only reads the same bytes. */
#include <stdio.h>
#include <string.h>

#include "video/bus/pin_map.h"
#include "video/clip.h"

#define WHOLE_BUS "word-bytes=8 pins=P53:0=53:0,DE=56,HS=57,VS=58"

enum { MAX_CASES = 128 };

typedef struct Family {
    const char *name;
    double targets[CPU_LEVEL_COUNT]; /* for every case */
    double median_target;
    bool rotating; /* the output leaves the cache, and the peer is memcpy */
    double ratios[CPU_LEVEL_COUNT][MAX_CASES];
    size_t counts[CPU_LEVEL_COUNT];
} Family;

typedef struct Case {
    char name[48], options[1024];
    bool portable_too; /* that level is slow, so it runs only some cases */
    void (*spoil)(Clip *clip);
} Case;

static void run_case(Bench *bench, Family *family, const Case *test)
{
    Clip clip = {0};
    for (CpuLevel level = CPU_LEVEL_COUNT; level-- > CPU_C;) {
        char name[96], option[32];
        snprintf(name, sizeof(name), "%s/%s/%s", family->name, test->name, advs_cpu_name(level));
        const bool is_best = level == advs_cpu_level(NULL);
        if (!advs_cpu_supports(level) || !bench_wants(bench, name) ||
            (level == CPU_C && !is_best && !test->portable_too))
            continue;
        if (!clip.options) {
            clip_make(&clip, test->options);
            clip.rotating = family->rotating;
            if (test->spoil)
                test->spoil(&clip);
        }
        snprintf(option, sizeof(option), "cpu=%s", advs_cpu_name(level));
        clip_set(&clip, option);
        const Contender peer = {family->rotating ? "memcpy" : "reading",
                                family->rotating ? clip_copy : clip_read, &clip,
                                family->targets[level]};
        const Contender mover = {family->median_target > 0 ? "moving" : NULL, clip_move, &clip};
        const double ratio = bench_measure(bench, &(Row){name, (double)clip.size * 1e-9, "GB/s",
                                                         .ours = {"advstream", clip_decode, &clip},
                                                         .peers = {peer, mover}});
        /* memcpy writes to the memory that the frames rotate through. */
        bench_expect(bench, (!clip.rotating || clip_decode(&clip)) && clip_came_through(&clip),
                     name, "the picture differs");
        if (family->counts[level] < MAX_CASES)
            family->ratios[level][family->counts[level]++] = ratio;
    }
    clip_free(&clip);
}

static void note_medians(Bench *bench, Family *family)
{
    for (CpuLevel level = CPU_LEVEL_COUNT; level-- > CPU_C;) {
        char name[128];
        snprintf(name, sizeof(name), "median/%s/%s", family->name, advs_cpu_name(level));
        if (family->counts[level] > 1)
            bench_note_at_least(bench, name,
                                bench_median(family->ratios[level], family->counts[level]),
                                family->rotating ? "x memcpy" : "x reading",
                                level == CPU_C ? 0 : family->median_target);
    }
}

static SignalList driven_pins(Chip chip, const PixelMode *mode)
{
    const ChipSettings settings = {chip};
    PinMap map;
    BusRequest request;
    advs_pin_map_init(&map, mode, &settings, NULL);
    advs_pin_map_request(&map, &request);
    return request.wiring.raw_layout;
}

/* The driven pins and DE and VS, on the fewest bytes, in random order. */
static void shuffle_probes(char *options, size_t size, Chip chip, const PixelMode *mode)
{
    const SignalList pins = driven_pins(chip, mode);
    const int count = (pins.count + 2 + 7) / 8 * 8;
    int channels[64] = {0};
    Random random = {(uint64_t)mode->code};
    for (int i = 0; i < count; i++) {
        const int other = random_between(&random, 0, i);
        channels[i] = channels[other];
        channels[other] = i;
    }
    size_t length = (size_t)snprintf(options, size, "word-bytes=%d pins=DE=%d,VS=%d", count / 8,
                                     channels[0], channels[1]);
    for (int i = 0; i < pins.count; i++)
        length += (size_t)snprintf(options + length, size - length, ",P%d=%d", pins.signals[i],
                                   channels[i + 2]);
}

static Case mode_case(Chip chip, const PixelMode *mode, const char *layout)
{
    static const char *const streams[] = {"", "aux", "yuv420"};
    Case test = {.portable_too = chip == CHIP_ADV7619 &&
                                 (mode->code == 0x00 || mode->code == 0x46 || mode->code == 0x81)};
    snprintf(test.name, sizeof(test.name), "%s-0x%02X%s%s", advs_chip_name(chip), mode->code,
             mode->stream ? "-" : "", streams[mode->stream]);
    /* Packed 2x modes have neither codes nor a pin to spare for DE. */
    const bool unframed = !*layout && (mode->flags & MODE_2X);
    snprintf(test.options, sizeof(test.options), "chip=%s mode=%d %s %s %s", advs_chip_name(chip),
             mode->code, streams[mode->stream],
             unframed ? "sync=none size=1920x1080" : "timing=1080p60", layout);
    return test;
}

static void run_modes(Bench *bench, Family *family, const char *layout)
{
    /* The ADV7612's and ADV7611's modes do the same work as the ADV7619's. */
    for (Chip chip = CHIP_ADV7619; chip <= CHIP_ADV7802_IN; chip += chip == CHIP_ADV7619 ? 2 : 1) {
        const PixelMode *mode;
        for (size_t i = 0; (mode = advs_pixel_mode_at(chip, i)); i++) {
            char shuffled[768];
            shuffle_probes(shuffled, sizeof(shuffled), chip, mode);
            const Case test = mode_case(chip, mode, layout ? layout : shuffled);
            const bool all_modes = layout && !family->rotating;
            if (!mode_repeats_earlier(chip, i) &&
                (all_modes || (chip == CHIP_ADV7619 && mode->name)))
                run_case(bench, family, &test);
        }
    }
    note_medians(bench, family);
}

/* Breaks one SAV in every hundred lines. The decoder finds those lines again by their EAV. */
static void break_codes(Clip *clip)
{
    for (int frame = 0; frame < clip->frames; frame++) {
        for (size_t y = 50; y < (size_t)clip->sent.height; y += 100)
            clip->bytes[(size_t)frame * clip->frame_bytes + clip->first_pixel +
                        y * clip->line_bytes - 2] = 0x55;
    }
}

/* The bus has dropped the low bits of the picture that was sent. */
static void keep_565(Clip *clip)
{
    const AdvsPicture *sent = &clip->sent;
    for (int plane = 0; plane < 3; plane++) {
        for (ptrdiff_t i = 0; i < sent->stride[plane] * sent->height; i++)
            sent->data[plane][i] &= plane ? 0xF8 : 0xFC;
    }
}

/* A raster's last frame lacks its front porch, which comes first in a clip. */
static void expect_a_cut_frame(Clip *clip)
{
    clip->frames--;
}

void bench_modes(Bench *bench)
{
    run_modes(bench, &(Family){"packed", {0, 0.5, 0.5, 0.5}, 0.75}, "");
    run_modes(bench, &(Family){"8-byte", {0, 0.5, 0.5, 0.5}, 0.75}, WHOLE_BUS);
    run_modes(bench, &(Family){"shuffled", {0, 0, 0.08, 0.2}}, NULL);
    run_modes(bench, &(Family){"rotating", .rotating = true}, "");

    static const Case awkward[] = {
        {"interlaced-sd", "mode=bt656 timing=pal", true},
        {"interlaced-hd", "mode=0x80 timing=1080i60 word-bytes=3 pins=DATA=15:0,DE=16,HS=17,VS=18"},
        {"spread-codes", "mode=0x8A timing=1080p60 set=REPL_AV_CODE=1"},
        {"codes-on-8-bytes", "mode=0x46 timing=1080p60 word-bytes=8 pins=P35:0=35:0"},
        {"hs-and-vs", "mode=0x40 timing=1080p60 sync=hv pins=DATA=23:0,HS=24,VS=25"},
        {"2x-with-de", "mode=0x94 timing=2160p30 word-bytes=6 pins=P47:4=47:4,DE=0,VS=1"},
        {"yuyv", "mode=bt656 order=yuyv timing=1080p60"},
        {"gray", "mode=gray timing=1080p60 pins=DATA=7:0,DE=8,VS=9"},
        {"gray-12", "mode=gray timing=1080p60 pins=DATA=11:0,DE=12,VS=13"},
        {"rgb565", "mode=rgb565 timing=1080p60 pins=DATA=7:0,DE=8,VS=9", false, keep_565},
        {"moved-de",
         "mode=0x80 timing=1080p60 pins=DATA=15:0,DE=16,VS=17 set=DE_H_START=3,DE_V_END=2"},
        {"raster",
         "mode=0x40 timing=1080p60 sync=hv pins=DATA=23:0,HS=24,VS=25 raster "
         "crop=1920x1080+192+41",
         false, expect_a_cut_frame},
        {"line-crc", "mode=bt1120 timing=1080p60 line-crc"},
        {"damaged", "mode=bt656 timing=1080p60", false, break_codes},
    };
    Family family = {"awkward"};
    for (size_t i = 0; i < ARRAY_SIZE(awkward); i++)
        run_case(bench, &family, &awkward[i]);
    note_medians(bench, &family);
}
