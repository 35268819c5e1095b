#include "video/lines/sync.h"

#include <stdlib.h>

AdvsStatus advs_sync_check(const VideoSetup *setup, AdvsError *error)
{
    if (setup->sync == SYNC_HV && !setup->timing)
        return FAIL(
            error, ADVS_ERR_OPTION,
            "--sync hv needs --timing, such as --timing 1080p60; 'advstream modes' lists them");
    if (setup->sync == SYNC_NONE && !setup->width)
        return FAIL(error, ADVS_ERR_OPTION, "--sync none needs --size, such as --size 1920x1080");
    return ADVS_OK;
}

static AdvsStatus use_scanner(Sync *sync, const Scanner *scanner, AdvsError *error)
{
    free(sync->state);
    sync->scanner = scanner;
    sync->state = calloc(1, scanner->state_size);
    if (!sync->state)
        return FAIL_MEMORY(error);
    scanner->init(sync);
    return ADVS_OK;
}

AdvsStatus advs_sync_start(Sync *sync, AdvsError *error)
{
    const VideoSetup *setup = sync->setup;
    advs_unpack_kernels_init(&sync->kernels, setup->cpu);
    sync->max_line_words = (uint32_t)advs_pixels_to_words(&setup->map, MAX_PICTURE_SIZE);

    const bool has_de = advs_is_wired(sync->wiring, SIGNAL_DE);
    const bool has_hv =
        advs_is_wired(sync->wiring, SIGNAL_HS) && advs_is_wired(sync->wiring, SIGNAL_VS);
    if ((setup->sync == SYNC_DE && !has_de) || (setup->sync == SYNC_HV && !has_hv))
        return FAIL(error, ADVS_ERR_OPTION, "this --sync needs %s; wire that with --pins",
                    setup->sync == SYNC_DE ? "DE" : "HS and VS");
    if (setup->sync == SYNC_NONE)
        return use_scanner(sync, &advs_size_scanner, error);
    if (setup->sync == SYNC_DE || (setup->sync == SYNC_AUTO && has_de))
        return use_scanner(sync, &advs_de_scanner, error);
    if (setup->sync != SYNC_HV && advs_mode_carries_codes(setup->map.mode))
        return use_scanner(sync, &advs_av_scanner, error);
    if (has_hv && setup->timing)
        return use_scanner(sync, &advs_hv_scanner, error);
    return FAIL(error, ADVS_ERR_OPTION,
                "mode %s carries no AV codes; wire DE with --pins, or HS and VS with --timing, or "
                "use --sync none --size WxH",
                advs_mode_label(setup->map.mode).text);
}

void advs_sync_release(Sync *sync)
{
    free(sync->state);
}

AdvsStatus advs_sync_next_line(Sync *sync, Line *line, AdvsError *error)
{
    if (sync->scanner->next_line(sync, line))
        return ADVS_OK;
    if (!sync->use_hv)
        return ADVS_AGAIN;
    sync->use_hv = false;
    TRY(use_scanner(sync, &advs_hv_scanner, error));
    return sync->scanner->next_line(sync, line) ? ADVS_OK : ADVS_AGAIN;
}

void advs_sync_after_gap(Sync *sync)
{
    sync->cursor = sync->keep_from = sync->window->end;
    sync->coming |= LINE_AFTER_GAP;
    sync->scanner->restart(sync);
}

void advs_sync_make_line(Sync *sync, Line *line, uint64_t start, uint64_t end, unsigned flags)
{
    *line = (Line){
        .words = advs_window_at(sync->window, start),
        .start = start,
        .position = advs_window_position(sync->window, start),
        .length = (uint32_t)(end - start),
        .flags = (uint16_t)(flags | sync->coming),
        .row = NO_ROW,
        .drawn_y = NO_ROW,
    };
    sync->coming = 0;
}

void advs_sync_watch(const Sync *sync, WordPattern *pattern, uint64_t mask)
{
    advs_word_pattern_init(pattern, sync->wiring->word_bytes, (uint64_t[]){mask, 0},
                           (uint64_t[]){0, 0});
}

void advs_sync_glitch(Sync *sync, uint64_t position, const char *pin)
{
    const bool is_new = sync->cursor >= sync->quiet_until;
    sync->quiet_until = sync->cursor + sync->period / 2;
    if (is_new)
        advs_post_event(sync->events, "sync-glitch", AT_POSITION(position),
                        "%s has a stray pulse, which was ignored", pin);
}
