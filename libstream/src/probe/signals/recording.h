/* The part of a capture that the probe holds in memory, with all of its channels however many. */
#ifndef ADVS_PROBE_RECORDING_H
#define ADVS_PROBE_RECORDING_H

#include "capture/samples.h"
#include "probe/signals/trace.h"

/* Two frames of 1080p. */
enum { MOST_TRACED_SAMPLES = 5 << 20, MOST_TRACED_CHANGES = 2 << 20 };

typedef struct Step {
    uint64_t position, value;
} Step;

/* Up to 64 bits of one of a wide file's variables. */
typedef struct Column {
    uint64_t first_value;
    Step *steps;
    size_t count, capacity;
} Column;

typedef struct Recording {
    const Channels *channels;
    bool is_sampled; /* a position is a sample */

    /* A file of up to 64 channels is one trace. */
    Trace trace;
    int bit_of[MAX_BITS]; /* by channel */

    /* A wider one is the changes of each column, from position start to end. */
    Column *columns;
    size_t column_count;
    uint32_t *first_column; /* by field */
    uint64_t start, end;
} Recording;

/* Sets up the columns. False when out of memory. */
bool advs_recording_widen(Recording *recording);
void advs_recording_release(Recording *recording);

static inline Column *advs_recording_column(const Recording *recording, uint32_t field,
                                            uint32_t part)
{
    return &recording->columns[recording->first_column[field] + part];
}

/* How often the channel changes, or in a wide file its whole column. */
uint64_t advs_recording_changes(const Recording *recording, int channel);

/* Makes a trace with the nth channel on bit n and a word for each change, from a position on.
 * False when out of memory. */
bool advs_recording_gather(Trace *trace, const Recording *recording, const ChannelList *channels,
                           uint64_t from, size_t most_changes);

#endif
