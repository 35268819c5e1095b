/* "advstream probe" and "advstream decode" from start to exit, with no options given. */
#include <stdio.h>
#include <string.h>

#include "bench.h"

typedef struct Case {
    const char *name, *file, *encoding;
    int frames;
    const char *mode; /* as the first command must have it */
} Case;

static bool first_command_has(const char *mode)
{
    json_t *found = json_load_file("found.json", 0, NULL), *argument;
    size_t i;
    bool has = false;
    json_array_foreach(json_object_get(found, "args"), i, argument)
    {
        has |= strcmp(json_string_value(argument), mode) == 0;
    }
    json_decref(found);
    return has;
}

static void run_case(Bench *bench, const Case *test)
{
    char name[96], encode[512], probe[512];
    snprintf(name, sizeof(name), "probe/%s", test->name);
    if (!bench_wants(bench, name))
        return;
    snprintf(encode, sizeof(encode),
             ADVSTREAM_TOOL " encode ramp --timing 1080p60 --mode %s --frames %d -o %s %s",
             test->mode, test->frames, test->file, test->encoding);
    snprintf(probe, sizeof(probe), ADVSTREAM_TOOL " probe %s --json", test->file);
    Command command = {probe, "found.json"};
    bench_expect(bench,
                 bench_run_command(&(Command){encode}) && bench_run_command(&command) &&
                     first_command_has(test->mode),
                 name, "the mode was not found");
    bench_measure(bench, &(Row){name, 1, "runs/s", 1, {"advstream", bench_run_command, &command}});
    snprintf(name, sizeof(name), "probe/%s/memory", test->name);
    bench_note(bench, name, command.peak_megabytes, "MB", 0);
    remove(test->file);
}

/* A 320x48 ramp on named ports, among registers of which a twentieth change at each clock. */
static bool write_design(const char *path, int signals)
{
    enum {
        WIDTH = 320,
        LINE = 400,
        HEIGHT = 48,
        LINES = 56,
        CLOCKS = LINE * (LINES + 2),
        IDLE = 20
    };
    FILE *out = fopen(path, "w");
    if (!out)
        return false;
    fputs(
        "$timescale 1ns $end\n$scope module tb $end\n$var wire 1 c pclk $end\n$var wire 1 e rx_de "
        "$end\n$var wire 24 d rx_rgb [23:0] $end\n",
        out);
    for (int i = 0; i < signals; i++)
        fprintf(out, "$scope module u%d $end\n$var wire %d s%d n%d%s $end\n$upscope $end\n", i / 25,
                i % 2 ? 8 : 1, i, i, i % 2 ? " [7:0]" : "");
    fputs("$upscope $end\n$enddefinitions $end\n", out);
    uint32_t random = 1;
    for (int clock = 0; clock < CLOCKS; clock++) {
        const int x = clock % LINE - (LINE - WIDTH), y = clock / LINE % LINES - (LINES - HEIGHT);
        const bool active = x >= 0 && y >= 0;
        const int pixel = active ? (x / 2 + y) << 16 | (x / 3 + 2 * y) << 8 | (200 - x / 2 + y) : 0;
        fprintf(out, "#%d\n1c\n%de\nb", 10 * clock, active);
        for (int bit = 23; bit >= 0; bit--)
            fputc('0' + (pixel >> bit & 1), out);
        fputs(" d\n", out);
        for (int i = clock % IDLE; i < signals; i += IDLE) {
            random = random * 1664525 + 1013904223;
            fputc('b', out);
            for (int bit = i % 2 ? 7 : 0; bit >= 0; bit--)
                fputc('0' + (int)(random >> (24 + bit) & 1), out);
            fprintf(out, " s%d\n", i);
        }
        fprintf(out, "#%d\n0c\n", 10 * clock + 5);
    }
    return fclose(out) == 0;
}

static void run_design(Bench *bench)
{
    static const char name[] = "probe/vcd-5000-signals";
    Command command = {ADVSTREAM_TOOL " probe in.vcd --json", "found.json"};
    if (!bench_wants(bench, name))
        return;
    bench_expect(bench,
                 write_design("in.vcd", 5000) && bench_run_command(&command) &&
                     first_command_has("rgb24"),
                 name, "the mode was not found");
    bench_measure(bench, &(Row){name, 1, "runs/s", 1, {"advstream", bench_run_command, &command}});
    remove("in.vcd");
}

/* What detection adds to a decode. */
static void run_decode(Bench *bench)
{
    static const char name[] = "probe/decode-sigrok-with-no-options";
    Command encode = {
        ADVSTREAM_TOOL
        " encode ramp --timing 1080p60 --mode rgb24 --frames 4 --sample-rate 594M -o in.sr"};
    Command found = {ADVSTREAM_TOOL " decode in.sr -f raw -o -", "found.raw"};
    Command given = {ADVSTREAM_TOOL " decode in.sr --mode rgb24 -f raw -o -", "given.raw"};
    if (!bench_wants(bench, name))
        return;
    bench_expect(bench,
                 bench_run_command(&encode) && bench_run_command(&found) &&
                     bench_run_command(&given) && bench_same_files("found.raw", "given.raw"),
                 name, "the pictures differ");
    bench_measure(bench, &(Row){name,
                                1,
                                "runs/s",
                                0,
                                {"advstream", bench_run_command, &found},
                                {{"with --mode", bench_run_command, &given, 1 / 1.4}}});
    remove("in.sr");
    remove("found.raw");
    remove("given.raw");
}

void bench_probe(Bench *bench)
{
    /* The first two differ only in length. */
    static const Case cases[] = {
        {"raw-rgb24-75MB", "in.bin", "--pins DATA=23:0,DE=24", 8, "rgb24"},
        {"raw-rgb24-1GB", "in.bin", "--pins DATA=23:0,DE=24", 100, "rgb24"},
        {"raw-bt1120", "in.bin", "--sync av", 8, "bt1120"},
        {"raw-rgb36-8-byte-words", "in.bin", "--pins P35:0=35:0,DE=56,HS=57,VS=58", 4, "rgb36"},
        {"sigrok-rgb24-clocked", "in.sr", "--sample-rate 594M", 2, "rgb24"},
    };
    for (size_t i = 0; i < ARRAY_SIZE(cases); i++)
        run_case(bench, &cases[i]);
    run_design(bench);
    run_decode(bench);
}
