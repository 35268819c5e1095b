/* What `advstream decode` has found, for its last line and its report. */
#ifndef TOOLS_TALLY_H
#define TOOLS_TALLY_H

#include <advstream/video.h>

#include "common/job.h"

typedef struct Tally {
    Job *job;
    int64_t frames, damaged, partial, lost;
    char description[200]; /* of the first format */
    json_t *formats;
    char *captions; /* NULL until there are any */
    size_t captions_length;
} Tally;

/* For a report, it also listens to the decoder for ancillary packets. */
void tally_start(Tally *tally, Job *job, AdvsVideoDecoder *decoder);

/* Also prints the note that may come with a new format. */
void tally_frame(Tally *tally, const AdvsVideoFrame *frame);

/* Fills in the job's report, and prints a summary if all went well. */
void tally_finish(Tally *tally, const char *mode, bool went_well);

#endif
