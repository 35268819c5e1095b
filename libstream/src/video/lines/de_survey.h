/* Works out DE's polarity and the usual length of its lines. */
#ifndef ADVS_VIDEO_DE_SURVEY_H
#define ADVS_VIDEO_DE_SURVEY_H

#include "video/lines/sync.h"

typedef struct DeSurvey {
    uint64_t active_level; /* within DE's mask */
    uint32_t width, period;
    bool saw_edges, saw_pulses; /* in any survey so far */
} DeSurvey;

/* True once DE shows regular lines. Words that hold none are passed over. */
bool advs_de_survey(Sync *sync, DeSurvey *survey);

/* HS's mask; 0 where the settings may have moved HS out of the blanking. */
uint64_t advs_de_hs_mask(const Sync *sync);

#endif
