/* Behind a tee, a sink or muxer that waits for a decoder with no signal holds up the other decoder,
 * and so the tee. The first then never reaches the end of its input, where it would say so. */
#ifndef GST_ADV_STALL_H
#define GST_ADV_STALL_H

#include "feed.h"

/* Lets the pipeline's other decoders find this one. */
void stall_register(Feed *feed);

/* For a Feed whose output has stopped moving: fails any decoder that is the cause. */
void stall_resolve(void *blocked);

#endif
