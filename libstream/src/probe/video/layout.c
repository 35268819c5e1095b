#include "probe/video/layout.h"

uint64_t advs_sample_mask(const Layout *layout, const SamplePins *sample, int first)
{
    uint64_t mask = 0;
    for (int bit = first; bit < layout->map.depth; bit++)
        mask |= advs_mask_of(advs_sample_bit(layout, sample, bit));
    return mask;
}

uint64_t advs_layout_mask(const Layout *layout)
{
    return advs_hookup_mask(&layout->hookup, SIGNAL_P0, SIGNAL_LLC - 1);
}

unsigned advs_sample_value(const Layout *layout, const SamplePins *sample, const uint64_t *group)
{
    unsigned value = 0;
    for (int bit = 0; bit < layout->map.depth; bit++) {
        const uint64_t word = group[sample->bits[bit].word] ^ layout->hookup.inverted;
        value |= (word & advs_mask_of(advs_sample_bit(layout, sample, bit)) ? 1U : 0U) << bit;
    }
    return value;
}

const SamplePins *advs_first_sample(const Layout *layout, int plane)
{
    for (int i = 0; i < layout->map.sample_count; i++) {
        if (layout->map.samples[i].plane == plane && layout->map.samples[i].index == 0)
            return &layout->map.samples[i];
    }
    return NULL;
}

void advs_read_pixel(const Layout *layout, const uint64_t *group, int pixel[3])
{
    for (int plane = 0; plane < 3; plane++) {
        const SamplePins *sample = advs_first_sample(layout, plane);
        pixel[plane] = sample ? (int)advs_top_value(layout, sample, group) : -1;
    }
}

bool advs_is_impossible(int luma, int blue, int red)
{
    /* The matrix lies between BT.601's and BT.709's, and the slack allows for either and for full
     * range. */
    enum { SLACK = 48 };
    const double y = (luma - BLACK) * 1.164, cb = blue - NEUTRAL, cr = red - NEUTRAL;
    const double rgb[3] = {y + 1.69 * cr, y - 0.3 * cb - 0.67 * cr, y + 2.06 * cb};
    return MIN(rgb[0], MIN(rgb[1], rgb[2])) < -SLACK ||
           MAX(rgb[0], MAX(rgb[1], rgb[2])) > UINT8_MAX + SLACK;
}

void advs_exchange_pins(Layout *layout, int a, int b)
{
    int8_t *bit = layout->hookup.bit + SIGNAL_P0;
    const int8_t kept = bit[a];
    bit[a] = bit[b];
    bit[b] = kept;
}

void advs_exchange_lanes(Layout *layout, const SamplePins *a, const SamplePins *b)
{
    for (int bit = MAX(a->unsent_bits, b->unsent_bits); bit < layout->map.depth; bit++)
        advs_exchange_pins(layout, a->bits[bit].pin, b->bits[bit].pin);
}

/* Reverses the order of the channels on those of these pins that have one. */
static void reverse_pins(Layout *layout, const int *pins, int count)
{
    for (int low = 0, high = count - 1; low < high;) {
        if (layout->hookup.bit[pins[low]] < 0)
            low++;
        else if (layout->hookup.bit[pins[high]] < 0)
            high--;
        else
            advs_exchange_pins(layout, pins[low++], pins[high--]);
    }
}

void advs_reverse_lane(Layout *layout, const SamplePins *lane)
{
    int pins[MAX_DEPTH] = {0};
    for (int bit = 0; bit < layout->map.depth; bit++)
        pins[bit] = lane->bits[bit].pin;
    reverse_pins(layout, pins, layout->map.depth);
}

void advs_reverse_bus(Layout *layout)
{
    int pins[PIXEL_PIN_COUNT];
    for (int pin = 0; pin < PIXEL_PIN_COUNT; pin++)
        pins[pin] = pin;
    reverse_pins(layout, pins, PIXEL_PIN_COUNT);
}

int advs_list_lanes(const Layout *layout, const SamplePins *lanes[MAX_GROUP_SAMPLES])
{
    int count = 0;
    uint64_t seen = 0;
    for (int i = 0; i < layout->map.sample_count; i++) {
        const uint64_t mask = advs_sample_mask(layout, &layout->map.samples[i], 0);
        if (mask & seen)
            continue;
        seen |= mask;
        lanes[count++] = &layout->map.samples[i];
    }
    return count;
}
