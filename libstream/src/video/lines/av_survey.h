/* Works out which form of AV codes a stretch of words holds. */
#ifndef ADVS_VIDEO_AV_SURVEY_H
#define ADVS_VIDEO_AV_SURVEY_H

#include "video/bus/av_codes.h"
#include "video/lines/sync.h"

typedef struct AvSurvey {
    AvReader reader;
    size_t codes, active_codes; /* those with nothing wrong */
    bool has_sav, has_eav;
    uint32_t width; /* of most active lines, in words; 0 if they have none in common */
    uint64_t stuck; /* pins that had to be ignored, as bits of a capture word */
} AvSurvey;

/* False when too few pins are wired to show any form. */
bool advs_av_survey(const Sync *sync, uint64_t start, uint64_t end, AvSurvey *survey);

/* The first code that starts from *index on and ends before end. Failing that, *index is left at
 * the first word that could still start one. */
bool advs_av_find(const Sync *sync, const AvReader *reader, uint64_t *index, uint64_t end,
                  AvCode *code);

#endif
