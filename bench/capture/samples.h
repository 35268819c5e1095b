/* Captures of a busy 8-bit bus on channels 0 to 7, with its clock on channel 8. */
#ifndef BENCH_CAPTURE_SAMPLES_H
#define BENCH_CAPTURE_SAMPLES_H

#include "bench.h"

typedef struct Scene {
    size_t words;
    double ratio; /* samples a word */
} Scene;

size_t scene_samples(Scene scene);
uint64_t scene_sample(Scene scene, size_t index);

/* Of its words, in order, as fold_word() makes it. */
uint64_t scene_digest(Scene scene);

static inline uint64_t fold_word(uint64_t digest, uint8_t word)
{
    return digest * 31 + word;
}

/* By the name's extension: bin, sr, vcd (with a vector, as simulators write), csv, volts (an
 * oscilloscope's CSV) or stp. */
bool write_scene(const char *path, Scene scene);

#endif
