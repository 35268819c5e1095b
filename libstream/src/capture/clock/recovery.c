/* Samples are gathered into windows of a fixed size, so that nothing depends on how they arrived.
 * Each window gives the words whose edges and samples lie well inside it, and leaves its tail for
 * the next. */
#include "capture/clock/recovery.h"

#include <stdlib.h>

#include "base/options.h"
#include "capture/clock/backlog.h"
#include "capture/clock/bounce.h"
#include "capture/sink.h"
#include "capture/words.h"

enum {
    WINDOW = 1 << 14,
    FIRST_STUDY = 1 << 15,
    CAPACITY = BACKLOG_CAPACITY, /* which is also the most that are studied */
    AMPLE_EVIDENCE = 1024, /* A study that has seen this many data changes need look no further. */
    LEAST_EVIDENCE = 16,   /* With fewer, the phase is studied again in the next window. */
    PACE_RUN = 8,          /* The clock's pace is judged on runs of this many edges. */
    NEW_PACE_RUNS = 3,     /* Fewer runs at another pace are damage. */
    FAST_RUN = 2 * PACE_RUN,
    HELD_EDGES = (NEW_PACE_RUNS + 1) * PACE_RUN,
};

/* An edge that comes within this part of a period is a glitch, whatever follows it. */
static const double LEAST_GAP = 1.0 / 8;
/* No edge is dropped unless two come within this part of a period. */
static const double CROWDED_GAP = 2.0 / 3;
/* A clock whose period is less than this part of the studied one has another pace. */
static const double FAST_PACE = 3.0 / 4;

struct Recovery {
    AdvsCapture *capture;
    RecoverySetup setup;
    SamplingKernels kernels;
    bool filter_glitches;

    Backlog backlog;
    size_t seen;      /* of the waiting samples, those that the last window looked at */
    bool run_started; /* some of this run of samples has been used */

    Phase phase;
    size_t study_size;
    bool settled, just_studied, bypassed, warned, warned_of_bounce;

    uint64_t done; /* edges up to here have been dealt with */
    bool has_last, any_word, any_sample;
    uint64_t last_edge, quiet_until;
    uint64_t studied_until, fast_until; /* the ends of the latest study, and of a faster stretch */
    uint64_t *levels, *edges;
    uint8_t *words;
};

typedef struct Edges {
    uint64_t *at; /* with room for one more at either end */
    size_t count;
} Edges;

Recovery *advs_recovery_new(AdvsCapture *capture, const AdvsOptions *options,
                            const RecoverySetup *setup)
{
    Recovery *recovery = calloc(1, sizeof(*recovery));
    if (!recovery)
        return NULL;
    recovery->capture = capture;
    recovery->setup = *setup;
    recovery->filter_glitches = advs_option_int(options, OPT_GLITCH_FILTER, 1);
    recovery->study_size = FIRST_STUDY;
    advs_sampling_kernels(&recovery->kernels, advs_cpu_level(advs_option_text(options, OPT_CPU)));
    /* Mostly only the first pages of each are touched. */
    recovery->words = malloc((CAPACITY + PICK_SLACK) * (size_t)setup->word_bytes);
    recovery->edges = malloc((CAPACITY + 2 * SAMPLE_GROUP) * sizeof(uint64_t));
    recovery->levels = malloc(CAPACITY / SAMPLE_GROUP * sizeof(uint64_t));
    if (!advs_backlog_init(&recovery->backlog, capture, setup->word_bytes, setup->timed) ||
        !recovery->words || !recovery->edges || !recovery->levels)
        advs_recovery_free(&recovery);
    return recovery;
}

void advs_recovery_free(Recovery **recovery_handle)
{
    Recovery *recovery = *recovery_handle;
    if (!recovery)
        return;
    advs_backlog_release(&recovery->backlog);
    free(recovery->words);
    free(recovery->edges);
    free(recovery->levels);
    free(recovery);
    *recovery_handle = NULL;
}

static bool debounces(const Recovery *recovery)
{
    return recovery->filter_glitches && recovery->phase.bounces;
}

static void report_study(Recovery *recovery)
{
    const EventSink *sink = advs_capture_sink(recovery->capture);
    const EventPlace place = AT_POSITION(advs_block_position(&recovery->backlog.waiting, 0));
    if (recovery->phase.undersampled && !recovery->warned)
        advs_post_event(sink, ADVS_EVENT_UNDERSAMPLED, place,
                        "the data changes faster than the clock %s ticks, so words are lost: the "
                        "capture is undersampled (take more than 2 samples a word), or the "
                        "clock or the mode is wrong",
                        recovery->setup.clock_name);
    if (debounces(recovery) && !recovery->warned_of_bounce)
        advs_post_event(sink, ADVS_EVENT_BOUNCE, place,
                        "the clock %s bounces after its edges, which is ignored; shorten the "
                        "probe's ground lead",
                        recovery->setup.clock_name);
    recovery->warned |= recovery->phase.undersampled;
    recovery->warned_of_bounce |= debounces(recovery);
}

/* Looks at more and more samples until the data has changed often enough to show its phase. */
static AdvsStatus study(Recovery *recovery, AdvsError *error)
{
    Phase *phase = &recovery->phase;
    for (;; recovery->study_size *= 4) {
        Block samples;
        TRY(advs_backlog_gather(&recovery->backlog, recovery->study_size, &samples, error));
        if (!samples.count)
            return ADVS_OK;
        recovery->studied_until = advs_block_position(&samples, samples.count - 1);
        if (!advs_choose_phase(phase, &recovery->setup.clock, &samples, recovery->edges))
            return FAIL_MEMORY(error);
        if (phase->evidence >= AMPLE_EVIDENCE || samples.count < recovery->study_size ||
            recovery->study_size >= CAPACITY)
            break;
    }
    recovery->settled = phase->evidence >= LEAST_EVIDENCE;
    recovery->just_studied = true;
    recovery->bypassed = recovery->setup.may_be_sampling_clock && !recovery->any_word &&
                         phase->data_moves && !phase->ticks;
    report_study(recovery);
    return ADVS_OK;
}

/* Leaves every second edge, from the first or the second. */
static size_t keep_alternate(uint64_t *edges, size_t count, bool from_second)
{
    size_t kept = 0;
    for (size_t i = from_second; i < count; i += 2)
        edges[kept++] = edges[i];
    return kept;
}

/* The edges that count, and that no earlier window dealt with. */
static Edges find_edges(Recovery *recovery, const Block *window)
{
    const ClockSetup *clock = &recovery->setup.clock;
    const size_t groups = (window->count + SAMPLE_GROUP - 1) / SAMPLE_GROUP;
    const bool both = clock->ddr || debounces(recovery);
    const uint64_t rises = both || recovery->phase.on_rise ? UINT64_MAX : 0;
    const uint64_t falls = both ? UINT64_MAX : ~rises;
    uint64_t *levels = recovery->levels;
    recovery->kernels.take_bit(levels, window->data, groups, window->word_bytes, clock->bit);
    const bool starts_high = levels[0] & 1;
    uint64_t carry = starts_high;
    for (size_t i = 0; i < groups; i++) {
        const uint64_t now = levels[i], before = now << 1 | carry;
        carry = now >> 63;
        levels[i] = (now & ~before & rises) | (~now & before & falls);
    }
    levels[groups - 1] &= advs_low_bits((int)(window->count - (groups - 1) * SAMPLE_GROUP));

    Edges edges = {recovery->edges + 1};
    edges.count = recovery->kernels.list_bits(edges.at, levels, groups,
                                              window->positions ? 0 : window->first_position);
    for (size_t i = 0; window->positions && i < edges.count; i++)
        edges.at[i] = window->positions[edges.at[i]];
    if (debounces(recovery))
        edges.count = advs_debounce(edges.at, edges.count);
    if (both && !clock->ddr)
        edges.count = keep_alternate(edges.at, edges.count, starts_high == recovery->phase.on_rise);
    for (; recovery->run_started && edges.count && edges.at[0] <= recovery->done; edges.count--)
        edges.at++;
    return edges;
}

static int count_usual(const Recovery *recovery, const uint64_t *edges)
{
    /* Every second edge, since the halves of a DDR clock may differ. */
    int usual = 0;
    for (int i = 0; i + 2 < PACE_RUN; i++)
        usual += advs_is_one_period(2 * recovery->phase.period, edges[i + 2] - edges[i]);
    return usual;
}

/* If the clock ends the window at another pace, lowers limit to where the old pace ended. */
static bool pace_changes(const Recovery *recovery, Edges edges, uint64_t *limit)
{
    if (!recovery->phase.regular || edges.count < HELD_EDGES)
        return false;
    for (size_t run = 1; run <= NEW_PACE_RUNS; run++) {
        if (count_usual(recovery, edges.at + edges.count - run * PACE_RUN) > 1)
            return false;
    }
    size_t end = edges.count;
    while (end >= PACE_RUN && count_usual(recovery, edges.at + end - PACE_RUN) < PACE_RUN - 2)
        end--;
    if (end < PACE_RUN && recovery->just_studied)
        return false;
    *limit = MIN(*limit, end < PACE_RUN ? edges.at[0] - 1 : edges.at[end - 2]);
    return true;
}

/* The last edges may be the first of a new pace, which only the next window can show. */
static uint64_t hold_back(const Block *window, Edges edges, uint64_t limit)
{
    if (edges.count <= HELD_EDGES)
        return limit;
    const uint64_t earliest =
        advs_block_position(window, window->count - MIN(window->count, WINDOW));
    return MIN(limit, MAX(edges.at[edges.count - HELD_EDGES - 1], earliest));
}

/* Whether the clock ticks evenly from this edge on, but too fast for its period. */
static bool starts_fast_run(double period, const uint64_t *edges, size_t count)
{
    if (count <= FAST_RUN)
        return false;
    const double pace = (double)(edges[FAST_RUN] - edges[0]) / FAST_RUN;
    bool even = pace < period * FAST_PACE;
    for (int i = 0; even && i + 2 <= FAST_RUN; i++)
        even = advs_is_one_period(2 * pace, edges[i + 2] - edges[i]);
    return even;
}

/* Among the first count edges, drops each that the next one fits better. Gives how many stay. */
static size_t drop_glitches(Recovery *recovery, Edges edges, size_t count)
{
    const double period = recovery->phase.period;
    const size_t before = recovery->has_last;
    edges.at[-1] = recovery->last_edge;
    if (!recovery->kernels.any_closer(edges.at - before, edges.count + before,
                                      (uint64_t)(period * CROWDED_GAP) + 1))
        return count;
    size_t kept = !before && count;
    for (size_t i = kept; i < count; i++) {
        const double gap = (double)(edges.at[i] - (edges.at - 1)[kept]);
        const double next =
            i + 1 < edges.count ? (double)(edges.at[i + 1] - edges.at[i]) : period * 2;
        const bool fits = 2 * gap + next >= 2 * period && gap >= period * LEAST_GAP;
        /* A study may cover two paces. Its phase suits both, but its period only one. */
        if (!fits && edges.at[i] <= recovery->studied_until &&
            starts_fast_run(period, edges.at + i, edges.count - i))
            recovery->fast_until = edges.at[i + FAST_RUN];
        if (fits || edges.at[i] <= recovery->fast_until) {
            edges.at[kept++] = edges.at[i];
        } else if (edges.at[i] >= recovery->quiet_until) {
            recovery->quiet_until = edges.at[i] + (uint64_t)(2 * period);
            advs_post_event(advs_capture_sink(recovery->capture), ADVS_EVENT_CLOCK_GLITCH,
                            AT_POSITION(edges.at[i]), "a stray pulse on the clock %s was ignored",
                            recovery->setup.clock_name);
        }
    }
    return kept;
}

/* At the ends of a run, a word's sample may be there though its edge is not, or the reverse. */
static void fit_ends(const Recovery *recovery, Edges *edges, const Block *window, bool last_window)
{
    const int64_t offset = recovery->phase.offset, period = (int64_t)(recovery->phase.period + 0.5);
    const uint64_t start = advs_block_position(window, 0);
    const uint64_t end = advs_block_position(window, window->count - 1);
    const bool extend = recovery->phase.regular && edges->count;
    if (extend && last_window && offset < -1) {
        const uint64_t last = edges->at[edges->count - 1];
        if ((int64_t)(end - last) >= period + offset && (int64_t)(end - last) <= period)
            edges->at[edges->count++] = last + (uint64_t)period;
    }
    if (extend && !recovery->run_started && edges->at[0] - start <= (uint64_t)(period * 3 / 2)) {
        edges->at[-1] = edges->at[0] - (uint64_t)period; /* which may wrap below zero */
        edges->at--;
        edges->count++;
    }
    for (; edges->count && (int64_t)(edges->at[0] - start) + offset < 0; edges->count--)
        edges->at++;
    while (!window->positions && edges->count &&
           (int64_t)(end - edges->at[edges->count - 1]) < offset)
        edges->count--;
}

static void take_words(Recovery *recovery, const Block *window, Edges edges)
{
    const size_t size = (size_t)window->word_bytes;
    const uint64_t offset = (uint64_t)recovery->phase.offset;
    const uint64_t *times = window->positions, shift = offset - window->first_position;
    const uint8_t *samples = window->data;
    uint8_t *out = recovery->words;
    if (!times) {
        recovery->kernels.pick_words(out, samples, edges.at, edges.count, shift, (int)size);
        return;
    }
    for (size_t i = 0, at = 0; i < edges.count; i++) {
        while (at + 1 < window->count && times[at + 1] <= edges.at[i] + offset)
            at++;
        memcpy(out + i * size, samples + at * size, sizeof(uint64_t));
    }
}

/* Keeps the samples that edges after limit may need. */
static void retire(Recovery *recovery, const Block *window, uint64_t limit)
{
    /* Bounce is judged by the pulses before it. */
    const int64_t bounce =
        debounces(recovery) ? (int64_t)(BOUNCE_HISTORY * recovery->phase.period) : 0;
    const uint64_t reach = (uint64_t)MAX(-recovery->phase.offset, bounce);
    size_t low = 0;
    for (size_t high = window->count; high - low > 1;) {
        const size_t middle = (low + high) / 2;
        if (advs_block_position(window, middle) + reach <= limit)
            low = middle;
        else
            high = middle;
    }
    if (window->count - low > CAPACITY / 2 && recovery->settled)
        low = window->count - CAPACITY / 2;
    if (window->count == CAPACITY)
        low = MAX(low, WINDOW);
    advs_block_advance(&recovery->backlog.waiting, low);
    recovery->seen = window->count - low;
    recovery->done = MAX(limit, recovery->run_started ? recovery->done : 0);
    recovery->run_started = true;
}

static void end_run(Recovery *recovery)
{
    advs_backlog_end_run(&recovery->backlog);
    recovery->seen = 0;
    recovery->run_started = recovery->has_last = false;
}

/* The block may be empty. */
static Block use_window(Recovery *recovery, const Block *window, bool last_window)
{
    const Phase *phase = &recovery->phase;
    const bool filtering = recovery->filter_glitches && phase->regular;
    const uint64_t end = advs_block_position(window, window->count - 1);
    const uint64_t margin =
        (uint64_t)MAX(phase->offset, 0) + (filtering ? (uint64_t)(2 * phase->period) : 0);
    uint64_t limit = last_window ? end : end - MIN(margin, end);
    Edges edges = find_edges(recovery, window);
    const bool new_pace = recovery->settled && pace_changes(recovery, edges, &limit);
    if (new_pace) {
        recovery->settled = last_window = false;
        recovery->study_size = FIRST_STUDY;
    } else if (!last_window) {
        limit = hold_back(window, edges, limit);
    }
    recovery->just_studied = false;
    size_t count = edges.count;
    while (count && edges.at[count - 1] > limit)
        count--;
    edges.count = filtering ? drop_glitches(recovery, edges, count) : count;
    if (edges.count) {
        recovery->last_edge = edges.at[edges.count - 1];
        recovery->has_last = true;
    }
    /* The next edge is not to be measured against this one with the new period. */
    recovery->has_last &= !new_pace;
    fit_ends(recovery, &edges, window, last_window);
    take_words(recovery, window, edges);
    if (edges.count && (int64_t)(edges.at[0] - advs_block_position(window, 0)) < 0)
        edges.at[0] = advs_block_position(window, 0);
    if (last_window)
        end_run(recovery);
    else
        retire(recovery, window, limit);
    return (Block){recovery->words, edges.count, window->word_bytes, edges.count ? edges.at[0] : 0,
                   edges.at};
}

static AdvsStatus next_window(Recovery *recovery, Block *block, AdvsError *error)
{
    if (!recovery->settled && !recovery->bypassed && !recovery->just_studied)
        TRY(study(recovery, error));
    /* What has been studied in vain is used all at once. */
    const size_t size =
        recovery->settled ? MIN(recovery->seen + WINDOW, CAPACITY) : recovery->study_size;
    Block window;
    TRY(advs_backlog_gather(&recovery->backlog, size, &window, error));
    if (!window.count)
        return ADVS_END;
    recovery->any_sample = true;
    if (recovery->bypassed) {
        *block = window;
        end_run(recovery);
    } else {
        *block = use_window(recovery, &window, window.count < size);
    }
    return ADVS_OK;
}

AdvsStatus advs_recovery_read(Recovery *recovery, Block *block, AdvsError *error)
{
    do {
        const AdvsStatus status = next_window(recovery, block, error);
        if (status == ADVS_END && recovery->any_sample && !recovery->any_word &&
            !advs_capture_is_stopped(recovery->capture))
            return FAIL(error, ADVS_ERR_NO_SIGNAL,
                        "the clock %s never ticks; check its probe and `pins`. If the capture "
                        "was taken on that clock, leave it unwired",
                        recovery->setup.clock_name);
        TRY(status);
    } while (!block->count);
    block->after_gap = recovery->backlog.after_gap;
    recovery->backlog.after_gap = false;
    recovery->any_word = true;
    return ADVS_OK;
}
