#include "video/lines/sync.h"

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
        advs_post_event(sync->events, ADVS_EVENT_SYNC_GLITCH, AT_POSITION(position),
                        "%s has a stray pulse, which was ignored", pin);
}
