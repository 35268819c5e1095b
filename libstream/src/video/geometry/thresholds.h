/* Every number that geometry judges by. tests/video/geometry.c has cases that need each. */
#ifndef ADVS_VIDEO_THRESHOLDS_H
#define ADVS_VIDEO_THRESHOLDS_H

/* Where fields end */
enum {
    /* Lines this many half periods apart have a pause between them. One missing line (4) is not
     * enough, since that is likelier damage than vertical blanking. */
    PAUSE_HALF_PERIODS = 5,
    /* A pause of this many line lengths is longer than any field, so it cannot be a hole in one. */
    LONGEST_HOLE_LINES = 4096,
    /* With DE alone, a pause inside a field ends it only if it is about as long as the blanking.
     * The two fields of a frame differ by a line, and a lost first or last row adds one. */
    BLANKING_SHORTFALL = 1,
    BLANKING_EXCESS = 2,
};

/* Telling lines from noise */
enum {
    /* Lines at no regular distance are believed if this many, and this share, have one length. */
    UNPACED_LINES = 16,
    UNPACED_PERCENT = 90,
    /* Otherwise a majority will do, if this many and this share also keep their distance. */
    PACED_LINES = 2,
    PACED_PERCENT = 25,
    /* This few irregular lines at an end of the capture are its cut, not a loss of signal. */
    EDGE_LINES = 3,
};

/* Measuring a field */
enum {
    /* Fewer distances between lines have no majority, so the period before is kept. */
    PERIOD_SPACINGS = 3,
    /* A line that is a word late is reported only in a field that otherwise keeps exact time. */
    STEADY_SPACINGS = 4,
    STEADY_PERCENT = 66,
    /* A stretch of less than this share of a line is likelier a glitch than a damaged line. */
    FRAGMENT_PERCENT = 25,
    /* A FIFO that strips the blanking leaves at most two AV codes, of eight words each. */
    STRIPPED_BLANKING_WORDS = 16,
};

/* Voting on the raster */
enum {
    /* A field that has lost count of time, or that the capture may have cut, has half the say. */
    SOUND_VOTE = 2,
    DOUBTFUL_VOTE = 1,
    /* Two sound fields confirm a height. */
    CONFIRMING_VOTES = 2 * SOUND_VOTE,
    /* After this many frames with no confirmation, the best height so far is taken. */
    MOST_VOTING_FRAMES = 4,
    /* This many bytes of words may wait for a vote. Past that, one whole frame decides. */
    LOOKAHEAD_BYTES = 48 << 20,
    /* A field can lose its first and last rows without a trace. So heights this close are taken
     * for the same, and the taller for the true one. */
    TRACELESS_ROWS = 2,
    /* A lone field within this fraction of the usual height is damaged, not a new format. */
    DAMAGED_HEIGHT_DIVISOR = 8,
};

#endif
