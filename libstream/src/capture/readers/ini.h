/* The INI text that describes sigrok and DSView captures. */
#ifndef ADVS_CAPTURE_INI_H
#define ADVS_CAPTURE_INI_H

#include "capture/readers/reader.h"

typedef struct SessionInfo {
    char data_name[40]; /* "capturefile" */
    int64_t unit_size, total_samples, device_mode;
} SessionInfo;

/* Reads the archive's member of this name. The sample rate goes into the header, and "probeN"
 * becomes the channel whose number and bit are N - first_probe, and "analogN" that of field N. */
AdvsStatus advs_read_session_info(SessionInfo *info, Input *input, const char *member,
                                  int first_probe, AdvsError *error);

#endif
