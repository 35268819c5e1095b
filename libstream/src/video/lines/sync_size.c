/* No sync at all: active pixels back to back, in frames of a given size. */
#include "video/lines/sync.h"

typedef struct SizeState {
    uint32_t line_words;
    int field_rows[2];
    int field, row;
} SizeState;

static void restart(Sync *sync)
{
    SizeState *state = sync->state;
    state->field = state->row = 0;
    sync->coming |= LINE_NEW_FIELD;
}

static void init(Sync *sync)
{
    const VideoSetup *setup = sync->setup;
    SizeState *state = sync->state;
    sync->width = state->line_words = (uint32_t)advs_pixels_to_words(&setup->map, setup->width);
    if (setup->timing && (setup->timing->flags & TIMING_INTERLACED))
        state->field_rows[1] = setup->height / 2;
    state->field_rows[0] = setup->height - state->field_rows[1];
    restart(sync);
}

static bool next_line(Sync *sync, Line *line)
{
    SizeState *state = sync->state;
    const uint64_t end = sync->cursor + state->line_words;
    if (end > sync->window->end)
        return false;
    advs_sync_make_line(sync, line, sync->cursor, end,
                        LINE_FIELD_KNOWN | (state->field ? LINE_SECOND_FIELD : 0));
    sync->cursor = sync->keep_from = end;
    if (++state->row == state->field_rows[state->field]) {
        state->row = 0;
        state->field = state->field_rows[1] && !state->field;
        sync->coming = LINE_NEW_FIELD;
    }
    return true;
}

static CutLines find_cut_lines(const Sync *sync)
{
    return (CutLines){.last = {sync->cursor, sync->window->end}};
}

static void explain(const Sync *sync, AdvsError *error)
{
    advs_set_message(error, "the capture is shorter than one line of %d pixels; check `size`",
                     sync->setup->width);
}

const Scanner advs_size_scanner = {"none",  sizeof(SizeState), init,   next_line,
                                   restart, find_cut_lines,    explain};
