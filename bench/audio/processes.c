/* `advstream audio` as a whole process: against sigrok-cli, against real time, and its memory. */
#include <advstream/audio.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "bench.h"

enum { MEMORY_LIMIT = 64, SAMPLE_BYTES = 3 };

typedef struct Case {
    const char *name;
    const char *protocol, *format, *sample_rate;
    int rate, channels;
    double seconds;
    double target;      /* times real time */
    const char *sigrok; /* its decoder's arguments, for the rows that race it */
} Case;

static const Case cases[] = {
    {"audio/i2s-sigrok-file", "i2s", "sr", "24M", 48000, 2, 2, 0,
     "-P i2s:sck=SCLK:ws=LRCLK:sd=AP1 -A i2s=left:right"},
    {"audio/spdif-sigrok-file", "spdif", "sr", "50M", 48000, 2, 0.5, 0,
     "-P spdif:data=AP0 -A spdif=samples"},
    {"audio/i2s-8x192k", "i2s", "raw", "50M", 192000, 8, 1, 25},
    {"audio/i2s-8x192k-sigrok-file", "i2s", "sr", "50M", 192000, 8, 0.5},
    {"audio/spdif-8x192k", "spdif", "raw", "100M", 192000, 8, 0.5, 10},
    {"audio/dsd-6ch-to-pcm", "dsd", "raw", "12M", 2822400, 6, 4, 20},
};

static bool write_capture(const Case *row, const AdvsAudioInput *input, const char *path)
{
    FILE *file = fopen(path, "we");
    AdvsOptions *options = NULL;
    AdvsWriter *writer = NULL;
    AdvsAudioEncoder *encoder = NULL;
    const bool written = file && !advs_options_new(&options, NULL) &&
                         !advs_options_set(options, "protocol", row->protocol, NULL) &&
                         !advs_options_set(options, "sample-rate", row->sample_rate, NULL) &&
                         !advs_writer_new(&writer, row->format, bench_write_file, file, NULL) &&
                         !advs_audio_encoder_new(&encoder, writer, options, NULL) &&
                         !advs_audio_encoder_write(encoder, input, NULL) &&
                         !advs_audio_encoder_finish(encoder, NULL) &&
                         !advs_writer_finish(writer, NULL);
    advs_audio_encoder_free(&encoder);
    advs_writer_free(&writer);
    advs_options_free(&options);
    return file && fclose(file) == 0 && written;
}

/* Noise of 24 bits, or random DSD. */
static AdvsAudioInput make_sound(const Case *row, void **buffer)
{
    const bool dsd = strcmp(row->protocol, "dsd") == 0;
    const size_t frames = (size_t)(row->rate * row->seconds);
    const size_t count = (dsd ? frames / 32 : frames) * (size_t)row->channels;
    uint32_t *samples = *buffer = bench_alloc(count * sizeof(*samples));
    Random random = {1};
    for (size_t i = 0; i < count; i++)
        samples[i] = (uint32_t)random_bits(&random) << (dsd ? 0 : 8);
    return (AdvsAudioInput){sizeof(AdvsAudioInput),
                            dsd ? ADVS_AUDIO_DSD : ADVS_AUDIO_PCM,
                            row->rate,
                            row->channels,
                            8 * SAMPLE_BYTES,
                            samples,
                            frames};
}

/* A WAV file ends with its samples. */
static bool ends_with_sound(const char *path, const AdvsAudioInput *input)
{
    const size_t count = input->frames * (size_t)input->channels;
    FILE *file = fopen(path, "re");
    bool same = file && fseek(file, -(long)(count * SAMPLE_BYTES), SEEK_END) == 0;
    for (size_t i = 0; same && i < count; i++) {
        uint32_t sample = 0;
        same = fread(&sample, SAMPLE_BYTES, 1, file) == 1 &&
               sample << 8 == ((const uint32_t *)input->data)[i];
    }
    if (file)
        fclose(file);
    return same;
}

/* Whether sigrok-cli got as far as the last few frames. */
static bool lists_late_sample(const char *path, const AdvsAudioInput *input)
{
    char wanted[16], line[256];
    snprintf(wanted, sizeof(wanted), "%x",
             ((const uint32_t *)input->data)[(input->frames - 4) * (size_t)input->channels] >> 8);
    FILE *file = fopen(path, "re");
    bool found = false;
    while (file && !found && fgets(line, sizeof(line), file))
        found = strstr(line, wanted) != NULL;
    if (file)
        fclose(file);
    return found;
}

static void check_output(Bench *bench, const Case *row, const AdvsAudioInput *input,
                         const char *decode)
{
    if (input->kind == ADVS_AUDIO_PCM) {
        bench_expect(bench, ends_with_sound("out.wav", input), row->name, "wrong samples");
        return;
    }
    char line[1024];
    snprintf(line, sizeof(line), "%s --cpu c -o portable.wav", decode);
    bench_expect(bench,
                 bench_run_command(&(Command){line}) && bench_same_files("out.wav", "portable.wav"),
                 row->name, "differs from the portable kernels' samples");
}

static void measure(Bench *bench, const Case *row, const AdvsAudioInput *input, const char *path)
{
    char decode[512], ours_line[1024], peer_line[256], name[128];
    snprintf(decode, sizeof(decode),
             "%s audio %s --protocol %s --sample-rate %s --bits 24 --strict", ADVSTREAM_TOOL, path,
             row->protocol, row->sample_rate);
    snprintf(ours_line, sizeof(ours_line), "%s -o out.wav", decode);
    Command ours = {ours_line}, peer = {peer_line, "sigrok.txt"};
    Row timed = {
        row->name, row->seconds, "x real", row->target, {"advstream", bench_run_command, &ours}};
    const bool race = row->sigrok && bench_needs_program(bench, row->name, "sigrok-cli");
    if (race) {
        snprintf(peer_line, sizeof(peer_line), "sigrok-cli -i %s %s", path, row->sigrok);
        timed.peers[0] = (Contender){"sigrok-cli", bench_run_command, &peer, 100};
    }
    bench_measure(bench, &timed);
    check_output(bench, row, input, decode);
    bench_expect(bench, !race || lists_late_sample("sigrok.txt", input), row->name,
                 "sigrok-cli did not decode the samples");
    snprintf(name, sizeof(name), "%s/memory", row->name);
    bench_note(bench, name, ours.peak_megabytes, "MB", MEMORY_LIMIT);
}

void bench_audio(Bench *bench)
{
    for (const Case *row = cases; row < cases + ARRAY_SIZE(cases); row++) {
        if (!bench_wants(bench, row->name))
            continue;
        char path[16];
        snprintf(path, sizeof(path), "in.%s", row->format);
        void *buffer;
        const AdvsAudioInput input = make_sound(row, &buffer);
        if (write_capture(row, &input, path))
            measure(bench, row, &input, path);
        else
            bench_expect(bench, false, row->name, "cannot write the capture");
        free(buffer);
    }
}
