/* Works out which form of AV codes a stretch of words holds. */
#ifndef ADVS_VIDEO_AV_SURVEY_H
#define ADVS_VIDEO_AV_SURVEY_H

#include "video/lines/sync.h"

/* The codes of six lines are enough to tell their form, and which of SAV and EAV there are. */
enum { ENOUGH_ACTIVE_CODES = 12 };

typedef struct AvSurvey {
    AvReader reader;
    size_t codes, active_codes; /* those with nothing wrong */
    bool has_sav, has_eav;
    uint32_t width;  /* of most active lines, in words; 0 if they have none in common */
    uint32_t period; /* likewise, from each to the next */
    uint64_t stuck;  /* pins that had to be ignored, as bits of a capture word */
} AvSurvey;

/* False when too few pins are wired to show any form. */
bool advs_av_survey(const Sync *sync, Span span, AvSurvey *survey);

/* The first code that starts from *index on and ends before end. Failing that, *index is left at
 * the first word that could still start one. */
bool advs_av_find(const Sync *sync, const AvReader *reader, uint64_t *index, uint64_t end,
                  AvCode *code);

#endif
