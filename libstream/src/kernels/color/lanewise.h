/* The kernels that are alike in every instruction set, given these from the including file:
 *
 * widen(row, x)        a vector's worth of bytes, as words
 * narrow(a, b)         two vectors of words up to 255, as one of bytes
 * evens(a, b)          the even words of two vectors
 * zip(a, b, half)      one half of the words of two vectors taken in turn
 * shift_left, shift_right, add_saturated, mean, multiply_high   on unsigned words
 * clamp_longs(v, high)
 */

INLINE Words load_wide(const void *row, ptrdiff_t x, Words up, bool words)
{
    return shift_left(words ? load(row, 2 * x) : widen(row, x), up);
}

INLINE void shift(void *out, const void *in, int up, int down, int count, bool in_words,
                  bool out_words)
{
    const Words ups = splat(up), downs = splat(down), half = splat(1 << down >> 1);
    if (out_words && down == 0) {
        for (BLOCKS(count, LANES))
            store(out, 2 * x, load_wide(in, x, ups, in_words));
        return;
    }
    for (BLOCKS(count, 2 * LANES)) {
        const Words a = shift_right(add_saturated(load_wide(in, x, ups, in_words), half), downs);
        const Words b =
            shift_right(add_saturated(load_wide(in, x + LANES, ups, in_words), half), downs);
        if (out_words) {
            store(out, 2 * x, a);
            store(out, 2 * (x + LANES), b);
        } else {
            store(out, x, narrow(a, b));
        }
    }
}

TARGET static void swap_bytes(void *out, const void *in, int count)
{
    for (BLOCKS(count, LANES)) {
        const Words v = load(in, 2 * x);
        store(out, 2 * x, v << 8 | v >> 8);
    }
}

INLINE Longs gain_longs(Longs in, const RowGain *k)
{
    const Longs sum = in * (uint32_t)k->gain + (uint32_t)k->bias;
    return (Longs)clamp_longs((SignedLongs)sum >> k->down, k->high);
}

TARGET static void apply_gain(void *out, const void *in, const RowGain *gain, int count)
{
    const RowGain k = *gain;
    for (BLOCKS(count, LANES)) {
        const Longs v = (Longs)load(in, 2 * x);
        store(out, 2 * x, (Words)(gain_longs(v & 0xFFFF, &k) | gain_longs(v >> 16, &k) << 16));
    }
}

INLINE void blend(void *out, const void *a, const void *b, int up, int weight, int count,
                  bool words)
{
    const Words ups = splat(up), share = splat(weight * (0x10000 / BLEND_STEPS));
    if (up >= 3) {
        /* Nothing is lost with three spare bits, so shift and weight become one factor. */
        const Words first = splat((BLEND_STEPS - weight) << (up - 3));
        const Words second = splat(weight << (up - 3));
        const Words valid = splat(UINT16_MAX >> up);
        for (BLOCKS(count, LANES)) {
            const Words p = words ? load(a, 2 * x) & valid : widen(a, x);
            const Words q = words ? load(b, 2 * x) & valid : widen(b, x);
            store(out, 2 * x, p * first + q * second);
        }
        return;
    }
    for (BLOCKS(count, LANES)) {
        const Words p = load_wide(a, x, ups, words), q = load_wide(b, x, ups, words);
        store(out, 2 * x, p - multiply_high(p, share) + multiply_high(q, share));
    }
}

INLINE void stretch(void *out, const void *in, const void *next, int count, bool words)
{
    const Words half = splat(0x80);
    for (BLOCKS(count, LANES)) {
        const Words even = load(in, 2 * x), odd = mean(even, load(next, 2 * x));
        if (words) {
            store(out, 4 * x, zip(even, odd, 0));
            store(out, 4 * x + VECTOR_BYTES, zip(even, odd, 1));
        } else {
            store(out, 2 * x, add_saturated(even, half) >> 8 | (add_saturated(odd, half) & 0xFF00));
        }
    }
}

INLINE Words smooth(const void *in, ptrdiff_t byte, ptrdiff_t reach)
{
    return mean(load(in, byte), mean(load(in, byte - reach), load(in, byte + reach)));
}

TARGET static void halve(void *out, const void *in, bool filter, int count)
{
    const ptrdiff_t reach = filter ? sizeof(Word) : 0;
    for (BLOCKS(count, LANES))
        store(out, 2 * x, evens(smooth(in, 4 * x, reach), smooth(in, 4 * x + VECTOR_BYTES, reach)));
}
