#include "check/picture/evidence.h"

#include <stdlib.h>

/* In the planes, each line has its neighbouring words on both sides and starts a new group. */
static size_t line_groups(const Line *line)
{
    return (size_t)(line->to - line->from + 2 * MOST_DELAY + SAMPLE_GROUP - 1) / SAMPLE_GROUP;
}

static uint64_t *take_plane(Evidence *evidence, uint64_t **next)
{
    *next += evidence->groups;
    return *next - evidence->groups;
}

static bool allocate(Evidence *evidence)
{
    size_t longest = 0;
    for (size_t i = 0; i < evidence->line_count; i++) {
        evidence->groups += line_groups(&evidence->lines[i]);
        longest = MAX(longest, line_groups(&evidence->lines[i]));
    }
    const size_t planes =
        (size_t)advs_count_bits(evidence->channels) * DELAYS + 2 * PIXEL_PIN_COUNT + 4;
    uint64_t *next = evidence->memory =
        calloc(planes * evidence->groups + 2 * longest * SAMPLE_GROUP + 1, sizeof(uint64_t));
    evidence->maker = malloc(sizeof(*evidence->maker));
    if (!next || !evidence->maker)
        return false;
    FOR_EACH_BIT (channel, evidence->channels) {
        for (int delay = 0; delay < DELAYS; delay++)
            evidence->captured[channel][delay] = take_plane(evidence, &next);
    }
    for (int pin = 0; pin < PIXEL_PIN_COUNT; pin++) {
        evidence->expected[pin].values = take_plane(evidence, &next);
        evidence->expected[pin].known = take_plane(evidence, &next);
    }
    evidence->usable = take_plane(evidence, &next);
    evidence->zeros = take_plane(evidence, &next);
    evidence->spare[0] = take_plane(evidence, &next);
    evidence->spare[1] = take_plane(evidence, &next);
    evidence->row = next;
    return true;
}

static void capture_line(Evidence *evidence, const Words *words, const Line *line, size_t group)
{
    const size_t groups = line_groups(line);
    for (size_t i = 0; i < groups * SAMPLE_GROUP; i++) {
        const int64_t word = line->from - MOST_DELAY + (int64_t)i, index = line->start + word;
        evidence->row[i] = advs_word(words, MIN(MAX(index, words->first), words->end - 1));
        /* At an end of the capture, a late or an early channel's bit is missing. */
        if (word >= line->from && word < line->to && index >= words->first + MOST_DELAY &&
            index < words->end - MOST_DELAY)
            evidence->usable[group + i / SAMPLE_GROUP] |= BIT((int)(i % SAMPLE_GROUP));
    }
    FOR_EACH_BIT (channel, evidence->channels)
        evidence->kernels->sampling.take_bit(evidence->captured[channel][MOST_DELAY] + group,
                                             (const uint8_t *)evidence->row, groups, 8, channel);
}

static void finish_channel(Evidence *evidence, int channel)
{
    uint64_t *const *planes = evidence->captured[channel];
    const uint64_t *now = planes[1];
    for (size_t i = 0; i < evidence->groups; i++) {
        planes[0][i] = now[i] << 1 | (i ? now[i - 1] >> 63 : 0);
        planes[2][i] = now[i] >> 1 | (i + 1 < evidence->groups ? now[i + 1] << 63 : 0);
    }
    const int64_t ones = advs_evidence_count(evidence, now, evidence->zeros, evidence->usable);
    const int64_t zeros = advs_evidence_count(evidence, now, evidence->usable, evidence->usable);
    evidence->still |= !ones || !zeros ? BIT(channel) : 0;
    evidence->high |= !zeros ? BIT(channel) : 0;
}

AdvsStatus advs_evidence_init(Evidence *evidence, const Kernels *kernels, const Words *words,
                              uint64_t channels, const Line *lines, size_t line_count,
                              AdvsError *error)
{
    *evidence = (Evidence){kernels, lines, line_count, .channels = channels};
    if (!allocate(evidence))
        return FAIL_MEMORY(error);
    for (size_t i = 0, group = 0; i < line_count; group += line_groups(&lines[i++]))
        capture_line(evidence, words, &lines[i], group);
    FOR_EACH_BIT (channel, channels)
        finish_channel(evidence, channel);
    return ADVS_OK;
}

void advs_evidence_release(Evidence *evidence)
{
    free(evidence->memory);
    free(evidence->maker);
    *evidence = (Evidence){0};
}

static void measure_pin(const Evidence *evidence, PinPlanes *pin)
{
    for (size_t i = 0; i < evidence->groups; i++)
        pin->known[i] &= evidence->usable[i];
    pin->compared = advs_evidence_count(evidence, pin->known, evidence->zeros, pin->known);
    pin->ones = advs_evidence_count(evidence, pin->values, evidence->zeros, pin->known);
    pin->edges = -1;
    int level = -1;
    for (size_t i = 0; i < evidence->groups && pin->edges < ENOUGH_EDGES; i++) {
        FOR_EACH_BIT (bit, pin->known[i]) {
            pin->edges += level != (int)(pin->values[i] >> bit & 1);
            level = (int)(pin->values[i] >> bit & 1);
        }
    }
}

void advs_evidence_expect(Evidence *evidence, const Model *model)
{
    const SamplingKernels *sampling = &evidence->kernels->sampling;
    evidence->pins = advs_model_pins(model);
    advs_maker_init(evidence->maker, model, NULL);
    for (size_t i = 0, group = 0; i < evidence->line_count; i++) {
        const Line *line = &evidence->lines[i];
        const size_t groups = line_groups(line);
        uint64_t *values = evidence->row, *known = values + groups * SAMPLE_GROUP;
        advs_maker_words(evidence->maker, line->row, line->from, line->to, values + MOST_DELAY,
                         known + MOST_DELAY);
        FOR_EACH_BIT (pin, evidence->pins) {
            const PinPlanes *planes = &evidence->expected[pin];
            sampling->take_bit(planes->values + group, (uint8_t *)values, groups, 8, pin);
            sampling->take_bit(planes->known + group, (uint8_t *)known, groups, 8, pin);
        }
        group += groups;
    }
    FOR_EACH_BIT (pin, evidence->pins)
        measure_pin(evidence, &evidence->expected[pin]);
}

static uint64_t bursts_in_group(const Evidence *evidence, const Probing *probing, size_t group)
{
    uint8_t wrong[SAMPLE_GROUP] = {0};
    uint64_t suspects = 0, bursts = 0;
    FOR_EACH_BIT (channel, probing->channels) {
        const PinPlanes *pin = &evidence->expected[probing->pin[channel]];
        const uint64_t levels = evidence->captured[channel][MOST_DELAY][group] ^
                                (probing->inverted >> channel & 1 ? UINT64_MAX : 0);
        FOR_EACH_BIT (word, (levels ^ pin->values[group]) & pin->known[group])
            suspects |= advs_is_burst(++wrong[word], 0) ? BIT(word) : 0;
    }
    FOR_EACH_BIT (word, suspects) {
        int known = 0;
        FOR_EACH_BIT (channel, probing->channels)
            known += (int)(evidence->expected[probing->pin[channel]].known[group] >> word & 1);
        bursts |= advs_is_burst(wrong[word], known) ? BIT(word) : 0;
    }
    return bursts;
}

void advs_evidence_drop_bursts(Evidence *evidence, const Probing *probing)
{
    uint64_t *bursts = evidence->spare[0], *near = evidence->spare[1];
    for (size_t i = 0; i < evidence->groups; i++)
        near[i] = bursts[i] = bursts_in_group(evidence, probing, i);
    for (size_t i = 0; i < evidence->groups; i++) {
        const uint64_t before = i ? bursts[i - 1] : 0;
        const uint64_t after = i + 1 < evidence->groups ? bursts[i + 1] : 0;
        for (int n = 1; n <= BURST_REACH; n++)
            near[i] |= bursts[i] << n | before >> (64 - n) | bursts[i] >> n | after << (64 - n);
    }
    /* Bursts everywhere are not something on top of the picture, but the picture itself. */
    if (2 * advs_evidence_count(evidence, near, evidence->zeros, evidence->usable) >
        advs_evidence_count(evidence, evidence->usable, evidence->zeros, evidence->usable))
        return;
    for (size_t i = 0; i < evidence->groups; i++)
        evidence->usable[i] &= ~near[i];
}
