/* Behind a tee, a sink or muxer that waits for a decoder with no signal holds up the other decoder,
 * and so the tee. The first then never reaches the end of its input, where it would say so. */
#ifndef GST_ADV_STALL_H
#define GST_ADV_STALL_H

#include "input/feed.h"

/* From now on, when this decoder's output stops moving, any other that is the cause is failed. */
void stall_watch(Feed *feed);

#endif
