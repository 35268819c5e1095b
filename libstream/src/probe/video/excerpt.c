#include "probe/video/excerpt.h"

enum {
    LINE_PAIRS = 16,
    POINTS_A_LINE = 512,
    LAGS = 3,         /* the next sample of a kind is 1, 2 or 4 words on */
    FEWEST_GAPS = 64, /* between changes, to judge their lengths by */
    LONGEST_REPEAT = 16,
};

static const double GOLDEN_STEP = 0.618;
/* Parts of the points compared, at which a bit differs. */
static const double SOME_POINTS = 0.02, CALM_POINTS = 0.25;
/* How much less often a bit differs between neighbours than between pixels far apart. */
static const double NEAR_SHARE = 0.8;
/* Parts of the gaps between changes: those of the shortest length, in a lively picture; those of
 * one word, that glitches may make. */
static const double LIVELY_SHARE = 0.125, GLITCH_SHARE = 0.02;

/* For each bit, at how many points it differs from another point. */
typedef struct Differences {
    double count, flat; /* of the points; of those where no bit differs from the group before */
    int near[LAGS][MAX_BITS], far[MAX_BITS];
} Differences;

static void tally(int counts[MAX_BITS], uint64_t bits)
{
    for (; bits; bits &= bits - 1)
        counts[advs_lowest_bit(bits)]++;
}

static void compare_lines(Differences *found, const Trace *words, const Framing *framing,
                          uint64_t bits)
{
    const size_t lines = framing->line_count, width = framing->width;
    const size_t step = (width / POINTS_A_LINE + 1) | 1;
    for (size_t pair = 0; pair < MIN(LINE_PAIRS, lines); pair++) {
        const size_t line = pair * lines / MIN(LINE_PAIRS, lines);
        /* At varied distances, since a still picture repeats every frame. */
        const size_t distance =
            2 + (pair * 7 % LINE_PAIRS + 1) * lines / (2 * LINE_PAIRS + 3) / 2 * 2;
        const uint64_t *own = words->words + framing->starts[line];
        const uint64_t *far = words->words + framing->starts[(line + distance) % lines];
        for (size_t i = QUAD; i < width; i += step) {
            for (int lag = 0; lag < LAGS; lag++)
                tally(found->near[lag], (own[i] ^ own[i - (1U << lag)]) & bits);
            tally(found->far, (own[i] ^ far[i]) & bits);
            found->flat += !((own[i] ^ own[i - QUAD]) & bits);
            found->count++;
        }
    }
}

/* In a real picture, pixels that are far apart differ in more bits than neighbours do. */
static void judge_content(Excerpt *excerpt, const Trace *words, const Framing *framing)
{
    Differences found = {0};
    compare_lines(&found, words, framing, excerpt->busy);
    const double some = SOME_POINTS * found.count;
    bool differs = false, has_shapes = false, has_calm_bit = false;
    FOR_EACH_BIT (bit, excerpt->busy) {
        const int near = MIN(found.near[0][bit], MIN(found.near[1][bit], found.near[2][bit]));
        differs |= found.far[bit] > some;
        has_shapes |= NEAR_SHARE * found.far[bit] > near + some;
        has_calm_bit |= near < CALM_POINTS * found.count;
    }
    excerpt->is_drawn = 2 * found.flat > found.count;
    excerpt->only_noise_differs = differs && !has_shapes && framing->sync != SYNC_NONE;
    excerpt->is_noise = differs && !has_calm_bit && !has_shapes;
}

static void measure_repeat(Excerpt *excerpt)
{
    double gaps[LONGEST_REPEAT + 1] = {0}, all = 0, hurried = 0;
    uint64_t divisor = 0;
    for (int segment = 0; segment < MIN(excerpt->segment_count, QUICK_SEGMENTS); segment++) {
        const uint64_t *word = excerpt->words[segment];
        for (int i = 1, last = 0; i < excerpt->length; i++) {
            if (!((word[i] ^ word[i - 1]) & excerpt->busy))
                continue;
            if (last) {
                divisor = advs_common_divisor(divisor, (uint64_t)(i - last));
                gaps[i - last > LONGEST_REPEAT ? 0 : i - last]++;
                all++;
                hurried +=
                    ((word[i] ^ word[i - 1]) & (word[i - 1] ^ word[i - 2]) & excerpt->busy) != 0;
            }
            last = i;
        }
    }
    const bool is_lively = all >= FEWEST_GAPS && all - gaps[0] >= LIVELY_SHARE * all;
    excerpt->step = divisor;
    excerpt->is_held = is_lively && hurried < GLITCH_SHARE * all;
    excerpt->repeat = is_lively && divisor <= LONGEST_REPEAT && gaps[divisor] >= LIVELY_SHARE * all
                          ? (int)divisor
                          : 1;
}

static bool has_few_colours(const Excerpt *excerpt)
{
    enum { COLOURS_A_BIT = 2 };
    uint64_t seen[COLOURS_A_BIT * MAX_BITS];
    int count = 0;
    for (int segment = 0; segment < excerpt->segment_count; segment++) {
        for (int i = 0; i < excerpt->length; i++) {
            const uint64_t word = excerpt->words[segment][i] & excerpt->busy;
            int place = 0;
            while (place < count && seen[place] != word)
                place++;
            if (place == COLOURS_A_BIT * advs_count_bits(excerpt->busy))
                return !place;
            seen[place] = word;
            count = MAX(count, place + 1);
        }
    }
    return true;
}

static bool lines_repeat(const Trace *words, const Framing *framing, uint64_t bits)
{
    const size_t pairs = MIN(framing->line_count - 1, LINE_PAIRS);
    size_t equal = 0;
    for (size_t line = 0; line < pairs; line++) {
        const uint64_t *own = words->words + framing->starts[line];
        const uint64_t *next = words->words + framing->starts[line + 1];
        size_t same = 0;
        while (same < framing->width && !((own[same] ^ next[same]) & bits))
            same++;
        equal += same == framing->width;
    }
    return equal >= pairs / 2;
}

void advs_excerpt_init(Excerpt *excerpt, const Trace *words, const Framing *framing, uint64_t data)
{
    const size_t length = MIN(framing->width, SEGMENT_WORDS) / QUAD * QUAD;
    const size_t across = framing->width / length, total = across * framing->line_count;
    size_t step = (size_t)((double)total * GOLDEN_STEP) + 1;
    while (advs_common_divisor(step, total) != 1)
        step++;
    excerpt->length = (int)length;
    excerpt->segment_count = (int)MIN(total, MAX_SEGMENTS);
    excerpt->moving = words->moving & data;
    excerpt->busy = 0;
    memset(excerpt->fresh, 0, sizeof(excerpt->fresh));
    for (int segment = 0; segment < excerpt->segment_count; segment++) {
        const size_t pick = (size_t)segment * step % total;
        const uint64_t *line = words->words + framing->starts[pick / across];
        uint64_t *own = excerpt->words[segment];
        memset(own, 0, sizeof(excerpt->words[segment]));
        memcpy(own, line + pick % across * length, length * sizeof(*own));
        for (size_t i = 0; i < length; i++)
            excerpt->busy |= (own[i] ^ excerpt->words[0][0]) & data;
        for (size_t i = QUAD; i < length; i++)
            excerpt->fresh[i % QUAD] |= (own[i] ^ own[i - 1]) & (own[i] ^ own[i - QUAD]) & data;
        FOR_EACH_BIT (bit, excerpt->moving) {
            for (int word = 0; word < QUAD; word++) {
                uint8_t *row = excerpt->bits[segment][bit][word];
                for (int quad = 0; quad < SEGMENT_QUADS; quad++)
                    row[1 + quad] = own[QUAD * quad + word] >> bit & 1;
                row[0] = row[1];
                row[1 + length / QUAD] = row[length / QUAD];
            }
        }
    }
    judge_content(excerpt, words, framing);
    measure_repeat(excerpt);
    excerpt->lines_repeat = lines_repeat(words, framing, excerpt->busy);
    excerpt->has_few_colours = has_few_colours(excerpt);
}
