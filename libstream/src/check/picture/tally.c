#include "check/picture/tally.h"

#include <limits.h>
#include <stdlib.h>

static bool is_same_probing(const Probing *a, const Probing *b)
{
    bool same = a->channels == b->channels && a->inverted == b->inverted && a->steady == b->steady;
    FOR_EACH_BIT (channel, a->channels)
        same &= a->pin[channel] == b->pin[channel];
    return same;
}

AdvsStatus advs_tally_init(Tally *tally, const Survey *survey, const Kernels *kernels,
                           int word_bytes, Views *views, AdvsError *error)
{
    const int width = advs_model_line_words(&survey->model);
    const size_t groups = (size_t)width / SAMPLE_GROUP + 1;
    tally->follower = survey->follower;
    tally->follower.guide =
        advs_rows_new(&survey->model, &survey->guide, kernels, word_bytes, 0, width);
    tally->wanted =
        is_same_probing(&survey->guide, &survey->wanted)
            ? tally->follower.guide
            : advs_rows_new(&survey->model, &survey->wanted, kernels, word_bytes, 0, width);
    FOR_EACH_BIT (channel,
                  survey->guide.channels & ~(survey->guide.inverted ^ survey->wanted.inverted))
        tally->sound |=
            survey->guide.pin[channel] == survey->wanted.pin[channel] ? BIT(channel) : 0;
    for (SyncPin pin = SYNC_PIN_HS; pin <= SYNC_PIN_VS; pin++)
        tally->unmoved |= advs_mask_of(survey->sync.bit[pin]);
    tally->burst_area = (Area){INT_MAX, INT_MAX};
    tally->views = views;
    tally->carry.words.word_bytes = word_bytes;
    tally->visits = calloc((size_t)survey->model.reference.height, sizeof(*tally->visits));
    tally->wrong = malloc(groups * SAMPLE_GROUP * (size_t)word_bytes);
    tally->plane = malloc(2 * groups * sizeof(uint64_t));
    return tally->follower.guide && tally->wanted && tally->visits && tally->wrong && tally->plane
               ? ADVS_OK
               : FAIL_MEMORY(error);
}

void advs_tally_release(Tally *tally)
{
    if (tally->wanted != tally->follower.guide)
        advs_rows_free(&tally->wanted);
    advs_rows_free(&tally->follower.guide);
    free(tally->visits);
    free(tally->wrong);
    free(tally->plane);
    free(tally->carry.bytes);
    free(tally->carry.positions);
    *tally = (Tally){0};
}

static size_t groups_in(const Line *line)
{
    return (size_t)(line->to - line->from + SAMPLE_GROUP - 1) / SAMPLE_GROUP;
}

/* Puts the line's bits of (a ^ b) & known in wrong, filled up to whole groups. Gives the channels
 * that have any. */
static uint64_t mark(Tally *tally, const Line *line, const uint8_t *restrict a,
                     const uint8_t *restrict b, const uint8_t *restrict known)
{
    const size_t word_bytes = (size_t)tally->wanted->word_bytes, group = SAMPLE_GROUP * word_bytes;
    const size_t size = (size_t)(line->to - line->from) * word_bytes;
    uint8_t *restrict wrong = tally->wrong, any[SAMPLE_GROUP * sizeof(uint64_t)] = {0};
    for (size_t i = 0; i < size; i++)
        wrong[i] = (a[i] ^ b[i]) & known[i];
    memset(wrong + size, 0, groups_in(line) * group - size);
    for (size_t start = 0; start < size; start += group) {
        for (size_t i = 0; i < group; i++)
            any[i] |= wrong[start + i];
    }
    uint64_t channels = 0;
    for (int i = 0; i < SAMPLE_GROUP; i++)
        channels |= advs_word(&(Words){any, (int)word_bytes, 0, SAMPLE_GROUP}, i);
    return channels;
}

/* Takes one channel of the marks into plane, and counts those that are within mask. */
static uint64_t count_marks(Tally *tally, const Line *line, int channel, const uint64_t *mask)
{
    const Kernels *kernels = tally->wanted->kernels;
    kernels->sampling.take_bit(tally->plane, tally->wrong, groups_in(line),
                               tally->wanted->word_bytes, channel);
    return kernels->check.count_differences(tally->plane, tally->wanted->zeros,
                                            mask ? mask : tally->plane, 8 * groups_in(line));
}

static void count_compared(Tally *tally, const Line *line, uint64_t times)
{
    const uint8_t *known =
        advs_row(tally->wanted, line->row).known + line->from * tally->wanted->word_bytes;
    const uint64_t channels = mark(tally, line, known, tally->wanted->zeros, known);
    FOR_EACH_BIT (channel, channels)
        tally->channels[channel].compared += times * count_marks(tally, line, channel, NULL);
}

/* Clears the bits of clear for errors that do not stand alone. */
static void find_bursts(Tally *tally, const Line *line, const uint8_t *known_bytes, uint64_t *clear)
{
    const int count = line->to - line->from, word_bytes = tally->wanted->word_bytes;
    const Words wrong = {tally->wrong, word_bytes, 0, count};
    const Words known = {known_bytes, word_bytes, 0, count};
    const bool is_rounded = tally->wanted->maker.model.look.tolerance > 0;
    Area *area = &tally->burst_area;
    memset(clear, 0xFF, 8 * groups_in(line));
    for (int i = 0; i < count; i++) {
        const uint64_t pins = advs_word(&wrong, i) & tally->sound;
        if (!(pins & (pins - 1)))
            continue;
        if (!advs_is_burst(advs_count_bits(pins),
                           advs_count_bits(advs_word(&known, i) & tally->sound))) {
            tally->near_misses += is_rounded;
            clear[i / 64] &= ~((uint64_t)is_rounded << i % 64);
            continue;
        }
        for (int near = MAX(i - BURST_REACH, 0); near <= MIN(i + BURST_REACH, count - 1); near++)
            clear[near / 64] &= ~BIT(near % 64);
        const int x = advs_model_pixel(&tally->wanted->maker.model, line->from + i);
        *area = (Area){MIN(area->left, x), MIN(area->top, line->row), MAX(area->right, x + 1),
                       MAX(area->bottom, line->row + 1)};
        tally->burst_words++;
    }
}

static void note_places(Tally *tally, const Words *words, const Line *line, Score *channel)
{
    for (size_t group = 0; group < groups_in(line) && channel->place_count < FIRST_ERRORS;
         group++) {
        FOR_EACH_BIT (bit, tally->plane[group]) {
            const int word = line->from + (int)(group * SAMPLE_GROUP + bit);
            if (channel->place_count < FIRST_ERRORS)
                channel->places[channel->place_count++] = (AdvsCheckPlace){
                    advs_block_position(&tally->source,
                                        (size_t)(line->start + word - words->first)),
                    tally->frame, line->row, advs_model_pixel(&tally->wanted->maker.model, word)};
        }
    }
}

static bool count_errors(Tally *tally, const Words *words, const Line *line)
{
    const Row row = advs_row(tally->wanted, line->row);
    const int at = line->from * words->word_bytes;
    const uint64_t channels = mark(tally, line, advs_words_at(words, line->start + line->from),
                                   row.values + at, row.known + at);
    uint64_t *clear = tally->plane + groups_in(line);
    const bool has_bursts = advs_count_bits(channels & tally->sound) > 1;
    if (has_bursts)
        find_bursts(tally, line, row.known + at, clear);
    FOR_EACH_BIT (bit, channels) {
        Score *channel = &tally->channels[bit];
        const uint64_t errors = count_marks(tally, line, bit, NULL);
        channel->errors += errors;
        tally->lone_errors[bit] += has_bursts ? count_marks(tally, line, bit, clear) : errors;
        note_places(tally, words, line, channel);
    }
    return channels;
}

static void take_line(Tally *tally, const Words *words)
{
    const Follower *follower = &tally->follower;
    const Line *line = &follower->line;
    tally->lines++;
    tally->words += line->to - line->from;
    if (line->to - line->from == tally->wanted->words)
        tally->visits[line->row]++;
    else
        count_compared(tally, line, 1);
    const bool has_errors =
        (follower->errors || tally->wanted != follower->guide) && count_errors(tally, words, line);
    if (tally->views)
        advs_views_add(tally->views, words, line, has_errors);
}

/* Takes the lines that these words complete. Gives the first word that is still needed. */
static int64_t follow(Tally *tally, const Words *words, bool are_all)
{
    Follower *follower = &tally->follower;
    const int width = follower->guide->words;
    if (!tally->has_started) {
        const Line first = follower->line;
        if (first.start + width > words->end && !are_all)
            return first.start + first.from;
        tally->has_started = true;
        advs_follower_place(follower, words, first.start, first.row);
        if (follower->line.to > follower->line.from)
            take_line(tally, words);
    }
    for (Line last = follower->line; advs_follower_step(follower, words, are_all) == STEP_FOUND;
         last = follower->line) {
        tally->frame += advs_follower_turn(follower, follower->line.row) <
                        advs_follower_turn(follower, last.row);
        tally->field_starts +=
            follower->line.row < last.row && follower->line.start - last.start > 3 * width;
        take_line(tally, words);
    }
    return advs_follower_needs(follower) - MAX_GROUP_WORDS;
}

static int64_t follow_carry(Tally *tally, bool are_all)
{
    const Carry *carry = &tally->carry;
    tally->source = (Block){.positions = carry->positions};
    return follow(tally, &carry->words, are_all);
}

/* Drops what is before "needed", and adds the block's words up to "end". */
static bool move_carry(Carry *carry, const Block *block, const Words *words, int64_t needed,
                       int64_t end)
{
    Words *held = &carry->words;
    const size_t size = (size_t)held->word_bytes;
    const int64_t first =
        MIN(MAX(needed, held->end > held->first ? held->first : words->first), end);
    const size_t kept = (size_t)MAX(held->end - first, 0), total = (size_t)(end - first);
    if (kept && first > held->first) {
        memmove(carry->bytes, advs_words_at(held, first), kept * size);
        memmove(carry->positions, carry->positions + (first - held->first),
                kept * sizeof(uint64_t));
    }
    if (!advs_reserve(&carry->bytes, &carry->capacity, total + 1, size) ||
        !advs_reserve(&carry->positions, &carry->position_capacity, total + 1, sizeof(uint64_t)))
        return false;
    const int64_t from = first + (int64_t)kept;
    memcpy(carry->bytes + kept * size, advs_words_at(words, from), (total - kept) * size);
    for (size_t i = kept; i < total; i++)
        carry->positions[i] = advs_block_position(block, (size_t)(from - words->first) + i - kept);
    *held = (Words){carry->bytes, held->word_bytes, first, end};
    return true;
}

static void watch_sync(Tally *tally, const Block *block)
{
    if (!tally->received)
        tally->first_word = advs_block_word(block, 0);
    for (size_t i = 0; tally->unmoved && i < block->count; i++)
        tally->unmoved &= ~(advs_block_word(block, i) ^ tally->first_word);
}

AdvsStatus advs_tally_add(Tally *tally, const Block *block, AdvsError *error)
{
    const Words words = {block->data, block->word_bytes, tally->received,
                         tally->received + (int64_t)block->count};
    Words *held = &tally->carry.words;
    watch_sync(tally, block);
    tally->received = words.end;
    /* Lines that straddle the cut are completed in the carry, and the rest are read in place. */
    int64_t needed = held->first;
    for (int64_t more = 2 * (int64_t)tally->wanted->words; held->end > held->first; more *= 2) {
        if (!move_carry(&tally->carry, block, &words, needed, MIN(held->end + more, words.end)))
            return FAIL_MEMORY(error);
        needed = follow_carry(tally, false);
        if (needed >= words.first)
            held->first = held->end = 0;
        else if (held->end == words.end)
            return move_carry(&tally->carry, block, &words, needed, words.end) ? ADVS_OK
                                                                               : FAIL_MEMORY(error);
    }
    tally->source = *block;
    needed = follow(tally, &words, false);
    return move_carry(&tally->carry, block, &words, needed, words.end) ? ADVS_OK
                                                                       : FAIL_MEMORY(error);
}

AdvsStatus advs_tally_finish(Tally *tally, AdvsError *error)
{
    follow_carry(tally, true);
    Rows *wanted = tally->wanted;
    tally->has_every_row = true;
    for (int row = 0; row < wanted->height; row++)
        tally->has_every_row &= tally->visits[row] > 0;
    for (int row = 0; row < wanted->height; row++) {
        /* Rows that know the same bits are counted together. */
        if (row + 1 < wanted->height && tally->visits[row] &&
            wanted->rows[row].known == wanted->rows[row + 1].known)
            tally->visits[row + 1] += tally->visits[row];
        else if (tally->visits[row])
            count_compared(tally, &(Line){0, row, 0, wanted->words}, tally->visits[row]);
    }
    return wanted->out_of_memory || tally->follower.guide->out_of_memory ? FAIL_MEMORY(error)
                                                                         : ADVS_OK;
}
