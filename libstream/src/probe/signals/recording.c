#include "probe/signals/recording.h"

#include <stdlib.h>

#include "capture/words.h"

bool advs_recording_widen(Recording *recording)
{
    const Channel *first = recording->channels->list, *end = first + recording->channels->count;
    uint32_t fields = 0;
    for (const Channel *channel = first; channel < end; channel++)
        fields = MAX(fields, channel->field + 1);
    uint32_t *starts = recording->first_column = calloc((size_t)fields + 1, sizeof(*starts));
    if (!starts)
        return false;
    for (const Channel *channel = first; channel < end; channel++)
        starts[channel->field + 1] = MAX(starts[channel->field + 1], channel->bit / MAX_BITS + 1);
    for (uint32_t field = 0; field < fields; field++)
        starts[field + 1] += starts[field];
    recording->columns = calloc((size_t)starts[fields] + 1, sizeof(Column));
    recording->column_count = recording->columns ? starts[fields] : 0;
    return recording->columns;
}

void advs_recording_release(Recording *recording)
{
    advs_trace_release(&recording->trace);
    for (size_t i = 0; i < recording->column_count; i++)
        free(recording->columns[i].steps);
    free(recording->columns);
    free(recording->first_column);
    *recording = (Recording){0};
}

static const Column *column_of(const Recording *recording, int channel)
{
    const Channel *own = &recording->channels->list[channel];
    return advs_recording_column(recording, own->field, own->bit / MAX_BITS);
}

uint64_t advs_recording_changes(const Recording *recording, int channel)
{
    return recording->columns ? column_of(recording, channel)->count
                              : recording->trace.edges[recording->bit_of[channel]];
}

/* Neighbouring bits that move together from a column's value, or a traced word, to a new word. */
typedef struct Run {
    int from, to, width;
    const Column *column;
    const Step *next;
} Run;

typedef struct Gatherer {
    Run runs[MAX_BITS];
    int count;
    Trace *trace;
    size_t most;
} Gatherer;

static void plan_runs(Gatherer *gatherer, const Recording *recording, const ChannelList *channels)
{
    Run *run = NULL;
    for (int i = 0; i < channels->count; i++) {
        const int channel = channels->channels[i];
        const Column *column = recording->columns ? column_of(recording, channel) : NULL;
        const int from = recording->columns
                             ? (int)(recording->channels->list[channel].bit % MAX_BITS)
                             : recording->bit_of[channel];
        if (!run || run->column != column || run->from + run->width != from) {
            run = &gatherer->runs[gatherer->count++];
            *run = (Run){from, i, 0, column};
        }
        run->width++;
    }
}

static uint64_t apply_run(const Run *run, uint64_t word, uint64_t value)
{
    const uint64_t mask = advs_low_bits(run->width);
    return (word & ~(mask << run->to)) | (value >> run->from & mask) << run->to;
}

static void add_word(Trace *trace, uint64_t position, uint64_t word)
{
    trace->positions[trace->count] = position;
    trace->words[trace->count++] = word;
}

/* Each of these gives the position up to which the trace holds. */
static uint64_t gather_words(Gatherer *gatherer, const Trace *all, uint64_t from)
{
    uint64_t bits = 0;
    for (const Run *run = gatherer->runs; run < gatherer->runs + gatherer->count; run++)
        bits |= advs_low_bits(run->width) << run->from;
    size_t index = advs_trace_index_at(all, from);
    for (; index < all->count && gatherer->trace->count < gatherer->most;
         index = advs_trace_next_change(all, bits, index)) {
        uint64_t word = 0;
        for (const Run *run = gatherer->runs; run < gatherer->runs + gatherer->count; run++)
            word = apply_run(run, word, all->words[index]);
        add_word(gatherer->trace, advs_trace_position(all, index), word);
    }
    return advs_trace_position(all, MIN(index, all->count) - 1);
}

static const Step *first_step_after(const Column *column, uint64_t position)
{
    size_t low = 0;
    for (size_t high = column->count; low < high;) {
        const size_t middle = low + (high - low) / 2;
        if (column->steps[middle].position <= position)
            low = middle + 1;
        else
            high = middle;
    }
    return column->count ? column->steps + low : NULL;
}

static uint64_t gather_columns(Gatherer *gatherer, const Recording *recording, uint64_t from)
{
    Trace *trace = gatherer->trace;
    Run *const runs = gatherer->runs, *const end = runs + gatherer->count;
    uint64_t word = 0, now = MAX(from, recording->start);
    for (Run *run = runs; run < end; run++) {
        const Column *column = run->column;
        run->next = first_step_after(column, now);
        const bool has_moved = run->next && run->next > column->steps;
        word = apply_run(run, word, has_moved ? run->next[-1].value : column->first_value);
    }
    while (now != UINT64_MAX && trace->count < gatherer->most) {
        uint64_t soonest = UINT64_MAX;
        for (Run *run = runs; run < end; run++) {
            if (!run->next)
                continue;
            const Step *last = run->column->steps + run->column->count;
            if (run->next < last && run->next->position == now)
                word = apply_run(run, word, run->next++->value);
            soonest = run->next < last ? MIN(soonest, run->next->position) : soonest;
        }
        if (!trace->count || word != trace->words[trace->count - 1])
            add_word(trace, now, word);
        now = soonest;
    }
    return MIN(now - 1, recording->end);
}

bool advs_recording_gather(Trace *trace, const Recording *recording, const ChannelList *channels,
                           uint64_t from, size_t most_changes)
{
    Gatherer gatherer = {.trace = trace};
    plan_runs(&gatherer, recording, channels);
    size_t possible = recording->trace.count;
    for (int i = 0; recording->columns && i < gatherer.count; i++)
        possible += gatherer.runs[i].column->count;
    gatherer.most = MIN(possible, most_changes) + 1;
    *trace = (Trace){malloc((gatherer.most + 1) * sizeof(uint64_t)),
                     malloc((gatherer.most + 1) * sizeof(uint64_t)), 0, recording->trace.rate,
                     recording->trace.cpu};
    if (!trace->words || !trace->positions)
        return false;
    if (!recording->columns && !recording->trace.count) {
        add_word(trace, 0, 0);
        return true;
    }
    const uint64_t end = recording->columns ? gather_columns(&gatherer, recording, from)
                                            : gather_words(&gatherer, &recording->trace, from);
    if (end > trace->positions[trace->count - 1])
        add_word(trace, end, trace->words[trace->count - 1]);
    return advs_trace_find_edges(trace);
}
