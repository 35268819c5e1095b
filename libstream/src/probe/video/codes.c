/* Finds AV codes by their shape alone: a word of ones, then zeros, twice a line. That holds for any
 * order of the pins, and with some of them stuck or bridged. */
#include <string.h>

#include "probe/video/framing.h"

enum { MAX_GUESSES = 32, CODES_STUDIED = 128, FEWEST_ONES = 4, WORDS_VOTING = 1 << 20, REACH = 8 };

typedef struct Guess {
    uint64_t ones;
    int votes;
} Guess;

/* SAV is the first thing to break the pattern of blanking. */
static void collect_guesses(Guess *guesses, const Trace *words, uint64_t data)
{
    const uint64_t *word = words->words;
    int calm = 0, count = 0;
    for (size_t i = 2; i + REACH < MIN(words->count, WORDS_VOTING); i++) {
        if (!((word[i] ^ word[i - 2]) & data)) {
            calm++;
            continue;
        }
        const uint64_t ones = word[i] & ~word[i + 1] & data;
        if (calm >= 4 && advs_count_bits(ones) >= FEWEST_ONES) {
            int place = 0, weakest = 0;
            for (; place < count && guesses[place].ones != ones; place++)
                weakest = guesses[place].votes < guesses[weakest].votes ? place : weakest;
            if (place == count) {
                place = count < MAX_GUESSES ? count++ : weakest;
                guesses[place] = (Guess){ones};
            }
            guesses[place].votes += advs_count_bits(ones);
        }
        calm = 0;
    }
}

static size_t next_code(const Trace *words, const Codes *codes, size_t from, size_t reach)
{
    const uint64_t *word = words->words, ones = codes->ones;
    const size_t end = words->count < REACH ? 0 : MIN(words->count - REACH, from + reach);
    for (size_t i = MAX(from, 4); i < end; i++) {
        if ((word[i] & ones) == ones && !(word[i + 1] & ones) && (word[i - 2] & ones) != ones &&
            (codes->length < 4 || !(word[i + 2] & ones)))
            return i;
    }
    return words->count;
}

typedef struct Rhythm {
    size_t period, gaps[2]; /* from a code to the next, and from that one on */
    size_t first, count;
} Rhythm;

/* False unless the codes come in steady pairs. */
static bool find_rhythm(Rhythm *rhythm, const Trace *words, const Codes *codes)
{
    size_t places[CODES_STUDIED], count = 0;
    uint64_t periods[CODES_STUDIED];
    for (size_t i = next_code(words, codes, 0, words->count);
         i < words->count && count < CODES_STUDIED; i = next_code(words, codes, i + 2, 1 << 18))
        places[count++] = i;
    if (count < 3)
        return false;
    for (size_t i = 0; i + 2 < count; i++)
        periods[i] = places[i + 2] - places[i];
    rhythm->period = advs_median(periods, count - 2);
    const size_t slack = rhythm->period / 256;
    size_t steady = 0;
    for (size_t i = count - 2; i-- > 0;) {
        const size_t period = places[i + 2] - places[i];
        steady += period + slack >= rhythm->period && period <= rhythm->period + slack;
        if (period != rhythm->period)
            continue;
        rhythm->first = places[i];
        rhythm->gaps[0] = places[i + 1] - places[i];
        rhythm->gaps[1] = places[i + 2] - places[i + 1];
    }
    rhythm->count = count;
    return count >= MIN(words->count / rhythm->period, CODES_STUDIED / 4) &&
           2 * steady > count - 2 && rhythm->period >= 24 && rhythm->gaps[0] != rhythm->gaps[1] &&
           MIN(rhythm->gaps[0], rhythm->gaps[1]) >= (size_t)codes->length;
}

static bool follows_blanking(const uint64_t *code, uint64_t data)
{
    return !((code[-1] ^ code[-3]) & data) && !((code[-2] ^ code[-4]) & data);
}

/* Sets the length too. */
static bool are_codes(Codes *codes, Rhythm *rhythm, const Trace *words, uint64_t data)
{
    for (codes->length = 4; codes->length >= 2; codes->length -= 2) {
        if (!find_rhythm(rhythm, words, codes))
            continue;
        const uint64_t *code = words->words + rhythm->first;
        /* An edge in a picture repeats on every line too, but not on just these pins. */
        const uint64_t strays = (code[0] | (codes->length > 2 ? code[1] : 0)) & data & ~codes->ones;
        if (2 * advs_count_bits(strays) >= advs_count_bits(codes->ones) &&
            (advs_count_bits(codes->ones) < 7 ||
             (!follows_blanking(code, data) && !follows_blanking(code + rhythm->gaps[0], data))))
            return false;
        if ((rhythm->count < 12 || advs_count_bits(codes->ones) < 7) && advs_count_bits(strays) > 2)
            return false;
        if (codes->length == 2)
            return (code[1] & data & ~codes->ones) && (code[2] & codes->ones) != codes->ones &&
                   (code[-1] & codes->ones) != codes->ones;
        /* With two words a pixel, everything comes twice. */
        if ((code[-1] & codes->ones) == codes->ones)
            codes->length = 7;
        /* One stray word still makes a code, which diagnosis calls malformed. */
        return (code[codes->length - 2] | code[codes->length - 1] | code[codes->length]) &
               codes->ones;
    }
    return false;
}

static void note_kind(Codes *codes, const uint64_t *end, uint64_t data)
{
    CodeKind kind = {{0}, 1};
    for (int i = 1; i <= MIN(codes->length, MAX_GROUP_WORDS); i++)
        kind.words[MAX_GROUP_WORDS - i] = end[-i] & data;
    for (CodeKind *known = codes->kinds; known < codes->kinds + codes->kind_count; known++) {
        if (memcmp(known->words, kind.words, sizeof(kind.words)) == 0) {
            known->count++;
            return;
        }
    }
    if (codes->kind_count < MAX_CODE_KINDS)
        codes->kinds[codes->kind_count++] = kind;
}

/* The active gap is the longer, unless only the shorter has anything in it. */
static size_t active_gap(const Rhythm *rhythm, const Trace *words, const Codes *codes,
                         uint64_t data)
{
    const size_t longer = MAX(rhythm->gaps[0], rhythm->gaps[1]), shorter = rhythm->period - longer;
    if (3 * shorter < longer)
        return longer;
    size_t busy[2] = {0};
    for (size_t i = rhythm->first, next; i < words->count; i = next) {
        next = next_code(words, codes, i + 2, words->count);
        const size_t middle = (i + next) / 2;
        if (next < words->count && (next - i == longer || next - i == shorter))
            busy[next - i == longer] += ((words->words[middle] ^ words->words[next - 2]) |
                                         (words->words[middle] ^ words->words[middle - 2])) &
                                            data &&
                                        ((words->words[middle] ^ words->words[next - 3]) & data);
    }
    return busy[0] > 8 * busy[1] ? shorter : longer;
}

void advs_find_codes(Framing *framing, const Trace *words, uint64_t data)
{
    Guess guesses[MAX_GUESSES] = {{0}};
    collect_guesses(guesses, words, data);
    Codes *codes = &framing->codes;
    Rhythm rhythm = {0};
    bool found = false;
    for (int attempt = 0; attempt < 4 && !found; attempt++) {
        Guess *best = guesses;
        for (Guess *guess = guesses; guess < guesses + MAX_GUESSES; guess++)
            best = guess->votes > best->votes ? guess : best;
        /* Blanking need not be calm, so all of the moving pins get a turn too. */
        codes->ones = attempt == 0 ? data : best->ones;
        if (attempt)
            *best = (Guess){0};
        found =
            advs_count_bits(codes->ones) >= FEWEST_ONES && are_codes(codes, &rhythm, words, data);
    }
    if (!found) {
        *codes = (Codes){0};
        return;
    }
    codes->first = rhythm.first;
    codes->period = rhythm.period;
    const size_t gap = active_gap(&rhythm, words, codes, data), length = (size_t)codes->length;
    codes->width = gap - length - length % 2;
    const bool frames = framing->sync == SYNC_AUTO;
    for (size_t i = rhythm.first, next; i < words->count; i = next) {
        next = next_code(words, codes, i + 2, words->count);
        if (next - i == gap || next - i == rhythm.period - gap)
            note_kind(codes, words->words + i + length, data);
        if (frames && next - i == gap && next < words->count && framing->line_count < MAX_LINES)
            framing->starts[framing->line_count++] = i + length;
    }
    if (frames) {
        framing->sync = SYNC_AV;
        framing->period = rhythm.period;
        framing->width = codes->width;
    }
}
