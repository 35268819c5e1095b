/* Clock recovery and the file readers, from a capture's bytes to bus words. */
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

#include "base/workers.h"
#include "capture/bus.h"
#include "kernels/planes/planes.h"
#include "samples.h"

typedef struct Reading {
    const char *path; /* or NULL, to push data */
    const uint8_t *data;
    size_t size;
    const char *option, *value;
    int word_bytes;
    bool unclocked; /* the rate stands in for the clock, at 3.7 samples a word */
    bool checking;  /* whether to work out the digest */
    uint64_t digest;
} Reading;

static AdvsStatus read_words(Reading *reading, AdvsCapture *capture)
{
    BusRequest request = {.clock = SIGNAL_LLC};
    for (int pin = 0; pin < 8; pin++)
        request.wiring.wanted[SIGNAL_P0 + pin] = true;
    request.wiring.wanted[SIGNAL_HS] = true;
    Bus *bus;
    Block block;
    AdvsStatus status;
    TRY(advs_bus_new(&bus, capture, NULL, &request, NULL));
    if (!reading->path) {
        advs_capture_push(capture, reading->data, reading->size);
        advs_capture_end(capture);
    }
    reading->digest = 0;
    while ((status = advs_bus_read(bus, &block, NULL)) == ADVS_OK || status == ADVS_AGAIN) {
        for (size_t i = 0; reading->checking && status == ADVS_OK && i < block.count; i++)
            reading->digest = fold_word(reading->digest, (uint8_t)advs_block_word(&block, i));
    }
    advs_bus_free(&bus);
    return status;
}

static bool run_reading(void *context)
{
    Reading *reading = context;
    AdvsOptions *options;
    AdvsCapture *capture = NULL;
    const char size[] = {(char)('0' + reading->word_bytes), '\0'};
    const bool done =
        !advs_options_new(&options, NULL) &&
        !advs_options_set(options, "pins", reading->unclocked ? "P7:0=7:0,HS=9" : "P7:0=7:0,LLC=8",
                          NULL) &&
        !advs_options_set(options, "sample-rate", reading->unclocked ? "37M" : NULL, NULL) &&
        !advs_options_set(options, "pixel-clock", reading->unclocked ? "10M" : NULL, NULL) &&
        !advs_options_set(options, "word-bytes", reading->word_bytes ? size : NULL, NULL) &&
        !advs_options_set(options, reading->option, reading->value, NULL) &&
        !(reading->path ? advs_capture_open(&capture, reading->path, options, NULL)
                        : advs_capture_new(&capture, options, NULL)) &&
        read_words(reading, capture) == ADVS_END;
    advs_capture_free(&capture);
    advs_options_free(&options);
    return done;
}

static void check_words(Bench *bench, const char *name, Reading reading, uint64_t digest)
{
    reading.checking = true;
    bench_expect(bench, run_reading(&reading) && reading.digest == digest, name,
                 "the words are not those sent");
}

static void bench_recovery(Bench *bench, int word_bytes, double ratio, bool unclocked)
{
    enum { INPUT_BYTES = 64 << 20 };
    const Scene scene = {(size_t)(INPUT_BYTES / (word_bytes * ratio)) / 10 * 10, ratio};
    const size_t count = scene_samples(scene), size = (size_t)word_bytes;
    uint8_t *data = NULL;
    for (CpuLevel level = CPU_C; level < CPU_LEVEL_COUNT; level++) {
        char name[80];
        snprintf(name, sizeof(name), "capture/%s-%d-bytes-%.1fx/%s",
                 unclocked ? "pixel-clock" : "clock", word_bytes, ratio, advs_cpu_name(level));
        if (!advs_cpu_supports(level) || !bench_wants(bench, name))
            continue;
        if (!data) {
            data = bench_alloc(INPUT_BYTES + sizeof(uint64_t));
            for (size_t i = 0; i < count; i++)
                memcpy(data + i * size, &(uint64_t){scene_sample(scene, i)}, sizeof(uint64_t));
        }
        Reading reading = {NULL,       data,     count * size, "cpu", advs_cpu_name(level),
                           word_bytes, unclocked};
        check_words(bench, name, reading, scene_digest(scene));
        bench_measure(bench, &(Row){name,
                                    (double)count * 1e-9,
                                    "G samples/s",
                                    level != CPU_C,
                                    {"advstream", run_reading, &reading}});
    }
    free(data);
}

typedef struct Joining {
    PlaneKernels kernels;
    const uint8_t *planes[16];
    uint8_t *words;
} Joining;

enum { PLANE_BYTES = 2048, JOINS = 1000 };

static bool run_joining(void *context)
{
    Joining *joining = context;
    for (int i = 0; i < JOINS; i++)
        joining->kernels.join(joining->words, joining->planes, PLANE_BYTES, 2);
    return true;
}

/* In the cache, as DSView's planes are once they have been inflated. */
static void bench_planes(Bench *bench)
{
    static uint8_t planes[16][PLANE_BYTES], words[16 * PLANE_BYTES];
    const Scene scene = {8 * PLANE_BYTES, 2};
    Joining joining = {.words = words};
    for (size_t plane = 0; plane < 16; plane++) {
        joining.planes[plane] = planes[plane];
        for (size_t i = 0; i < 8 * PLANE_BYTES; i++)
            planes[plane][i / 8] |= (uint8_t)((scene_sample(scene, i) >> plane & 1) << i % 8);
    }
    for (CpuLevel level = CPU_C; level < CPU_LEVEL_COUNT; level++) {
        char name[80];
        snprintf(name, sizeof(name), "capture/dsview-16-planes/%s", advs_cpu_name(level));
        if (!advs_cpu_supports(level) || !bench_wants(bench, name))
            continue;
        advs_plane_kernels(&joining.kernels, level);
        bool right = run_joining(&joining);
        for (size_t i = 0; i < 8 * PLANE_BYTES; i++)
            right &= (uint64_t)(words[2 * i] | words[2 * i + 1] << 8) == scene_sample(scene, i);
        bench_expect(bench, right, name, "the words are not those sent");
        bench_measure(bench, &(Row){name,
                                    8e-9 * PLANE_BYTES * JOINS,
                                    "G samples/s",
                                    0,
                                    {"advstream", run_joining, &joining}});
    }
}

static bool prepare(Bench *bench, const char *name, const char *path, Scene scene)
{
    if (!bench_wants(bench, name))
        return false;
    const bool written = write_scene(path, scene);
    bench_expect(bench, written, name, "cannot write the input");
    return written;
}

static double megabytes(const char *path)
{
    struct stat file;
    return stat(path, &file) == 0 ? (double)file.st_size * 1e-6 : 0;
}

static bool file_holds_words(const char *path, Scene scene)
{
    FILE *file = fopen(path, "rb");
    uint64_t digest = 0;
    for (int word; file && (word = getc(file)) != EOF;)
        digest = fold_word(digest, (uint8_t)word);
    return file && fclose(file) == 0 && digest == scene_digest(scene);
}

/* The whole tool on one thread, from the peer's own file to a file of the bus's words. */
static void race_tool(Bench *bench, const char *name, const char *path, Scene scene, Contender peer)
{
    enum { WIDTH = 1000 };
    char line[PATH_MAX];
    snprintf(line, sizeof(line),
             ADVSTREAM_TOOL
             " decode %s --mode gray --pins P7:0=7:0,LLC=8 --sync none --size %dx%zu "
             "--threads 1 -f raw -o words.raw",
             path, WIDTH, scene.words / WIDTH);
    Command tool = {line};
    bench_measure(bench, &(Row){name, (double)scene.words * 1e-6, "M words/s",
                                .ours = {"advstream", bench_run_command, &tool}, .peers = {peer}});
    bench_expect(bench, file_holds_words("words.raw", scene), name, "the words are not those sent");
}

static void bench_against_sigrok(Bench *bench, Scene scene)
{
    const char *name = "capture/sigrok-parallel";
    if (!prepare(bench, name, "bus.sr", scene) || !bench_needs_program(bench, name, "sigrok-cli"))
        return;
    /* Version 0.7.2 decodes it all, then aborts as Python shuts down, so its output is the test. */
    FILE *script = fopen("sigrok.sh", "w");
    if (script) {
        fputs("sigrok-cli -i bus.sr -A parallel=items -P "
              "parallel:clk=LLC:d0=D0:d1=D1:d2=D2:d3=D3:d4=D4:d5=D5:d6=D6:d7=D7\ntrue\n",
              script);
        fclose(script);
    }
    Command peer = {"sh sigrok.sh", "sigrok.txt"};
    race_tool(bench, name, "bus.sr", scene,
              (Contender){"sigrok-cli", bench_run_command, &peer, 1000});
    const double expected = (double)(scene.words - 1) * (double)strlen("parallel-1: 00\n") * 1e-6;
    bench_expect(bench, megabytes(peer.output) > 0.99 * expected, name, "sigrok-cli stopped early");
}

static void bench_against_vcd2fst(Bench *bench, Scene scene)
{
    const char *name = "capture/vcd";
    Command peer = {"vcd2fst bus.vcd bus.fst"};
    if (prepare(bench, name, "bus.vcd", scene) && bench_needs_program(bench, name, "vcd2fst"))
        race_tool(bench, name, "bus.vcd", scene,
                  (Contender){"vcd2fst", bench_run_command, &peer, 3});
}

/* Makes the FST file of a VCD. */
static bool prepare_fst(Bench *bench, const char *name, Scene scene)
{
    if (!prepare(bench, name, "bus.vcd", scene) || !bench_needs_program(bench, name, "vcd2fst"))
        return false;
    const bool written = bench_run_command(&(Command){"vcd2fst bus.vcd bus.fst"});
    bench_expect(bench, written, name, "vcd2fst failed");
    return written;
}

static void bench_fst(Bench *bench, Scene scene)
{
    const char *name = "capture/fst";
    Reading fst = {"bus.fst", .option = "threads", .value = "1"}, vcd = fst;
    vcd.path = "bus.vcd";
    if (!prepare_fst(bench, name, scene))
        return;
    check_words(bench, name, fst, scene_digest(scene));
    bench_measure(bench, &(Row){name,
                                (double)scene_samples(scene) * 1e-6,
                                "M samples/s",
                                0,
                                {"advstream", run_reading, &fst},
                                {{"the same as VCD", run_reading, &vcd, 1}}});
}

static void bench_analog(Bench *bench, Scene scene)
{
    const char *name = "capture/analog-csv";
    Reading reading = {"bus.volts", .option = "threads", .value = "1"};
    if (!prepare(bench, name, reading.path, scene))
        return;
    check_words(bench, name, reading, scene_digest(scene));
    bench_measure(
        bench,
        &(Row){name, megabytes(reading.path), "MB/s", 0, {"advstream", run_reading, &reading}});
    remove(reading.path);
}

static void bench_threads(Bench *bench, const char *path, Scene scene)
{
    char name[80];
    snprintf(name, sizeof(name), "capture/two-threads/%s", strchr(path, '.') + 1);
    if (advs_thread_count(NULL) < 2 || !prepare(bench, name, path, scene))
        return;
    Reading two = {path, .option = "threads", .value = "2"}, one = two;
    one.value = "1";
    check_words(bench, name, two, scene_digest(scene));
    bench_measure(bench, &(Row){name,
                                (double)scene_samples(scene) * 1e-6,
                                "M samples/s",
                                0,
                                {"advstream", run_reading, &two},
                                {{"one thread", run_reading, &one, 1.6}}});
    remove(path);
}

static void bench_memory(Bench *bench, const char *path, Scene scene)
{
    char name[80], line[PATH_MAX];
    double peaks[2];
    snprintf(name, sizeof(name), "capture/memory-growth-at-10x/%s", strchr(path, '.') + 1);
    snprintf(line, sizeof(line),
             ADVSTREAM_TOOL " convert %s --threads 1 -f vcd -o /dev/null --pins P0=7", path);
    for (int i = 0; i < 2; i++, scene.words *= 10) {
        Command command = {line};
        if (strstr(path, ".fst") ? !prepare_fst(bench, name, scene)
                                 : !prepare(bench, name, path, scene))
            return;
        bench_expect(bench, bench_run_command(&command), name, "convert failed");
        peaks[i] = command.peak_megabytes;
    }
    bench_note(bench, name, peaks[1] - peaks[0], "MB", 2);
    remove(path);
}

void bench_capture(Bench *bench)
{
    bench_recovery(bench, 2, 2, false);
    bench_recovery(bench, 2, 3.7, false);
    bench_recovery(bench, 3, 3.7, false);
    bench_recovery(bench, 6, 3.7, false);
    bench_recovery(bench, 8, 2, false);
    bench_recovery(bench, 2, 3.7, true);
    bench_planes(bench);

    const Scene sampled = {20000000, 3.7}, simulated = {1000000, 2};
    bench_against_sigrok(bench, (Scene){1000000, 3.7});
    bench_against_vcd2fst(bench, simulated);
    bench_fst(bench, simulated);
    bench_analog(bench, (Scene){200000, 3.7});
    bench_threads(bench, "bus.sr", sampled);
    bench_threads(bench, "bus.vcd", (Scene){2000000, 2});
    bench_threads(bench, "bus.csv", (Scene){2000000, 2});
    bench_memory(bench, "bus.sr", (Scene){1500000, 3.7});
    bench_memory(bench, "bus.vcd", (Scene){100000, 2});
    bench_memory(bench, "bus.fst", (Scene){300000, 2});
    bench_memory(bench, "bus.stp", (Scene){100000, 3.7});
}
