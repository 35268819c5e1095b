/* All of a capture's channels, however many, as a list of changes. */
#ifndef ADVS_CAPTURE_CHANGES_H
#define ADVS_CAPTURE_CHANGES_H

#include "base/common.h"

/* value is bits 64 * part and up of the channels with that Channel.field. */
typedef struct Change {
    uint64_t position, value;
    uint32_t field, part;
} Change;

/* Every part starts as 0. It is listed only when its value differs from before, and at most once
 * for a position. Positions never fall, and the changes of one position come in one list. */
typedef struct Changes {
    const Change *list;
    size_t count;     /* may be 0 */
    uint64_t reached; /* the position read up to; at the end, the length */
    bool after_gap;   /* an unknown time has passed since the list before */
} Changes;

#endif
