/* Chooses the scanner, feeds it words, and passes on its lines. */
#include <stdlib.h>

#include "video/lines/mover.h"

struct LineFinder {
    Bus *bus;
    Wiring wiring;
    Window window;
    Sync sync;
    Mover mover;
    bool has_scanned; /* a line, so that the mover is set up */

    bool only_cut_lines;
    Line cut_lines[2];
    int cut_line_count;

    uint64_t last_row, last_even_row; /* the true start of a raster's last row, and the one given */
};

AdvsStatus advs_line_finder_check(const VideoSetup *setup, AdvsError *error)
{
    if (setup->raster && (setup->sync == SYNC_DE || setup->sync == SYNC_NONE))
        return FAIL(error, ADVS_ERR_OPTION,
                    "`raster` goes by HS and VS or by AV codes; drop `sync`");
    if (setup->sync == SYNC_NONE && !setup->width)
        return FAIL(error, ADVS_ERR_OPTION, "`sync=none` needs `size`, such as `size=1920x1080`");
    return ADVS_OK;
}

static void use_scanner(Sync *sync, const Scanner *scanner)
{
    sync->scanner = scanner;
    sync->successor = NULL;
    sync->survey.words = FIRST_SURVEY_WORDS;
    memset(sync->state, 0, scanner->state_size);
    scanner->init(sync);
}

static AdvsStatus choose_scanner(const Sync *sync, const Scanner **scanner, AdvsError *error)
{
    const VideoSetup *setup = sync->setup;
    const bool has_de = advs_is_wired(sync->wiring, SIGNAL_DE);
    const bool has_hv = advs_has_hs_and_vs(sync->wiring);
    const bool has_codes = setup->sync != SYNC_HV && advs_mode_carries_codes(setup->map.mode);
    if ((setup->sync == SYNC_DE && !has_de) || (setup->sync == SYNC_HV && !has_hv))
        return FAIL(error, ADVS_ERR_OPTION, "this `sync` needs %s; wire that with `pins`",
                    setup->sync == SYNC_DE ? "DE" : "HS and VS");
    if (setup->raster && !has_codes && !advs_is_wired(sync->wiring, SIGNAL_HS))
        return FAIL(error, ADVS_ERR_OPTION,
                    "in this mode `raster` needs HS and VS; wire them with `pins`");
    if (setup->sync == SYNC_NONE)
        *scanner = &advs_size_scanner;
    else if (!setup->raster && has_de &&
             (setup->sync == SYNC_DE ||
              (setup->sync == SYNC_AUTO && !advs_is_second_stream(setup))))
        *scanner = &advs_de_scanner;
    else if (!setup->raster && has_codes)
        *scanner = &advs_av_scanner;
    else if (setup->raster || has_hv)
        *scanner = setup->timing ? &advs_hv_scanner : &advs_raster_scanner;
    else
        return FAIL(error, ADVS_ERR_OPTION,
                    "mode %s carries no AV codes; wire DE, or HS and VS, with `pins`, or use "
                    "`sync=none` and `size=WxH`",
                    advs_mode_label(setup->map.mode).text);
    return ADVS_OK;
}

static AdvsStatus start(Sync *sync, AdvsError *error)
{
    const Scanner *scanner;
    TRY(choose_scanner(sync, &scanner, error));
    /* A scanner that takes over reuses the state's memory. */
    sync->state = malloc(MAX(scanner->state_size,
                             MAX(advs_de_scanner.state_size,
                                 MAX(advs_hv_scanner.state_size, advs_raster_scanner.state_size))));
    if (!sync->state)
        return FAIL_MEMORY(error);
    advs_unpack_kernels_init(&sync->kernels, sync->setup->cpu);
    use_scanner(sync, scanner);
    return ADVS_OK;
}

AdvsStatus advs_line_finder_new(LineFinder **handle, const VideoSetup *setup, Bus *bus,
                                const Wiring *wiring, const EventSink *events, AdvsError *error)
{
    LineFinder *finder = *handle = calloc(1, sizeof(*finder));
    if (!finder)
        return FAIL_MEMORY(error);
    finder->bus = bus;
    finder->wiring = advs_sync_pins_route(&setup->sync_pins, wiring);
    finder->sync = (Sync){
        .setup = setup,
        .wiring = &finder->wiring,
        .timing = setup->timing,
        .window = &finder->window,
        .events = events,
        .max_line_words = (uint32_t)advs_pixels_to_words(&setup->map, MAX_PICTURE_SIZE),
    };
    const AdvsStatus status = start(&finder->sync, error);
    if (status != ADVS_OK)
        advs_line_finder_free(handle);
    return status;
}

void advs_line_finder_free(LineFinder **handle)
{
    LineFinder *finder = *handle;
    if (!finder)
        return;
    free(finder->sync.state);
    advs_window_release(&finder->window);
    free(finder);
    *handle = NULL;
}

static void add_cut_line(LineFinder *finder, Span span, unsigned flags)
{
    const PinMap *map = &finder->sync.setup->map;
    const uint64_t length = span.end - span.start;
    if (length >= (uint64_t)map->words && length <= advs_longest_cut_line(map))
        advs_sync_make_line(&finder->sync, &finder->cut_lines[finder->cut_line_count++], span.start,
                            span.end, flags);
}

static void find_cut_lines(LineFinder *finder)
{
    Sync *sync = &finder->sync;
    const CutLines cut = sync->scanner->find_cut_lines(sync);
    finder->only_cut_lines = true;
    /* They go out from the last in the array. */
    if (cut.first.start != cut.last.start || cut.first.end != cut.last.end) {
        add_cut_line(finder, cut.last, LINE_CUT_END);
        add_cut_line(finder, cut.first, LINE_CUT_START);
    } else {
        add_cut_line(finder, cut.first, LINE_CUT);
    }
}

static bool scan(LineFinder *finder, Line *line)
{
    Sync *sync = &finder->sync;
    while (!finder->only_cut_lines) {
        if (sync->scanner->next_line(sync, line))
            return true;
        if (sync->successor)
            use_scanner(sync, sync->successor);
        else if (finder->window.ended && !sync->has_lines && sync->scanner->find_cut_lines)
            find_cut_lines(finder);
        else
            return false;
    }
    if (!finder->cut_line_count)
        return false;
    *line = finder->cut_lines[--finder->cut_line_count];
    return true;
}

static bool next_moved_line(LineFinder *finder, Line *line)
{
    Mover *mover = &finder->mover;
    while (!advs_mover_get(mover, &finder->sync, line)) {
        if (mover->holding || !scan(finder, line))
            return false;
        if (!finder->has_scanned)
            advs_mover_init(mover, &finder->sync);
        finder->has_scanned = true;
        if (!mover->moves)
            return true;
        advs_mover_put(mover, &finder->sync, line);
    }
    return true;
}

/* Pixel groups are counted back from the end of a line whose start is cut. */
static void align_cut_start(const LineFinder *finder, Line *line)
{
    const uint32_t spare = line->length % (uint32_t)finder->sync.setup->map.words;
    if ((line->flags & LINE_CUT) != LINE_CUT_START || spare == line->length)
        return;
    line->start += spare;
    line->length -= spare;
    line->words = advs_window_at(&finder->window, line->start);
    line->position = advs_window_position(&finder->window, line->start);
}

/* A raster's scanner has judged the length of each row, so later stages see none as odd. */
static void space_evenly(LineFinder *finder, Line *line)
{
    const uint64_t period = finder->sync.period, words = line->start - finder->last_row;
    finder->last_row = line->start;
    finder->last_even_row += MAX((words + period / 2) / period, 1) * period;
    line->start = finder->last_even_row;
}

bool advs_line_finder_next(LineFinder *finder, Line *line)
{
    if (!next_moved_line(finder, line))
        return false;
    if (finder->only_cut_lines)
        align_cut_start(finder, line);
    if (finder->sync.scanner == &advs_raster_scanner)
        space_evenly(finder, line);
    return true;
}

AdvsStatus advs_line_finder_fetch(LineFinder *finder, uint64_t keep_from, AdvsError *error)
{
    Window *window = &finder->window;
    Sync *sync = &finder->sync;
    if (window->closed) {
        advs_post_event(sync->events, ADVS_EVENT_GAP,
                        AT_POSITION(advs_block_position(&window->block, 0)),
                        "the capture has a gap of unknown length here");
        advs_window_reopen(window);
        sync->cursor = sync->keep_from = window->end;
        advs_mover_mark_gap(&finder->mover, window->end);
        sync->survey = (Survey){FIRST_SURVEY_WORDS};
        sync->coming |= LINE_AFTER_GAP;
        sync->scanner->restart(sync);
    }
    const Mover *mover = &finder->mover;
    const uint64_t needed = MIN(sync->keep_from, mover->holding ? mover->held.start : UINT64_MAX);
    const uint64_t reach = MIN(needed, advs_mover_reach(mover, sync));
    return advs_window_extend(window, finder->bus, MIN(keep_from, needed - reach), error);
}

LineFacts advs_line_finder_facts(const LineFinder *finder)
{
    const Sync *sync = &finder->sync;
    const Shift moved = finder->mover.words;
    return (LineFacts){
        .name = sync->scanner->name,
        .note = sync->note[0] ? sync->note : NULL,
        .width = finder->only_cut_lines
                     ? 0
                     : (uint32_t)MAX((int)sync->width + moved.end - moved.start, 0),
        /* A FIFO may have stripped the blanking between codes, so the lines show their own. */
        .period = sync->scanner == &advs_av_scanner ? 0 : sync->period,
        .keeps_blanking = sync->scanner == &advs_raster_scanner,
        .rows_counted = sync->scanner == &advs_hv_scanner,
        .timing = sync->timing,
        .words = finder->window.end,
        .ended = finder->window.ended,
        .ends_in_sync = sync->coming & LINE_NEW_FIELD,
        .rows_too_many = sync->rows_too_many,
        .idle_end = sync->scanner == &advs_de_scanner ? finder->window.end : 0,
    };
}

const Window *advs_line_finder_window(const LineFinder *finder)
{
    return &finder->window;
}

void advs_line_finder_explain(const LineFinder *finder, AdvsError *error)
{
    finder->sync.scanner->explain(&finder->sync, error);
}
