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

static void run_case(Bench *bench, const Case *test)
{
    char name[96], memory_name[112], ours[512], theirs[512];
    snprintf(name, sizeof(name), "process/%s", test->name);
    if (!bench_wants(bench, name))
        return;
    Clip clip;
    clip_make(&clip, test->options);
    snprintf(ours, sizeof(ours), ADVSTREAM_TOOL " decode large.bin %s --threads 1 -f raw -o -",
             test->arguments);
    snprintf(
        theirs, sizeof(theirs),
        "ffmpeg -v error -threads 1 -filter_threads 1 -f rawvideo %s -i large.bin %s -f rawvideo -",
        test->ffmpeg_input ? test->ffmpeg_input : "",
        test->ffmpeg_output ? test->ffmpeg_output : "");
    Command advstream = {ours, "ours.raw"}, ffmpeg = {theirs, "theirs.raw"},
            cat = {"cat large.bin"};
    const bool with_ffmpeg = test->ffmpeg_input && bench_have_program("ffmpeg");

    /* A tenth of the length shows that time grows in step and memory does not. */
    for (size_t size = LARGE_FILE / 10; size <= LARGE_FILE; size *= 10) {
        const int frames = clip_save(&clip, "large.bin", size);
        if (advstream.output && with_ffmpeg)
            bench_expect(bench,
                         bench_run_command(&advstream) && bench_run_command(&ffmpeg) &&
                             bench_same_files("ours.raw", "theirs.raw"),
                         name, "FFmpeg's frames differ");
        advstream.output = ffmpeg.output = NULL;
        const bool large = size == LARGE_FILE;
        snprintf(name, sizeof(name), "process/%s/%s", test->name, large ? "1GB" : "100MB");
        bench_measure(bench, &(Row){name, 1e-9 * frames * (double)clip.frame_bytes, "GB/s",
                                    .ours = {"advstream", bench_run_command, &advstream},
                                    .peers = {{"cat", bench_run_command, &cat, large ? 0.5 : 0},
                                              {with_ffmpeg ? "ffmpeg" : NULL, bench_run_command,
                                               &ffmpeg, large ? 3 : 0}}});
        snprintf(memory_name, sizeof(memory_name), "%s/memory", name);
        bench_note(bench, memory_name, advstream.peak_megabytes, "MB", test->megabytes_allowed);
    }
    clip_free(&clip);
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
    run_small(bench);
    run_threads(bench, "threads/png", "-o frame%02d.png", 4);
    run_threads(bench, "threads/rgb48", "--pix-fmt rgb48le -f null", 100);
}
