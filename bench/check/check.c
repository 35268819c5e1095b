/* "advstream check" from start to exit on the 1080p card, and its kernel. Exit 0 means a match. */
#include <stdio.h>
#include <stdlib.h>

#include "bench.h"
#include "kernels/check/check.h"

#define RGB "--mode rgb24 --pins DATA=23:0,DE=24"
#define YC "--mode yc16 --pins DATA=15:0,DE=16"

enum { LINE_WORDS = 2200, FRAME_WORDS = LINE_WORDS * 1125, KERNEL_BYTES = 8192 };

static bool encode(const char *options, int frames)
{
    char line[512];
    snprintf(line, sizeof(line),
             ADVSTREAM_TOOL " encode card --timing 1080p60 --frames %d -o in.bin %s", frames,
             options);
    return bench_run_command(&(Command){line});
}

/* From the picture's last lines, which the search comes to last. */
static bool cut_short(size_t words, size_t word_bytes)
{
    static uint8_t bytes[4096 * 8];
    FILE *in = fopen("in.bin", "rb"), *out = fopen("short.bin", "wb");
    const bool done = in && out &&
                      fseek(in, (long)word_bytes * (FRAME_WORDS - 8 * LINE_WORDS), SEEK_SET) == 0 &&
                      fread(bytes, word_bytes, words, in) == words &&
                      fwrite(bytes, word_bytes, words, out) == words;
    if (in)
        fclose(in);
    return out && fclose(out) == 0 && done;
}

static void run_short(Bench *bench, const char *name, const char *options, size_t words,
                      size_t word_bytes)
{
    if (!bench_wants(bench, name))
        return;
    Command command = {ADVSTREAM_TOOL " check short.bin"};
    bench_expect(bench,
                 encode(options, 1) && cut_short(words, word_bytes) && bench_run_command(&command),
                 name, "the card did not pass");
    bench_measure(bench,
                  &(Row){name, 1, "runs/s", 1 / 0.3, {"advstream", bench_run_command, &command}});
}

static void run_long(Bench *bench, const char *name, const char *options, int frames)
{
    if (!bench_wants(bench, name))
        return;
    char check[512], decode[512], memory[96];
    snprintf(check, sizeof(check), ADVSTREAM_TOOL " check in.bin --size 1920x1080 %s", options);
    snprintf(decode, sizeof(decode), ADVSTREAM_TOOL " decode in.bin -f null -o - %s", options);
    Command ours = {check}, peer = {decode};
    bench_expect(bench, encode(options, frames) && bench_run_command(&ours), name,
                 "the card did not pass");
    bench_measure(bench, &(Row){name,
                                frames,
                                "frames/s",
                                0,
                                {"check", bench_run_command, &ours},
                                {{"decode", bench_run_command, &peer, 0.5}}});
    snprintf(memory, sizeof(memory), "%s/memory", name);
    bench_note(bench, memory, ours.peak_megabytes, "MB", 64);
    remove("in.bin");
}

typedef struct Counting {
    CheckKernels kernels;
    const uint8_t *bytes;
    uint64_t count;
} Counting;

static bool count(void *context)
{
    Counting *counting = context;
    const uint8_t *bytes = counting->bytes;
    counting->count = counting->kernels.count_differences(bytes, bytes + KERNEL_BYTES,
                                                          bytes + 2 * KERNEL_BYTES, KERNEL_BYTES);
    return true;
}

static void run_kernel(Bench *bench, CpuLevel level)
{
    char name[96];
    snprintf(name, sizeof(name), "check/count-differences/%s", advs_cpu_name(level));
    if (!advs_cpu_supports(level) || !bench_wants(bench, name))
        return;
    uint8_t *bytes = bench_alloc(3 * KERNEL_BYTES);
    for (unsigned i = 0; i < 3 * KERNEL_BYTES; i++)
        bytes[i] = (uint8_t)(i * i * 0x9E3779B1U >> 24);
    Counting ours = {.bytes = bytes}, portable = ours;
    advs_check_kernels(&ours.kernels, level);
    advs_check_kernels(&portable.kernels, CPU_C);
    bench_measure(bench, &(Row){name,
                                KERNEL_BYTES * 1e-9,
                                "GB/s",
                                0,
                                {"advstream", count, &ours},
                                {{"c", count, &portable}}});
    bench_expect(bench, ours.count == portable.count, name, "the counts differ");
    free(bytes);
}

void bench_check(Bench *bench)
{
    run_short(bench, "check/short/rgb24-1024", RGB, 1024, 4);
    run_short(bench, "check/short/yc16-4096", YC, 4096, 3);
    run_long(bench, "check/long/rgb24-1GB", RGB, 100);
    run_long(bench, "check/long/yc16-1GB", YC, 135);
    for (CpuLevel level = CPU_NEON; level < CPU_LEVEL_COUNT; level++)
        run_kernel(bench, level);
}
