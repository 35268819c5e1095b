/* Measures rows and fields from HS and VS, or from the AV codes, with no timing to go by. */
#ifndef ADVS_VIDEO_RASTER_SURVEY_H
#define ADVS_VIDEO_RASTER_SURVEY_H

#include "video/lines/av_survey.h"
#include "video/lines/pulses.h"

/* VS belongs to a row if it comes within this of its place, which is half way to the other field's.
 */
static inline uint32_t advs_vs_margin(uint32_t period)
{
    return period / 4;
}

typedef struct RasterSurvey {
    bool by_codes;
    uint32_t period;
    uint64_t first_row; /* where it starts */
    bool interlaced;
    int opening_field; /* the one that the survey starts in */
    bool vs_missing;   /* in an earlier survey, among regular rows */

    SyncPin hs, vs; /* the second may be FIELD, or not wired */
    bool saw_noise; /* on HS; a few pulses in step are then no longer enough */
    uint32_t hs_words, shortest_vs;
    bool saw_vs;
    int vs_phase;    /* words from the first row's HS to the first field's VS */
    int frame_lines; /* 0 when the capture is too short to tell */

    AvReader reader;
    unsigned inversion;
    int second_field_delay; /* rows after V rises, which give the first field the odd row */
} RasterSurvey;

/* True once rows are regular and the fields are known. Other words are passed over. */
bool advs_raster_survey(Sync *sync, RasterSurvey *survey);

/* The first leading edge of HS, or EAV, that starts within the span; else the span's end. */
uint64_t advs_find_row_start(const Sync *sync, const RasterSurvey *survey, Span span);

/* The flags of the EAV at index, after the settings' inversion; -1 if there is none. */
int advs_eav_flags(const Sync *sync, const RasterSurvey *survey, uint64_t index);

#endif
