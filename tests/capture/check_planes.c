#include "kernels/checker.h"
#include "kernels/planes/planes.h"

enum { MOST_BYTES = 3 * PLANE_BLOCK };

static void check_join(Checker *checker, CpuLevel level, Random *random, int word_bytes)
{
    const size_t size = PLANE_BLOCK * (size_t)random_between(random, 1, MOST_BYTES / PLANE_BLOCK);
    const size_t count = 8 * (size_t)word_bytes;
    const uint8_t *bits = checker_buffer(checker, 0, count * size), *planes[64];
    uint8_t *got = checker_buffer(checker, 1, count * size), expected[64 * MOST_BYTES] = {0};
    for (size_t plane = 0; plane < count; plane++) {
        planes[plane] = bits + plane * size;
        for (size_t i = 0; i < 8 * size; i++)
            expected[(i * count + plane) / 8] |=
                (uint8_t)((planes[plane][i / 8] >> i % 8 & 1) << plane % 8);
    }
    PlaneKernels kernels;
    advs_plane_kernels(&kernels, level);
    kernels.join(got, planes, size, word_bytes);
    checker_compare(checker, got, expected, count * size, "join, %d bytes", word_bytes);
}

void check_planes(Checker *checker, CpuLevel level, Random *random)
{
    for (int word_bytes = 1; word_bytes <= 8; word_bytes *= 2) {
        check_join(checker, CPU_C, random, word_bytes);
        check_join(checker, level, random, word_bytes);
    }
}
