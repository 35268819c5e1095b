/* Tells the serial protocols apart by where in each slot the sign bit is. */
#include <math.h>
#include <stdlib.h>

#include "base/options.h"
#include "probe/audio/sound.h"

enum { FEWEST_FRAMES = 8 };

/* Samples as one reading gives them, with the slot's first bit at the top. */
typedef struct Shape {
    bool valid;
    uint32_t ones;     /* the bits that are ever 1 */
    uint32_t not_sign; /* those that ever differ from the first */
    double roughness;  /* bits to describe a sample's step, over the channels that move */
    int smooth_channels;
} Shape;

static Shape measure(AudioSearch *search, Reading reading)
{
    const AudioTrial *trial = &search->trial;
    Shape shape = {advs_try_reading(search, reading)};
    const size_t channels = shape.valid ? (size_t)trial->format.channels : 0;
    int moving = 0;
    for (size_t channel = 0; channel < channels && trial->frames > 1; channel++) {
        const int32_t *samples = trial->samples + channel;
        double bits = 0, near = 0, far = 0;
        for (size_t i = 1; i < trial->frames; i++) {
            const int32_t sample = samples[i * channels];
            const double step = fabs((double)sample - samples[(i - 1) * channels]);
            shape.ones |= (uint32_t)sample;
            shape.not_sign |= sample < 0 ? ~(uint32_t)sample : (uint32_t)sample;
            bits += log2(1 + step / 256);
            near += step;
            far += fabs((double)sample - samples[i * i * 7 % trial->frames * channels]);
        }
        moving += near > 0;
        shape.roughness += bits / (double)(trial->frames - 1);
        shape.smooth_channels += near > 0 && near < 0.6 * far;
    }
    shape.roughness /= MAX(moving, 1);
    return shape;
}

/* Whether the first bit of a slot is the sign: 1 if so, -1 if it is the second, 0 if unknown. */
static int sign_comes_first(const Shape *prompt, const Shape *delayed, int slot_bits)
{
    const uint32_t first = UINT32_C(1) << 31, last = UINT32_C(1) << (32 - MIN(slot_bits, 32));
    if (!prompt->ones)
        return 0;
    if (!(prompt->ones & first))
        return -1;
    /* A delayed sample reaches into the next slot only when it fills its own. */
    if (!(prompt->ones & last))
        return 1;
    const double difference = delayed->roughness - prompt->roughness;
    return difference > 0.5 ? 1 : difference < -0.3 ? -1 : 0;
}

/* The width of right-justified samples, after zeros or copies of the sign; else 0. */
static int right_justified_bits(const Shape *prompt, int slot_bits)
{
    if (!prompt->ones || slot_bits > 32)
        return 0;
    const int after_zeros = slot_bits - __builtin_clz(prompt->ones);
    if (after_zeros >= 16 && after_zeros <= 24 && after_zeros % 2 == 0 &&
        after_zeros < slot_bits - 1)
        return after_zeros;
    const bool is_extended = slot_bits == 32 && (prompt->ones >> 31) && !(prompt->not_sign >> 23);
    return is_extended && (prompt->ones & UINT8_MAX) ? 24 : 0;
}

static int list_by_delay(Reading *readings, Reading prompt, Reading delayed, int sign_first)
{
    readings[0] = sign_first > 0 ? prompt : delayed;
    readings[1] = prompt;
    return sign_first ? 1 : 2;
}

static int choose_tdm(AudioSearch *search, int clocks, Reading *readings)
{
    static const int widths[] = {32, 24, 16};
    const int given = advs_option_int(search->scene->options, OPT_SLOTS, 0);
    int count = 0, most = -1;
    for (size_t i = 0; i < ARRAY_SIZE(widths); i++) {
        const int slots = given ? given : clocks / widths[i];
        if ((!given && clocks % widths[i]) || slots < (given || clocks < 64 ? 2 : 3) ||
            slots > TRIAL_CHANNELS)
            continue;
        const Reading delayed = {PROTOCOL_TDM, .slots = slots};
        const Reading prompt = {PROTOCOL_TDM, .slots = slots, .no_delay = true};
        const Shape early = measure(search, prompt), late = measure(search, delayed);
        const int smooth = MAX(early.smooth_channels, late.smooth_channels);
        if (late.valid && smooth > most) {
            most = smooth;
            const bool is_open = early.ones && !advs_option_text(search->scene->options, OPT_DELAY);
            count = list_by_delay(readings, prompt, delayed,
                                  is_open ? sign_comes_first(&early, &late, clocks / slots) : -1);
        } else if (late.valid && !most && !given && early.ones && count < MAX_READINGS) {
            readings[count++] = delayed;
        }
    }
    return count;
}

static bool is_compressed(AudioSearch *search, Reading reading)
{
    return advs_try_reading(search, reading) && search->trial.format.kind == ADVS_AUDIO_COMPRESSED;
}

static bool find_compressed(AudioSearch *search, Reading *reading)
{
    static const Protocol protocols[] = {PROTOCOL_I2S, PROTOCOL_LEFT, PROTOCOL_RIGHT,
                                         PROTOCOL_AES3};
    for (int hbr = search->line_count == 4; hbr >= 0; hbr--) {
        for (size_t i = 0; i < ARRAY_SIZE(protocols); i++) {
            *reading = (Reading){protocols[i], .hbr = hbr};
            if (is_compressed(search, *reading))
                return true;
        }
    }
    return false;
}

int advs_choose_readings(AudioSearch *search, int clocks, int pulse, Reading readings[MAX_READINGS])
{
    const bool is_square = abs(clocks - 2 * pulse) <= 1;
    if (search->given == PROTOCOL_TDM || (search->given == PROTOCOL_NONE &&
                                          (!is_square || (clocks > 64 && search->line_count == 1))))
        return choose_tdm(search, clocks, readings);
    readings[0] = (Reading){search->given};
    if (search->given != PROTOCOL_NONE || find_compressed(search, readings))
        return 1;

    const AudioTrial *trial = &search->trial;
    readings[0] = (Reading){PROTOCOL_AES3};
    if (measure(search, readings[0]).roughness > 1 && trial->frames >= FEWEST_FRAMES &&
        trial->info.parity_errors <= trial->frames / 50 && !trial->info.lost_frames)
        return 1;
    const Reading left = {PROTOCOL_LEFT}, i2s = {PROTOCOL_I2S};
    const Shape early = measure(search, left), late = measure(search, i2s);
    readings[0] = (Reading){PROTOCOL_RIGHT, right_justified_bits(&early, clocks / 2)};
    if (readings[0].bits)
        return 1;
    /* Silence is the same in every protocol. */
    return list_by_delay(readings, left, i2s,
                         early.ones ? sign_comes_first(&early, &late, clocks / 2) : -1);
}
