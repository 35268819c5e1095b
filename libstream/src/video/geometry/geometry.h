/* Lines come in; plans of frames go out, which give each line its row.
 *
 *     line_queue -> field_cut -> field_rows -> field_measure -> raster_vote -> raster_choice
 *                -> frame_rows -> frame_report -> frame_plan
 *
 * Lines wait until their field is finished and its raster is decided. That alone would read every
 * word twice, so lines that come just as the last frame predicts go out at once, ahead of the plan.
 * No pixel is looked at here.
 */
#ifndef ADVS_VIDEO_GEOMETRY_H
#define ADVS_VIDEO_GEOMETRY_H

#include "video/geometry/frame_plan.h"

typedef struct Geometry Geometry;

/* NULL when out of memory. The setup and the sink are borrowed. */
Geometry *advs_geometry_new(const VideoSetup *setup, size_t word_bytes, const EventSink *events);
void advs_geometry_free(Geometry **geometry);

/* These take what is known of the lines, before the first is added and after the last. */
void advs_geometry_start(Geometry *geometry, const LineFacts *facts);
void advs_geometry_end(Geometry *geometry, const LineFacts *facts);

/* The line's words are borrowed until advs_geometry_keep_words(), which copies those needed. */
AdvsStatus advs_geometry_add(Geometry *geometry, const Line *found, AdvsError *error);
AdvsStatus advs_geometry_keep_words(Geometry *geometry, AdvsError *error);

/* The next plan, or NULL until more lines come. It lasts until the next call here. */
const FramePlan *advs_geometry_next_plan(Geometry *geometry);

/* Call this when there is no plan. It gives the next line that can be drawn ahead, at its drawn_y,
 * in a frame like the last one. In the plan, that line may have no words any more. */
bool advs_geometry_next_predicted(Geometry *geometry, Line *line);

#endif
