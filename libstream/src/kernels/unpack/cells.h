/* The gather of instruction sets that shuffle within 16-byte lanes. Each lane takes four cells at a
 * step. The including file defines INLINE, TARGET, LANE_COUNT, the types Vector and Shift, and:
 *
 * load_spaced(at, spacing)       16 bytes for each lane, so far apart
 * load_repeated(at)              the same 16 bytes in each lane
 * shuffle(bytes, index)          within lanes; an index of 0xFF gives 0
 * zip_32, zip_64(a, b, half)     within lanes, one half of the elements of both taken in turn
 * make_shift(right), shift(v, by), shift_right(v, by)   the last for a shift known not to be left
 * store(at, v), store_two(at, a, b)   the latter writes a lane of a, then of b, and so on
 */

enum { STEP_CELLS = 4 * LANE_COUNT };

/* These stand in for a count of terms. */
enum { PLAIN = 0, SIMPLE = -1 };

typedef struct PlaneVectors {
    Vector invert, mask[GATHER_MAX_TERMS];
    Shift shift[GATHER_MAX_TERMS];
} PlaneVectors;

/* From four cells sorted by plane to a vector for each plane; two for a wide first one. */
INLINE void transpose(Vector out[4], const Vector cells[4], bool wide_first)
{
    const Vector high[2] = {zip_32(cells[0], cells[1], 1), zip_32(cells[2], cells[3], 1)};
    out[2] = zip_64(high[0], high[1], 0);
    out[3] = zip_64(high[0], high[1], 1);
    if (wide_first) {
        out[0] = zip_64(cells[0], cells[1], 0);
        out[1] = zip_64(cells[2], cells[3], 0);
    } else {
        const Vector low[2] = {zip_32(cells[0], cells[1], 0), zip_32(cells[2], cells[3], 0)};
        out[0] = zip_64(low[0], low[1], 0);
        out[1] = zip_64(low[0], low[1], 1);
    }
}

/* Adds one window of each cell to each term's sorted cells. */
INLINE void sort_window(Vector sorted[GATHER_MAX_TERMS][4], const uint8_t *window,
                        size_t cell_bytes, const Vector *index, int shuffles, bool first)
{
    UNROLLED
    for (size_t i = 0; i < 4; i++) {
        const Vector bytes = load_spaced(window + i * cell_bytes, 4 * cell_bytes);
        UNROLLED
        for (int term = 0; term < shuffles; term++) {
            if (first)
                sorted[term][i] = shuffle(bytes, index[term]);
            else
                sorted[term][i] |= shuffle(bytes, index[term]);
        }
    }
}

INLINE void sum_terms(Vector out[4], Vector sorted[GATHER_MAX_TERMS][4],
                      const PlaneVectors planes[3], int term_count, bool wide_first)
{
    if (term_count == PLAIN || term_count == SIMPLE)
        transpose(out, sorted[0], wide_first);
    UNROLLED
    for (int i = 0; i < 3 + wide_first; i++) {
        const PlaneVectors *plane = &planes[i - (i && wide_first)];
        if (term_count == SIMPLE)
            out[i] = shift_right(out[i], plane->shift[0]) & plane->mask[0];
    }
    UNROLLED
    for (int term = 0; term < term_count; term++) {
        Vector bytes[4];
        transpose(bytes, sorted[term], wide_first);
        UNROLLED
        for (int i = 0; i < 3 + wide_first; i++) {
            const PlaneVectors *plane = &planes[i - (i && wide_first)];
            out[i] = (term ? out[i] : plane->invert) ^
                     (shift(bytes[i], plane->shift[term]) & plane->mask[term]);
        }
    }
}

INLINE void gather_steps(const GatherPlan *plan, uint8_t *const rows[3], const uint8_t *words,
                         size_t steps, const uint8_t *ahead, int term_count, bool wide_first,
                         int window_count)
{
    const int shuffles = term_count > 0 ? term_count : 1, plane_count = plan->spec.plane_count;
    Vector index[GATHER_MAX_WINDOWS][GATHER_MAX_TERMS];
    for (int window = 0; window == 0 || window < window_count; window++) {
        for (int term = 0; term < shuffles; term++)
            index[window][term] = load_repeated(plan->cell.index[window][term]);
    }
    PlaneVectors planes[3];
    UNROLLED
    for (int i = 0; i < 3; i++) {
        planes[i].invert = load_repeated(plan->planes[i].invert);
        UNROLLED
        for (int term = 0; term < shuffles; term++) {
            planes[i].mask[term] = load_repeated(plan->planes[i].terms[term].mask);
            planes[i].shift[term] = make_shift(plan->planes[i].terms[term].shift);
        }
    }
    uint8_t *const to[3] = {rows[0], plane_count > 1 ? rows[1] : NULL,
                            plane_count > 2 ? rows[2] : NULL};
    const size_t cell_bytes = plan->cell.bytes, first_window = plan->cell.windows[0];
    for (size_t x = 0; x < steps * sizeof(Vector); x += sizeof(Vector)) {
        Vector sorted[GATHER_MAX_TERMS][4], out[4];
        for (size_t lane = 0; lane < LANE_COUNT; lane++)
            advs_fetch(ahead + FETCH_BYTES * lane);
        sort_window(sorted, words + first_window, cell_bytes, index[0], shuffles, true);
        for (int window = 1; window < window_count; window++) {
            for (size_t lane = 0; lane < LANE_COUNT; lane++)
                advs_fetch(ahead + FETCH_BYTES * (LANE_COUNT * (size_t)window + lane));
            sort_window(sorted, words + plan->cell.windows[window], cell_bytes, index[window],
                        shuffles, false);
        }
        sum_terms(out, sorted, planes, term_count, wide_first);
        fetch_to_write(to[0] + (x << wide_first));
        if (wide_first)
            store_two(to[0] + 2 * x, out[0], out[1]);
        else
            store(to[0] + x, out[0]);
        UNROLLED
        for (int plane = 1; plane < 3; plane++) {
            if (wide_first && plane >= plane_count)
                break;
            fetch_to_write(to[plane] + x);
            store(to[plane] + x, out[plane + wide_first]);
        }
        words += STEP_CELLS * cell_bytes;
        ahead += STEP_CELLS * cell_bytes;
    }
}

INLINE void gather_shaped(const GatherPlan *plan, uint8_t *const rows[3], const uint8_t *words,
                          size_t steps, const uint8_t *ahead, int term_count)
{
    const int windows = plan->cell.window_count;
    if (plan->cell.wide_first && windows == 1)
        gather_steps(plan, rows, words, steps, ahead, term_count, true, 1);
    else if (plan->cell.wide_first)
        gather_steps(plan, rows, words, steps, ahead, term_count, true, windows);
    else if (windows == 1)
        gather_steps(plan, rows, words, steps, ahead, term_count, false, 1);
    else
        gather_steps(plan, rows, words, steps, ahead, term_count, false, windows);
}

TARGET static void gather_any(const GatherPlan *plan, uint8_t *const rows[3], const uint8_t *words,
                              size_t steps, const uint8_t *ahead)
{
    if (plan->plain)
        gather_shaped(plan, rows, words, steps, ahead, PLAIN);
    else if (plan->simple)
        gather_shaped(plan, rows, words, steps, ahead, SIMPLE);
    else if (plan->term_count == 1)
        gather_shaped(plan, rows, words, steps, ahead, 1);
    else if (plan->term_count == 2)
        gather_shaped(plan, rows, words, steps, ahead, 2);
    else if (plan->term_count == 3)
        gather_shaped(plan, rows, words, steps, ahead, 3);
    else
        gather_shaped(plan, rows, words, steps, ahead, 4);
}

static void gather(const GatherPlan *plan, uint8_t *const rows[3], const uint8_t *words,
                   size_t groups, const uint8_t *ahead)
{
    advs_gather_in_steps(gather_any, STEP_CELLS, plan, rows, words, groups, ahead);
}
