/* Finds the active lines in bus words. Each kind of sync is a scanner in a file of its own.
 *
 * A scanner first surveys some words to learn polarity or the form of the codes, then goes back
 * and reports lines. It decides only on words that are settled, so that its findings do not depend
 * on how the input was cut.
 */
#ifndef ADVS_VIDEO_SYNC_H
#define ADVS_VIDEO_SYNC_H

#include "kernels/unpack/unpack.h"
#include "video/lines/lines.h"

typedef struct Sync Sync;

typedef struct Scanner {
    const char *name;
    size_t state_size;
    void (*init)(Sync *sync);
    /* False when it needs more words, or has used up a closed window. */
    bool (*next_line)(Sync *sync, Line *line);
    /* Forgets what came before the cursor. */
    void (*restart)(Sync *sync);
    /* Says why there were no lines. */
    void (*explain)(const Sync *sync, AdvsError *error);
} Scanner;

extern const Scanner advs_de_scanner, advs_av_scanner, advs_hv_scanner, advs_size_scanner;

struct Sync {
    const Scanner *scanner;
    void *state;
    const VideoSetup *setup;
    const Wiring *wiring;
    const Window *window;
    const EventSink *events;
    UnpackKernels kernels;
    uint32_t max_line_words;

    uint64_t cursor;        /* the next word to look at */
    uint64_t keep_from;     /* the first word that the scanner still needs */
    unsigned coming;        /* flags for the next line */
    uint64_t quiet_until;   /* glitches before this word belong to the last one */
    uint32_t width, period; /* of lines, as surveyed; the period may be 0 */
    int rows_too_many;      /* of the last lines, how many an early VS has shown to be blanking */
    bool use_hv;            /* set by the AV scanner, to hand over to HS and VS */
};

/* For scanners: the line on these words, with the flags that have come up since the last. */
void advs_sync_make_line(Sync *sync, Line *line, uint64_t start, uint64_t end, unsigned flags);
void advs_sync_watch(const Sync *sync, WordPattern *pattern, uint64_t mask);
/* One event covers glitches that follow each other closely. */
void advs_sync_glitch(Sync *sync, uint64_t position, const char *pin);

/* The first word from start on, and before end, in which a watched pin is not as in reference. */
static inline uint64_t advs_sync_find_change(const Sync *sync, const WordPattern *pattern,
                                             uint64_t start, uint64_t end, uint64_t reference)
{
    if (start >= end)
        return end;
    return start + sync->kernels.find_change(pattern, advs_window_at(sync->window, start),
                                             (size_t)(end - start), reference);
}

/* A survey looks at 4096 words, then twice as many each time until it is sure. */
enum { FIRST_SURVEY_WORDS = 4096 };

#endif
