/* From one line that was found to all that the start of the capture says: the mode, what was done
 * to the values, and what each channel carries. */
#ifndef ADVS_CHECK_SURVEY_H
#define ADVS_CHECK_SURVEY_H

#include "check/picture/follower.h"
#include "check/picture/locate.h"
#include "check/picture/sync_roles.h"

typedef enum Sighting {
    SIGHTED_NOTHING,
    SIGHTED_PART,    /* of one line, and the rest of it is something else or is cut off */
    SIGHTED_ALTERED, /* its values have changed in some unknown way */
    SIGHTED_PICTURE,
} Sighting;

typedef struct Survey {
    Sighting sighting;
    Model model;
    Stated stated;
    Readings readings;
    SyncRoles sync;
    Probing guide;            /* what the good channels do carry */
    Probing wanted;           /* what each channel should carry */
    uint64_t copies;          /* channels that only repeat one of those */
    uint64_t still;           /* channels that never change within the lines */
    uint64_t high;            /* their levels */
    uint64_t moves_elsewhere; /* those of them that change between the lines */
    uint64_t dull_pins;       /* on which faults can hide */
    uint64_t telling_pins;    /* that would be recognised on any channel */
    Follower follower;        /* at the first line, with no guide */
} Survey;

AdvsStatus advs_survey(Survey *survey, const Location *location, const Given *given, const Tap *tap,
                       AdvsError *error);

#endif
