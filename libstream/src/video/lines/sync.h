/* What the scanners share. Each kind of sync is a scanner in a file of its own.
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

/* Words counted from the first on the bus. */
typedef struct Span {
    uint64_t start, end;
} Span;

/* What is left of the lines that the two ends of a capture have cut. Either may be empty, and they
 * are the same when both ends cut one line. */
typedef struct CutLines {
    Span first, last;
} CutLines;

typedef struct Scanner {
    const char *name;
    size_t state_size;
    /* The state starts as zeros. */
    void (*init)(Sync *sync);
    /* False when it needs more words, or has used up a closed window. */
    bool (*next_line)(Sync *sync, Line *line);
    /* Forgets what came before the cursor. */
    void (*restart)(Sync *sync);
    /* For a capture that has ended with no line, looks again at the last survey. May be NULL. */
    CutLines (*find_cut_lines)(const Sync *sync);
    /* Says why there were no lines. */
    void (*explain)(const Sync *sync, AdvsError *error);
} Scanner;

extern const Scanner advs_de_scanner, advs_av_scanner, advs_hv_scanner, advs_raster_scanner,
    advs_size_scanner;

/* A survey looks at this many words, then at twice as many each time until it is sure. */
enum { FIRST_SURVEY_WORDS = 4096 };

/* A survey of lines gives up here, which holds the longest vertical blanking of 2160p. */
enum { LONGEST_LINE_SURVEY = 1 << 19 };

typedef struct Survey {
    uint64_t words; /* that it asks for */
    Span span;      /* that it got */
    bool all_seen;  /* the span was cut short by a gap or the end */
} Survey;

struct Sync {
    const Scanner *scanner;
    void *state;
    const VideoSetup *setup;
    const Wiring *wiring; /* by what each pin carries */
    const Window *window;
    const EventSink *events;
    UnpackKernels kernels;
    uint32_t max_line_words;

    Survey survey;
    uint64_t cursor;      /* the next word to look at */
    uint64_t keep_from;   /* the first word that the scanner still needs */
    unsigned coming;      /* flags for the next line */
    uint64_t quiet_until; /* glitches before this word belong to the last one */
    bool has_lines;

    /* What the scanner has found out. */
    uint32_t width, period; /* of lines, as surveyed; either may be 0 */
    const Timing *timing;
    int rows_too_many;
    char note[256];
    const Scanner *successor; /* set to hand the words from the cursor on to another scanner */
};

/* Sets the survey's span, from the cursor on. False when there is nothing to look at yet. */
bool advs_survey_next(Sync *sync);

/* Doubles the survey, unless it has reached the limit or there is no more to see. */
bool advs_survey_widen(Sync *sync, uint64_t limit);

/* Passes over the survey's words. Those of its second half are looked at again, so that the first
 * lines after noise or silence are not lost. */
void advs_survey_pass(Sync *sync);

/* The line on these words, with the flags that have come up since the last. */
void advs_sync_make_line(Sync *sync, Line *line, uint64_t start, uint64_t end, unsigned flags);
void advs_sync_watch(const Sync *sync, WordPattern *pattern, uint64_t mask);
/* One event covers glitches that follow each other closely. */
void advs_sync_glitch(Sync *sync, uint64_t position, const char *pin);

/* In words. Active video that goes on for longer than the widest timing is a stuck pin. */
static inline uint64_t advs_longest_cut_line(const PinMap *map)
{
    enum { WIDEST_TIMING = 4096 };
    return (uint64_t)advs_pixels_to_words(map, WIDEST_TIMING);
}

/* Whether a line that starts so many words after another is the very next one. */
static inline bool advs_is_next_line(uint64_t spacing, uint32_t period)
{
    return spacing < (uint64_t)period + period / 2;
}

/* Whether an edge so many words after HS is half a line away, as a second field's VS is. */
static inline bool advs_is_mid_line(uint64_t phase, uint32_t period)
{
    return advs_distance(phase, period / 2) < period / 8;
}

/* The level of FIELD, within its mask, during the second field. */
static inline uint64_t advs_second_field_level(const Wiring *wiring)
{
    return wiring->inverted[SIGNAL_FIELD] ? 0 : advs_wire_mask(wiring, SIGNAL_FIELD);
}

/* The first word from start on, and before end, in which a watched pin is not as in reference. */
static inline uint64_t advs_sync_find_change(const Sync *sync, const WordPattern *pattern,
                                             uint64_t start, uint64_t end, uint64_t reference)
{
    if (start >= end)
        return end;
    return start + sync->kernels.find_change(pattern, advs_window_at(sync->window, start),
                                             (size_t)(end - start), reference);
}

#endif
