/* Tries the taps, each at the paces that suit it, and lets the best speak. */
#include <math.h>

#include "base/options.h"
#include "probe/faults/no_video.h"
#include "probe/video/evidence.h"
#include "probe/video/offer.h"
#include "probe/video/ranking.h"

/* In points of odds: a tap this close behind the best is a rival, and one whose names alone put it
 * this far behind a sure one is not tried. */
static const double RIVAL_ODDS = 1.5, HOPELESS_ODDS = 5;
/* Between paces, in signs. Steady lines matter most. Words that come several times are kept if the
 * lines do too, or make a standard line; else one of each is the picture. */
static const double STEADY_MERIT = 2, SINGLE_MERIT = 0.5, THINNED_MERIT = -0.75,
                    STRETCHED_MERIT = -1.9, COST_MERIT = -0.01, MOST_COST = 25,
                    NO_PICTURE_MERIT = -10;
/* In bits a word: the most that bars cost. */
static const double BARS_CONTENT = 1;

typedef struct Search {
    const Survey *survey;
    Connections given;
    ClockEdges edges;
    VideoFind *finds[MAX_FINDS + 1]; /* those with some signs, by falling odds */
    int count;
    VideoFind *nearest;
} Search;

static bool is_steady(const VideoFind *find)
{
    const Framing *framing = &find->search.framing;
    const bool is_exact = framing->sync == SYNC_DE
                              ? framing->de.is_exact[framing->de_level] || !framing->de.period
                          : framing->sync == SYNC_HV ? framing->hs.is_exact[0]
                                                     : true;
    return is_exact && !find->clocked.undersampled;
}

static bool is_thinned(const VideoFind *find)
{
    return find->pace.clock < 0 && find->pace.sync >= 0;
}

static double merit(const VideoFind *find)
{
    const VideoSearch *search = &find->search;
    const Layout *best = search->ranking.layouts;
    /* With no picture either way, a clock of two samples may as well be a data pin. */
    if (!search->ranking.count)
        return NO_PICTURE_MERIT -
               (search->clock_edges && find->clocked.period <= 2 && !advs_is_named_video(find));
    const bool has_a_word_a_pixel = best->map.words <= best->map.pixels;
    return find->signs + STEADY_MERIT * is_steady(find) +
           SINGLE_MERIT * (search->excerpt.repeat == 1) +
           THINNED_MERIT * (is_thinned(find) && has_a_word_a_pixel) +
           STRETCHED_MERIT * (search->excerpt.repeat > 1 && !search->excerpt.lines_repeat) +
           COST_MERIT * fmin(best->cost, MOST_COST);
}

/* A picture of large blocks does not show that its words come several times, but a line that is a
 * multiple of a standard's does. */
static int repeat_by_timing(const VideoSearch *search)
{
    enum { MOST_REPEATS = 10 };
    const Framing *framing = &search->framing;
    const PinMap *map = &search->ranking.layouts[0].map;
    const Timing *timing;
    for (size_t repeat = 1; repeat <= MOST_REPEATS && framing->sync != SYNC_AV; repeat++) {
        const size_t words = repeat * (size_t)map->words, pixels = (size_t)map->pixels;
        for (size_t i = 0; search->excerpt.step % repeat == 0 && (timing = advs_timing_at(i));
             i++) {
            const bool has_width =
                framing->sync == SYNC_DE
                    ? (size_t)timing->width * words == framing->width * pixels
                    : (size_t)timing->h_sync * words == advs_hs_width(framing) * pixels;
            if (has_width && advs_timing_repeats(timing) == 1 &&
                (size_t)advs_timing_h_total(timing) * words == framing->period * pixels)
                return (int)repeat;
        }
    }
    return 1;
}

/* Sets a pace that this one's words suggest, and gives whether there is one. */
static bool suggest_pace(Pace *pace, const Search *search, const VideoFind *find)
{
    const VideoSearch *own = &find->search;
    const Framing *framing = &own->framing;
    const AdvsOptions *options = search->survey->options;
    const Layout *best = own->ranking.layouts;
    if (!own->ranking.count || is_thinned(find))
        return false;
    const int8_t *wired = framing->hookup.bit;
    const int sync = wired[SIGNAL_HS] >= 0 ? wired[SIGNAL_HS] : wired[SIGNAL_DE];
    const bool may_thin = !advs_option_text(options, OPT_REPEAT) &&
                          !advs_option_text(options, OPT_PIXEL_CLOCK) &&
                          advs_given_channel(&search->given, SIGNAL_LLC) < 0;
    const int repeat = own->excerpt.repeat > 1 ? own->excerpt.repeat : repeat_by_timing(own);
    if (repeat > 1 && may_thin && sync >= 0) {
        *pace =
            (Pace){-1, search->edges, find->clocked.period * repeat, find->scene.channel_at[sync]};
        return true;
    }
    /* In bars, DDR data may happen to change on one edge only. Its lines are then half a
     * standard's. Inside a design, a small picture is far likelier than DDR. */
    *pace = (Pace){find->pace.clock, EDGES_BOTH, find->pace.period / 2};
    const bool may_be_pins =
        find->tap.kind <= TAP_GIVEN ||
        advs_is_pin_name(&search->survey->channels.list[find->tap.data.channels[0]]);
    return may_be_pins && own->clock_edges == 1 && !search->edges && best->map.pixels == 1 &&
           best->content <= BARS_CONTENT &&
           !advs_is_standard_line(framing->width, framing->period) &&
           advs_is_standard_line(2 * framing->width, 2 * framing->period);
}

/* A channel that changes with every sample may be data, such as the top bit of a dark BT.656. */
static bool is_settled(const VideoFind *find)
{
    const bool is_oversampled = find->clocked.bit >= 0 && find->clocked.period > 2;
    return (find->signs >= ENOUGH_SIGNS || (is_oversampled && find->search.ranking.count)) &&
           is_steady(find) && find->search.excerpt.repeat == 1 &&
           !(find->clocked.ddr && find->clocked.period == 1);
}

/* Leaves the best pace's find, or NULL if there is no way to take words. */
static AdvsStatus try_tap(VideoFind **best, const Search *search, const Tap *tap, AdvsError *error)
{
    Pace paces[MAX_PACES];
    int count = advs_list_paces(paces, search->survey, tap, &search->given, search->edges);
    for (int i = 0; i < count; i++) {
        VideoFind *find;
        const AdvsStatus status =
            advs_examine_tap(&find, search->survey, tap, &paces[i], &search->given, error);
        if (status == ADVS_OK && find->search.ranking.count)
            advs_weigh_evidence(find);
        const bool suggests =
            status == ADVS_OK && count < MAX_PACES && suggest_pace(&paces[count], search, find);
        const bool is_last = status == ADVS_OK && !suggests && is_settled(find);
        count += suggests;
        if (status == ADVS_OK && (!*best || merit(find) > merit(*best))) {
            advs_video_find_free(best);
            *best = find;
        } else {
            advs_video_find_free(&find);
        }
        TRY(status);
        if (is_last)
            break;
    }
    return ADVS_OK;
}

static double nearness(const VideoFind *find)
{
    const Framing *framing = &find->search.framing;
    double odds = find->tap.odds + RIVAL_ODDS * (framing->period > 0);
    for (Signal signal = SIGNAL_DE; signal <= SIGNAL_VS; signal++)
        odds += advs_sync_fit(framing, signal) >= FIT_GENERIC;
    return odds;
}

/* Takes over the find. */
static void file_find(Search *search, VideoFind *find)
{
    if (find->signs < SOME_SIGNS) {
        const bool is_nearer = !search->nearest || nearness(find) > nearness(search->nearest);
        advs_video_find_free(is_nearer ? &search->nearest : &find);
        search->nearest = is_nearer ? find : search->nearest;
        return;
    }
    int place = search->count++;
    for (; place; place--) {
        const VideoFind *other = search->finds[place - 1];
        const int surer = (other->signs >= ENOUGH_SIGNS) - (find->signs >= ENOUGH_SIGNS);
        if (surer > 0 || (!surer && other->odds >= find->odds))
            break;
        search->finds[place] = search->finds[place - 1];
    }
    search->finds[place] = find;
    if (search->count > MAX_FINDS)
        advs_video_find_free(&search->finds[--search->count]);
}

static AdvsStatus try_taps(Search *search, AdvsError *error)
{
    const Survey *survey = search->survey;
    VideoSetup setup;
    Tap taps[MAX_TAPS];
    int count;
    if (advs_video_setup_init(&setup, survey->options, NULL) == ADVS_OK)
        search->edges = setup.map.ddr ? EDGES_BOTH : EDGES_ONE;
    TRY(advs_survey_connect_range(survey, SIGNAL_LLC, SIGNAL_FIELD, &search->given, error));
    TRY(advs_list_taps(taps, &count, survey, error));
    for (const Tap *tap = taps; tap < taps + count; tap++) {
        const VideoFind *best = search->finds[0];
        if (best && best->signs >= ENOUGH_SIGNS &&
            (tap->odds + HOPELESS_ODDS < best->tap.odds || tap->kind == TAP_PACKED))
            continue;
        VideoFind *find = NULL;
        const AdvsStatus status = try_tap(&find, search, tap, error);
        if (find)
            file_find(search, find);
        TRY(status);
    }
    return ADVS_OK;
}

static void end_search(Search *search)
{
    for (int i = 0; i < search->count; i++)
        advs_video_find_free(&search->finds[i]);
    advs_video_find_free(&search->nearest);
}

AdvsStatus advs_search_video(const Survey *survey, VideoFind **nearest, AdvsError *error)
{
    Search search = {survey};
    AdvsStatus status = advs_option_text(survey->options, OPT_PROTOCOL) &&
                                !advs_option_text(survey->options, OPT_MODE)
                            ? ADVS_OK
                            : try_taps(&search, error);
    int rivals = 1;
    while (rivals < search.count && search.finds[rivals]->odds > search.finds[0]->odds - RIVAL_ODDS)
        rivals++;
    const VideoSearch *own = search.nearest ? &search.nearest->search : NULL;
    if (status == ADVS_OK && search.count) {
        advs_offer_video(search.finds, rivals);
    } else if (status == ADVS_OK && own && own->framing.sync && !own->ranking.count &&
               own->misfit.message[0] && own->tap->is_given &&
               advs_is_named_video(search.nearest)) {
        status = FAIL(error, ADVS_ERR_OPTION, "%s", own->misfit.message);
    } else {
        *nearest = search.nearest;
        search.nearest = NULL;
    }
    end_search(&search);
    return status;
}

/* In bits a word, from the least telling to the most. */
static const double SIZE_OCTAVE_SHARE = 0.1, CODE_PERIOD_MISFIT = 4, ODD_CLOCK_MISFIT = 20,
                    BLANK_MISFIT = 50, NO_CODES_MISFIT = 200, UNDERSAMPLED_MISFIT = 300,
                    ONLY_HS_MISFIT = 1000;

static double measure_misfit(const VideoFind *find, int word_bytes)
{
    enum { MOST_STILL_CODE_PINS = 2 };
    const VideoSearch *search = &find->search;
    const Framing *framing = &search->framing;
    const Layout *best = search->ranking.layouts;
    /* The VS that goes with an HS may lie outside so short a stretch. */
    if (!search->ranking.count || !find->signs)
        return framing->hs.period && advs_count_bits(search->words->moving) > BYTE_BITS
                   ? ONLY_HS_MISFIT + word_bytes
                   : INFINITY;
    const double bytes = word_bytes * fmax(find->clocked.period, 1);
    /* Twice the size may give the same picture, and must then lose. */
    const double handicap = SIZE_OCTAVE_SHARE * log2(word_bytes);
    /* Cut at a wrong size, repeating data can pass for DE, but not for AV codes, of which only some
     * lines' are then in step with the words. */
    const uint64_t still =
        advs_top_mask(best, advs_first_sample(best, 0)) & ~search->excerpt.moving;
    const bool has_codes = framing->codes.kind_count > 1 && framing->codes.period &&
                           !advs_codes_are_wrong(advs_code_errors(search, best) * 2 / 3) &&
                           advs_count_bits(still) <= MOST_STILL_CODE_PINS;
    return (1 + handicap) * best->content / bytes + best->cost - best->content + handicap / 2 +
           (has_codes ? CODE_PERIOD_MISFIT * log2((double)framing->codes.period * bytes)
                      : NO_CODES_MISFIT + BLANK_MISFIT * framing->only_blanking) +

           (find->clocked.undersampled  ? UNDERSAMPLED_MISFIT
            : find->clocked.odd_periods ? ODD_CLOCK_MISFIT
                                        : 0);
}

Misfit advs_video_misfit(const Survey *survey)
{
    Search search = {survey};
    const bool is_done = try_taps(&search, NULL) == ADVS_OK;
    const VideoFind *find = search.count ? search.finds[0] : search.nearest;
    Misfit misfit = {INFINITY};
    if (is_done && find)
        misfit = (Misfit){measure_misfit(find, survey->word_bytes), find->signs >= ENOUGH_SIGNS};
    end_search(&search);
    return misfit;
}
