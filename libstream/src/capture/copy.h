/* Copying a capture's channels to a writer. */
#ifndef ADVS_CAPTURE_COPY_H
#define ADVS_CAPTURE_COPY_H

#include "capture/samples.h"

typedef struct Copy Copy;

/* Selects the channels and starts the writer, which may be NULL. The caller releases the
 * copy with free(), also after a failure. */
AdvsStatus advs_copy_new(Copy **copy, AdvsCapture *capture, const CaptureHeader *header,
                         const AdvsOptions *options, AdvsWriter *writer, AdvsError *error);

/* Never gives ADVS_OK. */
AdvsStatus advs_copy_run(Copy *copy, AdvsError *error);

#endif
