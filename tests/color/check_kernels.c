/* The colour kernels of each level against the portable ones, on any bits and any length. */
#include "kernels/checker.h"
#include "kernels/color/color.h"

enum { ROUNDS = 150, FIRST_INPUT = 0, FIRST_OUTPUT = 4 };

/* Side 0 is the level under test and side 1 the portable reference. */
typedef struct Trial {
    Checker *checker;
    Random *random;
    ColorKernels sides[2];
    int count;
    const void *in[4];
    void *out[2][4];
    int out_rows;
    size_t out_size;
} Trial;

static void prepare(Trial *trial, int in_rows, size_t in_size, int out_rows, size_t out_size)
{
    for (int i = 0; i < in_rows; i++)
        trial->in[i] = checker_buffer(trial->checker, FIRST_INPUT + i, in_size);
    for (int i = 0; i < 2 * out_rows; i++)
        trial->out[i % 2][i / 2] = checker_buffer(trial->checker, FIRST_OUTPUT + i, out_size);
    trial->out_rows = out_rows;
    trial->out_size = out_size;
}

static void compare(const Trial *trial, const char *kernel, int first, int second)
{
    for (int i = 0; i < trial->out_rows; i++)
        checker_compare(trial->checker, trial->out[0][i], trial->out[1][i], trial->out_size,
                        "%s[%d][%d], row %d of %d samples", kernel, first, second, i, trial->count);
}

static int pick(const Trial *trial, int low, int high)
{
    return random_between(trial->random, low, high);
}

static void check_depths(Trial *trial, bool in_words, bool out_words)
{
    const int count = trial->count;
    const int up = in_words ? pick(trial, 0, 8) : 8, down = out_words ? pick(trial, 0, 7) : 8;
    prepare(trial, 1, count << in_words, 1, count << out_words);
    for (int s = 0; s < 2; s++)
        trial->sides[s].shift[in_words][out_words](trial->out[s][0], trial->in[0], up, down, count);
    compare(trial, "shift", in_words, out_words);

    prepare(trial, 1, 2 * count, 1, 2 * count);
    for (int s = 0; s < 2; s++)
        trial->sides[s].swap_bytes(trial->out[s][0], trial->in[0], count);
    compare(trial, "swap_bytes", 0, 0);

    const int bits = pick(trial, 8, 16);
    const RowGain gain = {pick(trial, 1 << 13, 20000), pick(trial, -(1 << 27), 1 << 27), 30 - bits,
                          (1 << bits) - 1};
    for (int s = 0; s < 2; s++)
        trial->sides[s].gain(trial->out[s][0], trial->in[0], &gain, count);
    compare(trial, "gain", 0, 0);
}

static void check_chroma(Trial *trial, bool words)
{
    const int count = trial->count;
    const int up = words ? pick(trial, 0, 7) : 8, weight = pick(trial, 0, BLEND_STEPS - 1);
    prepare(trial, 2, count << words, 1, 2 * count);
    for (int s = 0; s < 2; s++)
        trial->sides[s].blend[words](trial->out[s][0], trial->in[0], trial->in[1], up, weight,
                                     count);
    compare(trial, "blend", words, up);

    prepare(trial, 2, 2 * count, 1, 2 * count << words);
    for (int s = 0; s < 2; s++)
        trial->sides[s].stretch[words](trial->out[s][0], trial->in[0], trial->in[1], count);
    compare(trial, "stretch", words, 0);

    const bool filter = words;
    prepare(trial, 1, 4 * (count + filter), 1, 2 * count);
    for (int s = 0; s < 2; s++)
        trial->sides[s].halve(trial->out[s][0], (const Word *)trial->in[0] + filter, filter, count);
    compare(trial, "halve", filter, 0);
}

static void check_matrix(Trial *trial, bool general)
{
    const int bits = pick(trial, 8, 16);
    RowMatrix matrix = {.down = 29 - bits};
    for (int i = 0; i < 3; i++) {
        for (int j = 0; j < 3; j++)
            matrix.gain[i][j] = (int16_t)pick(trial, -12000, 12000);
        matrix.bias[i] = pick(trial, 0, 1 << 29);
        matrix.up[i] = pick(trial, 0, 8);
        matrix.low[i] = (uint16_t)pick(trial, 0, 16);
        matrix.high[i] = (uint16_t)((1 << bits) - pick(trial, 1, 16));
    }
    if (pick(trial, 0, 1)) /* as from YCbCr to RGB */
        matrix.gain[1][2] = matrix.gain[2][1] = 0;
    prepare(trial, 3, 2 * trial->count, 3, 2 * trial->count);
    for (int s = 0; s < 2; s++)
        trial->sides[s].matrix[general](trial->out[s], trial->in, &matrix, trial->count);
    compare(trial, "matrix", general, 0);
}

static void check_rgb(Trial *trial, bool wide, bool packed)
{
    const int count = wide ? trial->count : trial->count & ~1;
    const RgbMatrix matrix = {
        .luma = pick(trial, 7000, 9600),
        .bias = pick(trial, -600, 600),
        .own = {pick(trial, 4000, 9000), pick(trial, 4000, 9000)},
        .green = {pick(trial, -3500, 0), pick(trial, -3500, 0)},
    };
    prepare(trial, 3, wide ? 2 * count : count / 2, packed ? 1 : 3, packed ? 4 * count : count);
    trial->in[0] = checker_buffer(trial->checker, FIRST_INPUT, count);
    for (int s = 0; s < 2; s++)
        trial->sides[s].to_rgb[wide][packed](trial->out[s], trial->in, &matrix, count);
    compare(trial, "to_rgb", wide, packed);
    if (wide || !packed)
        return;

    uint8_t order[4];
    for (int i = 0; i < 4; i++)
        order[i] = (uint8_t)pick(trial, 0, 3);
    prepare(trial, 1, 2 * count, 1, 4 * count);
    for (int s = 0; s < 2; s++)
        trial->sides[s].pairs_to_rgb(trial->out[s][0], trial->in[0], order, &matrix, count);
    compare(trial, "pairs_to_rgb", 0, 0);
}

static void check_weaving(Trial *trial, int rows, bool words)
{
    const int size = trial->count << words;
    prepare(trial, rows, size, 1, rows * size);
    for (int s = 0; s < 2; s++)
        trial->sides[s].weave[rows - 2][words](trial->out[s][0], trial->in, trial->count);
    compare(trial, "weave", rows - 2, words);

    prepare(trial, 1, rows * size, rows, size);
    for (int s = 0; s < 2; s++)
        trial->sides[s].unweave[rows - 2][words](trial->out[s], trial->in[0], trial->count);
    compare(trial, "unweave", rows - 2, words);
}

/* Held to the two portable kernels that it stands for. */
static void check_blend_and_stretch(Trial *trial)
{
    const int count = trial->count - COLOR_MIN_COUNT / 2, weight = pick(trial, 0, BLEND_STEPS - 1);
    prepare(trial, 2, count + 1, 1, 2 * count);
    Word *wide = checker_buffer(trial->checker, FIRST_INPUT + 2, 2 * (count + 1));
    trial->sides[1].blend[0](wide, trial->in[0], trial->in[1], 8, weight, count + 1);
    trial->sides[1].stretch[0](trial->out[1][0], wide, wide + 1, count);
    for (int s = 0; s < 2; s++) {
        trial->sides[s].blend_and_stretch(trial->out[0][0], trial->in[0], trial->in[1], weight,
                                          count);
        compare(trial, "blend_and_stretch", s, weight);
    }
}

static void check_tens(Trial *trial)
{
    prepare(trial, 1, 6 * trial->count, 1, 4 * trial->count);
    for (int s = 0; s < 2; s++)
        trial->sides[s].pack_tens(trial->out[s][0], trial->in[0], trial->count);
    compare(trial, "pack_tens", 0, 0);

    prepare(trial, 1, 4 * trial->count, 1, 6 * trial->count);
    for (int s = 0; s < 2; s++)
        trial->sides[s].unpack_tens(trial->out[s][0], trial->in[0], trial->count);
    compare(trial, "unpack_tens", 0, 0);
}

void check_color(Checker *checker, CpuLevel level, Random *random)
{
    if (level == CPU_C)
        return;
    Trial trial = {.checker = checker, .random = random};
    advs_color_kernels_init(&trial.sides[0], level);
    advs_color_kernels_init(&trial.sides[1], CPU_C);
    for (int round = 0; round < ROUNDS; round++) {
        trial.count = COLOR_MIN_COUNT + (round < 130 ? round : pick(&trial, 0, 2000));
        check_blend_and_stretch(&trial);
        check_tens(&trial);
        for (int i = 0; i < 4; i++) {
            check_depths(&trial, i / 2, i % 2);
            check_rgb(&trial, i / 2, i % 2);
        }
        for (int words = 0; words < 2; words++) {
            check_chroma(&trial, words);
            check_matrix(&trial, words);
            for (int rows = 2; rows <= 4; rows++)
                check_weaving(&trial, rows, words);
        }
    }
}
