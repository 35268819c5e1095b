/* "None of these" is a hypothesis too, and it wins unless several things speak against it. */
#ifndef ADVS_PROBE_EVIDENCE_H
#define ADVS_PROBE_EVIDENCE_H

#include "probe/video/find.h"

/* Sets the signs, the odds and is_picture of a find that has a layout. */
void advs_weigh_evidence(VideoFind *find);

/* What the AV codes alone show when they are read with this layout. */
int advs_count_code_signs(const VideoSearch *search, const Layout *best);

#endif
