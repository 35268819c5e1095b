/* "advstream decode" from start to exit, on files in the page cache. */
#include <stdio.h>

#include "video/clip.h"

enum { LARGE_FILE = 1000 * 1000 * 1000 };

typedef struct Case {
    const char *name, *options;
    const char *arguments;
    const char *ffmpeg_input, *ffmpeg_output; /* NULL where FFmpeg cannot read the words */
    double megabytes_allowed;
} Case;

typedef struct Commands {
    char our_line[512], their_line[512];
    Command ours, theirs;
} Commands;

/* A thread count of 0 is each program's own choice. */
static void make_commands(Commands *commands, const Case *test, int threads)
{
    snprintf(commands->our_line, sizeof(commands->our_line),
             ADVSTREAM_TOOL " decode large.bin %s --threads %d -f raw -o -", test->arguments,
             threads);
    commands->ours = (Command){commands->our_line};
    commands->theirs = (Command){NULL};
    if (!test->ffmpeg_input || !bench_have_program("ffmpeg"))
        return;
    snprintf(commands->their_line, sizeof(commands->their_line),
             "ffmpeg -v error -threads %d -filter_threads %d -f rawvideo %s -i large.bin %s -f "
             "rawvideo -",
             threads, threads, test->ffmpeg_input, test->ffmpeg_output);
    commands->theirs.line = commands->their_line;
}

static void compare_with_ffmpeg(Bench *bench, const Case *test)
{
    Commands commands;
    make_commands(&commands, test, 0);
    commands.ours.output = "ours.raw";
    commands.theirs.output = "theirs.raw";
    bench_expect(bench,
                 !commands.theirs.line ||
                     (bench_run_command(&commands.ours) && bench_run_command(&commands.theirs) &&
                      bench_same_files("ours.raw", "theirs.raw")),
                 test->name, "FFmpeg's frames differ");
}

static void measure(Bench *bench, const Case *test, const char *variant, double bytes, int threads)
{
    char name[96];
    Commands commands;
    make_commands(&commands, test, threads);
    Command cat = {"cat large.bin"};
    const bool has_targets = bytes >= LARGE_FILE && !threads;
    snprintf(name, sizeof(name), "process/%s/%s", test->name, variant);
    bench_measure(bench,
                  &(Row){name, 1e-9 * bytes, "GB/s",
                         .ours = {"advstream", bench_run_command, &commands.ours},
                         .peers = {{"cat", bench_run_command, &cat, has_targets ? 0.5 : 0},
                                   {commands.theirs.line ? "ffmpeg" : NULL, bench_run_command,
                                    &commands.theirs, has_targets ? 3 : 0}}});
    snprintf(name, sizeof(name), "process/%s/%s/memory", test->name, variant);
    if (!threads)
        bench_note(bench, name, commands.ours.peak_megabytes, "MB", test->megabytes_allowed);
}

static void run_case(Bench *bench, const Case *test)
{
    char name[96];
    snprintf(name, sizeof(name), "process/%s", test->name);
    if (!bench_wants(bench, name))
        return;
    if (test->ffmpeg_input)
        bench_needs_program(bench, name, "ffmpeg");
    Clip clip;
    clip_make(&clip, test->options);
    /* A tenth of the length shows that time grows in step and memory does not. */
    double bytes = (double)clip.frame_bytes * clip_save(&clip, "large.bin", LARGE_FILE / 10);
    compare_with_ffmpeg(bench, test);
    measure(bench, test, "100MB", bytes, 0);
    bytes = (double)clip.frame_bytes * clip_save(&clip, "large.bin", LARGE_FILE);
    measure(bench, test, "1GB", bytes, 0);
    measure(bench, test, "1GB-one-thread", bytes, 1);
    clip_free(&clip);
}

/* Each of the ADV7619's ways to lay out its pins, as packed words with the mode's own sync. */
static void run_every_mode(Bench *bench)
{
    const PixelMode *mode;
    for (size_t i = 0; (mode = advs_pixel_mode_at(CHIP_ADV7619, i)); i++) {
        char name[64], options[128], line[512];
        const bool unframed = mode->flags & MODE_2X, yuv420 = mode->stream == STREAM_420;
        snprintf(name, sizeof(name), "every-mode-1GB/0x%02X%s", mode->code,
                 yuv420 ? "-yuv420" : "");
        if (mode_repeats_earlier(CHIP_ADV7619, i) || !bench_wants(bench, name))
            continue;
        snprintf(options, sizeof(options), "mode=%d %s %s", mode->code, yuv420 ? "yuv420" : "",
                 unframed ? "sync=none size=1920x1080" : "timing=1080p60");
        snprintf(line, sizeof(line), ADVSTREAM_TOOL " decode large.bin --mode %d %s %s -f raw -o -",
                 mode->code, yuv420 ? "--yuv420" : "",
                 unframed ? "--sync none --size 1920x1080" : "");
        Clip clip;
        clip_make(&clip, options);
        const double bytes = (double)clip.frame_bytes * clip_save(&clip, "large.bin", LARGE_FILE);
        clip_free(&clip);
        Command ours = {line}, cat = {"cat large.bin"};
        bench_measure(bench, &(Row){name, 1e-9 * bytes, "GB/s",
                                    .ours = {"advstream", bench_run_command, &ours},
                                    .peers = {{"cat", bench_run_command, &cat, 0.5}}});
    }
}

static void run_small(Bench *bench)
{
    if (!bench_wants(bench, "process/small"))
        return;
    Clip clip;
    clip_make(&clip, "mode=bt656 timing=pal");
    clip_save(&clip, "small.656", 2 * clip.frame_bytes);
    clip_free(&clip);
    Command decode = {ADVSTREAM_TOOL " decode small.656 --mode bt656 -o small.y4m"};
    bench_measure(bench, &(Row){"process/small-to-y4m",
                                1,
                                "runs/s",
                                1 / 0.030,
                                {"advstream", bench_run_command, &decode}});
}

/* Two threads against one, on work that memory does not bound. */
static void run_threads(Bench *bench, const char *name, const char *arguments, size_t frames)
{
    if (!bench_wants(bench, name))
        return;
    Clip clip;
    clip_make(&clip, "mode=0x80 timing=1080p60");
    clip_save(&clip, "threads.bin", frames * clip.frame_bytes);
    char lines[2][256];
    for (int i = 0; i < 2; i++)
        snprintf(lines[i], sizeof(lines[i]),
                 ADVSTREAM_TOOL " decode threads.bin --mode 0x80 --threads %d %s", i + 1,
                 arguments);
    Command one = {lines[0]}, two = {lines[1]};
    bench_measure(bench, &(Row){name, (double)frames, "frames/s",
                                .ours = {"advstream", bench_run_command, &two},
                                .peers = {{"one-thread", bench_run_command, &one, 1.6}}});
    clip_free(&clip);
}

void bench_process(Bench *bench)
{
    static const Case cases[] = {
        {"uyvy", "mode=0x80 sync=none size=1920x1080", "--mode 0x80 --sync none --size 1920x1080",
         "-pixel_format uyvy422 -video_size 1920x1080", "-pix_fmt yuv422p", 128},
        {"bt656-sd", "mode=bt656 timing=pal", "--mode bt656", NULL, NULL, 128},
        {"4k60-420", "mode=yuv420 timing=2160p60 word-bytes=8 pins=P47:0=47:0,DE=48,VS=49",
         "--mode yuv420 --word-bytes 8 --pins P47:0=47:0,DE=48,VS=49", NULL, NULL, 256},
        {"0x46-8-byte", "mode=0x46 timing=1080p60 word-bytes=8 pins=P35:0=35:0,DE=36,VS=37",
         "--mode 0x46 --word-bytes 8 --pins P35:0=35:0,DE=36,VS=37", NULL, NULL, 128},
    };
    for (size_t i = 0; i < ARRAY_SIZE(cases); i++)
        run_case(bench, &cases[i]);
    run_every_mode(bench);
    run_small(bench);
    run_threads(bench, "threads/v210", "--pix-fmt v210 -f null", 100);
    run_threads(bench, "threads/rgb48", "--pix-fmt rgb48le -f null", 100);
}
