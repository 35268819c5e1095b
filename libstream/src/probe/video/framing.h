/* Finds the active part of each line, knowing neither the mode nor the order of the data pins. */
#ifndef ADVS_PROBE_FRAMING_H
#define ADVS_PROBE_FRAMING_H

#include "probe/scene.h"
#include "probe/signals/rhythm.h"
#include "video/setup.h"

enum {
    MAX_LINES = 4096,
    MAX_CODE_KINDS = 16,
    BLANK_WORDS = 4,
    SYNC_PINS = SIGNAL_FIELD + 1 - SIGNAL_DE
};

/* Words in a code, from the last with its ones. */
enum { SHORT_CODE = 2, LONG_CODE = 4, DOUBLED_CODE = 7 };

/* The words at the end of an AV code, which hold XY, and how often they were seen. */
typedef struct CodeKind {
    uint64_t words[MAX_GROUP_WORDS];
    uint32_t count;
} CodeKind;

typedef struct Codes {
    uint64_t ones; /* the bits that are 1 in the first word and 0 in the second; 0 with no codes */
    int length;
    size_t first;         /* where one is */
    size_t period, width; /* of a line, or 0 with less than one; of its active part */
    CodeKind kinds[MAX_CODE_KINDS];
    int kind_count;
} Codes;

/* What is known before the words are looked at. */
typedef struct Clues {
    Hookup given;                  /* the sync pins that "pins" gives */
    bool is_open[SYNC_PINS];       /* whether each is still to be found */
    uint64_t data;                 /* the bits that may be data */
    uint64_t wires;                /* those that may be sync pins; on loose probes, many are both */
    Fit fits[SYNC_PINS][MAX_BITS]; /* of their names */
    double odds[MAX_BITS];         /* that they go with this data */
} Clues;

typedef struct Framing {
    SyncKind sync;       /* SYNC_AUTO when nothing frames the words */
    bool is_raster;      /* HS and VS do, but fit no timing, so whole lines count as active */
    bool is_cut;         /* there is no whole line */
    Hookup hookup;       /* DE, HS, VS and FIELD */
    Fit fits[SYNC_PINS]; /* of their names; FIT_WHOLE if given */
    Rhythm de, hs;
    bool de_level, hs_level;  /* while active */
    uint64_t syncs;           /* the bits that are not data after all */
    Codes codes;              /* may come with DE */
    size_t width;             /* active words in a line */
    size_t period;            /* words from line to line; 0 when unknown */
    size_t frame_lines;       /* likewise */
    size_t starts[MAX_LINES]; /* of the active words of lines that have the usual width */
    size_t line_count;
    bool only_blanking; /* they hold nothing but what is between them */
    bool has_blank;     /* the words before each line are always these */
    uint64_t blank[BLANK_WORDS];
} Framing;

static inline Fit advs_sync_fit(const Framing *framing, Signal signal)
{
    return framing->fits[signal - SIGNAL_DE];
}

static inline size_t advs_hs_width(const Framing *framing)
{
    return framing->hs.lengths[framing->hs_level];
}

/* The standard timing that HS and VS suit, with this many words for two pixels; else NULL. */
const Timing *advs_framing_timing(const Framing *framing, int pair_words);

/* Whether a standard timing has lines of this many active pixels, and in all unless that is 0. */
bool advs_is_standard_line(size_t width, size_t total);

#endif
