/* Findings about the lines and frames of a picture. */
#ifndef ADVS_PROBE_SYNC_FINDINGS_H
#define ADVS_PROBE_SYNC_FINDINGS_H

#include "probe/faults/verdict.h"
#include "probe/trial.h"
#include "probe/video/find.h"

/* Posts malformed codes, unstable lines and frames, and the timing. */
void advs_report_sync(const VideoSearch *search, const Verdict *verdict, const VideoTrial *trial);

/* Posts words that come several times. is_thinned: the command already keeps one of each. */
void advs_report_pace(const VideoFind *find, bool is_thinned);

#endif
