/* The check of a picture, from a held capture to its outcome. */
#ifndef ADVS_CHECK_PICTURE_CHECK_H
#define ADVS_CHECK_PICTURE_CHECK_H

#include "check/outcome.h"
#include "check/picture/reference.h"

typedef struct PictureCheck PictureCheck;

/* Checks the options, which must outlive it. */
AdvsStatus advs_picture_check_new(PictureCheck **handle, AdvsCapture *capture,
                                  const AdvsOptions *options, AdvsError *error);
void advs_picture_check_free(PictureCheck **handle);

/* Repeat it while it gives ADVS_AGAIN. expected is NULL for the card. If it leaves the outcome with
 * no summary, it saw no sign of the picture, and the capture is rewound and still held. */
AdvsStatus advs_picture_check_run(PictureCheck *check, const Reference *expected,
                                  bool keep_pictures, Outcome *outcome, AdvsError *error);

#endif
