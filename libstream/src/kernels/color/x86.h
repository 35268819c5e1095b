/* What AVX2 and AVX-512 share. The including file defines Native, its integer vector, X86(name),
 * its intrinsic of that name, and multiply_add(). */

#define BINARY(name, a, b) ((Words)X86(name)((Native)(a), (Native)(b)))
#define ZIP(bits, a, b, half)                                                                      \
    ((half) ? BINARY(unpackhi_epi##bits, a, b) : BINARY(unpacklo_epi##bits, a, b))

/* Where byte i of vector part comes from, among rows vectors of block bytes each. With constant
 * arguments, the compiler works these out. */
#define WOVEN_AT(at, rows, size, block)                                                            \
    ((at) / (size) % (rows) * (block) + (at) / (size) / (rows) * (size) + (at) % (size))
INLINE Bytes weave_sources(Bytes i, uint8_t part, uint8_t rows, uint8_t size, uint8_t block)
{
    return WOVEN_AT(i + (uint8_t)(part * block), rows, size, block);
}

INLINE Bytes unweave_sources(Bytes i, uint8_t part, uint8_t rows, uint8_t size)
{
    return (i / size * rows + part) * size + i % size;
}

INLINE Words add_saturated(Words a, Words b)
{
    return BINARY(adds_epu16, a, b);
}

INLINE Words mean(Words a, Words b)
{
    return BINARY(avg_epu16, a, b);
}

INLINE Words multiply_high(Words a, Words b)
{
    return BINARY(mulhi_epu16, a, b);
}

INLINE SignedLongs clamp_longs(SignedLongs v, int high)
{
    return (SignedLongs)BINARY(min_epi32, BINARY(max_epi32, v, splat(0)), X86(set1_epi32)(high));
}

/* Blended samples, BLEND_STEPS times too large, to a byte of each and one of its mean with next. */
INLINE Words stretch_blended(Words here, Words next)
{
    return BINARY(mulhrs_epi16, here, splat(0x8000 / BLEND_STEPS)) |
           BINARY(mulhrs_epi16, here + next, splat(0x4000 / BLEND_STEPS)) << 8;
}

/* One output of the matrix. pmaddwd takes the first input in a pair with the second or the third.
 */
typedef struct MatrixRow {
    Words gains[2], bias, low, high;
} MatrixRow;

/* pairs is [second or third][half]. Only those from first to last count. */
INLINE Words matrix_row(const MatrixRow *k, const Words pairs[2][2], int first, int last,
                        Native down, bool general)
{
    Words sums[2];
    UNROLLED
    for (int half = 0; half < 2; half++) {
        Words sum = multiply_add(k->bias, pairs[first][half], k->gains[first]);
        if (last != first)
            sum = multiply_add(sum, pairs[last][half], k->gains[last]);
        sums[half] = BINARY(srav_epi32, sum, down);
    }
    const Words result = BINARY(packus_epi32, sums[0], sums[1]);
    return BINARY(min_epu16, general ? BINARY(max_epu16, result, k->low) : result, k->high);
}

/* In a sparse matrix, the second and third outputs take nothing from each other's input. */
INLINE void matrix_blocks(void *const out[3], const void *const in[3], const RowMatrix *matrix,
                          int count, bool general, bool sparse)
{
    const void *const from[3] = {in[0], in[1], in[2]};
    void *const to[3] = {out[0], out[1], out[2]};
    const Native down = X86(set1_epi32)(matrix->down);
    Words ups[3];
    MatrixRow rows[3];
    for (int i = 0; i < 3; i++) {
        const int16_t *gain = matrix->gain[i];
        ups[i] = splat(matrix->up[i]);
        rows[i] = (MatrixRow){
            .gains = {ZIP(16, splat(gain[0]), splat(gain[1]), 0),
                      ZIP(16, splat(sparse && i == 2 ? gain[0] : 0), splat(gain[2]), 0)},
            .bias = (Words)X86(set1_epi32)(matrix->bias[i]),
            .low = splat(matrix->low[i]),
            .high = splat(matrix->high[i]),
        };
    }
    for (BLOCKS(count, LANES)) {
        Words v[3];
        UNROLLED
        for (int i = 0; i < 3; i++)
            v[i] = general ? shift_left(load(from[i], 2 * x), ups[i]) ^ WIDE_MIDDLE
                           : load(from[i], 2 * x);
        const Words pairs[2][2] = {{ZIP(16, v[0], v[1], 0), ZIP(16, v[0], v[1], 1)},
                                   {ZIP(16, v[0], v[2], 0), ZIP(16, v[0], v[2], 1)}};
        UNROLLED
        for (int i = 0; i < 3; i++) {
            fetch_to_write(to[i], 2 * x);
            store(
                to[i], 2 * x,
                matrix_row(&rows[i], pairs, sparse && i == 2, !(sparse && i == 1), down, general));
        }
    }
}

/* Every matrix from YCbCr to RGB is sparse, which saves a third of the products. */
INLINE void apply_matrix(void *const out[3], const void *const in[3], const RowMatrix *matrix,
                         int count, bool general)
{
    if (!matrix->gain[1][2] && !matrix->gain[2][1])
        matrix_blocks(out, in, matrix, count, general, true);
    else
        matrix_blocks(out, in, matrix, count, general, false);
}

typedef struct RgbVectors {
    Words luma, bias, own[2], green[2];
} RgbVectors;

INLINE RgbVectors rgb_vectors(const RgbMatrix *k)
{
    return (RgbVectors){splat(k->luma),
                        splat(k->bias),
                        {splat(k->own[0]), splat(k->own[1])},
                        {splat(k->green[0]), splat(k->green[1])}};
}

/* Wide chroma to its share of each colour. */
INLINE void chroma_terms(Words terms[3], Words first, Words second, const RgbVectors *k)
{
    first ^= WIDE_MIDDLE;
    second ^= WIDE_MIDDLE;
    terms[0] = BINARY(mulhrs_epi16, first, k->own[0]);
    terms[1] = BINARY(mulhrs_epi16, first, k->green[0]) + BINARY(mulhrs_epi16, second, k->green[1]);
    terms[2] = BINARY(mulhrs_epi16, second, k->own[1]);
}

/* A shift, done by the multipliers because shifts compete with the many shuffles. */
INLINE Words whole_part(Words sum)
{
    return BINARY(mulhi_epi16, sum, splat(0x10000 >> RGB_FRACTION));
}

/* Two vectors of wide luma and their chroma terms, to bytes. Each 128-bit lane of a colour has
 * eight pixels of the first vector, then eight of the second. */
INLINE void mix_colors(Words colors[3], Words luma_a, const Words terms_a[3], Words luma_b,
                       const Words terms_b[3], const RgbVectors *k)
{
    const Words a = multiply_high(luma_a, k->luma) + k->bias;
    const Words b = multiply_high(luma_b, k->luma) + k->bias;
    UNROLLED
    for (int i = 0; i < 3; i++)
        colors[i] = BINARY(packus_epi16, whole_part(a + terms_a[i]), whole_part(b + terms_b[i]));
}

/* The colours of a vector of luma bytes, as even pixels and odd ones that share wide chroma. */
INLINE void mix_repeated(Words colors[3], Words luma, Words first, Words second,
                         const RgbVectors *k)
{
    Words terms[3];
    chroma_terms(terms, first, second, k);
    mix_colors(colors, luma << 8, terms, luma & 0xFF00, terms, k);
}

/* The same from words that hold an even pixel's luma over the first chroma sample, and an odd
 * pixel's over the second. */
INLINE void mix_pairs(Words colors[3], Words even, Words odd, const RgbVectors *k)
{
    Words terms[3];
    chroma_terms(terms, even << 8, odd << 8, k);
    mix_colors(colors, even & 0xFF00, terms, odd & 0xFF00, terms, k);
}

/* The offsets, within its pair, of the bytes of each such word. */
INLINE Bytes pair_offsets(const uint8_t order[4], int odd)
{
    return (Bytes)splat(order[odd] << 8 | order[2 + odd]);
}

/* The colours of the 2 * LANES pixels at x, as their first half and their second. */
INLINE void mix_wide(Words colors[3], const void *const in[3], ptrdiff_t x, const RgbVectors *k)
{
    Words a[3], b[3];
    chroma_terms(a, load(in[1], 2 * x), load(in[2], 2 * x), k);
    chroma_terms(b, load(in[1], 2 * (x + LANES)), load(in[2], 2 * (x + LANES)), k);
    mix_colors(colors, widen(in[0], x) << 8, a, widen(in[0], x + LANES) << 8, b, k);
}

/* Vector n of the result takes the nth group of four pixels from each 128-bit lane. */
INLINE void store_pixels(void *out, ptrdiff_t x, const Words colors[3])
{
    UNROLLED
    for (int half = 0; half < 2; half++) {
        const Words front = ZIP(8, colors[0], colors[1], half);
        const Words back = ZIP(8, colors[2], splat(UINT16_MAX), half);
        store(out, 4 * x + VECTOR_BYTES * (2 * half), ZIP(16, front, back, 0));
        store(out, 4 * x + VECTOR_BYTES * (2 * half + 1), ZIP(16, front, back, 1));
    }
}
