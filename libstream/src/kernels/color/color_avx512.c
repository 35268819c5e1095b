#include "kernels/color/color.h"

#if ARCH_X86
#include <immintrin.h>

#define TARGET TARGET_AVX512
#define VECTOR_BYTES 64
#define X86(name) _mm512_##name
typedef __m512i Native;

#include "kernels/color/vectors.h"

#define EIGHT(n) (n), (n) + 1, (n) + 2, (n) + 3, (n) + 4, (n) + 5, (n) + 6, (n) + 7
#define ALL_BYTES                                                                                  \
    ((Bytes){EIGHT(0), EIGHT(8), EIGHT(16), EIGHT(24), EIGHT(32), EIGHT(40), EIGHT(48), EIGHT(56)})

INLINE Words shift_left(Words v, Words count)
{
    return v << count;
}

INLINE Words shift_right(Words v, Words count)
{
    return v >> count;
}

INLINE Words widen(const void *row, ptrdiff_t x)
{
    return (Words)_mm512_cvtepu8_epi16(
        _mm256_loadu_si256((const void *)((const uint8_t *)row + x)));
}

INLINE Words multiply_add(Words sum, Words a, Words b)
{
    return (Words)_mm512_dpwssd_epi32((Native)sum, (Native)a, (Native)b);
}

#include "kernels/color/x86.h"

INLINE Words pick(Words a, Words b, Bytes sources)
{
    return (Words)_mm512_permutex2var_epi8((Native)a, (Native)sources, (Native)b);
}

INLINE Words narrow(Words a, Words b)
{
    return pick(a, b, unweave_sources(ALL_BYTES, 0, 2, 1));
}

INLINE Words evens(Words a, Words b)
{
    return pick(a, b, unweave_sources(ALL_BYTES, 0, 2, 2));
}

INLINE Words zip(Words a, Words b, int half)
{
    return pick(a, b, weave_sources(ALL_BYTES, half, 2, 2, VECTOR_BYTES));
}

#include "kernels/color/lanewise.h"

/* Where packing has left the pixel that each byte of a colour must hold. */
INLINE Bytes pixel_sources(bool wide, bool packed)
{
    const Bytes at = ALL_BYTES;
    const Bytes pixel = packed ? at / 4 % 4 * 16 + at / 16 * 4 + at % 4 : at;
    return wide ? pixel / 8 % 4 * 16 + pixel / 32 * 8 + pixel % 8
                : pixel / 16 * 16 + pixel % 2 * 8 + pixel % 16 / 2;
}

INLINE void to_rgb(void *const out[3], const void *const in[3], const RgbMatrix *matrix, int count,
                   bool wide, bool packed)
{
    const void *const from[3] = {in[0], in[1], in[2]};
    void *const to[3] = {out[0], out[1], out[2]};
    const RgbVectors k = rgb_vectors(matrix);
    const Bytes sources = pixel_sources(wide, packed);
    for (BLOCKS(count, VECTOR_BYTES)) {
        Words colors[3];
        if (wide)
            mix_wide(colors, from, x, &k);
        else
            mix_repeated(colors, load(from[0], x), widen(from[1], x >> 1) << 8,
                         widen(from[2], x >> 1) << 8, &k);
        UNROLLED
        for (int i = 0; i < 3; i++) {
            colors[i] = BINARY(permutexvar_epi8, sources, colors[i]);
            if (!packed)
                store(to[i], x, colors[i]);
        }
        if (packed)
            store_pixels(to[0], x, colors);
    }
}

TARGET static void pairs_to_rgb(void *out, const void *in, const uint8_t order[4],
                                const RgbMatrix *matrix, int count)
{
    const RgbVectors k = rgb_vectors(matrix);
    const Bytes even = ALL_BYTES / 2 * 4 + pair_offsets(order, 0);
    const Bytes odd = ALL_BYTES / 2 * 4 + pair_offsets(order, 1);
    for (BLOCKS(count, VECTOR_BYTES)) {
        const Words a = load(in, 2 * x), b = load(in, 2 * x + VECTOR_BYTES);
        Words colors[3];
        fetch_ahead(in, 2 * x);
        fetch_ahead(in, 2 * x + VECTOR_BYTES);
        mix_pairs(colors, pick(a, b, even), pick(a, b, odd), &k);
        UNROLLED
        for (int i = 0; i < 3; i++)
            colors[i] = BINARY(permutexvar_epi8, pixel_sources(false, true), colors[i]);
        store_pixels(out, x, colors);
    }
}

/* The bytes that sources picks from rows vectors. */
INLINE Words gather(const Words v[4], Bytes sources, int rows)
{
    const Native front = (Native)pick(v[0], v[1], sources);
    const __mmask64 behind = _mm512_movepi8_mask((Native)sources);
    if (rows == 2)
        return (Words)front;
    if (rows == 3)
        return (Words)_mm512_mask_permutexvar_epi8(front, behind, (Native)sources, (Native)v[2]);
    return (Words)_mm512_mask_blend_epi8(behind, front, (Native)pick(v[2], v[3], sources));
}

INLINE void weave(void *out, const void *const in[4], int count, int rows, int size)
{
    const void *const from[4] = {in[0], in[1], in[2], in[3]};
    for (BLOCKS(count * size, VECTOR_BYTES)) {
        Words v[4];
        UNROLLED
        for (int i = 0; i < rows; i++)
            v[i] = load(from[i], x);
        UNROLLED
        for (int i = 0; i < rows; i++)
            store(out, x * rows + i * VECTOR_BYTES,
                  gather(v, weave_sources(ALL_BYTES, i, rows, size, VECTOR_BYTES), rows));
    }
}

INLINE void unweave(void *const out[4], const void *in, int count, int rows, int size)
{
    void *const to[4] = {out[0], out[1], out[2], out[3]};
    for (BLOCKS(count * size, VECTOR_BYTES)) {
        Words v[4];
        UNROLLED
        for (int i = 0; i < rows; i++)
            v[i] = load(in, x * rows + i * VECTOR_BYTES);
        UNROLLED
        for (int i = 0; i < rows; i++)
            store(to[i], x, gather(v, unweave_sources(ALL_BYTES, i, rows, size), rows));
    }
}

TARGET static void blend_and_stretch(void *out, const void *a, const void *b, int weight, int count)
{
    const Words weights = splat(weight << 8 | (BLEND_STEPS - weight));
    for (BLOCKS(count, LANES)) {
        const Words here = widen(a, x) | widen(b, x) << 8;
        const Words next = widen(a, x + 1) | widen(b, x + 1) << 8;
        fetch_to_write(out, 2 * x);
        store(out, 2 * x,
              stretch_blended(BINARY(maddubs_epi16, here, weights),
                              BINARY(maddubs_epi16, next, weights)));
    }
}

#define GROUP_STARTS ((Longs){0, 3, 6, 9, 12, 15, 18, 21, 24, 27, 30, 33, 36, 39, 42, 45})

TARGET static void pack_tens(void *out, const void *in, int count)
{
    const Native pairs = (Native)(GROUP_STARTS | (GROUP_STARTS + 1) << 16);
    const Native thirds = (Native)(GROUP_STARTS + 2);
    const Words factors = ZIP(16, splat(1), splat(1 << 10), 0);
    for (BLOCKS(count, LANES / 2)) {
        const Native front = (Native)load(in, 6 * x);
        const Native back = _mm512_zextsi256_si512(
            _mm256_loadu_si256((const void *)((const uint8_t *)in + 6 * x + VECTOR_BYTES)));
        const Longs top = ((Longs)_mm512_permutex2var_epi16(front, thirds, back) & TEN_BITS) << 20;
        const Words rest = (Words)_mm512_permutex2var_epi16(front, pairs, back) & TEN_BITS;
        store(out, 4 * x, multiply_add((Words)top, rest, factors));
    }
}

TARGET static void unpack_tens(void *out, const void *in, int count)
{
    Words sources[2];
    for (int word = 0; word < 2 * LANES; word++)
        sources[word / LANES][word % LANES] = word / 3 * 2 + (word % 3 == 2 ? LANES : word % 3);
    for (BLOCKS(count, LANES / 2)) {
        const Longs groups = (Longs)load(in, 4 * x);
        const Native pairs = (Native)((groups & TEN_BITS) | (groups << 6 & TEN_BITS << 16));
        const Native thirds = (Native)(groups >> 20 & TEN_BITS);
        store(out, 6 * x, (Words)_mm512_permutex2var_epi16(pairs, (Native)sources[0], thirds));
        _mm256_storeu_si256(
            (void *)((uint8_t *)out + 6 * x + VECTOR_BYTES),
            _mm512_castsi512_si256(_mm512_permutex2var_epi16(pairs, (Native)sources[1], thirds)));
    }
}

#include "kernels/color/variants.h"

void advs_color_kernels_avx512(ColorKernels *kernels)
{
    fill_table(kernels);
}
#endif
