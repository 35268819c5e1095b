#ifndef ADVS_PROBE_SYNC_FINDINGS_H
#define ADVS_PROBE_SYNC_FINDINGS_H

#include "probe/trial.h"
#include "probe/video/verdict.h"

/* Posts malformed codes, unstable lines and frames, and the timing. */
void advs_report_sync(const VideoSearch *search, const Verdict *verdict, const VideoTrial *trial);

/* Says why the words give no picture. failure is the decoder's reason, or NULL. */
void advs_report_no_video(const VideoSearch *search, const char *failure);

#endif
