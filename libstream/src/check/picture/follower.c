#include "check/picture/follower.h"

#include <stdlib.h>

enum {
    NEXT_ROWS = 4, /* tried after a loss; beyond them, the next field is waited for */
    MOST_CANDIDATES = NEXT_ROWS + 4,
    SPOTS = 16,
    SLIP = 16,            /* words that a line may be off its time and still be looked for first */
    FARTHEST_CLIMB = 256, /* from where a smooth line begins to fit */
    LEAST_OVERLAP = 24,   /* of a line that an end of the capture cuts, in words */
    /* A line that is one word off has as many errors as edges. It fits with this part of them. */
    EDGE_SHARE = 8,
    /* Another row of the card is wrong in a quarter of its bits. A line holds with this part. */
    BIT_SHARE = 8,
    LONGEST_GAP = 4 << 20, /* that is remembered, which bounds the words kept */
};

/* A row that may come next, with a few of its words for a quick test. */
typedef struct Candidate {
    int row, spots[SPOTS], allowed;
    uint64_t values[SPOTS], known[SPOTS];
} Candidate;

typedef struct Candidates {
    int count;
    Candidate list[MOST_CANDIDATES];
} Candidates;

static int second_field(const Follower *follower)
{
    return follower->interlaced ? (follower->guide->height + 1) / 2 : follower->guide->height;
}

int advs_follower_turn(const Follower *follower, int row)
{
    return follower->interlaced ? row % 2 * second_field(follower) + row / 2 : row;
}

static int row_of_turn(const Follower *follower, int turn)
{
    const int height = follower->guide->height, second = second_field(follower);
    turn = (turn % height + height) % height;
    return !follower->interlaced ? turn : turn < second ? 2 * turn : 2 * (turn - second) + 1;
}

static int row_after(const Follower *follower, int turns)
{
    return row_of_turn(follower, advs_follower_turn(follower, follower->line.row) +
                                     turns * follower->direction);
}

/* Which of the gaps lies between the last line and the next. */
static int gap_kind(const Follower *follower)
{
    const int later = follower->direction > 0 ? row_after(follower, 1) : follower->line.row;
    return later == 0 ? 1 : later == 1 && follower->interlaced ? 2 : 0;
}

static Line cut(const Follower *follower, const Words *words, int64_t start, int row)
{
    const int width = follower->guide->words;
    return (Line){start, row, (int)MIN(MAX(words->first - start, 0), width),
                  (int)MAX(MIN(words->end - start, width), 0)};
}

/* Counts the line's known bits that differ from those at other, which is the capture or not. */
static uint64_t count(const Follower *follower, const Line *line, const uint8_t *other, int spared)
{
    Rows *guide = follower->guide;
    const Row row = advs_row(guide, line->row);
    const size_t at = (size_t)line->from * (size_t)guide->word_bytes;
    const size_t size = (size_t)MAX(line->to - line->from - spared, 0) * (size_t)guide->word_bytes;
    return guide->kernels->check.count_differences(other, row.values + at, row.known + at, size);
}

static uint64_t count_errors(const Follower *follower, const Words *words, const Line *line)
{
    return line->to > line->from
               ? count(follower, line, advs_words_at(words, line->start + line->from), 0)
               : 0;
}

static uint64_t count_edges(const Follower *follower, const Line *line)
{
    const Row row = advs_row(follower->guide, line->row);
    const int lag = MIN(follower->guide->maker.model.map.words, line->to - line->from);
    return count(follower, line, row.values + (line->from + lag) * follower->guide->word_bytes,
                 lag);
}

static uint64_t count_bits(const Follower *follower, const Line *line)
{
    Rows *guide = follower->guide;
    const uint8_t *known = advs_row(guide, line->row).known + line->from * guide->word_bytes;
    return guide->kernels->check.count_differences(
        known, guide->zeros, known, (size_t)(line->to - line->from) * (size_t)guide->word_bytes);
}

/* A few steps between black and white, as of the card's border, are also found at a line's end. */
static bool has_detail(const Follower *follower, const Line *line)
{
    enum { PLAIN_STEPS = 6 };
    const Maker *maker = &follower->guide->maker;
    const int step = advs_count_bits(maker->probing.channels) * maker->model.map.words;
    return count_edges(follower, line) > (uint64_t)MAX(PLAIN_STEPS * step, LEAST_OVERLAP);
}

static bool fits(const Follower *follower, const Line *line, uint64_t errors)
{
    return !errors ||
           (double)errors <= 1 + (double)count_edges(follower, line) / EDGE_SHARE +
                                 2 * follower->noise * (double)count_bits(follower, line);
}

uint64_t advs_follower_place(Follower *follower, const Words *words, int64_t start, int row)
{
    follower->line = cut(follower, words, start, row);
    follower->errors = count_errors(follower, words, &follower->line);
    follower->searched = follower->stray = 0;
    return follower->errors;
}

int64_t advs_follower_line_score(const Follower *follower)
{
    return (int64_t)count_bits(follower, &follower->line) - (int64_t)follower->errors * BIT_SHARE;
}

static void add_candidate(Candidates *candidates, const Follower *follower, int row)
{
    for (int i = 0; i < candidates->count; i++) {
        if (candidates->list[i].row == row)
            return;
    }
    Rows *guide = follower->guide;
    const Row words = advs_row(guide, row);
    const Words values = {words.values, guide->word_bytes, 0, guide->words};
    const Words known = {words.known, guide->word_bytes, 0, guide->words};
    Candidate *candidate = &candidates->list[candidates->count++];
    int bits = 0;
    candidate->row = row;
    for (int i = 0; i < SPOTS; i++) {
        /* Steps of the golden ratio spread them, and keep out of step with any pattern. */
        const int spot = (int)((uint64_t)(0x9E3779B9U * (unsigned)(i + 1)) * guide->words >> 32);
        candidate->spots[i] = spot;
        candidate->values[i] = advs_word(&values, spot);
        candidate->known[i] = advs_word(&known, spot);
        bits += advs_count_bits(candidate->known[i]);
    }
    candidate->allowed = 2 + (int)(bits * (1.0 / (2 * BIT_SHARE) + 3 * follower->noise));
}

/* The nearest row, in the direction of travel, that is not like the last one. */
static int next_different_row(const Follower *follower)
{
    const Reference *reference = &follower->guide->maker.model.reference;
    int turns = 1;
    while (turns < reference->height &&
           advs_reference_same_rows(reference, follower->line.row, row_after(follower, turns)))
        turns++;
    return row_after(follower, turns);
}

static void list_candidates(Candidates *candidates, const Follower *follower)
{
    const int last = follower->direction > 0 ? 0 : -1;
    candidates->count = 0;
    for (int turns = 1; turns <= NEXT_ROWS; turns++)
        add_candidate(candidates, follower, row_after(follower, turns));
    add_candidate(candidates, follower, row_of_turn(follower, last));
    add_candidate(candidates, follower, row_of_turn(follower, second_field(follower) + last));
    if (follower->rows_repeat) {
        add_candidate(candidates, follower, follower->line.row);
        add_candidate(candidates, follower, next_different_row(follower));
    }
}

static bool may_fit(const Candidate *candidate, const Words *words, int64_t start)
{
    int wrong = 0;
    for (int i = 0; i < SPOTS && wrong <= candidate->allowed; i++) {
        const int64_t index = start + candidate->spots[i];
        if (index >= words->first && index < words->end)
            wrong += advs_count_bits((advs_word(words, index) ^ candidate->values[i]) &
                                     candidate->known[i]);
    }
    return wrong <= candidate->allowed;
}

/* A place for a line, and how well it fits there. */
typedef struct Placing {
    Line line;
    uint64_t errors, misses; /* the second counts bits that are not sure, too */
} Placing;

/* Within a tolerance, a smooth row has no errors at several places. It is likeliest at one. */
static bool improve(Placing *best, const Follower *follower, const Words *words, const Line *line,
                    uint64_t errors)
{
    Rows *guide = follower->guide;
    const size_t at = (size_t)line->from * (size_t)guide->word_bytes;
    const uint64_t misses = guide->kernels->check.count_differences(
        advs_words_at(words, line->start + line->from), advs_row(guide, line->row).values + at,
        guide->probed, (size_t)(line->to - line->from) * (size_t)guide->word_bytes);
    if (errors > best->errors || (errors == best->errors && misses >= best->misses))
        return false;
    *best = (Placing){*line, errors, misses};
    return true;
}

void advs_follower_settle(Follower *follower, const Words *words)
{
    const Line first = follower->line;
    Placing best = {first, UINT64_MAX};
    for (int i = 0; i <= 2 * SLIP; i++) {
        const Line line =
            cut(follower, words, first.start + (i % 2 ? (i + 1) / 2 : -i / 2), first.row);
        if (line.to - line.from >= first.to - first.from)
            improve(&best, follower, words, &line, count_errors(follower, words, &line));
    }
    advs_follower_place(follower, words, best.line.start, best.line.row);
}

/* A row of one colour fits anywhere in blanking of that colour. */
static bool is_visible(const Follower *follower, const Words *words, const Line *line)
{
    const Probing *probing = &follower->guide->maker.probing;
    const int64_t first = line->start + line->from, last = line->start + line->to - 1;
    const int64_t before = MAX(first - 1, words->first), after = MIN(last + 1, words->end - 1);
    const uint64_t channels = probing->channels | probing->steady;
    return count_edges(follower, line) ||
           (((advs_word(words, first) ^ advs_word(words, before)) & channels) &&
            ((advs_word(words, last) ^ advs_word(words, after)) & channels));
}

static bool try_place(const Follower *follower, const Candidates *candidates, const Words *words,
                      int64_t start, Placing *best)
{
    bool improved = false;
    for (const Candidate *next = candidates->list; next < candidates->list + candidates->count;
         next++) {
        if (!may_fit(next, words, start))
            continue;
        const Line line = cut(follower, words, start, next->row);
        const bool is_whole = line.to - line.from == follower->guide->words;
        if (!is_whole && line.to - line.from < LEAST_OVERLAP)
            continue;
        const uint64_t errors = count_errors(follower, words, &line);
        /* A row that cannot be seen may be the next, but says nothing of any that were lost. */
        if (errors <= best->errors && fits(follower, &line, errors) &&
            (is_whole || has_detail(follower, &line)) &&
            ((next == candidates->list && follower->searched >= follower->gaps[0]) ||
             is_visible(follower, words, &line)))
            improved |= improve(best, follower, words, &line, errors);
    }
    return improved;
}

static bool is_stray(const Follower *follower, const Words *words, int64_t index)
{
    const Probing *probing = &follower->guide->maker.probing;
    if (index - MAX_GROUP_WORDS < words->first || index >= words->end)
        return false;
    const uint64_t word = advs_word(words, index);
    if (probing->steady)
        return (word & probing->steady) == probing->steady_levels;
    return (word ^ advs_word(words, index - MAX_GROUP_WORDS)) & probing->channels;
}

static void note_loss(Follower *follower, int64_t lines, int64_t stray_words)
{
    if (!follower->lost_lines && !follower->stray_words)
        follower->before_loss = follower->line;
    follower->lost_lines += lines;
    follower->stray_words += stray_words;
}

/* Whether the words that were passed over are video, on the way to a line that far off. */
static bool has_strayed(const Follower *follower, int64_t gap)
{
    const Rows *guide = follower->guide;
    const int64_t period = follower->gaps[0];
    const bool has_room = period && !gap_kind(follower) && gap > period + guide->words / 2;
    if (guide->maker.probing.steady || has_room)
        return follower->stray > guide->words / 4 + SLIP;
    /* With no DE to go by, blanking may hold codes or junk, though not half a picture of it. */
    return follower->stray > (int64_t)guide->words * guide->height / 2;
}

/* Only a line that was seen at its place shows how far apart lines are. */
static Step accept(Follower *follower, Line line, uint64_t errors, bool was_seen)
{
    const int height = follower->guide->height;
    const int64_t gap = llabs(line.start - follower->line.start), period = follower->gaps[0];
    int64_t *usual = &follower->gaps[gap_kind(follower)];
    const int turns = follower->direction * (advs_follower_turn(follower, line.row) -
                                             advs_follower_turn(follower, follower->line.row));
    const int skipped = follower->rows_repeat ? 0 : (turns - 1 + 2 * height) % height;
    const int64_t absent_frames =
        *usual && period && !follower->rows_repeat ? (gap - *usual) / (period * height) : 0;
    if (has_strayed(follower, gap))
        note_loss(follower, 0, follower->stray);
    if (skipped || absent_frames > 0)
        note_loss(follower, skipped + MAX(absent_frames, 0) * height, 0);
    else if (was_seen && gap <= LONGEST_GAP &&
             !(usual == follower->gaps && period && gap > 2 * period)) {
        follower->uneven_gaps += *usual && gap != *usual;
        *usual = gap;
    }
    follower->line = line;
    follower->errors = errors;
    follower->searched = follower->stray = 0;
    return STEP_FOUND;
}

/* After a lost word, a line with no blanking starts before the last one should have ended. */
static int64_t nearest_place(const Follower *follower)
{
    const int width = follower->guide->words;
    return MAX(follower->searched, width - MIN(SLIP, width / 4));
}

int64_t advs_follower_needs(const Follower *follower)
{
    return follower->line.start + nearest_place(follower);
}

/* Rules out places up to that distance from the last line, or as far as the words reach. */
static Step search(Follower *follower, const Words *words, bool are_all, int64_t farthest)
{
    const int width = follower->guide->words, direction = follower->direction;
    Candidates candidates;
    list_candidates(&candidates, follower);
    follower->searched = nearest_place(follower);
    for (; follower->searched <= farthest; follower->searched++) {
        const int64_t start = follower->line.start + direction * follower->searched;
        if (!are_all && start + width + FARTHEST_CLIMB > words->end)
            return STEP_NEEDS_MORE;
        if (start >= words->end || start + width <= words->first)
            break;
        Placing best = {.errors = UINT64_MAX};
        if (follower->searched < width) {
            /* So near, a row of one colour would fit within the line before it. */
            Line near = cut(follower, words, start, row_after(follower, 1));
            if (!has_detail(follower, &near))
                continue;
        }
        if (try_place(follower, &candidates, words, start, &best)) {
            /* Where the picture is smooth, a line begins to fit a little before its place. */
            for (int n = 1, last = SLIP;
                 n <= MIN(last, FARTHEST_CLIMB) && (best.errors || best.misses); n++) {
                if (try_place(follower, &candidates, words, start + direction * n, &best))
                    last = n + SLIP;
            }
            return accept(follower, best.line, best.errors,
                          is_visible(follower, words, &best.line));
        }
        follower->stray += is_stray(follower, words, direction > 0 ? start : start + width - 1);
    }
    return STEP_OVER;
}

/* Lines that were due before the capture's end are lost. Those before its start may never have
 * been sent. */
static void finish(Follower *follower, const Words *words)
{
    const int64_t period = follower->gaps[0];
    /* A line that the capture cuts may go unrecognised, as may the last rows of a guessed size. */
    if (has_strayed(follower, 0) && follower->stray > 2 * follower->guide->words &&
        !(follower->direction < 0 && follower->guide->maker.model.reference.size_is_guess))
        note_loss(follower, 0, follower->stray);
    if (follower->direction < 0 || !period || follower->rows_repeat)
        return;
    const int turn = advs_follower_turn(follower, follower->line.row);
    const int end =
        turn < second_field(follower) ? second_field(follower) : follower->guide->height;
    const int64_t due = (words->end - follower->line.start - follower->guide->words) / period;
    if (MIN(due, end - 1 - turn) > 0)
        note_loss(follower, MIN(due, end - 1 - turn), 0);
}

Step advs_follower_step(Follower *follower, const Words *words, bool are_all)
{
    const int64_t gap = follower->gaps[gap_kind(follower)];
    if (gap && follower->searched <= gap) {
        const int64_t start = follower->line.start + follower->direction * gap;
        if (!are_all && start + follower->guide->words + SLIP + FARTHEST_CLIMB > words->end)
            return STEP_NEEDS_MORE;
        const Line line = cut(follower, words, start, row_after(follower, 1));
        const uint64_t errors = count_errors(follower, words, &line);
        const bool is_there = line.to > line.from;
        if (is_there && !errors)
            return accept(follower, line, errors, false);
        if (is_there && fits(follower, &line, errors)) {
            /* The next row, or this one a word away, may fit better still. */
            Follower near = *follower;
            near.searched = gap - MIN(SLIP, gap / 4);
            if (errors > 1 && 4 * errors * EDGE_SHARE > count_edges(follower, &line) &&
                search(&near, words, are_all, gap + SLIP) == STEP_FOUND && 2 * near.errors < errors)
                return accept(follower, near.line, near.errors, true);
            return accept(follower, line, errors, false);
        }
        if (search(follower, words, are_all, gap + SLIP) == STEP_FOUND)
            return STEP_FOUND;
        if (line.to - line.from >= LEAST_OVERLAP &&
            errors * BIT_SHARE <= count_bits(follower, &line))
            return accept(follower, line, errors, false);
    }
    const Step step =
        search(follower, words, are_all, follower->reach ? follower->reach : INT64_MAX);
    if (step == STEP_OVER)
        finish(follower, words);
    return step;
}
