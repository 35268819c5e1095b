/* A long script on the simulated part, and I2C decoding against sigrok's. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "bench.h"

enum { SCRIPT_LINES = 100000, WAVE_WRITES = 2000, SAMPLES_A_STEP = 20, SCL = 1, SDA = 2 };

static long count_lines_with(const char *path, const char *text)
{
    FILE *file = fopen(path, "r");
    char line[1024];
    long count = 0;
    while (file && fgets(line, sizeof(line), file))
        count += strstr(line, text) != NULL;
    if (file)
        fclose(file);
    return count;
}

static void measure_script(Bench *bench, const char *name, const char *line, bool as_c)
{
    if (!bench_wants(bench, name))
        return;
    FILE *file = fopen("script.txt", "w");
    bool written = file && fputs(as_c ? "const uint8_t setup[][3] = {\r\n" : "", file) >= 0;
    for (int i = 0; written && i < SCRIPT_LINES - 1; i++)
        fprintf(file,
                as_c ? "{0x%s, 0x%02X, 0x%02X}, // a comment\r\n" : "%s %02X %02X ; a comment\r\n",
                (const char *[]){"44", "68", "6C"}[i % 3], i / 3 % 256, i * 7 % 256);
    written = written && fputs(as_c ? "{0x98, 0x03, 0x96}};\r\n" : "98 03 96\r\n", file) >= 0;
    bench_expect(bench, file && fclose(file) == 0 && written, name, "cannot write the script");
    Command ours = {line};
    bench_measure(bench, &(Row){name,
                                SCRIPT_LINES / 1e3,
                                "k lines/s",
                                SCRIPT_LINES / 1e3,
                                {"advctl", bench_run_command, &ours}});
    bench_expect(bench, count_lines_with("part.txt", "98 03 96") == 1, name,
                 "the script's last write is not in the part");
    remove("part.txt");
    remove("script.txt");
    remove("trace.txt");
}

static void hold(FILE *file, int levels)
{
    for (int i = 0; i < SAMPLES_A_STEP; i++)
        putc(levels, file);
}

static long write_waveform(const char *path)
{
    FILE *file = fopen(path, "wb");
    if (!file)
        return 0;
    for (int i = 0; i < WAVE_WRITES; i++) {
        const uint32_t bits = 0x98U << 19 | 0x03 << 10 | (i % 256) << 1;
        hold(file, SCL | SDA);
        hold(file, SCL);
        hold(file, 0);
        for (int bit = 26; bit >= 0; bit--) {
            for (int step = 0; step < 3; step++)
                hold(file, (int)(bits >> bit & 1) * SDA | (step == 1) * SCL);
        }
        hold(file, SCL);
    }
    const long size = ftell(file);
    return fclose(file) == 0 ? size : 0;
}

static void measure_decoding(Bench *bench, const char *name)
{
    if (!bench_wants(bench, name))
        return;
    Command ours = {ADVSTREAM_TOOL " i2c bus.bin --sample-rate 24M", "ours.txt"};
    Command sigrok = {"sigrok-cli -I binary:numchannels=2:samplerate=24000000 -i bus.bin -P "
                      "i2c:scl=0:sda=1 -A i2c=address-write",
                      "sigrok.txt"};
    Row row = {name,
               (double)write_waveform("bus.bin") / 1e6,
               "M samples/s",
               0,
               {"advstream", bench_run_command, &ours}};
    if (bench_needs_program(bench, name, "sigrok-cli"))
        row.peers[0] = (Contender){"sigrok-cli", bench_run_command, &sigrok};
    bench_measure(bench, &row);
    bench_expect(bench,
                 count_lines_with("ours.txt", "98 03 ") == WAVE_WRITES &&
                     (!row.peers[0].name || count_lines_with("sigrok.txt", ": 4C") == WAVE_WRITES),
                 name, "a decoder missed writes");
    remove("bus.bin");
    remove("ours.txt");
    remove("sigrok.txt");
}

void bench_control(Bench *bench)
{
    measure_script(bench, "control/script/run", ADVCTL_TOOL " --sim part.txt run script.txt",
                   false);
    measure_script(bench, "control/script/c-table", ADVCTL_TOOL " --sim part.txt run script.txt",
                   true);
    measure_script(bench, "control/script/traced",
                   ADVCTL_TOOL " --sim part.txt run script.txt --trace trace.txt", false);
    measure_decoding(bench, "control/i2c/raw");
}
