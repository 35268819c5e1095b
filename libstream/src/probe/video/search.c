#include "probe/search.h"

#include <math.h>
#include <stdlib.h>

#include "base/options.h"
#include "probe/clock.h"
#include "probe/video/offer.h"

enum { MOST_RESAMPLED = 1 << 22, FEWEST_DATA_PINS = 3 };

static ClockEdges edges_of_mode(const Scene *scene)
{
    VideoSetup setup;
    if (advs_video_setup_init(&setup, scene->options, NULL) != ADVS_OK)
        return EDGES_UNKNOWN;
    return setup.map.ddr ? EDGES_BOTH : EDGES_ONE;
}

/* Takes the words with this clock, or with none for -1, and ranks their layouts. */
static AdvsStatus read_bus(VideoFind *find, int clock, ClockEdges edges, AdvsError *error)
{
    VideoSearch *search = &find->search;
    const Scene *scene = search->scene;
    const Trace *samples = &scene->samples;
    const double pixel_clock = advs_option_real(scene->options, OPT_PIXEL_CLOCK, 0);
    const double step = pixel_clock > 0 && samples->rate > 0
                            ? samples->rate / pixel_clock / (1 + (edges == EDGES_BOTH))
                            : scene->sample_step;
    advs_trace_release(&find->clocked.words);
    find->clocked = (Clocked){.bit = clock, .phase.period = step};
    search->words = &find->clocked.words;
    if (clock >= 0)
        advs_clock_words(&find->clocked, scene, clock, samples->moving & ~scene->taken, edges);
    else if (step == 1 && !samples->positions)
        search->words = samples;
    else if (step > 0 &&
             !advs_trace_resample(&find->clocked.words, samples, 0, step, MOST_RESAMPLED))
        scene->report->out_of_memory = true;
    search->clock_edges = clock < 0 ? 0 : 1 + find->clocked.ddr;
    search->ranking.count = 0;

    const uint64_t free = scene->traced & ~scene->taken & ~advs_mask_of(clock) &
                          ~advs_hookup_mask(&find->named, SIGNAL_LLC, SIGNAL_FIELD);
    const uint64_t stated = advs_stated_data(scene);
    advs_find_framing(&search->framing, search->words, &find->named, free & ~stated,
                      scene->options);
    search->free = free & ~search->framing.syncs;
    if (search->framing.sync == SYNC_AUTO ||
        (!stated && advs_count_bits(search->words->moving & search->free) < FEWEST_DATA_PINS))
        return ADVS_OK;
    advs_excerpt_init(&search->excerpt, search->words, &search->framing, search->free);
    return advs_search_layouts(search, error);
}

static bool is_standard_line(size_t width, size_t total)
{
    const Timing *timing;
    for (size_t i = 0; (timing = advs_timing_at(i)); i++) {
        if ((size_t)timing->width == width && (size_t)advs_timing_h_total(timing) == total)
            return true;
    }
    return false;
}

/* In bars, DDR data may happen to change on one edge only. Its lines are then half a standard's. */
static AdvsStatus read_clocked_bus(VideoFind *find, int clock, AdvsError *error)
{
    const VideoSearch *search = &find->search;
    const ClockEdges edges = edges_of_mode(search->scene);
    TRY(read_bus(find, clock, edges, error));
    const PinMap *map = &search->ranking.layouts[0].map;
    if (edges != EDGES_UNKNOWN || !search->ranking.count || map->ddr || map->pixels != 1 ||
        search->ranking.layouts[0].content > 1)
        return ADVS_OK;
    const size_t width = search->framing.width, total = search->framing.period;
    return !is_standard_line(width, total) && is_standard_line(2 * width, 2 * total)
               ? read_bus(find, clock, EDGES_BOTH, error)
               : ADVS_OK;
}

/* A channel that changes with every word may be data, such as the top bit of a dark BT.656. */
static AdvsStatus doubt_clock(VideoFind *find, AdvsError *error)
{
    const Ranking *ranking = &find->search.ranking;
    const int clock = find->clocked.bit;
    if (!ranking->count || !find->clocked.ddr || find->clocked.phase.period != 1)
        return ADVS_OK;
    const double cost = ranking->layouts[0].cost;
    TRY(read_bus(find, -1, edges_of_mode(find->search.scene), error));
    return ranking->count && ranking->layouts[0].cost < cost ? ADVS_OK
                                                             : read_clocked_bus(find, clock, error);
}

static AdvsStatus find_bus(VideoFind *find, Scene *scene, bool explain, AdvsError *error)
{
    const Trace *samples = &scene->samples;
    find->search.scene = scene;
    find->search.words = samples;
    TRY(advs_scene_connect_range(scene, SIGNAL_LLC, SIGNAL_FIELD, &find->named, error));
    /* A lone "clk" may as well be audio's. */
    if (advs_hookup_mask(&find->named, SIGNAL_DE, SIGNAL_HS))
        scene->video_pins = advs_hookup_mask(&find->named, SIGNAL_LLC, SIGNAL_FIELD);
    const int8_t named = find->named.bit[SIGNAL_LLC];
    if (named >= 0 && samples->edges[named] > 2)
        return read_clocked_bus(find, named, error);
    find->clock_is_still = named >= 0 && !scene->on_chip;
    if (find->clock_is_still)
        return ADVS_OK;
    const uint64_t free = samples->moving & ~scene->taken & ~advs_stated_data(scene) &
                          ~advs_hookup_mask(&find->named, SIGNAL_DE, SIGNAL_FIELD);
    const int clock =
        advs_option_text(scene->options, OPT_PIXEL_CLOCK) ? -1 : advs_fastest_clock(samples, free);
    /* HS and a counter's bits are steady too, but only an undersampled clock is outrun by data. */
    bool is_fastest = clock >= 0;
    FOR_EACH_BIT (bit, samples->moving & ~scene->taken)
        is_fastest =
            is_fastest && samples->edges[bit] <= (explain ? 2 : 1) * samples->edges[clock] + 2;
    if (is_fastest) {
        TRY(read_clocked_bus(find, clock, error));
        TRY(doubt_clock(find, error));
        if (find->search.ranking.count || (explain && find->clocked.phase.period > 2))
            return ADVS_OK;
    }
    return read_bus(find, -1, edges_of_mode(scene), error);
}

static VideoFind *new_find(Scene *scene)
{
    VideoFind *find = calloc(1, sizeof(*find));
    scene->report->out_of_memory |= !find;
    return find;
}

static void free_find(VideoFind *find)
{
    if (find)
        advs_trace_release(&find->clocked.words);
    free(find);
}

double advs_video_misfit(Scene *scene)
{
    VideoFind *find = new_find(scene);
    double misfit = INFINITY;
    if (find && find_bus(find, scene, false, NULL) == ADVS_OK && find->search.ranking.count) {
        const Layout *best = find->search.ranking.layouts;
        const double bytes = scene->word_bytes * MAX(find->clocked.phase.period, 1);
        /* Twice the size may give the same picture, and must then lose. */
        const double handicap = 0.1 * log2(scene->word_bytes);
        misfit = (1 + handicap) * best->content / bytes + best->cost - best->content + handicap / 2;
        /* Cut at a wrong size, repeating data can pass for DE, but not for AV codes. */
        const Framing *framing = &find->search.framing;
        const bool has_codes = framing->codes.kind_count > 1 &&
                               advs_code_errors(&find->search, best) < 0.3 &&
                               advs_count_bits(advs_sample_mask(best, advs_first_sample(best, 0),
                                                                best->map.depth - 8) &
                                               ~find->search.excerpt.moving) <= 2;
        misfit += has_codes ? 0 : 200;
        /* There, only some lines' codes are in step with the words. */
        misfit += has_codes ? 4 * log2((double)framing->codes.period * bytes) : 0;
        misfit += framing->only_blanking ? 50 : 0;
        misfit += find->clocked.phase.undersampled ? 300 : find->clocked.odd_periods ? 20 : 0;
    } else if (find && find->search.framing.hs_width) {
        /* The VS that goes with this HS may lie outside so short a stretch. */
        misfit = 1000 + scene->word_bytes;
    }
    free_find(find);
    return misfit;
}

static AdvsStatus explain_nothing(const VideoFind *find, const Scene *scene, AdvsError *error)
{
    const VideoSearch *search = &find->search;
    const int8_t clock = find->named.bit[SIGNAL_LLC];
    if (find->clock_is_still) {
        advs_report_finding(scene->report, ADVS_FINDING_FAULT, "no-clock", advs_mask_of(clock),
                            "Check its probe, and that the chip is powered up with TRI_LLC=0.",
                            "The clock, %s, does not tick.", advs_scene_name(scene, clock));
        return ADVS_OK;
    }
    if (search->framing.sync != SYNC_AUTO && search->misfit.message[0] &&
        advs_scene_pins_give_data(scene, SIGNAL_P0, SIGNAL_LLC - 1))
        return FAIL(error, ADVS_ERR_OPTION, "%s", search->misfit.message);
    /* With no sign of lines, a steady channel need not be a pixel clock at all. */
    if (search->clock_edges && (clock >= 0 || (search->framing.hs_width && !scene->word_bytes)))
        advs_clock_diagnose(&find->clocked, scene, search->words->moving);
    if (!advs_report_has(scene->report, "undersampled"))
        advs_report_no_video(search, search->framing.sync == SYNC_AUTO ? NULL : "no mode fits");
    return ADVS_OK;
}

AdvsStatus advs_search_video(Scene *scene, bool explain, AdvsError *error)
{
    VideoFind *find = new_find(scene);
    AdvsStatus status = find ? find_bus(find, scene, explain, error) : FAIL_MEMORY(error);
    if (status == ADVS_OK && find->search.ranking.count && !explain)
        advs_offer_video(find, scene);
    else if (status == ADVS_OK && explain)
        status = explain_nothing(find, scene, error);
    free_find(find);
    return status;
}
