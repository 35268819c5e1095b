/* A ruler's inner bars are 1, 1, 3 and 1 cells wide on the top bit of any colour or of luma. Noise
 * has such runs too, but not again and again at the distance that their size implies. */
#include "check/picture/ruler.h"

#include <math.h>
#include <stdlib.h>

#include "check/picture/seed.h"

enum {
    RUNS = 4,
    CELLS = 6,
    MOST_RULERS = 512,
    PERIOD_CELLS = CARD_PERIOD / CARD_RULER_CELL,
    LEAST_NOISE = 8, /* edges from one ruler to the next; colour bars and text have few or gaps */
};

typedef struct Ruler {
    int end, length, edges_before;
} Ruler;

static bool is_ruler(const int runs[RUNS], int length)
{
    static const int cells[RUNS] = {1, 1, 3, 1};
    /* Cells under two pixels wide are not told from noise. */
    bool fits = length >= 2 * CELLS - 1;
    for (int i = 0; i < RUNS; i++)
        fits &= fabs(runs[i] - cells[i] * (double)length / CELLS) <= 1 + 0.02 * length;
    return fits;
}

static int list_rulers(Ruler *rulers, const Words *words, int bit, int stride, int phase)
{
    int runs[RUNS] = {0}, count = 0, run = 0, edges = 0;
    bool level = false;
    for (int64_t i = words->first + phase, n = 0; i < words->end; i += stride, n++, run++) {
        if ((advs_word(words, i) >> bit & 1) == level)
            continue;
        level = !level;
        memmove(runs, runs + 1, sizeof(runs) - sizeof(*runs));
        runs[RUNS - 1] = run;
        run = 0;
        const int length = runs[0] + runs[1] + runs[2] + runs[3];
        if (++edges > RUNS + 1 && count < MOST_RULERS && is_ruler(runs, length))
            rulers[count++] = (Ruler){(int)n, length, edges};
    }
    return count;
}

static bool suits(const Ruler *ruler, int period)
{
    return fabs(ruler->length - (double)period * CELLS / PERIOD_CELLS) <= 1.5;
}

static bool are_a_period_apart(const Ruler *one, const Ruler *other, int period)
{
    return abs(other->end - one->end - period) <= 1 && suits(one, period) && suits(other, period) &&
           other->edges_before - one->edges_before >= RUNS + LEAST_NOISE;
}

/* Rulers that are one distance apart. */
typedef struct Chain {
    int pairs, span;
} Chain;

static double period_of(Chain chain)
{
    return (double)chain.span / chain.pairs;
}

/* The longest, among those that have a fair part of the samples and of the rulers of their size. */
static Chain find_chain(const Ruler *rulers, int count, int64_t samples)
{
    Chain best = {0};
    for (int i = 0; i < count; i++) {
        for (int j = i + 1; j < count; j++) {
            const int period = rulers[j].end - rulers[i].end;
            if (!are_a_period_apart(&rulers[i], &rulers[j], period))
                continue;
            Chain chain = {0};
            int alike = 0;
            for (int a = 0; a < count; a++) {
                alike += suits(&rulers[a], period);
                for (int b = a + 1; b < count && rulers[b].end <= rulers[a].end + period + 1; b++) {
                    if (are_a_period_apart(&rulers[a], &rulers[b], period))
                        chain =
                            (Chain){chain.pairs + 1, chain.span + rulers[b].end - rulers[a].end};
                }
            }
            if (chain.span > best.span && 4 * chain.span >= samples && 3 * chain.pairs >= alike)
                best = chain;
        }
    }
    return best;
}

/* Black and white differ in many bits, so channels have to agree. Gives all their chains as one. */
static Chain find_common_chain(const Words *words, uint64_t channels, int stride)
{
    Chain chains[MAX_BITS], best = {0};
    int found = 0;
    FOR_EACH_BIT (bit, channels) {
        Chain own = {0};
        for (int phase = 0; phase < stride && !own.pairs; phase++) {
            Ruler rulers[MOST_RULERS];
            const int count = list_rulers(rulers, words, bit, stride, phase);
            own = find_chain(rulers, count, (words->end - words->first) / stride);
        }
        Chain all = own;
        for (int i = 0; i < found && own.pairs; i++) {
            if (fabs(period_of(chains[i]) - period_of(own)) <= 1)
                all = (Chain){all.pairs + chains[i].pairs, all.span + chains[i].span};
        }
        best = all.pairs > own.pairs && all.span > best.span ? all : best;
        if (own.pairs)
            chains[found++] = own;
    }
    return best;
}

double advs_measure_rulers(const Given *given, const Tap *tap)
{
    const Words words = advs_busiest_excerpt(&tap->head, tap->bits);
    const PinMap *map = &given->setup.map;
    const int stride =
        (given->has_mode ? MAX(map->words / map->pixels, 1) : 1) * given->setup.repeat;
    const double pixels = given->has_mode ? MAX(map->pixels / map->words, 1) : 1;
    Chain chain = find_common_chain(&words, tap->bits, stride);
    if (!chain.pairs && !given->has_mode)
        chain = find_common_chain(&words, tap->bits, 2 * stride);
    return chain.pairs ? period_of(chain) * pixels / CARD_PERIOD : 0;
}
