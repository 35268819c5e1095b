/* Parsing one part of a VCD's values, on any thread. */
#ifndef ADVS_CAPTURE_VCD_VALUES_H
#define ADVS_CAPTURE_VCD_VALUES_H

#include "capture/readers/picks.h"
#include "capture/readers/text_parts.h"
#include "capture/readers/vcd_header.h"

typedef struct VcdVariable {
    uint64_t key; /* the identifier's first eight characters */
    const VcdId *id;
    const FieldPicks *picks; /* NULL when changes are listed */
} VcdVariable;

typedef struct VcdParser {
    const VcdHeader *header;
    const ChangeLog *log;
    Picks picks;
    VcdVariable *table; /* a hash table of the variables that are read; the owner frees it */
    int table_bits;
} VcdParser;

/* What a part may leave half done for the next. */
typedef struct VcdUnfinished {
    bool in_comment;
    bool needs_id; /* a vector's value has been read, and is in value */
    Text value;
} VcdUnfinished;

/* Word 0 of a part continues the time that the part before ended on, and so do its assignments at
 * position 0. */
typedef struct VcdProgress {
    VcdUnfinished unfinished;
    uint64_t unknown;       /* bits not set so far */
    size_t first_known[64]; /* for the others, the first word that has them */
    uint64_t first_time;
    const char *first_time_at; /* NULL if the part has no time */
} VcdProgress;

AdvsStatus advs_vcd_parser_init(VcdParser *vcd, const VcdHeader *header, const Input *input,
                                AdvsError *error);

/* Goes on from progress->unfinished. There is always a last word, which has the last time. */
void advs_parse_vcd_values(const VcdParser *vcd, TextPart *part, VcdProgress *progress);

#endif
