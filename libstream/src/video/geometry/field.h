/* A field as it was received: the lines between two vertical blankings. */
#ifndef ADVS_VIDEO_FIELD_H
#define ADVS_VIDEO_FIELD_H

#include "video/geometry/raster.h"
#include "video/lines/lines.h"

typedef struct VideoField {
    Line *lines; /* in the queue */
    size_t count;
    uint32_t width, period; /* as in Raster; a width of 0 marks noise */
    int rows;               /* from its first line to its last */
    int parity, blanking;   /* either may be UNKNOWN */
    int lead;               /* as in Raster */
    uint64_t last_row_start;
    bool steady;                /* Nearly all lines keep the period exactly. */
    bool open_top, open_bottom; /* An end of the capture may have cut it there. */
    bool flawed;                /* It shows damage. */
    bool broken;                /* Damage has upset its timing, so its height is a guess. */
    bool missed_sync;           /* Other fields have vertical sync before them; this has none. */
    bool slipped;               /* Its lines are not in step with those of the field before. */
    size_t break_at; /* the line before which rows are likeliest to have been lost; 0 for none */
    int break_slack; /* how many rows at that break are only a guess */
} VideoField;

/* Room for the longest vote, and for the unfinished field after it. */
enum { MAX_FIELDS = 9 };

/* The fields at the head of the queue. More lines may yet join the last, unless it is finished. */
typedef struct FieldList {
    VideoField fields[MAX_FIELDS];
    size_t count, finished;
} FieldList;

/* What is known apart from the queued lines. Only geometry.c changes it. */
typedef struct FieldContext {
    const VideoSetup *setup;
    LineFacts facts;
    Raster raster;
    bool has_vertical_sync;
    bool at_start;     /* No lines have left the queue yet. */
    bool has_frames;   /* Some lines have left it as a frame. */
    bool has_last_row; /* The last field to leave it had the raster's width. */
    uint64_t last_row_start;
} FieldContext;

/* Which field of the raster's frames the nth of the list is, going by its neighbours if need be. */
int advs_field_parity(const FieldList *list, size_t index, const Raster *raster);

/* Whether two fields are known to be of one width and of opposite parity. */
bool advs_fields_alternate(const VideoField *first, const VideoField *second);

/* How many of the list's fields make its first frame in this raster. */
size_t advs_first_frame_fields(const FieldList *list, const Raster *raster);

/* Whole lines between the one that starts at earlier and the one that starts at later. */
static inline int advs_lines_between(uint64_t earlier, uint64_t later, uint32_t period)
{
    const uint64_t periods = later > earlier ? (later - earlier + period / 2) / period : 0;
    return (int)MIN(MAX(periods, 1) - 1, 1 << 28);
}

/* The same with both of those lines counted in. */
static inline int advs_rows_spanned(uint64_t first, uint64_t last, uint32_t period)
{
    return advs_lines_between(first, last, period) + 2;
}

#endif
