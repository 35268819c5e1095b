#include "probe/video/codes.h"

enum {
    MAX_GUESSES = 32,
    GUESSES_TRIED = 4,
    CODES_STUDIED = 128,
    WORDS_VOTING = 1 << 20,
    LONGEST_GAP = 1 << 18, /* words from one code to the next */
    REACH = DOUBLED_CODE + 1,
    CALM_WORDS = 4,      /* of blanking, before a code */
    FEWEST_ONES = 4,     /* pins; fewer pulse together in any picture */
    CONVINCING_ONES = 7, /* a byte, of which one pin may be stuck */
    FEWEST_CODES = 3,    /* that show a rhythm */
    CONVINCING_CODES = 12,
    MOST_STRAYS = 2, /* pins that are high in a word of ones and do not fall after it */
    SHORTEST_LINE = 24,
    DRIFT_SHARE = 256,  /* an analogue source's lines vary by less than this part */
    BLANKING_SHARE = 3, /* a gap under a third of the other is surely the blanking */
    CONTENT_RATIO =
        8, /* how much more often the picture is busy than blanking with ancillary data */
    LONE_CODE_WORDS = 1 << 14, /* a capture that is longer holds a rhythm of codes, or none */
};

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
        if (calm >= CALM_WORDS && advs_count_bits(ones) >= FEWEST_ONES) {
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
    for (size_t i = MAX(from, CALM_WORDS); i < end; i++) {
        if ((word[i] & ones) == ones && !(word[i + 1] & ones) && (word[i - 2] & ones) != ones &&
            (codes->length < LONG_CODE || !(word[i + 2] & ones)))
            return i;
    }
    return words->count;
}

typedef struct Beat {
    size_t period, gaps[2]; /* from a code to the next, and from that one on */
    size_t first, count;
} Beat;

/* False unless the codes come in steady pairs. */
static bool find_beat(Beat *beat, const Trace *words, const Codes *codes)
{
    size_t places[CODES_STUDIED], count = 0;
    uint64_t periods[CODES_STUDIED];
    for (size_t i = next_code(words, codes, 0, words->count);
         i < words->count && count < CODES_STUDIED; i = next_code(words, codes, i + 2, LONGEST_GAP))
        places[count++] = i;
    if (count < FEWEST_CODES)
        return false;
    for (size_t i = 0; i + 2 < count; i++)
        periods[i] = places[i + 2] - places[i];
    beat->period = advs_median(periods, count - 2);
    const size_t slack = beat->period / DRIFT_SHARE;
    size_t steady = 0;
    for (size_t i = count - 2; i-- > 0;) {
        const size_t period = places[i + 2] - places[i];
        steady += period + slack >= beat->period && period <= beat->period + slack;
        if (period != beat->period)
            continue;
        beat->first = places[i];
        beat->gaps[0] = places[i + 1] - places[i];
        beat->gaps[1] = places[i + 2] - places[i + 1];
    }
    beat->count = count;
    return count >= MIN(words->count / beat->period, CODES_STUDIED / 4) && 2 * steady > count - 2 &&
           beat->period >= SHORTEST_LINE && beat->gaps[0] != beat->gaps[1] &&
           MIN(beat->gaps[0], beat->gaps[1]) >= (size_t)codes->length;
}

static bool follows_blanking(const uint64_t *code, uint64_t data)
{
    return !((code[-1] ^ code[-3]) & data) && !((code[-2] ^ code[-4]) & data);
}

/* Sets the length too. */
static bool are_codes(Codes *codes, Beat *beat, const Trace *words, uint64_t data)
{
    for (codes->length = LONG_CODE; codes->length >= SHORT_CODE; codes->length -= SHORT_CODE) {
        if (!find_beat(beat, words, codes))
            continue;
        const uint64_t *code = words->words + beat->first;
        /* An edge in a picture repeats on every line too, but not on just these pins. */
        const uint64_t strays =
            (code[0] | (codes->length > SHORT_CODE ? code[1] : 0)) & data & ~codes->ones;
        if (2 * advs_count_bits(strays) >= advs_count_bits(codes->ones) &&
            (advs_count_bits(codes->ones) < CONVINCING_ONES ||
             (!follows_blanking(code, data) && !follows_blanking(code + beat->gaps[0], data))))
            return false;
        if ((beat->count < CONVINCING_CODES || advs_count_bits(codes->ones) < CONVINCING_ONES) &&
            advs_count_bits(strays) > MOST_STRAYS)
            return false;
        if (codes->length == SHORT_CODE)
            return (code[1] & data & ~codes->ones) && (code[2] & codes->ones) != codes->ones &&
                   (code[-1] & codes->ones) != codes->ones;
        /* With two words a pixel, everything comes twice. */
        if ((code[-1] & codes->ones) == codes->ones)
            codes->length = DOUBLED_CODE;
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
static size_t active_gap(const Beat *beat, const Trace *words, const Codes *codes, uint64_t data)
{
    const size_t longer = MAX(beat->gaps[0], beat->gaps[1]), shorter = beat->period - longer;
    if (BLANKING_SHARE * shorter < longer)
        return longer;
    size_t busy[2] = {0};
    for (size_t i = beat->first, next; i < words->count; i = next) {
        next = next_code(words, codes, i + 2, words->count);
        const size_t middle = (i + next) / 2;
        if (next < words->count && (next - i == longer || next - i == shorter))
            busy[next - i == longer] += ((words->words[middle] ^ words->words[next - 2]) |
                                         (words->words[middle] ^ words->words[middle - 2])) &
                                            data &&
                                        ((words->words[middle] ^ words->words[next - 3]) & data);
    }
    return busy[0] > CONTENT_RATIO * busy[1] ? shorter : longer;
}

void advs_find_codes(Framing *framing, const Trace *words, uint64_t data)
{
    Guess guesses[MAX_GUESSES] = {{0}};
    collect_guesses(guesses, words, data);
    Codes *codes = &framing->codes;
    Beat beat = {0};
    bool found = false;
    for (int attempt = 0; attempt < GUESSES_TRIED && !found; attempt++) {
        Guess *best = guesses;
        for (Guess *guess = guesses; guess < guesses + MAX_GUESSES; guess++)
            best = guess->votes > best->votes ? guess : best;
        /* Blanking need not be calm, so all of the moving pins get a turn too. */
        codes->ones = attempt == 0 ? data : best->ones;
        if (attempt)
            *best = (Guess){0};
        found = advs_count_bits(codes->ones) >= FEWEST_ONES && are_codes(codes, &beat, words, data);
    }
    if (!found) {
        *codes = (Codes){0};
        return;
    }
    codes->first = beat.first;
    codes->period = beat.period;
    const size_t gap = active_gap(&beat, words, codes, data), length = (size_t)codes->length;
    codes->width = gap - length - length % 2;
    const bool frames = framing->sync == SYNC_AUTO;
    for (size_t i = beat.first, next; i < words->count; i = next) {
        next = next_code(words, codes, i + 2, words->count);
        if (next - i == gap || next - i == beat.period - gap)
            note_kind(codes, words->words + i + length, data);
        if (frames && next - i == gap && next < words->count && framing->line_count < MAX_LINES)
            framing->starts[framing->line_count++] = i + length;
    }
    if (frames) {
        framing->sync = SYNC_AV;
        framing->period = beat.period;
        framing->width = codes->width;
    }
}

void advs_find_lone_code(Framing *framing, const Trace *words, uint64_t data)
{
    Codes codes = {data, LONG_CODE};
    if (words->count > LONE_CODE_WORDS || advs_count_bits(data) < CONVINCING_ONES)
        return;
    codes.first = next_code(words, &codes, 0, words->count);
    size_t most_stirs = 0;
    for (size_t start = 0, end = codes.first; codes.first < words->count && start < words->count;) {
        const size_t stirs = advs_count_stirs(words, start, end, data);
        if (stirs > most_stirs) {
            most_stirs = stirs;
            /* A line that is cut at its start ends with a whole group. */
            framing->starts[0] = start ? start : end % MAX_GROUP_WORDS;
            codes.width = end - framing->starts[0];
        }
        start = end + LONG_CODE;
        if (end < words->count)
            note_kind(&codes, words->words + start, data);
        end = next_code(words, &codes, start, words->count);
    }
    if (!most_stirs)
        return;
    framing->codes = codes;
    framing->sync = SYNC_AV;
    framing->width = codes.width;
    framing->line_count = 1;
    framing->is_cut = true;
}
