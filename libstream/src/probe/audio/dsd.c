/* DSD has no frames, and line codes are as well balanced as it is. So it takes one of DSD's own
 * rates, and a signal in the density of its ones. */
#include "probe/audio/finders.h"
#include "probe/audio/lines.h"
#include "probe/clock.h"
#include "probe/wires/wire.h"

enum {
    STRETCH = 32, /* bits */
    FEWEST_STRETCHES = 64,
    MOST_STRETCHES = 4096,
    /* The mean square of the second difference of the ones in a stretch is 48 for random bits. */
    MOST_BEND = 24,
    /* Rounding alone moves the ones in so many stretches by a mean square of about 2. */
    SWING_STRETCHES = 4,
    LEAST_SWING = 6,
    /* A modulator never rests for this many bits, as a count in bytes does. Far longer is a pause.
     */
    LONG_RUN = 15,
    PAUSE = 64,
    DSD64 = 64 * 44100,
    DSD64_48K = 64 * 48000,
    HIGHEST_RATE = 8 * DSD64_48K,
    MOST_WORDS = 1 << 18,
    VIEW_CLOCKS = 80,
};

typedef enum Density { DENSITY_ROUGH, DENSITY_FLAT, DENSITY_SWINGS } Density;

static bool has_long_runs(const Trace *words, int bit, size_t at, size_t end)
{
    for (size_t next; (next = advs_trace_next_edge(words, bit, at)) < end; at = next) {
        if (next - at >= LONG_RUN && next - at < PAUSE)
            return true;
    }
    return false;
}

static Density judge_density(const Trace *words, int bit)
{
    const size_t first = MIN(advs_trace_find_activity(words, BIT(bit)) + PAUSE, words->count);
    const size_t count = MIN((words->count - first) / STRETCH, MOST_STRETCHES);
    int ones[SWING_STRETCHES] = {0};
    double bends = 0, sum = 0, squares = 0;
    for (size_t i = 0; i < count; i++) {
        memmove(ones + 1, ones, sizeof(ones) - sizeof(*ones));
        ones[0] = 0;
        for (size_t j = 0; j < STRETCH; j++)
            ones[0] += advs_trace_level(words, bit, first + i * STRETCH + j);
        if (i < SWING_STRETCHES)
            continue;
        const int bend = ones[0] - 2 * ones[1] + ones[2],
                  total = ones[0] + ones[1] + ones[2] + ones[3];
        bends += bend * bend;
        sum += total;
        squares += total * total;
    }
    /* A modulator changes its output at least every fourth bit or so, which PWM does not. */
    const double n = (double)count - SWING_STRETCHES;
    if (count < FEWEST_STRETCHES || bends > MOST_BEND * n ||
        words->edges[bit] < (words->count - first) / 4 ||
        has_long_runs(words, bit, first, first + count * STRETCH))
        return DENSITY_ROUGH;
    /* Noise with no signal in it bends more than it swings. */
    return squares / n - sum * sum / (n * n) > MAX(LEAST_SWING, bends / n) ? DENSITY_SWINGS
                                                                           : DENSITY_FLAT;
}

static void try_clock(AudioSearch *search, const DeclaredLines *declared, int clock, uint64_t lines)
{
    Scene *scene = search->scene;
    Clocked clocked;
    advs_clock_words(&clocked, scene, clock, lines, EDGES_ONE);
    const bool is_given = search->given == PROTOCOL_DSD;
    uint64_t shaped = 0;
    bool swings = false;
    FOR_EACH_BIT (bit, lines) {
        const Density density = judge_density(&clocked.words, bit);
        shaped |= density != DENSITY_ROUGH ? BIT(bit) : 0;
        swings |= density == DENSITY_SWINGS;
    }
    /* One bit of a parallel bus may look like DSD, but not most of them. */
    swings &= advs_is_design(scene) || 2 * advs_count_bits(shaped) >= advs_count_bits(lines);
    const bool has_pin_names =
        shaped & advs_mask_of(declared->bits ? declared->hookup.bit[SIGNAL_AP0] : -1);
    /* Nothing but DSD keeps step with its clock. Another wire that does may be a select. */
    const bool has_strangers =
        !is_given && !has_pin_names && !advs_is_design(scene) && shaped != lines;
    if (declared->stated || (declared->bits & shaped))
        lines = declared->bits;
    else
        lines = advs_drop_copies(scene, &clocked.words, shaped || !is_given ? shaped : lines);
    const bool has_evidence = is_given || swings || has_pin_names;
    if (has_evidence && lines && advs_count_bits(lines) <= AUDIO_PIN_COUNT) {
        advs_hookup_clear(&search->hookup);
        search->hookup.bit[SIGNAL_SCLK] = (int8_t)clock;
        advs_wire_lines(search, declared, lines);
        advs_borrow_words(search, &clocked.words, 0, MOST_WORDS);
        if (advs_offer_reading(search, (Reading){PROTOCOL_DSD})) {
            search->in_doubt |= has_strangers;
            advs_clock_diagnose(&clocked, scene, lines);
            advs_scene_set_view(scene, clocked.first_edge, STRETCH * VIEW_CLOCKS * clocked.period,
                                clocked.first_edge, VIEW_CLOCKS * clocked.period);
        }
    }
    advs_clocked_release(&clocked);
}

void advs_find_dsd(AudioSearch *search, const Wires *wires)
{
    const Scene *scene = search->scene;
    const DeclaredLines declared = advs_declared_lines(search, PROTOCOL_DSD);
    FOR_EACH_BIT (clock, advs_wire_choices(scene, &search->named, SIGNAL_SCLK) & wires->clocks) {
        const double rate = scene->samples.rate / wires->period[clock];
        if (search->given != PROTOCOL_DSD && rate > 0 &&
            !advs_is_octave_of(rate, DSD64, HIGHEST_RATE) &&
            !advs_is_octave_of(rate, DSD64_48K, HIGHEST_RATE))
            continue;
        const uint64_t choices = declared.stated ? declared.bits : wires->free;
        const uint64_t lines = advs_lines_in_step(&scene->samples, choices, wires->period[clock]);
        if (lines && !search->offered)
            try_clock(search, &declared, clock, lines);
    }
}
