#include "kernels/color/color.h"

#if ARCH_X86
#include <immintrin.h>

#define TARGET TARGET_AVX2
#define VECTOR_BYTES 32
#define X86(name) _mm256_##name
typedef __m256i Native;

#include "kernels/color/vectors.h"

/* AVX2 has no shift of words by a vector of counts, and multiplying costs less than by a scalar. */
INLINE Words shift_left(Words v, Words count)
{
    return v * splat(1 << count[0]);
}

INLINE Words shift_right(Words v, Words count)
{
    return v >> count[0];
}

INLINE Words widen(const void *row, ptrdiff_t x)
{
    return (Words)_mm256_cvtepu8_epi16(_mm_loadu_si128((const void *)((const uint8_t *)row + x)));
}

INLINE Words multiply_add(Words sum, Words a, Words b)
{
    return (Words)((Longs)sum + (Longs)_mm256_madd_epi16((Native)a, (Native)b));
}

#include "kernels/color/x86.h"

/* Packing works within lanes; this puts the halves of its inputs back in order. */
INLINE Words join_halves(Words packed)
{
    return (Words)_mm256_permute4x64_epi64((Native)packed, 0xD8);
}

INLINE Words narrow(Words a, Words b)
{
    return join_halves(BINARY(packus_epi16, a, b));
}

INLINE Words evens(Words a, Words b)
{
    return join_halves(BINARY(packus_epi32, (Longs)a & 0xFFFF, (Longs)b & 0xFFFF));
}

INLINE Words zip(Words a, Words b, int half)
{
    return ZIP(16, join_halves(a), join_halves(b), half);
}

#include "kernels/color/lanewise.h"

TARGET static void blend_and_stretch(void *out, const void *a, const void *b, int weight, int count)
{
    const Words weights = splat(weight << 8 | (BLEND_STEPS - weight));
    for (BLOCKS(count, VECTOR_BYTES)) {
        Native halves[2];
        UNROLLED
        for (int half = 0; half < 2; half++)
            halves[half] = (Native)stretch_blended(
                BINARY(maddubs_epi16, ZIP(8, load(a, x), load(b, x), half), weights),
                BINARY(maddubs_epi16, ZIP(8, load(a, x + 1), load(b, x + 1), half), weights));
        fetch_to_write(out, 2 * x);
        store(out, 2 * x, (Words)_mm256_permute2x128_si256(halves[0], halves[1], 0x20));
        store(out, 2 * x + VECTOR_BYTES,
              (Words)_mm256_permute2x128_si256(halves[0], halves[1], 0x31));
    }
}

#define BOTH_LANES(...) ((Bytes){__VA_ARGS__, __VA_ARGS__})
#define LANE_BYTES BOTH_LANES(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15)
#define EVENS_WITH_ODDS BOTH_LANES(0, 8, 1, 9, 2, 10, 3, 11, 4, 12, 5, 13, 6, 14, 7, 15)

/* Sixteen bytes of chroma as wide samples, in the order of the luma that store_pixels() needs. */
INLINE Words load_chroma(const void *row, ptrdiff_t x, bool packed)
{
    if (!packed)
        return widen(row, x) << 8;
    const Words order = {0x0080, 0x0180, 0x0480, 0x0580, 0x0880, 0x0980, 0x0C80, 0x0D80,
                         0x0280, 0x0380, 0x0680, 0x0780, 0x0A80, 0x0B80, 0x0E80, 0x0F80};
    const __m128i bytes = _mm_loadu_si128((const void *)((const uint8_t *)row + x));
    return BINARY(shuffle_epi8, _mm256_broadcastsi128_si256(bytes), order);
}

INLINE void to_rgb(void *const out[3], const void *const in[3], const RgbMatrix *matrix, int count,
                   bool wide, bool packed)
{
    const void *const from[3] = {in[0], in[1], in[2]};
    void *const to[3] = {out[0], out[1], out[2]};
    const RgbVectors k = rgb_vectors(matrix);
    const Longs alternate_fours = {0, 2, 4, 6, 1, 3, 5, 7};
    const Longs alternate_joined_fours = {0, 4, 2, 6, 1, 5, 3, 7};
    for (BLOCKS(count, VECTOR_BYTES)) {
        Words colors[3];
        if (wide) {
            mix_wide(colors, from, x, &k);
        } else {
            const Words luma = load(from[0], x);
            mix_repeated(
                colors, packed ? BINARY(permutevar8x32_epi32, luma, alternate_fours) : luma,
                load_chroma(from[1], x >> 1, packed), load_chroma(from[2], x >> 1, packed), &k);
        }
        UNROLLED
        for (int i = 0; i < 3; i++) {
            colors[i] = !wide    ? BINARY(shuffle_epi8, colors[i], EVENS_WITH_ODDS)
                        : packed ? BINARY(permutevar8x32_epi32, colors[i], alternate_joined_fours)
                                 : join_halves(colors[i]);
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
    const Bytes split =
        LANE_BYTES % 8 / 2 * 4 + (Bytes)ZIP(64, pair_offsets(order, 0), pair_offsets(order, 1), 0);
    for (BLOCKS(count, VECTOR_BYTES)) {
        const Words a = BINARY(shuffle_epi8, join_halves(load(in, 2 * x)), split);
        const Words b = BINARY(shuffle_epi8, join_halves(load(in, 2 * x + VECTOR_BYTES)), split);
        Words colors[3];
        fetch_ahead(in, 2 * x);
        mix_pairs(colors, ZIP(64, a, b, 0), ZIP(64, a, b, 1), &k);
        UNROLLED
        for (int i = 0; i < 3; i++)
            colors[i] = BINARY(shuffle_epi8, colors[i], EVENS_WITH_ODDS);
        store_pixels(out, x, colors);
    }
}

/* Within each lane, the bytes that sources picks from rows vectors. */
INLINE Words gather(const Words vectors[4], Bytes sources, int rows)
{
    Words result = splat(0);
    UNROLLED
    for (int i = 0; i < rows; i++)
        result |=
            BINARY(shuffle_epi8, vectors[i], sources % 16 | (Bytes)(sources / 16 != (uint8_t)i));
    return result;
}

/* Part n of what each lane of the rows weaves into. */
INLINE Words weave_part(const Words v[4], int part, int rows, int size)
{
    if (rows == 3)
        return gather(v, weave_sources(LANE_BYTES, part, rows, size, 16), rows);
    const int half = rows == 2 ? part : part / 2;
    const Words front = size == 1 ? ZIP(8, v[0], v[1], half) : ZIP(16, v[0], v[1], half);
    if (rows == 2)
        return front;
    return size == 1 ? ZIP(16, front, ZIP(8, v[2], v[3], half), part % 2)
                     : ZIP(32, front, ZIP(16, v[2], v[3], half), part % 2);
}

/* Lanes n and n + 1 of the woven bytes: the low lanes of all parts come before the high ones. */
INLINE Words woven_lanes(const Words parts[4], int n, int rows)
{
    const Native a = (Native)parts[n % rows], b = (Native)parts[(n + 1) % rows];
    return (Words)(n + 1 < rows ? _mm256_permute2x128_si256(a, b, 0x20)
                   : n < rows   ? _mm256_blend_epi32(a, b, 0xF0)
                                : _mm256_permute2x128_si256(a, b, 0x31));
}

INLINE void weave(void *out, const void *const in[4], int count, int rows, int size)
{
    const void *const from[4] = {in[0], in[1], in[2], in[3]};
    for (BLOCKS(count * size, VECTOR_BYTES)) {
        Words v[4] = {0}, parts[4];
        UNROLLED
        for (int i = 0; i < rows; i++)
            v[i] = load(from[i], x);
        UNROLLED
        for (int i = 0; i < rows; i++)
            parts[i] = weave_part(v, i, rows, size);
        UNROLLED
        for (int i = 0; i < rows; i++)
            store(out, x * rows + i * VECTOR_BYTES, woven_lanes(parts, 2 * i, rows));
    }
}

INLINE void unweave(void *const out[4], const void *in, int count, int rows, int size)
{
    void *const to[4] = {out[0], out[1], out[2], out[3]};
    for (BLOCKS(count * size, VECTOR_BYTES)) {
        const __m128i_u *lanes = (const void *)((const uint8_t *)in + x * rows);
        Words v[4];
        UNROLLED
        for (int i = 0; i < rows; i++)
            v[i] = (Words)_mm256_loadu2_m128i(lanes + rows + i, lanes + i);
        UNROLLED
        for (int i = 0; i < rows; i++)
            store(to[i], x, gather(v, unweave_sources(LANE_BYTES, i, rows, size), rows));
    }
}

/* Each lane makes four groups from 24 bytes, which it sees as their first 16 and their last. */
TARGET static void pack_tens(void *out, const void *in, int count)
{
    const Bytes sort = BOTH_LANES(0, 1, 2, 3, 6, 7, 8, 9, 0x80, 0x80, 4, 5, 0x80, 0x80, 10, 11);
    const Words factors = ZIP(16, splat(1), splat(1 << 10), 0);
    for (BLOCKS(count, LANES / 2)) {
        const uint8_t *at = (const uint8_t *)in + 6 * x;
        const Words front = (Words)_mm256_loadu2_m128i((const void *)(at + 24), (const void *)at);
        const Words back =
            (Words)_mm256_loadu2_m128i((const void *)(at + 32), (const void *)(at + 8));
        const Words a = BINARY(shuffle_epi8, front, sort) & TEN_BITS;
        const Words b = BINARY(shuffle_epi8, back, sort + 4) & TEN_BITS;
        store(out, 4 * x, multiply_add(ZIP(64, a, b, 1) << 4, ZIP(64, a, b, 0), factors));
    }
}

TARGET static void unpack_tens(void *out, const void *in, int count)
{
    const Bytes first = BOTH_LANES(0, 1, 2, 3, 16, 17, 4, 5, 6, 7, 20, 21, 8, 9, 10, 11);
    const Bytes last = BOTH_LANES(6, 7, 20, 21, 8, 9, 10, 11, 24, 25, 12, 13, 14, 15, 28, 29);
    for (BLOCKS(count, LANES / 2)) {
        const Longs groups = (Longs)load(in, 4 * x);
        const Words parts[4] = {(Words)((groups & TEN_BITS) | (groups << 6 & TEN_BITS << 16)),
                                (Words)(groups >> 20 & TEN_BITS)};
        uint8_t *at = (uint8_t *)out + 6 * x;
        _mm256_storeu2_m128i((void *)(at + 24), (void *)at, (Native)gather(parts, first, 2));
        _mm256_storeu2_m128i((void *)(at + 32), (void *)(at + 8), (Native)gather(parts, last, 2));
    }
}

#include "kernels/color/variants.h"

void advs_color_kernels_avx2(ColorKernels *kernels)
{
    fill_table(kernels);
}
#endif
