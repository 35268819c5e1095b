/* Finds the active part of each line, knowing neither the mode nor the order of the data pins. */
#ifndef ADVS_PROBE_FRAMING_H
#define ADVS_PROBE_FRAMING_H

#include "probe/scene.h"
#include "video/setup.h"

enum { MAX_LINES = 4096, MAX_CODE_KINDS = 16, BLANK_WORDS = 4 };

/* The words at the end of an AV code, which hold XY, and how often they were seen. */
typedef struct CodeKind {
    uint64_t words[MAX_GROUP_WORDS];
    uint32_t count;
} CodeKind;

typedef struct Codes {
    uint64_t ones; /* the bits that are 1 in the first word and 0 in the second; 0 with no codes */
    int length;    /* in words, from the last with those ones */
    size_t first;  /* where one is */
    size_t period, width; /* of a line, and of its active part */
    CodeKind kinds[MAX_CODE_KINDS];
    int kind_count;
} Codes;

typedef struct Framing {
    SyncKind sync;   /* SYNC_AUTO when nothing frames the words */
    Hookup hookup;   /* DE, HS, VS and FIELD */
    uint64_t syncs;  /* their bits */
    Codes codes;     /* may come with DE */
    size_t width;    /* active words in a line */
    size_t period;   /* words from line to line; 0 when unknown */
    size_t hs_width; /* likewise */
    size_t frame_lines;
    size_t starts[MAX_LINES]; /* of the active words of lines that have the usual width */
    size_t line_count;
    bool only_blanking; /* they hold nothing but what is between them */
    bool has_blank;     /* the words before each line are always these */
    uint64_t blank[BLANK_WORDS];
} Framing;

/* named has the sync pins that options or names give; others are looked for among free. */
void advs_find_framing(Framing *framing, const Trace *words, const Hookup *named, uint64_t free,
                       const AdvsOptions *options);

/* Parts of the above. The first sets hookup, period, hs_width and frame_lines. */
void advs_find_sync_pins(Framing *framing, const Trace *words, uint64_t free);

/* The level of DE during active video. */
bool advs_de_level(const Trace *words, int bit);

/* Sets codes, and the lines too unless DE has. */
void advs_find_codes(Framing *framing, const Trace *words, uint64_t data);

/* The standard timing that HS and VS suit, with this many words for two pixels; else NULL. */
const Timing *advs_framing_timing(const Framing *framing, int pair_words);

#endif
