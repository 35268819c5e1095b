#include <stdlib.h>

#include "video/lines/sync.h"

struct LineFinder {
    Bus *bus;
    Window window;
    Sync sync;
};

AdvsStatus advs_line_finder_check(const VideoSetup *setup, AdvsError *error)
{
    if (setup->sync == SYNC_HV && !setup->timing)
        return FAIL(
            error, ADVS_ERR_OPTION,
            "`sync=hv` needs `timing`, such as `timing=1080p60`; 'advstream modes' lists them");
    if (setup->sync == SYNC_NONE && !setup->width)
        return FAIL(error, ADVS_ERR_OPTION, "`sync=none` needs `size`, such as `size=1920x1080`");
    return ADVS_OK;
}

static void use_scanner(Sync *sync, const Scanner *scanner)
{
    sync->scanner = scanner;
    memset(sync->state, 0, scanner->state_size);
    scanner->init(sync);
}

static AdvsStatus choose_scanner(const Sync *sync, const Scanner **scanner, AdvsError *error)
{
    const VideoSetup *setup = sync->setup;
    const bool has_de = advs_is_wired(sync->wiring, SIGNAL_DE);
    const bool has_hv =
        advs_is_wired(sync->wiring, SIGNAL_HS) && advs_is_wired(sync->wiring, SIGNAL_VS);
    if ((setup->sync == SYNC_DE && !has_de) || (setup->sync == SYNC_HV && !has_hv))
        return FAIL(error, ADVS_ERR_OPTION, "this `sync` needs %s; wire that with `pins`",
                    setup->sync == SYNC_DE ? "DE" : "HS and VS");
    if (setup->sync == SYNC_NONE)
        *scanner = &advs_size_scanner;
    else if (setup->sync == SYNC_DE || (setup->sync == SYNC_AUTO && has_de))
        *scanner = &advs_de_scanner;
    else if (setup->sync != SYNC_HV && advs_mode_carries_codes(setup->map.mode))
        *scanner = &advs_av_scanner;
    else if (has_hv && setup->timing)
        *scanner = &advs_hv_scanner;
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
    /* One scanner may hand over to another, which then reuses its state. */
    sync->state = malloc(MAX(scanner->state_size, advs_hv_scanner.state_size));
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
    finder->sync = (Sync){
        .setup = setup,
        .wiring = wiring,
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

bool advs_line_finder_next(LineFinder *finder, Line *line)
{
    Sync *sync = &finder->sync;
    if (sync->scanner->next_line(sync, line))
        return true;
    if (!sync->use_hv)
        return false;
    sync->use_hv = false;
    use_scanner(sync, &advs_hv_scanner);
    return sync->scanner->next_line(sync, line);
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
        sync->coming |= LINE_AFTER_GAP;
        sync->scanner->restart(sync);
    }
    return advs_window_extend(window, finder->bus, MIN(keep_from, sync->keep_from), error);
}

LineFacts advs_line_finder_facts(const LineFinder *finder)
{
    const Sync *sync = &finder->sync;
    return (LineFacts){
        .name = sync->scanner->name,
        .width = sync->width,
        .period = sync->period,
        .rows_counted = sync->scanner == &advs_hv_scanner,
        .timing = sync->setup->timing,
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
