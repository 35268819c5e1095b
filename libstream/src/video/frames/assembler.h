/* Lines to frames.
 *
 * Lines wait in a queue until their field is finished and its geometry is decided. That alone
 * would read every word twice, so while lines come exactly as the last frame predicts they are
 * drawn at once and their words let go.
 */
#ifndef ADVS_VIDEO_ASSEMBLER_H
#define ADVS_VIDEO_ASSEMBLER_H

#include "video/draw/canvas.h"
#include "video/frames/damage.h"
#include "video/geometry/raster.h"
#include "video/lines/tally.h"

typedef struct Assembler {
    FieldContext context;
    LineQueue queue;
    Canvas canvas;
    DamageLog damage;
    AdvsVideoFrame frame;
    size_t word_bytes;
    double seconds_per_word;
    int64_t frame_count;

    Steady period;
    uint64_t last_start;
    size_t lines_in_field;
    bool has_lines, saw_pause, just_paused, in_noise;
    bool recut;          /* the head of the queue has been measured again with its raster */
    bool field_finished; /* so there may be a frame to hand out */
    size_t lines_drawn;  /* ahead of being measured, from the head of the queue */
    bool surprised;      /* which has stopped for this frame */
} Assembler;

/* Takes the line that has been put in the queue's spare place. */
AdvsStatus advs_assembler_add(Assembler *assembler, AdvsError *error);

/* Called before the words of the lines added so far go away. */
AdvsStatus advs_assembler_keep_words(Assembler *assembler, AdvsError *error);

/* ADVS_OK: assembler->frame is ready. ADVS_AGAIN: add lines, or set context.ended and
 * field_finished. ADVS_END: no more frames are wanted, or none will come. */
AdvsStatus advs_assembler_poll(Assembler *assembler, AdvsError *error);
void advs_assembler_release(Assembler *assembler);

#endif
