/* Finds a port with a bit clock and a frame clock. Each pair of wires whose periods fit is a
 * hypothesis, with the lines that keep step with its bit clock. */
#include <math.h>

#include "probe/audio/finders.h"
#include "probe/audio/lines.h"
#include "probe/audio/reading.h"
#include "probe/clock.h"
#include "probe/wires/wire.h"

enum {
    USUAL_FRAME = 64,    /* clocks */
    SHORTEST_FRAME = 32, /* Only names make a shorter one sound. */
    LONGEST_FRAME = 512,
    WIDEST_PULSE = 2, /* of a TDM frame clock, unless it is a slot wide */
    CYCLES_STUDIED = 64,
    STEADY_PERCENT = 75,
    WHITE_PERCENT = 40, /* Noise changes at every second clock, and pixels far less often. */
    LEAD_FRAMES = 2,
    FRAMES_TRIED = 8192, /* The bursts of E-AC-3 are 6144 apart. */
    MOST_WORDS = 1 << 20,
    AMPLE_FRAMES = 256,
    MOST_PAIRS = 64,
    MOST_TRIED = 12, /* A design has many dividers, and each trial clocks the whole trace. */
    HIGHEST_RATE = 800000,
    VIEW_CLOCKS = 80,
};

/* A frame clock's period is this close to a whole number of bit clocks. */
static const double RATIO_TOLERANCE = 0.02;

typedef struct Pair {
    int clock, frame;
    uint64_t lines;
    bool is_named; /* by "pins", by the frame clock's name, or by a protocol that is given */
    int rank;      /* the likeliest is highest */
} Pair;

typedef struct Pairs {
    Pair list[MOST_PAIRS];
    int count;
} Pairs;

static bool has_name(const Scene *scene, int bit, Meaning meaning)
{
    const Fit fit = advs_net_fit(advs_scene_net(scene, bit), meaning);
    return fit != FIT_NONE && fit != FIT_GENERIC;
}

static bool is_pinned(const AudioSearch *search, Signal signal)
{
    return advs_wire_choices(search->scene, &search->named, signal) !=
           advs_scene_spare(search->scene);
}

/* Names come first, then the usual length of frame, then wires nearer the design's top. */
static int rank_pair(const Scene *scene, const Pair *pair, int clocks)
{
    const int depth = advs_scene_net(scene, pair->frame)->name.depth +
                      advs_scene_net(scene, pair->clock)->name.depth;
    const int names =
        2 * has_name(scene, pair->frame, MEANS_LRCLK) + has_name(scene, pair->clock, MEANS_SCLK);
    const int unusual = clocks == USUAL_FRAME ? 0 : MIN(clocks, LONGEST_FRAME);
    return (names * 2 * LONGEST_FRAME - unusual) * MAX_BITS - MIN(depth, MAX_BITS - 1);
}

static void add_pair(Pairs *pairs, Pair pair)
{
    if (pairs->count == MOST_PAIRS && pairs->list[MOST_PAIRS - 1].rank >= pair.rank)
        return;
    int at = MIN(pairs->count, MOST_PAIRS - 1);
    for (; at && pairs->list[at - 1].rank < pair.rank; at--)
        pairs->list[at] = pairs->list[at - 1];
    pairs->list[at] = pair;
    pairs->count = MIN(pairs->count + 1, MOST_PAIRS);
}

static void list_pairs(Pairs *pairs, const AudioSearch *search, const Wires *wires,
                       const DeclaredLines *declared)
{
    const Scene *scene = search->scene;
    const uint64_t frames = advs_wire_choices(scene, &search->named, SIGNAL_LRCLK) & wires->free;
    FOR_EACH_BIT (clock, advs_wire_choices(scene, &search->named, SIGNAL_SCLK) & wires->free) {
        const bool clock_is_named = clock == search->named.bit[SIGNAL_SCLK];
        uint64_t in_step = 0;
        bool has_looked = false;
        FOR_EACH_BIT (frame, wires->period[clock] > 0 ? frames & ~BIT(clock) : 0) {
            const bool frame_is_named =
                is_pinned(search, SIGNAL_LRCLK) || has_name(scene, frame, MEANS_LRCLK);
            Pair pair = {clock, frame, 0, frame_is_named || search->given != PROTOCOL_NONE};
            const double ratio = wires->period[frame] / wires->period[clock];
            const bool fits = (wires->clocks >> clock & wires->repeats >> frame & 1) &&
                              ratio > 2 * MIN_SLOT_BITS - 1 &&
                              ratio < MAX_CHANNELS * MAX_SLOT_BITS + 1;
            /* Clocks that stop or stutter need their names to vouch for them. */
            const bool is_vouched = clock_is_named && frame_is_named;
            if (!fits && !is_vouched)
                continue;
            if (!has_looked)
                in_step = advs_lines_in_step(&scene->samples, wires->free, wires->period[clock]);
            has_looked = true;
            const uint64_t clocks = BIT(clock) | BIT(frame);
            const bool as_declared = declared->stated || (declared->bits & in_step & ~clocks) ||
                                     (is_vouched && !(in_step & ~clocks));
            pair.lines =
                as_declared && !(declared->bits & clocks) ? declared->bits : in_step & ~clocks;
            pair.rank = rank_pair(scene, &pair, (int)lround(fmin(ratio, LONGEST_FRAME)));
            /* With lines that are given, a clock that they do not follow is another's. */
            const bool is_their_clock =
                in_step & pair.lines || clock_is_named || !(pair.lines & wires->free);
            if (pair.lines && is_their_clock && (!declared->stated || pair.lines == declared->bits))
                add_pair(pairs, pair);
        }
    }
}

/* Its period and its shorter phase in the clocked words, if they are steady; else no clocks. */
static FrameClock measure_frame(const Trace *words, int bit)
{
    uint64_t edges[2 * CYCLES_STUDIED], periods[2 * CYCLES_STUDIED], pulses[2 * CYCLES_STUDIED];
    size_t count = 0, cycles = 0, alike = 0;
    for (size_t at = 0;
         count < ARRAY_SIZE(edges) && (at = advs_trace_next_edge(words, bit, at)) < words->count;)
        edges[count++] = at;
    for (; cycles + 2 < count; cycles++) {
        periods[cycles] = edges[cycles + 2] - edges[cycles];
        pulses[cycles] =
            MIN(edges[cycles + 1] - edges[cycles], edges[cycles + 2] - edges[cycles + 1]);
    }
    const uint64_t period = advs_median(periods, cycles);
    for (size_t i = 0; i < cycles; i++)
        alike += periods[i] == period;
    if (100 * alike < STEADY_PERCENT * cycles || period > MAX_CHANNELS * MAX_SLOT_BITS)
        return (FrameClock){0};
    return (FrameClock){(int)period, (int)advs_median(pulses, cycles)};
}

/* Whether the clocks are shaped as audio's are. A select or a latch comes with a pause in the bit
 * clock, and a video sync has a pulse of any width. */
static bool is_usual_frame(FrameClock frame, double ratio)
{
    const bool is_slot_wide = frame.pulse % MIN_SLOT_BITS == 0 && frame.clocks % frame.pulse == 0;
    return frame.clocks >= SHORTEST_FRAME && frame.clocks <= LONGEST_FRAME &&
           fabs(ratio / frame.clocks - 1) < RATIO_TOLERANCE &&
           (advs_is_square(frame) ||
            (frame.clocks % MIN_SLOT_BITS == 0 && (frame.pulse <= WIDEST_PULSE || is_slot_wide)));
}

static bool is_audio_rate(double rate)
{
    return advs_is_octave_of(rate, 8000, HIGHEST_RATE) ||
           advs_is_octave_of(rate, 11025, HIGHEST_RATE) ||
           advs_is_octave_of(rate, 12000, HIGHEST_RATE);
}

typedef enum Belief { BELIEF_NONE, BELIEF_POSSIBLE, BELIEF_SURE } Belief;

/* rate is that of the frames; 0 when it is not known. */
static Belief weigh(const Scene *scene, const Pair *pair, const Readings *readings,
                    FrameClock frame, double rate, bool is_white)
{
    const Content content = readings->content;
    if (!readings->count)
        return BELIEF_NONE;
    if (pair->is_named || content == CONTENT_CODED)
        return BELIEF_SURE;
    /* A simulation's time is often arbitrary. */
    const bool rate_fits = is_audio_rate(rate),
               rate_says_little = rate <= 0 || scene->survey->sample_step <= 0;
    const bool is_stereo = advs_is_square(frame) && frame.clocks <= USUAL_FRAME &&
                           frame.clocks % (2 * MIN_SLOT_BITS) == 0;
    if (content == CONTENT_SMOOTH &&
        (is_stereo || rate_fits || (rate_says_little && readings->shape.smooth > 1)))
        return BELIEF_SURE;
    if (content == CONTENT_PADDED && (rate_fits || (is_stereo && rate_says_little)))
        return BELIEF_SURE;
    return content >= CONTENT_NOISE && is_stereo && rate_fits && is_white ? BELIEF_POSSIBLE
                                                                          : BELIEF_NONE;
}

typedef struct Attempt {
    AudioSearch *search;
    const DeclaredLines *declared;
    Clocked clocked;
    FrameClock frame;
} Attempt;

static Readings read_lines(Attempt *attempt, uint64_t lines)
{
    const size_t clocks = (size_t)attempt->frame.clocks;
    advs_wire_lines(attempt->search, attempt->declared, lines);
    advs_borrow_words(attempt->search, &attempt->clocked.words, LEAD_FRAMES * clocks,
                      MIN(FRAMES_TRIED * clocks, MOST_WORDS));
    return advs_choose_readings(attempt->search, attempt->frame);
}

/* On an analyzer, a few lines in step are all the port's. Among more, each has to earn its place.
 */
static uint64_t choose_lines(Attempt *attempt, uint64_t lines)
{
    const Scene *scene = attempt->search->scene;
    if (lines == attempt->declared->bits ||
        (!advs_is_design(scene) && advs_count_bits(lines) <= STEREO_LINES))
        return lines;
    uint64_t named = 0, best = 0;
    FOR_EACH_BIT (bit, lines)
        named |= advs_net_fit(advs_scene_net(scene, bit), MEANS_SOUND) ||
                         advs_net_fit(advs_scene_net(scene, bit), MEANS_DATA)
                     ? BIT(bit)
                     : 0;
    Content most = CONTENT_PATTERN;
    FOR_EACH_BIT (bit, advs_drop_copies(scene, &attempt->clocked.words, named ? named : lines)) {
        const Content content = read_lines(attempt, BIT(bit)).content;
        best = content > most ? BIT(bit) : content == most ? best | BIT(bit) : best;
        most = MAX(most, content);
    }
    /* More lines than a port has are a parallel bus. */
    return advs_count_bits(best) <= STEREO_LINES ? best : 0;
}

static void offer_lines(Attempt *attempt, const Pair *pair, uint64_t lines,
                        const Readings *readings)
{
    AudioSearch *search = attempt->search;
    Scene *scene = search->scene;
    Report *report = scene->report;
    const Clocked *clocked = &attempt->clocked;
    const bool is_white = lines && 100 * clocked->words.edges[advs_lowest_bit(lines)] >=
                                       WHITE_PERCENT * clocked->words.count;
    const Belief belief = weigh(scene, pair, readings, attempt->frame,
                                clocked->words.rate / attempt->frame.clocks, is_white);
    const int before = search->offered;
    for (int i = 0; belief != BELIEF_NONE && i < readings->count; i++)
        advs_offer_reading(search, readings->list[i]);
    if (search->offered == before)
        return;
    search->in_doubt |= belief != BELIEF_SURE;
    if (!before && report->result.candidate_count == (size_t)search->offered) {
        report->is_waiting = readings->content == CONTENT_SILENT && !readings->shape.ones;
        /* A line that is silent so far, or the header of a burst, may come later. */
        report->is_thin = readings->content < CONTENT_SMOOTH ||
                          readings->shape.frames < AMPLE_FRAMES ||
                          (!search->implicit && (scene->traced & ~scene->samples.moving));
    }
    const uint64_t start =
        advs_clocked_position(clocked, (size_t)(search->words.words - clocked->words.words));
    advs_clock_diagnose(clocked, scene, lines | BIT(pair->frame));
    advs_scene_set_view(scene, start, USUAL_FRAME * USUAL_FRAME * clocked->period, start,
                        VIEW_CLOCKS * clocked->period);
}

static void try_pair(AudioSearch *search, const Wires *wires, const DeclaredLines *declared,
                     const Pair *pair)
{
    Attempt attempt = {search, declared};
    advs_clock_words(&attempt.clocked, search->scene, pair->clock, pair->lines | BIT(pair->frame),
                     EDGES_ONE);
    attempt.frame = measure_frame(&attempt.clocked.words, pair->frame);
    advs_hookup_clear(&search->hookup);
    search->hookup.bit[SIGNAL_SCLK] = (int8_t)pair->clock;
    search->hookup.bit[SIGNAL_LRCLK] = (int8_t)pair->frame;
    const bool is_worth_trying =
        attempt.frame.clocks &&
        (pair->is_named ||
         is_usual_frame(attempt.frame, wires->period[pair->frame] / wires->period[pair->clock]));
    const uint64_t lines = is_worth_trying ? choose_lines(&attempt, pair->lines) : 0;
    Readings readings = lines ? read_lines(&attempt, lines) : (Readings){0};
    /* TDM has one line, so each of several is a port of its own. */
    if (readings.count && readings.list[0].protocol == PROTOCOL_TDM && !search->implicit) {
        FOR_EACH_BIT (bit, lines) {
            readings = advs_count_bits(lines) > 1 ? read_lines(&attempt, BIT(bit)) : readings;
            offer_lines(&attempt, pair, BIT(bit), &readings);
        }
    } else {
        offer_lines(&attempt, pair, lines, &readings);
    }
    advs_clocked_release(&attempt.clocked);
}

void advs_find_serial(AudioSearch *search, const Wires *wires)
{
    const Scene *scene = search->scene;
    const DeclaredLines declared =
        advs_declared_lines(search, search->given == PROTOCOL_TDM ? PROTOCOL_TDM : PROTOCOL_I2S);
    Pairs pairs = {0};
    list_pairs(&pairs, search, wires, &declared);
    for (int i = 0, tried = 0; i < pairs.count && tried < MOST_TRIED; i++) {
        Pair pair = pairs.list[i];
        /* An analyzer may be on two ports, but a design has one in many forms. */
        if ((search->offered && advs_is_design(scene)) ||
            (scene->taken & (BIT(pair.frame) | pair.lines)))
            continue;
        try_pair(search, wires, &declared, &pair);
        tried++;
    }
}
