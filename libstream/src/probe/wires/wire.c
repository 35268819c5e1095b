#include "probe/wires/wire.h"

#include <stdlib.h>

#include "capture/clock/bounce.h"

size_t advs_wire_edges(uint64_t *edges, size_t most, const Trace *samples, int bit, size_t from)
{
    size_t count = 0;
    while (count < most && (from = advs_trace_next_edge(samples, bit, from)) < samples->count)
        edges[count++] = advs_trace_position(samples, from);
    return advs_debounce(edges, count);
}

uint64_t advs_wire_choices(const Scene *scene, const Hookup *named, Signal signal)
{
    const Pins *pins = &scene->survey->pins;
    for (const PinItem *item = pins->items; item < pins->items + pins->count; item++) {
        if (item->role == ROLE_COUNT && item->first == signal)
            return advs_mask_of(named->bit[signal]);
    }
    return advs_scene_spare(scene);
}

static void count_fault(void *opaque, const AdvsEvent *event)
{
    WireTrial *trial = opaque;
    trial->faults += strcmp(event->kind, trial->fault_kind) == 0;
}

void advs_wire_trial_open(WireTrial *trial, const Scene *scene, const Hookup *hookup, size_t from,
                          size_t most, const char *fault_kind)
{
    const Trace *samples = &scene->samples;
    const uint64_t bits = advs_hookup_mask(hookup, SIGNAL_SCL, SIGNAL_CEC);
    *trial = (WireTrial){NULL, advs_report_copy_options(scene->report, scene->options), fault_kind,
                         0, malloc(2 * most * sizeof(uint64_t))};
    if (!trial->options || !trial->memory) {
        scene->report->out_of_memory = true;
        return;
    }
    uint64_t *words = trial->memory, *positions = words + most;
    size_t count = 0;
    for (size_t i = from; i < samples->count && count < most;
         i = advs_trace_next_change(samples, bits, i)) {
        words[count] = samples->words[i];
        positions[count++] = advs_trace_position(samples, i);
    }
    PinsText pins = {scene, hookup, true};
    advs_pins_text_add_signals(&pins, SIGNAL_SCL, SIGNAL_CEC, NULL);
    advs_pins_text_apply(&pins, trial->options, true);
    advs_options_set(trial->options, "sample-rate", NULL, NULL);
    const Block block = {(const uint8_t *)words, count, sizeof(*words), positions[0], positions};
    if (advs_capture_from_samples(&trial->capture, &block, samples->rate, false, trial->options,
                                  NULL) == ADVS_OK)
        advs_capture_on_event(trial->capture, count_fault, trial);
    else
        scene->report->out_of_memory = true;
}

void advs_wire_trial_close(WireTrial *trial, const Scene *scene, AdvsStatus status)
{
    scene->report->out_of_memory |= status == ADVS_ERR_MEMORY;
    advs_capture_free(&trial->capture);
    advs_options_free(&trial->options);
    free(trial->memory);
}

void advs_offer_wires(Scene *scene, unsigned goal, const Hookup *hookup, const Hookup *named,
                      const char *description, uint64_t start, uint64_t span)
{
    enum { OVERVIEW_SPANS = 4 };
    Report *report = scene->report;
    AdvsOptions *options = advs_report_copy_options(report, scene->options);
    PinsText pins = {scene, hookup};
    advs_pins_text_add_signals(&pins, SIGNAL_SCL, SIGNAL_CEC, named);
    advs_pins_text_apply(&pins, options, false);
    const AdvsCandidate *candidate = advs_report_candidate(report, goal, options, description);
    if (candidate && candidate->command == report->candidates[0]->command)
        report->first_is_clear = report->result.candidate_count == 1;
    advs_scene_claim(scene, hookup);
    if (!span)
        return;
    start -= MIN(start - advs_trace_position(&scene->samples, 0), span / OVERVIEW_SPANS);
    advs_scene_set_view(scene, start, 2.0 * OVERVIEW_SPANS * (double)span, start,
                        2.0 * (double)span);
}
