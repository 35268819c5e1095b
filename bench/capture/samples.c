#include "samples.h"

#include <stdio.h>
#include <string.h>

#include "capture/writers/writer.h"

enum { CHANNELS = 9 };

static const char *const names[CHANNELS] = {"D0", "D1", "D2", "D3", "D4", "D5", "D6", "D7", "LLC"};

/* A ramp with noise in its low bits, which packs about as well as a picture. */
static uint8_t word_at(size_t index)
{
    Random random = {index};
    return (uint8_t)(index / 16 + random_bits(&random) % 16);
}

size_t scene_samples(Scene scene)
{
    return (size_t)((double)scene.words * scene.ratio);
}

uint64_t scene_sample(Scene scene, size_t index)
{
    const size_t half = (size_t)(2 * ((double)index + 0.25) / scene.ratio);
    return word_at(half / 2) | half % 2 << 8;
}

uint64_t scene_digest(Scene scene)
{
    uint64_t digest = 0;
    for (size_t i = 0; i < scene.words; i++)
        digest = fold_word(digest, word_at(i));
    return digest;
}

static bool write_words(FILE *file, const char *format, Scene scene)
{
    WriterLayout layout = {.bit_count = 16, .sample_rate = 1e8};
    memcpy(layout.names, names, sizeof(names));
    AdvsWriter *writer;
    if (advs_writer_new(&writer, format, bench_write_file, file, NULL) != ADVS_OK)
        return false;
    advs_writer_start(writer, &layout, NULL);
    for (size_t done = 0, total = scene_samples(scene); done < total; done += WRITER_BATCH) {
        uint64_t words[WRITER_BATCH];
        for (size_t i = 0; i < WRITER_BATCH; i++)
            words[i] = scene_sample(scene, done + i);
        advs_writer_put(writer, words, NULL, MIN(total - done, WRITER_BATCH), NULL);
    }
    const bool written = advs_writer_finish(writer, NULL) == ADVS_OK;
    advs_writer_free(&writer);
    return written;
}

static void write_vcd(FILE *file, Scene scene)
{
    fputs("$timescale 1ps $end\n$scope module tb $end\n$var wire 8 ! D [7:0] $end\n"
          "$var wire 1 \" LLC $end\n$upscope $end\n$enddefinitions $end\n",
          file);
    for (size_t i = 0; i < scene.words; i++) {
        char digits[9] = "";
        for (int bit = 0; bit < 8; bit++)
            digits[7 - bit] = (char)('0' + (word_at(i) >> bit & 1));
        fprintf(file, "#%zu\nb%s !\n0\"\n#%zu\n1\"\n", 6734 * i, digits, 6734 * i + 3367);
    }
}

static void write_csv(FILE *file, Scene scene)
{
    fputs("Sample in Buffer,Sample in Window,TRIGGER,D[7:0],LLC\n"
          "Radix - UNSIGNED,UNSIGNED,UNSIGNED,HEX,HEX\n",
          file);
    for (size_t i = 0; i < scene_samples(scene); i++) {
        const unsigned sample = (unsigned)scene_sample(scene, i);
        fprintf(file, "%zu,%zu,0,%02x,%u\n", i, i, sample & 0xFF, sample >> 8);
    }
}

static void write_stp(FILE *file, Scene scene)
{
    fputs("<session>\n<data_input_vec>\n", file);
    for (int bit = 0; bit < CHANNELS; bit++)
        fprintf(file, "<wire name=\"%s\"/>\n", names[bit]);
    fputs("</data_input_vec>\n<log><data>", file);
    for (size_t i = 0; i < scene_samples(scene); i++) {
        const uint64_t sample = scene_sample(scene, i);
        for (int bit = 0; bit < CHANNELS; bit++)
            putc_unlocked('0' + (sample >> bit & 1), file);
    }
    fputs("</data></log>\n</session>\n", file);
}

static void write_volts(FILE *file, Scene scene)
{
    fputs("x-axis,A0,A1,A2,A3,A4,A5,A6,A7,A8\nsecond,V,V,V,V,V,V,V,V,V\n", file);
    for (size_t i = 0; i < scene_samples(scene); i++) {
        fprintf(file, "%zue-8", i);
        for (size_t bit = 0; bit < 9; bit++)
            fprintf(file, ",%d.%03zu", scene_sample(scene, i) >> bit & 1 ? 3 : 0,
                    (i * 37 + bit * 101) % 200);
        fputc('\n', file);
    }
}

bool write_scene(const char *path, Scene scene)
{
    FILE *file = fopen(path, "wb");
    if (!file)
        return false;
    bool written = true;
    if (strstr(path, ".sr"))
        written = write_words(file, "sr", scene);
    else if (strstr(path, ".bin"))
        written = write_words(file, "raw", scene);
    else if (strstr(path, ".vcd"))
        write_vcd(file, scene);
    else if (strstr(path, ".csv"))
        write_csv(file, scene);
    else if (strstr(path, ".volts"))
        write_volts(file, scene);
    else
        write_stp(file, scene);
    written &= !ferror(file);
    return fclose(file) == 0 && written;
}
