/* Lines that wait for their place in a frame. Their words are borrowed for as long as possible. */
#ifndef ADVS_VIDEO_LINE_QUEUE_H
#define ADVS_VIDEO_LINE_QUEUE_H

#include "video/lines/lines.h"

typedef struct WordChunk WordChunk;

typedef struct LineQueue {
    Line *lines;
    size_t count, capacity;
    uint32_t *scratch; /* a number for each line, for anyone to use */
    size_t scratch_capacity;
    size_t first_borrowed;
    WordChunk *oldest, *newest, *spare;
} LineQueue;

/* False when out of memory. */
bool advs_line_queue_add(LineQueue *queue, const Line *line);

/* Copies the words that are still borrowed, before they go. */
bool advs_line_queue_keep_words(LineQueue *queue, size_t word_bytes);
void advs_line_queue_drop(LineQueue *queue, size_t count);
void advs_line_queue_release(LineQueue *queue);

#endif
