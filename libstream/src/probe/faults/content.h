/* Findings about what the picture holds. */
#ifndef ADVS_PROBE_CONTENT_H
#define ADVS_PROBE_CONTENT_H

#include "probe/faults/colours.h"

void advs_report_content(const Verdict *verdict, const VideoSearch *search, Colour colour,
                         Series *series);

#endif
