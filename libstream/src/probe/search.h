/* The searches. Each adds its candidates and findings to the report, and claims the channels that
 * it explains. A failure is one of the user's options. */
#ifndef ADVS_PROBE_SEARCH_H
#define ADVS_PROBE_SEARCH_H

#include "probe/scene.h"

/* What came nearest to being video, when nothing was. */
typedef struct VideoFind VideoFind;

/* Sets *nearest, or leaves it NULL. Free it before the survey. */
AdvsStatus advs_search_video(const Survey *survey, VideoFind **nearest, AdvsError *error);
void advs_video_find_free(VideoFind **find);

/* Says why there is no picture. nearest may be NULL. If something else was found, it speaks only of
 * signals that are named as video. */
void advs_explain_no_video(const Survey *survey, VideoFind *nearest);

typedef struct Misfit {
    double amount; /* infinite if nothing looks like video */
    bool is_sure;  /* there is a picture at this size, if not only at this one */
} Misfit;

/* How badly video explains a byte of a raw file at the survey's word size. Reports nothing. */
Misfit advs_video_misfit(const Survey *survey);

AdvsStatus advs_search_audio(Scene *scene, AdvsError *error);
AdvsStatus advs_search_i2c(Scene *scene, AdvsError *error);
AdvsStatus advs_search_cec(Scene *scene, AdvsError *error);

#endif
