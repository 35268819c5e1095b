/* Reading a file on other threads, since for raw words that takes as long as decoding them. */
#ifndef ADVS_CAPTURE_READ_AHEAD_H
#define ADVS_CAPTURE_READ_AHEAD_H

#include "capture/input/source.h"

typedef struct ReadAhead ReadAhead;

/* Covers the bytes from start up to end. NULL when out of memory. */
ReadAhead *advs_read_ahead_new(int fd, uint64_t start, uint64_t end);
void advs_read_ahead_free(ReadAhead **ahead);

/* False at the end, and from the first read that falls short, which the caller can repeat. */
bool advs_read_ahead_next(ReadAhead *ahead, Span *piece);

#endif
