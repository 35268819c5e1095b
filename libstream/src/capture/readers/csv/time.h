/* The times in a table. */
#ifndef ADVS_CAPTURE_CSV_TIME_H
#define ADVS_CAPTURE_CSV_TIME_H

#include "capture/readers/text.h"

typedef struct Instant {
    int64_t seconds, picoseconds;
} Instant;

/* A number with a point or a comma, or an ISO 8601 date and time. */
bool advs_parse_instant(Instant *instant, Text text, int power);

/* In picoseconds; negative if instant is before start, or too far from it. */
int64_t advs_time_since(Instant start, Instant instant);

#endif
