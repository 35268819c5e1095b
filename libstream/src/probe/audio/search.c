/* Finds the audio port's clocks and lines. */
#include "probe/search.h"

#include <math.h>
#include <stdlib.h>

#include "probe/audio/sound.h"
#include "probe/clock.h"

enum {
    MOST_WORDS = 1 << 20,
    MOST_BIPHASE_WORDS = 1 << 21,
    PULSES_STUDIED = 200,
    FEWEST_LINE_EDGES = 16
};

/* Uses the lines that options or names give for this protocol, else these. */
static void wire_lines(AudioSearch *search, Protocol protocol, uint64_t lines)
{
    const Scene *scene = search->scene;
    const Port port = {protocol};
    const bool stated = advs_pins_give_data(&scene->survey->pins, SIGNAL_AP0, SIGNAL_SCL - 1);
    const uint64_t clocks = advs_hookup_mask(&search->hookup, SIGNAL_SCLK, SIGNAL_LRCLK);
    BusRequest request;
    Hookup declared;
    advs_port_request(&port, 1, &request);
    search->implicit = (stated || !scene->survey->channels.unnamed) &&
                       advs_scene_connect(scene, &request.wiring, &declared, NULL, NULL) == ADVS_OK;
    if (search->implicit) {
        const uint64_t own = advs_hookup_mask(&declared, SIGNAL_AP0, SIGNAL_SCL - 1);
        search->implicit =
            stated || (protocol == PROTOCOL_SPDIF
                           ? own == lines
                           : (own & ~clocks) &&
                                 !(own & clocks & ~advs_mask_of(declared.bit[SIGNAL_AP0 + 5])));
        search->line_count = advs_count_bits(own & ~clocks);
    }
    for (Signal signal = SIGNAL_AP0; signal < SIGNAL_SCL; signal++)
        search->hookup.bit[signal] = (int8_t)(search->implicit ? declared.bit[signal] : -1);
    if (search->implicit) {
        search->hookup.inverted |= declared.inverted;
        if (search->hookup.bit[SIGNAL_AP0 + 5] == search->hookup.bit[SIGNAL_LRCLK])
            search->hookup.bit[SIGNAL_AP0 + 5] = -1;
        return;
    }
    search->line_count = 0;
    FOR_EACH_BIT (bit, lines) {
        if (search->line_count < advs_port_max_lines(&port))
            search->hookup.bit[SIGNAL_LINE0 + search->line_count++] = (int8_t)bit;
    }
}

/* From a little before the lines first move. */
static void borrow_words(AudioSearch *search, const Trace *words, uint64_t lines, size_t most)
{
    size_t first = lines ? words->count : 0;
    FOR_EACH_BIT (bit, lines)
        first = MIN(first, advs_trace_next_edge(words, bit, 0));
    first = first == words->count ? 0 : first - MIN(first, 2048);
    search->words =
        (Trace){words->words + first, NULL, MIN(words->count - first, most), words->rate};
}

/* The shortest pulse of a line whose pulses are one, two or three cells long; else 0. */
static double biphase_cell(const Trace *samples, int bit)
{
    uint64_t pulses[PULSES_STUDIED];
    size_t count = 0;
    for (size_t start = advs_trace_next_edge(samples, bit, 0), end;
         count < PULSES_STUDIED &&
         (end = advs_trace_next_edge(samples, bit, start)) < samples->count;
         start = end)
        pulses[count++] = advs_trace_position(samples, end) - advs_trace_position(samples, start);
    if (count < PULSES_STUDIED / 2)
        return 0;
    advs_median(pulses, count);
    const size_t strays = count / 64;
    const double longest = (double)pulses[count - 1 - strays], shortest = (double)pulses[strays];
    return longest >= 1.9 * shortest && longest <= 5 * shortest + 1 ? longest / 3 : 0;
}

static bool is_biphase(AudioSearch *search, int bit, uint64_t lines, Trace *resampled)
{
    const Trace *samples = &search->scene->samples;
    const double cell = biphase_cell(samples, bit);
    if (cell <= 0)
        return false;
    if (samples->positions || cell > 16) {
        advs_trace_release(resampled);
        const size_t first = advs_trace_next_edge(samples, bit, 0) - (samples->positions ? 0 : 1);
        if (!advs_trace_resample(resampled, samples, first, cell / 6, MOST_BIPHASE_WORDS))
            search->scene->report->out_of_memory = true;
        samples = resampled;
    }
    advs_hookup_clear(&search->hookup);
    wire_lines(search, PROTOCOL_SPDIF, lines);
    borrow_words(search, samples, lines, MOST_BIPHASE_WORDS);
    return (advs_hookup_mask(&search->hookup, SIGNAL_AP0, SIGNAL_SCL - 1) >> bit & 1) &&
           advs_try_reading(search, (Reading){PROTOCOL_SPDIF, .pcm = true}) &&
           search->trial.info.parity_errors <= MAX(search->trial.frames, 64) / 8;
}

static uint64_t find_biphase(AudioSearch *search)
{
    Trace resampled = {0};
    uint64_t lines = 0;
    FOR_EACH_BIT (bit, advs_scene_spare(search->scene))
        lines |= is_biphase(search, bit, BIT(bit), &resampled) ? BIT(bit) : 0;
    advs_trace_release(&resampled);
    return lines;
}

static bool offer_biphase(AudioSearch *search, uint64_t lines)
{
    Trace resampled = {0};
    Reading reading = {PROTOCOL_SPDIF, .hbr = true};
    bool offered = is_biphase(search, advs_lowest_bit(lines), lines, &resampled);
    if (offered) {
        reading.hbr = search->line_count >= 4 && advs_try_reading(search, reading) &&
                      search->trial.format.kind == ADVS_AUDIO_COMPRESSED;
        const Trace *samples = &search->scene->samples;
        const int bit = advs_lowest_bit(lines);
        const uint64_t start = advs_trace_position(samples, advs_trace_next_edge(samples, bit, 0));
        const double cell = biphase_cell(samples, bit);
        offered = advs_offer_reading(search, reading);
        advs_scene_set_view(search->scene, start, 256 * cell, start, 64 * cell);
    }
    advs_trace_release(&resampled);
    return offered;
}

/* The frame clock is the slowest steady channel; the bit clock the slowest that can fill it. */
static void find_clocks(AudioSearch *search, uint64_t free, uint64_t *steady)
{
    const Trace *samples = &search->scene->samples;
    int8_t *wired = search->hookup.bit;
    double periods[MAX_BITS] = {0};
    search->hookup = search->named;
    FOR_EACH_BIT (bit, free) {
        periods[bit] = advs_clock_period(samples, bit);
        *steady |= periods[bit] > 0 ? BIT(bit) : 0;
    }
    int frame = -1, clock = -1;
    FOR_EACH_BIT (slow, wired[SIGNAL_LRCLK] >= 0 ? BIT(wired[SIGNAL_LRCLK]) : *steady) {
        FOR_EACH_BIT (fast, wired[SIGNAL_SCLK] >= 0 ? BIT(wired[SIGNAL_SCLK]) : *steady) {
            const double ratio = periods[fast] > 0 ? periods[slow] / periods[fast] : 0;
            if (ratio < 15.5 || ratio > 1025 || fabs(ratio / round(ratio) - 1) > 0.01)
                continue;
            if (frame < 0 || periods[slow] > 1.1 * periods[frame] ||
                (slow == frame && periods[fast] > periods[clock])) {
                frame = slow;
                clock = fast;
            }
        }
    }
    if (wired[SIGNAL_LRCLK] < 0)
        wired[SIGNAL_LRCLK] = (int8_t)frame;
    if (wired[SIGNAL_SCLK] < 0)
        wired[SIGNAL_SCLK] = (int8_t)(clock >= 0 ? clock : advs_fastest_clock(samples, *steady));
}

/* Noise shaping keeps the number of ones in a stretch far steadier than chance would. */
static bool is_dsd(const Trace *words, int bit)
{
    enum { STRETCH = 32, FEWEST = 64, MOST = 4096 };
    const size_t count = MIN(words->count / STRETCH, MOST);
    int sums[3] = {0};
    size_t squares = 0;
    for (size_t i = 0; i < count; i++) {
        sums[0] = sums[1];
        sums[1] = sums[2];
        sums[2] = 0;
        for (size_t j = 0; j < STRETCH; j++)
            sums[2] += advs_trace_level(words, bit, i * STRETCH + j);
        const int bend = i < 2 ? 0 : sums[0] - 2 * sums[1] + sums[2];
        squares += (size_t)(bend * bend);
    }
    return count >= FEWEST && words->edges[bit] > words->count / 4 && squares < 24 * count;
}

static int list_readings(AudioSearch *search, const Trace *words, uint64_t lines, Reading *readings)
{
    const int8_t frame = search->hookup.bit[SIGNAL_LRCLK];
    if (frame >= 0 && search->given != PROTOCOL_DSD) {
        size_t edges[3] = {
            advs_trace_next_edge(words, frame, advs_trace_next_edge(words, frame, 0))};
        for (int i = 1; i < 3; i++)
            edges[i] = advs_trace_next_edge(words, frame, edges[i - 1]);
        wire_lines(search, search->given == PROTOCOL_TDM ? PROTOCOL_TDM : PROTOCOL_I2S, lines);
        borrow_words(search, words, lines, MOST_WORDS);
        if (edges[2] < words->count && search->line_count)
            return advs_choose_readings(search, (int)(edges[2] - edges[0]),
                                        (int)MIN(edges[1] - edges[0], edges[2] - edges[1]),
                                        readings);
    }
    FOR_EACH_BIT (bit, lines)
        lines &= is_dsd(words, bit) ? UINT64_MAX : ~BIT(bit);
    if (!lines || (search->given != PROTOCOL_NONE && search->given != PROTOCOL_DSD))
        return 0;
    search->hookup.bit[SIGNAL_LRCLK] = -1;
    wire_lines(search, PROTOCOL_DSD, lines);
    borrow_words(search, words, lines, MOST_WORDS);
    readings[0] = (Reading){PROTOCOL_DSD};
    return 1;
}

/* Gives how many candidates it has listed. */
static int offer_clocked(AudioSearch *search, uint64_t free)
{
    Scene *scene = search->scene;
    uint64_t steady = 0;
    find_clocks(search, free, &steady);
    const int8_t clock = search->hookup.bit[SIGNAL_SCLK];
    if (clock < 0 || !(free >> clock & 1))
        return 0;
    const uint64_t frame = advs_mask_of(search->hookup.bit[SIGNAL_LRCLK]);
    uint64_t lines = free & ~frame;
    FOR_EACH_BIT (bit, lines) {
        const uint64_t edges = scene->samples.edges[bit];
        lines &= edges >= FEWEST_LINE_EDGES && edges < scene->samples.edges[clock] ? UINT64_MAX
                                                                                   : ~BIT(bit);
    }
    /* More lines than the port has are a pixel bus, whose counting bits look like clocks. */
    if (advs_count_bits(lines) > AUDIO_PIN_COUNT && search->named.bit[SIGNAL_SCLK] < 0)
        return 0;
    Clocked clocked;
    advs_clock_words(&clocked, scene, clock, lines | frame, EDGES_ONE);
    Reading readings[MAX_READINGS];
    const int count = list_readings(search, &clocked.words, lines, readings);
    int offered = 0;
    for (int i = 0; i < count; i++)
        offered += advs_offer_reading(search, readings[i]);
    if (offered) {
        const uint64_t start =
            advs_clocked_position(&clocked, (size_t)(search->words.words - clocked.words.words));
        advs_clock_diagnose(&clocked, scene, lines | frame);
        advs_scene_set_view(scene, start, 4096 * clocked.period, start, 80 * clocked.period);
    }
    advs_clocked_release(&clocked);
    return offered;
}

static AdvsStatus find_audio(AudioSearch *search, AdvsError *error)
{
    Scene *scene = search->scene;
    Report *report = scene->report;
    Port port;
    search->given = advs_port_load(&port, scene->options, PROTOCOL_NONE, NULL) == ADVS_OK
                        ? port.protocol
                        : PROTOCOL_NONE;
    TRY(advs_scene_connect_range(scene, SIGNAL_SCLK, SIGNAL_LRCLK, &search->named, error));
    const bool is_first = !report->result.candidate_count;
    const uint64_t biphase = find_biphase(search);
    int offered = search->given == PROTOCOL_SPDIF
                      ? 0
                      : offer_clocked(search, advs_scene_spare(scene) & ~biphase);
    /* Beside a serial port, S/PDIF is another output and no rival reading. */
    if (biphase && (search->given == PROTOCOL_NONE || search->given == PROTOCOL_SPDIF) &&
        offer_biphase(search, biphase))
        offered = MAX(offered, 1);
    if (is_first)
        report->first_is_clear = offered == 1;
    return ADVS_OK;
}

AdvsStatus advs_search_audio(Scene *scene, AdvsError *error)
{
    AudioSearch *search = calloc(1, sizeof(*search));
    if (!search)
        return FAIL_MEMORY(error);
    search->scene = scene;
    const AdvsStatus status = find_audio(search, error);
    free(search);
    return status;
}
