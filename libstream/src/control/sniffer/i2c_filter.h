/* Takes the spikes and the bounce out of SCL and SDA, and keeps their edges in order. */
#ifndef ADVS_CONTROL_SNIFFER_I2C_FILTER_H
#define ADVS_CONTROL_SNIFFER_I2C_FILTER_H

#include "capture/clock/bounce.h"

enum { SCL, SDA, I2C_LINES };
enum { WAITING_EDGES = 4 * BOUNCE_REACH };

typedef struct FilteredLine {
    bool raw_level;
    bool level; /* after the edges that have been handed out */

    /* A flurry is a run of edges closer together than the filter's width. */
    bool in_flurry, level_before;
    uint64_t flurry_start, flurry_end;

    uint64_t waiting[WAITING_EDGES];
    size_t waiting_count;
} FilteredLine;

typedef struct I2cFilter {
    uint64_t width; /* Pulses shorter than this many positions are spikes. */
    FilteredLine lines[I2C_LINES];
    uint64_t earlier[BOUNCE_HISTORY]; /* SCL's latest edges */
    size_t earlier_count;
    bool flushing;
} I2cFilter;

/* Starts afresh. In levels, bit n is line n. */
void advs_i2c_filter_begin(I2cFilter *filter, unsigned levels);

/* Call these two only when advs_i2c_filter_get() has nothing more. */
void advs_i2c_filter_put(I2cFilter *filter, unsigned levels, uint64_t position);
void advs_i2c_filter_flush(I2cFilter *filter);

/* Gives the next edge and updates its line's level. False if none is certain yet. */
bool advs_i2c_filter_get(I2cFilter *filter, int *line, uint64_t *position);

#endif
