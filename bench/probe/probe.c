/* "advstream probe" from start to exit, on 1080p captures with no options given. */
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
}
