#include "check/card/card.h"

#include <advstream/check.h>
#include <libavutil/intreadwrite.h>
#include <limits.h>

enum { WHITE = (1 << CARD_DEPTH) - 1, BLOCK_SIZE = 16, BLOCK_STAGGER = 4 };

/* Keeps the three kinds of random number apart. */
typedef enum Sequence { SEQUENCE_PIXELS = 1, SEQUENCE_BLOCKS, SEQUENCE_SOUND } Sequence;

/* SplitMix64's output for the state that three numbers spell. */
static uint64_t random_bits(Sequence sequence, uint64_t major, uint64_t minor)
{
    uint64_t z = ((uint64_t)sequence << 48 | major << 24 | minor) * UINT64_C(0x9E3779B97F4A7C15);
    z = (z ^ z >> 30) * UINT64_C(0xBF58476D1CE4E5B9);
    z = (z ^ z >> 27) * UINT64_C(0x94D049BB133111EB);
    return z ^ z >> 31;
}

static void put_colour(uint16_t *const planes[3], int at, uint64_t bits)
{
    planes[2][at] = bits >> (64 - CARD_DEPTH);
    planes[0][at] = bits >> (64 - 2 * CARD_DEPTH) & WHITE;
    planes[1][at] = bits >> (64 - 3 * CARD_DEPTH) & WHITE;
}

static void put_grey(uint16_t *const planes[3], int at, uint64_t level)
{
    planes[0][at] = planes[1][at] = planes[2][at] = (uint16_t)level;
}

/* Draws from x to the end of its stretch or block, but at most count pixels. Gives how many. */
static int put_stretch(uint16_t *const planes[3], int y, int x, int count)
{
    const int phase = x % CARD_PERIOD;
    if (phase < CARD_GREY) {
        count = MIN(count, CARD_GREY - phase);
        for (int i = 0; i < count; i++)
            put_colour(planes, i, random_bits(SEQUENCE_PIXELS, y, x + i));
    } else if (phase < CARD_RULER) {
        count = MIN(count, CARD_RULER - phase);
        for (int i = 0; i < count; i++)
            put_grey(planes, i, random_bits(SEQUENCE_PIXELS, y, x + i) >> (64 - CARD_DEPTH));
    } else if (phase < CARD_BLOCKS) {
        count = MIN(count, CARD_BLOCKS - phase);
        for (int i = 0; i < count; i++)
            put_grey(planes, i,
                     CARD_RULER_CELLS >> (phase + i - CARD_RULER) / CARD_RULER_CELL & 1 ? WHITE
                                                                                        : 0);
    } else {
        /* Columns are staggered, so that every row crosses the middle of some blocks. */
        const int column = x / BLOCK_SIZE;
        const uint64_t bits =
            random_bits(SEQUENCE_BLOCKS, (y + column % 4 * BLOCK_STAGGER) / BLOCK_SIZE, column);
        count = MIN(count, BLOCK_SIZE - x % BLOCK_SIZE);
        for (int i = 0; i < count; i++)
            put_colour(planes, i, bits);
    }
    return count;
}

/* The top and bottom lines are dashed, so that a capture of any row holds noise. */
static void put_border(int width, int height, int y, int x, int count, uint16_t *const planes[3])
{
    const int from_top = MIN(y, height - 1 - y);
    for (int i = 0; i < count; i++) {
        const int from_side = MIN(x + i, width - 1 - x - i);
        if (from_side < CARD_BORDER ||
            (from_top < CARD_BORDER && (x + i) % CARD_PERIOD >= CARD_RULER))
            put_grey(planes, i, from_side && from_top ? 0 : WHITE);
        else if (from_top >= CARD_BORDER)
            i = width - CARD_BORDER - x - 1;
    }
}

void advs_card_row(int width, int height, int y, int x, int count, uint16_t *const planes[3])
{
    for (int done = 0; done < count;)
        done += put_stretch((uint16_t *[]){planes[0] + done, planes[1] + done, planes[2] + done}, y,
                            x + done, count - done);
    const Area label = advs_card_label(width, height);
    if (y >= label.top && y < label.bottom && x < label.right) {
        bool ink[CARD_PERIOD];
        advs_card_label_row(width, height, y, ink);
        for (int at = MAX(x, label.left); at < MIN(x + count, label.right); at++)
            put_grey(planes, at - x, ink[at] ? WHITE : 0);
    }
    put_border(width ? width : INT_MAX, width ? height : INT_MAX, y, x, count, planes);
}

AdvsStatus advs_require_card_size(int width, int height, AdvsError *error)
{
    if (advs_is_card_size(width, height))
        return ADVS_OK;
    return FAIL(error, ADVS_ERR_OPTION, "a card cannot be %dx%d; give a `size` from %dx%d to %dx%d",
                width, height, CARD_LEAST_WIDTH, CARD_LEAST_HEIGHT, CARD_MOST_SIZE, CARD_MOST_SIZE);
}

typedef enum Layout { LAYOUT_RGB24, LAYOUT_RGB48BE, LAYOUT_GBRP16LE, LAYOUT_COUNT } Layout;

static void store(const AdvsPicture *picture, Layout layout, int y, int x, int plane, unsigned wide)
{
    const int packed = 3 * x + (plane + 1) % 3;
    const int own = layout == LAYOUT_GBRP16LE ? plane : 0;
    uint8_t *row = picture->data[own] + y * picture->stride[own];
    if (layout == LAYOUT_RGB24)
        row[packed] = (uint8_t)(wide >> 8);
    else if (layout == LAYOUT_RGB48BE)
        AV_WB16(row + 2 * packed, (uint16_t)wide);
    else
        AV_WL16(row + 2 * x, (uint16_t)wide);
}

AdvsStatus advs_card_draw(const AdvsPicture *picture, int depth, AdvsError *error)
{
    if (!HAS_MEMBER(picture, full_range))
        return FAIL(error, ADVS_ERR_OPTION, "the picture's struct_size is not set");
    TRY(advs_require_card_size(picture->width, picture->height, error));
    if (depth != 8 && depth != 10 && depth != CARD_DEPTH)
        return FAIL(error, ADVS_ERR_OPTION, "a card has 8, 10 or 12 bits, not %d", depth);
    static const char *const names[LAYOUT_COUNT] = {"rgb24", "rgb48be", "gbrp16le"};
    Layout layout = depth > 8 ? LAYOUT_RGB48BE : LAYOUT_RGB24;
    while (layout < LAYOUT_COUNT &&
           (!picture->pix_fmt || strcmp(picture->pix_fmt, names[layout]) != 0))
        layout++;
    if (layout == LAYOUT_COUNT)
        return FAIL(error, ADVS_ERR_OPTION,
                    "a card is drawn as rgb48be or gbrp16le, or with 8 bits as rgb24");
    uint16_t rows[3][CARD_PERIOD];
    for (int y = 0; y < picture->height; y++) {
        for (int x = 0; x < picture->width; x += CARD_PERIOD) {
            const int count = MIN(CARD_PERIOD, picture->width - x);
            advs_card_row(picture->width, picture->height, y, x, count,
                          (uint16_t *[]){rows[0], rows[1], rows[2]});
            for (int i = 0; i < 3 * count; i++) {
                const unsigned top = rows[i % 3][i / 3] >> (CARD_DEPTH - depth) << (16 - depth);
                store(picture, layout, y, x + i / 3, i % 3, top | top >> depth);
            }
        }
    }
    return ADVS_OK;
}

/* A quiet triangle wave, higher on each channel so that the ear can tell them, over noise. */
int32_t advs_card_sample(int channel, size_t frame)
{
    enum { TONE_STEP_HZ = 50, LOWEST_TONE = 4, PEAK = 1 << 20, NOISE_BITS = 16 };
    frame %= ADVS_CARD_FRAMES;
    const int64_t phase = (int64_t)frame * TONE_STEP_HZ * (LOWEST_TONE + channel) % ADVS_CARD_RATE;
    const int64_t tone = MIN(phase, ADVS_CARD_RATE - phase) * 4 * PEAK / ADVS_CARD_RATE - PEAK;
    const int64_t noise =
        (int64_t)(random_bits(SEQUENCE_SOUND, channel, frame) >> (64 - NOISE_BITS));
    return (int32_t)((tone + noise - (1 << (NOISE_BITS - 1))) * (1 << (32 - ADVS_CARD_BITS)));
}

AdvsStatus advs_card_sound(int32_t *samples, int channels, size_t first, size_t frames,
                           AdvsError *error)
{
    if (channels < 1 || channels > ADVS_CARD_MOST_CHANNELS)
        return FAIL(error, ADVS_ERR_OPTION, "the sound card has 1 to %d channels, not %d",
                    ADVS_CARD_MOST_CHANNELS, channels);
    for (size_t frame = 0; frame < frames; frame++) {
        for (int channel = 0; channel < channels; channel++)
            *samples++ = advs_card_sample(channel, first + frame);
    }
    return ADVS_OK;
}
