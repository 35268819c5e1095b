/* Bus words as one contiguous view, however they were cut into blocks. The view is the block
 * itself, except around a cut, where it is a copy that bridges the two sides. */
#ifndef ADVS_VIDEO_WINDOW_H
#define ADVS_VIDEO_WINDOW_H

#include "capture/bus.h"

typedef struct Window {
    Block view;
    uint64_t first, end; /* the view's words, counted from the first on the bus */
    bool closed;         /* a gap follows, or the end */
    bool ended;

    Block block;
    size_t block_shown; /* how many of its words the view has reached */
    bool bridging;
    uint8_t *bridge;
    uint64_t *bridge_positions;
    size_t bridge_capacity, positions_capacity;
} Window;

/* Shows more words, or closes the window. Words before keep_from may go, and all may move. */
AdvsStatus advs_window_extend(Window *window, Bus *bus, uint64_t keep_from, AdvsError *error);

/* Carries on after a gap, with an empty view. */
void advs_window_reopen(Window *window);
void advs_window_release(Window *window);

static inline const uint8_t *advs_window_at(const Window *window, uint64_t index)
{
    return window->view.data + (size_t)(index - window->first) * (size_t)window->view.word_bytes;
}

static inline uint64_t advs_window_word(const Window *window, uint64_t index)
{
    return advs_block_word(&window->view, (size_t)(index - window->first));
}

static inline uint64_t advs_window_position(const Window *window, uint64_t index)
{
    return advs_block_position(&window->view, (size_t)(index - window->first));
}

/* False while words before end are still to come. */
static inline bool advs_window_settled(const Window *window, uint64_t end)
{
    return window->closed || window->end >= end;
}

#endif
