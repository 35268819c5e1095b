/* The kernel, for vectors of one or more 16-byte lanes. The includer defines Bytes, Quads, TARGET,
 * zip_low() and zip_high(), which work within lanes. */
#ifndef ADVS_KERNELS_PLANES_JOIN_H
#define ADVS_KERNELS_PLANES_JOIN_H

#include <string.h>

#include "kernels/planes/planes.h"

enum { LANE = 16 };

/* In every byte, bit j of rows[i] becomes bit i of rows[j]. */
TARGET ALWAYS_INLINE void transpose_bits(Quads rows[8])
{
    static const uint64_t masks[] = {0x5555555555555555, 0x3333333333333333, 0x0F0F0F0F0F0F0F0F};
#pragma GCC unroll 3
    for (int stage = 0; stage < 3; stage++) {
        const int step = 1 << stage;
#pragma GCC unroll 8
        for (int i = 0; i < 8; i++) {
            if (i & step)
                continue;
            const Quads swapped = (rows[i] >> step ^ rows[i + step]) & masks[stage];
            rows[i + step] ^= swapped;
            rows[i] ^= swapped << step;
        }
    }
}

TARGET ALWAYS_INLINE void join_sized(uint8_t *words, const uint8_t *const *planes, size_t size,
                                     int word_bytes)
{
    const int count = 8 * word_bytes;
    for (size_t at = 0; at < size; at += sizeof(Bytes)) {
        /* Byte i of vector n belongs at i * count + n. */
        Bytes vectors[2][64];
        for (int byte = 0; byte < word_bytes; byte++) {
            Quads rows[8];
#pragma GCC unroll 8
            for (int i = 0; i < 8; i++)
                memcpy(&rows[i], planes[8 * byte + i] + at, sizeof(Quads));
            transpose_bits(rows);
#pragma GCC unroll 8
            for (int i = 0; i < 8; i++)
                vectors[0][i * word_bytes + byte] = (Bytes)rows[i];
        }
        int side = 0;
#pragma GCC unroll 6
        for (int ways = 1; ways < count; ways *= 2, side ^= 1) {
#pragma GCC unroll 8
            for (int i = 0; i < count / 2; i++) {
                const Bytes first = vectors[side][i], second = vectors[side][i + count / 2];
                vectors[!side][2 * i] = zip_low(first, second);
                vectors[!side][2 * i + 1] = zip_high(first, second);
            }
        }
        for (size_t lane = 0; lane < sizeof(Bytes); lane += LANE) {
#pragma GCC unroll 8
            for (int i = 0; i < count; i++, words += LANE)
                memcpy(words, (const uint8_t *)&vectors[side][i] + lane, LANE);
        }
    }
}

TARGET static void join(uint8_t *words, const uint8_t *const *planes, size_t size, int word_bytes)
{
    if (word_bytes == 1)
        join_sized(words, planes, size, 1);
    else if (word_bytes == 2)
        join_sized(words, planes, size, 2);
    else if (word_bytes == 4)
        join_sized(words, planes, size, 4);
    else
        join_sized(words, planes, size, 8);
}

#endif
