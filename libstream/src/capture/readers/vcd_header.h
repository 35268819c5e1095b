/* The declarations of a value change dump. A channel's field is the number of its variable's
 * identifier. */
#ifndef ADVS_CAPTURE_VCD_HEADER_H
#define ADVS_CAPTURE_VCD_HEADER_H

#include "capture/readers/dump_names.h"
#include "capture/readers/reader.h"

enum { VCD_MAX_ID = 31 };

typedef struct VcdId {
    uint8_t size;
    char text[VCD_MAX_ID];
} VcdId;

typedef struct VcdHeader {
    uint64_t line;
    VcdId *ids; /* one for each $var, so aliases are repeated */
    size_t id_count, id_capacity;
    Scopes scopes;
    bool complete;
    int decimals; /* digits kept after the point, where times have fractions */
} VcdHeader;

/* Reads up to the first value. Repeat it after ADVS_AGAIN. The caller frees ids. */
AdvsStatus advs_read_vcd_header(VcdHeader *vcd, Input *input, AdvsError *error);

#endif
