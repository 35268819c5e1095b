/* Cuts queued lines into fields, and measures each by the majority of its lines. */
#ifndef ADVS_VIDEO_FIELD_H
#define ADVS_VIDEO_FIELD_H

#include "video/geometry/line_queue.h"
#include "video/setup.h"

enum { MAX_FIELDS = 9, UNKNOWN = -1 };

/* The geometry that frames are expected to have. Arrays go by parity; progressive uses [0]. */
typedef struct Raster {
    uint32_t width;  /* in words; 0 before any is known */
    uint32_t period; /* from line to line; 0 if they come irregularly */
    bool interlaced;
    int rows[2];
    int blanking[2];     /* lines before the field, or UNKNOWN */
    int lead[2];         /* the first row's line, counted from VS or by BT.1120; 0 when unknown */
    int cut_from_height; /* for a picture of loose lines, their frames' height as far as known */
} Raster;

typedef struct Field {
    Line *lines;
    size_t count;
    uint32_t width, period; /* as in Raster; a width of 0 marks noise */
    bool steady;            /* nearly all lines keep the period exactly */
    int rows;               /* from its first line to its last */
    int parity, blanking;   /* either may be UNKNOWN */
    int lead;               /* as in Raster */
    uint64_t last_row_start;
    bool open_top, open_bottom; /* the capture may have cut it there */
    bool flawed;                /* it shows damage */
    bool broken;                /* that has lost count of time, so its height is a guess */
    bool missed_sync;
    bool slipped;    /* its lines are not in step with those of the field before */
    size_t break_at; /* the line before which rows are likeliest to have been lost; 0 for none */
    int break_slack; /* rows there, empty or damaged, that are only a guess */
} Field;

/* What is known apart from the lines themselves. */
typedef struct FieldContext {
    const VideoSetup *setup;
    Raster raster;
    uint32_t surveyed_width; /* stands in until the raster has one */
    bool has_vertical_sync;
    bool rows_counted;       /* off HS, with nothing to show that they are active */
    bool at_start;           /* no lines have left the queue yet */
    uint64_t last_row_start; /* of the field before the queue, if it had the raster's width */
    bool has_last_row;
    bool ended, ends_in_sync; /* the capture has ended, and did so after vertical sync */
    int rows_too_many;        /* at its end; as in Sync */
    uint64_t idle_end;        /* if it ended with DE idle, where; else 0 */
} FieldContext;

/* Fills in up to MAX_FIELDS and sets their lines' rows. The last one is unfinished unless the
 * capture has ended with it, which *finished, the count of the others, shows. */
size_t advs_measure_fields(const FieldContext *context, LineQueue *queue, Field *fields,
                           size_t *finished);

/* The parity that a field starting with this line seems to have, or UNKNOWN. */
int advs_line_parity(const Line *line, uint32_t width, uint32_t period);

/* Whole lines between the one that starts at earlier and the one that starts at later. */
static inline int advs_lines_between(uint64_t earlier, uint64_t later, uint32_t period)
{
    const uint64_t periods = later > earlier ? (later - earlier + period / 2) / period : 0;
    return (int)MIN(MAX(periods, 1) - 1, 1 << 28);
}

#endif
