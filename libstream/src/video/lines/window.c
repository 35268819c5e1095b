#include "video/lines/window.h"

#include <stdlib.h>

enum { MIN_BRIDGE_STEP = 512 };

/* Appends words of a block to the bridge, which becomes the view. */
static bool append(Window *window, const Block *from, size_t first, size_t count)
{
    Block *view = &window->view;
    const size_t size = (size_t)from->word_bytes, total = view->count + count;
    const bool had_positions = view->positions, timed = had_positions || from->positions;
    if (!advs_reserve(&window->bridge, &window->bridge_capacity, total * size, 1) ||
        (timed && !advs_reserve(&window->bridge_positions, &window->positions_capacity, total,
                                sizeof(uint64_t))))
        return false;
    if (!view->count)
        view->first_position = advs_block_position(from, first);
    memmove(window->bridge + view->count * size, from->data + first * size, count * size);
    for (size_t i = 0; timed && !had_positions && i < view->count; i++)
        window->bridge_positions[i] = view->first_position + i;
    for (size_t i = 0; timed && i < count; i++)
        window->bridge_positions[view->count + i] = advs_block_position(from, first + i);
    view->data = window->bridge;
    view->positions = timed ? window->bridge_positions : NULL;
    view->word_bytes = from->word_bytes;
    view->count = total;
    return true;
}

/* Moves the words from keep_from on to the start of the bridge. */
static bool keep_tail(Window *window, uint64_t keep_from)
{
    const size_t dropped = (size_t)(keep_from - window->first), kept = window->view.count - dropped;
    if (window->bridging && dropped <= kept && kept)
        return true;
    const Block before = window->view;
    window->view = (Block){.word_bytes = before.word_bytes};
    window->first = keep_from;
    window->bridging = true;
    return !kept || append(window, &before, dropped, kept);
}

AdvsStatus advs_window_extend(Window *window, Bus *bus, uint64_t keep_from, AdvsError *error)
{
    keep_from = MAX(MIN(keep_from, window->end), window->first);
    Block *block = &window->block;
    if (window->block_shown == block->count) {
        if (!keep_tail(window, keep_from))
            return FAIL_MEMORY(error);
        Block next;
        const AdvsStatus status = advs_bus_read(bus, &next, error);
        if (status == ADVS_END) {
            window->closed = window->ended = true;
            return ADVS_OK;
        }
        TRY(status);
        *block = next;
        window->block_shown = 0;
        window->closed = block->after_gap && window->end;
        if (window->closed)
            return ADVS_OK;
    }

    const uint64_t block_first = window->end - window->block_shown;
    if (keep_from >= block_first) {
        window->view = *block;
        window->first = block_first;
        window->block_shown = block->count;
        window->bridging = false;
    } else {
        const size_t step = MAX(MIN_BRIDGE_STEP, window->view.count / 2);
        const size_t count = MIN(block->count - window->block_shown, step);
        if (!append(window, block, window->block_shown, count))
            return FAIL_MEMORY(error);
        window->block_shown += count;
    }
    window->end = block_first + window->block_shown;
    return ADVS_OK;
}

void advs_window_reopen(Window *window)
{
    window->closed = false;
    window->first = window->end;
    window->view.count = 0;
}

void advs_window_release(Window *window)
{
    free(window->bridge);
    free(window->bridge_positions);
}
