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

static bool are_a_period_apart(const Ruler *one, const Ruler *other, int period)
{
    const double length = (double)period * CELLS / PERIOD_CELLS;
    return abs(other->end - one->end - period) <= 1 && fabs(one->length - length) <= 1.5 &&
           fabs(other->length - length) <= 1.5 &&
           other->edges_before - one->edges_before >= RUNS + LEAST_NOISE;
}

/* The mean distance of the pairs that agree most, if they cover a fair part of the samples. */
static double find_period(const Ruler *rulers, int count, int64_t samples)
{
    double best = 0;
    int most = 1;
    for (int i = 0; i < count; i++) {
        for (int j = i + 1; j < count; j++) {
            const int period = rulers[j].end - rulers[i].end;
            if (!are_a_period_apart(&rulers[i], &rulers[j], period))
                continue;
            int pairs = 0, sum = 0;
            for (int a = 0; a < count; a++) {
                for (int b = a + 1; b < count && rulers[b].end <= rulers[a].end + period + 1; b++) {
                    const bool agrees = are_a_period_apart(&rulers[a], &rulers[b], period);
                    pairs += agrees;
                    sum += agrees ? rulers[b].end - rulers[a].end : 0;
                }
            }
            /* In a short capture, one pair is all that a line has room for. */
            if (pairs >= most && 4 * sum >= samples) {
                most = pairs + 1;
                best = (double)sum / pairs;
            }
        }
    }
    return best;
}

double advs_measure_rulers(const Given *given, const Tap *tap)
{
    const Words words = advs_busiest_excerpt(&tap->head, tap->bits);
    const PinMap *map = &given->setup.map;
    const int given_stride = MAX(map->words / map->pixels, 1) * given->setup.repeat;
    const double pixels = given->has_mode ? MAX(map->pixels / map->words, 1) : 1;
    for (int stride = given_stride; stride <= (given->has_mode ? 1 : 2) * given_stride;
         stride *= 2) {
        double periods[WORD_BITS];
        int found = 0;
        FOR_EACH_BIT (bit, tap->bits) {
            periods[found] = 0;
            for (int phase = 0; phase < stride && periods[found] == 0; phase++) {
                Ruler rulers[MOST_RULERS];
                const int count = list_rulers(rulers, &words, (int)bit, stride, phase);
                periods[found] = find_period(rulers, count, (words.end - words.first) / stride);
            }
            /* Black and white differ in many bits, so a second channel has to agree. */
            for (int i = 0; i < found && periods[found] > 0; i++) {
                if (fabs(periods[i] - periods[found]) <= 1)
                    return (periods[i] + periods[found]) / 2 * pixels / CARD_PERIOD;
            }
            found += periods[found] > 0;
        }
    }
    return 0;
}
