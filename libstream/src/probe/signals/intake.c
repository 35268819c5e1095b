#include "probe/signals/intake.h"

#include <stdlib.h>

#include "capture/words.h"

enum {
    GLANCE_SHARE = 8,             /* a glance holds an eighth: over 20 active lines of 1080p */
    MOST_WIDE_CHANGES = 4 << 20,  /* 64 MB, and half a second of parsing */
    LONGEST_IDLE_START = 1 << 16, /* samples; no line is longer, so a flat one keeps its length */
    QUIET_CHANGES = 2,            /* a start-up, or a stray pulse */
    /* A slow bus changes so seldom that a whole stretch of samples would show too little of it. It
     * is kept as changes instead, until there are enough. */
    SPARSE_CHANGES = 4096,
    AMPLE_CHANGES = 1 << 16,
};

/* About a second of inflating, after which an answer matters more than a longer search. */
static const uint64_t MOST_SAMPLES_READ = UINT64_C(1) << 30;
static const uint64_t MOST_CHANGES_READ = UINT64_C(1) << 25;

AdvsStatus advs_intake_start(Intake *intake, AdvsCapture *capture, const CaptureHeader *header,
                             Channels *channels, CpuLevel cpu, AdvsError *error)
{
    *intake = (Intake){{channels, !header->timed || header->steps_are_samples}, capture};
    intake->is_timed = header->timed;
    Recording *recording = &intake->recording;
    recording->trace = (Trace){.rate = header->step_rate, .cpu = cpu};
    if (channels->count > MAX_BITS && advs_capture_lists_changes(capture)) {
        if (advs_recording_widen(recording))
            intake->levels = calloc(recording->column_count + 1, sizeof(*intake->levels));
        return intake->levels ? ADVS_OK : FAIL_MEMORY(error);
    }
    Selection selection = {0};
    channels->count = MIN(channels->count, MAX_BITS);
    for (; selection.wanted.count < (int)channels->count; selection.wanted.count++)
        selection.wanted.channels[selection.wanted.count] = selection.wanted.count;
    TRY(advs_capture_select(capture, &selection, error));
    for (int i = 0; i < selection.wanted.count; i++) {
        recording->bit_of[i] = selection.bit[i];
        intake->traced |= BIT(selection.bit[i]);
    }
    return ADVS_OK;
}

void advs_intake_release(Intake *intake)
{
    advs_recording_release(&intake->recording);
    free(intake->levels);
    *intake = (Intake){0};
}

void advs_intake_plan(Intake *intake, Look look)
{
    intake->look = look;
    intake->is_skipping = look == LOOK_FURTHER;
    intake->quiet = 0;
    FOR_EACH_BIT (bit, intake->traced)
        intake->quiet |= intake->recording.trace.edges[bit] <= QUIET_CHANGES ? BIT(bit) : 0;
    intake->ended |= intake->is_skipping && !intake->levels && !intake->quiet;
}

/* How many words at the start of the block have these bits as level has them. */
static size_t count_still(const Block *block, uint64_t level, uint64_t bits)
{
    enum { STRIDE = 64 };
    const size_t size = (size_t)block->word_bytes;
    for (size_t i = 0; i < block->count; i++) {
        if ((advs_block_word(block, i) ^ level) & bits)
            return i;
        const uint8_t *at = block->data + i * size;
        while (i % STRIDE == 0 && i + STRIDE < block->count &&
               !memcmp(at, at + size, STRIDE * size)) {
            i += STRIDE;
            at += STRIDE * size;
        }
    }
    return block->count;
}

static bool make_room(Intake *intake, size_t count, bool with_positions)
{
    Trace *trace = &intake->recording.trace;
    if (!trace->words) {
        /* Untouched pages cost nothing, and growing would copy them. */
        trace->words = advs_alloc_large(MOST_TRACED_SAMPLES * sizeof(uint64_t));
    }
    return trace->words &&
           (!with_positions || advs_reserve(&trace->positions, &intake->position_capacity,
                                            trace->count + count, sizeof(uint64_t)));
}

static size_t word_limit(const Intake *intake)
{
    const Recording *recording = &intake->recording;
    if (recording->trace.positions && !intake->is_timed)
        return AMPLE_CHANGES;
    const size_t most = intake->is_timed ? MOST_TRACED_CHANGES : MOST_TRACED_SAMPLES;
    return intake->look == LOOK_GLANCE ? most / GLANCE_SHARE : most;
}

static void take(Intake *intake, size_t count)
{
    if (!count)
        return;
    intake->last_word = advs_block_word(&intake->block, count - 1) & intake->traced;
    intake->reached = advs_block_position(&intake->block, count - 1);
    advs_block_advance(&intake->block, count);
}

static void widen_words(uint64_t *words, const Block *block, size_t count, uint64_t bits)
{
    const size_t size = (size_t)block->word_bytes, slack = sizeof(*words);
    size_t i = 0;
    for (; i + slack < count; i++) {
        uint64_t word;
        memcpy(&word, block->data + i * size, sizeof(word));
        words[i] = word & bits;
    }
    for (; i < count; i++)
        words[i] = advs_block_word(block, i) & bits;
}

/* Keeps a word for each change of a sampled file, and then one that marks the end. */
static bool keep_changes(Intake *intake)
{
    Trace *trace = &intake->recording.trace;
    while (intake->block.count && trace->count < AMPLE_CHANGES) {
        const size_t still = count_still(&intake->block, intake->last_word, intake->traced);
        take(intake, MIN(still + 1, intake->block.count));
        if (!make_room(intake, 1, true))
            return false;
        trace->count -=
            trace->count > 1 && trace->words[trace->count - 1] == trace->words[trace->count - 2];
        trace->positions[trace->count] = intake->reached - intake->origin;
        trace->words[trace->count++] = intake->last_word;
    }
    return true;
}

/* Turns a full stretch of samples into its changes, if they are few. */
static bool pack_if_sparse(Intake *intake)
{
    Trace *trace = &intake->recording.trace;
    size_t changes = 0;
    for (size_t i = 1; i < trace->count && changes < SPARSE_CHANGES; i++)
        changes += trace->words[i] != trace->words[i - 1];
    if (changes == SPARSE_CHANGES)
        return true;
    const size_t count = trace->count;
    trace->count = 0;
    if (!make_room(intake, changes + 2, true))
        return false;
    for (size_t i = 0; i < count; i++) {
        if (i && i + 1 < count && trace->words[i] == trace->words[trace->count - 1])
            continue;
        trace->positions[trace->count] = i;
        trace->words[trace->count++] = trace->words[i];
    }
    return true;
}

static void start_again(Intake *intake)
{
    Trace *trace = &intake->recording.trace;
    free(trace->positions);
    trace->positions = NULL;
    trace->count = intake->position_capacity = 0;
    intake->is_skipping = false;
}

static bool keep_words(Intake *intake)
{
    Trace *trace = &intake->recording.trace;
    Block *block = &intake->block;
    if (intake->is_skipping) {
        const uint64_t before = intake->last_word;
        const size_t still = count_still(block, before, intake->quiet);
        take(intake, still);
        if (!block->count)
            return true;
        start_again(intake);
        if (!make_room(intake, 1, block->positions))
            return false;
        intake->origin = block->positions ? 0 : intake->reached;
        if (block->positions)
            trace->positions[0] = intake->reached;
        trace->words[trace->count++] = intake->last_word;
    }
    if (trace->positions && !block->positions)
        return keep_changes(intake);
    size_t count = MIN(block->count, word_limit(intake) - trace->count);
    if (!block->positions && !intake->has_moved) {
        const uint64_t level = trace->count ? intake->last_word : advs_block_word(block, 0);
        const size_t still = count_still(block, level, intake->traced);
        const size_t room = LONGEST_IDLE_START - MIN(trace->count, LONGEST_IDLE_START);
        const size_t dropped = still - MIN(still, room);
        intake->has_moved = still < block->count;
        intake->origin += dropped;
        take(intake, dropped);
        count = MIN(count, block->count);
    }
    if (!make_room(intake, count, block->positions))
        return false;
    widen_words(trace->words + trace->count, block, count, intake->traced);
    if (block->positions)
        memcpy(trace->positions + trace->count, block->positions, count * sizeof(uint64_t));
    trace->count += count;
    take(intake, count);
    return trace->count < MOST_TRACED_SAMPLES || pack_if_sparse(intake);
}

/* The columns forget their steps, and start from the levels that they have now. */
static void restart_columns(Intake *intake, uint64_t position)
{
    Recording *recording = &intake->recording;
    for (size_t i = 0; i < recording->column_count; i++) {
        recording->columns[i].first_value = intake->levels[i];
        recording->columns[i].count = 0;
    }
    recording->start = position - (position > 0);
    intake->step_count = 0;
    intake->is_skipping = false;
}

static bool keep_steps(Intake *intake)
{
    Recording *recording = &intake->recording;
    Changes *changes = &intake->changes;
    for (const Change *change = changes->list; change < changes->list + changes->count; change++) {
        Column *column = advs_recording_column(recording, change->field, change->part);
        if (intake->is_skipping && column->count <= QUIET_CHANGES)
            restart_columns(intake, change->position);

        intake->levels[column - recording->columns] = change->value;
        if (intake->is_skipping)
            continue;
        if (column->count == column->capacity &&
            !advs_reserve(&column->steps, &column->capacity, column->count + 1, sizeof(Step)))
            return false;
        column->steps[column->count++] = (Step){change->position, change->value};
        intake->step_count++;
    }
    intake->reached = changes->reached;
    recording->end = intake->is_skipping ? recording->end : changes->reached;
    return true;
}

static bool is_full(const Intake *intake)
{
    const size_t share = intake->look == LOOK_GLANCE ? GLANCE_SHARE : 1;
    if (intake->is_skipping)
        return false;
    return intake->levels ? intake->step_count >= MOST_WIDE_CHANGES / share
                          : intake->recording.trace.count >= word_limit(intake);
}

/* Gets the next block or changes, unless the capture or the search is at its end. */
static AdvsStatus fetch(Intake *intake, AdvsError *error)
{
    const bool has_any = intake->amount_read > 0;
    const AdvsStatus status =
        intake->levels
            ? advs_capture_read_changes(intake->capture, &intake->changes, &intake->damage)
            : advs_capture_read(intake->capture, &intake->block, &intake->damage);
    if (status != ADVS_OK)
        intake->block.count = 0;
    /* What came before damage or a gap will do; the decoder meets them in its turn. */
    intake->ended = status == ADVS_END || (has_any && status == ADVS_ERR_INPUT);
    if (intake->ended)
        return ADVS_OK;
    if (status < 0)
        return FAIL(error, status, "%s", intake->damage.message);
    TRY(status);
    const bool is_timed = intake->levels || intake->is_timed;
    intake->amount_read += intake->levels ? intake->changes.count + 1 : intake->block.count;
    intake->ended =
        has_any && (intake->changes.after_gap || intake->block.after_gap ||
                    intake->amount_read > (is_timed ? MOST_CHANGES_READ : MOST_SAMPLES_READ));
    return ADVS_OK;
}

AdvsStatus advs_intake_read(Intake *intake, AdvsError *error)
{
    while (!intake->ended && !is_full(intake)) {
        if (!intake->block.count)
            TRY(fetch(intake, error));
        if (!intake->ended && !(intake->levels ? keep_steps(intake) : keep_words(intake)))
            return FAIL_MEMORY(error);
    }
    if (intake->is_skipping || intake->levels)
        return ADVS_OK;
    return advs_trace_find_edges(&intake->recording.trace) ? ADVS_OK : FAIL_MEMORY(error);
}
