/* Copying a capture's channels to a writer. */
#ifndef ADVS_CAPTURE_CONVERT_H
#define ADVS_CAPTURE_CONVERT_H

#include "capture/samples.h"

typedef struct Conversion Conversion;

/* Selects the channels and starts the writer, which may be NULL. The caller releases the
 * conversion with free(), also after a failure. */
AdvsStatus advs_conversion_new(Conversion **conversion, AdvsCapture *capture,
                               const CaptureHeader *header, const AdvsOptions *options,
                               AdvsWriter *writer, AdvsError *error);

/* Never gives ADVS_OK. */
AdvsStatus advs_conversion_run(Conversion *conversion, AdvsError *error);

#endif
