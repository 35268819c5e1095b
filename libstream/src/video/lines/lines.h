/* Bus words in, active lines out.
 *
 * The finder reads the bus, chooses the kind of sync, and reports where each line starts and ends.
 * It knows nothing of fields' heights or of frames. What it reports does not depend on how the
 * capture was cut into blocks.
 */
#ifndef ADVS_VIDEO_LINES_H
#define ADVS_VIDEO_LINES_H

#include "video/lines/tally.h"
#include "video/lines/window.h"
#include "video/setup.h"

enum {
    LINE_NEW_FIELD = 1 << 0, /* vertical sync, or a change of field, came before it */
    LINE_AFTER_GAP = 1 << 1, /* so did a gap in the capture */
    LINE_CUT_START = 1 << 2, /* by the capture's start or a gap: whole only if long enough */
    LINE_CUT_END = 1 << 3,
    LINE_NO_SAV = 1 << 4,
    LINE_NO_EAV = 1 << 5,
    LINE_BAD_CRC = 1 << 6,
    LINE_FIELD_KNOWN = 1 << 7,
    LINE_SECOND_FIELD = 1 << 8,
    LINE_AFTER_IDLE = 1 << 9,   /* the first, and DE was idle from the capture's start up to it */
    LINE_AFTER_PAUSE = 1 << 10, /* two or more line periods passed with no line */
    LINE_SPLIT = 1 << 11,       /* starts a field because the one before it is full */

    LINE_CUT = LINE_CUT_START | LINE_CUT_END,
    LINE_FAULTY = LINE_NO_SAV | LINE_NO_EAV | LINE_BAD_CRC,
};

enum { NO_ROW = INT32_MIN };

/* An active line, as sync found it and before it has a place in a frame. */
typedef struct Line {
    const uint8_t *words; /* NULL once they have been drawn and let go */
    uint64_t start;       /* in words from the first on the bus */
    uint64_t position;    /* in the capture */
    uint32_t length;      /* in words */
    uint32_t vsync_lead;  /* words since the leading edge of VS; 0 when unknown */
    uint16_t number;      /* BT.1120's; 0 when unknown */
    uint16_t flags;
    int32_t row;     /* in its field, once measured */
    int32_t drawn_y; /* where in the frame it was drawn ahead of being measured */
} Line;

/* What the finder has learnt. The members up to the timing are known with the first line. */
typedef struct LineFacts {
    const char *name;     /* of the kind of sync: "de", "av", "hv", "none" or "raster" */
    const char *note;     /* for the user, or NULL; it lasts as long as the finder */
    uint32_t width;       /* of lines, in words; 0 when none is whole */
    uint32_t period;      /* from line to line; 0 when unknown */
    bool keeps_blanking;  /* the lines are whole periods, and their starts are evenly spaced */
    bool rows_counted;    /* off HS by the timing, with nothing to show that they are active */
    const Timing *timing; /* given, or recognised from HS and VS; else NULL */

    uint64_t words; /* read so far */
    bool ended;     /* there are no more; the rest describe that end */
    bool ends_in_sync;
    int rows_too_many; /* of the last lines, how many an early VS has shown to be blanking */
    uint64_t idle_end; /* where a capture framed by DE ends; else 0 */
} LineFacts;

typedef struct LineFinder LineFinder;

/* Refuses options that cannot work, before anything is read. */
AdvsStatus advs_line_finder_check(const VideoSetup *setup, AdvsError *error);

/* The setup, the bus and the sink are borrowed. */
AdvsStatus advs_line_finder_new(LineFinder **handle, const VideoSetup *setup, Bus *bus,
                                const Wiring *wiring, const EventSink *events, AdvsError *error);
void advs_line_finder_free(LineFinder **handle);

/* False when the words in sight hold no more lines. Fetch then, unless the facts say ended. */
bool advs_line_finder_next(LineFinder *finder, Line *line);

/* Brings more words into sight, which voids Line.words of the lines so far. Words from keep_from
 * on stay in the window; UINT64_MAX asks for none. */
AdvsStatus advs_line_finder_fetch(LineFinder *finder, uint64_t keep_from, AdvsError *error);

LineFacts advs_line_finder_facts(const LineFinder *finder);
const Window *advs_line_finder_window(const LineFinder *finder);

/* Says why there were no lines. */
void advs_line_finder_explain(const LineFinder *finder, AdvsError *error);

/* The field, 0 or 1, that seems to start with this line; -1 when nothing shows it. */
int advs_line_field(const Line *line, uint32_t width, uint32_t period);

/* How far a line may be from its place and still count as there: a slip of a code's four words,
 * or of less than any front porch and sync together. */
static inline uint32_t advs_period_tolerance(uint32_t period)
{
    enum { LEAST_WORDS = 4, PARTS_OF_A_LINE = 32 };
    return MAX(LEAST_WORDS, period / PARTS_OF_A_LINE);
}

static inline uint64_t advs_distance(uint64_t a, uint64_t b)
{
    return a > b ? a - b : b - a;
}

#endif
