/* A 1080p capture to PNG files, from start to exit, against FFmpeg on the same pixels. Both choose
 * their own number of threads. */
#include <math.h>
#include <stdio.h>
#include <sys/stat.h>

#include "bench.h"

enum { WIDTH = 1920, HEIGHT = 1080, SEQUENCE_FRAMES = 12 };
#define TARGET 4

typedef uint8_t (*Scene)(int x, int y, int channel, Random *random);

/* Smooth shapes with a sensor's grain. */
static uint8_t photograph(int x, int y, int channel, Random *random)
{
    const double shapes = 70 * sin(x / 97.0 + channel) * cos(y / 61.0) + 40 * sin((x + y) / 13.0);
    return (uint8_t)(126 + shapes + (double)(random_bits(random) % 3 + random_bits(random) % 3));
}

/* A window of text on a flat colour. The text has 40 glyphs of 8x20 pixels, in four greys. One
 * pixel is random, since a frame that repeats the last would cost us nothing. */
static uint8_t desktop(int x, int y, int channel, Random *random)
{
    if (!x && !y)
        return (uint8_t)random_bits(random);
    if (x < 300 || x >= 1500 || y < 120 || y >= 900)
        return (uint8_t)(200 - 90 * channel);
    const uint32_t glyph = ((uint32_t)(x / 8 * 389 + y / 20 * 7919) * 2654435761U >> 8) % 40;
    const uint32_t cell = (glyph * 160 + (uint32_t)(y % 20 * 8 + x % 8)) * 2654435761U;
    return y % 20 < 8 || x % 8 == 7 ? 255 : (uint8_t)(85 * (cell * cell >> 30));
}

static bool save(Scene scene, int frames)
{
    static uint8_t row[WIDTH][3];
    Random random = {1};
    FILE *file = fopen("scene.bgr", "wb");
    bool saved = file != NULL;
    for (int y = 0; saved && y < HEIGHT * frames; y++) {
        for (int i = 0; i < 3 * WIDTH; i++)
            row[i / 3][i % 3] = scene(i / 3, y % HEIGHT, i % 3, &random);
        saved = bench_write_file(file, row, sizeof(row));
    }
    return file && fclose(file) == 0 && saved;
}

static double size_of(const char *path)
{
    struct stat info;
    return stat(path, &info) == 0 ? (double)info.st_size : NAN;
}

#define OURS ADVSTREAM_TOOL " decode scene.bgr --mode rgb24 --sync none --size 1920x1080 -o "
#define THEIRS                                                                                     \
    "ffmpeg -v error -y -f rawvideo -pixel_format rgb24 -video_size 1920x1080 -i scene.rgb "
#define READ_BACK "ffmpeg -v error -y -i ours%d.png -f rawvideo -pix_fmt "

static void measure(Bench *bench, const char *scene_name, Scene scene, int frames)
{
    char name[64], size_name[80];
    snprintf(name, sizeof(name), "png/%s/%s", scene_name, frames == 1 ? "one" : "sequence");
    snprintf(size_name, sizeof(size_name), "%s/size", name);
    if (!bench_wants(bench, name) || !bench_needs_program(bench, name, "ffmpeg"))
        return;
    Command ours = {frames == 1 ? OURS "ours0.png" : OURS "ours%d.png"};
    Command theirs = {THEIRS "-start_number 0 theirs%d.png"};
    /* FFmpeg is given RGB in PNG's own order, so that it has nothing to convert. */
    bench_expect(bench,
                 save(scene, frames) && bench_run_command(&ours) &&
                     bench_run_command(&(Command){READ_BACK "bgr24 back.bgr"}) &&
                     bench_same_files("scene.bgr", "back.bgr") &&
                     bench_run_command(&(Command){READ_BACK "rgb24 scene.rgb"}),
                 name, "the PNG does not hold the capture's pixels");
    bench_measure(bench,
                  &(Row){name, frames, "frames/s", .ours = {"advstream", bench_run_command, &ours},
                         .peers = {{"ffmpeg", bench_run_command, &theirs, TARGET}}});
    bench_note(bench, size_name, 100 * size_of("ours0.png") / size_of("theirs0.png"), "% of ffmpeg",
               100);
    for (int frame = 0; frame < frames; frame++) {
        snprintf(name, sizeof(name), "ours%d.png", frame);
        remove(name);
    }
}

/* The frames differ, since one that repeats the last is not compressed again. */
static void measure_threads(Bench *bench)
{
    static const char name[] = "threads/png";
    if (!bench_wants(bench, name))
        return;
    Command one = {OURS "threads%d.png --threads 1"}, two = {OURS "threads%d.png --threads 2"};
    bench_expect(bench, save(photograph, SEQUENCE_FRAMES), name, "cannot write the capture");
    bench_measure(bench, &(Row){name, SEQUENCE_FRAMES, "frames/s",
                                .ours = {"advstream", bench_run_command, &two},
                                .peers = {{"one-thread", bench_run_command, &one, 1.6}}});
}

void bench_png(Bench *bench)
{
    measure(bench, "photograph", photograph, 1);
    measure(bench, "photograph", photograph, SEQUENCE_FRAMES);
    measure(bench, "desktop", desktop, 1);
    measure(bench, "desktop", desktop, SEQUENCE_FRAMES);
    measure_threads(bench);
}
