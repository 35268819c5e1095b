/* Runs the decoders' own bus reader over a scene's samples. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/options.h"
#include "capture/bus.h"
#include "capture/clock/phase.h"
#include "probe/clock.h"

enum {
    PERIODS_FOR_MEDIAN = 255,
    LONGEST_LEAD_IN = 1 << 20, /* words before the data starts: more than any vertical blanking */
};

static void note_event(void *opaque, const AdvsEvent *event)
{
    Clocked *clocked = opaque;
    clocked->undersampled |= strcmp(event->kind, ADVS_EVENT_UNDERSAMPLED) == 0;
    clocked->odd_periods += strcmp(event->kind, ADVS_EVENT_CLOCK_GLITCH) == 0;
}

/* The reader only needs to know which bits matter, so any signals will do for the data. */
static AdvsOptions *wire_bits(BusRequest *request, const Scene *scene, Signal special, int bit,
                              uint64_t data)
{
    char pins[MAX_BITS * SIGNAL_NAME_SIZE] = "", name[SIGNAL_NAME_SIZE];
    size_t used = 0;
    Signal next = SIGNAL_P0;
    FOR_EACH_BIT (own, data | advs_mask_of(bit)) {
        next = next == SIGNAL_LLC ? SIGNAL_VS : next;
        const Signal signal = own == bit ? special : next++;
        if (signal >= SIGNAL_LINE0)
            continue;
        request->wiring.wanted[signal] = true;
        used += (size_t)snprintf(pins + used, sizeof(pins) - used, "%s%s=%d", used ? "," : "",
                                 advs_signal_name(name, signal), own);
    }
    AdvsOptions *options = advs_report_copy_options(scene->report, scene->options);
    if (options)
        advs_options_set(options, "pins", NULL, NULL);
    advs_report_set(scene->report, options, "pins", pins);
    return options;
}

/* The mean of the first steps that are near their median. */
static double measure_period(const Block *block)
{
    uint64_t steps[PERIODS_FOR_MEDIAN];
    const size_t count = MIN(block->count - 1, PERIODS_FOR_MEDIAN);
    for (size_t i = 0; i < count; i++)
        steps[i] = advs_block_position(block, i + 1) - advs_block_position(block, i);
    const double median = (double)advs_median(steps, count);
    double sum = 0, usual = 0;
    for (size_t i = 1; i < block->count; i++) {
        const uint64_t step = advs_block_position(block, i) - advs_block_position(block, i - 1);
        const bool is_usual = (double)step <= 2 * median + 1;
        sum += is_usual ? (double)step : 0;
        usual += is_usual;
    }
    return usual > 0 ? sum / usual : 0;
}

static void keep_words(Clocked *clocked, const Block *block, uint64_t data, size_t room)
{
    Trace *words = &clocked->words;
    const size_t count = MIN(block->count, room - words->count);
    if (!words->count)
        clocked->first_edge += block->first_position;
    if (clocked->period <= 0)
        clocked->period = measure_period(block);
    for (size_t i = 0; i < count; i++) {
        uint64_t word;
        memcpy(&word, block->data + i * sizeof(word), sizeof(word));
        words->words[words->count + i] = word & data;
    }
    words->count += count;
    /* Two steps, since the halves of a DDR clock may differ. */
    for (size_t i = 2; clocked->bit >= 0 && block->positions && i < count; i += 2)
        clocked->odd_periods +=
            !advs_is_one_period(2 * clocked->period, block->positions[i] - block->positions[i - 2]);
}

/* Takes over options. At most room words are kept. */
static void read_bus(Clocked *clocked, const Scene *scene, const Block *samples, double rate,
                     AdvsOptions *options, const BusRequest *request, uint64_t data, size_t room)
{
    AdvsCapture *capture = NULL;
    Bus *bus = NULL;
    Trace *words = &clocked->words;
    words->cpu = scene->samples.cpu;
    words->words = advs_alloc_large((room + 1) * sizeof(uint64_t));
    AdvsStatus status = options && words->words ? advs_capture_from_samples(&capture, samples, rate,
                                                                            false, options, NULL)
                                                : ADVS_ERR_MEMORY;
    if (status == ADVS_OK) {
        advs_capture_on_event(capture, note_event, clocked);
        status = advs_bus_new(&bus, capture, options, request, NULL);
    }
    while ((status == ADVS_OK || status == ADVS_AGAIN) && words->count < room) {
        Block block;
        status = advs_bus_read(bus, &block, NULL);
        if (status == ADVS_OK)
            keep_words(clocked, &block, data, room);
    }
    advs_bus_free(&bus);
    advs_capture_free(&capture);
    advs_options_free(&options);
    words->rate = clocked->period > 0 ? scene->samples.rate / clocked->period : 0;
    scene->report->out_of_memory |= status == ADVS_ERR_MEMORY || !advs_trace_find_edges(words);
}

static Block samples_from(const Trace *samples, size_t first)
{
    return (Block){(const uint8_t *)(samples->words + first), samples->count - first,
                   sizeof(uint64_t), samples->positions ? samples->positions[first] : 0,
                   samples->positions ? samples->positions + first : NULL};
}

void advs_clock_words(Clocked *clocked, const Scene *scene, int bit, uint64_t data,
                      ClockEdges edges)
{
    const Trace *samples = &scene->samples;
    data &= ~BIT(bit);
    if (edges == EDGES_UNKNOWN)
        edges = advs_find_lockstep(samples, bit, data).edges;
    *clocked = (Clocked){bit, edges == EDGES_BOTH};
    BusRequest request = {.clock = SIGNAL_LLC, .ddr = clocked->ddr};
    AdvsOptions *options = wire_bits(&request, scene, SIGNAL_LLC, bit, data & samples->moving);
    const Block block = samples_from(samples, 0);
    read_bus(clocked, scene, &block, samples->rate, options, &request, scene->traced & ~BIT(bit),
             samples->edges[bit] / (2 - clocked->ddr) + 2);
}

void advs_pace_words(Clocked *clocked, const Scene *scene, double period, int sync, uint64_t data)
{
    const Trace *samples = &scene->samples;
    *clocked = (Clocked){-1, .period = period};
    if (period == 1 && !samples->positions) {
        clocked->words = *samples;
        clocked->is_borrowed = true;
        return;
    }
    size_t first = 0;
    const double busy =
        (double)advs_trace_position(samples, advs_trace_find_activity(samples, data));
    while (samples->positions &&
           (double)samples->positions[first] + LONGEST_LEAD_IN * period < busy)
        first++;
    const Block block = samples_from(samples, first);
    const double span =
        (double)(advs_trace_position(samples, samples->count - 1) - block.first_position);
    BusRequest request = {.clock = SIGNAL_LLC};
    AdvsOptions *options = wire_bits(&request, scene, SIGNAL_HS, sync, data & samples->moving);
    /* Only the ratio of the two rates matters. */
    advs_report_set(scene->report, options, "pixel-clock", "1M");
    read_bus(clocked, scene, &block, 1e6 * period, options, &request, scene->traced,
             (size_t)fmin(span / period + 2, MOST_TRACED_SAMPLES));
}

void advs_clocked_release(Clocked *clocked)
{
    if (!clocked->is_borrowed)
        advs_trace_release(&clocked->words);
    *clocked = (Clocked){-1};
}

uint64_t advs_clocked_position(const Clocked *clocked, size_t index)
{
    return clocked->first_edge + (uint64_t)MIN(clocked->period * (double)index, 0x1p62);
}
